//! Building schemas, types, entities and algorithms (ISO 10303-11, clauses 8, 9 and 11).

use super::{Builder, Pair, Rule, first, has, only, required, tree::*};

impl Builder<'_> {
    pub(super) fn schema(&mut self, pair: Pair<'_>) -> Schema {
        let name = self.declared_name(&pair);
        let mut schema =
            Schema { name, interfaces: Vec::new(), declarations: Vec::new(), broken: Vec::new() };
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::interface => schema.interfaces.push(self.interface(part)),
                Rule::broken => schema.broken.extend(self.broken(&part)),
                _ => self.declaration(part, &mut schema.declarations),
            }
        }
        schema
    }

    fn interface(&self, pair: Pair<'_>) -> Interface {
        let import = |import| {
            let mut names = self.names(import).into_iter();
            (names.next().unwrap_or_default(), names.next())
        };
        Interface {
            is_use: has(&pair, Rule::USE),
            schema: self.name(required(&pair, Rule::name)),
            imports: only(pair, Rule::import).map(import).collect(),
        }
    }

    /// Adds what `pair` declares, if it is a declaration.
    fn declaration(&mut self, pair: Pair<'_>, all: &mut Vec<Declaration>) {
        let declaration = match pair.as_rule() {
            Rule::entity => Declaration::Entity(self.entity(pair)),
            Rule::type_declaration => Declaration::Type(self.type_declaration(pair)),
            Rule::subtype_constraint => {
                Declaration::SubtypeConstraint(self.subtype_constraint(pair))
            }
            Rule::function => Declaration::Algorithm(self.algorithm(pair, AlgorithmKind::Function)),
            Rule::procedure => {
                Declaration::Algorithm(self.algorithm(pair, AlgorithmKind::Procedure))
            }
            Rule::global_rule => Declaration::Algorithm(self.algorithm(pair, AlgorithmKind::Rule)),
            Rule::constant => Declaration::Algorithm(self.algorithm(pair, AlgorithmKind::Constant)),
            Rule::constants => {
                return pair.into_inner().for_each(|constant| self.declaration(constant, all));
            }
            _ => return,
        };
        all.push(declaration);
    }

    fn type_declaration(&mut self, pair: Pair<'_>) -> Type {
        let form = match (first(&pair, Rule::enumeration), first(&pair, Rule::select)) {
            (Some(enumeration), _) => TypeForm::Enumeration(self.choices(enumeration)),
            (_, Some(select)) => TypeForm::Select(self.choices(select)),
            _ => TypeForm::Defined(self.type_of(&pair)),
        };
        Type { name: self.declared_name(&pair), form, rules: self.domain_rules(pair) }
    }

    fn choices(&self, pair: Pair<'_>) -> Choices {
        let extension = first(&pair, Rule::extension);
        Choices {
            extensible: has(&pair, Rule::EXTENSIBLE),
            entities_only: has(&pair, Rule::GENERIC_ENTITY),
            based_on: extension
                .as_ref()
                .map(|extension| self.name(required(extension, Rule::name))),
            names: self.listed(extension.as_ref().unwrap_or(&pair)),
        }
    }

    /// The names in the parentheses that `pair` may have.
    fn listed(&self, pair: &Pair<'_>) -> Vec<Name> {
        first(pair, Rule::names).map(|names| self.names(names)).unwrap_or_default()
    }

    /// The type expression that is part of `pair`.
    fn type_of(&mut self, pair: &Pair<'_>) -> TypeExpr {
        let ty =
            required(pair, Rule::type_expression).into_inner().next().expect("a type has one form");
        let Some(keyword) = ty.clone().into_inner().next() else {
            return TypeExpr::Named(self.name(ty));
        };
        let width = first(&ty, Rule::width).and_then(|width| self.expressions(width).pop());
        let width = width.map(|width| (Box::new(width), has(&ty, Rule::FIXED)));
        let kind = match keyword.as_rule() {
            Rule::INTEGER => return TypeExpr::Integer,
            Rule::REAL => return TypeExpr::Real,
            Rule::NUMBER => return TypeExpr::Number,
            Rule::BOOLEAN => return TypeExpr::Boolean,
            Rule::LOGICAL => return TypeExpr::Logical,
            Rule::STRING => return TypeExpr::String(width),
            Rule::BINARY => return TypeExpr::Binary(width),
            Rule::GENERIC => return TypeExpr::Generic(self.names(ty).pop()),
            Rule::GENERIC_ENTITY => return TypeExpr::GenericEntity,
            Rule::ARRAY => AggregateKind::Array,
            Rule::LIST => AggregateKind::List,
            Rule::BAG => AggregateKind::Bag,
            Rule::SET => AggregateKind::Set,
            _ => AggregateKind::Any,
        };
        TypeExpr::Aggregate {
            kind,
            bounds: first(&ty, Rule::bounds)
                .and_then(|bounds| self.expressions(bounds).try_into().ok()),
            optional: has(&ty, Rule::OPTIONAL),
            unique: has(&ty, Rule::UNIQUE),
            of: Box::new(self.type_of(&ty)),
        }
    }

    fn entity(&mut self, pair: Pair<'_>) -> Entity {
        let mut entity = Entity { name: self.declared_name(&pair), ..Entity::default() };
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::ABSTRACT => entity.is_abstract = true,
                Rule::subtypes => entity.subtypes = self.subtypes(part),
                Rule::names => entity.supertypes = self.names(part),
                Rule::domain_rule => entity.rules.push(self.domain_rule(part)),
                Rule::unique_rule => entity.unique.push(UniqueRule {
                    label: self.label(&part),
                    attributes: self.attribute_names(part),
                }),
                Rule::explicit | Rule::derived | Rule::inverse => {
                    let ty = self.type_of(&part);
                    for name in self.attribute_names(part.clone()) {
                        entity.attributes.push(Attribute {
                            name,
                            ty: ty.clone(),
                            role: self.role(&part),
                        });
                    }
                }
                _ => {}
            }
        }
        entity
    }

    fn role(&mut self, pair: &Pair<'_>) -> Role {
        match pair.as_rule() {
            Rule::explicit => Role::Explicit { optional: has(pair, Rule::OPTIONAL) },
            Rule::derived => Role::Derived(self.expression_of(pair)),
            _ => {
                let mut names = self.names(pair.clone());
                Role::Inverse { attribute: names.pop().unwrap_or_default(), entity: names.pop() }
            }
        }
    }

    fn attribute_names(&mut self, pair: Pair<'_>) -> Vec<AttributeName> {
        let name = |attribute| {
            let names = self.names(attribute);
            let mut names = names.into_iter().map(|name| self.new_name(name));
            match (names.next().unwrap_or_default(), names.next()) {
                (name, None) => AttributeName { entity: None, name, renamed: None },
                (entity, Some(name)) => {
                    AttributeName { entity: Some(entity), name, renamed: names.next() }
                }
            }
        };
        only(pair, Rule::attribute).map(name).collect()
    }

    /// `None` for a keyword or punctuation.
    fn subtypes(&self, pair: Pair<'_>) -> Option<Subtypes> {
        let combine = match pair.as_rule() {
            Rule::name => return Some(Subtypes::Entity(self.name(pair))),
            Rule::subtypes => Subtypes::AndOr,
            Rule::subtypes_factor => Subtypes::And,
            Rule::one_of => Subtypes::OneOf,
            _ => return None,
        };
        let mut parts: Vec<Subtypes> =
            pair.into_inner().filter_map(|part| self.subtypes(part)).collect();
        if parts.len() == 1 { parts.pop() } else { Some(combine(parts)) }
    }

    fn subtype_constraint(&self, pair: Pair<'_>) -> SubtypeConstraint {
        SubtypeConstraint {
            is_abstract: has(&pair, Rule::ABSTRACT),
            total_over: self.listed(&pair),
            subtypes: first(&pair, Rule::subtypes).and_then(|subtypes| self.subtypes(subtypes)),
            entity: self.names(pair).pop().unwrap_or_default(),
        }
    }

    fn label(&self, pair: &Pair<'_>) -> Option<Name> {
        self.names(first(pair, Rule::label)?).pop()
    }

    fn domain_rule(&mut self, pair: Pair<'_>) -> DomainRule {
        DomainRule { label: self.label(&pair), condition: self.expression_of(&pair) }
    }

    fn domain_rules(&mut self, pair: Pair<'_>) -> Vec<DomainRule> {
        only(pair, Rule::domain_rule).map(|rule| self.domain_rule(rule)).collect()
    }

    fn algorithm(&mut self, pair: Pair<'_>, kind: AlgorithmKind) -> Algorithm {
        let mut algorithm = Algorithm {
            name: self.declared_name(&pair),
            kind,
            parameters: Vec::new(),
            result: has(&pair, Rule::type_expression).then(|| self.type_of(&pair)),
            declarations: Vec::new(),
            locals: Vec::new(),
            body: Vec::new(),
            entities: self.listed(&pair),
            rules: self.domain_rules(pair.clone()),
        };
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::parameter => algorithm.parameters.extend(self.variables(part)),
                Rule::local => algorithm.locals.extend(self.variables(part)),
                Rule::block => algorithm.body = self.block(part),
                Rule::expression => {
                    algorithm.body =
                        vec![Statement::Return(self.span(&part), Some(self.expression(part)))]
                }
                _ => self.declaration(part, &mut algorithm.declarations),
            }
        }
        algorithm
    }

    fn variables(&mut self, pair: Pair<'_>) -> Vec<Variable> {
        let (ty, is_var) = (self.type_of(&pair), has(&pair, Rule::VAR));
        let initial = self.expressions(pair.clone()).pop();
        let variable = |name| Variable { name, ty: ty.clone(), is_var, initial: initial.clone() };
        self.names(pair).into_iter().map(|name| variable(self.new_name(name))).collect()
    }
}
