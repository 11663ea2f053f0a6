//! Loops that programs write, each at two sizes: `cargo bench -p expressly-ifc --bench loops`
//!
//! A loop that costs in proportion to its answer takes about ten times as long at ten times the size.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    hint::black_box,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
    time::Instant,
};

use expressly_ifc::{GlobalId, Handle, Result, ifc4::*};

/// Counts the bytes in use.
struct Counting;

static BYTES: AtomicUsize = AtomicUsize::new(0);

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BYTES.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        BYTES.fetch_sub(layout.size(), Relaxed);
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Walls that share a placement, in one storey, and as many points in one list.
struct Building {
    model: Model,
    walls: Vec<Handle<IfcWall<'static>>>,
    placement: Handle<IfcLocalPlacement<'static>>,
    containment: Handle<IfcRelContainedInSpatialStructure<'static>>,
    points: Handle<IfcCartesianPointList3D<'static>>,
}

impl Building {
    fn new(size: usize) -> Result<Self> {
        let mut model = Model::new();
        let origin = model.add(IfcCartesianPoint::new([0.0; 3]))?;
        let axes = model.add(IfcAxis2Placement3D::new(origin))?;
        let placement = model.add(IfcLocalPlacement::new(axes))?;
        let wall = |_| model.add(IfcWall::new(GlobalId::random()).object_placement(placement));
        let walls = (0..size).map(wall).collect::<Result<Vec<_>>>()?;
        let storey = model.add(IfcBuildingStorey::new(GlobalId::random()))?;
        let containment = model.add(IfcRelContainedInSpatialStructure::new(
            GlobalId::random(),
            &walls[..],
            storey,
        ))?;
        let points = model.add(IfcCartesianPointList3D::new(vec![[1.0, 2.0, 3.0]; size]))?;
        Ok(Self { model, walls, placement, containment, points })
    }

    fn storeys_for_each_wall(&mut self) -> Result<()> {
        self.walls
            .iter()
            .for_each(|_| _ = black_box(self.model.all::<IfcBuildingStorey>().count()));
        Ok(())
    }

    fn pull_and_remove(&mut self) -> Result<()> {
        for &wall in &self.walls {
            self.model.pull(
                self.containment,
                IfcRelContainedInSpatialStructure::RELATED_ELEMENTS,
                wall,
            )?;
            self.model.remove(wall)?;
            black_box(self.model.get(self.containment)?.related_elements().is_empty());
        }
        Ok(())
    }

    fn pull_and_remove_from_the_middle(&mut self) -> Result<()> {
        let (first, second) = self.walls.split_at(self.walls.len() / 2);
        self.walls = first.iter().rev().zip(second).flat_map(|(&a, &b)| [a, b]).collect();
        self.pull_and_remove()
    }

    fn first_referrer(&mut self) -> Result<()> {
        for _ in &self.walls {
            black_box(self.model.get(self.placement)?.referrers().next());
        }
        Ok(())
    }

    fn refused_remove(&mut self) -> Result<()> {
        for &wall in &self.walls {
            assert!(self.model.remove(self.placement).is_err());
            self.model.clear(wall, IfcProduct::OBJECT_PLACEMENT)?;
        }
        Ok(())
    }

    fn each_point_by_position(&mut self) -> Result<()> {
        for at in 0..self.walls.len() {
            black_box(self.model.get(self.points)?.coord_list()?.nth(at));
        }
        Ok(())
    }

    /// Both the list and the number of rounds grow, so that any waste would be quadratic.
    fn set_a_long_list(&mut self) -> Result<()> {
        for round in 0..self.walls.len() / 1000 {
            let points = vec![[round as f64; 3]; self.walls.len()];
            self.model.set(self.points, IfcCartesianPointList3D::COORD_LIST, points)?;
        }
        Ok(())
    }
}

type Loop = fn(&mut Building) -> Result<()>;

/// The least of several runs, in seconds.
fn time(work: Loop, size: usize) -> Result<f64> {
    (0..5).try_fold(f64::INFINITY, |least, _| {
        let mut building = Building::new(size)?;
        let start = Instant::now();
        work(&mut building)?;
        Ok(least.min(start.elapsed().as_secs_f64()))
    })
}

/// The bytes that the model holds afterwards.
fn memory(work: Loop, size: usize) -> Result<f64> {
    let (before, mut building) = (BYTES.load(Relaxed), Building::new(size)?);
    work(&mut building)?;
    Ok((BYTES.load(Relaxed) - before) as f64)
}

fn main() -> Result<()> {
    const SIZES: [usize; 2] = [20_000, 200_000];
    let loops: [(&str, Loop); 6] = [
        ("`all` of another entity, for each wall", Building::storeys_for_each_wall),
        ("`pull`, then `remove`, in order", Building::pull_and_remove),
        ("The same from the middle outwards", Building::pull_and_remove_from_the_middle),
        ("`referrers().next()`", Building::first_referrer),
        ("A refused `remove`, between edits", Building::refused_remove),
        ("`coord_list()` for each point", Building::each_point_by_position),
    ];
    println!("| Loop | {} | {} | Ratio |\n|---|---:|---:|---:|", SIZES[0], SIZES[1]);
    for (name, work) in loops {
        let (small, large) = (time(work, SIZES[0])? * 1e3, time(work, SIZES[1])? * 1e3);
        println!("| {name} | {small:.1} ms | {large:.1} ms | {:.1} |", large / small);
    }
    let [small, large] = SIZES.map(|size| memory(Building::set_a_long_list, size));
    let (small, large) = (small? / 1e6, large? / 1e6);
    println!(
        "| Memory after setting a long list again and again | {small:.1} MB | {large:.1} MB | {:.1} |",
        large / small
    );
    Ok(())
}
