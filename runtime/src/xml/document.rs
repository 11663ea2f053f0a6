//! The instances of an XML document as they are gathered, and their records.

use std::fmt::Write;

use foldhash::{HashMap, HashSet};

use super::members::Node;
use crate::{Schema, message::excerpt, schema::Scope, schema::shape::Shapes};

pub(super) struct Record {
    pub(super) id: u32,
    /// The entity, or the element's name if the schema has none such.
    pub(super) entity: Result<u16, String>,
    pub(super) values: Vec<Node>,
    pub(super) offset: usize,
}

#[derive(Default)]
pub(super) struct Document {
    /// By name: the id's position, and where it is first mentioned.
    ids: HashMap<String, (u32, usize)>,
    /// By id: the number that it spells, as `i12` does.
    spelled: Vec<Option<u64>>,
    pub(super) records: Vec<Record>,
    /// By id: its explicit attributes that an inverse attribute has given, each with the id referred to.
    pub(super) implied: HashMap<u32, Vec<(u16, u32)>>,
}

impl Document {
    /// The position of an id; a new one for an instance that has none.
    pub(super) fn id(&mut self, name: Option<&str>, offset: usize) -> u32 {
        let next = self.spelled.len() as u32;
        let id = name
            .map_or(next, |name| self.ids.entry(name.trim().into()).or_insert((next, offset)).0);
        if id == next {
            let digits = name.map(|name| {
                name.trim().trim_start_matches(|symbol: char| !symbol.is_ascii_digit())
            });
            self.spelled.push(
                digits.and_then(|digits| digits.parse().ok()).filter(|&number| number < 1 << 60),
            );
        }
        id
    }

    /// Each id keeps the number that it spells, unless an earlier one spells it too.
    fn numbers(&self) -> Vec<u64> {
        let (mut last, mut taken) =
            (self.spelled.iter().flatten().copied().max().unwrap_or(0), HashSet::default());
        let number = |spelled: &Option<u64>| {
            spelled.filter(|&number| taken.insert(number)).unwrap_or_else(|| {
                last += 1;
                last
            })
        };
        self.spelled.iter().map(number).collect()
    }

    /// Appends every record to `text`. Returns where each starts there and in the XML, and reports
    /// where two instances claim what only one can be, or none has an id.
    pub(super) fn write(
        mut self,
        schema: &'static Schema,
        shapes: &Shapes,
        text: &mut String,
        mut conflict: impl FnMut(usize, String),
    ) -> Vec<(usize, usize)> {
        let (numbers, mut starts) = (self.numbers(), Vec::new());
        // The finding on a dangling reference has only a number, which this id does not spell.
        let mut is_given = vec![false; numbers.len()];
        self.records.iter().for_each(|record| is_given[record.id as usize] = true);
        let is_obscure = |id: usize| !is_given[id] && self.spelled[id] != Some(numbers[id]);
        let mut obscure: Vec<_> =
            self.ids.iter().filter(|(_, (id, _))| is_obscure(*id as usize)).collect();
        obscure.sort_by_key(|&(_, &(id, _))| id);
        for (name, &(id, offset)) in obscure {
            conflict(
                offset,
                format!(
                    "no element has the id '{}', which is read as #{}",
                    excerpt(name),
                    numbers[id as usize]
                ),
            );
        }
        for Record { id, entity, mut values, offset } in self.records {
            let shape = entity.as_ref().ok().map(|&entity| shapes.get(Shapes::simple(entity)));
            let mut implied = self.implied.remove(&id).unwrap_or_default();
            implied.sort_by_key(|&(attribute, _)| attribute);
            for run in implied.chunk_by(|a, b| a.0 == b.0) {
                let at = shape.map_or(usize::MAX, |shape| shape.slot(run[0].0).into());
                let Some((value, field)) =
                    values.get_mut(at).zip(shape.and_then(|shape| shape.fields.get(at)))
                else {
                    continue;
                };
                if !merge(
                    value,
                    run.iter().map(|&(_, target)| target),
                    schema.aggregate_type(field.ty).is_some(),
                ) {
                    conflict(
                        offset,
                        format!(
                            "{} is one instance, but several have this one nested in them; the first counts",
                            field.name
                        ),
                    );
                }
            }
            starts.push((text.len(), offset));
            let name = entity
                .map_or_else(|name| name, |entity| Scope::new(schema, []).keyword(entity).into());
            _ = write!(text, "#{}={}", numbers[id as usize], name.to_ascii_uppercase());
            write_node(&Node::List(values), schema, &numbers, text);
            text.push_str(";\n");
        }
        starts
    }
}

/// Adds what inverse attributes say to a value. Returns false if they contradict it.
fn merge(value: &mut Node, mut targets: impl Iterator<Item = u32>, is_aggregate: bool) -> bool {
    if *value == Node::Unset {
        *value = if is_aggregate {
            Node::List(Vec::new())
        } else {
            targets.next().map_or(Node::Unset, Node::Reference)
        };
    }
    let Node::List(members) = &mut *value else {
        return match value {
            Node::Reference(own) => targets.all(|target| target == *own),
            _ => true,
        };
    };
    let mut known: HashSet<u32> = members
        .iter()
        .filter_map(|member| if let Node::Reference(id) = member { Some(*id) } else { None })
        .collect();
    members.extend(targets.filter(|&target| known.insert(target)).map(Node::Reference));
    true
}

fn write_node(node: &Node, schema: &'static Schema, numbers: &[u64], text: &mut String) {
    let (name, members) = match node {
        Node::Unset => return text.push('$'),
        Node::Token(token) => return text.push_str(token),
        Node::Reference(id) => {
            return write!(text, "#{}", numbers[*id as usize]).unwrap_or_default();
        }
        Node::List(members) => ("", &members[..]),
        Node::Typed(ty, inner) => {
            (Scope::new(schema, []).keyword(*ty), std::slice::from_ref(&**inner))
        }
    };
    text.extend([&name.to_ascii_uppercase(), "("]);
    for (at, member) in members.iter().enumerate() {
        text.extend((at > 0).then_some(','));
        write_node(member, schema, numbers, text);
    }
    text.push(')');
}
