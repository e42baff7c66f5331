//! Finds what fills each field of a body that the runtime writes: by the extension's map, and
//! otherwise by the field's name.

use serde_json::Value;
use sestina_table::{Absent, Layout, Member, TimeFormat, Types};

use crate::Span;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{SchemaId, SchemaSet, StatedFields, StatedName, View};

/// Deeper than any real body, and the end of one that holds itself.
const MOST_DEPTH: usize = 4;

/// One thing that the runtime can write.
pub(super) struct Word<F: 'static> {
    /// What the extension's map calls it.
    pub role: &'static str,
    /// The [`letters`] of the fields that it fills unasked, with spaces between.
    pub names: &'static str,
    /// The field must admit one of these.
    pub types: Types,
    pub filler: Filler<F>,
}

pub(super) enum Filler<F: 'static> {
    Fact(F),
    Payload,
    Time,
    /// An array of objects whose fields these words fill.
    Each(&'static [Word<F>]),
}

pub(super) const fn word<F>(
    role: &'static str,
    names: &'static str,
    types: Types,
    filler: Filler<F>,
) -> Word<F> {
    Word {
        role,
        names,
        types,
        filler,
    }
}

pub(super) struct Field<'c> {
    /// From the body's root, with dots.
    pub path: String,
    pub name: &'c str,
    pub view: View<'c>,
    pub is_required: bool,
    /// The object that has this field.
    pub parent: View<'c>,
}

/// What one kind of body says of a field, where a name alone does not decide.
pub(super) enum Ruling<F> {
    Fill(Layout<F>),
    LeaveOut,
    ByName,
}

pub(super) struct BodyKind<'a, F: 'static> {
    /// `page`, `envelope` or `error body`.
    pub noun: &'static str,
    pub extension: &'static str,
    pub words: &'static [Word<F>],
    pub rule: &'a dyn Fn(&Field<'_>) -> Ruling<F>,
    /// Whether an optional field that nothing fills is worth a warning.
    pub warns: bool,
}

pub(super) struct Found<F> {
    pub layout: Layout<F>,
    /// Each declaration of the field that takes the payload.
    pub payload: Vec<SchemaId>,
}

impl<F: Copy + PartialEq> BodyKind<'_, F> {
    pub fn layout(
        &self,
        schemas: &SchemaSet,
        body: &[SchemaId],
        stated: &StatedFields,
        span: &Span,
        diagnostics: &mut Diagnostics,
    ) -> Found<F> {
        let mut search = Search {
            kind: self,
            schemas,
            stated,
            span,
            diagnostics: Vec::new(),
            paths: Vec::new(),
            payload: Vec::new(),
        };
        let members = search.members(&schemas.view(body), "", self.words);
        search.check_stated_names();
        for diagnostic in search.diagnostics {
            diagnostics.push(diagnostic);
        }
        Found {
            layout: Layout::Object(members),
            payload: search.payload,
        }
    }
}

/// A name without its case and its separators, so that `total_count` is `totalCount`.
pub(super) fn letters(name: &str) -> String {
    name.replace(['-', '_'], "").to_lowercase()
}

pub(super) fn is_among(name: &str, names: &str) -> bool {
    let name = letters(name);
    names.split_whitespace().any(|known| known == name)
}

/// A `const`, or an `enum` of one.
pub(super) fn only_value<'c>(view: &View<'c>) -> Option<&'c Value> {
    match view.values()?.as_slice() {
        [only] => Some(only),
        _ => None,
    }
}

/// The roles that a map may name, for a diagnostic.
pub(super) fn roles<F>(words: &[Word<F>]) -> Vec<&'static str> {
    let mut all = Vec::new();
    for word in words {
        all.push(word.role);
        if let Filler::Each(inner) = word.filler {
            all.extend(roles(inner));
        }
    }
    all.dedup();
    all
}

