//! Checking schemas: every mistake in one run, with its place.

use expressly_codegen::{Diagnostic, Source, check};

fn diagnostics(body: &str) -> Vec<Diagnostic> {
    check(&[Source::new("s.exp", &format!("SCHEMA s;\n{body}\nEND_SCHEMA;"))])
}

fn said(body: &str) -> Vec<String> {
    let line = |each: &Diagnostic| {
        let help = each.help().map(|help| format!(" ({help})")).unwrap_or_default();
        format!(
            "{} {}:{} {}{help}",
            if each.is_error() { "error" } else { "warning" },
            each.line(),
            each.column(),
            each.message()
        )
    };
    diagnostics(body).iter().map(line).collect()
}

#[test]
fn a_mistake_is_shown_with_its_file_line_column_and_text() {
    let shown = diagnostics("ENTITY wall; END_ENTITY;\nENTITY door; host : wal; END_ENTITY;")[0]
        .to_string();
    for part in [
        "error: unknown type `wal`",
        "s.exp:3:21",
        "ENTITY door; host : wal; END_ENTITY;",
        "^^^ did you mean `wall`?",
    ] {
        assert!(shown.contains(part), "{part} in\n{shown}");
    }
}

#[test]
fn one_run_finds_syntax_errors_and_the_mistakes_around_them() {
    let body = "ENTITY a; x INTEGER; END_ENTITY;\nTYPE t = REAL WHERE SELF > 0; END_TYPE;\nENTITY b; y : a; z : t;\nWHERE w : yy > 0; END_ENTITY;";
    let expected = [
        "error 2:13 expected `,` or `:`, found `INTEGER`",
        "error 3:15 expected `(` or `;`, found `WHERE`",
        "error 5:11 unknown name `yy` (did you mean `y`?)",
    ];
    assert_eq!(said(body), expected);
}

#[test]
fn each_sort_of_mistake_is_an_error() {
    for (body, message) in [
        ("ENTITY a; END_ENTITY; TYPE A = REAL; END_TYPE;", "is declared twice"),
        ("ENTITY a; x, x : REAL; END_ENTITY;", "the attribute `x` is declared twice"),
        ("ENTITY a; n : a; WHERE n > n; END_ENTITY;", "has no order"),
        ("ENTITY a; n : LIST [-1:1] OF REAL; END_ENTITY;", "the lower bound is negative"),
        ("TYPE t = LIST [?:1] OF REAL; END_TYPE;", "the lower bound cannot be `?`"),
        ("TYPE t = ARRAY [1:?] OF REAL; END_TYPE;", "upper bound of an ARRAY"),
        ("TYPE t = STRING(-1); END_TYPE;", "a width must be positive"),
        ("TYPE t = ENUMERATION; END_TYPE;", "must be EXTENSIBLE"),
        ("TYPE t = SELECT (t); END_TYPE;", "a member of itself"),
        ("CONSTANT k : INTEGER := k + 1; END_CONSTANT;", "`k` is defined by itself"),
        ("CONSTANT k : INTEGER := 1.5; END_CONSTANT;", "expected a value of type INTEGER"),
        (
            "ENTITY a; n : a; END_ENTITY; ENTITY b; INVERSE i : a FOR n; END_ENTITY;",
            "can never refer to `b`",
        ),
        (
            "ENTITY a; n : INTEGER; END_ENTITY; ENTITY b SUBTYPE OF (a); SELF\\a.n : REAL; END_ENTITY;",
            "no specialization",
        ),
        ("ENTITY select; END_ENTITY;", "is a reserved word"),
        (
            "ENTITY a SUBTYPE OF (b); END_ENTITY; ENTITY b SUBTYPE OF (a); END_ENTITY;",
            "is its own supertype",
        ),
        ("TYPE a = LIST OF b; END_TYPE; TYPE b = a; END_TYPE;", "is defined by itself"),
        (
            "ENTITY a SUPERTYPE OF (ONEOF (b, a)); END_ENTITY; ENTITY b; END_ENTITY;",
            "is not a subtype of `a`",
        ),
        (
            "ENTITY a; n : STRING; WHERE n > 1; END_ENTITY;",
            "`>` cannot compare STRING with INTEGER",
        ),
        ("ENTITY a; n : REAL; WHERE n + 1; END_ENTITY;", "a rule cannot be of type REAL"),
        ("ENTITY a; n : a; WHERE n.m > 0; END_ENTITY;", "`a` has no attribute `m`"),
        ("ENTITY a; WHERE SIZEOF([], 1) > 0; END_ENTITY;", "takes 1 argument, not 2"),
        ("ENTITY a; n : LIST [2:1] OF REAL; END_ENTITY;", "the lower bound is above"),
        (
            "ENTITY a; n : REAL; END_ENTITY; ENTITY b SUBTYPE OF (a); SELF\\a.n : OPTIONAL REAL; END_ENTITY;",
            "cannot become OPTIONAL",
        ),
        ("ENTITY a; INVERSE n : SET OF a FOR m; END_ENTITY;", "`a` has no attribute `m`"),
        (
            "TYPE e = ENUMERATION OF (x); END_TYPE; TYPE f = ENUMERATION BASED_ON e WITH (y); END_TYPE;",
            "is not an EXTENSIBLE type",
        ),
        ("FUNCTION f : REAL; ESCAPE; END_FUNCTION;", "belong inside a REPEAT"),
        (
            "FUNCTION f : REAL; REPEAT i := 1 TO 2; i := 3; END_REPEAT; END_FUNCTION;",
            "cannot be assigned to",
        ),
        ("FUNCTION f : REAL; RETURN ('x'); END_FUNCTION;", "expected a value of type REAL"),
        ("USE FROM elsewhere (a); ENTITY b; x : a; END_ENTITY;", "unknown schema `elsewhere`"),
        ("ENTITY a; WHERE 99999999999999999999 > 0; END_ENTITY;", "out of range"),
        ("ENTITY a; (* open END_ENTITY;", "a remark that is never closed"),
    ] {
        let found = diagnostics(body);
        assert!(
            found
                .first()
                .is_some_and(|first| first.is_error() && first.message().contains(message)),
            "{body}: {:?}",
            said(body)
        );
    }
}

