//! Enums of values, and unions of types.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use sestina_contract::Contract;

use super::{Paths, docs, ident};
use crate::ir::{Constant, Kind, Model, Selector, Union};

pub(super) fn listed(model: &Model, constants: &[Constant]) -> TokenStream {
    let name = ident(&model.name);
    let about = docs(&model.docs);
    let variants: Vec<_> = constants
        .iter()
        .map(|constant| ident(&constant.name))
        .collect();
    let variant_docs = constants.iter().map(|constant| docs(&constant.docs));
    let texts: Option<Vec<_>> = constants
        .iter()
        .map(|constant| constant.value.as_str())
        .collect();
    let (accessor, traits) = if let Some(texts) = texts {
        let accessor = quote! {
            /// The value as it is sent.
            pub const fn as_str(self) -> &'static str {
                match self { #(Self::#variants => #texts,)* }
            }
        };
        (accessor, quote!(rt::text_enum!(#name);))
    } else {
        let values = constants.iter().map(|constant| constant.value.to_string());
        let accessor = quote! {
            /// The value as it is sent.
            pub fn value(self) -> sestina::types::Value {
                rt::literal(match self { #(Self::#variants => #values,)* })
            }
        };
        (accessor, quote!(rt::value_enum!(#name);))
    };
    quote! {
        #about
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum #name { #(#variant_docs #variants),* }

        impl #name {
            /// Every value, in the contract's order.
            pub const ALL: &[Self] = &[#(Self::#variants),*];

            #accessor
        }

        #traits
    }
}

/// `other` is the variant that keeps a value which is not listed.
pub(super) fn open(model: &Model, constants: &[Constant], other: &str) -> TokenStream {
    let name = ident(&model.name);
    let other = ident(other);
    let about = docs(&model.docs);
    let variants: Vec<_> = constants
        .iter()
        .map(|constant| ident(&constant.name))
        .collect();
    let variant_docs = constants.iter().map(|constant| docs(&constant.docs));
    let texts: Option<Vec<_>> = constants
        .iter()
        .map(|constant| constant.value.as_str())
        .collect();
    let (kept, derives, accessor, traits) = if let Some(texts) = texts {
        let accessor = quote! {
            pub fn as_str(&self) -> &str {
                match self { #(Self::#variants => #texts,)* Self::#other(text) => text }
            }
        };
        (
            quote!(String),
            quote!(PartialOrd, Ord,),
            accessor,
            quote!(open_text_enum),
        )
    } else {
        let values = constants.iter().map(|constant| constant.value.to_string());
        let accessor = quote! {
            pub fn value(&self) -> sestina::types::Value {
                match self { #(Self::#variants => rt::literal(#values),)* Self::#other(value) => value.clone() }
            }
        };
        (
            quote!(sestina::types::Value),
            quote!(),
            accessor,
            quote!(open_value_enum),
        )
    };
    quote! {
        #about
        #[derive(Debug, Clone, PartialEq, Eq, #derives Hash)]
        pub enum #name {
            #(#variant_docs #variants,)*
            /// A value that the contract does not list. Only another service's answer can have one.
            #other(#kept),
        }

        impl #name {
            /// Every listed value, in the contract's order.
            pub const ALL: &[Self] = &[#(Self::#variants),*];

            /// The value as it is sent.
            #accessor
        }

        rt::#traits!(#name, #other);
    }
}

pub(super) fn union(
    model: &Model,
    union: &Union,
    paths: &Paths<'_>,
    contract: &Contract,
) -> TokenStream {
    let name = ident(&model.name);
    let about = docs(&model.docs);
    let variants: Vec<_> = union
        .variants
        .iter()
        .map(|variant| ident(&variant.name))
        .collect();
    let variant_docs = union.variants.iter().map(|variant| docs(&variant.docs));
    let types = union.variants.iter().map(|variant| paths.ty(&variant.ty));
    let mut writes = vec![quote!(rt::Serialize::serialize(value, serializer)); variants.len()];
    let choose = match &union.selector {
        Selector::Tag(property, tags) => {
            let tags: Vec<_> = tags.iter().map(|own| quote!(&[#(#own),*])).collect();
            for (write, own) in writes.iter_mut().zip(&tags) {
                *write = quote!(rt::serialize_tagged(serializer, value, #property, #own));
            }
            if tags.len() < variants.len() {
                quote!(by_tag_or_last(deserializer, #property, &[#(#tags),*]))
            } else {
                quote!(by_tag(deserializer, #property, &[#(#tags),*]))
            }
        }
        Selector::Type(types) => quote!(by_type(deserializer, &[#(#types),*])),
        Selector::Schema(branches) => {
            let branches = branches.iter().map(|(id, kept)| {
                let key = &contract.schemas[*id].key;
                quote!((#key, &[#(#kept),*]))
            });
            let file = union
                .variants
                .iter()
                .position(|variant| variant.ty.kind == Kind::Runtime("Upload"));
            match file.map(Literal::usize_unsuffixed) {
                Some(file) => {
                    quote!(by_schema_or_file(deserializer, &super::CONTRACT, &[#(#branches),*], #file))
                }
                None => {
                    let of_branches = union.variants.iter().take(branches.len());
                    let types = of_branches.map(|variant| paths.ty(&variant.ty));
                    let holders = quote!(&[#(rt::holds::<#types>),*]);
                    quote!(by_schema_or_type(deserializer, &super::CONTRACT, &[#(#branches),*], #holders))
                }
            }
        }
    };
    let read = by_index(
        quote!(choice.variant),
        variants
            .iter()
            .map(|variant| quote!(choice.read().map(Self::#variant)))
            .collect(),
        |index| quote!(#index),
    );
    quote! {
        #about
        #[derive(Debug, Clone, PartialEq)]
        pub enum #name { #(#variant_docs #variants(#types)),* }

        impl rt::Serialize for #name {
            fn serialize<S_: rt::Serializer>(&self, serializer: S_) -> Result<S_::Ok, S_::Error> {
                match self { #(Self::#variants(value) => #writes,)* }
            }
        }

        impl<'de> rt::Deserialize<'de> for #name {
            fn deserialize<D_: rt::Deserializer<'de>>(deserializer: D_) -> Result<Self, D_::Error> {
                let choice = rt::Choice::#choose?;
                #read
            }
        }
    }
}

/// A `match` on an index, in which the last arm takes whatever is left.
pub(super) fn by_index(
    index: TokenStream,
    mut arms: Vec<TokenStream>,
    pattern: fn(Literal) -> TokenStream,
) -> TokenStream {
    let last = arms.pop().unwrap_or_default();
    let patterns = (0..arms.len()).map(Literal::usize_unsuffixed).map(pattern);
    if arms.is_empty() {
        last
    } else {
        quote!(match #index { #(#patterns => #arms,)* _ => #last })
    }
}
