//! The `Service` builder, which binds each operation to its trait's method.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::enums::by_index;
use super::{Paths, checks, docs, ident, messages, traits};
use crate::ir::{Api, Carried, Method, Module, Outcome, Presence, RequestBody};

pub(super) fn service(module: &Module, paths: &Paths<'_>) -> TokenStream {
    let setters = module.apis.iter().map(|api| setter(api, paths));
    quote! {
        /// Starts this contract's service. Give it the handlers of each tag, and then mount it on an `App`.
        pub fn service() -> Service {
            Service(sestina::Service::new(&CONTRACT))
        }

        /// This contract, with the handlers given so far.
        #[must_use]
        pub struct Service(sestina::Service);

        impl Service { #(#setters)* }

        impl From<Service> for sestina::Service {
            fn from(service: Service) -> Self {
                service.0
            }
        }
    }
}

fn setter(api: &Api, paths: &Paths<'_>) -> TokenStream {
    let name = ident(&api.setter);
    let trait_name = ident(&api.trait_name);
    let tag = &api.tag;
    let about = docs(&format!(
        "Sets the handlers of the operations tagged `{tag}`."
    ));
    let operations = api
        .methods
        .iter()
        .map(|method| operation(method, &trait_name, paths));
    let policies = api.policies.iter().map(|policy| {
        let name = &policy.contract_name;
        let method = ident(&policy.method);
        quote!(bind.policy(#name, |api, caller, request| async move { #trait_name::#method(&*api, caller, request).await });)
    });
    let checks = api.checks.iter().map(|check| {
        let name = &check.contract_name;
        let method = ident(&check.method);
        quote! {
            bind.check(#name, |api, candidate| async move {
                let (value, request) = candidate.into_parts()?;
                #trait_name::#method(&*api, value, request).await
            });
        }
    });
    quote! {
        #about
        pub fn #name(mut self, handlers: impl #trait_name) -> Self {
            self.0.bind(#tag, handlers, |bind| { #(#operations)* #(#policies)* #(#checks)* });
            self
        }
    }
}

/// The method is called through its trait, since an operation may share a name with a method of `Arc`.
fn operation(method: &Method, trait_name: &proc_macro2::Ident, paths: &Paths<'_>) -> TokenStream {
    let parameter = |index: usize| {
        let index = Literal::usize_unsuffixed(index);
        quote!(call.parameter(#index)?)
    };
    let caller = method.caller.iter().map(|presence| match presence {
        Presence::Required => quote!(call.caller()?),
        _ => quote!(call.optional_caller()),
    });
    let privileges = (0..method.privileges.len())
        .map(Literal::usize_unsuffixed)
        .map(|index| quote!(call.privilege(#index)));
    let page = method.is_paged.then(|| quote!(call.page_request()?));
    let path = (0..method.path.len()).map(parameter);
    let params = method.params.iter().map(|(name, fields)| {
        let name = ident(name);
        let names = fields.iter().map(|field| ident(&field.name));
        let values = (method.path.len()..).take(fields.len()).map(parameter);
        quote!(#name { #(#names: #values),* })
    });
    let accept = method.negotiates.then(|| quote!(call.accept()));
    let body = method.body.iter().map(|body| request_body(body, paths));
    let values = caller
        .chain(privileges)
        .chain(path)
        .chain(params)
        .chain(page)
        .chain(accept)
        .chain(body);
    let traits::Signature {
        name, arguments, ..
    } = traits::handler(method, paths);
    let arguments: Vec<_> = arguments.into_iter().map(|(name, _)| name).collect();
    let takes = (!method.path.is_empty()
        || method.params.is_some()
        || method.is_paged
        || method.body.is_some())
    .then(|| quote!(mut));
    let answer = answer(
        method,
        quote!(#trait_name::#name(&*api, #(#arguments),*).await?),
        paths,
    );
    let id = &method.id;
    quote! {
        bind.operation(#id, |api, #takes call| async move {
            #(let #arguments = #values;)*
            #answer
        });
    }
}

fn request_body(body: &RequestBody, paths: &Paths<'_>) -> TokenStream {
    let arms = body.media.iter().map(|media| {
        let value = match &media.carried {
            Carried::Value(ty) if media.on_fast_path => {
                let is_valid = checks::closure(ty, paths);
                quote!(call.exact_body(#is_valid)?)
            }
            Carried::Value(_) => quote!(call.body()?),
            _ => quote!(call.binary_body()?),
        };
        let variant = ident(&media.variant);
        body.enum_name
            .as_deref()
            .map(ident)
            .map_or(value.clone(), |name| quote!(#name::#variant(#value)))
    });
    let mut arms: Vec<_> = arms.collect();
    if arms
        .iter()
        .all(|arm| arm.to_string() == arms[0].to_string())
    {
        arms.truncate(1);
    }
    let value = by_index(quote!(call.media()), arms, |index| quote!(Some(#index)));
    if body.required {
        value
    } else {
        quote!(if call.media().is_some() { Some(#value) } else { None })
    }
}

fn answer(method: &Method, output: TokenStream, paths: &Paths<'_>) -> TokenStream {
    let pattern = |outcome: &Outcome| {
        let names = messages::members(outcome, paths)
            .into_iter()
            .map(|member| member.name);
        match outcome.body {
            _ if outcome.has_fields() => quote!({ #(#names),* }),
            Some(_) => quote!((body)),
            None => quote!(),
        }
    };
    match (
        method.output.type_name.as_deref().map(ident),
        method.output.outcomes.as_slice(),
    ) {
        (name, [only]) => {
            let pattern = pattern(only);
            let reply = reply(only);
            let binding = match (name, &only.body) {
                (Some(name), _) => quote!(let #name #pattern =),
                (None, Some(_)) => quote!(let body =),
                (None, None) => quote!(),
            };
            quote!(#binding #output; #reply)
        }
        (name, outcomes) => {
            let variants = outcomes.iter().map(|outcome| ident(&outcome.variant));
            let patterns = outcomes.iter().map(pattern);
            let replies = outcomes.iter().map(reply);
            let arms = variants
                .zip(patterns)
                .zip(replies)
                .map(|((variant, pattern), reply)| quote!(#name::#variant #pattern => #reply,));
            quote!(match #output { #(#arms)* })
        }
    }
}

fn reply(outcome: &Outcome) -> TokenStream {
    let response = Literal::usize_unsuffixed(outcome.response);
    let status = outcome.takes_status.then(|| quote!(.status(status)?));
    let headers = outcome.headers.iter().enumerate().map(|(index, header)| {
        let index = Literal::usize_unsuffixed(index);
        let name = ident(&header.name);
        quote!(.header(#index, &#name)?)
    });
    let body = match outcome
        .body
        .as_ref()
        .map(|(index, carried)| (Literal::usize_unsuffixed(*index), carried))
    {
        None => quote!(.empty()),
        Some((index, Carried::Value(_))) => quote!(.value(#index, &body)),
        Some((index, Carried::Page(_))) => quote!(.page(#index, &body)),
        Some((index, Carried::Binary)) => quote!(.binary(#index, body)),
        Some((index, Carried::Events(_))) => quote!(.events(#index, body)),
    };
    quote!(call.reply(#response) #status #(#headers)* #body)
}
