//! Typing calls: of functions, of entity constructors, and of the built-ins (ISO 10303-11, clause 15).

use std::collections::HashMap;

use super::{Context, Resolver, scope::Symbol};
use crate::{
    schema::*,
    syntax::tree::{self, Name},
};

impl Resolver<'_> {
    pub(super) fn call(
        &mut self,
        name: &Name,
        arguments: &[tree::Expr],
        context: &mut Context,
    ) -> Option<Expr> {
        let builtin =
            Builtin::ALL.iter().find(|builtin| builtin.name().eq_ignore_ascii_case(&name.text));
        let (kind, operands, ty) = match (self.lookup(context.scope, name), builtin) {
            (Some(Symbol::Algorithm(id)), _)
                if matches!(
                    self.schema[id].kind,
                    AlgorithmKind::Function | AlgorithmKind::Constant
                ) =>
            {
                let operands = self.arguments(id, name, arguments, context)?;
                (Kind::Call(id), operands.clone(), self.result(id, &operands))
            }
            (Some(Symbol::Type(id)), _) if self.schema.is_entity(id) => {
                let types: Vec<Ty> = self
                    .schema
                    .constructor(id)
                    .map(|attribute| self.schema[attribute].ty.clone())
                    .collect();
                (
                    Kind::Construct(id),
                    self.matched(name, arguments, &types, context)?,
                    Ty::Named(id),
                )
            }
            (_, Some(&builtin)) if !matches!(builtin, Builtin::Insert | Builtin::Remove) => {
                return self.builtin(builtin, name, arguments, context);
            }
            (symbol, _) => {
                match symbol {
                    Some(Symbol::Broken) => {}
                    None if builtin.is_none() => {
                        let builtins = Builtin::ALL.iter().map(|builtin| builtin.name().to_owned());
                        self.unknown(
                            "function",
                            name,
                            builtins.chain(self.visible(context.scope)).collect(),
                        );
                    }
                    _ => {
                        _ = self.report.error(
                            name.span,
                            format!("`{}` is not a function or an entity", name.text),
                        )
                    }
                }
                arguments.iter().for_each(|argument| _ = self.expression(argument, context));
                return None;
            }
        };
        Some(Expr::new(kind, operands, ty, name.span))
    }

    fn matched(
        &mut self,
        name: &Name,
        arguments: &[tree::Expr],
        types: &[Ty],
        context: &mut Context,
    ) -> Option<Vec<Expr>> {
        if arguments.len() != types.len() {
            let plural = if types.len() == 1 { "" } else { "s" };
            self.report.error(
                name.span,
                format!(
                    "`{}` takes {} argument{plural}, not {}",
                    name.text,
                    types.len(),
                    arguments.len()
                ),
            );
            return None;
        }
        Some(
            arguments
                .iter()
                .zip(types)
                .map(|(argument, ty)| self.assignable(argument, ty, context))
                .collect(),
        )
    }

    /// The arguments as written, then the enclosing algorithms' variables that the callee shares.
    pub(super) fn arguments(
        &mut self,
        id: AlgorithmId,
        name: &Name,
        arguments: &[tree::Expr],
        context: &mut Context,
    ) -> Option<Vec<Expr>> {
        let parameters = self.schema[id].parameters.clone();
        let (own, shared) = parameters.split_at(self.algorithms[id.0].1.parameters.len());
        let types: Vec<Ty> =
            own.iter().map(|&parameter| self.schema[parameter].ty.clone()).collect();
        let mut operands = self.matched(name, arguments, &types, context)?;
        operands.extend(shared.iter().map(|&shared| {
            Expr::new(Kind::Variable(shared), Vec::new(), self.schema[shared].ty.clone(), name.span)
        }));
        Some(operands)
    }

    /// The result's type, with each type label replaced by what the arguments give it (9.5.3.4).
    fn result(&self, id: AlgorithmId, arguments: &[Expr]) -> Ty {
        fn substitute(ty: &Ty, labels: &HashMap<&str, Ty>) -> Ty {
            match ty {
                Ty::Generic(Some(label)) => labels
                    .get(&**label)
                    .filter(|ty| !matches!(ty, Ty::Unset))
                    .cloned()
                    .unwrap_or(Ty::ANY),
                Ty::Aggregate(aggregate) => {
                    Ty::aggregate(aggregate.kind, substitute(&aggregate.of, labels))
                }
                _ => ty.clone(),
            }
        }
        let mut labels: HashMap<&str, Ty> = HashMap::new();
        for (&parameter, argument) in self.schema[id].parameters.iter().zip(arguments) {
            let (mut formal, mut actual) = (&self.schema[parameter].ty, argument.ty.clone());
            while let Ty::Aggregate(aggregate) = formal {
                (formal, actual) = (&aggregate.of, self.member_type(&actual));
            }
            if let Ty::Generic(Some(label)) = formal {
                let joined = self.schema.join(labels.get(&**label).unwrap_or(&Ty::Unset), &actual);
                labels.insert(label, joined);
            }
        }
        substitute(&self.schema[id].result, &labels)
    }

    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        name: &Name,
        arguments: &[tree::Expr],
        context: &mut Context,
    ) -> Option<Expr> {
        use Builtin::*;
        let (any, list) = (Ty::ANY, Ty::aggregate(AggregateKind::Any, Ty::ANY));
        let parameters = match builtin {
            Pi | ConstE => vec![],
            Abs | Acos | Asin | Atan | Cos | Exp | Log | Log2 | Log10 | Odd | Sin | Sqrt | Tan => {
                vec![Ty::Number; builtin.arity()]
            }
            Exists | Nvl | Rolesof | Typeof => vec![any; builtin.arity()],
            Hibound | Hiindex | Lobound | Loindex | Sizeof | ValueUnique => vec![list],
            Length | Value => vec![Ty::TEXT],
            Blength => vec![Ty::Binary(None)],
            Format => vec![Ty::Number, Ty::TEXT],
            Usedin => vec![any, Ty::TEXT],
            ValueIn => vec![list, any],
            Insert => vec![list, any, Ty::Integer],
            Remove => vec![list, Ty::Integer],
        };
        let operands = self.matched(name, arguments, &parameters, context)?;
        let ty = match builtin {
            Pi | ConstE | Acos | Asin | Atan | Cos | Exp | Log | Log2 | Log10 | Sin | Sqrt
            | Tan => Ty::Real,
            Blength | Hibound | Hiindex | Length | Lobound | Loindex | Sizeof => Ty::Integer,
            Exists | Odd | ValueIn | ValueUnique => Ty::Logical,
            Rolesof | Typeof => Ty::aggregate(AggregateKind::Set, Ty::TEXT),
            Abs => self.numeric(&[&operands[0]]),
            Format => Ty::TEXT,
            Value => Ty::Number,
            Nvl => self.schema.join(&operands[0].ty, &operands[1].ty),
            Insert | Remove => operands[0].ty.clone(),
            Usedin => {
                let role = operands[1].as_text().and_then(|role| self.schema.role(role));
                Ty::aggregate(
                    AggregateKind::Bag,
                    role.map_or(Ty::GenericEntity, |(entity, _)| Ty::Named(entity)),
                )
            }
        };
        Some(Expr::new(Kind::Builtin(builtin), operands, ty, name.span))
    }
}
