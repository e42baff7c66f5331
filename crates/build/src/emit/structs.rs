//! Structs: their fields, constructor and `Debug`.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use serde_json::Value;

use super::{Paths, checks, docs, ident};
use crate::ir::{Field, InRequests, Kind, Model, Presence, Struct};

/// A field as any struct has it, with no word of serde.
pub(super) struct Member {
    pub name: Ident,
    pub ty: TokenStream,
    pub attributes: TokenStream,
    /// What `new` sets it to. `None` makes it an argument.
    pub initial: Option<TokenStream>,
    pub secret: bool,
}

impl Member {
    pub fn of(field: &Field, paths: &Paths<'_>) -> Self {
        Self {
            name: ident(&field.name),
            ty: paths.field(field),
            attributes: docs(&field.docs),
            initial: None,
            secret: field.secret,
        }
    }
}

pub(super) fn model(model: &Model, own: &Struct, paths: &Paths<'_>) -> TokenStream {
    let name = ident(&model.name);
    let mut members: Vec<_> = own
        .fields
        .iter()
        .map(|field| member(field, model, paths))
        .collect();
    members.extend(own.others.iter().map(|(field, ty)| {
        let ty = paths.ty(ty);
        Member {
            name: ident(field),
            ty: quote!(std::collections::BTreeMap<String, #ty>),
            attributes: quote! {
                /// The properties that have no field of their own.
                #[serde(flatten)]
            },
            initial: Some(quote!(Default::default())),
            secret: false,
        }
    }));
    let closed = (own.closed && model.on_fast_path).then(|| quote!(, deny_unknown_fields));
    let serde = quote!(#[serde(crate = "rt::serde" #closed)]);
    let definition = definition(
        &name,
        &model.docs,
        &members,
        quote!(Clone, PartialEq, rt::Serialize, rt::Deserialize),
        serde,
    );
    let constructor = constructor(&name, &members);
    let helpers: Vec<_> = own
        .fields
        .iter()
        .flat_map(|field| [default_function(field, paths), pattern_functions(field)])
        .flatten()
        .collect();
    let helpers = (!helpers.is_empty()).then(|| quote!(impl #name { #(#helpers)* }));
    let fast_path = model
        .on_fast_path
        .then(|| checks::implementation(&name, own, paths));
    quote!(#definition #constructor #helpers #fast_path)
}

pub(super) fn definition(
    name: &Ident,
    about: &str,
    members: &[Member],
    derives: TokenStream,
    attributes: TokenStream,
) -> TokenStream {
    let about = docs(about);
    let fields = members.iter().map(
        |Member {
             name,
             ty,
             attributes,
             ..
         }| quote!(#attributes pub #name: #ty),
    );
    let has_secret = members.iter().any(|member| member.secret);
    let derived_debug = (!has_secret).then(|| quote!(Debug,));
    let own_debug = has_secret.then(|| {
        let fields = members.iter().map(|Member { name, secret, .. }| {
            let label = name.to_string().replace("r#", "");
            if *secret {
                quote!(.field(#label, &rt::Hidden))
            } else {
                quote!(.field(#label, &self.#name))
            }
        });
        let label = name.to_string();
        quote! {
            impl std::fmt::Debug for #name {
                fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    f.debug_struct(#label) #(#fields)* .finish()
                }
            }
        }
    });
    quote! {
        #about
        #[derive(#derived_debug #derives)]
        #attributes
        pub struct #name { #(#fields),* }

        #own_debug
    }
}

/// `new` takes the required fields. With none, it is `Default`. With no others, a literal does as
/// well.
pub(super) fn constructor(name: &Ident, members: &[Member]) -> TokenStream {
    let arguments: Vec<_> = members
        .iter()
        .filter(|member| member.initial.is_none())
        .map(|Member { name, ty, .. }| quote!(#name: #ty))
        .collect();
    let values = members.iter().map(|Member { name, initial, .. }| {
        initial
            .as_ref()
            .map_or_else(|| quote!(#name), |value| quote!(#name: #value))
    });
    if arguments.is_empty() {
        quote! {
            #[automatically_derived]
            impl Default for #name {
                fn default() -> Self { Self { #(#values),* } }
            }
        }
    } else if arguments.len() < members.len() {
        quote! {
            impl #name {
                /// Takes what is required, and leaves the rest absent or at its default.
                pub fn new(#(#arguments),*) -> Self { Self { #(#values),* } }
            }
        }
    } else {
        quote!()
    }
}

fn member(field: &Field, owner: &Model, paths: &Paths<'_>) -> Member {
    let mut member = Member::of(field, paths);
    let mut serde = Vec::new();
    let wire_name = &field.wire_name;
    serde.extend(
        (field.name.trim_start_matches("r#") != wire_name).then(|| quote!(rename = #wire_name)),
    );
    let is_plain_option = field.presence == Presence::Optional && !field.ty.nullable;
    match &field.presence {
        Presence::Required => {}
        Presence::Optional if is_plain_option => {
            let is_skipped = if paths.module.writes_nulls {
                "rt::is_left_out"
            } else {
                "Option::is_none"
            };
            serde.push(quote!(default, skip_serializing_if = #is_skipped));
            member.initial = Some(quote!(None));
        }
        Presence::Optional => {
            let is_skipped = if paths.module.writes_nulls {
                "rt::is_undefined_left_out"
            } else {
                "sestina::types::MaybeUndefined::is_undefined"
            };
            serde.push(quote!(default, skip_serializing_if = #is_skipped));
            member.initial = Some(quote!(sestina::types::MaybeUndefined::Undefined));
        }
        Presence::Defaulted(_) => {
            let function = default_name(field);
            let path = format!("{}::{function}", owner.name);
            serde.push(quote!(default = #path));
            member.initial = Some(quote!(Self::#function()));
        }
    }
    let serde_is_exact = matches!(
        field.ty.kind,
        Kind::Bool | Kind::Integer(_) | Kind::Float | Kind::String
    ) && !field.ty.nullable;
    let decoder = match (
        owner.on_fast_path && field.in_requests != InRequests::Dropped,
        is_plain_option,
    ) {
        (true, true) => Some("rt::optional"),
        (true, false) => (!serde_is_exact).then_some("rt::Exact::decode"),
        (false, _) => (is_plain_option && matches!(field.ty.kind, Kind::Any | Kind::Unit))
            .then_some("rt::present"),
    };
    if field.date_pattern.is_some() {
        let [reader, writer] =
            pattern_function_names(field).map(|name| format!("{}::{name}", owner.name));
        serde.push(quote!(deserialize_with = #reader, serialize_with = #writer));
    } else {
        serde.extend(decoder.map(|decoder| quote!(deserialize_with = #decoder)));
    }
    member
        .attributes
        .extend((!serde.is_empty()).then(|| quote!(#[serde(#(#serde),*)])));
    member
}

fn default_name(field: &Field) -> Ident {
    format_ident!("default_{}", ident(&field.name))
}

fn default_function(field: &Field, paths: &Paths<'_>) -> Option<TokenStream> {
    let Presence::Defaulted(value) = &field.presence else {
        return None;
    };
    let json = value.to_string();
    let value = match (&field.ty.kind, value) {
        _ if field.ty.nullable => quote!(rt::literal(#json)),
        (Kind::Bool | Kind::Integer(_), _) => json.parse().ok()?,
        (Kind::String, Value::String(text)) => quote!(#text.to_owned()),
        _ => quote!(rt::literal(#json)),
    };
    let name = default_name(field);
    let ty = paths.field(field);
    let returns = (field.ty.kind != Kind::Unit).then(|| quote!(-> #ty));
    Some(quote!(fn #name() #returns { #value }))
}

fn pattern_function_names(field: &Field) -> [Ident; 2] {
    ["read", "write"].map(|verb| format_ident!("{verb}_{}", ident(&field.name)))
}

/// serde takes only a path, so each pattern needs functions of its own.
fn pattern_functions(field: &Field) -> Option<TokenStream> {
    let pattern = field.date_pattern.as_ref()?;
    let [reader, writer] = pattern_function_names(field);
    Some(quote! {
        fn #reader<'de, D_: rt::Deserializer<'de>, T_: rt::serde::de::DeserializeOwned>(deserializer: D_) -> Result<T_, D_::Error> {
            rt::read_in_pattern(deserializer, #pattern)
        }

        fn #writer<S_: rt::Serializer>(times: &impl rt::Serialize, serializer: S_) -> Result<S_::Ok, S_::Error> {
            rt::write_in_pattern(times, serializer, #pattern)
        }
    })
}
