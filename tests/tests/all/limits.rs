//! Past a limit, a refusal that names it. Below it, work in proportion to the model.

use expressly_ifc::{ErrorKind, Limits, ReadOptions, ifc4::SCHEMA};
use expressly_tests::{brief, file, model, model_with};

fn limited(change: impl FnOnce(&mut Limits)) -> ReadOptions {
    let mut limits = Limits::default();
    change(&mut limits);
    ReadOptions::new().limits(limits)
}

#[track_caller]
fn refused(bytes: &[u8], options: &ReadOptions, why: &str) {
    let error = expressly_ifc::read_with(bytes, options).unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(why), "{error}");
}

#[test]
fn each_limit_on_reading_refuses_by_name() {
    let small = file("IFC4", "");
    refused(
        file("IFC4", &format!("#1=IFCWALL{}", "(".repeat(1_000_000))).as_bytes(),
        &ReadOptions::new(),
        "line 8: nested deeper than the nesting limit of 256",
    );
    refused(
        small.as_bytes(),
        &limited(|limits| limits.file_size = 100),
        "the file size limit of 100 bytes",
    );
    refused(
        &crate::reading::zipped(&[("a.ifc", small.as_bytes())]),
        &limited(|limits| limits.unpacked_size = 100),
        "the unpacked size limit of 100 bytes",
    );
    let deep = format!(
        "<ifcXML xmlns='http://www.buildingsmart-tech.org/ifcXML/IFC4/final'>{}",
        "<IfcLocalPlacement><PlacementRelTo>".repeat(100_000)
    );
    refused(deep.as_bytes(), &ReadOptions::new(), "the nesting limit of 256");
}

fn numbers(range: std::ops::Range<usize>) -> String {
    range.map(|number| format!("#{number}")).collect::<Vec<_>>().join(",")
}

/// Quadratic evaluation would pass this limit, and so show as a finding.
fn linear(size: usize) -> ReadOptions {
    limited(|limits| limits.work = 50 * size as u64)
}

const SIZE: usize = 5_000;

#[test]
fn the_names_in_a_large_set_are_checked_in_linear_work() {
    let quantities: String = (10..10 + SIZE)
        .map(|at| format!("#{at}=IFCQUANTITYCOUNT('Q{}',$,$,1,$);", at.max(11)))
        .collect();
    let records =
        format!("{quantities}#1=IFCELEMENTQUANTITY(@,$,$,$,$,({}));", numbers(10..10 + SIZE));
    assert_eq!(
        brief(&model_with(SCHEMA, &records, &linear(SIZE)).validate()),
        ["#1 IfcElementQuantity.UniqueQuantityNames"]
    );
}

#[test]
fn many_relationships_on_one_object_are_checked_in_linear_work() {
    let set = |at: usize| {
        format!(
            "#{0}=IFCPROPERTYSET(@,$,'S{at}',$,(#2));#{1}=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#{0});",
            10 + 2 * at,
            11 + 2 * at
        )
    };
    let records = format!(
        "#1=IFCWALL(@,$,$,$,$,$,$,$,$);#2=IFCPROPERTYSINGLEVALUE('P',$,$,$);{}",
        (0..SIZE).map(set).collect::<String>()
    );
    assert_eq!(model_with(SCHEMA, &records, &linear(SIZE)).validate(), []);
}

const BLOCK: &str =
    "#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCAXIS2PLACEMENT3D(#1,$,$);#3=IFCBLOCK(#2,1.,1.,1.);";

#[test]
fn a_long_chain_of_boolean_results_is_valid() {
    let chain: String = (4..10_004)
        .rev()
        .map(|at| format!("#{at}=IFCBOOLEANRESULT(.UNION.,#{},#3);", at - 1))
        .collect();
    assert_eq!(model(SCHEMA, &format!("{BLOCK}{chain}")).validate(), []);
}

#[test]
fn a_cycle_of_boolean_results_ends_in_findings() {
    let findings = model(
        SCHEMA,
        &format!("{BLOCK}#4=IFCBOOLEANRESULT(.UNION.,#5,#3);#5=IFCBOOLEANRESULT(.UNION.,#4,#3);"),
    )
    .validate();
    assert_eq!(brief(&findings), ["#4 IfcBooleanResult.SameDim", "#5 IfcBooleanResult.SameDim"]);
    assert!(findings.iter().all(|finding| finding.kind().as_str() == "limit"));
}
