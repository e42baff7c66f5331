//! A field's fault as a message.

use sestina_common::{Argument, Message};
use sestina_table::{Fault, OwnMessage, Problem};

/// `whole` names the value at the empty path.
pub(crate) fn detail(fault: &Fault, whole: &str) -> Message {
    let (name, words, indexes) = fault.path.label(whole);
    let label = Message::new(format!("field-{name}")).or(words);
    let label = if indexes.is_empty() {
        label
    } else {
        Message::new("indexed")
            .with("label", label)
            .with("indexes", indexes)
    };
    let usual = of(&fault.problem).with("field", label.clone());
    match &fault.own_message {
        Some(own) => worded(own, label, usual),
        None => usual,
    }
}

/// `{key}` is looked up, and is the usual message if no catalog has it. Other text may be a key too,
/// and otherwise stands as it is, with its `{min}` and the like filled in.
fn worded(own: &OwnMessage, label: Message, usual: Message) -> Message {
    let key = own
        .text
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'));
    let message = match key.filter(|key| !key.contains(['{', '}'])) {
        Some(key) => Message::new(key.to_owned()).or_message(usual),
        None => {
            let fill = |text: String, (name, value): &(&str, String)| {
                text.replace(&format!("{{{name}}}"), value)
            };
            Message::new(own.text.clone()).or(own.arguments.iter().fold(own.text.clone(), fill))
        }
    };
    let with = |message: Message, (name, value): &(&'static str, String)| message.with(name, value);
    own.arguments
        .iter()
        .fold(message.with("field", label), with)
}

pub(crate) fn either(parts: impl IntoIterator<Item = impl Into<Argument>>) -> Argument {
    joined("either", parts)
}

fn joined(key: &'static str, parts: impl IntoIterator<Item = impl Into<Argument>>) -> Argument {
    let join = |first, second| {
        Message::new(key)
            .with("first", first)
            .with("second", second)
            .into()
    };
    parts
        .into_iter()
        .map(Into::into)
        .reduce(join)
        .unwrap_or_else(|| "".into())
}

fn of(problem: &Problem) -> Message {
    let amount = |count: &u64, unit: &str| {
        Message::new(format!("unit-{}", unit.replace(' ', "-"))).with("count", *count)
    };
    let clause = |(name, values): &(String, Vec<String>)| match values.is_empty() {
        true => Message::new("is-given").with("name", name),
        false => Message::new("has-value")
            .with("name", name)
            .with("value", either(values)),
    };
    match problem {
        Problem::Required => Message::new("required"),
        Problem::RequiredWhen(clauses) => Message::new("required-when")
            .with("condition", joined("both", clauses.iter().map(clause))),
        Problem::NotAllowed => Message::new("not-allowed"),
        Problem::Repeated => Message::new("repeated"),
        Problem::Type(names) => Message::new("must-be").with(
            "what",
            either(
                names
                    .iter()
                    .map(|name| Message::new(format!("type-{name}"))),
            ),
        ),
        Problem::OneOf(values) if values.len() == 1 => {
            Message::new("must-be").with("what", &values[0])
        }
        Problem::OneOf(values) => Message::new("one-of").with("values", values.join(", ")),
        Problem::Minimum(bound) => Message::new("minimum").with("bound", bound),
        Problem::Maximum(bound) => Message::new("maximum").with("bound", bound),
        Problem::Above(bound) => Message::new("above").with("bound", bound),
        Problem::Below(bound) => Message::new("below").with("bound", bound),
        Problem::MultipleOf(step) => Message::new("multiple-of").with("step", step),
        Problem::TooFew(count, unit) => Message::new("too-few").with("amount", amount(count, unit)),
        Problem::TooMany(count, unit) => {
            Message::new("too-many").with("amount", amount(count, unit))
        }
        Problem::Duplicates => Message::new("duplicates"),
        Problem::Pattern(pattern) => Message::new("pattern").with("pattern", pattern),
        Problem::PatternTooSlow => Message::new("pattern-too-slow"),
        Problem::Format(format) => {
            let name = Message::new(format!("format-{}", format.trim_start_matches("idn-")))
                .or(format.clone());
            Message::new("format").with("format", name)
        }
        Problem::DateFormat(pattern) => Message::new("date-format").with("pattern", pattern),
        Problem::Blank => Message::new("blank"),
        Problem::NoMatchingForm => Message::new("no-matching-form"),
        Problem::SeveralMatchingForms => Message::new("several-matching-forms"),
        Problem::ForbiddenForm => Message::new("forbidden-form"),
        Problem::OutOfRange => Message::new("out-of-range"),
        Problem::Malformed(expected) => Message::new("malformed").with("expected", expected),
        Problem::NotJson(reason) => Message::new("not-json").with("reason", reason),
        Problem::WrongStyle(style) => Message::new("wrong-style").with("style", *style),
        Problem::NotPairs => Message::new("not-pairs"),
        Problem::Custom(message) => (**message).clone(),
    }
}
