//! The messages of one language, from Fluent and from `.properties` files.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource};
use fluent_syntax::ast::Entry;
use sestina_common::{Argument, Message};

use super::java_format::JavaFormat;
use super::properties;
use crate::base::start_error::StartError;

/// Fluent's keys have no dots, so this stands for each.
const DOT: &str = "-_-";

#[derive(Debug, Clone, Copy)]
pub(super) enum Syntax {
    Fluent,
    Properties,
}

pub(super) struct Bundle {
    language: String,
    fluent: FluentBundle<FluentResource>,
    /// Only those that no later Fluent file overrides.
    java: BTreeMap<String, JavaFormat>,
    pub keys: BTreeSet<String>,
}

impl Bundle {
    pub fn new(language: &str) -> Result<Self, StartError> {
        let id = language.parse().map_err(|_| {
            StartError::new(format!(
                "`{language}` is not a language, such as `ko` or `pt-BR`"
            ))
        })?;
        let mut fluent = FluentBundle::new_concurrent(vec![id]);
        // The invisible marks that it would put around each argument don't belong in JSON.
        fluent.set_use_isolating(false);
        Ok(Self {
            language: language.to_owned(),
            fluent,
            java: BTreeMap::new(),
            keys: BTreeSet::new(),
        })
    }

    pub fn add(&mut self, syntax: Syntax, text: &str) -> Result<(), StartError> {
        match syntax {
            Syntax::Fluent => self.add_fluent(text),
            Syntax::Properties => self
                .add_properties(text)
                .map_err(|(line, why)| StartError::new(self.mistake(line, why))),
        }
    }

    fn add_fluent(&mut self, text: &str) -> Result<(), StartError> {
        let text: String = text.split_inclusive('\n').map(with_key_escaped).collect();
        let resource = FluentResource::try_new(text).map_err(|(resource, errors)| {
            let line = |position: usize| {
                let before = resource.source().bytes().take(position);
                1 + before.filter(|byte| *byte == b'\n').count()
            };
            let lines = errors
                .iter()
                .map(|error| self.mistake(line(error.pos.start), &error.to_string()));
            StartError::new(lines.collect::<Vec<_>>().join("\n"))
        })?;
        for entry in resource.entries() {
            if let Entry::Message(message) = entry {
                let key = message.id.name.replace(DOT, ".");
                self.java.remove(&key);
                self.keys.insert(key);
            }
        }
        self.fluent.add_resource_overriding(resource);
        Ok(())
    }

    fn add_properties(&mut self, text: &str) -> Result<(), (usize, &'static str)> {
        for entry in properties::entries(text)? {
            let format = JavaFormat::parse(&entry.value).map_err(|why| (entry.line, why))?;
            self.keys.insert(entry.key.clone());
            self.java.insert(entry.key, format);
        }
        Ok(())
    }

    fn mistake(&self, line: usize, why: &str) -> String {
        format!("the `{}` catalog, line {line}: {why}", self.language)
    }

    /// `None` if the key or an argument is missing. `part` translates an argument that is a message.
    pub fn format(&self, message: &Message, part: &dyn Fn(&Message) -> String) -> Option<String> {
        let key = message.key().filter(|key| self.keys.contains(*key))?;
        if let Some(format) = self.java.get(key) {
            return format.format(message, part);
        }

        let pattern = self.fluent.get_message(&key.replace('.', DOT))?.value()?;
        let mut arguments = FluentArgs::new();
        for (name, argument) in message.arguments() {
            match argument {
                Argument::Text(text) => arguments.set(*name, text.as_str()),
                Argument::Number(number) => arguments.set(*name, *number),
                Argument::Message(inner) => arguments.set(*name, part(inner)),
                _ => return None,
            }
        }
        let mut errors = Vec::new();
        let text = self
            .fluent
            .format_pattern(pattern, Some(&arguments), &mut errors)
            .into_owned();
        errors.is_empty().then_some(text)
    }
}

/// A key starts its line, and all else that has a `=` is indented or a comment.
fn with_key_escaped(line: &str) -> Cow<'_, str> {
    match line.split_once('=') {
        Some((key, rest))
            if key.contains('.') && key.starts_with(|first: char| first.is_ascii_alphabetic()) =>
        {
            format!("{}={rest}", key.replace('.', DOT)).into()
        }
        _ => line.into(),
    }
}
