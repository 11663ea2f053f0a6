//! What ISO 10303-11 forbids though it can be generated: one fault in each schema, and its clause.

use expressly_codegen::{Source, check};

const COMMON: &str = "ENTITY p; n : INTEGER; r : REAL; l : LIST [1:3] OF INTEGER; s : SET OF INTEGER; a : ARRAY [1:2] OF INTEGER;
    DERIVE d : INTEGER := n; END_ENTITY;
    ENTITY q; m : INTEGER; END_ENTITY;
    TYPE hue = ENUMERATION OF (red, blue); END_TYPE; TYPE mood = ENUMERATION OF (blue, red, calm); END_TYPE;";

#[track_caller]
fn warns(body: &str, clause: &str, words: &str) {
    let found = check(&[Source::new("s", &format!("SCHEMA s; {COMMON}\n{body}\nEND_SCHEMA;"))]);
    let said: Vec<_> = found.iter().map(|each| (each.is_error(), each.message())).collect();
    let is_right = matches!(said[..], [(false, message)] if message.contains(words) && message.ends_with(&format!(", {clause})")));
    assert!(is_right, "{body}: {said:?}");
}

#[test]
fn types_and_declarations() {
    for (body, clause, words) in [
        ("ENTITY sizeof; END_ENTITY;", "7.2", "reserved"),
        ("TYPE t = ARRAY OF INTEGER; END_TYPE;", "8.2.1", "must have bounds"),
        ("TYPE t = LIST [1:2.5] OF INTEGER; END_TYPE;", "8.2", "not a REAL"),
        ("TYPE t = STRING (2.5); END_TYPE;", "8.2", "not a REAL"),
        ("TYPE t = LIST OF OPTIONAL INTEGER; END_TYPE;", "8.2", "OPTIONAL"),
        ("TYPE t = SET OF UNIQUE INTEGER; END_TYPE;", "8.2", "UNIQUE"),
        (
            "TYPE t = EXTENSIBLE ENUMERATION OF (x); END_TYPE; TYPE u = ENUMERATION BASED_ON t WITH (x); END_TYPE;",
            "8.4.1",
            "already",
        ),
        (
            "TYPE t = EXTENSIBLE GENERIC_ENTITY SELECT; END_TYPE; TYPE u = SELECT BASED_ON t WITH (hue); END_TYPE;",
            "8.4.2",
            "no entity",
        ),
        ("TYPE t = INTEGER; WHERE w : 1 > 0; END_TYPE;", "9.1", "SELF"),
        ("ENTITY e; DERIVE x : INTEGER := x; END_ENTITY;", "9.2.1.2", "from itself"),
        ("ENTITY e; x : INTEGER; UNIQUE u : x, x; END_ENTITY;", "9.2.2.1", "twice"),
        ("ENTITY e; WHERE w : TRUE; END_ENTITY;", "9.2.2.2", "SELF or an attribute"),
        (
            "ENTITY e SUPERTYPE OF (ONEOF (f, f)); END_ENTITY; ENTITY f SUBTYPE OF (e); END_ENTITY;",
            "9.2.5",
            "twice",
        ),
        ("ENTITY e; x : GENERIC; END_ENTITY;", "9.5.3", "generic"),
        ("ENTITY e; x : AGGREGATE OF INTEGER; END_ENTITY;", "9.5.3.1", "AGGREGATE"),
        ("FUNCTION f(x : INTEGER) : INTEGER; x := 1; END_FUNCTION;", "9.5.1", "no RETURN"),
        (
            "FUNCTION f(x : GENERIC) : GENERIC : t; RETURN (x); END_FUNCTION;",
            "9.5.3.4",
            "type label `t`",
        ),
        ("RULE g FOR (p, p); WHERE w : SIZEOF(p) > 0; END_RULE;", "9.6", "twice"),
        ("ENTITY e; x : INTEGER; WHERE x : x > 0; END_ENTITY;", "10.3", "label"),
        (
            "END_SCHEMA; SCHEMA t; REFERENCE FROM s (p); END_SCHEMA; SCHEMA u; USE FROM t (p);",
            "11.1",
            "only references",
        ),
    ] {
        warns(body, clause, words);
    }
    let cycle = check(&[Source::new(
        "s",
        "SCHEMA s; TYPE t = SELECT (u); END_TYPE; TYPE u = SELECT (t); END_TYPE; END_SCHEMA;",
    )]);
    assert!(cycle.len() == 2 && cycle[0].message().contains("member of itself"));
}

