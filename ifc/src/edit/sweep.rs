//! Working out all that goes with some instances, and taking it out of a model.
//!
//! The work spreads from those instances alone, so it costs in proportion to what goes.

use std::iter::Peekable;

use expressly_runtime::{
    AnyModel, Attribute, Error, ErrorKind, Handle, Instance, NewValue, Result, Value,
};
use foldhash::{HashMap, HashSet};

use super::attachment::{attached_to, is_essential};
use crate::vocabulary::{Words, label};

type Referrers<'m> = Peekable<Box<dyn Iterator<Item = Instance<'m>> + 'm>>;

pub(super) struct Sweep<'m> {
    words: &'static Words,
    doomed: HashSet<Instance<'m>>,
    /// What stays even if nothing uses it.
    pub(super) pinned: HashSet<Instance<'m>>,
    /// Doomed instances whose neighbours have not been looked at yet.
    pending: Vec<Instance<'m>>,
    /// What has lost a user, and may have no other.
    released: Vec<Instance<'m>>,
    /// For what was found to be in use: its referrers from that user on. None before it will do.
    users: HashMap<Instance<'m>, Referrers<'m>>,
    /// What each attribute of an instance that stays so far will lose.
    losses: HashMap<(Instance<'m>, Attribute), Vec<Handle>>,
    /// Those of them that have not been checked for having nothing left.
    unchecked: Vec<(Instance<'m>, Attribute)>,
    /// Referrers that refer through no attribute, each with its target.
    strangers: Vec<(Instance<'m>, Instance<'m>)>,
}

/// The edits that a [`Sweep`] has worked out.
pub(super) struct Plan {
    removed: HashSet<Handle>,
    cuts: Vec<(Handle, Attribute, Cut)>,
}

enum Cut {
    /// The members to take out of an aggregate.
    Members(Vec<Handle>),
    Value(NewValue),
}

impl<'m> Sweep<'m> {
    pub(super) fn new(model: &'m AnyModel) -> Self {
        let (doomed, pinned, pending, released, users, losses, unchecked, strangers) =
            Default::default();
        Self {
            words: Words::of(model.schema()),
            doomed,
            pinned,
            pending,
            released,
            users,
            losses,
            unchecked,
            strangers,
        }
    }

    pub(super) fn is_doomed(&self, instance: Instance<'m>) -> bool {
        self.doomed.contains(&instance)
    }

    pub(super) fn doomed(&self) -> impl Iterator<Item = Instance<'m>> {
        self.doomed.iter().copied()
    }

    /// It goes, whatever uses it. Returns whether that is news.
    pub(super) fn doom(&mut self, instance: Instance<'m>) -> bool {
        let is_new = self.doomed.insert(instance);
        self.pending.extend(is_new.then_some(instance));
        is_new
    }

    /// It goes if nothing uses it.
    pub(super) fn release(&mut self, instance: Instance<'m>) {
        self.released.push(instance);
    }

    /// Dooms all that follows from what is doomed and released so far.
    pub(super) fn run(&mut self) {
        loop {
            if let Some(gone) = self.pending.pop() {
                self.detach(gone);
            } else if let Some(next) = self.released.pop() {
                if !self.is_doomed(next) && self.may_go(next) && !self.is_used(next) {
                    self.doom(next);
                }
            } else if self.unchecked.is_empty() {
                return;
            } else {
                for (holder, attribute) in HashSet::from_iter(std::mem::take(&mut self.unchecked)) {
                    if is_essential(attribute)
                        && self.has_nothing_left(holder.get(attribute).unwrap_or(Value::Unset))
                    {
                        self.doom(holder);
                    }
                }
            }
        }
    }

    fn has_nothing_left(&self, value: Value<'m>) -> bool {
        value.instances().all(|member| self.is_doomed(member))
    }

    fn detach(&mut self, gone: Instance<'m>) {
        self.released.extend(gone.references());
        self.users.remove(&gone);
        if gone.referrers().all(|user| self.is_doomed(user)) {
            return;
        }
        let first = self.unchecked.len();
        for attribute in gone.roles() {
            for user in gone.used_in(attribute).filter(|user| !self.doomed.contains(user)) {
                self.losses.entry((user, attribute)).or_default().push(gone.handle());
                self.unchecked.push((user, attribute));
            }
        }
        let known: HashSet<Instance> =
            self.unchecked[first..].iter().map(|&(user, _)| user).collect();
        let strangers =
            gone.referrers().filter(|user| !known.contains(user) && !self.doomed.contains(user));
        self.strangers.extend(strangers.map(|user| (user, gone)));
    }

    /// Objects stand for themselves, but a type or a group is there for others. A context is a
    /// setting of the project.
    fn may_go(&self, instance: Instance<'m>) -> bool {
        let words = self.words;
        let stands = words.definition.has(instance)
            && !words.type_object.has(instance)
            && !words.group.has(instance);
        !(stands
            || words.relationship.has(instance)
            || words.representation_context.has(instance)
            || self.pinned.contains(&instance))
    }

    fn is_used(&mut self, target: Instance<'m>) -> bool {
        let (doomed, words) = (&self.doomed, self.words);
        let is_shown = |style: Instance<'m>| {
            style.referrers().any(|own| !doomed.contains(&own) && !words.layer.has(own))
        };
        let is_no_user = |&user: &Instance<'m>| {
            // In IFC2x3, an annotation is a styled item that a representation has.
            doomed.contains(&user)
                || (attached_to(target).any(|own| own == user)
                    && !(words.styled_item.has(user) && is_shown(user)))
        };
        if !self.users.contains_key(&target)
            && target.referrers().all(|user| doomed.contains(&user))
        {
            return false;
        }
        let users = self.users.entry(target).or_insert_with(|| {
            (Box::new(target.referrers()) as Box<dyn Iterator<Item = _>>).peekable()
        });
        while users.next_if(is_no_user).is_some() {}
        users.peek().is_some()
    }

    /// It is an error if something that stays refers to what goes in a way that cannot be edited.
    pub(super) fn plan(mut self) -> Result<Plan> {
        self.run();
        if let Some(&(user, gone)) = self.strangers.iter().find(|(user, _)| !self.is_doomed(*user))
        {
            let message = format!(
                "{} cannot go, because {} refers to it, and does not fit the schema",
                label(gone),
                label(user)
            );
            return Err(Error::new(ErrorKind::InUse, message));
        }
        let mut cuts = Vec::new();
        for ((holder, attribute), members) in std::mem::take(&mut self.losses) {
            if !self.is_doomed(holder) {
                let cut = match holder.get(attribute)? {
                    Value::Aggregate(all)
                        if !matches!(all.clone().next(), Some(Value::Aggregate(_))) =>
                    {
                        Cut::Members(members)
                    }
                    value => Cut::Value(self.without_doomed(value).into()),
                };
                cuts.push((holder.handle(), attribute, cut));
            }
        }
        Ok(Plan { removed: self.doomed.iter().map(|own| own.handle()).collect(), cuts })
    }

    fn without_doomed(&self, value: Value<'m>) -> Option<NewValue> {
        match value {
            Value::Instance(own) if self.is_doomed(own) => None,
            Value::Typed(ty, inner) => {
                Some(NewValue::Typed(ty.name().into(), Box::new(self.without_doomed(*inner)?)))
            }
            Value::Aggregate(members) => {
                let kept: Vec<NewValue> =
                    members.filter_map(|member| self.without_doomed(member)).collect();
                (!kept.is_empty()).then(|| kept.into())
            }
            other => Some(other.into()),
        }
    }
}

