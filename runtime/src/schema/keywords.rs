//! The names that a file spells in upper case, in a table made for looking them up while parsing.

use foldhash::HashMap;

/// A name of up to this many bytes is compared as four words, without a loop.
const SHORT: usize = 32;

type Key = [u64; SHORT / 8];

pub(crate) struct Keywords {
    /// Open addressing. No name is empty, so a key of zeros is a free slot.
    slots: Box<[(Key, u16)]>,
    long: HashMap<Box<[u8]>, u16>,
}

/// The first `len` bytes, and then zeros.
#[inline(always)]
fn key(bytes: &[u8; SHORT], len: usize) -> Key {
    const MASKS: [[u8; SHORT]; 2] = [[0xFF; SHORT], [0; SHORT]];
    let masks = MASKS.as_flattened()[SHORT - len..].as_chunks::<8>().0;
    std::array::from_fn(|at| {
        u64::from_le_bytes(bytes.as_chunks().0[at]) & u64::from_le_bytes(masks[at])
    })
}

fn padded(name: &[u8]) -> Key {
    let mut bytes = [0; SHORT];
    bytes[..name.len()].copy_from_slice(name);
    key(&bytes, name.len())
}

impl Keywords {
    /// Of namesakes, the first counts.
    pub(crate) fn new<'a>(names: impl Iterator<Item = (&'a str, u16)> + Clone) -> Self {
        let len = (names.clone().count() * 3 + 1).next_power_of_two();
        let mut table =
            Self { slots: vec![Default::default(); len].into(), long: HashMap::default() };
        for (name, id) in names.map(|(name, id)| (name.as_bytes().to_ascii_uppercase(), id)) {
            if name.len() > SHORT {
                table.long.entry(name.into()).or_insert(id);
            } else if let Err(free) = table.search(padded(&name)) {
                table.slots[free] = (padded(&name), id);
            }
        }
        table
    }

    /// What a key stands for, or else the slot where it would go.
    #[inline(always)]
    fn search(&self, key: Key) -> Result<u16, usize> {
        let mixed =
            key[0] ^ key[1].rotate_left(19) ^ key[2].rotate_left(38) ^ key[3].rotate_left(57);
        let mut at = ((mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize;
        loop {
            at &= self.slots.len() - 1;
            match self.slots[at] {
                ([0, ..], _) => return Err(at),
                (own, id)
                    if (0..own.len()).fold(0, |bits, word| bits | (own[word] ^ key[word])) == 0 =>
                {
                    return Ok(id);
                }
                _ => at += 1,
            }
        }
    }

    pub(crate) fn get(&self, name: &[u8]) -> Option<u16> {
        match name.len() {
            ..=SHORT => self.search(padded(name)).ok().filter(|_| name.last() != Some(&0)),
            _ => self.long.get(name).copied(),
        }
    }

    /// The same for the name `text[start..end]`, which has no zero byte.
    #[inline(always)]
    pub(crate) fn get_in(&self, text: &[u8], start: usize, end: usize) -> Option<u16> {
        match text.get(start..)?.first_chunk() {
            Some(bytes) if end - start <= SHORT => self.search(key(bytes, end - start)).ok(),
            _ => self.get(text.get(start..end)?),
        }
    }
}

#[test]
fn a_name_of_any_length_is_found_whole_and_only_whole() {
    let names: Vec<String> = (1..=40).step_by(3).map(|len| "a".repeat(len)).collect();
    let table = Keywords::new(names.iter().chain(&names).map(|own| &**own).zip(0..));
    let text = "A".repeat(60);
    for len in 0..=41 {
        let expected = (len % 3 == 1).then_some(len as u16 / 3);
        assert_eq!(
            [0, 60 - len].map(|at| table.get_in(text.as_bytes(), at, at + len)),
            [expected; 2]
        );
    }
}
