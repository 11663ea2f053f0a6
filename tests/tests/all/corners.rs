//! Corners of EXPRESS, each on a few lines of `schemas/corners.exp`.

use expressly_runtime::{FindingKind, Limits, ReadOptions};
use expressly_tests::{brief, corners::*, messages, model, model_with};
use fastrand::Rng;

fn read(records: &str) -> Model {
    model(SCHEMA, records).into_typed().unwrap()
}

#[test]
fn a_dollar_matches_a_word_with_its_space() {
    assert_eq!(
        brief(
            &read("#1=WORD('one two three four');#2=WORD('one two three four five');").validate()
        ),
        ["#2 word.four"]
    );
}

#[test]
fn the_exponent_form_has_a_place_for_its_sign_only_if_the_width_allows() {
    for (values, text) in [
        ("123.456789,'8.2E'", "1.23E+02"),
        ("9.876E123,'8.2E'", "9.88E+123"),
        ("10.,'10.3E'", " 1.000E+01"),
        ("-10.,'8.2E'", "-1.00E+01"),
        ("123.456789,'08.2E'", "0.12E+03"),
    ] {
        assert_eq!(
            read(&format!("#1=PRINTED({values});"))
                .all::<Printed>()
                .next()
                .unwrap()
                .text()
                .unwrap(),
            text
        );
    }
}

#[test]
fn var_parameters_are_references_and_locals_have_their_bounds() {
    let model = read("#1=COMPUTED(1);#2=COMPUTED(2);");
    let [one, two] = [0, 1].map(|at| model.all::<Computed>().nth(at).unwrap());
    assert_eq!(one.both().unwrap(), 3);
    assert_eq!(
        [one, two].map(|each| each.members().unwrap().collect::<Vec<_>>()),
        [[2, 0], [1, 1]]
    );
    assert_eq!(two.limits().unwrap().collect::<Vec<_>>(), [1, 4, 2]);
}

#[test]
fn an_integer_that_overflows_leaves_its_rule_undecided() {
    let findings =
        read("#1=COMPUTED(1000000000);#2=COMPUTED(2000000000);#3=COMPUTED(3);").validate();
    assert_eq!(brief(&findings), ["#2 computed.power"]);
    assert!(findings[0].kind() == FindingKind::Limit && findings[0].message().contains("64 bits"));
}

#[test]
fn values_of_a_select_are_compared_without_their_types_everywhere() {
    let findings = read("#1=SINGLE(SPAN(1.));#2=SINGLE(MASS(1.));#3=SEVERAL((SPAN(1.),MASS(1.)));#4=SEVERAL((SPAN(1.),MASS(2.)));").validate();
    assert_eq!(
        brief(&findings),
        ["#2 single.once", "#3 attribute", "#3 several.by_value", "#3 several.unequal"]
    );
    assert_eq!(findings[1].severity(), expressly_runtime::Severity::Warning);
    let findings = read("#1=SEVERAL((SPAN(1.),MASS(1.),SPAN(1.)));").validate();
    assert_eq!(findings[0].severity(), expressly_runtime::Severity::Error);
}

#[test]
fn a_widened_attribute_must_meet_both_declarations() {
    let findings = read("#1=WIDE((1,2,3),(1),1);#2=WIDE((1),(1,1),1);#3=WIDE((1),(1),0);#4=WIDE((1.5),(1),1);#5=WIDE((1),(1),1);").validate();
    assert_eq!(
        brief(&findings),
        ["#1 attribute", "#2 attribute", "#3 positive.above_zero", "#4 attribute"]
    );
}

#[test]
fn derived_values_are_held_against_their_types_on_request() {
    let model = read("#1=RECKONED(1);#2=RECKONED(2);#3=RECKONED(3);");
    assert_eq!(model.validate(), []);
    let expected = [
        "the derived less must be greater than 0, but is 0",
        "the derived row must have 1 to 2 members, but has 3",
    ];
    assert_eq!(messages(&model.validate_derived()), expected);
}

/// Nodes in small trees, each of whose roots is in the plan of one area.
fn site(rng: &mut Rng, areas: usize, level: impl Fn(&mut Rng) -> u8) -> String {
    let mut records = String::new();
    for at in 1..=areas {
        let [area, plan, root, leaf] = [0, 1, 2, 3].map(|each| at * 4 + each);
        let (entity, place, other) =
            (["AREA", "HALL"][rng.usize(..2)], rng.usize(1..=areas) * 4, rng.usize(1..=at) * 4 + 3);
        let parts = if other == leaf { format!("#{leaf}") } else { format!("#{leaf},#{other}") };
        records += &format!("#{area}={entity}({});#{plan}=PLAN((#{root}),#{place});", level(rng));
        records +=
            &format!("#{root}=NODE(({parts}),{});#{leaf}=NODE((),{});", level(rng), level(rng));
    }
    records
}

#[test]
fn a_probe_gives_the_answer_that_testing_each_instance_gives() {
    for seed in 0..20 {
        let mut rng = Rng::with_seed(seed);
        let findings = read(&site(&mut rng, 40, |rng| rng.u8(..3))).validate();
        assert_eq!(brief(&findings), ["pairs.levels"], "seed {seed}");
    }
}

#[test]
fn pairing_instances_takes_steps_in_proportion_to_their_number() {
    let mut limits = Limits::default();
    // Testing each pair would take at least 8,000,000.
    limits.work = 1_000_000;
    let records = site(&mut Rng::with_seed(1), 2000, |_| 1);
    let verdict = |records: &str| {
        brief(
            &model_with(SCHEMA, records, &ReadOptions::new().limits(limits))
                .validate_rule("pairs.levels")
                .unwrap(),
        )
    };
    assert_eq!(verdict(&records), [""; 0]);
    assert_eq!(verdict(&records.replace("#8003=NODE((),1)", "#8003=NODE((),2)")), ["pairs.levels"]);
}
