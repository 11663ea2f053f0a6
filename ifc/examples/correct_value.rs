//! Makes negative volumes positive, and saves the file with all else as it was:
//! `cargo run -p expressly-ifc --example correct_value -- examples/house-with-faults.ifc corrected.ifc`

use std::path::Path;

use expressly_ifc::{
    Result,
    ifc4::{IfcQuantityVolume, Model},
};

fn correct(from: &Path, to: &Path) -> Result<usize> {
    let mut model = Model::open(from)?;
    // Views borrow the model, so gather handles first and edit afterwards.
    let mut corrections = Vec::new();
    for volume in model.all::<IfcQuantityVolume>() {
        if volume.check_wr22()?.is_false() {
            corrections.push((volume.handle(), volume.volume_value()?.abs()));
        }
    }
    for &(volume, value) in &corrections {
        model.set(volume, IfcQuantityVolume::VOLUME_VALUE, value)?;
    }
    model.save(to)?;
    Ok(corrections.len())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [from, to] =
        [1, 2].map(|at| std::env::args().nth(at).ok_or("usage: correct_value IN.ifc OUT.ifc"));
    println!("{} corrected", correct(from?.as_ref(), to?.as_ref())?);
    Ok(())
}

#[test]
fn only_the_wrong_value_changes() {
    let (from, folder) =
        (Path::new("../examples/house-with-faults.ifc"), tempfile::tempdir().unwrap());
    let to = folder.path().join("corrected.ifc");
    assert_eq!(correct(from, &to).unwrap(), 1);
    let [before, after] = [from, &to].map(|path| std::fs::read_to_string(path).unwrap());
    assert_eq!(after, before.replace("-2.5,", "2.5,"));
}
