//! Shortens the whole paths in new code, by what its file imports or can import.

use std::collections::{BTreeMap, BTreeSet};

use syn::{Item, UseTree};

use super::source::{Source, Splice, at, bytes_of};

/// Names that a file has with no import.
const PRELUDE: [&str; 8] = [
    "Box", "Option", "Some", "None", "Ok", "Err", "String", "Vec",
];

pub struct Imports {
    /// What a path to shorten starts with.
    roots: Vec<String>,
    /// Each name in the file, and the path that it stands for, which is empty for an item of its own.
    names: BTreeMap<String, String>,
    added: BTreeSet<String>,
    /// The contract's.
    models: BTreeSet<String>,
}

impl Imports {
    pub fn of(source: &Source, library: &str, models: BTreeSet<String>) -> Self {
        let mut names: BTreeMap<_, _> = PRELUDE.map(|name| (name.to_owned(), String::new())).into();
        for item in &source.syntax.items {
            let own = match item {
                Item::Use(import) => {
                    collect(&import.tree, "", &mut names);
                    continue;
                }
                Item::Struct(item) => &item.ident,
                Item::Enum(item) => &item.ident,
                Item::Type(item) => &item.ident,
                Item::Trait(item) => &item.ident,
                Item::Fn(item) => &item.sig.ident,
                _ => continue,
            };
            names.insert(own.to_string(), String::new());
        }
        let roots = ["sestina", "sestina_data", "crate", library];
        Self {
            roots: roots.map(|root| format!("{root}::")).to_vec(),
            names,
            added: BTreeSet::new(),
            models,
        }
    }

    pub fn shorten(&mut self, code: &str) -> String {
        let mut short = String::new();
        let mut rest = code;
        while let Some(first) = rest.chars().next() {
            let length = match first {
                '"' => length_of_text(rest),
                _ if is_in_name(first) => length_of_path(rest),
                _ => first.len_utf8(),
            };
            let (piece, after) = rest.split_at(length);
            match self.roots.iter().any(|root| piece.starts_with(root)) {
                true => short += &self.name(piece),
                false => short += piece,
            }
            rest = after;
        }
        short
    }

    /// The `use` lines that the shortened code needs.
    pub fn splice(&self, source: &Source) -> Option<Splice> {
        let mut modules: BTreeMap<(bool, &str), Vec<&str>> = BTreeMap::new();
        for (module, name) in self.added.iter().filter_map(|path| path.rsplit_once("::")) {
            modules
                .entry((module.starts_with("crate"), module))
                .or_default()
                .push(name);
        }
        let mut lines = String::new();
        let mut was_own = false;
        for ((is_own, module), names) in modules {
            let gap = if is_own && !was_own && !lines.is_empty() {
                "\n"
            } else {
                ""
            };
            lines += &match names.as_slice() {
                [only] => format!("{gap}use {module}::{only};\n"),
                _ => format!("{gap}use {module}::{{{}}};\n", names.join(", ")),
            };
            was_own = is_own;
        }

        let items = &source.syntax.items;
        let splice = match items.iter().rfind(|item| matches!(item, Item::Use(_))) {
            Some(last) => source.after_line(bytes_of(last).end, lines),
            None => at(
                items
                    .first()
                    .map_or(source.text.len(), |first| bytes_of(first).start),
                lines + "\n",
            ),
        };
        (!self.added.is_empty()).then_some(splice)
    }

    /// `crate::tables::BrandRow::ID` becomes `BrandRow::ID`.
    fn name(&mut self, path: &str) -> String {
        let segments: Vec<&str> = path.split("::").collect();
        let item = segments
            .iter()
            .position(|segment| segment.starts_with(char::is_uppercase));
        let item = item.unwrap_or(segments.len() - 1);
        let wanted = segments[..=item].join("::");
        let tail = &path[wanted.len()..];

        // A model is exported beside the traits and in `models`.
        let same = |known: &str, wanted: &str| known.replace("::models", "") == wanted;
        let known = |wanted: &str| {
            self.names
                .iter()
                .find(|(_, known)| same(known, wanted))
                .map(|(name, _)| name)
        };
        if let Some(name) = known(&wanted) {
            return format!("{name}{tail}");
        }
        let name = segments[item];
        // The file that `sestina new` wrote says `models::Pet` and `api::PetApi`.
        let module = segments[..item].join("::");
        let as_model = format!("{module}::models");
        let alias = match self.models.contains(name) {
            true => self.names.iter().find(|(_, known)| **known == as_model),
            false => self.names.iter().find(|(_, known)| **known == module),
        };
        if let Some((alias, _)) = alias {
            return format!("{alias}::{name}{tail}");
        }
        if self.names.contains_key(name) {
            return path.to_owned();
        }
        self.names.insert(name.to_owned(), wanted.clone());
        self.added.insert(wanted);
        format!("{name}{tail}")
    }
}

fn collect(tree: &UseTree, prefix: &str, names: &mut BTreeMap<String, String>) {
    let (original, name) = match tree {
        UseTree::Path(path) => {
            return collect(&path.tree, &format!("{prefix}{}::", path.ident), names);
        }
        UseTree::Group(group) => {
            return group
                .items
                .iter()
                .for_each(|item| collect(item, prefix, names));
        }
        UseTree::Glob(_) => return,
        UseTree::Name(own) => (&own.ident, &own.ident),
        UseTree::Rename(own) => (&own.ident, &own.rename),
    };
    let path = format!("{prefix}{original}");
    names.insert(name.to_string(), path.trim_end_matches("::self").to_owned());
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '#'
}

/// Names with `::` between them, and not a `::<`.
fn length_of_path(code: &str) -> usize {
    let name = code
        .find(|letter| !is_in_name(letter))
        .unwrap_or(code.len());
    match code[name..].strip_prefix("::") {
        Some(rest) if rest.starts_with(is_in_name) => name + 2 + length_of_path(rest),
        _ => name,
    }
}

/// Of a string literal, with its quotes.
fn length_of_text(code: &str) -> usize {
    let mut is_escaped = false;
    for (index, letter) in code.char_indices().skip(1) {
        if letter == '"' && !is_escaped {
            return index + 1;
        }
        is_escaped = letter == '\\' && !is_escaped;
    }
    code.len()
}
