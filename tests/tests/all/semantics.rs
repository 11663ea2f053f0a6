//! The semantics of EXPRESS, each on a few lines of `schemas/semantics.exp`.

use expressly_runtime::{
    ErrorKind, Limits,
    Logical::{self, *},
    ReadOptions, Result,
};
use expressly_tests::{brief, messages, model_with, semantics::*};

fn read(records: &str) -> Model {
    expressly_tests::model(SCHEMA, records).into_typed().unwrap()
}

/// The verdicts of some rules on the last instance of an entity.
macro_rules! verdicts {
    ($records:expr, $entity:ident: $($check:ident),*) => {{
        let model = read($records);
        let instance = model.all::<$entity>().last().unwrap();
        [$(instance.$check()),*].map(Result::unwrap)
    }};
}

#[test]
fn logic_has_three_values() {
    let table = |values: &str| verdicts!(&format!("#1=LOGIC({values});"), Logic: check_both, check_either, check_one, check_opposed, check_alike);
    assert_eq!(table(".T.,.F."), [False, True, True, False, False]);
    assert_eq!(table(".U.,.F."), [False, Unknown, Unknown, Unknown, False]);
    assert_eq!(table(".U.,.T."), [Unknown, True, Unknown, Unknown, False]);
    assert_eq!(table(".U.,.U."), [Unknown, Unknown, Unknown, Unknown, True]);
    assert_eq!(table("$,.U."), [Unknown; 5]);
}

#[test]
fn a_rule_is_broken_only_when_it_is_false() {
    assert_eq!(read("#1=LOGIC($,.U.);").validate(), []);
    assert_eq!(
        brief(&read("#1=LOGIC(.F.,.F.);").validate()),
        ["#1 logic.both", "#1 logic.either", "#1 logic.one"]
    );
}

#[test]
fn the_indeterminate_value_propagates() {
    let all = |records| verdicts!(records, Indeterminate: check_sum, check_third, check_lacking, check_interval, check_divided, check_branch, check_no_loop);
    assert_eq!(
        all("#1=THING();#2=INDETERMINATE($,(),#1);"),
        [Unknown, Unknown, Unknown, Unknown, Unknown, True, True]
    );
    assert_eq!(
        all("#1=BALL(2.);#2=INDETERMINATE(2,(0,0,1),#1);"),
        [True, True, True, False, True, False, False]
    );
}

#[test]
fn equality_is_deep_and_identity_is_not() {
    let all = |nodes: &str| verdicts!(&format!("{nodes}#9=COMPARISON(#1,#2);"), Comparison: check_equal, check_by_value, check_identical, check_member);
    assert_eq!(
        all("#1=NODE(1,#3);#2=NODE(1,#4);#3=NODE(2,#3);#4=NODE(2,#3);"),
        [True, True, False, False]
    );
    assert_eq!(all("#1=NODE(1,#3);#2=NODE(1,#4);#3=NODE(2,$);#4=NODE(3,$);"), [False; 4]);
    assert_eq!(
        verdicts!("#1=NODE(1,$);#9=COMPARISON(#1,#1);", Comparison: check_equal, check_identical, check_member),
        [True; 3]
    );
}

#[test]
fn equality_survives_cycles() {
    assert_eq!(
        verdicts!("#1=NODE(1,#2);#2=NODE(1,#1);#9=COMPARISON(#1,#2);", Comparison: check_equal),
        [True]
    );
    assert_eq!(
        verdicts!("#1=NODE(1,#1);#2=NODE(1,#3);#3=NODE(2,#2);#9=COMPARISON(#1,#2);", Comparison: check_equal),
        [False]
    );
}

#[test]
fn typeof_gives_supertypes_defined_types_and_selects() {
    let all = |records| verdicts!(records, Typed: check_a_thing, check_a_size, check_an_outer, check_a_real);
    assert_eq!(all("#1=BALL(1.);#2=TYPED(#1,'');"), [True, False, True, False]);
    assert_eq!(all("#2=TYPED(WIDTH(1.),'');"), [False, True, True, True]);
    assert_eq!(all("#2=TYPED($,'');"), [False; 4]);
}

#[test]
fn only_type_names_match_in_any_letter_case() {
    assert_eq!(
        verdicts!("#1=BALL(1.);#2=TYPED(#1,'ball');", Typed: check_computed, check_as_set, check_exact),
        [True, True, False]
    );
}

#[test]
fn an_array_starts_at_its_bound_and_only_a_set_drops_duplicates() {
    let all: [Logical; 12] = verdicts!("#1=AGGREGATES((7,8,9));", Aggregates: check_first, check_indexes, check_as_set, check_as_bag,
        check_as_list, check_bag_minus, check_bag_common, check_subset, check_repeated, check_unshared, check_filled, check_distinct);
    assert_eq!(all, [True; 12]);
    assert_eq!(
        verdicts!("#1=AGGREGATES((8,7,8));", Aggregates: check_first, check_distinct),
        [False; 2]
    );
}

