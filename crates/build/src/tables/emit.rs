use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::entities::{Entity, Field};
use crate::emit::{formatted, ident};
use crate::migrations::{Database, Folder};

pub(super) fn module(entities: &[Entity], folders: &[Folder], texts: &[Vec<String>]) -> String {
    let files = folders.iter().zip(texts).flat_map(|(folder, texts)| {
        let dialect = match folder.database {
            Database::Postgres => quote!(Postgres),
            Database::MySql => quote!(MySql),
            Database::Sqlite => quote!(Sqlite),
        };
        folder.files.iter().zip(texts).map(move |(file, text)| {
            let (number, name) = (
                Literal::i64_unsuffixed(file.number),
                file.path.file_name().unwrap_or_default().to_string_lossy(),
            );
            quote!((sestina_data::Dialect::#dialect, #number, #name, #text))
        })
    });
    let entities = entities.iter().map(entity);
    formatted(quote! {
        #(#entities)*

        /// The migrations of each database, for `Db::migrate`.
        pub static MIGRATIONS: sestina_data::Migrations = sestina_data::Migrations::new(&[#(#files),*]);
    })
}

fn entity(
    Entity {
        name,
        schema,
        table,
        fields,
    }: &Entity,
) -> TokenStream {
    let about = format!(" A row of `{}`.", printable(table));
    let (rust, schema) = (ident(name), schema.iter());
    let is_secret = |field: &&Field| sestina_common::is_secret_name(&field.name);
    let members = fields.iter().map(member);
    let (derives, debug) = if fields.iter().any(|field| is_secret(&field)) {
        let shown = fields
            .iter()
            .filter(|field| !is_secret(field))
            .map(|field| {
                let (text, name) = (field.name.trim_start_matches("r#"), ident(&field.name));
                quote!(.field(#text, &self.#name))
            });
        let debug = quote! {
            impl std::fmt::Debug for #rust {
                fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    f.debug_struct(#name) #(#shown)* .finish_non_exhaustive()
                }
            }
        };
        (quote!(Clone, PartialEq), debug)
    } else {
        (quote!(Debug, Clone, PartialEq), quote!())
    };
    quote! {
        #[doc = #about]
        #[derive(#derives, sestina_data::Entity)]
        #[entity(table = #table #(, schema = #schema)*)]
        #[allow(dead_code)]
        pub struct #rust { #(#members),* }
        #debug
    }
}

fn member(field: &Field) -> TokenStream {
    let (name, column, role) = (ident(&field.name), &field.column, ident(&field.role));
    let settings = [
        (field.name.trim_start_matches("r#") != column).then(|| quote!(name = #column)),
        field.is_key.then(|| quote!(key)),
        (field.role != "plain").then(|| quote!(#role)),
        field.has_default.then(|| quote!(default)),
        field
            .postgres_type
            .as_ref()
            .map(|name| quote!(postgres_type = #name)),
        field.is_mysql_enum.then(|| quote!(mysql_enum)),
    ];
    let settings: Vec<_> = settings.into_iter().flatten().collect();
    let attribute = (!settings.is_empty()).then(|| quote!(#[column(#(#settings),*)]));
    let rust: TokenStream = field.rust.parse().unwrap_or_default();
    let rust = if field.is_nullable {
        quote!(Option<#rust>)
    } else {
        rust
    };
    let about = format!(" `{}`.", printable(column));
    quote!(#[doc = #about] #attribute pub #name: #rust)
}

fn printable(name: &str) -> String {
    name.replace(
        |letter: char| !letter.is_alphanumeric() && letter != '_',
        " ",
    )
}