struct Search<'a, 'c, F: 'static> {
    kind: &'a BodyKind<'a, F>,
    schemas: &'c SchemaSet,
    stated: &'a StatedFields,
    span: &'a Span,
    diagnostics: Vec<Diagnostic>,
    /// Of each field that was met.
    paths: Vec<String>,
    payload: Vec<SchemaId>,
}

impl<'c, F: Copy + PartialEq> Search<'_, 'c, F> {
    fn members(&mut self, object: &View<'c>, prefix: &str, words: &[Word<F>]) -> Vec<Member<F>> {
        let mut members = Vec::new();
        for (name, declarations) in object.properties() {
            let field = Field {
                path: format!("{prefix}{name}"),
                name,
                view: self.schemas.view(&declarations),
                is_required: object.requires(name),
                parent: object.clone(),
            };
            self.paths.push(field.path.clone());
            let Some(layout) = self.field(&field, words) else {
                continue;
            };
            if layout == Layout::Payload {
                self.payload = declarations;
            }
            members.push(Member {
                name: name.to_owned(),
                absent: absent(&field),
                layout,
            });
        }
        members
    }

    fn field(&mut self, field: &Field<'c>, words: &[Word<F>]) -> Option<Layout<F>> {
        let stated = self.stated;
        if let Some(stated) = stated.names.iter().find(|stated| stated.name == field.path) {
            let candidates: Vec<_> = words
                .iter()
                .filter(|word| word.role == stated.role)
                .collect();
            if candidates.is_empty() && roles(self.kind.words).contains(&stated.role.as_str()) {
                let message = format!(
                    "`{}` can't be the `{}` from where it is",
                    field.path, stated.role
                );
                self.diagnostics
                    .push(Diagnostic::error(stated.span.clone(), message));
            }
            return self.fill(field, &candidates);
        }
        if stated.omitted.contains(&field.path) && !field.is_required {
            return None;
        }
        let prefix = format!("{}.", field.path);
        if stated
            .names
            .iter()
            .any(|stated| stated.name.starts_with(&prefix))
            && !field.view.properties().is_empty()
        {
            return Some(Layout::Object(self.members(&field.view, &prefix, words)));
        }
        match (self.kind.rule)(field) {
            Ruling::Fill(layout) => return Some(layout),
            Ruling::LeaveOut => return None,
            Ruling::ByName => {}
        }

        let is_candidate = |word: &&Word<F>| {
            is_among(field.name, word.names) && stated.path_of(word.role).is_none()
        };
        let candidates: Vec<_> = words.iter().filter(is_candidate).collect();
        let fits = candidates.iter().any(|word| word.fits(&field.view));
        let is_payload = candidates
            .iter()
            .any(|word| matches!(word.filler, Filler::Payload));
        let has_fields =
            !field.view.properties().is_empty() && field.path.split('.').count() < MOST_DEPTH;
        if has_fields && !is_payload {
            let members = self.members(&field.view, &prefix, words);
            return (field.is_required || !members.is_empty()).then_some(Layout::Object(members));
        }
        if fits {
            return self.fill(field, &candidates);
        }
        if let Some(value) = only_value(&field.view).or(field.view.default()) {
            return Some(Layout::Fixed(value.clone()));
        }
        if field.is_required && !candidates.is_empty() {
            return self.fill(field, &candidates);
        }
        self.unfilled(field)
    }

    fn fill(&mut self, field: &Field<'c>, candidates: &[&Word<F>]) -> Option<Layout<F>> {
        let Some(word) = candidates.iter().find(|word| word.fits(&field.view)) else {
            let message = format!(
                "this {}'s `{}` must be {}",
                self.kind.noun,
                field.path,
                in_words(candidates.first()?.types)
            );
            self.diagnostics
                .push(Diagnostic::error(self.span.clone(), message));
            return None;
        };
        Some(match word.filler {
            Filler::Fact(fact) => Layout::Fact(fact),
            Filler::Payload => Layout::Payload,
            Filler::Time => Layout::Time(time_format(&field.view)),
            Filler::Each(words) => {
                let entry = self.schemas.view(&field.view.items());
                let prefix = format!("{}.", field.path);
                Layout::Each(Box::new(match words.first().map(|word| &word.filler) {
                    // A list of plain text holds what the first word says.
                    Some(Filler::Fact(fact))
                        if entry.properties().is_empty()
                            && entry.admits.contains(Types::STRING) =>
                    {
                        Layout::Fact(*fact)
                    }
                    _ => Layout::Object(self.members(&entry, &prefix, words)),
                }))
            }
        })
    }

    fn unfilled(&mut self, field: &Field<'c>) -> Option<Layout<F>> {
        let BodyKind {
            noun,
            extension,
            warns,
            ..
        } = self.kind;
        let message = format!("nothing fills this {noun}'s `{}`", field.path);
        let help = format!(
            "give it a `const` or a `default`, or name it in `{extension}: {{fields: {{…: {}}}}}`",
            field.path
        );
        if field.is_required {
            self.diagnostics
                .push(Diagnostic::error(self.span.clone(), message).help(help));
        } else if *warns {
            let help = format!("{help}, or list it in `omit`");
            self.diagnostics
                .push(Diagnostic::warning(self.span.clone(), message).help(help));
        }
        None
    }

    fn check_stated_names(&mut self) {
        let known = roles(self.kind.words);
        let noun = self.kind.noun;
        for stated in &self.stated.names {
            let error = |message: String| Diagnostic::error(stated.span.clone(), message);
            if !known.contains(&stated.role.as_str()) {
                let help = format!("on the left goes one of {}", known.join(", "));
                self.diagnostics
                    .push(error(format!("no {noun} has a `{}`", stated.role)).help(help));
            } else if !self.paths.contains(&stated.name) {
                let help = format!("it has {}", self.paths.join(", "));
                self.diagnostics
                    .push(error(format!("this {noun} has no field `{}`", stated.name)).help(help));
            } else if let Some(message) = self.clash(stated) {
                self.diagnostics.push(error(message));
            }
        }
    }

    /// A field holds one thing, and what the handler gives is written once.
    fn clash(&self, stated: &StatedName) -> Option<String> {
        let StatedName { role, name, .. } = stated;
        let first = self.stated.names.iter().find(|other| other.name == *name)?;
        if first.role != *role {
            return Some(format!("`{name}` is the `{}` already", first.role));
        }
        let mut words = self.kind.words.iter();
        let is_payload =
            words.any(|word| word.role == role && matches!(word.filler, Filler::Payload));
        (is_payload && self.stated.path_of(role) != Some(name))
            .then(|| format!("only one field can be the `{role}`"))
    }
}

