//! Resolving entities: inheritance, attributes and their redeclarations (ISO 10303-11, 9.2 and 9.7).

use super::{Context, Resolver, faults::Piece};
use crate::{
    schema::*,
    syntax::{nesting::MAX_NESTING, tree},
};

impl<'a> Resolver<'a> {
    fn entities(&self) -> Vec<(TypeId, usize, &'a tree::Entity)> {
        let entity = |id: TypeId| match self.declarations[id.0] {
            (scope, tree::Declaration::Entity(entity)) => Some((id, scope, entity)),
            _ => None,
        };
        self.schema.type_ids().filter_map(entity).collect()
    }

    pub(super) fn inheritance(&mut self) {
        let entities = self.entities();
        for &(id, scope, syntax) in &entities {
            self.schema[id].is_abstract = syntax.is_abstract;
            for name in &syntax.supertypes {
                match self.named_entity(scope, name) {
                    Some(above) if self.schema[id].supertypes.contains(&above) => {
                        self.report.error(name.span, format!("`{}` is listed twice", name.text));
                    }
                    above => self.schema[id].supertypes.extend(above),
                }
            }
        }
        for &(id, ..) in &entities {
            self.lineage(id, &mut Vec::new());
            self.schema[id]
                .lineage
                .clone()
                .into_iter()
                .for_each(|above| self.schema[above].family.push(id));
        }
        for (id, scope, syntax) in entities {
            self.constrain(id, scope, syntax.subtypes.as_ref());
        }
        for (scope, constraint) in self.constraints.clone() {
            let Some(id) = self.named_entity(scope, &constraint.entity) else { continue };
            self.schema[id].is_abstract |= constraint.is_abstract;
            self.constrain(id, scope, constraint.subtypes.as_ref());
            let total: Vec<_> = constraint
                .total_over
                .iter()
                .filter_map(|name| self.subtype(id, scope, name))
                .collect();
            self.schema[id]
                .constraints
                .extend((!total.is_empty()).then_some(Subtypes::TotalOver(total)));
        }
    }

    /// `below` are the entities whose lineage waits for this one's.
    fn lineage(&mut self, id: TypeId, below: &mut Vec<TypeId>) {
        if !self.schema[id].lineage.is_empty() {
            return;
        }
        below.push(id);
        let mut lineage = Vec::new();
        for above in std::mem::take(&mut self.schema[id].supertypes) {
            let is_cyclic = below.contains(&above);
            if !is_cyclic && below.len() <= MAX_NESTING {
                self.lineage(above, below);
            }
            if is_cyclic || below.len().max(self.schema[above].lineage.len()) > MAX_NESTING {
                let problem = if is_cyclic {
                    "is its own supertype".into()
                } else {
                    format!("has more than the limit of {MAX_NESTING} supertypes")
                };
                self.report
                    .error(self.schema[id].span, format!("`{}` {problem}", self.schema[id].name));
                continue;
            }
            self.schema[id].supertypes.push(above);
            let new: Vec<TypeId> = self.schema[above]
                .lineage
                .iter()
                .copied()
                .filter(|entity| !lineage.contains(entity))
                .collect();
            lineage.extend(new);
        }
        lineage.extend(below.pop());
        self.schema[id].lineage = lineage;
    }

    fn constrain(&mut self, id: TypeId, scope: usize, syntax: Option<&tree::Subtypes>) {
        // A single entity constrains nothing.
        let constraint = syntax.and_then(|syntax| self.subtypes(id, scope, syntax));
        self.schema[id]
            .constraints
            .extend(constraint.filter(|constraint| !matches!(constraint, Subtypes::Entity(_))));
    }

    fn subtypes(&mut self, id: TypeId, scope: usize, syntax: &tree::Subtypes) -> Option<Subtypes> {
        let mut all = |parts: &[tree::Subtypes]| {
            parts.iter().filter_map(|part| self.subtypes(id, scope, part)).collect()
        };
        Some(match syntax {
            tree::Subtypes::OneOf(parts) => Subtypes::OneOf(all(parts)),
            tree::Subtypes::And(parts) => Subtypes::And(all(parts)),
            tree::Subtypes::AndOr(parts) => Subtypes::AndOr(all(parts)),
            tree::Subtypes::Entity(name) => Subtypes::Entity(self.subtype(id, scope, name)?),
        })
    }

