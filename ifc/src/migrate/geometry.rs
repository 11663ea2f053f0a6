//! Geometry that an older release writes in another way.

use expressly_migrate::{
    __private::{Datum, Draft, Work},
    Outcome::{Converted, Lost},
};
use expressly_runtime::{Instance, Logical, Value};

use super::{become_a, has, one, text, value};

const FAULTY: &str = "names points that it does not have, or too few";
const TRUE: Datum = Datum::Logical(Logical::True);

/// Whether it is geometry, of which a part would give a wrong shape.
pub(super) fn is_shape(instance: Instance<'_>) -> bool {
    [
        "IfcGeometricRepresentationItem",
        "IfcTopologicalRepresentationItem",
        "IfcProfileDef",
        "IfcLocalPlacement",
    ]
    .into_iter()
    .any(|entity| instance.is_a(entity))
}

pub(super) fn convert(source: Instance<'_>, draft: &mut Draft<'_>, work: &mut Work<'_>) {
    let name = source.entity_name();
    if source.is_a("IfcShapeRepresentation") {
        return representation(source, draft, work);
    } else if draft.entities.iter().any(|own| own.name() == name) {
        return;
    }
    let is_used = || source.referrers().next().is_some();
    match &*name {
        "IfcTriangulatedFaceSet" | "IfcPolygonalFaceSet" | "IfcTriangulatedIrregularNetwork"
            if draft.entities.is_empty() =>
        {
            facets(source, draft, work).unwrap_or_else(|| work.lose(draft.number, FAULTY))
        }
        "IfcIndexedPolyCurve" => {
            poly_curve(source, draft, work).unwrap_or_else(|| work.lose(draft.number, FAULTY))
        }
        "IfcCartesianPointList2D" | "IfcCartesianPointList3D" if is_used() => {
            work.absorb(source, "became points")
        }
        "IfcIndexedPolygonalFace" | "IfcIndexedPolygonalFaceWithVoids" if is_used() => {
            work.absorb(source, "became an IfcFace")
        }
        "IfcLinearPlacement" if one(source, "CartesianPosition").is_some() => {
            become_a(draft, "IfcLocalPlacement", work);
            let position = draft.take("CartesianPosition");
            draft.set("RelativePlacement", position);
            let text = "is lost as a distance along a curve; the position that it gave stays";
            work.notes.add(Lost, "IfcLinearPlacement.RelativePlacement", text, draft.number);
        }
        "IfcMirroredProfileDef" => {
            let mut pair = |entity, x, y| work.emit(entity, &[reals(&[x, y])]);
            let (x, y) = (pair("IfcDirection", -1.0, 0.0), pair("IfcDirection", 0.0, 1.0));
            let values = [x, y, pair("IfcCartesianPoint", 0.0, 0.0), Datum::Unset];
            draft.set("Operator", work.emit("IfcCartesianTransformationOperator2D", &values));
        }
        // A supertype without what defined the shape is another shape.
        _ if is_shape(source)
            && let ([new], Some(old)) = (&draft.entities[..], source.entities().next())
            && work.plan.unplaced(old, *new).iter().any(|own| !own.is_optional()) =>
        {
            draft.entities.clear()
        }
        _ => {}
    }
}

fn representation(source: Instance<'_>, draft: &mut Draft<'_>, work: &mut Work<'_>) {
    if !has(work.plan.to, "IfcTessellatedFaceSet")
        && text(source, "RepresentationType").as_deref() == Some("Tessellation")
    {
        let kind =
            if value(source, "Items").instances().all(is_closed) { "Brep" } else { "SurfaceModel" };
        draft.set("RepresentationType", kind.into());
        let text = format!("Tessellation became {kind}");
        work.notes.add(Converted, "IfcRepresentation.RepresentationType", text, draft.number);
    }
}

fn is_closed(set: Instance<'_>) -> bool {
    value(set, "Closed") == Value::Logical(Logical::True)
}

fn reals(numbers: &[f64]) -> Datum {
    numbers.iter().copied().map(Datum::Real).collect()
}

