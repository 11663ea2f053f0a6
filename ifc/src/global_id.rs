//! GlobalIds: a UUID written as 22 characters of IFC's own base-64 alphabet.

use std::{borrow::Cow, fmt, str::FromStr};

use expressly_runtime::{
    __private::Encode, AnyModel, Attribute, Input, Instance, NewValue, Schema, Value,
};
use uuid::Uuid;

use crate::vocabulary::Slot;

const ALPHABET: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";

/// A well-formed GlobalId. It can be given to any string attribute.
///
/// ```
/// use expressly_ifc::{GlobalId, Uuid};
///
/// let id: GlobalId = "0000000000000000000010".parse()?;
/// assert_eq!(Uuid::from(id), Uuid::from_u128(64));
/// assert_ne!(GlobalId::random(), GlobalId::random());
/// # Ok::<(), expressly_ifc::ParseGlobalIdError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId([u8; 22]);

/// Why a text is no [`GlobalId`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseGlobalIdError(pub(crate) String);

impl GlobalId {
    /// A new one, from a random (version 4) UUID.
    pub fn random() -> Self {
        Uuid::new_v4().into()
    }

    /// Its 22 characters.
    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }
}

impl From<Uuid> for GlobalId {
    fn from(uuid: Uuid) -> Self {
        Self(std::array::from_fn(|at| ALPHABET[(uuid.as_u128() >> (6 * (21 - at)) & 63) as usize]))
    }
}

impl From<GlobalId> for Uuid {
    fn from(id: GlobalId) -> Self {
        let digit =
            |symbol: &u8| ALPHABET.iter().take_while(|&other| other != symbol).count() as u128;
        Self::from_u128(id.0.iter().fold(0, |value, symbol| value << 6 | digit(symbol)))
    }
}

impl FromStr for GlobalId {
    type Err = ParseGlobalIdError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        static IS_ALLOWED: [bool; 256] = {
            let (mut table, mut at) = ([false; 256], 0);
            while at < ALPHABET.len() {
                table[ALPHABET[at] as usize] = true;
                at += 1;
            }
            table
        };
        let demand = match <[u8; 22]>::try_from(text.as_bytes()) {
            _ if !text.bytes().fold(true, |all, symbol| all & IS_ALLOWED[usize::from(symbol)]) => {
                "consist of letters, digits, _ and $"
            }
            Err(_) => "have 22 characters",
            // The first character holds only two of the 128 bits.
            Ok(bytes) if bytes[0] > b'3' || bytes[0] == b'$' => "start with 0, 1, 2 or 3",
            Ok(bytes) => return Ok(Self(bytes)),
        };
        Err(ParseGlobalIdError(format!(
            "GlobalId must {demand}, but is '{}'",
            expressly_runtime::message::excerpt(text)
        )))
    }
}

impl fmt::Display for ParseGlobalIdError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ParseGlobalIdError {}

impl fmt::Display for GlobalId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for GlobalId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GlobalId({self})")
    }
}

impl AsRef<str> for GlobalId {
    fn as_ref(&self) -> &str {
        self.as_str()
    }
}

impl From<GlobalId> for NewValue {
    fn from(id: GlobalId) -> Self {
        id.as_str().into()
    }
}

impl Encode for GlobalId {
    fn encode(self) -> NewValue {
        self.into()
    }
}

impl Input<Cow<'static, str>> for GlobalId {}

/// An attribute of IfcRoot, found without the work of a full look-up.
fn root_attribute(schema: &'static Schema, name: &str) -> Option<Attribute> {
    schema.find_declaration("IFCROOT")?.own_attributes().find(|attribute| attribute.name() == name)
}

pub(crate) mod sealed {
    pub trait Sealed {}
    impl Sealed for expressly_runtime::AnyModel {}
    impl Sealed for expressly_runtime::Instance<'_> {}
}

/// What every IFC model can do, whatever its release.
pub trait IfcModel: sealed::Sealed {
    /// The instance with this GlobalId; the first, should there be several.
    fn by_global_id(&self, id: impl AsRef<str>) -> Option<Instance<'_>>;
}

impl IfcModel for AnyModel {
    fn by_global_id(&self, id: impl AsRef<str>) -> Option<Instance<'_>> {
        self.by_text(root_attribute(self.schema(), "GlobalId")?, id.as_ref())
    }
}

/// What every instance of an IFC model can tell, whatever its release.
pub trait IfcInstance<'m>: sealed::Sealed {
    /// The GlobalId of an IfcRoot, as the file has it.
    fn root_id(self) -> Option<Cow<'m, str>>;

    /// The Name of an IfcRoot.
    fn root_name(self) -> Option<Cow<'m, str>>;
}

impl<'m> IfcInstance<'m> for Instance<'m> {
    fn root_id(self) -> Option<Cow<'m, str>> {
        root_text(self, "GlobalId")
    }

    fn root_name(self) -> Option<Cow<'m, str>> {
        root_text(self, "Name")
    }
}

fn root_text<'m>(instance: Instance<'m>, name: &str) -> Option<Cow<'m, str>> {
    if let Value::String(text) = Slot(root_attribute(instance.schema(), name)).value(instance) {
        Some(text)
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_uuid_is_written_six_bits_at_a_time_from_the_top() {
        assert_eq!(GlobalId::from(Uuid::max()).as_str(), "3$$$$$$$$$$$$$$$$$$$$$");
        assert_eq!(
            GlobalId::from(Uuid::from_u128(10 << 120 | 36)).as_str(),
            "0A0000000000000000000a"
        );
        let uuid = Uuid::from_u128(0x0123_4567_89ab_cdef_fedc_ba98_7654_3210);
        assert_eq!(Uuid::from(GlobalId::from(uuid)), uuid);
    }

    #[test]
    fn a_malformed_text_is_refused_with_its_fault() {
        let error = |text: &str| text.parse::<GlobalId>().unwrap_err().to_string();
        assert!(error("0A").contains("22 characters"));
        assert!(error("4A0000000000000000000a").contains("start with"));
        assert!(error("0A00000000000000000-0a").contains("letters, digits"));
    }
}