impl Plan {
    /// Without the edits of these instances, which have been seen to.
    pub(super) fn except(mut self, holders: &HashSet<Handle>) -> Self {
        self.cuts.retain(|(holder, ..)| !holders.contains(holder));
        self
    }

    pub(super) fn apply(self, model: &mut AnyModel) -> Result<()> {
        let stays = |member: Value<'_>| {
            member.as_instance().is_none_or(|own| !self.removed.contains(&own.handle()))
        };
        for (holder, attribute, cut) in &self.cuts {
            match cut {
                Cut::Value(value) => model.set_value(*holder, *attribute, value.clone())?,
                Cut::Members(members) => {
                    // Pulling a few costs less than a pass over a long list, but takes only what is of the right type.
                    let mut pull = |&member: &Handle| loop {
                        match model.pull_value(*holder, *attribute, member) {
                            Ok(true) => {}
                            outcome => break outcome.is_ok(),
                        }
                    };
                    if members.len() > 8 || !members.iter().all(&mut pull) {
                        model.retain_values(*holder, *attribute, stays)?;
                    }
                }
            }
        }
        model.remove_all(self.removed.iter().copied())
    }
}

/// Removes those of these instances that nothing uses any longer, with what only they used.
pub(super) fn tidy(model: &mut AnyModel, released: impl IntoIterator<Item = Handle>) -> Result<()> {
    let mut sweep = Sweep::new(model);
    released
        .into_iter()
        .filter_map(|handle| model.instance(handle).ok())
        .for_each(|own| sweep.release(own));
    sweep.plan()?.apply(model)
}
