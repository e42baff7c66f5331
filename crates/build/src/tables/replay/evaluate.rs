//! The values of the expressions that guard DDL or spell it out, as far as they can be known with
//! no database.

use sestina_schema::Database;

use super::Replay;
use super::names::{Name, UNKNOWN_PIECE};
use super::syntax::{self, Cursor, Node};

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Unknown,
    Null,
    /// A truth is 1 or 0.
    Number(i64),
    Text(String),
    /// Text that a condition chose, which could not be decided.
    LikelyText(String),
    List(Vec<Value>),
}

const COMPARISONS: [&str; 7] = ["< >", "! =", "> =", "< =", "=", ">", "<"];

impl Value {
    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::Number(number) => Some(*number != 0),
            Self::Null => Some(false),
            _ => None,
        }
    }

    pub fn of_truth(truth: Option<bool>) -> Self {
        truth.map_or(Self::Unknown, |truth| Self::Number(truth.into()))
    }

    pub fn items(self) -> Vec<Self> {
        if let Self::List(items) = self {
            items
        } else {
            Vec::new()
        }
    }

    /// What is left of a value that may or may not have been chosen.
    pub fn assumed(self) -> Self {
        match self {
            Self::Text(text) | Self::LikelyText(text) => Self::LikelyText(text),
            _ => Self::Unknown,
        }
    }

    /// Its text, if all of that is known.
    pub fn known_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) if !text.contains("${") => Some(text),
            _ => None,
        }
    }

    fn piece(&self) -> String {
        match self {
            Self::Text(text) | Self::LikelyText(text) => text.clone(),
            Self::Number(number) => number.to_string(),
            Self::Unknown | Self::Null | Self::List(_) => UNKNOWN_PIECE.to_owned(),
        }
    }
}

impl Replay<'_> {
    /// Takes the operators from the loosest to the tightest.
    pub(super) fn evaluate(&self, expression: Cursor<'_>) -> Value {
        let mut expression = expression.unwrapped();
        if expression.starts_with("select") {
            return self.evaluate_query(expression);
        }
        for (operator, decisive) in [("or", true), ("and", false)] {
            let parts = expression.split(&[operator]);
            if parts.len() > 1 {
                let truths: Vec<_> = parts
                    .into_iter()
                    .map(|part| self.evaluate(part).truth())
                    .collect();
                let is_decided = truths.contains(&Some(decisive));
                return Value::of_truth(if is_decided {
                    Some(decisive)
                } else {
                    truths.iter().all(Option::is_some).then_some(!decisive)
                });
            }
        }
        if expression.eat("not") {
            return Value::of_truth(self.evaluate(expression).truth().map(|truth| !truth));
        }

        let mut right = expression;
        let left = right.until(&[&COMPARISONS[..], &["is"]].concat());
        if !right.is_empty() {
            return Value::of_truth(self.compare(self.evaluate(left), right));
        }
        let pieces = expression.split(&["| |"]);
        if pieces.len() > 1 {
            return joined(
                pieces
                    .into_iter()
                    .map(|piece| self.evaluate(piece))
                    .collect(),
            );
        }
        self.operand(expression.until(&[": :", "collate"]))
    }

    /// `rest` starts with the operator.
    fn compare(&self, left: Value, mut rest: Cursor<'_>) -> Option<bool> {
        if rest.eat("is") {
            let is_negated = rest.eat("not");
            let holds = match left {
                Value::Unknown | Value::LikelyText(_) => return None,
                _ if rest.starts_with("null") => left == Value::Null,
                _ => left.truth()? == self.evaluate(rest).truth()?,
            };
            return Some(holds != is_negated);
        }

        let operator = COMPARISONS
            .into_iter()
            .find(|operator| rest.eat(operator))?;
        let ordering = match (left, self.evaluate(rest)) {
            (Value::Number(left), Value::Number(right)) => left.cmp(&right),
            (left, right) => left.known_text()?.cmp(right.known_text()?),
        };
        Some(match operator {
            "=" => ordering.is_eq(),
            ">" => ordering.is_gt(),
            "<" => ordering.is_lt(),
            "> =" => ordering.is_ge(),
            "< =" => ordering.is_le(),
            _ => ordering.is_ne(),
        })
    }

    fn operand(&self, operand: Cursor<'_>) -> Value {
        match operand.0 {
            [Node::Group(_)] => self.evaluate(operand),
            [Node::Word(word)] if word.parse::<i64>().is_ok() => {
                word.parse().map_or(Value::Unknown, Value::Number)
            }
            [word] if word.is_any(&["true", "false"]) => Value::Number(word.is("true").into()),
            [word] if word.is("null") => Value::Null,
            [array, Node::Brackets(items)] if array.is("array") => Value::List(
                Cursor(items)
                    .commas()
                    .into_iter()
                    .map(|item| self.evaluate(item))
                    .collect(),
            ),
            [Node::Word(function), Node::Group(arguments)] => {
                self.function(&function.to_lowercase(), Cursor(arguments))
            }
            [case, branches @ .., end] if case.is("case") && end.is("end") => {
                self.case(Cursor(branches))
            }
            // Strings side by side are one.
            [Node::Text(_), ..] if operand.0.iter().all(|node| matches!(node, Node::Text(_))) => {
                Value::Text(
                    operand
                        .0
                        .iter()
                        .filter_map(Node::ident)
                        .map(|text| text.text)
                        .collect(),
                )
            }
            _ => self
                .variables
                .get(&operand.text().to_lowercase())
                .cloned()
                .unwrap_or(Value::Unknown),
        }
    }

    fn function(&self, name: &str, arguments: Cursor<'_>) -> Value {
        if name == "exists" {
            return Value::of_truth(
                self.count_in_catalog(arguments.unwrapped())
                    .map(|count| count > 0),
            );
        }
        let values: Vec<Value> = arguments
            .commas()
            .into_iter()
            .map(|argument| self.evaluate(argument))
            .collect();
        match (name, &values[..]) {
            ("if", [condition, then, otherwise]) => {
                chosen(condition.truth(), then.clone(), otherwise.clone())
            }
            ("concat", _) => joined(values),
            ("coalesce" | "ifnull", [first, second]) => {
                let is_known = matches!(first, Value::Number(_) | Value::Text(_) | Value::Null);
                chosen(
                    is_known.then_some(*first != Value::Null),
                    first.clone(),
                    second.clone(),
                )
            }
            (
                "format",
                [
                    Value::Text(template) | Value::LikelyText(template),
                    rest @ ..,
                ],
            ) => made_of(formatted(template, rest), &values),
            ("quote_ident", [Value::Text(name)]) => Value::Text(Database::Postgres.quote(name)),
            ("lower", [Value::Text(text)]) => Value::Text(text.to_lowercase()),
            ("to_regclass", [Value::Text(text)]) => match self.table_named(text) {
                Some(_) => Value::Text(text.clone()),
                // It may be an index or a sequence.
                None => Value::Unknown,
            },
            _ => Value::Unknown,
        }
    }

    fn case(&self, mut branches: Cursor<'_>) -> Value {
        if branches.eat("else") {
            return self.evaluate(branches);
        }
        if !branches.eat("when") {
            return if branches.is_empty() {
                Value::Null
            } else {
                Value::Unknown
            };
        }
        let condition = branches.until(&["then"]);
        branches.eat("then");
        let then = branches.until(&["when", "else"]);
        chosen(
            self.evaluate(condition).truth(),
            self.evaluate(then),
            self.case(branches),
        )
    }

    /// The one value of a query.
    fn evaluate_query(&self, query: Cursor<'_>) -> Value {
        let mut rest = query;
        rest.eat("select");
        let item = rest.until(&["into", "from", "as"]);
        if !rest.contains("from") || rest.contains("from dual") {
            return self.evaluate(item);
        }

        let count = self.count_in_catalog(query);
        if item.names().iter().any(|name| name == "count") {
            let count = count.map_or(Node::Word(UNKNOWN_PIECE.to_owned()), |count| {
                Node::Word(count.to_string())
            });
            return self.evaluate(Cursor(&with_count(item.0, &count)));
        }
        match count {
            Some(0) => Value::Null,
            Some(_) => self.evaluate(item),
            None => self.evaluate(item).assumed(),
        }
    }

    /// The key of the table that a string names, as in `'public.users'::regclass`.
    pub(super) fn table_named(&self, text: &str) -> Option<String> {
        let nodes = syntax::parse(text, self.database).ok()?;
        let name: Name = self.name(&mut Cursor(&nodes)).ok()?;
        self.find(&name)
    }
}

