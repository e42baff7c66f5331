//! The file of a tag's handlers: a new one, or the user's with the methods that it lacks.

use std::path::PathBuf;

use sestina_build::scaffold::Written;
use syn::{ImplItem, ImplItemFn, Item, ItemImpl};

use super::edits::Edits;
use super::imports::Imports;
use super::project::Tagged;
use super::source::{Source, Splice, at, bytes_of, compact};
use super::wrong;
use crate::outcome::Outcome;
use crate::rustfmt;

/// What `sestina new --spec` puts on the field, while no handler reads it.
const UNUSED_DB: &str =
    "    /// Remove the `allow` once a handler reads it.\n    #[allow(dead_code)]\n";
const TAKEN_MODULES: [&str; 9] = [
    "api",
    "app",
    "bin",
    "lib",
    "main",
    "sestina",
    "sestina_data",
    "std",
    "tables",
];

pub struct HandlersFile {
    source: Source,
    trait_name: String,
    /// The module and the struct, if the file is new.
    pub new: Option<(String, String)>,
    /// How a method reaches the database.
    pub db: Option<String>,
}

impl HandlersFile {
    pub fn find(contract: &Tagged, edits: &Edits) -> Outcome<Self> {
        let trait_name = &contract.names.trait_name;
        let mut sources = Source::all_with(trait_name, edits)?;
        sources.retain(|source| implementation(source, trait_name).is_some());
        // Another contract may have a tag of the same name.
        let module = format!("api::{}", contract.module);
        let names_another = |source: &Source| {
            source.text.contains("crate::api::") && !source.text.contains(&module)
        };
        sources.retain(|source| !names_another(source) || source.text.contains("crate::api::{"));

        let (source, new) = match (sources.pop(), sources.pop()) {
            (Some(only), None) => (only, None),
            (Some(one), Some(other)) => {
                let files = format!("{} and {}", other.path.display(), one.path.display());
                return Err(wrong(format!("both {files} implement `{trait_name}`")));
            }
            (None, _) => new_file(contract, edits)?,
        };
        Ok(Self {
            db: implementation(&source, trait_name).and_then(|own| database_field(&source, own)),
            trait_name: trait_name.clone(),
            source,
            new,
        })
    }

    pub fn returns_result(&self, function: &str) -> Option<bool> {
        let function = self.source.function(function)?;
        Some(compact(&function.sig.output).contains("Result<"))
    }

    /// Whether the method is missing, or this would take the place of a 501 that nobody has touched.
    pub fn lacks(&self, written: &Written) -> bool {
        self.method(written).is_none() || (written.left_because.is_none() && self.has_stub(written))
    }

    pub fn has_stub(&self, written: &Written) -> bool {
        self.method(written).is_some_and(|method| {
            let from_name = bytes_of(&method.sig).start..bytes_of(&method.block).end;
            let has_comment = ["//", "/*"]
                .iter()
                .any(|mark| self.source.text[from_name.clone()].contains(mark));
            !has_comment
                && compact(&method.block).replace("sestina::", "")
                    == "{Err(Error::not_implemented())}"
        })
    }

