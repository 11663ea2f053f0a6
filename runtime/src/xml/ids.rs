//! The ids of a document, and the instance numbers that they get.

use foldhash::HashMap;

use crate::{message::excerpt, token::scan};

/// An id is known by its position in the order of first mentions.
pub(super) struct Ids<'a> {
    /// What the first id has before its number. Most documents have no other form, such as `i12`.
    pub(super) prefix: Option<&'a str>,
    /// By that number: the position plus one, or zero.
    usual: Vec<u32>,
    others: HashMap<&'a str, u32>,
    all: Vec<Id>,
}

struct Id {
    /// The number that it spells, or [`NONE`].
    spelled: u64,
    /// Where it is first mentioned.
    offset: usize,
}

const NONE: u64 = u64::MAX;

impl<'a> Ids<'a> {
    pub(super) fn new(document_len: usize, prefix: Option<&'a str>) -> Self {
        Self {
            prefix,
            usual: vec![0; document_len / 8],
            others: HashMap::default(),
            all: Vec::new(),
        }
    }

    /// The position of an id; a new one for an instance that has none.
    pub(super) fn position(&mut self, name: Option<&'a str>, offset: usize) -> u32 {
        let next = self.all.len() as u32;
        let Some(name) = name.map(str::trim) else {
            self.all.push(Id { spelled: NONE, offset });
            return next;
        };
        let (prefix, digits) =
            name.split_at(name.bytes().take_while(|byte| !byte.is_ascii_digit()).count());
        let (end, number) = scan::unsigned(digits.as_bytes(), 0);
        let spelled =
            if end == digits.len() && (1..=18).contains(&end) { number } else { spelled(digits) };
        let is_usual = !digits.starts_with('0') && *self.prefix.get_or_insert(prefix) == prefix;
        if is_usual && spelled < self.usual.len() as u64 {
            return self.usual_position(Id { spelled, offset });
        }
        let position = *self.others.entry(name).or_insert(next);
        if position == next {
            self.all.push(Id { spelled, offset });
        }
        position
    }

    /// Takes in the ids of a later piece of the document, and returns the position that each has now.
    pub(super) fn merge(&mut self, later: Self) -> Vec<u32> {
        let names: HashMap<u32, &str> =
            later.others.into_iter().map(|(name, id)| (id, name)).collect();
        let position = |(id, at): (Id, u32)| match names.get(&at) {
            None if id.spelled != NONE => self.usual_position(id),
            name => self.position(name.copied(), id.offset),
        };
        later.all.into_iter().zip(0..).map(position).collect()
    }

    #[inline]
    fn usual_position(&mut self, id: Id) -> u32 {
        let slot = &mut self.usual[id.spelled as usize];
        if *slot == 0 {
            self.all.push(id);
            *slot = self.all.len() as u32;
        }
        *slot - 1
    }

    /// Each id keeps the number that it spells, unless an earlier one spells it too.
    pub(super) fn numbers(&self) -> Vec<u64> {
        let mut last =
            self.all.iter().map(|id| id.spelled).filter(|&own| own != NONE).max().unwrap_or(0);
        let mut contested: HashMap<u64, bool> =
            self.others.values().map(|&id| (self.all[id as usize].spelled, false)).collect();
        let number = |id: &Id| {
            let is_taken =
                contested.get_mut(&id.spelled).is_some_and(|own| std::mem::replace(own, true));
            if id.spelled != NONE && !is_taken {
                return id.spelled;
            }
            last += 1;
            last
        };
        self.all.iter().map(number).collect()
    }

    /// The finding on a dangling reference has only a number. For each such id that does not spell its own,
    /// this gives its first mention and a message.
    pub(super) fn obscure(
        &self,
        numbers: &[u64],
        given: impl Iterator<Item = u32>,
    ) -> Vec<(usize, String)> {
        let mut is_given = vec![false; numbers.len()];
        given.for_each(|id| is_given[id as usize] = true);
        let is_obscure = |&id: &usize| !is_given[id] && self.all[id].spelled != numbers[id];
        let others = self.others.iter().map(|(&name, &id)| (id as usize, name));
        let names: HashMap<usize, &str> = others.filter(|(id, _)| is_obscure(id)).collect();
        let describe = |id: usize| {
            let usual = || format!("{}{}", self.prefix.unwrap_or_default(), self.all[id].spelled);
            let name = excerpt(&names.get(&id).map_or_else(usual, |&name| name.into()));
            (
                self.all[id].offset,
                format!("no element has the id '{name}', which is read as #{}", numbers[id]),
            )
        };
        (0..numbers.len()).filter(is_obscure).map(describe).collect()
    }
}

#[cold]
fn spelled(digits: &str) -> u64 {
    digits.parse().ok().filter(|&number| number < 1 << 60).unwrap_or(NONE)
}