#[test]
fn a_redeclaration_must_narrow() {
    for (old, new, words) in [
        ("p", "q", "q is no specialization of p"),
        ("REAL", "NUMBER", "no specialization"),
        ("hue", "mood", "no specialization"),
        ("LIST [1:2] OF p", "LIST [0:2] OF p", "lower bound"),
        ("LIST [1:2] OF p", "LIST [1:?] OF p", "upper bound"),
        ("LIST OF p", "LIST OF q", "q is no specialization"),
        ("SET OF p", "BAG OF p", "BAG is no specialization of SET"),
        ("LIST OF UNIQUE p", "LIST OF p", "UNIQUE"),
        ("ARRAY [1:3] OF p", "ARRAY [1:2] OF p", "bounds"),
        ("ARRAY [1:2] OF p", "ARRAY [1:2] OF OPTIONAL p", "OPTIONAL"),
        ("STRING (3)", "STRING (4)", "width"),
        ("STRING (3) FIXED", "STRING (3)", "FIXED"),
        ("one", "both", "no specialization"),
    ] {
        let selects = "TYPE one = SELECT (p); END_TYPE; TYPE both = SELECT (p, q); END_TYPE;";
        let body = |old, new| {
            format!(
                "{selects} ENTITY e; x : {old}; END_ENTITY; ENTITY f SUBTYPE OF (e); SELF\\e.x : {new}; END_ENTITY;"
            )
        };
        warns(&body(old, new), "9.2.3.4", words);
        let narrowed = check(&[Source::new(
            "s",
            &format!("SCHEMA s; {COMMON} {} END_SCHEMA;", body(new, old)),
        )]);
        assert_eq!(
            narrowed.is_empty(),
            !["p", "hue", "LIST OF p", "ARRAY [1:3] OF p"].contains(&old),
            "{new} to {old}: {narrowed:?}"
        );
    }
    warns(
        "ENTITY e SUBTYPE OF (p); SELF\\p.n RENAMED r : INTEGER; END_ENTITY;",
        "9.2.3.4",
        "another attribute",
    );
}

#[test]
fn expressions_statements_and_built_ins() {
    for (statement, clause, words) in [
        ("b := x = y", "12.2", "never one of"),
        ("b := h = k", "12.2", "never one of"),
        ("b := y IN QUERY(z <* [x] | TRUE)", "12.2.3", "never a member"),
        ("b := x.l <= x.l", "12.6", "not to LIST"),
        ("x.l := x.l * x.l", "12.6", "not to LIST"),
        ("x.s := x.s + 'one'", "12.6", "never a member"),
        ("x.n := x.l[1.5]", "12.6.1", "not a REAL"),
        ("x.n := x.l[4]", "12.6.1", "outside the bounds"),
        ("x.a := x.a + 1", "12.6.3", "ARRAY"),
        ("x.l := x.l - x.l", "12.6.4", "not to LIST"),
        ("b := red < blue", "12.7.2", "must name its type"),
        ("x.n := x\\q.m", "12.7.4", "never a part"),
        ("b := SIZEOF([1, 'one']) > 0", "12.9", "both INTEGER and STRING"),
        ("x.l := [1 : -1]", "12.9", "negative"),
        ("y := q(1) || q(2)", "12.10", "twice"),
        ("x.d := 1", "13.3", "derived"),
        ("x.n := x.r", "13.3", "not a REAL"),
        ("h := calm", "13.3", "no item"),
        ("b := f(y, y, h, k)", "13.3", "never one of"),
        ("x.l := ['one']", "13.3", "never one of"),
        ("CASE h OF k : b := TRUE; END_CASE", "13.4", "never one of"),
        ("b := SIZEOF(ROLESOF(1)) > 0", "15", "entity instance"),
        ("b := EXISTS(NVL(x, 1))", "15.18", "compatible"),
        ("b := ODD(x.r)", "15.19", "not a REAL"),
        ("b := VALUE_IN(x.l, 'one')", "15.28", "never a member"),
        ("INSERT(x.s, 1, 0)", "16", "not to SET"),
        ("INSERT(x.l, 'one', 0)", "16.1", "never a member"),
    ] {
        let body = format!(
            "FUNCTION f(x : p; y : q; h : hue; k : mood) : LOGICAL; LOCAL b : LOGICAL; END_LOCAL; {statement}; RETURN (b); END_FUNCTION;"
        );
        warns(&body, clause, words);
    }
}
