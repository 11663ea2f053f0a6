//! Seeded property tests. A failure names its seed.

use expressly_ifc::{
    AnyModel, Handle, ReadOptions, Value,
    ifc4::*,
    runtime::{Aggregate, AttributeKind, Binary, Field, NewValue},
};
use expressly_runtime::__private::with_chunk_size;
use expressly_tests::{checkout, file, written};
use fastrand::Rng;

fn any_text(rng: &mut Rng) -> String {
    let piece = |rng: &mut Rng| match rng.u8(..4) {
        0 => rng.char(..).to_string(),
        1 => rng.char('\0'..'\u{100}').to_string(),
        _ => rng
            .choice(["'", "\\", "\\S\\", "\\X2\\", "\\X0\\", ");", "#7=", "/*", "*/", ",", " "])
            .unwrap()
            .into(),
    };
    (0..rng.usize(..8)).map(|_| piece(rng)).collect()
}

#[test]
fn what_is_written_reads_back_equal() {
    for seed in 0..40 {
        let (mut rng, mut model) = (Rng::with_seed(seed), Model::new());
        let value = |_| match rng.u8(..4) {
            0 => IfcValue::IfcReal(
                Some(f64::from_bits(rng.u64(..))).filter(|real| real.is_finite()).unwrap_or(0.1),
            ),
            1 => IfcValue::IfcInteger(rng.i64(..) >> rng.u8(..64)),
            2 => IfcValue::IfcBinary((0..rng.usize(..20)).map(|_| rng.bool()).collect::<Binary>()),
            _ => IfcValue::IfcText(any_text(&mut rng).into()),
        };
        let values: Vec<IfcValue> = (0..50).map(value).collect();
        model.add(IfcTableRow::new().row_cells(values.clone())).unwrap();
        let reopened = Model::read(&written(&model)[..]).unwrap();
        let found: Vec<IfcValue> =
            reopened.all::<IfcTableRow>().next().unwrap().row_cells().unwrap().unwrap().collect();
        assert_eq!((found, reopened.validate()), (values, vec![]), "seed {seed}");
    }
}

/// All that can be observed of a model, but for lines.
pub(crate) fn observed(model: &AnyModel) -> Vec<String> {
    let mut all: Vec<String> = expressly_ifc::validate(model)
        .iter()
        .map(|each| format!("{:?} {:?} {}", each.number(), each.rule(), each.message()))
        .collect();
    for instance in model.instances() {
        all.push(format!(
            "{instance:?} {:?}",
            instance.referrers().map(|each| each.number()).collect::<Vec<_>>()
        ));
        for attribute in
            instance.attributes().filter(|attribute| attribute.kind() != AttributeKind::Explicit)
        {
            all.push(format!(
                "{attribute:?} {:?}",
                instance.get(attribute).map_err(|error| error.to_string())
            ));
        }
    }
    all
}

fn edit_at_random(model: &mut Model, rng: &mut Rng) -> expressly_ifc::Result<()> {
    let handles: Vec<Handle> = model.instances().map(|instance| instance.handle()).collect();
    let target = *rng.choice(&handles).unwrap();
    let sets: Vec<_> = model.all::<IfcElementQuantity>().map(|set| set.handle()).collect();
    let quantities: Vec<_> =
        model.all::<IfcPhysicalQuantity>().map(|quantity| quantity.handle()).collect();
    let Some((&set, &quantity)) = rng.choice(&sets).zip(rng.choice(&quantities)) else {
        return Ok(());
    };
    match rng.u8(..11) {
        0 => model.remove(target),
        8 => model.change_entity(
            target,
            rng.choice(["IfcSlab", "IfcQuantityArea", "IfcMaterial"]).unwrap(),
            [],
        ),
        9 => model.replace(target, IfcQuantityCount::new(any_text(rng), 1.0)).map(drop),
        10 => model.retain_values(set, "Quantities", |_| rng.u8(..4) > 0).map(drop),
        1 => model.add(IfcQuantityVolume::new(any_text(rng), rng.f64() - 0.3)).map(drop),
        2 => model.push(set, IfcElementQuantity::QUANTITIES, quantity),
        3 => model.pull(set, IfcElementQuantity::QUANTITIES, quantity).map(drop),
        4 => model.add(IfcPhysicalComplexQuantity::new("Layer", [quantity], "x")).map(drop),
        _ => {
            let instance = model.instance(target)?;
            let attribute = rng.choice(
                instance
                    .attributes()
                    .filter(|each| each.kind() == AttributeKind::Explicit)
                    .collect::<Vec<_>>(),
            );
            let Some(attribute) = attribute else { return Ok(()) };
            let fitting = model
                .instances()
                .filter(|other| attribute.named_type().is_some_and(|ty| other.is_a(ty)));
            let fitting: Vec<Handle> = fitting.map(|other| other.handle()).collect();
            let value =
                match (instance.get(attribute).unwrap_or(Value::Unset), rng.choice(&fitting)) {
                    _ if rng.u8(..5) == 0 => NewValue::Unset,
                    (Value::Aggregate(_), Some(&other)) => {
                        vec![other, *rng.choice(&fitting).unwrap()].into()
                    }
                    (_, Some(&other)) => other.into(),
                    (Value::Real(_), _) => (rng.f64() - 0.5).into(),
                    _ => any_text(rng).into(),
                };
            model.set_value(target, attribute, value)
        }
    }
}

