//! The trait that a user implements for each tag.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{Paths, docs, ident};
use crate::ir::{Api, Method, Presence};

pub(crate) struct Signature {
    pub name: Ident,
    pub arguments: Vec<(Ident, TokenStream)>,
    pub returns: TokenStream,
    pub about: String,
}

pub(super) fn definition(api: &Api, paths: &Paths<'_>) -> TokenStream {
    let name = ident(&api.trait_name);
    let about = docs(&api.docs);
    let handlers = api.methods.iter().map(|method| handler(method, paths));
    let methods = handlers.chain(policies(api)).chain(checks(api, paths)).map(|Signature { name, arguments, returns, about }| {
        let about = docs(&about);
        let arguments = arguments.iter().map(|(name, ty)| quote!(#name: #ty));
        quote!(#about fn #name(&self, #(#arguments),*) -> impl std::future::Future<Output = sestina::Result<#returns>> + Send;)
    });
    quote!(#about pub trait #name: Send + Sync + 'static { #(#methods)* })
}

pub(crate) fn handler(method: &Method, paths: &Paths<'_>) -> Signature {
    let optional =
        |ty: TokenStream, is_required: bool| if is_required { ty } else { quote!(Option<#ty>) };
    let caller = method.caller.iter().map(|presence| {
        (
            ident("caller"),
            optional(quote!(sestina::Caller), *presence == Presence::Required),
        )
    });
    let privileges = method
        .privileges
        .iter()
        .map(|name| (ident(name), quote!(bool)));
    let page = method
        .is_paged
        .then(|| (ident("page"), quote!(sestina::PageRequest)));
    let path = method
        .path
        .iter()
        .map(|field| (ident(&field.name), paths.field(field)));
    let params = method
        .params
        .iter()
        .map(|(name, _)| (ident("params"), paths.api_item(name)));
    let accept = method
        .negotiates
        .then(|| (ident("accept"), quote!(sestina::types::Accept)));
    let body = method.body.iter().map(|body| {
        let ty = body.enum_name.as_ref().map_or_else(
            || paths.carried(&body.media[0].carried),
            |name| paths.api_item(name),
        );
        (ident("body"), optional(ty, body.required))
    });
    let returns = match (
        &method.output.type_name,
        method
            .output
            .outcomes
            .first()
            .and_then(|only| only.body.as_ref()),
    ) {
        (Some(name), _) => paths.api_item(name),
        (None, Some((_, carried))) => paths.carried(carried),
        (None, None) => quote!(()),
    };
    let arguments = caller
        .chain(privileges)
        .chain(path)
        .chain(params)
        .chain(page)
        .chain(accept)
        .chain(body)
        .collect();
    Signature {
        name: ident(&method.name),
        arguments,
        returns,
        about: method.docs.clone(),
    }
}

pub(crate) fn policies(api: &Api) -> impl Iterator<Item = Signature> {
    api.policies.iter().map(|policy| Signature {
        name: ident(&policy.method),
        arguments: vec![
            (ident("caller"), quote!(sestina::Caller)),
            (ident("request"), quote!(sestina::RequestHead)),
        ],
        returns: quote!(bool),
        about: format!(
            "Whether `policy {}` admits the caller. It is asked before the body is read.",
            policy.contract_name
        ),
    })
}

pub(crate) fn checks(api: &Api, paths: &Paths<'_>) -> impl Iterator<Item = Signature> {
    api.checks.iter().map(|check| Signature {
        name: ident(&check.method),
        arguments: vec![
            (ident("value"), paths.ty(&check.takes)),
            (ident("request"), quote!(sestina::RequestHead)),
        ],
        returns: quote!(sestina::Verdict),
        about: format!(
            "The check `x-validate: {}`. It sees only values that satisfy their schema.",
            check.contract_name
        ),
    })
}