    fn subtype(&mut self, of: TypeId, scope: usize, name: &tree::Name) -> Option<TypeId> {
        let id = self.named_entity(scope, name)?;
        if id == of || !self.schema.is_subtype(id, of) {
            self.report.error(
                name.span,
                format!("`{}` is not a subtype of `{}`", name.text, self.schema[of].name),
            );
        }
        Some(id)
    }

    /// Gives each attribute its name, type and first declaration; expressions come later.
    pub(super) fn attribute_forms(&mut self) {
        let mut entities = self.entities();
        for &(entity, scope, syntax) in &entities {
            for attribute in &syntax.attributes {
                let (id, name) = (
                    AttributeId(self.attributes.len()),
                    attribute.name.renamed.as_ref().unwrap_or(&attribute.name.name),
                );
                let role = match attribute.role {
                    tree::Role::Explicit { .. } => Role::Explicit,
                    tree::Role::Derived(_) => {
                        Role::Derived(Expr::literal(Literal::Unset, name.span))
                    }
                    tree::Role::Inverse { .. } => Role::Inverse(entity, id),
                };
                let (ty, optional) = (
                    self.ty(&attribute.ty, scope, None),
                    matches!(attribute.role, tree::Role::Explicit { optional: true }),
                );
                self.schema.attributes.push(Attribute {
                    name: name.text.clone(),
                    span: name.span,
                    entity,
                    ty,
                    optional,
                    role,
                    redeclares: None,
                    widens: false,
                });
                self.schema[entity].attributes.push(id);
                self.attributes.push(attribute);
                self.attributes_named.entry(name.key()).or_default().push(id);
            }
        }
        entities.sort_by_key(|&(id, ..)| self.schema[id].lineage.len());
        for (entity, scope, _) in entities {
            for id in self.schema[entity].attributes.clone() {
                self.redeclaration(id, scope);
            }
        }
    }

    fn redeclaration(&mut self, id: AttributeId, scope: usize) {
        let (schema, syntax) = (&self.schema, &self.attributes[id.0].name);
        let (entity, name, span) = (schema[id].entity, schema[id].name.clone(), schema[id].span);
        let namesake = schema
            .inherited(entity)
            .take_while(|&other| other != id)
            .find(|&other| schema[other].name.eq_ignore_ascii_case(&name));
        if syntax.entity.is_none() {
            match namesake.map(|other| schema[other].entity) {
                Some(owner) if owner == entity => {
                    _ = self.report.error(span, format!("the attribute `{name}` is declared twice"))
                }
                Some(owner) => {
                    let owner = &schema[owner].name;
                    let message = format!("`{name}` hides the attribute of that name in `{owner}`");
                    self.report
                        .warn(span, message)
                        .help(format!("to redeclare it, write `SELF\\{owner}.{name}`"));
                }
                None => {}
            }
            return;
        }
        let Some(above) = self.attribute_reference(entity, scope, syntax) else { return };
        let (new, old) = (&self.schema[id], &self.schema[above]);
        let problem = match (&new.role, &old.role) {
            _ if old.entity == entity => "only an inherited attribute can be redeclared".into(),
            (Role::Explicit, Role::Derived(_) | Role::Inverse(..))
            | (Role::Derived(_), Role::Inverse(..))
            | (Role::Inverse(..), Role::Explicit | Role::Derived(_)) => {
                "an attribute can only keep its sort, or go from explicit to derived".into()
            }
            _ if new.optional && !old.optional => {
                "a required attribute cannot become OPTIONAL".into()
            }
            _ if !self.schema.sorts(&new.ty).meets(self.schema.sorts(&old.ty))
                || matches!(
                    [&old.ty, &new.ty].map(|ty| self.schema.underlying(ty)),
                    [Ty::Integer, Ty::Real | Ty::Number] | [Ty::Boolean, Ty::Logical]
                ) =>
            {
                format!(
                    "{} is no specialization of {}",
                    self.schema.describe(&new.ty),
                    self.schema.describe(&old.ty)
                )
            }
            _ => {
                if syntax.renamed.is_none() {
                    self.schema[id].name = self.schema[above].name.clone();
                }
                return self.schema[id].redeclares = Some(self.schema.original(above));
            }
        };
        self.report.error(span, format!("`{name}` cannot be redeclared like this: {problem}"));
    }

