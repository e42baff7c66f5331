//! Reads an overlay's actions.

use std::rc::Rc;

use serde_json_path::JsonPath;

use crate::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::files::nearest;
use crate::yaml::{Node, Tree, Trees};

const OVERLAY_FIELDS: [&str; 4] = ["overlay", "info", "extends", "actions"];
const ACTION_FIELDS: [&str; 5] = ["target", "description", "update", "copy", "remove"];
/// The parser's time doubles with each level.
const MOST_NESTING: usize = 10;

pub(super) struct Action {
    pub target: Query,
    pub change: Change,
}

pub(super) struct Query {
    pub path: JsonPath,
    pub text: String,
    pub span: Span,
}

pub(super) enum Change {
    Update(Rc<Tree>),
    Copy(Query),
    Remove,
}

pub(super) fn read_all(overlay: Node<'_>, diagnostics: &mut Diagnostics) -> Vec<Action> {
    if let Err(error) = check_version(overlay) {
        diagnostics.push(error);
        return Vec::new();
    }
    check_fields(overlay, &OVERLAY_FIELDS, diagnostics);
    let listed = overlay.get("actions");
    let items = Vec::from_iter(listed.into_iter().flat_map(Node::items));
    if items.is_empty() {
        let span = listed.map_or(overlay.span().part(0..1), Node::key_span);
        diagnostics.push(Diagnostic::error(
            span,
            "an overlay needs a list of `actions`",
        ));
    }

    let mut actions = Vec::new();
    for item in items {
        check_fields(item, &ACTION_FIELDS, diagnostics);
        match read(item) {
            Ok(action) => actions.extend(action),
            Err(error) => diagnostics.push(error),
        }
    }
    actions
}

fn check_version(overlay: Node<'_>) -> Result<(), Diagnostic> {
    let Some(version) = overlay.get("overlay") else {
        let message = "this is not an overlay: it has no `overlay` field";
        let error = Diagnostic::error(overlay.span().part(0..1), message);
        return Err(error.help("an overlay starts with `overlay: 1.1.0`"));
    };
    let parts = Vec::from_iter(version.text().unwrap_or_default().split('.'));
    match parts[..] {
        ["1", "0" | "1", ..] => Ok(()),
        _ => Err(Diagnostic::error(
            version.span(),
            "Sestina reads Overlay 1.0 and 1.1",
        )),
    }
}

/// A misspelt field is an error, since its rule would otherwise not apply.
fn check_fields(object: Node<'_>, known: &[&str], diagnostics: &mut Diagnostics) {
    for (key, value) in object.entries() {
        if known.contains(&key) || key.starts_with("x-") && key != "x-access" {
            continue;
        }
        let help = match nearest(key, known.iter().copied()) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "what is to go into the contract belongs under an action's `update`".to_owned(),
        };
        let error = Diagnostic::error(value.key_span(), format!("`{key}` does not belong here"));
        diagnostics.push(error.help(help));
    }
}

/// `None` for an action that changes nothing, which the specification allows.
fn read(action: Node<'_>) -> Result<Option<Action>, Diagnostic> {
    let target = action.get("target");
    let target =
        target.ok_or_else(|| Diagnostic::error(action.span(), "an action needs a `target`"))?;
    let target = query(target)?;
    let removes = match action.get("remove") {
        None => false,
        Some(flag) => flag
            .as_bool()
            .ok_or_else(|| Diagnostic::error(flag.span(), "`remove` is true or false"))?,
    };

    let change = match (action.get("update"), action.get("copy"), removes) {
        (None, None, false) => return Ok(None),
        (None, None, true) => Change::Remove,
        (Some(update), None, false) => Change::Update(Trees::default().of(update)),
        (None, Some(source), false) => Change::Copy(query(source)?),
        (Some(unused), ..) | (_, Some(unused), _) => {
            let message = "this would have no effect: an action updates, copies or removes";
            let error = Diagnostic::error(unused.key_span(), message);
            return Err(error.help("write two actions, which are applied in their order"));
        }
    };
    Ok(Some(Action { target, change }))
}

fn query(node: Node<'_>) -> Result<Query, Diagnostic> {
    let text = node.text().unwrap_or_default().trim();
    let error = |message: String| Diagnostic::error(node.span(), message);
    if nesting(text) > MOST_NESTING {
        return Err(error(format!(
            "this query nests over {MOST_NESTING} levels deep"
        )));
    }
    let path = JsonPath::parse(text).map_err(|why| {
        error(format!("this is not a JSONPath query (RFC 9535): {why}"))
            .help("a name with `/` or `-` goes in brackets, as in `$.paths['/pets'].get`")
    })?;
    Ok(Query {
        path,
        text: text.to_owned(),
        span: node.span(),
    })
}

fn nesting(query: &str) -> usize {
    let mut depth = 0_usize;
    let mut deepest = 0;
    let mut quote = None;
    let mut letters = query.chars();
    while let Some(letter) = letters.next() {
        match (quote, letter) {
            (Some(_), '\\') => drop(letters.next()),
            (Some(open), _) => quote = Some(open).filter(|open| *open != letter),
            (None, '\'' | '"') => quote = Some(letter),
            (None, '(' | '[') => depth += 1,
            (None, ')' | ']') => depth = depth.saturating_sub(1),
            (None, _) => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}
