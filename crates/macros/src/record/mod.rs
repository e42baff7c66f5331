//! `Entity`, `Base` and `Record`: a struct whose fields are columns.

mod read;
mod writes;

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use read::{Column, Member, MemberKind};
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
    let members = read::members(input, flavour)?;
    let (schema, table) = if flavour == Flavour::Entity {
        read::table(input)?
    } else {
        (None, name.to_string())
    };
    let has_key = columns(&members).any(|(_, column)| column.is_key);
    if flavour == Flavour::Entity && !has_key && bases(&members).next().is_none() {
        return Err(Error::new_spanned(
            name,
            "an entity needs a key: mark a field #[column(key)]",
        ));
    }
    for (role, word) in [
        ("Tenant", "tenant"),
        ("Deleted", "deleted"),
        ("Version", "version"),
    ] {
        if let Some((second, _)) = columns(&members)
            .filter(|(_, column)| column.role == role)
            .nth(1)
        {
            return Err(Error::new_spanned(
                second.name,
                format!("only one column can be the `{word}`"),
            ));
        }
    }

    let schema = schema.map_or(quote!(None), |schema| quote!(Some(#schema)));
    let key = slot(&members, "KeySlot", |column| column.is_key);
    let tenant = slot(&members, "TenantSlot", |column| column.role == "Tenant");
    let deleted = slot(&members, "DeletedSlot", |column| column.role == "Deleted");
    let descriptions = members.iter().filter_map(description);
    let custom = (flavour == Flavour::Custom).then(|| quote!(.custom()));
    let readers = members.iter().map(reader);
    let constants = constants(input, &members, flavour);
    let demands = columns(&members)
        .filter(|(_, column)| !column.demand.is_empty())
        .map(demand);
    let writes = (flavour != Flavour::Custom).then(|| writes::expand(input, &members, flavour));
    Ok(quote! {
        #[automatically_derived]
        impl ::sestina_data::Record for #name {
            type KeySlot = #key;
            type TenantSlot = #tenant;
            type DeletedSlot = #deleted;

            fn table() -> &'static ::sestina_data::__private::Table {
                static TABLE: ::std::sync::OnceLock<::sestina_data::__private::Table> = ::std::sync::OnceLock::new();
                TABLE.get_or_init(|| {
                    ::sestina_data::__private::Table::new(::core::option::Option::#schema, #table, &[#(#descriptions),*]) #custom
                })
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
) -> impl Iterator<Item = (&'m Member<'i>, &'m Column)> {
    members.iter().filter_map(|member| match &member.kind {
        MemberKind::Column(column) => Some((member, column)),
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
fn slot(members: &[Member<'_>], slot: &str, chooses: fn(&Column) -> bool) -> TokenStream {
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

fn description(member: &Member<'_>) -> Option<TokenStream> {
    let rust = &member.field.ty;
    match &member.kind {
        MemberKind::Ignored => None,
        MemberKind::Base => Some(quote!(<#rust as ::sestina_data::Record>::table().columns())),
        MemberKind::Column(
            column @ Column {
                role,
                is_key,
                is_audited,
                ..
            },
        ) => {
            let (made, role) = (constructor(member, column), format_ident!("{role}"));
            Some(quote!(&[::sestina_data::__private::ColumnInfo {
                field: ::sestina_data::Column::<Self, #rust>::#made.field(),
                role: ::sestina_data::__private::Role::#role,
                is_key: #is_key,
                is_audited: #is_audited,
                fits: |cell| <#rust as ::sestina_data::ColumnType>::from_cell(cell).is_some(),
            }]))
        }
    }
}

fn constructor(
    member: &Member<'_>,
    Column {
        name,
        postgres_type,
        is_mysql_enum,
        ..
    }: &Column,
) -> TokenStream {
    let (field, postgres_type) = (member.name.unraw().to_string(), postgres_type.iter());
    let mysql_enum = is_mysql_enum.then(|| quote!(.mysql_enum()));
    quote!(new(#name, #field) #(.postgres_type(#postgres_type))* #mysql_enum)
}

fn reader(Member { name, field, kind }: &Member<'_>) -> TokenStream {
    let rust = &field.ty;
    match kind {
        MemberKind::Ignored => quote!(#name: <#rust as ::core::default::Default>::default()),
        MemberKind::Base => quote!(#name: <#rust as ::sestina_data::Record>::read(row)?),
        MemberKind::Column(_) => quote!(#name: row.column::<#rust>()?),
    }
}

/// An entity has its own constants. A base gives them, through a trait, to each entity that holds it.
fn constants(input: &DeriveInput, members: &[Member<'_>], flavour: Flavour) -> TokenStream {
    let (owner, visibility) = (&input.ident, &input.vis);
    let constants = columns(members).map(|(member, column)| {
        let (constant, rust, field) = (constant(member.name), &member.field.ty, member.name.unraw().to_string());
        let access = if column.role == "Plain" { quote!(Writable) } else { quote!(Fixed) };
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
    let (name, doc) = (
        format_ident!("{owner}Columns"),
        format!(" The columns of each entity that holds [`{owner}`]."),
    );
    quote! {
        #[doc = #doc]
        #[allow(dead_code)]
        #visibility trait #name: Sized { #(#constants)* }
        impl<SestinaEntity: ::sestina_data::__private::Has<#owner>> #name for SestinaEntity {}
    }
}

fn demand((member, Column { role, demand, .. }): (&Member<'_>, &Column)) -> TokenStream {
    let (rust, role) = (&member.field.ty, format_ident!("{role}"));
    quote_spanned!(rust.span()=> const _: () = assert!(::sestina_data::__private::Role::#role.suits::<#rust>(), #demand);)
}