#[test]
fn constructors_make_temporary_instances_and_assignment_spares_the_model() {
    let records = "#1=PAIR(1,2);#2=CONSTRUCTION(#1);";
    assert_eq!(
        verdicts!(records, Construction: check_made, check_temporary, check_joined, check_untouched, check_one_zero),
        [True; 5]
    );
    let model = read(records);
    let lifted = model.all::<Construction>().next().unwrap().lifted().unwrap();
    assert_eq!((lifted.x().unwrap(), lifted.z().unwrap(), model.len()), (1, 9, 2));
}

#[test]
fn an_attribute_redeclared_as_derived_is_a_star_and_is_computed() {
    let model = read("#1=SQUARE(4,*);#2=SQUARE(4,5);#3=PAIR(4,*);");
    assert_eq!(model.all::<Pair>().next().unwrap().y().unwrap(), 4);
    let expected = [
        "y is derived in this entity, so it must be written as *",
        "y is not derived, so it cannot be written as *",
    ];
    assert_eq!(messages(&model.validate()), expected);
}

#[test]
fn the_rule_of_a_type_applies_wherever_the_type_occurs() {
    let findings = read("#1=SIZED(((1.),(2.,-3.)),$,$);#2=SIZED($,WIDTH(0.),$);#3=SIZED($,$,-1.);#4=SIZED($,#5,1.);#5=BALL(1.);").validate();
    assert_eq!(
        brief(&findings),
        ["#1 size.positive", "#2 size.positive", "#3 size.positive", "#4 outer.no_ball"]
    );
    assert_eq!(findings[0].message(), "grid[2][2] must be greater than 0, but is -3");
}

#[test]
fn an_inverse_finds_references_in_an_aggregate_in_a_select() {
    let records = "#1=HELD_THING();#2=HOLDER(THINGS((#1)));";
    assert_eq!(
        read(records).all::<HeldThing>().next().unwrap().holders().next().unwrap().number(),
        2
    );
    assert_eq!(verdicts!(records, HeldThing: check_used, check_roles), [True; 2]);
    assert_eq!(brief(&read("#1=HELD_THING();").validate()), ["#1 inverse", "#1 held_thing.roles"]);
}

#[test]
fn the_built_in_operators_and_functions_follow_the_standard() {
    let all = verdicts!("#1=BUILT_INS();", BuiltIns: check_integers, check_reals, check_angles, check_strings, check_patterns,
        check_numbers, check_binaries, check_swapped, check_replaced);
    assert_eq!(all, [True; 9]);
}

fn chain(len: usize) -> String {
    (1..len).map(|at| format!("#{at}=NODE(0,#{});", at + 1)).collect::<String>()
        + &format!("#{len}=NODE(0,$);#{}=CHAIN(#1);", len + 1)
}

#[test]
fn data_thousands_of_levels_deep_gets_an_answer() {
    let model = read(&chain(20_000));
    assert_eq!(model.all::<Node>().next().unwrap().depth().unwrap(), 20_000);
    assert_eq!(model.validate(), []);
}

#[test]
fn a_cycle_or_a_passed_limit_is_a_limit_finding() {
    let cyclic = read("#1=NODE(0,#2);#2=NODE(0,#1);#3=CHAIN(#1);");
    assert_eq!(
        messages(&cyclic.validate()),
        ["the rule could not be decided: its references form a cycle"]
    );
    assert_eq!(cyclic.all::<Node>().next().unwrap().depth().unwrap_err().kind(), ErrorKind::Limit);

    let mut limits = Limits::default();
    (limits.depth, limits.work) = (50, 10_000);
    let findings =
        model_with(SCHEMA, &(chain(60) + "#99=BUSY();"), &ReadOptions::new().limits(limits))
            .validate();
    assert!(
        findings[0].message().ends_with("the depth limit of 50 calls")
            && findings[1].message().ends_with("the work limit of 10000 steps")
    );
    assert!(findings.iter().all(|finding| finding.kind().as_str() == "limit"));
}

#[test]
fn each_call_constructs_instances_of_its_own() {
    let users: String = (3..40).map(|at| format!("#{at}=REPEATING(#{});", at % 2 + 1)).collect();
    let records = format!("#1=KNOT(1);#2=KNOT(5);{users}");
    assert_eq!(read(&records).validate(), []);
    assert_eq!(verdicts!(&records, Repeating: check_alike, check_distinct), [True; 2]);
}
