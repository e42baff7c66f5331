//! `#[queries(Entity)]`: a trait whose methods are implemented from their names.

mod name;

use name::{Named, Term};
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{
    Error, FnArg, Ident, ItemTrait, Pat, Result, ReturnType, Signature, TraitItem, Type,
    parse_quote,
};

use crate::syntax::{constant_named, inside};

pub fn expand(entity: &Type, mut declared: ItemTrait) -> Result<TokenStream> {
    let mut methods = Vec::new();
    let mut bounds = Vec::new();
    for item in &mut declared.items {
        let TraitItem::Fn(method) = item else {
            continue;
        };
        if method.default.is_some() {
            continue;
        }
        let signature = &mut method.sig;
        let (Some(_), Some(_), ReturnType::Type(_, output)) = (
            &signature.asyncness,
            signature.receiver(),
            &signature.output,
        ) else {
            return Err(Error::new_spanned(
                signature,
                "a derived query is `async fn name(&self, …) -> Result<…>`",
            ));
        };
        let output = output.clone();
        let body = body(entity, signature, &output, &mut bounds)?;
        methods.push(quote!(#signature { #body }));
        // Callers need the future to be `Send`, which `async fn` in a trait does not say.
        signature.asyncness = None;
        signature.output =
            parse_quote!(-> impl ::core::future::Future<Output = #output> + ::core::marker::Send);
    }
    let name = &declared.ident;
    Ok(quote! {
        #declared

        impl<SestinaScope: 'static> #name for ::sestina_data::Repo<#entity, SestinaScope> where #(#bounds),* {
            #(#methods)*
        }
    })
}

fn body(
    entity: &Type,
    signature: &Signature,
    output: &Type,
    bounds: &mut Vec<TokenStream>,
) -> Result<TokenStream> {
    let method = signature.ident.to_string();
    let span = signature.ident.span();
    let mut arguments = arguments(signature)?;
    let names: Vec<String> = arguments
        .iter()
        .map(|name| syn::ext::IdentExt::unraw(*name).to_string())
        .collect();
    let named = name::parse(&method, &names).map_err(|message| Error::new(span, message))?;

    let finish = if matches!(named.action, "fetch" | "find") {
        let value = inside("Result", output).unwrap_or(output);
        let (item, fetch) = match (
            inside("Option", value),
            inside("Vec", value),
            inside("Page", value),
        ) {
            (Some(_), ..) if named.limit.is_some_and(|limit| limit != 1) => {
                return Err(Error::new_spanned(output, "several first rows are a Vec"));
            }
            (.., Some(_)) if named.limit.is_some() => {
                return Err(Error::new_spanned(
                    output,
                    "the first rows are an Option or a Vec, and not a Page",
                ));
            }
            (Some(item), ..) => (item, quote!(fetch_one())),
            (_, Some(item), _) => (item, quote!(fetch_all())),
            (.., Some(item)) => {
                let request = arguments.pop();
                (
                    item,
                    quote!(page(::core::borrow::Borrow::<::sestina_data::PageRequest>::borrow(&#request))),
                )
            }
            _ => {
                return Err(Error::new_spanned(
                    output,
                    "a fetch returns a Result of an Option, a Vec or a Page",
                ));
            }
        };
        bounds.push(quote!(#item: ::sestina_data::Projection<SestinaScope, Source = #entity>));
        let limit = named.limit.map(|limit| quote!(limit(#limit).));
        quote!(#limit select::<#item>().#fetch)
    } else if named.limit.is_some() {
        return Err(Error::new(span, "only a fetch can take the first rows"));
    } else if named.order.is_empty() {
        let action = Ident::new(named.action, span);
        quote!(#action())
    } else {
        return Err(Error::new(span, "only a fetch can have an order"));
    };
    check_arguments(&named, &arguments, &names, signature)?;

    let mut arguments = arguments.into_iter();
    let mut all = |terms: &Vec<Term<'_>>| {
        let filters = terms.iter().map(|term| {
            filter(
                entity,
                term,
                arguments.by_ref().take(term.arguments).collect(),
                signature,
            )
        });
        filters.reduce(|left, right| quote!(#left.and(#right)))
    };
    let filter = named
        .alternatives
        .iter()
        .filter_map(&mut all)
        .reduce(|left, right| quote!(#left.or(#right)))
        .unwrap_or_else(|| quote!(::sestina_data::Filter::absent()));
    let order = named.order.iter().map(|(column, is_descending)| {
        let column = constant_named(column, span);
        let direction = Ident::new(if *is_descending { "desc" } else { "asc" }, span);
        quote!(.order_by(<#entity>::#column.#direction()))
    });
    let found = quote!(self.filter(#filter)#(#order)*.#finish.await?);
    Ok(quote_spanned!(output.span()=> let found = #found; ::core::result::Result::Ok(found)))
}

fn arguments(signature: &Signature) -> Result<Vec<&Ident>> {
    let mut names = Vec::new();
    for input in &signature.inputs {
        match input {
            FnArg::Receiver(_) => {}
            FnArg::Typed(typed) => match &*typed.pat {
                Pat::Ident(named) => names.push(&named.ident),
                other => return Err(Error::new_spanned(other, "give this argument a name")),
            },
        }
    }
    Ok(names)
}

fn check_arguments(
    named: &Named<'_>,
    arguments: &[&Ident],
    names: &[String],
    signature: &Signature,
) -> Result<()> {
    let terms = named.alternatives.iter().flatten();
    let wanted: Vec<&str> = terms
        .flat_map(|term| std::iter::repeat_n(term.column, term.arguments))
        .collect();
    if wanted.len() != arguments.len() {
        let method = &signature.ident;
        let list = wanted.join(", ");
        let page = if arguments.len() < names.len() || names.is_empty() {
            " (and then, for a Page, a &PageRequest)"
        } else {
            ""
        };
        return Err(Error::new_spanned(
            &signature.inputs,
            format!("`{method}` takes these arguments: ({list}){page}"),
        ));
    }
    // Two arguments of one type would be swapped without a word.
    match arguments
        .iter()
        .zip(names)
        .zip(&wanted)
        .find(|((_, name), column)| name != *column && wanted.contains(&name.as_str()))
    {
        Some(((argument, name), column)) => Err(Error::new_spanned(
            argument,
            format!("`{name}` stands where the method's name asks for `{column}`"),
        )),
        None => Ok(()),
    }
}

fn filter(
    entity: &Type,
    term: &Term<'_>,
    arguments: Vec<&Ident>,
    signature: &Signature,
) -> TokenStream {
    let span = signature.ident.span();
    let column = constant_named(term.column, span);
    match term.method {
        "true" | "false" => {
            let value = term.method == "true";
            quote_spanned!(span=> <#entity>::#column.eq(#value))
        }
        "not_in" => {
            quote_spanned!(span=> ::core::ops::Not::not(<#entity>::#column.is_in(#(#arguments),*)))
        }
        method => {
            let method = Ident::new(method, span);
            quote_spanned!(span=> <#entity>::#column.#method(#(#arguments),*))
        }
    }
}
