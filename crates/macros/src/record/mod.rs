//! `Entity`, `Base` and `Record`: a struct whose fields are columns.

mod read;
mod writes;

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use read::{Member, MemberKind, TableAttributes};
use sestina_schema::{Description, Role, Storage};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{DeriveInput, Error, Result};

use crate::syntax::constant;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    Entity,
    Base,
    Custom,
}

pub fn expand(input: &DeriveInput, flavour: Flavour) -> Result<TokenStream> {
    let name = &input.ident;
    let table = match flavour {
        Flavour::Entity => read::table(input)?,
        Flavour::Base | Flavour::Custom => TableAttributes {
            name: name.to_string(),
            ..TableAttributes::default()
        },
    };
    let members = read::members(input, flavour, table.is_view)?;
    let may_have_key =
        columns(&members).any(|(_, column)| column.is_key) || bases(&members).next().is_some();
    if flavour == Flavour::Entity && !may_have_key && !table.is_keyless && !table.is_view {
        let message =
            "an entity needs a key: mark a field #[column(key)], or say #[entity(keyless)]";
        return Err(Error::new_spanned(name, message));
    }
    if let Some((key, _)) = columns(&members).find(|(_, column)| column.is_key && table.is_keyless)
    {
        return Err(Error::new_spanned(
            key.name,
            "a `keyless` entity has no key",
        ));
    }
    for role in Role::SPECIAL.into_iter().filter(|role| role.is_single()) {
        if let Some((second, _)) = columns(&members)
            .filter(|(_, column)| column.role == role)
            .nth(1)
        {
            return Err(Error::new_spanned(
                second.name,
                format!("only one column can be the `{}`", role.word()),
            ));
        }
    }

    let key = match table.is_keyless || (table.is_view && !may_have_key) {
        true => quote!(::sestina_data::__private::Present<::sestina_data::NoKey>),
        false => slot(&members, "KeySlot", |column| column.is_key),
    };
    let tenant = slot(&members, "TenantSlot", |column| column.role == Role::Tenant);
    let deleted = slot(&members, "DeletedSlot", |column| {
        column.role == Role::Deleted
    });
    let new_table = new_table(&table, &members);
    let custom = (flavour == Flavour::Custom).then(|| quote!(.custom()));
    let readers = members.iter().map(reader);
    let constants = constants(input, &members, flavour);
    let demands = columns(&members).filter_map(demand);
    let writes = (flavour != Flavour::Custom)
        .then(|| writes::expand(input, &members, flavour, table.is_view));
    Ok(quote! {
        #[automatically_derived]
        impl ::sestina_data::Record for #name {
            type KeySlot = #key;
            type TenantSlot = #tenant;
            type DeletedSlot = #deleted;

            fn table() -> &'static ::sestina_data::__private::Table {
                static TABLE: ::std::sync::OnceLock<::sestina_data::__private::Table> = ::std::sync::OnceLock::new();
                TABLE.get_or_init(|| #new_table #custom)
            }

            fn read(row: &mut ::sestina_data::__private::RowReader<'_>) -> ::sestina_data::Result<Self> {
                ::core::result::Result::Ok(Self { #(#readers),* })
            }
        }
        #constants
        #(#demands)*
        #writes
    })
}

fn columns<'m, 'i>(
    members: &'m [Member<'i>],
) -> impl Iterator<Item = (&'m Member<'i>, &'m Description)> {
    members.iter().filter_map(|member| match &member.kind {
        MemberKind::Column(column) => Some((member, &**column)),
        _ => None,
    })
}

