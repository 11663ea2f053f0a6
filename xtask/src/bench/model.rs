//! A valid IFC4 model of any size, for benchmarks that need no outside data.

use std::fmt::{self, Write};

const START: &str = "ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('ViewDefinition [ReferenceView]'),'2;1');
FILE_NAME('bench.ifc','2026-01-01T00:00:00',(''),(''),'','','');
FILE_SCHEMA(('IFC4'));
ENDSEC;
DATA;
#1=IFCCARTESIANPOINT((0.,0.,0.));
#2=IFCAXIS2PLACEMENT3D(#1,$,$);
#3=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#2,$);
#4=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#5=IFCSIUNIT(*,.VOLUMEUNIT.,$,.CUBIC_METRE.);
#6=IFCUNITASSIGNMENT((#4,#5));
#7=IFCPROJECT('3000000000000000000000',$,'Benchmark',$,$,$,$,(#3),#6);
#8=IFCDIRECTION((0.,0.,1.));
";

/// Walls in rows, each with a placement, a body and base quantities.
pub(super) fn walls(count: u32) -> Result<String, fmt::Error> {
    let mut text = String::from(START);
    for wall in 0..u64::from(count) {
        let [a, b, c, d, e, f, g, h, i, j, k, l] =
            std::array::from_fn(|at| 9 + wall * 12 + at as u64);
        let (x, y) = ((wall % 100) as f64 * 6.5, (wall / 100) as f64 * 3.25);
        let length = 2. + (wall % 37) as f64 / 9.;
        let volume = length * 0.24 * 2.75;
        write!(
            text,
            "#{a}=IFCCARTESIANPOINT(({x:.4},{y:.4},0.));
#{b}=IFCAXIS2PLACEMENT3D(#{a},$,$);
#{c}=IFCLOCALPLACEMENT($,#{b});
#{d}=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,{length:.12},0.24);
#{e}=IFCEXTRUDEDAREASOLID(#{d},#2,#8,2.75);
#{f}=IFCSHAPEREPRESENTATION(#3,'Body','SweptSolid',(#{e}));
#{g}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{f}));
#{h}=IFCWALL('{h:022}',$,'Wall {wall}',$,$,#{c},#{g},$,.SOLIDWALL.);
#{i}=IFCQUANTITYLENGTH('Length',$,$,{length:.12},$);
#{j}=IFCQUANTITYVOLUME('NetVolume',$,$,{volume:.12},$);
#{k}=IFCELEMENTQUANTITY('{k:022}',$,'Qto_WallBaseQuantities',$,'BaseQuantities',(#{i},#{j}));
#{l}=IFCRELDEFINESBYPROPERTIES('{l:022}',$,$,$,(#{h}),#{k});
"
        )?;
    }
    Ok(text + "ENDSEC;\nEND-ISO-10303-21;\n")
}
