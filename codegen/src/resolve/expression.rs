//! Typing names, qualifiers and initializers (ISO 10303-11, 12.7 to 12.9).

use super::{Context, Resolver, scope::Symbol};
use crate::{
    schema::*,
    span::Span,
    syntax::tree::{self, ExprKind, Name},
};

impl Resolver<'_> {
    /// An expression that must be of one of these sorts; `what` says whose demand that is.
    pub(super) fn expect(
        &mut self,
        syntax: &tree::Expr,
        sorts: Sorts,
        what: &str,
        context: &mut Context,
    ) -> Expr {
        let expression = self.expression(syntax, context);
        self.check(&expression, sorts, what);
        expression
    }

    pub(super) fn check(&mut self, expression: &Expr, sorts: Sorts, what: &str) {
        if !self.schema.sorts(&expression.ty).meets(sorts) {
            let found = self.schema.describe(&expression.ty);
            self.report.error(expression.span, format!("{what} cannot be of type {found}"));
        }
    }

    /// An expression whose value goes where `ty` is declared.
    pub(super) fn assignable(
        &mut self,
        syntax: &tree::Expr,
        ty: &Ty,
        context: &mut Context,
    ) -> Expr {
        let expression = self.expression(syntax, context);
        let loses_fraction = matches!(self.schema.underlying(ty), Ty::Integer)
            && matches!(expression.kind, Kind::Literal(Literal::Real(value)) if value.fract() != 0.0);
        if loses_fraction || !self.schema.sorts(&expression.ty).meets(self.schema.sorts(ty)) {
            let [wanted, found] = [ty, &expression.ty].map(|ty| self.schema.describe(ty));
            self.report.error(
                expression.span,
                format!("expected a value of type {wanted}, found one of type {found}"),
            );
        }
        expression
    }

    pub(super) fn expression(&mut self, syntax: &tree::Expr, context: &mut Context) -> Expr {
        let span = syntax.span;
        self.typed(&syntax.kind, span, context)
            .map_or_else(|| Expr::literal(Literal::Unset, span), |typed| Expr { span, ..typed })
    }

    /// `None` once a mistake has been reported.
    fn typed(&mut self, syntax: &ExprKind, span: Span, context: &mut Context) -> Option<Expr> {
        let (kind, operands, ty) = match syntax {
            ExprKind::Literal(literal) => return Some(Expr::literal(literal.clone(), span)),
            ExprKind::Name(name) => return self.name(name, context),
            ExprKind::Call(name, arguments) => return self.call(name, arguments, context),
            ExprKind::Attribute(of, name) => return self.qualified(of, name, context),
            ExprKind::Binary(operator, operands) => {
                let [left, right] =
                    operands.each_ref().map(|operand| self.expression(operand, context));
                return Some(self.binary(*operator, left, right, span));
            }
            ExprKind::This => {
                let Some(this) = context.this else {
                    self.report
                        .error(span, "SELF has a meaning only in an entity or in a type's rules");
                    return None;
                };
                (Kind::This, Vec::new(), Ty::Named(this))
            }
            ExprKind::Group(of, name) => {
                let of =
                    self.expect(of, Sorts::ENTITY, "what a group qualifier applies to", context);
                let entity = self.named_entity(context.scope, name)?;
                (Kind::Group(entity), vec![of], Ty::Named(entity))
            }
            ExprKind::Index(of, indexes) => {
                let sorts = Sorts::TEXT
                    | Sorts::BINARY
                    | if indexes.len() == 1 { Sorts::AGGREGATE } else { Sorts::TEXT };
                let mut operands = vec![self.expect(of, sorts, "what is indexed", context)];
                operands.extend(
                    indexes
                        .iter()
                        .map(|index| self.expect(index, Sorts::NUMBER, "an index", context)),
                );
                let ty = match self.schema.underlying(&operands[0].ty) {
                    Ty::String(_) => Ty::TEXT,
                    Ty::Binary(_) => Ty::Binary(None),
                    other => self.member_type(other),
                };
                (Kind::Index, operands, ty)
            }
            ExprKind::Not(operand) => (
                Kind::Not,
                vec![self.expect(operand, Sorts::LOGICAL, "the operand of NOT", context)],
                Ty::Logical,
            ),
            ExprKind::Negate(operand) => {
                let operand = self.expect(operand, Sorts::NUMBER, "the operand of `-`", context);
                match operand.kind {
                    Kind::Literal(Literal::Integer(value)) => {
                        return Some(Expr::literal(Literal::Integer(-value), span));
                    }
                    Kind::Literal(Literal::Real(value)) => {
                        return Some(Expr::literal(Literal::Real(-value), span));
                    }
                    _ => (Kind::Negate, vec![operand.clone()], self.numeric(&[&operand])),
                }
            }
            ExprKind::Interval(operators, operands) => {
                let operands = operands.each_ref().map(|operand| self.expression(operand, context));
                self.comparable(operators[0], &operands[0], &operands[1], span);
                self.comparable(operators[1], &operands[1], &operands[2], span);
                (Kind::Interval(*operators), operands.into(), Ty::Logical)
            }
            ExprKind::Aggregate(elements) => {
                let elements: Vec<Expr> = elements
                    .iter()
                    .map(|(value, count)| self.element(value, count.as_ref(), context))
                    .collect();
                let of = elements
                    .iter()
                    .fold(Ty::Unset, |ty, element| self.schema.join(&ty, &element.ty));
                (Kind::Aggregate, elements, Ty::aggregate(AggregateKind::Any, of))
            }
            ExprKind::Query(name, operands) => {
                let source =
                    self.expect(&operands[0], Sorts::AGGREGATE, "the source of a QUERY", context);
                let (kind, of) = (self.kind_of(&source.ty), self.member_type(&source.ty));
                let variable = self.bind(name, of.clone(), context);
                let condition =
                    self.expect(&operands[1], Sorts::LOGICAL, "the condition of a QUERY", context);
                context.bindings.pop();
                (Kind::Query(variable), vec![source, condition], Ty::aggregate(kind, of))
            }
        };
        Some(Expr::new(kind, operands, ty, span))
    }

    fn element(
        &mut self,
        value: &tree::Expr,
        count: Option<&tree::Expr>,
        context: &mut Context,
    ) -> Expr {
        let value = self.expression(value, context);
        let Some(count) = count else { return value };
        let (ty, span) = (value.ty.clone(), value.span);
        Expr::new(
            Kind::Repeated,
            vec![value, self.expect(count, Sorts::NUMBER, "a repetition", context)],
            ty,
            span,
        )
    }

    pub(super) fn kind_of(&self, ty: &Ty) -> AggregateKind {
        self.schema.aggregate(ty).map_or(AggregateKind::Any, |aggregate| aggregate.kind)
    }

    pub(super) fn member_type(&self, ty: &Ty) -> Ty {
        match self.schema.underlying(ty) {
            Ty::Aggregate(aggregate) => aggregate.of.clone(),
            Ty::Unset => Ty::Unset,
            _ => Ty::ANY,
        }
    }

    pub(super) fn bind(&mut self, name: &Name, ty: Ty, context: &mut Context) -> VariableId {
        let id = VariableId(self.schema.variables.len());
        self.schema.variables.push(Variable {
            name: name.text.clone(),
            span: name.span,
            ty: ty.clone(),
        });
        context
            .bindings
            .push((name.key(), Expr::new(Kind::Variable(id), Vec::new(), ty, name.span)));
        id
    }

    /// A variable, an alias or an attribute of SELF.
    fn value_named(&self, name: &Name, context: &Context) -> Option<Expr> {
        let key = name.key();
        if let Some((_, bound)) = context.bindings.iter().rfind(|(other, _)| *other == key) {
            return Some(bound.clone());
        }
        let this = context.this?;
        let id = self.schema.attribute_named(this, &name.text)?;
        Some(self.attribute(
            Expr::new(Kind::This, Vec::new(), Ty::Named(this), name.span),
            &name.text,
            vec![id],
        ))
    }

    fn name(&mut self, name: &Name, context: &mut Context) -> Option<Expr> {
        if let Some(value) = self.value_named(name, context) {
            self.refuse_ambiguity(&value, name);
            return Some(value);
        }
        let (item, symbol) = (name.text.to_ascii_uppercase(), self.lookup(context.scope, name));
        let is_extent =
            |id| context.algorithm.is_some_and(|rule| self.schema[rule].entities.contains(&id));
        let ty = match (symbol, self.enumerations_with.get(&item).map(|all| &all[..])) {
            (Some(Symbol::Broken), _) => return None,
            (Some(Symbol::Algorithm(id)), items)
                if items.is_none() || self.algorithms[id.0].1.parameters.is_empty() =>
            {
                return self.call(name, &[], context);
            }
            (Some(Symbol::Type(id)), items)
                if self.schema.is_entity(id) && (items.is_none() || is_extent(id)) =>
            {
                if !is_extent(id) {
                    let message = format!(
                        "`{}` stands for all its instances, but is not listed after a rule's FOR",
                        name.text
                    );
                    self.report.warn(name.span, message);
                }
                return Some(Expr::new(
                    Kind::Extent(id),
                    Vec::new(),
                    Ty::aggregate(AggregateKind::Set, Ty::Named(id)),
                    name.span,
                ));
            }
            (_, Some(&[only])) => Ty::Named(only),
            (_, Some(_)) => Ty::Item,
            _ if matches!(&*item, "PI" | "CONST_E") => return self.call(name, &[], context),
            _ if context.this.is_some_and(|this| self.has_broken_supertype(this)) => return None,
            (Some(_), _) => {
                self.report.error(name.span, format!("`{}` is a type, not a value", name.text));
                return None;
            }
            (None, _) => {
                let variables = context
                    .bindings
                    .iter()
                    .filter_map(|(_, bound)| Some(self.schema[bound.root()?].name.clone()));
                let attributes = context
                    .this
                    .into_iter()
                    .flat_map(|this| self.schema.inherited(this))
                    .map(|id| self.schema[id].name.clone());
                let known = variables
                    .chain(attributes)
                    .chain(self.enumerations_with.keys().cloned())
                    .chain(self.visible(context.scope));
                self.unknown("name", name, known.collect());
                return None;
            }
        };
        Some(Expr::new(Kind::Item(item), Vec::new(), ty, name.span))
    }

    /// `of.name`: an attribute, or an enumeration's item.
    fn qualified(&mut self, of: &tree::Expr, name: &Name, context: &mut Context) -> Option<Expr> {
        if let ExprKind::Name(ty) = &of.kind
            && let Some(Symbol::Type(id)) = self.lookup(context.scope, ty)
            && self
                .value_named(ty, context)
                .is_none_or(|value| !self.schema.sorts(&value.ty).meets(Sorts::ENTITY))
            && let &Ty::Named(enumeration) = self.schema.underlying(&Ty::Named(id))
            && let Form::Enumeration { items, .. } = &self.schema[enumeration].form
        {
            let item = name.text.to_ascii_uppercase();
            if !items.contains(&item) {
                let report = self
                    .report
                    .error(name.span, format!("`{}` has no item `{}`", ty.text, name.text));
                report.suggest(&name.text, items.iter().map(String::as_str));
            }
            return Some(Expr::new(Kind::Item(item), Vec::new(), Ty::Named(id), name.span));
        }
        let of = self.expression(of, context);
        let candidates = self.candidates(&of, name)?;
        let value = self.attribute(of, &name.text, candidates);
        self.refuse_ambiguity(&value, name);
        Some(value)
    }

    /// Two supertypes may each bring an attribute of the same name (9.2.3.3).
    fn refuse_ambiguity(&mut self, value: &Expr, name: &Name) {
        let schema = &self.schema;
        let (Kind::Attribute(_, found), [Expr { ty: Ty::Named(entity), .. }]) =
            (&value.kind, &value.operands[..])
        else {
            return;
        };
        let (&[taken], Some(namesakes)) = (&found[..], self.attributes_named.get(&name.key()))
        else {
            return;
        };
        let has = |below: TypeId, id: AttributeId| schema.is_subtype(below, schema[id].entity);
        let is_rival = |&&id: &&AttributeId| {
            has(*entity, id)
                && schema.original(id) != taken
                && !has(schema[taken].entity, id)
                && !has(schema[id].entity, taken)
        };
        if let Some(&rival) = namesakes.iter().find(is_rival) {
            let [rival, taken] = [rival, taken].map(|id| &schema[schema[id].entity].name);
            let message = format!("`{}` is inherited from both `{rival}` and `{taken}`", name.text);
            self.report
                .error(name.span, message)
                .help(format!("say which, as in `SELF\\{taken}.{}`", name.text));
        }
    }

    fn attribute(&self, of: Expr, name: &str, mut candidates: Vec<AttributeId>) -> Expr {
        let (schema, span) = (&self.schema, of.span);
        let ty = candidates.iter().fold(Ty::Unset, |ty, &id| schema.join(&ty, &schema[id].ty));
        let spelled = candidates
            .iter()
            .map(|&id| &*schema[id].name)
            .find(|own| own.eq_ignore_ascii_case(name));
        let name = spelled.unwrap_or(name).to_owned();
        candidates.iter_mut().for_each(|id| *id = schema.original(*id));
        candidates.sort();
        candidates.dedup();
        Expr::new(Kind::Attribute(name, candidates), vec![of], ty, span)
    }

    /// The attributes that `name` may mean for a value of this type: its own, or else those of its
    /// subtypes, which only some of its instances have (12.7.3).
    fn candidates(&mut self, of: &Expr, name: &Name) -> Option<Vec<AttributeId>> {
        let schema = &self.schema;
        let everywhere = self.attributes_named.get(&name.key()).cloned().unwrap_or_default();
        let entities: Vec<TypeId> = match *schema.underlying(&of.ty) {
            Ty::Unset => return None,
            Ty::Named(id) => {
                schema.leaves(id).into_iter().filter(|&leaf| schema.is_entity(leaf)).collect()
            }
            Ty::Generic(_) | Ty::GenericEntity if !everywhere.is_empty() => {
                return Some(everywhere);
            }
            _ => Vec::new(),
        };
        let mut found = Vec::new();
        for &entity in &entities {
            let shares_a_subtype = |&id: &AttributeId| {
                schema[entity]
                    .family
                    .iter()
                    .any(|&below| schema.is_subtype(below, schema[id].entity))
            };
            match schema.attribute_named(entity, &name.text) {
                Some(own) => found.push(own),
                None => found.extend(everywhere.iter().copied().filter(shares_a_subtype)),
            }
        }
        if !found.is_empty() || entities.iter().any(|&entity| self.has_broken_supertype(entity)) {
            return Some(found).filter(|found| !found.is_empty());
        }
        let message = format!("`{}` has no attribute `{}`", schema.describe(&of.ty), name.text);
        // A complex instance may get the attribute from an entity that shares only a supertype.
        let is_related = |&id: &AttributeId| {
            entities.iter().any(|&entity| {
                schema[entity]
                    .lineage
                    .iter()
                    .any(|&above| schema.is_subtype(schema[id].entity, above))
            })
        };
        if everywhere.iter().any(is_related) {
            self.report
                .warn(name.span, message)
                .help("this is `?`, unless the instance is a complex one that has it");
            return Some(everywhere);
        }
        let known = entities
            .iter()
            .flat_map(|&entity| schema.inherited(entity))
            .map(|id| &*schema[id].name);
        self.report.error(name.span, message).suggest(&name.text, known);
        None
    }
}
