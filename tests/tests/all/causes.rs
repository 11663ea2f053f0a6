//! A finding says which condition decided it, and on which values.

use expressly_tests::{causes::SCHEMA, messages, model};

#[track_caller]
fn says(records: &str, expected: &str) {
    assert_eq!(messages(&model(SCHEMA, records).validate()), [expected]);
}

const ITEMS: &str = "#1=SOLID('a');#2=EDGE('bb');#3=SOLID('a');#9=OWNER(#5);";

#[test]
fn a_function_tells_its_branch_its_demand_and_the_member_that_breaks_it() {
    says(
        &format!("{ITEMS}#5=SHAPE('solid',(#1,#2));"),
        "style is 'solid', so each of items must be a solid, but #2 is an edge",
    );
    says(
        &format!("{ITEMS}#5=SHAPE('short',(#1,#2));"),
        "style is 'short', so for each of items, the length of its tag must be less than 2, but for #2 edge, its tag is 'bb'",
    );
    says(
        &format!("{ITEMS}#5=SHAPE('odd',(#1));"),
        "style must be 'solid', 'short' or 'loose', but is 'odd'",
    );
}

#[test]
fn a_set_that_is_counted_tells_what_repeats() {
    says(
        &format!("{ITEMS}#5=SHAPE('solid',(#1,#3));"),
        "the tag of each of items must be unique, but 'a' occurs more than once",
    );
}

#[test]
fn a_call_within_a_call_speaks_of_the_rule_s_own_attributes() {
    says(
        "#1=SERIES((1,5,4));",
        "steps[3] must be greater than steps[3 - 1], but steps[3] is 4 and steps[3 - 1] is 5",
    );
}

#[test]
fn alternatives_tell_which_hold() {
    says(
        &format!("{ITEMS}#5=SHAPE('loose',());#8=COPY(#5);"),
        "it is used both by #9 owner (owners) and by #8 copy (copies), but may be used in only one of those ways",
    );
    says(
        "#5=SHAPE('loose',());",
        "it must be used by exactly one instance through one of owners or copies, but is not",
    );
}

#[test]
fn a_long_sentence_is_simplified_and_follows_the_facts() {
    says(
        "#1=STAMP($,'new');",
        "day is not given and action is 'new': if action is given and day is not given, action must be 'none' or 'same'",
    );
}

#[test]
fn a_global_rule_does_not_name_its_local() {
    let findings = model(SCHEMA, "#1=GAUGE(0);#2=GAUGE(3);").validate();
    assert!(
        findings[0].message().ends_with("gauge[2].zero is 3 and gauge[1].zero is 0")
            && !findings[0].message().contains("differ"),
        "{findings:?}"
    );
}
