//! What makes a struct storable: its `New…` struct, and its values as cells.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::DeriveInput;

use super::read::{Member, MemberKind};
use super::{Flavour, bases};

pub fn expand(
    input: &DeriveInput,
    members: &[Member<'_>],
    flavour: Flavour,
    is_view: bool,
) -> TokenStream {
    let name = &input.ident;
    let visibility = &input.vis;
    let new = format_ident!("New{name}");
    let doc = format!(" What an insert of [`{name}`] is given.");
    let (inserted, types): (Vec<_>, Vec<_>) = members
        .iter()
        .filter_map(|member| Some((member, new_type(member)?)))
        .unzip();
    let names: Vec<_> = inserted.iter().map(|member| member.name).collect();
    let fields: Vec<_> = inserted
        .iter()
        .zip(&types)
        .map(|(member, rust)| new_field(member, rust))
        .collect();
    let default = fields.is_empty().then(|| quote!(#[derive(Default)]));
    let cells = members.iter().map(cell);
    let new_cells = members.iter().map(new_cell);
    let bases = bases(members);
    let insertion = (!is_view).then(|| {
        quote! {
            #[automatically_derived]
            impl ::sestina_data::Insertion<#name> for #new {
                fn into_cells(self) -> ::std::vec::Vec<::core::option::Option<::sestina_data::__private::Cell>> {
                    let mut cells = ::std::vec::Vec::with_capacity(<#name as ::sestina_data::Record>::table().columns().len());
                    <#name as ::sestina_data::__private::Stored>::new_cells(self, &mut cells);
                    cells
                }
            }
        }
    });
    let entity = (flavour == Flavour::Entity).then(|| {
        quote! {
            #[automatically_derived]
            impl ::sestina_data::Entity for #name {
                type Id = <<Self as ::sestina_data::Record>::KeySlot as ::sestina_data::__private::Filled>::Value;
            }

            #insertion
            #(impl ::sestina_data::__private::Has<#bases> for #name {})*
        }
    });
    quote! {
        #[doc = #doc]
        #default
        #[allow(dead_code)]
        #visibility struct #new { #(#fields),* }

        // The `for` makes a field that is not `Clone` leave the impl out, and not fail the build.
        #[automatically_derived]
        impl ::core::clone::Clone for #new where #(for<'any> #types: ::core::clone::Clone),* {
            fn clone(&self) -> Self {
                Self { #(#names: ::core::clone::Clone::clone(&self.#names)),* }
            }
        }

        #[automatically_derived]
        impl ::sestina_data::__private::Stored for #name {
            type New = #new;

            fn cells(&self, cells: &mut ::std::vec::Vec<::sestina_data::__private::Cell>) {
                #(#cells)*
            }

            fn new_cells(new: #new, cells: &mut ::std::vec::Vec<::core::option::Option<::sestina_data::__private::Cell>>) {
                #(#new_cells)*
            }
        }

        #entity
    }
}

fn new_type(Member { field, kind, .. }: &Member<'_>) -> Option<TokenStream> {
    let rust = &field.ty;
    match kind {
        MemberKind::Base => Some(quote!(<#rust as ::sestina_data::__private::Stored>::New)),
        MemberKind::Column(column) if column.has_default => {
            Some(quote!(::core::option::Option<#rust>))
        }
        MemberKind::Column(column) if column.role.is_inserted() => Some(quote!(#rust)),
        _ => None,
    }
}

fn new_field(Member { name, field, .. }: &Member<'_>, rust: &TokenStream) -> TokenStream {
    let docs = field
        .attrs
        .iter()
        .filter(|attribute| attribute.path().is_ident("doc"));
    let visibility = &field.vis;
    quote!(#(#docs)* #visibility #name: #rust)
}

fn cell(Member { name, field, kind }: &Member<'_>) -> TokenStream {
    let rust = &field.ty;
    match kind {
        MemberKind::Ignored => quote!(),
        MemberKind::Base => {
            quote!(<#rust as ::sestina_data::__private::Stored>::cells(&self.#name, cells);)
        }
        MemberKind::Column(_) => {
            quote!(cells.push(<#rust as ::sestina_data::ColumnType>::to_cell(&self.#name));)
        }
    }
}

fn new_cell(Member { name, field, kind }: &Member<'_>) -> TokenStream {
    let rust = &field.ty;
    let into_cell = quote!(<#rust as ::sestina_data::ColumnType>::into_cell);
    match kind {
        MemberKind::Ignored => quote!(),
        MemberKind::Base => {
            quote!(<#rust as ::sestina_data::__private::Stored>::new_cells(new.#name, cells);)
        }
        MemberKind::Column(column) if column.has_default => {
            quote!(cells.push(new.#name.map(#into_cell));)
        }
        MemberKind::Column(column) if column.role.is_inserted() => {
            quote!(cells.push(::core::option::Option::Some(#into_cell(new.#name)));)
        }
        MemberKind::Column(_) => quote!(cells.push(::core::option::Option::None);),
    }
}
