//! The types that belong to one operation: its parameters, its bodies and its responses.

use proc_macro2::TokenStream;
use quote::quote;

use super::structs::{Member, constructor, definition};
use super::{Paths, docs, ident};
use crate::ir::{Carried, Method, Outcome};

pub(super) fn types(method: &Method, paths: &Paths<'_>) -> TokenStream {
    let handler = method.name.trim_start_matches("r#");
    let params = method.params.iter().map(|(name, fields)| {
        let members: Vec<_> = fields
            .iter()
            .map(|field| Member::of(field, paths))
            .collect();
        definition(
            &ident(name),
            &format!("The query, header and cookie parameters of `{handler}`."),
            &members,
            quote!(Clone, PartialEq),
            quote!(),
        )
    });
    let body = method.body.iter().filter_map(|body| {
        let name = ident(body.enum_name.as_ref()?);
        let about = docs(&format!("The body of `{handler}`, by its media type."));
        let derives = derives(body.media.iter().map(|media| &media.carried));
        let variants = body.media.iter().map(|media| {
            let about = docs(&format!("`{}`", media.media_type));
            let name = ident(&media.variant);
            let ty = paths.carried(&media.carried);
            quote!(#about #name(#ty))
        });
        Some(quote!(#about #[derive(Debug, #derives)] pub enum #name { #(#variants),* }))
    });
    let output = method.output.type_name.iter().map(|name| {
        output(
            name,
            &format!("What `{handler}` answers."),
            &method.output.outcomes,
            paths,
        )
    });
    quote!(#(#params)* #(#body)* #(#output)*)
}

fn output(name: &str, about: &str, outcomes: &[Outcome], paths: &Paths<'_>) -> TokenStream {
    let name = ident(name);
    let derives = derives(
        outcomes
            .iter()
            .filter_map(|outcome| Some(&outcome.body.as_ref()?.1)),
    );
    if let [only] = outcomes {
        let members = members(only, paths);
        let definition = definition(&name, about, &members, derives, quote!());
        let constructor = constructor(&name, &members);
        return quote!(#definition #constructor);
    }
    let variants = outcomes.iter().map(|outcome| {
        let about = docs(&outcome.docs);
        let variant = ident(&outcome.variant);
        let members = members(outcome, paths);
        let fields = members.iter().map(
            |Member {
                 name,
                 ty,
                 attributes,
                 ..
             }| quote!(#attributes #name: #ty),
        );
        let types = members.iter().map(|member| &member.ty);
        match outcome.body {
            _ if outcome.has_fields() => quote!(#about #variant { #(#fields),* }),
            Some(_) => quote!(#about #variant(#(#types)*)),
            None => quote!(#about #variant),
        }
    });
    let about = docs(about);
    quote!(#about #[derive(Debug, #derives)] pub enum #name { #(#variants),* })
}

pub(super) fn members(outcome: &Outcome, paths: &Paths<'_>) -> Vec<Member> {
    let plain = |name, about, ty| Member {
        name: ident(name),
        ty,
        attributes: docs(about),
        initial: None,
        secret: false,
    };
    let status = outcome.takes_status.then(|| {
        plain(
            "status",
            "A status in the declared range.",
            quote!(sestina::StatusCode),
        )
    });
    let body = outcome
        .body
        .iter()
        .map(|(_, carried)| plain("body", "The body.", paths.carried(carried)));
    let headers = outcome.headers.iter().map(|header| Member {
        initial: header.ty.nullable.then(|| quote!(None)),
        ..Member::of(header, paths)
    });
    status.into_iter().chain(body).chain(headers).collect()
}

/// A stream can be neither cloned nor compared.
fn derives<'c>(mut carried: impl Iterator<Item = &'c Carried>) -> TokenStream {
    if carried.all(|carried| matches!(carried, Carried::Value(_) | Carried::Page(_))) {
        quote!(Clone, PartialEq)
    } else {
        quote!()
    }
}