/// When the condition is not known, the branch that does something is the likely one.
fn chosen(condition: Option<bool>, then: Value, otherwise: Value) -> Value {
    let is_ddl = |value: &Value| {
        let text = value.piece().trim_start().to_lowercase();
        ["alter", "create", "drop", "rename"]
            .iter()
            .any(|start| text.starts_with(start))
    };
    match condition {
        Some(true) => then,
        Some(false) => otherwise,
        None if is_ddl(&otherwise) && !is_ddl(&then) => otherwise.assumed(),
        None => then.assumed(),
    }
}

fn joined(pieces: Vec<Value>) -> Value {
    made_of(pieces.iter().map(Value::piece).collect(), &pieces)
}

/// A text is only as sure as its pieces.
fn made_of(text: String, pieces: &[Value]) -> Value {
    let is_sure = pieces
        .iter()
        .all(|piece| !matches!(piece, Value::LikelyText(_)));
    if is_sure {
        Value::Text(text)
    } else {
        Value::LikelyText(text)
    }
}

/// PostgreSQL's `format`, with `%I`, `%L`, `%s` and positions such as `%1$I`.
fn formatted(template: &str, values: &[Value]) -> String {
    let mut text = String::new();
    let mut next = 0;
    let mut rest = template;
    while let Some((before, after)) = rest.split_once('%')
        && let Some(end) = after.find(['I', 'L', 's', '%'])
    {
        text.push_str(before);
        rest = &after[end + 1..];
        let position = after[..end].trim_end_matches('$').parse::<usize>().ok();
        next = position.map_or(next, |position| position.saturating_sub(1));
        let piece = values.get(next).unwrap_or(&Value::Unknown).piece();
        match &after[end..=end] {
            "%" => {
                text.push('%');
                continue;
            }
            "I" => text.push_str(&Database::Postgres.quote(&piece)),
            "L" => text.push_str(&format!("'{}'", piece.replace('\'', "''"))),
            _ => text.push_str(&piece),
        }
        next += 1;
    }
    text + rest
}

/// The expression with a number in place of each `COUNT(…)`.
fn with_count(nodes: &[Node], count: &Node) -> Vec<Node> {
    let mut replaced: Vec<Node> = Vec::new();
    for node in nodes {
        let replacement = match node {
            Node::Group(_) if replaced.pop_if(|last| last.is("count")).is_some() => count.clone(),
            Node::Group(inner) => Node::Group(with_count(inner, count)),
            other => other.clone(),
        };
        replaced.push(replacement);
    }
    replaced
}
