//! `ColumnType`: an enum by code, or a newtype.

use heck::ToShoutySnakeCase;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{
    Data, DataEnum, DeriveInput, Error, Expr, ExprLit, Fields, Ident, Lit, Result, UnOp, Variant,
};

#[derive(PartialEq)]
enum Code {
    Text(String),
    Number(i64),
}

pub fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let name = &input.ident;
    let (stored_as, to_cell, from_stored) = match &input.data {
        Data::Enum(data) => by_code(name, data)?,
        Data::Struct(data) if matches!(&data.fields, Fields::Unnamed(fields) if fields.unnamed.len() == 1) =>
        {
            let inner = data.fields.iter().map(|field| &field.ty);
            let to_cell = quote!(::sestina_data::ColumnType::to_cell(&self.0));
            (
                quote!(#(#inner)*),
                to_cell,
                quote!(::core::option::Option::Some(Self(stored))),
            )
        }
        _ => {
            return Err(Error::new_spanned(
                name,
                "this needs an enum or a newtype; store other data as `Json<…>`",
            ));
        }
    };
    Ok(quote! {
        #[automatically_derived]
        impl ::sestina_data::ColumnType for #name {
            type Plain = Self;
            const KIND: ::sestina_data::__private::Kind = <#stored_as as ::sestina_data::ColumnType>::KIND;
            const NULLABLE: bool = <#stored_as as ::sestina_data::ColumnType>::NULLABLE;

            fn to_cell(&self) -> ::sestina_data::__private::Cell {
                #to_cell
            }

            fn from_cell(cell: ::sestina_data::__private::Cell) -> ::core::option::Option<Self> {
                let stored = <#stored_as as ::sestina_data::ColumnType>::from_cell(cell)?;
                #from_stored
            }
        }

        // The `for` makes a bound that is not met leave the impl out, and not fail the build.
        impl ::sestina_data::Comparable for #name where for<'any> #stored_as: ::sestina_data::Comparable {}
        impl ::sestina_data::Text for #name where for<'any> #stored_as: ::sestina_data::Text {}
    })
}

fn by_code(name: &Ident, data: &DataEnum) -> Result<(TokenStream, TokenStream, TokenStream)> {
    let mut codes: Vec<Code> = Vec::new();
    for variant in &data.variants {
        let code = code(variant)?;
        if codes.contains(&code) {
            return Err(Error::new_spanned(
                &variant.ident,
                "another variant has this code",
            ));
        }
        if codes
            .first()
            .is_some_and(|first| std::mem::discriminant(first) != std::mem::discriminant(&code))
        {
            return Err(Error::new_spanned(
                &variant.ident,
                "give every variant a number, or none of them",
            ));
        }
        codes.push(code);
    }
    let (stored_as, kind, borrowed) = match codes.first() {
        Some(Code::Text(_)) => (
            quote!(::std::string::String),
            quote!(Text),
            quote!(stored.as_str()),
        ),
        Some(Code::Number(_)) => (quote!(i64), quote!(Integer), quote!(stored)),
        None => {
            return Err(Error::new_spanned(
                name,
                "an enum with no variants can't be stored",
            ));
        }
    };
    let variants: Vec<_> = data.variants.iter().map(|variant| &variant.ident).collect();
    let to_cell = quote!(::sestina_data::__private::Cell::#kind(match self { #(Self::#variants => #codes),* }.into()));
    let from_stored = quote! {
        match #borrowed {
            #(#codes => ::core::option::Option::Some(Self::#variants),)*
            _ => ::core::option::Option::None,
        }
    };
    Ok((stored_as, to_cell, from_stored))
}

fn code(variant: &Variant) -> Result<Code> {
    if !variant.fields.is_empty() {
        return Err(Error::new_spanned(
            &variant.fields,
            "a code holds no data; store this enum as `Json<…>`",
        ));
    }
    match (
        variant
            .attrs
            .iter()
            .find(|attribute| attribute.path().is_ident("code")),
        &variant.discriminant,
    ) {
        (Some(attribute), _) => literal(&attribute.parse_args()?),
        (None, Some((_, number))) => literal(number),
        (None, None) => Ok(Code::Text(variant.ident.to_string().to_shouty_snake_case())),
    }
}

fn literal(expression: &Expr) -> Result<Code> {
    match expression {
        Expr::Lit(ExprLit {
            lit: Lit::Str(text),
            ..
        }) => return Ok(Code::Text(text.value())),
        Expr::Lit(ExprLit {
            lit: Lit::Int(number),
            ..
        }) => return Ok(Code::Number(number.base10_parse()?)),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
            if let Code::Number(number) = literal(&unary.expr)? {
                return Ok(Code::Number(-number));
            }
        }
        _ => {}
    }
    Err(Error::new_spanned(
        expression,
        "a code is a string or an integer literal",
    ))
}

impl ToTokens for Code {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            Self::Text(text) => text.to_tokens(tokens),
            Self::Number(number) => number.to_tokens(tokens),
        }
    }
}