#[test]
fn after_any_edits_a_model_equals_its_saved_and_reopened_file() {
    for seed in 0..25 {
        let (mut rng, mut model) = (
            Rng::with_seed(seed),
            Model::open(checkout("examples/house-with-faults.ifc")).unwrap(),
        );
        let mut done = 0;
        for step in 0..120 {
            done += usize::from(edit_at_random(&mut model, &mut rng).is_ok());
            // The indexes are built at some point along the way, and must be kept up from there.
            if step == seed * 4 {
                observed(&model);
            }
        }
        assert!(done > 40, "seed {seed} made only {done} edits");
        assert_eq!(
            observed(&model),
            observed(&Model::read(&written(&model)[..]).unwrap()),
            "seed {seed}"
        );
    }
}

/// Long lists are edited in another way than short ones, and memory is reclaimed along the way.
#[test]
fn a_long_list_and_its_indexes_follow_every_edit() {
    const MEMBERS: Field<IfcPhysicalComplexQuantity, Aggregate<IfcPhysicalQuantity>> =
        IfcPhysicalComplexQuantity::HAS_QUANTITIES;
    for seed in 0..6 {
        let (mut rng, mut model) = (Rng::with_seed(seed), Model::new());
        let all = Vec::from_iter(
            (0..150).map(|at| model.add(IfcQuantityCount::new(format!("é{at}"), 1.5)).unwrap()),
        );
        let whole = model.add(IfcPhysicalComplexQuantity::new("Whole", &all[..], "x")).unwrap();
        let mut expected = all.clone();
        for step in 0..500 {
            let member = *rng.choice(&all).unwrap();
            match rng.u8(..100) {
                0..25 => {
                    model.push(whole, MEMBERS, member).unwrap();
                    expected.push(member);
                }
                25..30 => model
                    .set(member, IfcPhysicalQuantity::DESCRIPTION, "x".repeat(300_000))
                    .and_then(|()| model.set(member, IfcPhysicalQuantity::DESCRIPTION, "ü"))
                    .unwrap(),
                30 => {
                    model
                        .retain_values(whole, "HasQuantities", |own| {
                            own.as_instance().unwrap().handle() != member
                        })
                        .unwrap();
                    expected.retain(|&own| own != member);
                }
                _ => {
                    let at = expected.iter().position(|&own| own == member);
                    assert_eq!(
                        model.pull(whole, MEMBERS, member).unwrap(),
                        at.map(|at| expected.remove(at)).is_some()
                    );
                }
            }
            let found = model.get(whole).unwrap().has_quantities().checked().unwrap();
            assert_eq!(Vec::from_iter(found.map(|own| own.handle())), expected, "seed {seed}");
            let view = model.get(member).unwrap();
            assert_eq!(
                [view.referrers().count(), view.part_of_complex().count()],
                [usize::from(expected.contains(&member)); 2]
            );
            if step % 100 == 50 {
                assert_eq!(
                    observed(&model),
                    observed(&Model::read(&written(&model)[..]).unwrap()),
                    "seed {seed}"
                );
            }
        }
    }
}