fn members(value: Value<'_>) -> impl Iterator<Item = Value<'_>> {
    let value = if let Value::Typed(_, inner) = value { *inner } else { value };
    (if let Value::Aggregate(members) = value { Some(members) } else { None }).into_iter().flatten()
}

/// The points of a list, each written when it is first used.
struct Points {
    coordinates: Vec<Vec<f64>>,
    written: Vec<Option<Datum>>,
    /// Where indices lead through another list.
    through: Option<Vec<usize>>,
}

impl Points {
    fn new(list: Instance<'_>, through: Value<'_>) -> Option<Self> {
        let point = |own| {
            members(own)
                .map(|each| each.as_f64().filter(|own| own.is_finite()))
                .collect::<Option<Vec<_>>>()
                .filter(|own| matches!(own.len(), 2 | 3))
        };
        let coordinates: Vec<_> =
            members(value(list, "CoordList")).map(point).collect::<Option<_>>()?;
        let mut points =
            Self { written: vec![None; coordinates.len()], coordinates, through: None };
        if through != Value::Unset {
            points.through = Some(points.places(through)?);
        }
        Some(points)
    }

    /// The places that a list of indices names, if all are there.
    fn places(&self, indices: Value<'_>) -> Option<Vec<usize>> {
        let place = |index: Value<'_>| {
            let at = usize::try_from(index.as_i64()?).ok()?.checked_sub(1)?;
            self.through
                .as_ref()
                .map_or(Some(at), |own| own.get(at).copied())
                .filter(|&at| at < self.coordinates.len())
        };
        members(indices).map(place).collect()
    }

    fn at(&mut self, at: usize, work: &mut Work<'_>) -> Datum {
        self.written[at]
            .get_or_insert_with(|| work.emit("IfcCartesianPoint", &[reals(&self.coordinates[at])]))
            .clone()
    }

    fn list(&mut self, places: &[usize], work: &mut Work<'_>) -> Datum {
        places.iter().map(|&at| self.at(at, work)).collect()
    }
}

/// A face set as a faceted B-rep, or as a surface model unless it is closed.
fn facets(set: Instance<'_>, draft: &mut Draft<'_>, work: &mut Work<'_>) -> Option<()> {
    let mut points = Points::new(one(set, "Coordinates")?, value(set, "PnIndex"))?;
    let triangles = members(value(set, "CoordIndex")).map(|own| Some(vec![points.places(own)?]));
    let polygons = value(set, "Faces").instances().map(|face| {
        let loops = [value(face, "CoordIndex")]
            .into_iter()
            .chain(members(value(face, "InnerCoordIndices")));
        loops.map(|own| points.places(own)).collect()
    });
    let mut faces: Vec<Vec<Vec<usize>>> = triangles.chain(polygons).collect::<Option<_>>()?;
    // A loop may not name a point twice, and one of fewer than three has no area.
    for each in faces.iter_mut().flatten() {
        each.dedup();
        if each.len() > 1 && each.first() == each.last() {
            each.pop();
        }
    }
    faces.retain(|loops| loops[0].len() > 2);
    faces.first()?;
    let face = |loops: &Vec<Vec<usize>>| {
        let bound = |(at, places): (usize, &Vec<usize>)| {
            let polygon = points.list(places, work);
            let polygon = work.emit("IfcPolyLoop", &[polygon]);
            work.emit(if at == 0 { "IfcFaceOuterBound" } else { "IfcFaceBound" }, &[polygon, TRUE])
        };
        let bounds = loops.iter().filter(|own| own.len() > 2).enumerate().map(bound).collect();
        work.emit("IfcFace", &[bounds])
    };
    let faces = faces.iter().map(face).collect();
    draft.take_all_but(&["Normals", "Flags"]);
    let (entity, attribute, shell) = match is_closed(set) {
        true => ("IfcFacetedBrep", "Outer", "IfcClosedShell"),
        false => ("IfcFaceBasedSurfaceModel", "FbsmFaces", "IfcConnectedFaceSet"),
    };
    become_a(draft, entity, work);
    draft.set(attribute, work.emit(shell, &[faces]));
    Some(())
}