    /// The attribute that `name` or `SELF\supertype.name` means in an entity.
    fn attribute_reference(
        &mut self,
        mut entity: TypeId,
        scope: usize,
        syntax: &tree::AttributeName,
    ) -> Option<AttributeId> {
        if let Some(name) = &syntax.entity {
            let above = self.named_entity(scope, name)?;
            if !self.schema.is_subtype(entity, above) {
                self.report.error(
                    name.span,
                    format!("`{}` is not a supertype of `{}`", name.text, self.schema[entity].name),
                );
                return None;
            }
            entity = above;
        }
        self.attribute_in(entity, &syntax.name)
    }

    pub(super) fn attribute_in(
        &mut self,
        entity: TypeId,
        name: &tree::Name,
    ) -> Option<AttributeId> {
        let found = self.schema.attribute_named(entity, &name.text);
        if found.is_none() && !self.has_broken_supertype(entity) {
            let report = self.report.error(
                name.span,
                format!("`{}` has no attribute `{}`", self.schema[entity].name, name.text),
            );
            report.suggest(
                &name.text,
                self.schema.inherited(entity).map(|id| &*self.schema[id].name),
            );
        }
        found
    }

    /// Whether attributes may be missing because a supertype has been reported as wrong.
    pub(super) fn has_broken_supertype(&self, entity: TypeId) -> bool {
        self.schema[entity].lineage.iter().any(|&id| {
            matches!(self.declarations[id.0].1, tree::Declaration::Entity(syntax) if syntax.supertypes.len() > self.schema[id].supertypes.len())
        })
    }

    pub(super) fn entity_body(
        &mut self,
        entity: TypeId,
        syntax: &tree::Entity,
        context: &mut Context,
    ) {
        for (id, attribute) in
            self.schema[entity].attributes.clone().into_iter().zip(&syntax.attributes)
        {
            let ty = self.ty(&attribute.ty, context.scope, Some(context));
            match &attribute.role {
                tree::Role::Explicit { .. } => {}
                tree::Role::Derived(value) => {
                    let value = self.attempt_piece(Piece::Derivation(id), |own| {
                        own.assignable(value, &ty, context)
                    });
                    self.schema[id].role = Role::Derived(value);
                }
                tree::Role::Inverse { entity, attribute } => {
                    if let Some(role) =
                        self.inverse(id, &ty, entity.as_ref(), attribute, context.scope)
                    {
                        self.schema[id].role = role;
                    }
                }
            }
            self.schema[id].ty = ty;
        }
        let mut labels = Vec::new();
        for rule in &syntax.unique {
            let attributes = rule
                .attributes
                .iter()
                .filter_map(|name| self.attribute_reference(entity, context.scope, name))
                .collect();
            let label = self.label(rule.label.as_ref(), &mut labels);
            self.schema[entity].unique.push(UniqueRule { label, attributes });
        }
    }

    fn inverse(
        &mut self,
        id: AttributeId,
        ty: &Ty,
        owner: Option<&tree::Name>,
        name: &tree::Name,
        scope: usize,
    ) -> Option<Role> {
        let member = match ty {
            Ty::Aggregate(aggregate)
                if matches!(aggregate.kind, AggregateKind::Set | AggregateKind::Bag) =>
            {
                &aggregate.of
            }
            _ => ty,
        };
        let entity = match *member {
            Ty::Named(entity) if self.schema.is_entity(entity) => entity,
            Ty::Unset => return None,
            _ => {
                self.report.error(
                    self.schema[id].span,
                    "an inverse attribute must be an entity, or a SET or BAG of one",
                );
                return None;
            }
        };
        let owner = if let Some(owner) = owner { self.named_entity(scope, owner)? } else { entity };
        let attribute = self.attribute_in(owner, name)?;
        let attribute = self.schema.original(attribute);
        if !matches!(self.schema[attribute].role, Role::Explicit) {
            self.report.error(name.span, format!("`{}` is not an explicit attribute", name.text));
        }
        if !self.schema.may_refer_to(&self.schema[attribute].ty, self.schema[id].entity) {
            let target = &self.schema[self.schema[id].entity].name;
            self.report.error(name.span, format!("`{}` can never refer to `{target}`", name.text));
        }
        Some(Role::Inverse(entity, attribute))
    }
}
