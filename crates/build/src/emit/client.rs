//! The typed client: a method for each operation, on the server's own types.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use sestina_contract::{Contract, Operation};
use sestina_table::Payload;

use super::structs::{Member, constructor};
use super::{Paths, docs, ident, traits};
use crate::ir::{Api, Carried, Method, Module, Outcome, RequestBody, Ty};
use crate::names::Scope;

pub(super) fn module(module: &Module, contract: &Contract) -> TokenStream {
    let all: Vec<_> = module
        .apis
        .iter()
        .flat_map(|api| api.methods.iter().map(move |method| (api, method)))
        .collect();
    let mut scope = Scope::reserving(&["new"]);
    // A name is unique within its tag, and here all tags share one type.
    let mut name_of = |(api, method): &(&Api, &Method)| {
        let is_shared = method.name == "new"
            || all
                .iter()
                .filter(|(_, other)| other.name == method.name)
                .count()
                > 1;
        scope.claim(&if is_shared {
            format!("{}_{}", bare(&api.setter), bare(&method.name))
        } else {
            method.name.clone()
        })
    };
    let names: Vec<_> = all.iter().map(&mut name_of).collect();
    let paths = Paths::in_client(module);
    let methods = all.iter().zip(&names).map(|((_, method), name)| {
        let operation = &contract.operations[method.operation];
        let walk = items_of(method).map(|item| {
            walk(
                method,
                &scope.claim(&format!("{}_stream", bare(name))),
                item,
                &paths,
            )
        });
        let call = call(method, operation, name, &paths);
        quote!(#call #walk)
    });
    let methods: Vec<_> = methods.collect();
    let paths = Paths::beside_models(module);
    let constructors = all.iter().map(|(_, method)| {
        params_constructor(method, &contract.operations[method.operation], &paths)
    });
    quote! {
        #(#constructors)*

        /// Calls a service that has this contract.
        pub mod client {
            use super::rt;

            /// A method for each operation. Clones share the connection.
            #[derive(Debug, Clone)]
            pub struct Client(sestina::client::Connection);

            impl Client {
                /// Calls through this connection, whose URL ends where the contract's paths begin.
                pub fn new(connection: sestina::client::Connection) -> Self {
                    Self(connection)
                }

                #(#methods)*
            }
        }
    }
}

fn bare(name: &str) -> &str {
    name.trim_start_matches("r#")
}

/// A server is handed its parameters, but a client must make them.
fn params_constructor(
    method: &Method,
    operation: &Operation,
    paths: &Paths<'_>,
) -> Option<TokenStream> {
    let (name, fields) = method.params.as_ref()?;
    let members = fields
        .iter()
        .zip(&operation.parameters[method.path.len()..])
        .map(|(field, parameter)| {
            let default = parameter
                .default
                .as_ref()
                .map(ToString::to_string)
                .map(|json| quote!(rt::literal(#json)));
            Member {
                initial: (!parameter.required).then(|| default.unwrap_or(quote!(None))),
                ..Member::of(field, paths)
            }
        });
    Some(constructor(&ident(name), &members.collect::<Vec<_>>()))
}

/// The arguments, the statements that put them into `call`, and the type of the answer.
fn request(method: &Method, paths: &Paths<'_>) -> (Vec<TokenStream>, TokenStream, TokenStream) {
    let traits::Signature {
        arguments, returns, ..
    } = traits::handler(method, paths);
    let of_the_server = usize::from(method.caller.is_some()) + method.privileges.len();
    let arguments =
        arguments
            .into_iter()
            .skip(of_the_server)
            .map(|(name, ty)| match name == "accept" {
                true => quote!(accept: &str),
                false => quote!(#name: #ty),
            });
    let in_path = method
        .path
        .iter()
        .map(|field| ident(&field.name))
        .map(|name| quote!(#name));
    let others = method
        .params
        .iter()
        .flat_map(|(_, fields)| fields)
        .map(|field| ident(&field.name));
    let parameters = in_path
        .chain(others.map(|name| quote!(params.#name)))
        .enumerate()
        .map(|(index, value)| {
            let index = Literal::usize_unsuffixed(index);
            quote!(call.parameter(#index, &#value)?;)
        });
    let page = method.is_paged.then(|| quote!(call.page(&page)?;));
    let accept = method.negotiates.then(|| quote!(call.accept(accept)?;));
    let operation = Literal::usize_unsuffixed(method.operation);
    let statements = quote! {
        let mut call = sestina::client::Exchange::new(&self.0, &super::CONTRACT, #operation);
        #(#parameters)* #page #accept
    };
    (arguments.collect(), statements, returns)
}

fn call(method: &Method, operation: &Operation, name: &str, paths: &Paths<'_>) -> TokenStream {
    let (arguments, statements, returns) = request(method, paths);
    let body = method
        .body
        .as_ref()
        .map(|body| request_body(body, operation, paths));
    let outcomes = &method.output.outcomes;
    let arms = outcomes.iter().map(|outcome| {
        let response = Literal::usize_unsuffixed(outcome.response);
        let content = outcome
            .body
            .as_ref()
            .map(|(index, _)| Literal::usize_unsuffixed(*index));
        let content = content.map_or(quote!(_), |index| quote!(Some(#index)));
        let output = output(method, outcome, paths);
        quote!((Some(#response), #content) => #output,)
    });
    let about = docs(&method.docs);
    let name = ident(name);
    quote! {
        #about
        pub async fn #name(&self, #(#arguments),*) -> sestina::Result<#returns> {
            #statements
            #body
            let call = call.send().await?;
            match call.outcome() {
                #(#arms)*
                _ => Err(call.undeclared()),
            }
        }
    }
}

fn request_body(body: &RequestBody, operation: &Operation, paths: &Paths<'_>) -> TokenStream {
    let put = |index: usize| {
        let literal = Literal::usize_unsuffixed(index);
        match body.media[index].carried {
            Carried::Value(_) => quote!(call.value(#literal, &body)?),
            _ => quote!(call.binary(#literal, body)?),
        }
    };
    let statement = match &body.enum_name {
        Some(name) => {
            let name = paths.api_item(name);
            let variants = body.media.iter().map(|media| ident(&media.variant));
            let puts = (0..body.media.len()).map(put);
            quote!(match body { #(#name::#variants(body) => #puts,)* })
        }
        // Of several media types for one Rust type, only multipart can carry every file.
        None => {
            let first = |payload| {
                operation
                    .body
                    .iter()
                    .flat_map(|own| &own.contents)
                    .position(|own| own.payload == payload)
            };
            let put = put(first(Payload::Multipart)
                .or(first(Payload::Json))
                .unwrap_or(0));
            quote!(#put;)
        }
    };
    if body.required {
        statement
    } else {
        quote!(if let Some(body) = body { #statement })
    }
}

fn output(method: &Method, outcome: &Outcome, paths: &Paths<'_>) -> TokenStream {
    let body = outcome.body.as_ref().map(|(_, carried)| match carried {
        Carried::Value(_) => (quote!(call.value().await), true),
        Carried::Page(_) => (quote!(call.page().await), true),
        Carried::Binary => (quote!(call.binary()), false),
        Carried::Events(_) => (quote!(call.events()), false),
    });
    let Some(name) = method
        .output
        .type_name
        .as_ref()
        .map(|name| paths.api_item(name))
    else {
        return body.map_or(quote!(Ok(())), |(body, can_fail)| {
            if can_fail { body } else { quote!(Ok(#body)) }
        });
    };
    let body = body.map(|(body, can_fail)| if can_fail { quote!(#body?) } else { body });
    let variant = ident(&outcome.variant);
    let name = if method.output.outcomes.len() > 1 {
        quote!(#name::#variant)
    } else {
        name
    };
    if !outcome.has_fields() {
        return body.map_or(quote!(Ok(#name)), |body| quote!(Ok(#name(#body))));
    }
    let status = outcome.takes_status.then(|| quote!(status: call.status(),));
    let headers = outcome.headers.iter().enumerate().map(|(index, header)| {
        let index = Literal::usize_unsuffixed(index);
        let name = ident(&header.name);
        quote!(#name: call.header(#index)?,)
    });
    let body = body.map(|body| quote!(body: #body));
    quote!(Ok(#name { #status #(#headers)* #body }))
}

/// The type of an item, if the operation's pages can be walked.
fn items_of(method: &Method) -> Option<&Ty> {
    let bodies = method
        .output
        .outcomes
        .iter()
        .filter_map(|outcome| outcome.body.as_ref());
    let mut items = bodies.filter_map(|(_, carried)| {
        if let Carried::Page(item) = carried {
            Some(item)
        } else {
            None
        }
    });
    items.next().filter(|_| method.body.is_none())
}

fn walk(method: &Method, name: &str, item: &Ty, paths: &Paths<'_>) -> TokenStream {
    let (arguments, statements, _) = request(method, paths);
    let name = ident(name);
    let item = paths.ty(item);
    let about = docs(&format!(
        "Every item of `{}` from this page on, fetched a page at a time.",
        method.route
    ));
    quote! {
        #about
        pub fn #name(&self, #(#arguments),*) -> sestina::types::BoxStream<'static, sestina::Result<#item>> {
            let call = || { #statements Ok(call) };
            sestina::client::Exchange::items(call(), page)
        }
    }
}