impl<F> Word<F> {
    /// What the runtime writes is none of an `enum`'s values, unless by chance.
    pub fn fits(&self, view: &View<'_>) -> bool {
        let is_payload = matches!(self.filler, Filler::Payload);
        view.admits & self.types != Types::NONE && (is_payload || only_value(view).is_none())
    }
}

fn absent(field: &Field<'_>) -> Absent {
    match field.view.admits {
        _ if !field.is_required => Absent::LeftOut,
        Types::STRING => Absent::EmptyText,
        Types::ARRAY => Absent::EmptyArray,
        Types::OBJECT => Absent::EmptyObject,
        _ => Absent::Null,
    }
}

fn time_format(view: &View<'_>) -> TimeFormat {
    if let Some(pattern) = view.limits().date_formats.first() {
        return TimeFormat::Pattern((*pattern).to_owned());
    }
    match (view.admits.contains(Types::STRING), view.format()) {
        (true, Some("date-time-local")) => TimeFormat::Local,
        (true, _) => TimeFormat::Rfc3339,
        (false, Some("int32")) => TimeFormat::EpochSeconds,
        (false, _) => TimeFormat::EpochMillis,
    }
}

fn in_words(types: Types) -> &'static str {
    match types {
        Types::INTEGER => "an integer",
        Types::BOOLEAN => "a boolean",
        Types::ARRAY => "an array",
        Types::OBJECT => "an object",
        _ => "a string",
    }
}
