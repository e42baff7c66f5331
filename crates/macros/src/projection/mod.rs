//! `Projection`: some columns of an entity, and data from related tables.

mod relation;

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use relation::Relation;
use syn::spanned::Spanned;
use syn::{Attribute, DeriveInput, Error, Expr, Field, Result, Type};

use crate::syntax::{constant, named_fields};

const RELATIONS: [&str; 7] = ["one", "many", "count", "sum", "min", "max", "average"];

/// What fills a field.
enum Filling<'f> {
    /// With no expression, the column of the field's name.
    Column(Option<Box<Expr>>),
    Whole,
    Nothing,
    Relation(&'f Attribute),
}

pub fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let name = &input.ident;
    let source = source(input)?;
    let mut columns = Vec::new();
    let mut bounds = Vec::new();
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
                let relation: Relation = attribute.parse_args()?;
                let loaded = format_ident!("loaded_{index}");
                let load = relation.load(attribute, &source, rust, index, &mut bounds)?;
                loads.push(quote!(let mut #loaded: ::std::vec::IntoIter<#rust> = #load.await?.into_iter();));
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

    Ok(quote! {
        #[automatically_derived]
        impl<SestinaScope: 'static> ::sestina_data::Projection<SestinaScope> for #name where #(#bounds),* {
            type Source = #source;

            fn fields() -> ::std::vec::Vec<::sestina_data::__private::Field> {
                [::std::vec![#(#columns.field()),*], #whole].concat()
            }

            async fn build(
                rows: &::sestina_data::__private::Rows,
                loader: &::sestina_data::__private::Loader<SestinaScope>,
            ) -> ::sestina_data::Result<::std::vec::Vec<Self>> {
                #(#loads)*
                rows.iter().map(|row| ::core::result::Result::Ok(Self { #(#values),* })).collect()
            }
        }
    })
}

/// The entity in `#[projection(from = …)]`.
fn source(input: &DeriveInput) -> Result<Type> {
    let mut source = None;
    for attribute in settings(&input.attrs) {
        attribute.parse_nested_meta(|meta| {
            if !meta.path.is_ident("from") {
                return Err(meta.error("expected `from = …`"));
            }
            source = Some(meta.value()?.parse()?);
            Ok(())
        })?;
    }
    source
        .ok_or_else(|| Error::new_spanned(&input.ident, "name the entity: #[projection(from = …)]"))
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