fn bases<'m>(members: &'m [Member<'_>]) -> impl Iterator<Item = &'m syn::Type> {
    members
        .iter()
        .filter(|member| matches!(member.kind, MemberKind::Base))
        .map(|member| &member.field.ty)
}

/// The types of the chosen columns, joined with the same slot of each base.
fn slot(members: &[Member<'_>], slot: &str, chooses: fn(&Description) -> bool) -> TokenStream {
    let slot = format_ident!("{slot}");
    let types: Vec<_> = columns(members)
        .filter(|(_, column)| chooses(column))
        .map(|(member, _)| &member.field.ty)
        .collect();
    let own = match types.as_slice() {
        [] => quote!(::sestina_data::__private::Absent),
        [only] => quote!(::sestina_data::__private::Present<#only>),
        several => quote!(::sestina_data::__private::Present<(#(#several),*)>),
    };
    bases(members).fold(
        own,
        |own, base| quote!(<#own as ::sestina_data::__private::Either<<#base as ::sestina_data::Record>::#slot>>::Slot),
    )
}

fn new_table(table: &TableAttributes, members: &[Member<'_>]) -> TokenStream {
    let TableAttributes { name, is_view, .. } = table;
    let schema = optional(&table.schema);
    let mysql_schema = optional(&table.mysql_schema);
    let audited_as = optional(&table.audited_as);
    let descriptions = members.iter().filter_map(description);
    quote! {
        ::sestina_data::__private::Table::new(#name, &[#(#descriptions),*])
            .in_schemas(#schema, #mysql_schema)
            .audited_as(#audited_as)
            .view(#is_view)
    }
}

fn description(member: &Member<'_>) -> Option<TokenStream> {
    let rust = &member.field.ty;
    let column = match &member.kind {
        MemberKind::Ignored => return None,
        MemberKind::Base => {
            return Some(quote!(<#rust as ::sestina_data::Record>::table().columns()));
        }
        MemberKind::Column(column) => column,
    };
    let made = constructor(member, column);
    let role = role_path(column.role);
    let is_key = column.is_key;
    let is_audited = !column.is_unaudited;
    let sequence = optional(&column.sequence);
    Some(quote!(&[::sestina_data::__private::ColumnInfo {
        field: ::sestina_data::Column::<Self, #rust>::#made.field(),
        role: #role,
        is_key: #is_key,
        is_audited: #is_audited,
        sequence: #sequence,
        fits: |cell| <#rust as ::sestina_data::ColumnType>::from_cell(cell).is_some(),
    }]))
}

fn constructor(member: &Member<'_>, column: &Description) -> TokenStream {
    let name = &column.name;
    let field = member.name.unraw().to_string();
    if column.storage == Storage::default() {
        return quote!(new(#name, #field));
    }
    let Storage {
        postgres_type,
        postgres_type_schema,
        is_postgres_text,
        is_mysql_enum,
        is_text,
    } = &column.storage;
    let postgres_type = optional(postgres_type);
    let postgres_type_schema = optional(postgres_type_schema);
    quote! {
        new(#name, #field).stored(&::sestina_data::__private::Storage {
            postgres_type: #postgres_type,
            postgres_type_schema: #postgres_type_schema,
            is_postgres_text: #is_postgres_text,
            is_mysql_enum: #is_mysql_enum,
            is_text: #is_text,
        })
    }
}

fn optional(text: &Option<String>) -> TokenStream {
    match text {
        Some(text) => quote!(::core::option::Option::Some(#text)),
        None => quote!(::core::option::Option::None),
    }
}

fn role_path(role: Role) -> TokenStream {
    let variant = format_ident!("{}", format!("{role:?}"));
    quote!(::sestina_data::__private::Role::#variant)
}

fn reader(Member { name, field, kind }: &Member<'_>) -> TokenStream {
    let rust = &field.ty;
    match kind {
        MemberKind::Ignored => quote!(#name: <#rust as ::core::default::Default>::default()),
        MemberKind::Base => quote!(#name: <#rust as ::sestina_data::Record>::read(row)?),
        MemberKind::Column(_) => quote!(#name: row.column::<#rust>()?),
    }
}

/// An entity has its own constants. A base gives them, through a trait, to each entity that holds
/// it.
fn constants(input: &DeriveInput, members: &[Member<'_>], flavour: Flavour) -> TokenStream {
    let owner = &input.ident;
    let visibility = &input.vis;
    let constants = columns(members).map(|(member, column)| {
        let constant = constant(member.name);
        let rust = &member.field.ty;
        let field = member.name.unraw().to_string();
        let access = if column.role == Role::Plain { quote!(Writable) } else { quote!(Fixed) };
        let visibility = (flavour != Flavour::Base).then_some(visibility);
        let made = constructor(member, column);
        let doc = format!(" The column of `{field}`.");
        quote! {
            #[doc = #doc]
            #visibility const #constant: ::sestina_data::Column<Self, #rust, ::sestina_data::#access> =
                ::sestina_data::Column::#made;
        }
    });
    if flavour != Flavour::Base {
        return quote!(#[allow(dead_code)] impl #owner { #(#constants)* });
    }
    let name = format_ident!("{owner}Columns");
    let doc = format!(" The columns of each entity that holds [`{owner}`].");
    quote! {
        #[doc = #doc]
        #[allow(dead_code)]
        #visibility trait #name: Sized { #(#constants)* }
        impl<SestinaEntity: ::sestina_data::__private::Has<#owner>> #name for SestinaEntity {}
    }
}

/// Fails to compile if the field's type does not suit its role.
fn demand((member, column): (&Member<'_>, &Description)) -> Option<TokenStream> {
    let demand = column.role.demand()?;
    let rust = &member.field.ty;
    let role = role_path(column.role);
    Some(
        quote_spanned!(rust.span()=> const _: () = assert!(::sestina_data::__private::suits::<#rust>(#role), #demand);),
    )
}
