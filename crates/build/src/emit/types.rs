//! How types are spelled, from inside each module.

use proc_macro2::TokenStream;
use quote::quote;

use super::ident;
use crate::ir::{Carried, Field, Kind, Module, Presence, Ty};

pub(crate) struct Paths<'m> {
    pub module: &'m Module,
    models: TokenStream,
    api: TokenStream,
}

impl<'m> Paths<'m> {
    pub fn in_models(module: &'m Module) -> Self {
        Self {
            module,
            models: quote!(),
            api: quote!(super::),
        }
    }

    pub fn beside_models(module: &'m Module) -> Self {
        Self {
            module,
            models: quote!(models::),
            api: quote!(),
        }
    }

    pub fn in_client(module: &'m Module) -> Self {
        Self {
            module,
            models: quote!(super::models::),
            api: quote!(super::),
        }
    }

    /// For a file that imports the generated module as `api`, and its `models`.
    pub fn outside(module: &'m Module) -> Self {
        Self {
            module,
            models: quote!(models::),
            api: quote!(api::),
        }
    }

    /// For any file of the crate that has the generated module as `crate::api::name`.
    #[cfg(feature = "scaffold")]
    pub fn from_root(module: &'m Module, name: &str) -> Self {
        let name = ident(name);
        Self {
            module,
            models: quote!(crate::api::#name::),
            api: quote!(crate::api::#name::),
        }
    }

    /// A trait, or a type of parameters, bodies or responses.
    pub fn api_item(&self, name: &str) -> TokenStream {
        let prefix = &self.api;
        let name = ident(name);
        quote!(#prefix #name)
    }

    pub fn ty(&self, ty: &Ty) -> TokenStream {
        let kind = self.kind(&ty.kind);
        if ty.nullable {
            quote!(Option<#kind>)
        } else {
            kind
        }
    }

    pub fn field(&self, field: &Field) -> TokenStream {
        let kind = self.kind(&field.ty.kind);
        let kind = if field.boxed {
            quote!(Box<#kind>)
        } else {
            kind
        };
        match (field.presence == Presence::Optional, field.ty.nullable) {
            (true, true) => quote!(sestina::types::MaybeUndefined<#kind>),
            (false, false) => kind,
            _ => quote!(Option<#kind>),
        }
    }

    pub fn carried(&self, carried: &Carried) -> TokenStream {
        match carried {
            Carried::Value(ty) => self.ty(ty),
            Carried::Binary => quote!(sestina::types::Binary),
            Carried::Page(ty) => {
                let ty = self.ty(ty);
                quote!(sestina::Page<#ty>)
            }
            Carried::Events(ty) => {
                let ty = self.ty(ty);
                quote!(sestina::types::EventStream<#ty>)
            }
        }
    }

    fn kind(&self, kind: &Kind) -> TokenStream {
        let named = |prefix: &TokenStream, name: &str| {
            let name = ident(name);
            quote!(#prefix #name)
        };
        match kind {
            Kind::Any => quote!(sestina::types::Value),
            Kind::Unit => quote!(()),
            Kind::Bool => quote!(bool),
            Kind::Float => quote!(f64),
            Kind::String => quote!(String),
            Kind::Integer(name) => named(&quote!(), name),
            Kind::Runtime(name) => named(&quote!(sestina::types::), name),
            Kind::Model(index) => named(&self.models, &self.module.models[*index].name),
            Kind::Foreign(path) => path.parse().unwrap_or_default(),
            Kind::List(item) => {
                let item = self.ty(item);
                quote!(Vec<#item>)
            }
            Kind::Map(value) => {
                let value = self.ty(value);
                quote!(std::collections::BTreeMap<String, #value>)
            }
            Kind::Tuple(items) => {
                let items = items.iter().map(|item| self.ty(item));
                quote!((#(#items,)*))
            }
        }
    }
}
