//! The tables of what each of several schemas can see.

use std::collections::HashSet;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::Emitter;
use crate::schema::*;

impl Emitter<'_> {
    /// Nothing where there is only one schema.
    pub(super) fn scopes(&self) -> Option<TokenStream> {
        let schema = self.schema;
        let needs = (schema.names.len() > 1).then(|| Needs::new(schema))?;
        let scope = |interface: &Interface| {
            let (name, visible) = (&interface.name, needs.visible(interface));
            let (own, renamed): (Vec<_>, Vec<_>) = interface
                .types
                .iter()
                .partition(|(name, id)| name.eq_ignore_ascii_case(&schema[*id].name));
            let explicit: HashSet<TypeId> = interface.types.iter().map(|each| each.1).collect();
            let implicit = visible.types.iter().filter(|id| !explicit.contains(id));
            let named = own.iter().map(|each| &each.1).chain(implicit).map(|&id| self.type_id(id));
            let (aliases, renamed): (Vec<_>, Vec<_>) =
                renamed.iter().map(|(alias, id)| (alias, self.type_id(*id))).unzip();
            let clauses = schema
                .algorithm_ids()
                .flat_map(|id| schema[id].rules.iter().map(move |_| id))
                .enumerate();
            let rules = clauses
                .filter(|(_, id)| visible.algorithms.contains(id))
                .map(|(at, _)| Literal::usize_unsuffixed(at));
            quote!(rt::scope(#name, &[#(#named as u16),*], &[#((#aliases, #renamed as u16)),*], &[#(#rules),*]))
        };
        let scopes = schema.interfaces.iter().map(scope);
        Some(quote!(.scopes(&[#(#scopes),*])))
    }
}