    pub fn plan(&self, contract: &Tagged, written: &[Written], edits: &mut Edits) -> Outcome {
        let Some(block) = implementation(&self.source, &self.trait_name) else {
            return Ok(());
        };
        let mut imports = Imports::of(
            &self.source,
            "crate",
            contract.lowered.model_names().collect(),
        );
        let mut splices: Vec<Splice> = Vec::new();
        if self.new.is_some() {
            for whole in [
                "sestina_data::Db".to_owned(),
                compact(&block.trait_.as_ref().map(|own| &own.0)),
            ] {
                let start = self.source.text.find(&whole).unwrap_or_default();
                splices.push((start..start + whole.len(), imports.shorten(&whole)));
            }
        }

        let closing = block.brace_token.span.close().byte_range().start;
        let mut helpers = Vec::new();
        for own in written {
            let code = as_method(&imports.shorten(&own.method.code));
            splices.push(match self.method(own) {
                Some(stub) => (
                    bytes_of(&stub.sig).start..bytes_of(&stub.block).end,
                    code.trim().to_owned(),
                ),
                None => at(closing, format!("\n{code}")),
            });
            for helper in &own.helpers {
                if self.source.function(&helper.name).is_none() && !helpers.contains(&&helper.name)
                {
                    helpers.push(&helper.name);
                    splices.push(self.source.at_end(&imports.shorten(&helper.code)));
                }
            }
        }

        let reads_db = written.iter().any(|own| own.left_because.is_none());
        if let Some(start) = self.source.text.find(UNUSED_DB).filter(|_| reads_db) {
            splices.push((start..start + UNUSED_DB.len(), String::new()));
        }
        // Before anything else that is put at the same place.
        splices.splice(..0, imports.splice(&self.source));
        self.source.plan(splices, edits)
    }

    fn method(&self, written: &Written) -> Option<&ImplItemFn> {
        let block = implementation(&self.source, &self.trait_name)?;
        block.items.iter().find_map(|item| match item {
            ImplItem::Fn(method) if method.sig.ident == written.method.name => Some(method),
            _ => None,
        })
    }
}

fn new_file(contract: &Tagged, edits: &Edits) -> Outcome<(Source, Option<(String, String)>)> {
    let trait_name = &contract.names.trait_name;
    let path_of = |module: &str| PathBuf::from(format!("src/{module}.rs"));
    let is_free = |module: &String| {
        let is_name = syn::parse_str::<syn::Ident>(module).is_ok()
            && !TAKEN_MODULES.contains(&module.as_str());
        is_name
            && !edits.exists(&path_of(module))
            && !edits.exists(&path_of(module).with_extension(""))
    };
    let tag = contract.names.setter.trim_start_matches("r#");
    let module = [tag.to_owned(), format!("{tag}_handlers")]
        .into_iter()
        .find(is_free);
    let module = module.ok_or_else(|| {
        wrong(format!(
            "src/{tag}_handlers.rs exists, and has no `impl {trait_name}`"
        ))
    })?;

    let name = format!(
        "{}Handlers",
        trait_name.strip_suffix("Api").unwrap_or(trait_name)
    );
    let text = format!(
        "pub struct {name} {{\n{UNUSED_DB}    pub db: sestina_data::Db,\n}}\n\nimpl crate::api::{}::{trait_name} for {name} {{}}\n",
        contract.module
    );
    Ok((
        Source::parse(&path_of(&module), text)?,
        Some((module, name)),
    ))
}

fn implementation<'s>(source: &'s Source, trait_name: &str) -> Option<&'s ItemImpl> {
    source.syntax.items.iter().find_map(|item| {
        let Item::Impl(block) = item else { return None };
        let (path, _) = block.trait_.as_ref()?;
        (path.segments.last()?.ident == trait_name).then_some(block)
    })
}

/// As in `self.db`, or `self.0`.
fn database_field(source: &Source, block: &ItemImpl) -> Option<String> {
    let definition = source.syntax.items.iter().find_map(|item| match item {
        Item::Struct(own) if own.ident == compact(&block.self_ty) => Some(own),
        _ => None,
    })?;
    let is_db = |(_, field): &(usize, &syn::Field)| {
        compact(&field.ty).trim_start_matches("sestina_data::") == "Db"
    };
    let (index, field) = definition.fields.iter().enumerate().find(is_db)?;
    Some(format!(
        "self.{}",
        field
            .ident
            .as_ref()
            .map_or(index.to_string(), ToString::to_string)
    ))
}

/// Laid out as in an `impl`.
fn as_method(code: &str) -> String {
    let tidy = rustfmt::formatted(&format!("impl A {{\n{code}}}\n"));
    let inner = tidy
        .as_deref()
        .and_then(|tidy| tidy.strip_prefix("impl A {\n")?.strip_suffix("}\n"));
    inner.unwrap_or(code).to_owned()
}
