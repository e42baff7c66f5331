use proc_macro2::TokenStream;
use quote::quote;
use sestina_contract::Edition;
use sestina_schema::folder::Folder;
use sestina_schema::{Database, Description, Role};

use super::entities::{Entity, Field};
use super::options::Options;
use super::schema::Sort;
use crate::emit::{formatted, ident};
use crate::migrations::Saved;

pub(super) fn module(
    entities: &[Entity],
    folders: &[(&Saved, Folder<'_>)],
    options: &Options<'_>,
) -> String {
    let structs = entities.iter().map(entity);
    let migrations = migrations(entities, folders, options);
    let mut code = formatted(quote! {
        #(#structs)*

        /// The migrations of each database, for `Db::migrate`.
        pub static MIGRATIONS: sestina_data::Migrations = #migrations;
    });
    if options.edition >= Edition::Two {
        let lists: String = entities.iter().map(member_lists).collect();
        code += &format!("\nsestina_data::__private::members! {{\n{lists}}}\n");
    }
    code
}

/// For `convert!`: those of an entity, and of its `New…` struct.
fn member_lists(entity: &Entity) -> String {
    let names = |is_listed: fn(&Field) -> bool| {
        let listed = entity.fields.iter().filter(|field| is_listed(field));
        listed
            .map(|field| format!(" {}", field.name))
            .collect::<String>()
    };
    let name = &entity.name;
    let all = names(|_| true);
    let inserted = names(Field::is_inserted);
    format!("    {name} [struct{all}]\n    New{name} [struct{inserted}]\n")
}

fn migrations(
    entities: &[Entity],
    folders: &[(&Saved, Folder<'_>)],
    options: &Options<'_>,
) -> TokenStream {
    let files = folders.iter().flat_map(|(saved, folder)| {
        let dialect = dialect(saved.database);
        folder.needed_files().map(move |file| {
            let path = file.path;
            let text = file.text;
            quote!((#dialect, #path, #text))
        })
    });
    let dumped = folders
        .iter()
        .filter(|(saved, _)| saved.dump.is_some())
        .map(|(saved, _)| dialect(saved.database));
    // Partitions come and go while a service runs.
    let checked = entities
        .iter()
        .filter(|entity| entity.sort != Sort::Partition)
        .map(|entity| ident(&entity.name));
    let (names, values): (Vec<_>, Vec<_>) = options.project.placeholders.iter().cloned().unzip();

    let edition = (options.edition >= Edition::Two).then(|| quote!(.edition_2()));
    let placeholders = match options.project.keeps_placeholders {
        true => quote!(.keeping_placeholders()),
        false => quote!(.placeholders(&[#((#names, #values)),*])),
    };
    quote! {
        sestina_data::Migrations::new(&[#(#files),*])
            .dumped(&[#(#dumped),*])
            .tables(&[#(<#checked as sestina_data::Record>::table),*])
            #placeholders
            #edition
    }
}

fn dialect(database: Database) -> TokenStream {
    match database {
        Database::Postgres => quote!(sestina_data::Dialect::Postgres),
        Database::MySql => quote!(sestina_data::Dialect::MySql),
        Database::Sqlite => quote!(sestina_data::Dialect::Sqlite),
    }
}

fn entity(entity: &Entity) -> TokenStream {
    let Entity {
        name,
        table,
        fields,
        ..
    } = entity;
    let about = format!(" A row of `{}`.", printable(table));
    let rust = ident(name);
    let members = fields.iter().map(member);
    let settings = [
        Some(quote!(table = #table)),
        entity
            .postgres_schema
            .as_ref()
            .map(|schema| quote!(schema = #schema)),
        entity
            .mysql_schema
            .as_ref()
            .map(|schema| quote!(mysql_schema = #schema)),
        entity
            .audited_as
            .as_ref()
            .map(|name| quote!(audited_as = #name)),
        (entity.sort == Sort::View).then(|| quote!(view)),
        (entity.sort != Sort::View && !entity.has_key()).then(|| quote!(keyless)),
    ];
    let settings = settings.into_iter().flatten();

    let is_secret = |field: &&Field| sestina_common::is_secret_name(&field.name);
    let (derives, debug) = if fields.iter().any(|field| is_secret(&field)) {
        let shown = fields
            .iter()
            .filter(|field| !is_secret(field))
            .map(|field| {
                let text = field.name.trim_start_matches("r#");
                let name = ident(&field.name);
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
        #[entity(#(#settings),*)]
        #[allow(dead_code)]
        pub struct #rust { #(#members),* }
        #debug
    }
}

fn member(field: &Field) -> TokenStream {
    let name = ident(&field.name);
    let settings = settings(field.description.clone());
    let attribute = (!settings.is_empty()).then(|| quote!(#[column(#(#settings),*)]));
    let rust: TokenStream = field.rust.code().parse().unwrap_or_default();
    let rust = if field.is_nullable {
        quote!(Option<#rust>)
    } else {
        rust
    };
    let about = format!(" `{}`.", printable(&field.column));
    quote!(#[doc = #about] #attribute pub #name: #rust)
}

fn settings(mut description: Description) -> Vec<TokenStream> {
    let mut settings = Vec::new();
    for (word, text) in description.texts() {
        let word = ident(word);
        settings.extend(text.as_ref().map(|text| quote!(#word = #text)));
    }
    let role = (description.role != Role::Plain).then(|| description.role.word());
    let flags = description
        .flags()
        .into_iter()
        .filter(|(_, is_set)| **is_set)
        .map(|(word, _)| word);
    settings.extend(flags.chain(role).map(ident).map(|word| quote!(#word)));
    settings
}

fn printable(name: &str) -> String {
    name.replace(
        |letter: char| !letter.is_alphanumeric() && letter != '_',
        " ",
    )
}
