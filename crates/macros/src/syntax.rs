//! Small readings of Rust syntax that the derives share.

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::{
    Data, DeriveInput, Error, Field, Fields, GenericArgument, Ident, PathArguments, Result, Type,
};

pub fn named_fields(input: &DeriveInput) -> Result<Vec<(&Ident, &Field)>> {
    if !input.generics.params.is_empty() {
        return Err(Error::new_spanned(
            &input.generics,
            "a row can't be generic",
        ));
    }
    match &input.data {
        Data::Struct(data) if matches!(data.fields, Fields::Named(_)) => Ok(data
            .fields
            .iter()
            .filter_map(|field| Some((field.ident.as_ref()?, field)))
            .collect()),
        _ => Err(Error::new_spanned(
            &input.ident,
            "this needs a struct with named fields",
        )),
    }
}

/// The constant of a field's column.
pub fn constant(field: &Ident) -> Ident {
    constant_named(&field.unraw().to_string(), field.span())
}

pub fn constant_named(field: &str, span: Span) -> Ident {
    Ident::new(&field.to_uppercase(), span)
}

/// The `T` of `Wrapper<T>`.
pub fn inside<'t>(wrapper: &str, outer: &'t Type) -> Option<&'t Type> {
    let Type::Path(path) = outer else { return None };
    let last = path
        .path
        .segments
        .last()
        .filter(|last| last.ident == wrapper)?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else {
        return None;
    };
    match arguments.args.first()? {
        GenericArgument::Type(inner) => Some(inner),
        _ => None,
    }
}
