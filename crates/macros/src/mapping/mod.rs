//! Conversions by field name.
//!
//! A macro can't see a type's fields. So each type that takes part has a macro of its own name,
//! which adds its members to a call and hands that to [`resume`]. A call goes round in this way
//! until it has the members of every type that it needs.

mod call;
mod changes;
mod convert;
mod members;

use call::{Call, Verb};
use members::Members;
pub use members::{declare, derive};
use proc_macro2::{Group, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::{Error, Expr, ExprClosure, Ident, Pat, Path, Result, Token};

pub fn start(verb: &str, call: TokenStream) -> Result<TokenStream> {
    let verb = Ident::new(verb, proc_macro2::Span::call_site());
    resume(quote!(#verb (#call)))
}

/// The input is `verb (call) [members] [members]…`.
pub fn resume(input: TokenStream) -> Result<TokenStream> {
    let parts = |input: ParseStream<'_>| {
        let verb: Verb = input.parse()?;
        let call: Group = input.parse()?;
        let mut known: Vec<Members> = Vec::new();
        while !input.is_empty() {
            known.push(input.parse()?);
        }
        Ok((verb, syn::parse2::<Call>(call.stream())?, known))
    };
    let (verb, call, known) = parts.parse2(input.clone())?;

    let mut wanted: Vec<&Path> = call
        .sources
        .iter()
        .filter_map(|source| source.ty.as_ref())
        .collect();
    if verb != Verb::Changes {
        wanted.push(&call.target);
    }
    if let Some(next) = wanted.get(known.len()) {
        return Ok(quote!(#next! { #input }));
    }
    match verb {
        Verb::Changes => changes::expand(&call, &known),
        Verb::Convert | Verb::TryConvert => {
            convert::expand(&call, &known, verb == Verb::TryConvert)
        }
    }
}

/// `Source => Target`, or `|row: Source| Target { …, ..row }`.
pub fn from_impl(input: TokenStream) -> Result<TokenStream> {
    let by_names = |input: ParseStream<'_>| {
        let source: Path = input.parse()?;
        input.parse::<Token![=>]>()?;
        let target: Path = input.parse()?;
        let name = Ident::new("source", syn::spanned::Spanned::span(&source));
        let call = quote!(#target { ..#name }, from(#source));
        Ok((quote!(#name), source.into_token_stream(), target, call))
    };
    let by_closure = |input: ParseStream<'_>| {
        let closure: ExprClosure = input.parse()?;
        let options: TokenStream = input.parse()?;
        let arguments: Vec<&Pat> = closure.inputs.iter().collect();
        let ([Pat::Type(argument)], Some(literal)) =
            (arguments.as_slice(), literal_in(&closure.body))
        else {
            return Err(Error::new_spanned(
                closure,
                "write `|row: Source| Target { field: …, ..row }`",
            ));
        };
        let pattern = argument.pat.to_token_stream();
        Ok((
            pattern,
            argument.ty.to_token_stream(),
            literal.path.clone(),
            quote!(#literal #options),
        ))
    };
    let (pattern, source, target, call) = match input.to_string().starts_with('|') {
        true => by_closure.parse2(input)?,
        false => by_names.parse2(input)?,
    };

    let value = start("convert", call)?;
    Ok(quote! {
        impl ::core::convert::From<#source> for #target {
            fn from(#pattern: #source) -> Self { #value }
        }
    })
}

/// rustfmt may put braces around a closure's body.
fn literal_in(body: &Expr) -> Option<&syn::ExprStruct> {
    match body {
        Expr::Struct(literal) => Some(literal),
        Expr::Block(block) => match block.block.stmts.as_slice() {
            [syn::Stmt::Expr(only, None)] => literal_in(only),
            _ => None,
        },
        _ => None,
    }
}
