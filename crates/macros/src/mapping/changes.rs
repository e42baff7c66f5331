//! `changes!`: sets a column for each field of a request.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Error, Ident, Result};

use super::call::{Call, at};
use super::convert::fitted;
use super::members::Members;
use crate::syntax::constant;

/// `known` has the members of each source.
pub fn expand(call: &Call, known: &[Members]) -> Result<TokenStream> {
    if let Some(source) = call.sources.iter().find(|source| source.ty.is_none()) {
        return Err(Error::new(
            source.span,
            "name its type, as in `..body as PatchBrandRequest`",
        ));
    }

    let mut steps = Vec::new();
    for (name, value) in &call.overrides {
        steps.push(step(call, name, &value.to_token_stream(), call.replaces));
    }
    for (source, members) in call.sources.iter().zip(known) {
        for member in members.all.iter().filter(|member| !member.is_read_only) {
            let name = &member.name;
            if call.overrides(name) && !call.accounts_for(source, name) {
                return Err(source.unused(name));
            }
            if !call.overrides(name) && !call.excepted.contains(name) {
                let is_always_set = call.replaces || member.is_always_given;
                steps.push(step(
                    call,
                    &at(name, source.span),
                    &source.field(name),
                    is_always_set,
                ));
            }
        }
    }

    let bindings = call.sources.iter().map(|source| &source.binding);
    let target = &call.target;
    Ok(quote!({
        #(#bindings)*
        ::sestina_data::Changes::<#target>::new() #(#steps)*
    }))
}

fn step(call: &Call, field: &Ident, value: &TokenStream, is_always_set: bool) -> TokenStream {
    let target = &call.target;
    let constant = constant(field);
    let column = quote!(<#target>::#constant);
    if is_always_set {
        let slot = quote!(#column.value_type());
        let outcome = fitted(value, &slot, field, quote!(Whole), quote!(try_convert));
        quote!(.set_converted(#column, #outcome.map(::core::option::Option::Some)))
    } else {
        let slot = quote!(#column.change_type());
        let outcome = fitted(value, &slot, field, quote!(Partial), quote!(try_convert));
        quote!(.set_converted(#column, #outcome))
    }
}
