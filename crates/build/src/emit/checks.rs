//! The fast path's checks, as one boolean expression. Why a value fails is the judge's to say.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::{Paths, ident};
use crate::ir::{Bound, Check, Field, Form, InRequests, Kind, Presence, Struct, Ty};

pub(super) fn implementation(name: &Ident, own: &Struct, paths: &Paths<'_>) -> TokenStream {
    let mut checker = Checker {
        paths,
        rules: Vec::new(),
    };
    let conditions: Vec<_> = own
        .fields
        .iter()
        .flat_map(|field| checker.field(field))
        .collect();
    let body = checker.block(conditions);
    quote! {
        impl rt::Exact for #name {
            fn decode<'de, D_: rt::Deserializer<'de>>(deserializer: D_) -> Result<Self, D_::Error> {
                rt::Deserialize::deserialize(rt::ObjectOnly(deserializer))
            }
        }

        impl #name {
            pub(super) fn is_valid(&self) -> bool #body
        }
    }
}

/// A closure that checks a whole body.
pub(super) fn closure(ty: &Ty, paths: &Paths<'_>) -> TokenStream {
    let mut checker = Checker {
        paths,
        rules: Vec::new(),
    };
    let name = paths.ty(ty);
    if !ty.nullable && checker.is_struct(ty) {
        return quote!(#name::is_valid);
    }
    let conditions = checker.nullable(ty, &Place::Reference(quote!(value)));
    let argument = if conditions.is_empty() {
        quote!(_)
    } else {
        quote!(value)
    };
    let body = checker.block(conditions);
    quote!(|#argument: &#name| #body)
}

enum Place {
    Value(TokenStream),
    Reference(TokenStream),
}

impl Place {
    fn receiver(&self) -> &TokenStream {
        let (Self::Value(tokens) | Self::Reference(tokens)) = self;
        tokens
    }

    fn borrowed(&self) -> TokenStream {
        match self {
            Self::Value(value) => quote!(&#value),
            Self::Reference(reference) => reference.clone(),
        }
    }

    fn copied(&self) -> TokenStream {
        match self {
            Self::Value(value) => value.clone(),
            Self::Reference(reference) => quote!(*#reference),
        }
    }
}

struct Checker<'p> {
    paths: &'p Paths<'p>,
    rules: Vec<String>,
}

impl Checker<'_> {
    fn block(self, conditions: Vec<TokenStream>) -> TokenStream {
        let names = (0..self.rules.len()).map(rule_name);
        let rules = &self.rules;
        let all = if conditions.is_empty() {
            quote!(true)
        } else {
            quote!(#(#conditions)&&*)
        };
        quote!({
            #(static #names: rt::TextRule = rt::TextRule::new(#rules);)*
            #all
        })
    }

    fn field(&mut self, field: &Field) -> Vec<TokenStream> {
        let name = ident(&field.name);
        if field.presence != Presence::Optional {
            // A required `readOnly` field is optional in any struct that a request holds.
            return self.nullable(&field.ty, &Place::Value(quote!(self.#name)));
        }
        let (absent, present, option) = match field.ty.nullable {
            true => (
                quote!(self.#name.is_undefined()),
                quote!(!self.#name.is_undefined()),
                quote!(self.#name.value()),
            ),
            false => (
                quote!(self.#name.is_none()),
                quote!(self.#name.is_some()),
                quote!(self.#name.as_ref()),
            ),
        };
        match field.in_requests {
            InRequests::Dropped => vec![absent],
            InRequests::Required => [present]
                .into_iter()
                .chain(self.each(&field.ty, quote!(#option.is_none_or)))
                .collect(),
            InRequests::AsTyped => self
                .each(&field.ty, quote!(#option.is_none_or))
                .into_iter()
                .collect(),
        }
    }

    fn nullable(&mut self, ty: &Ty, place: &Place) -> Vec<TokenStream> {
        let receiver = place.receiver();
        if ty.nullable {
            self.each(ty, quote!(#receiver.as_ref().is_none_or))
                .into_iter()
                .collect()
        } else {
            self.present(ty, place)
        }
    }

    /// Calls `method` with a closure that checks a value other than null, if there is anything to
    /// check.
    fn each(&mut self, ty: &Ty, method: TokenStream) -> Option<TokenStream> {
        let conditions = self.present(ty, &Place::Reference(quote!(value)));
        (!conditions.is_empty()).then(|| quote!(#method(|value| #(#conditions)&&*)))
    }

    fn present(&mut self, ty: &Ty, place: &Place) -> Vec<TokenStream> {
        let receiver = place.receiver();
        let mut conditions: Vec<_> = ty
            .checks
            .iter()
            .map(|check| self.check(check, &ty.kind, place))
            .collect();
        let (inner, members) = match &ty.kind {
            Kind::List(inner) => (inner, quote!(#receiver.iter())),
            Kind::Map(inner) => (inner, quote!(#receiver.values())),
            _ if self.is_struct(ty) => return vec![quote!(#receiver.is_valid())],
            _ => return conditions,
        };
        let flatten = inner.nullable.then(|| quote!(.flatten()));
        conditions.extend(self.each(inner, quote!(#members #flatten.all)));
        conditions
    }

    fn check(&mut self, check: &Check, kind: &Kind, place: &Place) -> TokenStream {
        let receiver = place.receiver();
        let borrowed = place.borrowed();
        let copied = place.copied();
        let count = |count: &u64| Literal::u64_unsuffixed(*count);
        let bounds = |least: &u64, most: &Option<u64>| {
            let least = count(least);
            let most = most.as_ref().map_or_else(
                || quote!(usize::MAX),
                |most| count(most).into_token_stream(),
            );
            quote!(#least, #most)
        };
        match check {
            Check::Characters(least, most) => {
                let bounds = bounds(least, most);
                quote!(rt::within(#receiver.chars().count(), #bounds))
            }
            Check::Count(least, most) => {
                let bounds = bounds(least, most);
                quote!(rt::within(#receiver.len(), #bounds))
            }
            Check::Text(rule) => {
                let known = self.rules.iter().position(|known| known == rule);
                let name = rule_name(known.unwrap_or(self.rules.len()));
                self.rules.extend(known.is_none().then(|| rule.clone()));
                quote!(#name.accepts(#borrowed))
            }
            Check::Integers(least, most) => {
                let ty = self.paths.ty(&Ty::exact(kind.clone()));
                let bound = |bound: &Option<i128>, open| {
                    bound.map_or_else(
                        || quote!(#ty::#open),
                        |bound| Literal::i128_unsuffixed(bound).into_token_stream(),
                    )
                };
                let least = bound(least, ident("MIN"));
                let most = bound(most, ident("MAX"));
                quote!(rt::within(#copied, #least, #most))
            }
            Check::MultipleOf(step) => {
                let step = Literal::i128_unsuffixed(*step);
                quote!(#receiver.rem_euclid(#step) == 0)
            }
            Check::Above(limit, bound) | Check::Below(limit, bound) => {
                let limit = Literal::f64_unsuffixed(*limit);
                let comparison = comparison(check, *bound);
                quote!(#receiver.#comparison(&#limit))
            }
        }
    }

    fn is_struct(&self, ty: &Ty) -> bool {
        ty.model()
            .is_some_and(|model| matches!(self.paths.module.models[model].form, Form::Struct(_)))
    }
}

fn comparison(check: &Check, bound: Bound) -> Ident {
    ident(match (check, bound) {
        (Check::Above(..), Bound::Inclusive) => "ge",
        (Check::Above(..), Bound::Exclusive) => "gt",
        (_, Bound::Inclusive) => "le",
        (_, Bound::Exclusive) => "lt",
    })
}

fn rule_name(index: usize) -> Ident {
    format_ident!("RULE_{index}")
}
