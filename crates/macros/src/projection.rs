//! `Projection`: some columns of an entity, and data from related tables.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{Attribute, DeriveInput, Error, Expr, Ident, Path, Result, Token, Type};

use crate::syntax::{constant, inside, named_fields};

const RELATIONS: [&str; 7] = ["one", "many", "count", "sum", "min", "max", "average"];

/// `A::X = B::Y, …, filter = …, order_by = …, of = …`
#[derive(Default)]
struct Relation {
    joins: Vec<(Path, Path)>,
    refinements: Vec<(Ident, Expr)>,
    of: Option<Expr>,
}

pub fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let name = &input.ident;
    let source: Type = setting(&input.attrs, "from")?
        .ok_or_else(|| Error::new_spanned(name, "name the entity: #[projection(from = …)]"))?;
    let mut columns = Vec::new();
    let mut bounds = Vec::new();
    let mut loads = Vec::new();
    let mut values = Vec::new();
    let mut has_whole = false;
    let fields = named_fields(input)?;
    // The whole entity's columns come last, after one for each other field.
    let others = fields
        .iter()
        .filter(|(_, field)| !is_whole(&field.attrs))
        .count();
    for (field_name, field) in fields {
        let is_relation =
            |attribute: &&Attribute| RELATIONS.iter().any(|kind| attribute.path().is_ident(kind));
        let rust = &field.ty;
        let index = columns.len();
        if is_whole(&field.attrs) {
            has_whole = true;
            values.push(quote!(#field_name: ::sestina_data::__private::RowReader::read_from::<#source>(row, #others)?));
            continue;
        }
        let Some(attribute) = field.attrs.iter().find(is_relation) else {
            let constant = constant(field_name);
            let column = setting::<Path>(&field.attrs, "column")?
                .map_or(quote!(<#source>::#constant), |path| quote!(#path));
            let read = quote_spanned!(rust.span()=> ::sestina_data::__private::read_column::<#source, #rust, _>);
            values.push(quote!(#field_name: #read(row, #index, #column)?));
            columns.push(column);
            continue;
        };
        let relation: Relation = attribute.parse_args()?;
        let loaded = format_ident!("loaded_{index}");
        let load = relation.load(attribute, &source, rust, index, &mut bounds)?;
        loads
            .push(quote!(let mut #loaded: ::std::vec::IntoIter<#rust> = #load.await?.into_iter();));
        values.push(quote!(#field_name: ::sestina_data::__private::next_loaded(&mut #loaded)?));
        columns.extend(relation.joins.first().map(|(parent, _)| quote!(#parent)));
    }
    let whole = has_whole.then(|| quote!(<#source as ::sestina_data::Record>::table().fields()));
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

impl Relation {
    /// The call that loads it. `bounds` gains what the scope must allow.
    fn load(
        &self,
        attribute: &Attribute,
        source: &Type,
        rust: &Type,
        index: usize,
        bounds: &mut Vec<TokenStream>,
    ) -> Result<TokenStream> {
        let kind = attribute.path().require_ident()?;
        let refuse = |message: &str| Err(Error::new_spanned(attribute, message));
        let (parent, child, through) = match self.joins.as_slice() {
            [(parent, child)] => (parent, child, None),
            [(parent, child), (link, target)] if kind == "many" => {
                (parent, child, Some(quote!(.through(#link, #target))))
            }
            _ => {
                return refuse(
                    "write `Parent::COLUMN = Child::COLUMN`; only `many` takes a second pair, for a link table",
                );
            }
        };
        let entities = self
            .joins
            .iter()
            .map(|(_, column)| entity_of(column))
            .collect::<Result<Vec<_>>>()?;
        bounds.extend(
            entities
                .iter()
                .map(|entity| quote!(SestinaScope: ::sestina_data::Opens<#entity>)),
        );
        let mut nested = |method: TokenStream, item: &Type| {
            let entity = entities.last();
            bounds.push(quote!(#item: ::sestina_data::Projection<SestinaScope, Source = #entity>));
            quote!(#method::<#item>())
        };
        let finish = match (kind.to_string().as_str(), &self.of) {
            ("one", None) => match inside("Option", rust) {
                Some(item) => nested(quote!(optional), item),
                None => nested(quote!(one), rust),
            },
            ("many", None) => match inside("Vec", rust) {
                Some(item) => nested(quote!(many), item),
                None => return Err(Error::new_spanned(rust, "a `many` field is a Vec")),
            },
            ("count", None) => quote!(count()),
            ("one" | "many" | "count", Some(_)) => {
                return refuse("only sum, min, max and average take `of`");
            }
            (_, Some(column)) => quote!(#kind(#column)),
            (_, None) => return refuse("name the column: `of = Child::COLUMN`"),
        };
        let refinements = self
            .refinements
            .iter()
            .map(|(method, value)| quote!(.#method(#value)));
        Ok(
            quote!(loader.related::<#source, _, _, _, _, _>(rows, #index, #parent, #child)? #through #(#refinements)*.#finish),
        )
    }
}

impl Parse for Relation {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let mut relation = Self::default();
        while !input.is_empty() {
            let left: Path = input.parse()?;
            input.parse::<Token![=]>()?;
            match left.get_ident() {
                None => relation.joins.push((left, input.parse()?)),
                Some(word) if word == "of" => relation.of = Some(input.parse()?),
                Some(word) if word == "filter" || word == "order_by" => {
                    relation.refinements.push((word.clone(), input.parse()?))
                }
                Some(word) => {
                    return Err(Error::new_spanned(
                        word,
                        "expected `Entity::COLUMN`, `filter`, `order_by` or `of`",
                    ));
                }
            }
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(relation)
    }
}

fn is_whole(attributes: &[Attribute]) -> bool {
    let mut settings = attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("projection"));
    settings.any(|attribute| {
        attribute
            .parse_args::<Ident>()
            .is_ok_and(|word| word == "whole")
    })
}

/// The `Book` of `Book::ID`.
fn entity_of(column: &Path) -> Result<Path> {
    match column.segments.len() {
        0 | 1 => Err(Error::new_spanned(
            column,
            "write the column with its entity, as in `Book::ID`",
        )),
        length => Ok(Path {
            segments: column.segments.iter().take(length - 1).cloned().collect(),
            ..column.clone()
        }),
    }
}

/// The value in `#[projection(key = value)]`.
fn setting<T: Parse>(attributes: &[Attribute], key: &str) -> Result<Option<T>> {
    let mut value = None;
    for attribute in attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("projection"))
    {
        attribute.parse_nested_meta(|meta| {
            if !meta.path.is_ident(key) {
                return Err(meta.error(format!("expected `{key} = …`")));
            }
            value = Some(meta.value()?.parse()?);
            Ok(())
        })?;
    }
    Ok(value)
}
