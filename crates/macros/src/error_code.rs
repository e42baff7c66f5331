//! `ErrorCode`: an enum whose variants become `sestina::Error`s.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{
    Attribute, Data, DeriveInput, Error, Fields, Ident, LitInt, LitStr, Result, Token, Type,
    Variant,
};

const NUMBERS: [&str; 12] = [
    "u8", "u16", "u32", "u64", "usize", "i8", "i16", "i32", "i64", "isize", "f32", "f64",
];

enum Meaning {
    Own {
        status: u16,
        code: String,
        key: String,
        description: Option<LitStr>,
        store: Option<Ident>,
    },
    Wrapped {
        converts: bool,
    },
}

pub fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let name = &input.ident;
    let Data::Enum(data) = &input.data else {
        return Err(Error::new_spanned(name, "this needs an enum"));
    };
    let mut arms = Vec::new();
    let mut keys = Vec::new();
    let mut conversions = Vec::new();
    let mut kinds: Vec<(Ident, &Ident)> = Vec::new();
    for Variant {
        ident: variant,
        attrs,
        fields,
        ..
    } in &data.variants
    {
        let attribute = code_attribute(attrs).ok_or_else(|| {
            Error::new_spanned(
                variant,
                r#"say what it answers: #[code(404, "BRAND_NOT_FOUND")], or #[code(transparent)]"#,
            )
        })?;
        match (attribute.parse_args_with(meaning)?, fields) {
            (Meaning::Wrapped { converts }, Fields::Unnamed(wrapped))
                if wrapped.unnamed.len() == 1 =>
            {
                let inner = &wrapped.unnamed[0].ty;
                arms.push(quote!(#name::#variant(inner) => ::core::convert::Into::into(inner)));
                conversions.extend(converts.then_some((variant, inner)));
            }
            (Meaning::Wrapped { .. }, _) => {
                return Err(Error::new_spanned(
                    variant,
                    "a transparent variant wraps one error",
                ));
            }
            (_, Fields::Unnamed(_)) => {
                return Err(Error::new_spanned(
                    fields,
                    "name these fields: they are the message's arguments",
                ));
            }
            (
                Meaning::Own {
                    store: Some(kind), ..
                },
                Fields::Named(_),
            ) => {
                return Err(Error::new_spanned(
                    kind,
                    "a store's error can't fill this variant's fields",
                ));
            }
            (
                Meaning::Own {
                    store: Some(kind), ..
                },
                _,
            ) if kinds.iter().any(|(earlier, _)| *earlier == kind) => {
                return Err(Error::new_spanned(
                    kind,
                    "another variant stands for this kind",
                ));
            }
            (
                Meaning::Own {
                    status,
                    code,
                    key,
                    description,
                    store,
                },
                _,
            ) => {
                kinds.extend(store.map(|kind| (kind, variant)));
                let parts = field_parts(fields)?;
                let FieldParts {
                    names,
                    arguments,
                    calls,
                } = &parts;
                let texts: Vec<_> = arguments.iter().map(|(text, _)| text).collect();
                let values = arguments.iter().map(|(_, value)| value);
                let with_arguments = quote!(#(.with(#texts, #values))*);
                let description = description.iter().map(|text| {
                    quote!(.with_description(::sestina::Message::new(#text).or(#text) #with_arguments))
                });
                arms.push(quote! {
                    #name::#variant { #(#names),* } => ::sestina::Error::new(
                        ::sestina::StatusCode::from_u16(#status).unwrap_or_default(),
                        #code,
                        ::sestina::Message::new(#key) #with_arguments,
                    ) #(#description)* #(#calls)*
                });
                keys.push(quote!((#key, &[#(#texts),*])));
            }
        }
    }
    if let Some((kind, _)) = kinds
        .first()
        .filter(|_| !conversions.iter().any(|(_, inner)| is_store_error(inner)))
    {
        return Err(Error::new_spanned(
            kind,
            "add a variant for the other kinds: `#[code(from)] Store(StoreError)`",
        ));
    }
    let conversions = conversions.into_iter().map(|(wrapper, inner)| {
        let own = kinds.iter().filter(|_| is_store_error(inner)).map(
            |(kind, variant)| quote!(if inner.kind() == ::sestina::StoreErrorKind::#kind { return Self::#variant; }),
        );
        quote! {
            #[automatically_derived]
            impl ::core::convert::From<#inner> for #name {
                fn from(inner: #inner) -> Self {
                    #(#own)*
                    Self::#wrapper(inner)
                }
            }
        }
    });
    Ok(quote! {
        #[automatically_derived]
        impl ::core::convert::From<#name> for ::sestina::Error {
            fn from(error: #name) -> Self {
                match error { #(#arms),* }
            }
        }

        #[automatically_derived]
        impl ::sestina::ErrorCode for #name {
            const KEYS: &'static [(&'static str, &'static [&'static str])] = &[#(#keys),*];
        }

        #(#conversions)*
    })
}

/// What a variant's fields give to its error.
#[derive(Default)]
struct FieldParts<'f> {
    names: Vec<&'f Ident>,
    /// The message's, each with its name.
    arguments: Vec<(String, TokenStream)>,
    /// Methods to call on the error.
    calls: Vec<TokenStream>,
}

fn field_parts(fields: &Fields) -> Result<FieldParts<'_>> {
    let mut parts = FieldParts::default();
    for field in fields {
        let Some(name) = &field.ident else {
            continue;
        };
        parts.names.push(name);
        let marked = code_attribute(&field.attrs).map(Attribute::parse_args::<Ident>);
        match marked.transpose()? {
            // Data need not be text, so it is no argument.
            Some(word) if word == "data" => {
                parts.calls.push(quote!(.with_client_data(&#name)));
                continue;
            }
            Some(word) if word == "retry_after" => {
                parts.calls.push(quote!(.with_retry_after(#name)))
            }
            Some(word) => {
                return Err(Error::new_spanned(
                    word,
                    "a field takes only `retry_after` or `data`",
                ));
            }
            None => {}
        }
        parts
            .arguments
            .push((name.unraw().to_string(), argument(name, &field.ty)));
    }
    Ok(parts)
}

fn is_store_error(rust: &Type) -> bool {
    matches!(rust, Type::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == "StoreError"))
}

fn code_attribute(attributes: &[Attribute]) -> Option<&Attribute> {
    attributes
        .iter()
        .find(|attribute| attribute.path().is_ident("code"))
}

/// A number stays one, so that a message can choose its plural.
fn argument(name: &Ident, rust: &Type) -> TokenStream {
    match rust {
        Type::Path(path) if NUMBERS.iter().any(|number| path.path.is_ident(number)) => {
            quote!(#name)
        }
        _ => quote!(::std::string::ToString::to_string(&#name)),
    }
}

fn meaning(input: ParseStream<'_>) -> Result<Meaning> {
    if let Some(word) = input.parse::<Option<Ident>>()? {
        return match word.to_string().as_str() {
            "transparent" => Ok(Meaning::Wrapped { converts: false }),
            "from" => Ok(Meaning::Wrapped { converts: true }),
            _ => Err(Error::new_spanned(
                word,
                "expected a status and a code, `transparent` or `from`",
            )),
        };
    }
    let number: LitInt = input.parse()?;
    let status = number
        .base10_parse()
        .ok()
        .filter(|status| (400..600).contains(status));
    let status =
        status.ok_or_else(|| Error::new_spanned(number, "an error's status is from 400 to 599"))?;
    input.parse::<Token![,]>()?;
    let code: LitStr = input.parse()?;
    let mut key = code.clone();
    let mut store = None;
    let mut description = None;
    while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
        let word: Ident = input.parse()?;
        input.parse::<Token![=]>()?;
        match word.to_string().as_str() {
            "key" => key = input.parse()?,
            "description" => description = Some(input.parse()?),
            "store" => store = Some(input.parse()?),
            _ => {
                return Err(Error::new_spanned(
                    word,
                    r#"expected `key = "…"`, `description = "…"`, or a kind such as `store = Unique`"#,
                ));
            }
        }
    }
    let text = key.value();
    if !text.starts_with(|first: char| first.is_ascii_alphanumeric())
        || !text
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || "-_.".contains(letter))
    {
        return Err(Error::new_spanned(
            key,
            r#"a message's key has letters, digits, `.`, `-` and `_`: give one with `key = "…"`"#,
        ));
    }
    Ok(Meaning::Own {
        status,
        code: code.value(),
        key: text,
        description,
        store,
    })
}
