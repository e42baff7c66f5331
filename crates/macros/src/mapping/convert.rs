//! `convert!` and `try_convert!`: a struct literal with every field.

use heck::ToLowerCamelCase;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, Ident, Result};

use super::call::{Call, Source, at};
use super::members::Members;

/// `known` has the members of each source that has a type, and then the target's.
pub fn expand(call: &Call, known: &[Members], may_fail: bool) -> Result<TokenStream> {
    let target = &call.target;
    let Some((wanted, of_sources)) = known.split_last() else {
        return Err(Error::new_spanned(target, "this type has no fields"));
    };
    if call.replaces {
        return Err(Error::new_spanned(
            target,
            "only `changes!` takes `replace`",
        ));
    }
    if wanted.is_enum {
        return variants(call, wanted);
    }

    let typed = || {
        call.sources
            .iter()
            .filter(|source| source.ty.is_some())
            .zip(of_sources)
    };
    let mut untyped = call.sources.iter().filter(|source| source.ty.is_none());
    let rest = untyped.next();
    if let Some(second) = untyped.next() {
        let message =
            "all sources but one need their type, as in `..(order.address as Address, order)`";
        return Err(Error::new(second.span, message));
    }

    // They come first, so that they can borrow what the others then move.
    let mut fields: Vec<_> = call
        .overrides
        .iter()
        .map(|(name, value)| quote!(#name: #value))
        .collect();
    for name in wanted
        .all
        .iter()
        .map(|member| &member.name)
        .filter(|name| !call.overrides(name))
    {
        let has_it = |(_, members): &(_, &Members)| {
            members.get(name).is_some() && !call.excepted.contains(name)
        };
        let Some(source) = typed().find(has_it).map(|(source, _)| source).or(rest) else {
            let name = name.unraw();
            return Err(Error::new_spanned(
                target,
                format!("nothing fills the field `{name}`: add `{name}: …`"),
            ));
        };
        let value = converted(call, source, name, may_fail);
        let name = at(name, target.span());
        fields.push(quote!(#name: #value));
    }

    for (source, members) in typed() {
        for member in members.all.iter().filter(|member| !member.is_read_only) {
            let name = &member.name;
            let is_taken = wanted.get(name).is_some() && !call.overrides(name);
            if !is_taken && !call.accounts_for(source, name) {
                return Err(source.unused(name));
            }
        }
    }

    let bindings = call.sources.iter().map(|source| &source.binding);
    let literal = quote!(#target { #(#fields),* });
    let value = if may_fail {
        let label = exit();
        quote!(#label: { ::sestina::Result::<_>::Ok(#literal) })
    } else {
        literal
    };
    Ok(quote!({
        #(#bindings)*
        #[allow(clippy::redundant_field_names)]
        let converted = #value;
        converted
    }))
}

fn converted(call: &Call, source: &Source, name: &Ident, may_fail: bool) -> TokenStream {
    let target = &call.target;
    let value = source.field(name);
    let field = at(name, source.span);
    let slot = quote!(::sestina::__private::type_of_field(|target: &#target| &target.#field));
    if !may_fail {
        return fitted(&value, &slot, &field, quote!(Whole), quote!(convert));
    }

    let outcome = fitted(&value, &slot, &field, quote!(Whole), quote!(try_convert));
    let label = exit();
    let text = name.unraw().to_string().to_lower_camel_case();
    // A source with a type is a request, so its caller is at fault.
    let is_request = source.ty.is_some();
    quote! {
        match #outcome {
            ::core::option::Option::Some(value) => value,
            ::core::option::Option::None => break #label ::core::result::Result::Err(::sestina::__private::unfit(#text, #is_request)),
        }
    }
}

/// Converts a value to the type that `slot` stands for. The runtime's `mapping` explains the steps.
pub fn fitted(
    value: &TokenStream,
    slot: &TokenStream,
    field: &Ident,
    mode: TokenStream,
    method: TokenStream,
) -> TokenStream {
    // Named as the field, so that the compiler's error names that.
    let marker = Ident::new(&format!("field_{}", field.unraw()), field.span());
    let [given, wanted, leaves] =
        ["given", "wanted", "leaves"].map(|name| Ident::new(name, Span::mixed_site()));
    let method: TokenStream = method
        .into_iter()
        .map(|mut token| {
            token.set_span(field.span());
            token
        })
        .collect();
    quote_spanned! {field.span()=>
        {
            #[allow(unused_imports)]
            use ::sestina::__private::tiers::*;
            #[allow(non_camel_case_types)]
            enum #marker {}
            let #given = #value;
            let #given = (&&&(&#given).own_type()).shape().unwrap(#given);
            let #wanted = (&&&#slot).shape();
            let #leaves = (&&&&#given.leaves(&#wanted)).route();
            #given.#method::<#marker, ::sestina::__private::#mode, _, _, _, _>(#wanted, #leaves)
        }
    }
}

fn exit() -> syn::Lifetime {
    syn::Lifetime::new("'converted", Span::mixed_site())
}

fn variants(call: &Call, wanted: &Members) -> Result<TokenStream> {
    let target = &call.target;
    let (Some(source), [value]) = (&call.source_enum, call.sources.as_slice()) else {
        return Err(Error::new_spanned(
            target,
            "convert an enum with `mapping!(Source => Target)`",
        ));
    };
    let place = &value.place;
    let names = wanted
        .all
        .iter()
        .map(|member| at(&member.name, source.span()));
    let arms = names.map(|name| quote!(#source::#name => #target::#name));
    Ok(quote_spanned!(source.span()=> match #place { #(#arms),* }))
}