#[test]
fn a_string_that_names_nothing_is_a_warning() {
    let rule = |rule: &str| {
        said(&format!("ENTITY transformer; feeds : transformer; WHERE\n{rule}; END_ENTITY;"))
    };
    let (misspelt, unqualified) = (
        rule("'S.TRANFORMER' IN TYPEOF(SELF)"),
        rule("SIZEOF(USEDIN(SELF, 'TRANSFORMER.FEEDS')) = 0"),
    );
    assert_eq!(
        misspelt,
        [
            "warning 3:1 'S.TRANFORMER' names no type, so TYPEOF never contains it (did you mean 'S.TRANSFORMER'?)"
        ]
    );
    let expected = "warning 3:21 the role 'TRANSFORMER.FEEDS' is not of the form 'SCHEMA.ENTITY.ATTRIBUTE', so USEDIN finds nothing (did you mean 'S.TRANSFORMER.FEEDS'?)";
    assert_eq!(unqualified, [expected]);
    assert_eq!(rule("SIZEOF(USEDIN(SELF, 'S.' + 'TRANSFORMER.FEEDS')) = 0"), [""; 0]);
}

#[test]
fn nesting_past_the_limit_is_refused_and_below_it_is_read() {
    let nested = |open: &str, close: &str, depth: usize| {
        diagnostics(&format!(
            "ENTITY a; WHERE EXISTS({}1{}) AND EXISTS(SELF); END_ENTITY;",
            open.repeat(depth),
            close.repeat(depth)
        ))
    };
    for (open, close) in [("(", ")"), ("[", "]"), ("ABS(", ")"), ("-(", ")")] {
        // Were parsing exponential in the depth, this would never end.
        assert_eq!(nested(open, close, 120), []);
        assert!(nested(open, close, 100_000)[0].message().contains("the limit of 128 levels"));
    }
    assert!(nested("1 + ", "", 100_000)[0].message().contains("the limit of 1024 operators"));
    assert!(nested("- ", "", 100_000)[0].message().contains("the limit of 1024 operators"));
    assert!(diagnostics(&"(*".repeat(100_000))[0].message().contains("the limit of 128 levels"));
    assert!(
        diagnostics(&format!("FUNCTION f : REAL; {}", "IF TRUE THEN ".repeat(100_000)))[0]
            .message()
            .contains("the limit of 128 levels")
    );
}

#[test]
fn a_name_that_two_supertypes_bring_must_be_qualified() {
    let schema = |rule| {
        format!(
            "ENTITY a; x : REAL; END_ENTITY; ENTITY b; x : REAL; END_ENTITY; ENTITY c SUBTYPE OF (a, b); WHERE {rule} > 0; END_ENTITY;"
        )
    };
    assert!(said(&schema("x"))[0].contains("`x` is inherited from both `a` and `b`"));
    assert_eq!(said(&schema("SELF\\a.x")), [""; 0]);
}

#[test]
fn a_place_inside_a_character_is_shown_at_that_character() {
    let found = check(&[Source::new("s.exp", "SCHEMA s; END_SCHEMA; -- é\0\0")]);
    assert_eq!((found.len(), found[0].column()), (1, 26));
    assert!(found[0].to_string().contains("NUL or Ctrl-Z"));
}
