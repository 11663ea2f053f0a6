//! Files: telling which encoding they are in, and handing them to it.

mod bytes;
mod caveats;
mod open;
mod replace;
mod save;

pub use self::replace::replace_file;
pub(crate) use self::{
    open::{blank, open, read},
    save::save,
};

#[cfg(not(all(feature = "xml", feature = "zip")))]
fn needs_feature(what: &str, feature: &str) -> crate::Error {
    crate::Error::new(
        crate::ErrorKind::Format,
        format!("{what} needs the cargo feature `{feature}`"),
    )
}
