//! Apps whose handlers answer 501, with all that they were given. They start as those that
//! `sestina new` would write.

use std::error::Error;
use std::path::{Path, PathBuf};

use quote::{format_ident, quote};
use sestina_build::compile::{analyze, compile, module_name};
use sestina_build::{AccessMode, Edition};
use syn::ext::IdentExt;
use syn::{FnArg, ImplItem, ImplItemFn, Item, ItemMod, Pat, parse_quote};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Some fixtures have prose that is no rule.
const ACCESS: AccessMode = AccessMode::SecurityOnly;

/// The module of each contract, as `include_contracts!` would declare it.
pub fn api(contracts: &[PathBuf], edition: Edition) -> Result<String> {
    let mut modules = String::new();
    for contract in contracts {
        let name = module_name(&stem(contract));
        modules += &format!("pub mod {name} {{\n{}}}\n", generated(contract, edition)?);
    }
    Ok(format!("pub mod api {{\n{modules}}}\n"))
}

/// The same in edition 2, each with its client.
pub fn api_with_clients(contracts: &[PathBuf]) -> Result<String> {
    let mut modules = String::new();
    for contract in contracts {
        let compiled = compile(contract, &[], AccessMode::Standard, Edition::Two, true);
        let code = compiled.code.ok_or(compiled.diagnostics.to_string())?;
        modules += &format!("pub mod {} {{\n{code}}}\n", module_name(&stem(contract)));
    }
    Ok(format!("pub mod api {{\n{modules}}}\n"))
}

/// A function `app`, which mounts each contract at its file's stem. The contracts' modules must be
/// in `api`, beside it.
pub fn app(contracts: &[PathBuf], edition: Edition) -> Result<String> {
    let mut items = Vec::new();
    let mut mounts = Vec::new();
    for contract in contracts {
        let stem = stem(contract);
        let name = module_name(&stem);
        let module = format_ident!("{name}");
        let code = syn::parse_file(&generated(contract, edition)?)?;
        items.extend(
            outside_models(&code.items)
                .into_iter()
                .filter_map(|item| serializer(&module, item)),
        );

        let mut service: syn::Expr = parse_quote!(api::#module::service());
        for stub in analyze(contract, &[], ACCESS, edition)
            .0
            .iter()
            .flat_map(|lowered| lowered.stubs(&name))
        {
            let handlers = format_ident!("{name}_{}", stub.name.trim_start_matches("r#"));
            let setter: syn::Ident = syn::parse_str(&stub.name)?;
            let type_name = format_ident!("{}", stub.type_name);
            let contents = recording(&stub.code)?;
            items.push(parse_quote!(mod #handlers { #(#contents)* }));
            service = parse_quote!(#service.#setter(#handlers::#type_name));
        }
        let prefix = format!("/{stem}");
        mounts.push(quote!(app = app.mount(#prefix, #service);));
    }

    let stems = contracts.iter().map(|contract| stem(contract));
    Ok(quote! {
        #(#items)*

        pub const CONTRACTS: &[&str] = &[#(#stems),*];

        pub fn app() -> sestina::App {
            let mut app = sestina::App::new("cases", "1");
            #(#mounts)*
            app
        }
    }
    .to_string())
}

fn stem(contract: &Path) -> String {
    contract
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

fn generated(contract: &Path, edition: Edition) -> Result<String> {
    let compiled = compile(contract, &[], ACCESS, edition, false);
    Ok(compiled.code.ok_or(compiled.diagnostics.to_string())?)
}

fn outside_models(items: &[Item]) -> Vec<&Item> {
    let mut found = Vec::new();
    for item in items {
        match item {
            Item::Mod(ItemMod {
                ident,
                content: Some((_, inner)),
                ..
            }) if ident != "models" => {
                found.extend(outside_models(inner));
            }
            other => found.push(other),
        }
    }
    found
}

fn recording(stub: &str) -> Result<Vec<Item>> {
    let stub = stub
        .replace("crate::api", "super::api")
        .replace("Error, Result", "Result");
    let mut items = syn::parse_file(&stub)?.items;
    for item in &mut items {
        let Item::Impl(handlers) = item else { continue };
        for method in &mut handlers.items {
            if let ImplItem::Fn(method) = method {
                record(method);
            }
        }
    }
    Ok(items)
}

fn record(method: &mut ImplItemFn) {
    let name = method.sig.ident.unraw().to_string();
    let arguments = method.sig.inputs.iter().filter_map(|input| match input {
        FnArg::Typed(typed) => match &*typed.pat {
            Pat::Ident(name) => Some(name.ident.clone()),
            _ => None,
        },
        FnArg::Receiver(_) => None,
    });
    let returns = &method.sig.output;
    let body = &method.block;
    if quote!(#returns).to_string().contains("Verdict") {
        method.block = parse_quote!({ Ok(sestina::Verdict::valid()) });
    } else if quote!(#body).to_string().contains("not_implemented") {
        method.block = parse_quote!({ Err(crate::seen::answer!(#name #(, #arguments)*)) });
    }
}

/// Parameters, and bodies of several media types, are never sent as they are. So their types have
/// no `Serialize`.
fn serializer(module: &syn::Ident, item: &Item) -> Option<Item> {
    let (name, value) = match item {
        Item::Struct(params) if params.ident.to_string().ends_with("Params") => {
            let fields: Vec<_> = params.fields.iter().map(|field| &field.ident).collect();
            (
                &params.ident,
                quote!(serde_json::Value::from_iter([#((stringify!(#fields), crate::seen::json!(self.#fields))),*])),
            )
        }
        Item::Enum(body) if body.ident.to_string().ends_with("Body") => {
            let variants = body.variants.iter().map(|variant| &variant.ident);
            (
                &body.ident,
                quote!(match self { #(Self::#variants(value) => crate::seen::json!(*value)),* }),
            )
        }
        _ => return None,
    };
    Some(parse_quote! {
        impl serde::Serialize for api::#module::#name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let value: serde_json::Value = #value;
                value.serialize(serializer)
            }
        }
    })
}
