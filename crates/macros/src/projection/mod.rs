//! `Projection`: some columns of an entity, and data from related tables.

mod relation;

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use relation::{Demands, Relation};
use syn::spanned::Spanned;
use syn::{
    Attribute, DeriveInput, Error, Expr, Field, Ident, Meta, Result, Token, Type, parenthesized,
};

use crate::syntax::{constant, named_fields};

const RELATIONS: [&str; 8] = [
    "one", "many", "exists", "count", "sum", "min", "max", "average",
];

/// What fills a field.
enum Filling<'f> {
    /// With no expression, the column of the field's name.
    Column(Option<Box<Expr>>),
    Whole,
    Nothing,
    Relation(&'f Attribute),
}

/// What stands on the struct.
struct Header {
    source: Type,
    /// `with(viewer: Option<Uuid>)`.
    bound: Option<(Ident, Type)>,
}

pub fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let header = header(input)?;
    // Without an impl, each use of the struct would be an error too, and hide the real one.
    let with_stand_in = |error: Error| {
        let error = error.into_compile_error();
        let unreachable = quote!(::core::unreachable!());
        let stand_in = implementation(
            &input.ident,
            &header.source,
            &[],
            &unreachable,
            &unreachable,
        );
        quote!(#error #[allow(unused_variables)] #stand_in)
    };
    Ok(projection(input, &header).unwrap_or_else(with_stand_in))
}

fn projection(input: &DeriveInput, Header { source, bound }: &Header) -> Result<TokenStream> {
    let name = &input.ident;
    let mut columns = Vec::new();
    let mut demands = Demands::default();
    let take_bound = bound.as_ref().map(|(variable, ty)| {
        demands
            .bounds
            .push(quote!(SestinaScope: ::sestina_data::__private::Gives<#ty>));
        quote!(#[allow(unused_variables)] let #variable = loader.bound::<#ty>()?;)
    });
    let mut loads = Vec::new();
    let mut values = Vec::new();
    let mut wholes = Vec::new();
    for (field_name, field) in named_fields(input)? {
        let rust = &field.ty;
        let index = columns.len();
        match filling(field)? {
            Filling::Whole => wholes.push(field_name),
            Filling::Nothing => {
                let default =
                    quote_spanned!(rust.span()=> <#rust as ::core::default::Default>::default());
                values.push(quote!(#field_name: #default));
            }
            Filling::Column(named) => {
                let constant = constant(field_name);
                let column = named.map_or(quote!(<#source>::#constant), |named| quote!(#named));
                let read = quote_spanned!(rust.span()=> ::sestina_data::__private::read_column::<#source, #rust, _>);
                values.push(quote!(#field_name: #read(row, #index, #column)?));
                columns.push(column);
            }
            Filling::Relation(attribute) => {
                if !matches!(attribute.meta, Meta::List(_)) {
                    let message = "name the columns, as in `#[many(Book::ID = Review::BOOK_ID)]`";
                    return Err(Error::new_spanned(attribute, message));
                }
                let relation: Relation = attribute.parse_args()?;
                let loaded = format_ident!("loaded_{index}");
                let load = relation.load(attribute, source, rust, index, &mut demands)?;
                let load = quote_spanned!(rust.span()=> { #take_bound #load }.await?.into_iter());
                loads.push(quote!(let mut #loaded: ::std::vec::IntoIter<#rust> = #load;));
                values.push(
                    quote!(#field_name: ::sestina_data::__private::next_loaded(&mut #loaded)?),
                );
                columns.extend(
                    relation
                        .parent_columns()
                        .iter()
                        .map(|column| quote!(#column)),
                );
            }
        }
    }

    // The whole entity's columns come after all the others.
    let others = columns.len();
    let whole =
        (!wholes.is_empty()).then(|| quote!(<#source as ::sestina_data::Record>::table().fields()));
    for field_name in wholes {
        values.push(quote!(#field_name: ::sestina_data::__private::RowReader::read_from::<#source>(row, #others)?));
    }
    if columns.is_empty() && whole.is_none() && !values.is_empty() {
        return Err(Error::new_spanned(
            name,
            "a projection can't ignore all of its fields",
        ));
    }

    let fields = quote!([::std::vec![#(#columns.field()),*], #whole].concat());
    let build = quote! {
        #(#loads)*
        rows.iter().map(|row| ::core::result::Result::Ok(Self { #(#values),* })).collect()
    };
    let implementation = implementation(name, source, &demands.bounds, &fields, &build);
    let checks = demands.checks;
    Ok(quote!(#(#checks)* #implementation))
}

fn implementation(
    name: &Ident,
    source: &Type,
    bounds: &[TokenStream],
    fields: &TokenStream,
    build: &TokenStream,
) -> TokenStream {
    quote! {
        #[automatically_derived]
        impl<SestinaScope: 'static> ::sestina_data::Projection<SestinaScope> for #name where #(#bounds),* {
            type Source = #source;

            fn fields() -> ::std::vec::Vec<::sestina_data::__private::Field> {
                #fields
            }

            async fn build(
                rows: &::sestina_data::__private::Rows,
                loader: &::sestina_data::__private::Loader<SestinaScope>,
            ) -> ::sestina_data::Result<::std::vec::Vec<Self>> {
                #build
            }
        }

        #[automatically_derived]
        #[diagnostic::do_not_recommend]
        impl ::sestina_data::__private::Nested<#source> for #name {}
    }
}

fn header(input: &DeriveInput) -> Result<Header> {
    let mut source = None;
    let mut bound = None;
    for attribute in settings(&input.attrs) {
        attribute.parse_nested_meta(|meta| {
            if meta.path.is_ident("from") {
                source = Some(meta.value()?.parse()?);
            } else if meta.path.is_ident("with") {
                let inner;
                parenthesized!(inner in meta.input);
                let variable = inner.parse()?;
                inner.parse::<Token![:]>()?;
                bound = Some((variable, inner.parse()?));
            } else {
                return Err(meta.error("expected `from = …` or `with(name: Type)`"));
            }
            Ok(())
        })?;
    }
    let message = "name the entity: #[projection(from = …)]";
    let source = source.ok_or_else(|| Error::new_spanned(&input.ident, message))?;
    Ok(Header { source, bound })
}

fn filling(field: &Field) -> Result<Filling<'_>> {
    let mut filling = Filling::Column(None);
    for attribute in settings(&field.attrs) {
        attribute.parse_nested_meta(|meta| {
            filling = match meta.path.get_ident().map(ToString::to_string).as_deref() {
                Some("column") => Filling::Column(Some(meta.value()?.parse()?)),
                Some("whole") => Filling::Whole,
                Some("ignore") => Filling::Nothing,
                _ => return Err(meta.error("expected `column = …`, `whole` or `ignore`")),
            };
            Ok(())
        })?;
    }

    let is_relation =
        |attribute: &&Attribute| RELATIONS.iter().any(|kind| attribute.path().is_ident(kind));
    match (field.attrs.iter().find(is_relation), filling) {
        (Some(attribute), Filling::Nothing) => Err(Error::new_spanned(
            attribute,
            "an ignored field has no relation",
        )),
        (Some(attribute), Filling::Column(_)) => Ok(Filling::Relation(attribute)),
        (_, filling) => Ok(filling),
    }
}

fn settings(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("projection"))
}
