//! Printing the intermediate form as Rust.

use proc_macro2::{Ident, Literal as Token, Punct, Spacing, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::{
    Emitter,
    names::{self, ident},
};
use crate::{
    lower::ir::*,
    schema::{AlgorithmId, Literal},
};

/// Prints the code of one function.
pub(super) struct Coder<'a> {
    emitter: &'a Emitter<'a>,
    /// The locals in scope, with their names.
    scope: Vec<(Local, Ident)>,
}

impl Emitter<'_> {
    pub(super) fn coder(&self) -> Coder<'_> {
        Coder { emitter: self, scope: Vec::new() }
    }
}

impl ToTokens for Repr {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let name = format_ident!("{self:?}");
        tokens.extend(quote!(rt::#name));
    }
}

/// The type as a signature names it.
fn declared(repr: Repr) -> TokenStream {
    if matches!(repr, Repr::Text | Repr::Agg | Repr::Dynamic) {
        quote!(#repr<'m>)
    } else {
        quote!(#repr)
    }
}

fn tuple(parts: Vec<TokenStream>) -> TokenStream {
    if parts.len() == 1 { quote!(#(#parts)*) } else { quote!((#(#parts),*)) }
}

/// Whether it is a literal that the runtime takes bare in a tuple or an array.
fn is_operand(node: &Node) -> bool {
    matches!(
        (&node.op, node.repr),
        (Op::Literal(Literal::Integer(_)), Repr::Int)
            | (Op::Literal(Literal::Real(_)), Repr::Real)
            | (Op::Literal(Literal::Text(_)), Repr::Text)
    )
}

/// Whether `name` occurs anywhere in the tokens.
pub(super) fn mentions(tokens: &TokenStream, name: &Ident) -> bool {
    tokens.clone().into_iter().any(|token| match token {
        proc_macro2::TokenTree::Ident(found) => found == *name,
        proc_macro2::TokenTree::Group(group) => mentions(&group.stream(), name),
        _ => false,
    })
}

/// The name for a binding, marked as unused if `body` does not mention it.
fn used(name: &Ident, body: &TokenStream) -> Ident {
    if mentions(body, name) { name.clone() } else { format_ident!("_{name}") }
}

impl Coder<'_> {
    /// A function of `this`: a rule, a derivation, a key or a bound.
    pub(super) fn formula(mut self, name: &Ident, this: Repr, node: &Node) -> TokenStream {
        let (body, result, this_type) = (self.bound(node), declared(node.repr), declared(this));
        let [cx, this] = ["cx", "this"].map(|name| used(&ident(name), &body));
        quote!(fn #name<'m>(#cx: &'m rt::Cx<'m>, #this: #this_type) -> #result { #body })
    }

    pub(super) fn function(
        mut self,
        name: &Ident,
        id: AlgorithmId,
        function: &Function,
    ) -> TokenStream {
        let names: Vec<Ident> = function
            .parameters
            .iter()
            .map(|&(variable, _)| self.bind(Local::Variable(variable)))
            .collect();
        let mut body = self.block(&function.body, true);
        let own = &self.emitter.names.algorithms[id.0];
        body = match (&function.guard, &names[..]) {
            (Guard::None, _) => body,
            (Guard::Constant, _) => quote!(cx.constant(ids::Function::#own, || { #body })),
            (guard @ (Guard::Remembered | Guard::Cached), [first, ..]) => {
                let method = ident(if let Guard::Cached = guard { "cached" } else { "recurse_on" });
                let last = &names[names.len() - 1];
                quote!(cx.#method(ids::Function::#own, [#first, #last], || { #body }))
            }
            _ => {
                let unset =
                    tuple(function.results.iter().map(|repr| quote!(#repr::UNSET)).collect());
                quote!(cx.deeper(#unset, || { #body }))
            }
        };
        let parameters = function.parameters.iter().zip(&names).map(|(&(variable, repr), name)| {
            let (mutable, name, ty) = (
                Step::assigns(&function.body, variable).then(|| quote!(mut)),
                used(name, &body),
                declared(repr),
            );
            quote!(#mutable #name: #ty)
        });
        let result = tuple(function.results.iter().map(|&repr| declared(repr)).collect());
        let (result, cx) =
            ((!function.results.is_empty()).then(|| quote!(-> #result)), used(&ident("cx"), &body));
        quote!(fn #name<'m>(#cx: &'m rt::Cx<'m>, #(#parameters),*) #result { #body })
    }

    /// A name for a value, after what it is read from.
    fn named_after(&self, value: &Node) -> String {
        let (schema, Op::Method { of, name, arguments, .. }) = (self.emitter.schema, &value.op)
        else {
            return match value.op {
                Op::Call(id, _) => self.emitter.names.algorithms[id.0].to_string(),
                Op::Local(local) => self.name(local).to_string(),
                _ => "value".into(),
            };
        };
        match (*name, arguments.last()) {
            ("used_in", _) => "users".into(),
            (_, Some(Argument::Attribute(id))) => names::variable(&schema[*id].name),
            (_, Some(Argument::Attributes(ids))) if !ids.is_empty() => {
                names::variable(&schema[ids[0]].name)
            }
            (_, Some(Argument::Name(name))) => names::variable(name),
            (
                _,
                Some(Argument::Loose(Node { op: Op::Literal(Literal::Integer(at @ 0..)), .. })),
            ) => {
                format!("{}_{at}", self.named_after(of).trim_end_matches('_'))
            }
            _ => format!("{}_member", self.named_after(of).trim_end_matches('_')),
        }
    }

    /// `let local = value;`
    fn declare(&mut self, local: Local, value: &Node, is_mutable: bool) -> TokenStream {
        let (tokens, mutable) = (self.node(value), is_mutable.then(|| quote!(mut)));
        let name = match local {
            Local::Repeated(_) => self.bind_as(local, self.named_after(value)),
            _ => self.bind(local),
        };
        quote!(let #mutable #name = #tokens;)
    }

    /// The inside of a block that has this value.
    fn bound(&mut self, node: &Node) -> TokenStream {
        let Op::With(local, parts) = &node.op else { return self.node(node) };
        let (declaration, body) = (self.declare(*local, &parts[0], false), self.bound(&parts[1]));
        self.scope.pop();
        quote!(#declaration #body)
    }

    fn bind(&mut self, local: Local) -> Ident {
        let name = match local {
            Local::Variable(variable) => names::variable(&self.emitter.schema[variable].name),
            Local::Fixed | Local::Repeated(_) => "fixed".into(),
            Local::Old(_) => "old".into(),
            Local::Selector => "selector".into(),
            Local::Output(at) => format!("output_{at}"),
        };
        self.bind_as(local, name)
    }

    fn bind_as(&mut self, local: Local, mut name: String) -> Ident {
        while self.scope.iter().any(|(other, taken)| *other != local && *taken == name) {
            name.push('_');
        }
        self.scope.push((local, ident(&name)));
        ident(&name)
    }

    fn name(&self, local: Local) -> &Ident {
        &self
            .scope
            .iter()
            .rfind(|(other, _)| *other == local)
            .expect("lowering binds each local before its use")
            .1
    }

    /// `is_tail` says that the block's value is the function's.
    fn block(&mut self, steps: &[Step], is_tail: bool) -> TokenStream {
        let outer = self.scope.len();
        let printed = (0..steps.len())
            .map(|at| self.step(&steps[at], &steps[at + 1..], is_tail && at + 1 == steps.len()))
            .collect();
        self.scope.truncate(outer);
        printed
    }

    fn step(&mut self, step: &Step, rest: &[Step], is_tail: bool) -> TokenStream {
        match step {
            Step::Let(local, value) => {
                let is_mutable =
                    matches!(*local, Local::Variable(variable) if Step::assigns(rest, variable));
                self.declare(*local, value, is_mutable)
            }
            Step::Outputs(count, call) => {
                let call = self.node(call);
                let outputs = tuple(
                    (0..*count)
                        .map(|at| self.bind(Local::Output(at)).into_token_stream())
                        .collect(),
                );
                if *count == 0 { quote!(#call;) } else { quote!(let #outputs = #call;) }
            }
            Step::Assign(variable, value) => {
                let (value, name) = (self.node(value), self.name(Local::Variable(*variable)));
                quote!(#name = #value;)
            }
            Step::If(condition, then, otherwise) => {
                let (condition, then, rest) = (
                    self.node(condition),
                    self.block(then, is_tail),
                    self.block(otherwise, is_tail),
                );
                match &otherwise[..] {
                    [] => quote!(if #condition { #then }),
                    [Step::If(..)] => quote!(if #condition { #then } else #rest),
                    _ => quote!(if #condition { #then } else { #rest }),
                }
            }
            Step::For(variable, values, body) => {
                let (values, name) = (self.node(values), self.bind(Local::Variable(*variable)));
                let body = self.block(body, false);
                let name = used(&name, &body);
                self.scope.pop();
                quote!(for #name in #values { #body })
            }
            Step::Loop(body) => {
                let body = self.block(body, false);
                quote!(while cx.running() { #body })
            }
            Step::Break => quote!(break;),
            Step::Continue => quote!(continue;),
            Step::Return(values) => {
                let value = (!values.is_empty())
                    .then(|| tuple(values.iter().map(|value| self.node(value)).collect()));
                if is_tail { quote!(#value) } else { quote!(return #value;) }
            }
        }
    }

    /// A literal as Rust writes it, where the runtime converts it with `Into`.
    fn bare(&self, node: &Node) -> Option<TokenStream> {
        let signed = |negative: bool, magnitude: Token| {
            if negative { quote!(-#magnitude) } else { quote!(#magnitude) }
        };
        Some(match &node.op {
            Op::Literal(Literal::Integer(value)) => {
                signed(*value < 0, Token::u64_unsuffixed(value.unsigned_abs()))
            }
            Op::Literal(Literal::Real(value)) => {
                signed(*value < 0.0, format!("{:?}", value.abs()).parse().ok()?)
            }
            Op::Literal(Literal::Text(text)) => quote!(#text),
            Op::Literal(Literal::Logical(value)) => {
                let name =
                    ident(value.map_or("Unknown", |value| if value { "True" } else { "False" }));
                quote!(rt::Logical::#name)
            }
            Op::Item(item) => Emitter::item(item),
            _ => return None,
        })
    }

    fn loose(&mut self, node: &Node) -> TokenStream {
        self.bare(node).unwrap_or_else(|| self.node(node))
    }

    /// An operand of something that binds as tightly as a method call.
    fn tight(&mut self, node: &Node) -> TokenStream {
        let tokens = self.node(node);
        if matches!(node.op, Op::Prefix(..) | Op::Infix(..) | Op::With(..)) {
            quote!((#tokens))
        } else {
            tokens
        }
    }

    fn node(&mut self, node: &Node) -> TokenStream {
        let repr = node.repr;
        match &node.op {
            Op::Literal(Literal::Unset) => quote!(#repr::UNSET),
            Op::Literal(Literal::Binary(bits)) => quote!(rt::Dynamic::binary(#bits)),
            &Op::Literal(Literal::Logical(value)) if repr == Repr::Truth => {
                let name =
                    ident(value.map_or("UNKNOWN", |value| if value { "TRUE" } else { "FALSE" }));
                quote!(#repr::#name)
            }
            &Op::Attribute(id) => self.emitter.attribute_id(id),
            Op::Literal(_) | Op::Item(_) => {
                let bare = self.bare(node);
                if repr == Repr::Logical { quote!(#bare) } else { quote!(#repr::from(#bare)) }
            }
            Op::Constant(name) => {
                let name = ident(name);
                quote!(#repr::#name)
            }
            Op::This => quote!(this),
            Op::Cx => quote!(cx),
            Op::Local(local) => self.name(*local).to_token_stream(),
            Op::Method { of, name, generic, arguments } => {
                let (of, name, generic) =
                    (self.tight(of), ident(name), generic.then(|| quote!(::<#repr>)));
                let arguments: Vec<_> =
                    arguments.iter().map(|argument| self.argument(argument)).collect();
                quote!(#of.#name #generic(#(#arguments),*))
            }
            Op::Prefix(symbol, operand) => {
                let (symbol, operand) = (Punct::new(*symbol, Spacing::Alone), self.tight(operand));
                quote!(#symbol #operand)
            }
            Op::Infix(symbol, operands) => {
                let [left, right] = [0, 1].map(|side| match operands[side].op {
                    Op::Infix(inner, _)
                        if !(side == 0 && inner == *symbol
                            || "*/".contains(inner) && "+-".contains(*symbol)) =>
                    {
                        self.tight(&operands[side])
                    }
                    Op::With(..) => self.tight(&operands[side]),
                    _ if side == 1 => self.loose(&operands[side]),
                    _ => self.node(&operands[side]),
                });
                let symbol = Punct::new(*symbol, Spacing::Alone);
                quote!(#left #symbol #right)
            }
            Op::With(..) => {
                let inside = self.bound(node);
                quote!({ #inside })
            }
            Op::Call(id, arguments) => {
                let name = &self.emitter.names.algorithms[id.0];
                let arguments: Vec<_> =
                    arguments.iter().map(|argument| self.node(argument)).collect();
                let module =
                    ident(if self.emitter.schema[*id].explains { "causes" } else { "functions" });
                quote!(#module::#name(cx, #(#arguments),*))
            }
        }
    }

    fn argument(&mut self, argument: &Argument) -> TokenStream {
        let emitter = self.emitter;
        let slice = |parts: Vec<TokenStream>| quote!(&[#(#parts),*]);
        match argument {
            Argument::Cx => quote!(cx),
            Argument::Value(node) => self.node(node),
            Argument::Loose(node) => self.loose(node),
            Argument::Lazy(node) => {
                let body = self.node(node);
                quote!(|| #body)
            }
            Argument::Closure(local, repr, node) => {
                let (name, body) = (self.bind(*local), self.node(node));
                let name = used(&name, &body);
                self.scope.pop();
                quote!(|#name: #repr| #body)
            }
            Argument::Tuple(nodes) => tuple(
                nodes
                    .iter()
                    .map(|node| if is_operand(node) { self.loose(node) } else { self.node(node) })
                    .collect(),
            ),
            Argument::Values(nodes) if nodes.iter().all(is_operand) => {
                let values: Vec<_> = nodes.iter().map(|node| self.loose(node)).collect();
                quote!([#(#values),*])
            }
            Argument::Values(nodes) => {
                let values: Vec<_> = nodes.iter().map(|node| self.node(node)).collect();
                quote!([#(#values),*])
            }
            Argument::Literals(nodes) => slice(nodes.iter().map(|node| self.loose(node)).collect()),
            Argument::Type(id) => emitter.type_id(*id),
            Argument::Types(ids) => slice(ids.iter().map(|&id| emitter.type_id(id)).collect()),
            Argument::Attribute(id) => emitter.attribute_id(*id),
            Argument::Attributes(ids) => {
                slice(ids.iter().map(|&id| emitter.attribute_id(id)).collect())
            }
            Argument::Name(name) => quote!(#name),
            Argument::Piece(name) => quote!(&#name),
        }
    }
}
