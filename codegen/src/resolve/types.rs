//! Resolving type expressions and TYPE declarations (ISO 10303-11, clause 8 and 9.1).

use std::sync::Arc;

use super::{Context, Resolver, legality::forbid};
use crate::{
    schema::*,
    syntax::{
        nesting::MAX_NESTING,
        tree::{self, TypeExpr, TypeForm},
    },
};

impl Resolver<'_> {
    /// Without a context, bounds that are not literals are left open; a later pass has one.
    pub(super) fn ty(
        &mut self,
        syntax: &TypeExpr,
        scope: usize,
        mut context: Option<&mut Context>,
    ) -> Ty {
        let mut width = |width: &Option<(Box<tree::Expr>, bool)>| {
            let (width, fixed) = width.as_ref()?;
            let bound = self.bound(width, context.as_deref_mut());
            if context.is_some() && matches!(bound, Bound::At(..=0)) {
                self.report.error(width.span, "a width must be positive");
            }
            Some((bound, *fixed))
        };
        match syntax {
            TypeExpr::Integer => Ty::Integer,
            TypeExpr::Real => Ty::Real,
            TypeExpr::Number => Ty::Number,
            TypeExpr::Boolean => Ty::Boolean,
            TypeExpr::Logical => Ty::Logical,
            TypeExpr::String(size) => Ty::String(width(size)),
            TypeExpr::Binary(size) => Ty::Binary(width(size)),
            TypeExpr::Generic(label) => Ty::Generic(label.as_ref().map(tree::Name::key)),
            TypeExpr::GenericEntity => Ty::GenericEntity,
            TypeExpr::Named(name) => self.named_type(scope, name).map_or(Ty::Unset, Ty::Named),
            &TypeExpr::Aggregate { kind, ref bounds, optional, unique, ref of } => {
                let [low, high] = match bounds.as_deref() {
                    Some(bounds) => {
                        bounds.each_ref().map(|bound| self.bound(bound, context.as_deref_mut()))
                    }
                    None if kind == AggregateKind::Array => [Bound::Open, Bound::Open],
                    None => [Bound::At(0), Bound::Open],
                };
                let is_array = kind == AggregateKind::Array;
                let problem = match (&low, &high) {
                    _ if context.is_none() => None,
                    (Bound::At(low), Bound::At(high)) if low > high => {
                        Some("the lower bound is above the upper bound")
                    }
                    (Bound::At(..0), _) if !is_array => Some("the lower bound is negative"),
                    (Bound::Open, _) => Some("the lower bound cannot be `?`"),
                    (_, Bound::Open) if is_array => {
                        Some("the upper bound of an ARRAY cannot be `?`")
                    }
                    _ => None,
                };
                if let (Some([first, last]), Some(problem)) = (bounds.as_deref(), problem) {
                    self.report.error(first.span.to(last.span), problem);
                }
                Ty::Aggregate(Arc::new(AggregateTy {
                    kind,
                    low,
                    high,
                    optional,
                    unique,
                    of: self.ty(of, scope, context),
                }))
            }
        }
    }

    fn bound(&mut self, syntax: &tree::Expr, context: Option<&mut Context>) -> Bound {
        let Some(context) = context else {
            return if let tree::ExprKind::Literal(Literal::Integer(value)) = syntax.kind {
                Bound::At(value)
            } else {
                Bound::Open
            };
        };
        let bound = self.expect(syntax, Sorts::NUMBER, "a bound", context);
        match bound.kind {
            Kind::Literal(Literal::Integer(value)) => Bound::At(value),
            Kind::Literal(Literal::Unset) => Bound::Open,
            _ => Bound::Computed(Arc::new(bound)),
        }
    }

    pub(super) fn type_forms(&mut self) {
        let mut extensions = Vec::new();
        for id in self.schema.type_ids() {
            let (scope, tree::Declaration::Type(syntax)) = self.declarations[id.0] else {
                continue;
            };
            self.schema[id].form = match &syntax.form {
                TypeForm::Defined(underlying) => Form::Defined(self.ty(underlying, scope, None)),
                TypeForm::Enumeration(choices) => {
                    let items =
                        self.distinct(choices).map(|item| item.text.to_ascii_uppercase()).collect();
                    Form::Enumeration { items, extensible: choices.extensible }
                }
                TypeForm::Select(choices) => {
                    let members =
                        self.distinct(choices).filter_map(|name| match choices.entities_only {
                            true if let Some(id) = self.named_type(scope, name)
                                && self.is_select_syntax(id) =>
                            {
                                Some(id)
                            }
                            true => self.named_entity(scope, name),
                            false => self.named_type(scope, name),
                        });
                    Form::Select { members: members.collect(), extensible: choices.extensible }
                }
            };
            if let TypeForm::Enumeration(choices) | TypeForm::Select(choices) = &syntax.form
                && choices.names.is_empty()
                && !choices.extensible
                && choices.based_on.is_none()
            {
                self.report
                    .error(self.schema[id].span, "a type with no choices must be EXTENSIBLE");
            }
            if matches!(&self.schema[id].form, Form::Select { members, .. } if members.contains(&id))
            {
                self.report.error(self.schema[id].span, "the SELECT is a member of itself");
            }
            if let TypeForm::Enumeration(choices) | TypeForm::Select(choices) = &syntax.form
                && let Some(name) = &choices.based_on
            {
                extensions.extend(self.named_type(scope, name).map(|base| (id, base, name)));
            }
        }
        extensions.iter().for_each(|&(id, base, _)| self.check_extension(id, base));
        self.extend(&extensions);
        for id in self.schema.type_ids() {
            self.cut_cycle(id);
            if let Form::Enumeration { items, .. } = &self.schema[id].form {
                items.iter().for_each(|item| {
                    self.enumerations_with.entry(item.clone()).or_default().push(id)
                });
            }
        }
    }

    /// Before an extension has its base's choices: it must not repeat one, nor add a type where only entities may be.
    fn check_extension(&mut self, id: TypeId, base: TypeId) {
        let (own, is_of_entities) = (
            &self.schema[id],
            matches!(
                self.declarations[base.0].1,
                tree::Declaration::Type(tree::Type {
                    form: TypeForm::Select(tree::Choices { entities_only: true, .. }),
                    ..
                })
            ),
        );
        let problem = match (&own.form, &self.schema[base].form) {
            (Form::Enumeration { items, .. }, Form::Enumeration { items: known, .. }) => items
                .iter()
                .find(|item| known.contains(item))
                .map(|item| ("8.4.1", format!("its base has the item `{item}` already"))),
            (Form::Select { members, .. }, _) if is_of_entities => (members.iter())
                .find(|&&member| !self.schema.is_entity(member) && !self.is_select_syntax(member))
                .map(|&member| {
                    (
                        "8.4.2",
                        format!(
                            "its base is GENERIC_ENTITY, but `{}` is no entity",
                            self.schema[member].name
                        ),
                    )
                }),
            _ => None,
        };
        problem
            .into_iter()
            .for_each(|(clause, message)| forbid(self.report, own.span, clause, message));
    }

    fn is_select_syntax(&self, id: TypeId) -> bool {
        matches!(
            self.declarations[id.0].1,
            tree::Declaration::Type(tree::Type { form: TypeForm::Select(_), .. })
        )
    }

    fn distinct<'c>(
        &mut self,
        choices: &'c tree::Choices,
    ) -> impl Iterator<Item = &'c tree::Name> + use<'c> {
        let mut seen = std::collections::HashSet::new();
        let (first, again): (Vec<_>, Vec<_>) =
            choices.names.iter().partition(|name| seen.insert(name.key()));
        again.iter().for_each(|name| {
            _ = self.report.warn(name.span, format!("`{}` is listed twice", name.text))
        });
        first.into_iter()
    }

    /// An extension has the choices of its bases, and a base has those of all its extensions (8.4.1, 8.4.2).
    fn extend(&mut self, extensions: &[(TypeId, TypeId, &tree::Name)]) {
        let base_of = |id: &TypeId| {
            extensions.iter().find(|extension| extension.0 == *id).map(|extension| extension.1)
        };
        let own = |id: TypeId| match &self.schema[id].form {
            Form::Enumeration { items, .. } => (items.clone(), Vec::new()),
            Form::Select { members, .. } => (Vec::new(), members.clone()),
            _ => Default::default(),
        };
        let mut gains = Vec::new();
        for &(id, base, name) in extensions {
            let bases: Vec<TypeId> =
                std::iter::successors(Some(base), base_of).take(extensions.len()).collect();
            match (&self.schema[id].form, &self.schema[base].form) {
                _ if bases.contains(&id) => {
                    _ = self.report.error(name.span, "the type is based on itself")
                }
                (Form::Enumeration { .. }, Form::Enumeration { extensible: true, .. })
                | (Form::Select { .. }, Form::Select { extensible: true, .. }) => {
                    gains.extend(
                        bases
                            .iter()
                            .flat_map(|&base| [(id, true, own(base)), (base, false, own(id))]),
                    );
                }
                _ => {
                    _ = self.report.error(
                        name.span,
                        format!("`{}` is not an EXTENSIBLE type of the same sort", name.text),
                    )
                }
            }
        }
        fn merge<T: PartialEq>(known: &mut Vec<T>, mut gained: Vec<T>, in_front: bool) {
            gained.retain(|choice| !known.contains(choice));
            let at = if in_front { 0 } else { known.len() };
            known.splice(at..at, gained);
        }
        for (id, in_front, (gained_items, gained_members)) in gains {
            match &mut self.schema[id].form {
                Form::Enumeration { items, .. } => merge(items, gained_items, in_front),
                Form::Select { members, .. } => merge(members, gained_members, in_front),
                _ => {}
            }
        }
    }

    /// A defined type must come down to something other than itself.
    fn cut_cycle(&mut self, id: TypeId) {
        let Form::Defined(start) = &self.schema[id].form else { return };
        let next = |ty: &&Ty| -> Option<Ty> {
            match ty {
                Ty::Aggregate(aggregate) => Some(aggregate.of.clone()),
                Ty::Named(inner) if let Form::Defined(ty) = &self.schema[*inner].form => {
                    Some(ty.clone())
                }
                _ => None,
            }
        };
        let chain: Vec<Ty> = std::iter::successors(Some(start.clone()), |ty| next(&ty))
            .take(2 * MAX_NESTING)
            .collect();
        let problem = match chain.iter().find(|ty| matches!(ty, Ty::Named(inner) if *inner == id)) {
            Some(_) => "is defined by itself",
            None if chain.len() == 2 * MAX_NESTING => {
                "is defined by a chain of types that is too long, or never ends"
            }
            None if matches!(start, Ty::Named(inner) if self.schema.is_entity(*inner)) => {
                "cannot be defined as an entity; use a SELECT"
            }
            None => return,
        };
        self.report.error(self.schema[id].span, format!("`{}` {problem}", self.schema[id].name));
        self.schema[id].form = Form::Defined(Ty::Unset);
    }
}
