//! Where a product is.

use expressly_runtime::{Instance, Result, Value};

use super::structure::climb;
use crate::vocabulary::{invalid, label};

type Vector = [f64; 3];

/// A rotation and a shift, from an object's own coordinates to those around it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transform {
    /// Where its x, y and z axes point. They have the length 1 and are at right angles.
    pub axes: [[f64; 3]; 3],
    /// Where its origin is, in the project's unit of length like all geometry.
    pub origin: [f64; 3],
}

impl Transform {
    pub(crate) const IDENTITY: Self =
        Self { axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], origin: [0.0; 3] };

    fn turn(&self, vector: Vector) -> Vector {
        std::array::from_fn(|row| (0..3).map(|axis| self.axes[axis][row] * vector[axis]).sum())
    }

    /// Where a point of the object is.
    pub fn apply(&self, point: [f64; 3]) -> [f64; 3] {
        let turned = self.turn(point);
        std::array::from_fn(|row| turned[row] + self.origin[row])
    }

    /// The rows of the matrix that a column vector is multiplied by.
    pub fn matrix(&self) -> [[f64; 4]; 4] {
        let row =
            |at: usize| [self.axes[0][at], self.axes[1][at], self.axes[2][at], self.origin[at]];
        [row(0), row(1), row(2), [0.0, 0.0, 0.0, 1.0]]
    }

    /// This one inside `outer`.
    pub(crate) fn within(&self, outer: &Self) -> Self {
        Self { axes: self.axes.map(|axis| outer.turn(axis)), origin: outer.apply(self.origin) }
    }
}

fn reference<'m>(holder: Instance<'m>, name: &str) -> Result<Option<Instance<'m>>> {
    match holder.find_attribute(name).map(|own| holder.get(own)).transpose()? {
        None | Some(Value::Unset) => Ok(None),
        Some(Value::Instance(target)) => Ok(Some(target)),
        Some(_) => Err(invalid(format!("{name} of {} cannot be read", label(holder)))),
    }
}

/// The coordinates of a point or a direction, with 0 for a third that it lacks.
fn vector(holder: Instance<'_>, name: &str, numbers: &str) -> Result<Option<Vector>> {
    let Some(own) = reference(holder, name)? else { return Ok(None) };
    let all: Option<Vec<f64>> =
        match own.find_attribute(numbers).map(|each| own.get(each)).transpose()? {
            Some(Value::Aggregate(members)) => members.map(|member| member.as_f64()).collect(),
            _ => None,
        };
    match all.as_deref() {
        Some(&[x, y]) => Ok(Some([x, y, 0.0])),
        Some(&[x, y, z]) => Ok(Some([x, y, z])),
        _ => Err(invalid(format!("{name} of {} has no usable {numbers}", label(holder)))),
    }
}

fn unit(vector: Vector) -> Option<Vector> {
    let length = vector[0].hypot(vector[1]).hypot(vector[2]);
    (length > 1e-12).then(|| vector.map(|each| each / length))
}

/// A placement in the one that it is relative to. The axes are made as the schema's IfcBuildAxes does.
pub(crate) fn relative(placement: Instance<'_>) -> Result<Transform> {
    let name =
        if placement.is_a("IfcLocalPlacement") { "RelativePlacement" } else { "CartesianPosition" };
    let own = reference(placement, name)?
        .ok_or_else(|| invalid(format!("{} states no Cartesian position", label(placement))))?;
    let origin = vector(own, "Location", "Coordinates")?
        .ok_or_else(|| invalid(format!("{} has no Location", label(own))))?;
    let [axis, along] = ["Axis", "RefDirection"].map(|name| vector(own, name, "DirectionRatios"));
    let degenerate =
        || invalid(format!("the axes of {} are of no length, or parallel", label(own)));
    let z = unit(axis?.unwrap_or([0.0, 0.0, 1.0])).ok_or_else(degenerate)?;
    let along = along?.unwrap_or(if z[1] == 0.0 && z[2] == 0.0 {
        [0.0, 1.0, 0.0]
    } else {
        [1.0, 0.0, 0.0]
    });
    let along = unit(along).ok_or_else(degenerate)?;
    let overlap: f64 = (0..3).map(|at| along[at] * z[at]).sum();
    let x = unit(std::array::from_fn(|at| along[at] - overlap * z[at])).ok_or_else(degenerate)?;
    let y = std::array::from_fn(|at| {
        z[(at + 1) % 3] * x[(at + 2) % 3] - z[(at + 2) % 3] * x[(at + 1) % 3]
    });
    Ok(Transform { axes: [x, y, z], origin })
}

/// Follows a placement outwards until `is_base`, or to the world. Returns it in that, and the base.
pub(crate) fn in_base<'m>(
    placement: Instance<'m>,
    is_base: impl Fn(Instance<'m>) -> bool,
) -> Result<(Transform, Option<Instance<'m>>)> {
    let mut transform = Transform::IDENTITY;
    let visit = |own| {
        if own != placement && is_base(own) {
            return Some(Ok(own));
        }
        let step = relative(own).and_then(|step| reference(own, "PlacementRelTo").map(|_| step));
        step.map(|step| transform = transform.within(&step)).err().map(Err)
    };
    let base = climb(placement, |own| reference(own, "PlacementRelTo").ok().flatten(), visit)?
        .transpose()?;
    Ok((transform, base))
}

/// The transform of a product or of a placement.
pub(crate) fn in_world(instance: Instance<'_>) -> Result<Option<Transform>> {
    let placement = if instance.is_a("IfcObjectPlacement") {
        Some(instance)
    } else {
        reference(instance, "ObjectPlacement")?
    };
    placement.map(|own| in_base(own, |_| false).map(|(transform, _)| transform)).transpose()
}
