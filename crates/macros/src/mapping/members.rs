//! What a type's own macro says of it.

use std::sync::atomic::{AtomicUsize, Ordering};

use proc_macro2::{Group, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Data, DeriveInput, Error, Fields, Ident, Result, Token, Visibility, bracketed};

/// `[struct name note! id?]`, or `[enum Active Blocked]`.
pub struct Members {
    pub is_enum: bool,
    pub all: Vec<Member>,
}

pub struct Member {
    pub name: Ident,
    /// `!`: a request always has it, so its `None` is a null.
    pub is_always_given: bool,
    /// `?`: a request never has it.
    pub is_read_only: bool,
}

impl Members {
    pub fn get(&self, name: &Ident) -> Option<&Member> {
        self.all.iter().find(|member| member.name == *name)
    }
}

impl Parse for Members {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let list;
        bracketed!(list in input);
        let is_enum = list.parse::<Option<Token![enum]>>()?.is_some();
        list.parse::<Option<Token![struct]>>()?;
        let mut all = Vec::new();
        while !list.is_empty() {
            all.push(Member {
                name: list.parse()?,
                is_always_given: list.parse::<Option<Token![!]>>()?.is_some(),
                is_read_only: list.parse::<Option<Token![?]>>()?.is_some(),
            });
        }
        Ok(Self { is_enum, all })
    }
}

pub fn derive(input: &DeriveInput) -> Result<TokenStream> {
    let members = match &input.data {
        Data::Struct(data) if matches!(data.fields, Fields::Named(_)) => {
            let names = data.fields.iter().map(|field| &field.ident);
            quote!(struct #(#names)*)
        }
        Data::Enum(data)
            if data
                .variants
                .iter()
                .all(|variant| variant.fields.is_empty()) =>
        {
            let names = data.variants.iter().map(|variant| &variant.ident);
            quote!(enum #(#names)*)
        }
        _ => {
            let message =
                "this needs a struct with named fields, or an enum whose variants hold nothing";
            return Err(Error::new_spanned(&input.ident, message));
        }
    };
    let is_public = matches!(input.vis, Visibility::Public(_));
    Ok(own_macro(&input.ident, &quote!([#members]), is_public))
}

/// For generated types, each given as `Name [members]`.
pub fn declare(input: TokenStream) -> Result<TokenStream> {
    let each = |input: ParseStream<'_>| {
        let mut macros = TokenStream::new();
        while !input.is_empty() {
            let name: Ident = input.parse()?;
            let members: Group = input.parse()?;
            macros.extend(own_macro(&name, &members.into_token_stream(), true));
        }
        Ok(macros)
    };
    each.parse2(input)
}

/// Importing the type by its name imports this too.
fn own_macro(name: &Ident, members: &TokenStream, is_public: bool) -> TokenStream {
    // An exported macro is at its crate's root, where types of one name would meet.
    static MADE: AtomicUsize = AtomicUsize::new(0);
    let own = format_ident!(
        "__members_of_{}_{}",
        name,
        MADE.fetch_add(1, Ordering::Relaxed)
    );
    let (export, visibility) = match is_public {
        true => (quote!(#[macro_export]), quote!(pub)),
        false => (quote!(), quote!(pub(crate))),
    };
    quote! {
        #[doc(hidden)]
        #[allow(unused_macros, non_local_definitions)]
        #export
        macro_rules! #own {
            ($($call:tt)*) => { ::sestina::__private::resume! { $($call)* #members } };
        }
        #[doc(hidden)]
        #[allow(unused_imports)]
        #visibility use #own as #name;
    }
}