/// The sample with some of its records damaged, each in one of the ways that real files are.
fn damaged(rng: &mut Rng) -> String {
    let sample = std::fs::read_to_string(checkout("examples/house.ifc")).unwrap();
    let line = |line: &str| {
        let Some((number, rest)) = line.split_once('=').filter(|_| line.starts_with('#')) else {
            return format!("{line}\n");
        };
        let body = line.trim_end_matches(");");
        match rng.u8(..100) {
            0 | 1 => format!("{line}\n{line}\n"),
            2 => format!("#{}={rest}\n", rng.u8(1..100)),
            3 | 4 => format!("{});\n", body.strip_suffix(",$").unwrap_or(body)),
            5 => format!("{body},{});\n", rng.choice(["$", "#1"]).unwrap()),
            6 => format!("{number}=X{rest}\n"),
            7 => format!("{body};\n"),
            8 => format!("{body})\n"),
            9 => format!(
                "{}\n",
                line.replacen('$', rng.choice(["#999", "1.#INF", "*", "'open"]).unwrap(), 1)
            ),
            10 => format!("{line} {}\n", rng.choice(["junk;", "/* open", "/* closed */"]).unwrap()),
            11 => String::new(),
            _ => format!("{line}\n"),
        }
    };
    let text: String = sample.lines().map(line).collect();
    let text = text.replace("IFC4'", rng.choice(["IFC4'", "IFC2X3'"]).unwrap());
    text[..text.len() - rng.choice([0, 0, 20, 60]).unwrap()].into()
}

/// Each instance with its values, and with its targets' values too, since a number may be shared.
fn graph(model: &AnyModel) -> Vec<String> {
    let node = |instance: expressly_ifc::Instance| {
        let is_first = model.by_number(instance.number()) == Some(instance);
        format!("{instance:?} {is_first} {:?}", instance.references().collect::<Vec<_>>())
    };
    let mut all: Vec<String> = model.instances().map(node).collect();
    all.sort();
    all
}

#[test]
fn after_any_edits_a_damaged_model_reopens_as_the_same_graph_or_saving_says_why_not() {
    let mut excused = 0;
    for seed in 0..100 {
        let (mut rng, forced) = (Rng::with_seed(seed), ReadOptions::new().schema(SCHEMA));
        let mut model = Model::read_with(damaged(&mut rng).as_bytes(), &forced).unwrap();
        let done = (0..80).filter(|_| edit_at_random(&mut model, &mut rng).is_ok()).count();
        assert!(done > 20, "seed {seed} made only {done} edits");
        let (warnings, reopened) = crate::repairing::saved(&model);
        if warnings.iter().any(|warning| warning.message().contains("will not be read as it is")) {
            assert_ne!(graph(&model), graph(&reopened), "seed {seed}");
            excused += 1;
        } else {
            assert_eq!(graph(&model), graph(&reopened), "seed {seed}");
        }
    }
    assert!(excused < 30, "{excused} of 100 did not reopen as they were");
}

#[test]
fn tiny_chunks_on_many_threads_give_what_one_chunk_gives() {
    let pieces = [
        "#N=IFCMATERIAL('a;#N=IFCWALL(',$,$);",
        "#N=IFCMATERIAL('two;\n#N=IFCWALL(''lines',$,$);",
        "/* ;#N=IFCMATERIAL('hidden',$,$);\n#N=X('; */",
        "#N=IFCMATERIALLIST((#N,/* ;#N=A( */#N));",
        "#N=IFCMATERIAL('open,$,$);",
        "#N=IFCQUANTITYAREA('A',$,$,-1.#INF,$)",
        "#N=IFCFUTURE((1,2),#N);",
        "ENDSEC;DATA;",
        "junk;",
        "\n",
    ];
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let records: String = (0..40).map(|_| rng.choice(pieces).unwrap()).collect();
        let numbered: String =
            records.chars().map(|symbol| if symbol == 'N' { '\0' } else { symbol }).collect();
        let numbered: String = numbered
            .split("#\0")
            .map(|part| format!("#{}{}", rng.u8(1..60), part.replace('\0', "N")))
            .collect();
        let text = file("IFC4", &numbered);
        let outcome = |chunk_size| {
            let model = expressly_ifc::read_with(
                text.as_bytes(),
                &with_chunk_size(ReadOptions::new(), chunk_size),
            )
            .unwrap();
            (
                model
                    .validate()
                    .iter()
                    .map(|each| format!("{each} {:?}", each.column()))
                    .collect::<Vec<_>>(),
                observed(&model),
            )
        };
        assert_eq!(outcome(rng.usize(1..50)), outcome(usize::MAX), "seed {seed}");
    }
}