/// An indexed curve as a polyline, or as a composite curve if it has arcs.
fn poly_curve(curve: Instance<'_>, draft: &mut Draft<'_>, work: &mut Work<'_>) -> Option<()> {
    let mut points = Points::new(one(curve, "Points")?, Value::Unset)?;
    let segment = |own: Value<'_>| {
        let is_arc = matches!(&own, Value::Typed(ty, _) if ty.name() == "IfcArcIndex");
        points
            .places(own)
            .filter(|places| places.len() > 1 && (!is_arc || places.len() == 3))
            .map(|places| (is_arc, places))
    };
    let segments: Vec<(bool, Vec<usize>)> =
        members(value(curve, "Segments")).map(segment).collect::<Option<_>>()?;
    let mut path: Vec<usize> = segments.iter().flat_map(|own| own.1.iter().copied()).collect();
    if segments.is_empty() {
        path.extend(0..points.coordinates.len());
    }
    path.dedup();
    let (first, last) = (*path.first()?, *path.last()?);
    let is_closed = points.coordinates[first] == points.coordinates[last];
    // A closed curve ends at the instance that it starts at.
    if is_closed {
        points.written[last] = Some(points.at(first, work));
    }
    let crosses = draft.take("SelfIntersect");
    draft.take_all_but(&[]);
    if segments.iter().all(|own| !own.0) {
        become_a(draft, "IfcPolyline", work);
        draft.set("Points", points.list(&path, work));
        return Some(());
    }
    let part = |(at, (is_arc, places)): (usize, &(bool, Vec<usize>))| {
        let parent =
            is_arc.then(|| arc(&mut points, places, work)).flatten().unwrap_or_else(|| {
                let corners = points.list(places, work);
                work.emit("IfcPolyline", &[corners])
            });
        let transition =
            if at + 1 < segments.len() || is_closed { "CONTINUOUS" } else { "DISCONTINUOUS" };
        work.emit("IfcCompositeCurveSegment", &[Datum::Item(transition), TRUE, parent])
    };
    draft.set("Segments", segments.iter().enumerate().map(part).collect());
    draft.set(
        "SelfIntersect",
        if crosses == Datum::Unset { Datum::Logical(Logical::Unknown) } else { crosses },
    );
    become_a(draft, "IfcCompositeCurve", work);
    Some(())
}

type Vector = [f64; 3];

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn square(vector: Vector) -> f64 {
    vector.iter().map(|own| own * own).sum()
}

/// The arc through three points, unless they are in line.
fn arc(points: &mut Points, places: &[usize], work: &mut Work<'_>) -> Option<Datum> {
    let of = |at: usize| -> Vector {
        std::array::from_fn(|axis| points.coordinates[places[at]].get(axis).copied().unwrap_or(0.0))
    };
    let start = of(0);
    let [a, b]: [Vector; 2] =
        [of(1), of(2)].map(|own| std::array::from_fn(|axis| own[axis] - start[axis]));
    let normal = cross(a, b);
    let (u, v) = (cross(b, normal), cross(normal, a));
    let inward: Vector = std::array::from_fn(|axis| {
        (square(a) * u[axis] + square(b) * v[axis]) / (2.0 * square(normal))
    });
    let radius = square(inward).sqrt();
    if !radius.is_finite() || square(normal) <= 1e-20 * square(a) * square(b) {
        return None;
    }
    let size = points.coordinates[places[0]].len();
    let centre: Vector = std::array::from_fn(|axis| start[axis] + inward[axis]);
    let centre = work.emit("IfcCartesianPoint", &[reals(&centre[..size])]);
    let outward = work.emit("IfcDirection", &[reals(&inward.map(|own| -own / radius)[..size])]);
    let position = if size == 2 {
        work.emit("IfcAxis2Placement2D", &[centre, outward])
    } else {
        let axis =
            work.emit("IfcDirection", &[reals(&normal.map(|own| own / square(normal).sqrt()))]);
        work.emit("IfcAxis2Placement3D", &[centre, axis, outward])
    };
    let circle = work.emit("IfcCircle", &[position, Datum::Real(radius)]);
    let (from, to) = (points.list(&places[..1], work), points.list(&places[2..], work));
    let sense = Datum::Logical((size == 3 || normal[2] > 0.0).into());
    Some(work.emit("IfcTrimmedCurve", &[circle, from, to, sense, Datum::Item("CARTESIAN")]))
}
