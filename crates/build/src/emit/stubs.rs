//! A first implementation of a trait, for `sestina new` to hand to the user.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::traits::{self, Signature};
use super::{Paths, docs, formatted, ident};
use crate::compile::Stub;
use crate::ir::{Api, Module};

pub(crate) fn stub(api: &Api, module: &Module, module_name: &str, has_db: bool) -> Stub {
    let paths = Paths::outside(module);
    let unwritten = quote!(Err(Error::not_implemented()));
    let handlers = api.methods.iter().map(|own| {
        method(
            traits::handler(own, &paths),
            &format!("`{}`", own.route),
            &unwritten,
        )
    });
    let policies = traits::policies(api).map(|policy| {
        method(
            policy,
            "Admits nobody until it is written.",
            &quote!(Ok(false)),
        )
    });
    let checks = traits::checks(api, &paths).map(|check| method(check, "", &unwritten));
    let type_name = format!(
        "{}Handlers",
        api.trait_name
            .strip_suffix("Api")
            .unwrap_or(&api.trait_name)
    );
    let name = ident(&type_name);
    let trait_name = paths.api_item(&api.trait_name);
    let fields = match has_db {
        true => quote!({
            /// Remove the `allow` once a handler reads it.
            #[allow(dead_code)]
            pub db: Db,
        }),
        false => quote!(;),
    };
    let body = formatted(quote! {
        pub struct #name #fields

        impl #trait_name for #name { #(#handlers)* #(#policies)* #(#checks)* }
    });
    let body = body.replace("sestina::Caller", "Caller");
    let caller = if body.contains("_caller: ") {
        "Caller, "
    } else {
        ""
    };
    let generated = if body.contains("models::") {
        format!("{module_name}::{{self as api, models}}")
    } else {
        format!("{module_name} as api")
    };
    let db = if has_db {
        "use sestina_data::Db;\n"
    } else {
        ""
    };
    let code = format!(
        "use sestina::{{{caller}Error, Result}};\n{db}\nuse crate::api::{generated};\n\n{body}"
    );
    Stub {
        name: api.setter.clone(),
        type_name,
        code,
    }
}

fn method(
    Signature {
        name,
        arguments,
        returns,
        ..
    }: Signature,
    about: &str,
    body: &TokenStream,
) -> TokenStream {
    let arguments = arguments.iter().map(|(name, ty)| {
        let unused = format_ident!("_{}", name);
        quote!(#unused: #ty)
    });
    let about = docs(about);
    quote!(#about async fn #name(&self, #(#arguments),*) -> Result<#returns> { #body })
}
