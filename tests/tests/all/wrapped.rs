//! A line break may fall anywhere, and changes nothing but the lines.

use expressly_ifc::{AnyModel, TakeOff};
use expressly_tests::{brief, checkout, file, written};

/// All that a user is told of a model, but for its lines.
fn observed(model: &AnyModel) -> Vec<String> {
    let findings = expressly_ifc::validate(model);
    let take_off = TakeOff::new(model);
    let mut all = brief(&findings);
    all.extend(findings.iter().map(|finding| finding.message().into()));
    all.extend(brief(take_off.findings()));
    all.push(format!("{:?} {:?}", model.header(), take_off.totals(&[])));
    for instance in model.instances() {
        all.extend(instance.attributes().map(|attribute| format!("{:?}", instance.get(attribute))));
    }
    all
}

fn wrap(text: &[u8], ending: &str, mut width: impl FnMut() -> usize) -> Vec<u8> {
    let (mut rest, mut wrapped) = (text, Vec::new());
    while let Some(line) = rest.split_off(..width()) {
        wrapped.extend([line, ending.as_bytes()].concat());
    }
    [&wrapped, rest].concat()
}

#[test]
fn models_wrapped_at_random_columns_give_the_same_findings_and_take_off() {
    let odd = file(
        "IFC4",
        r#"/* a ** b */#1=IFCMATERIAL('it''s \S\', \X2\00FC\X0\\\','\PB\\S\#',$);/**/
#2=IFCTABLEROW((IFCBINARY("22D"),IFCREAL(-1.5E-10),IFCLOGICAL(.U.),IFCLABEL('''')),.T.);"#,
    );
    let samples = ["house", "house-with-faults", "cabin"]
        .map(|name| std::fs::read(checkout(&format!("examples/{name}.ifc"))).unwrap());
    let mut random = fastrand::Rng::with_seed(19);
    for (text, rounds) in samples.into_iter().zip([30; 3]).chain([(odd.into_bytes(), 600)]) {
        let expected = observed(&expressly_ifc::read(&*text).unwrap());
        let flat: Vec<u8> = text.iter().copied().filter(|byte| !b"\r\n".contains(byte)).collect();
        for round in 1..=rounds {
            let (ending, fixed) = (["\n", "\r\n", "\r"][round % 3], random.usize(1..=120));
            let wrapped = match round % 4 {
                0 => wrap(&text, ending, || random.usize(1..400)),
                _ => wrap(&flat, ending, || if round < 4 { round } else { fixed }),
            };
            let model = expressly_ifc::read(&*wrapped).unwrap();
            assert_eq!(observed(&model), expected, "{}", wrapped.escape_ascii());
            assert_eq!(written(&model), wrapped);
        }
    }
}

#[test]
fn a_wrapped_file_keeps_its_lines_in_findings_and_through_an_edit() {
    let records = "#1=IFCMATE\r\nRIAL('A',$,$);\n#2=IFCQUANTITYAREA('B',$,$,1\n2.,$);#3=IFCQUANTI\nTYAREA('C',$,$,1e2,$);";
    let mut model = expressly_ifc::read(file("IFC4", records).as_bytes()).unwrap();
    let places: Vec<_> = model.validate().iter().map(|own| own.line().zip(own.column())).collect();
    assert_eq!((places, model.by_number(3).unwrap().line()), (vec![Some((12, 16))], Some(11)));
    model.set_value(model.by_number(2).unwrap().handle(), "Name", "D").unwrap();
    let edited = records.replace("'B',$,$,1\n2.", "'D',$,$,12.");
    assert_eq!(written(&model), file("IFC4", &edited).as_bytes());
}

#[test]
fn damage_is_not_made_worse_by_joining_lines() {
    let text = file("IFC4", "#1=IFCMATERIAL('A',$,$);\n#2=IFCMATERIAL('cut");
    assert_eq!(brief(&expressly_ifc::read(text.as_bytes()).unwrap().validate()), ["#2 syntax"]);
}
