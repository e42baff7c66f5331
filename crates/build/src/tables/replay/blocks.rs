//! DDL inside `DO` blocks, routines and prepared statements, where it usually stands behind a
//! guard.

use indexmap::IndexMap;
use sestina_schema::Database;
use sestina_schema::sql::split;

use super::evaluate::Value;
use super::syntax::{self, Cursor, Node};
use super::{Certainty, Depth, Outcome, Replay};
use crate::tables::schema::Table;

/// A routine may call itself, and each call nests a few levels.
const DEEPEST_NESTING: usize = 16;

#[derive(Clone)]
pub struct Routine {
    parameters: Vec<String>,
    body: Vec<Node>,
}

/// Whether the statements of a branch run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Runs {
    Yes,
    Maybe,
    No,
}

/// A `BEGIN`, an `IF` or a loop that has not ended yet.
struct Frame<'n> {
    runs: Runs,
    /// Whether an `ELSE` would run.
    otherwise: Runs,
    repeat: Option<Repeat<'n>>,
    /// The tables at its start, which an error that is caught goes back to.
    savepoint: Option<IndexMap<String, Table>>,
}

/// A loop over a list that is written out.
struct Repeat<'n> {
    variable: String,
    /// The last is the next.
    values: Vec<Value>,
    /// The statement that the loop starts in, and what is left of it.
    start: (usize, Cursor<'n>),
}

impl Frame<'_> {
    fn new(runs: Runs) -> Self {
        let otherwise = match runs {
            Runs::Yes => Runs::No,
            Runs::Maybe => Runs::Maybe,
            Runs::No => Runs::Yes,
        };
        Self {
            runs,
            otherwise,
            repeat: None,
            savepoint: None,
        }
    }
}

impl Replay<'_> {
    /// A statement that is no DDL, but may run some or change how names are read.
    pub(super) fn procedural(&mut self, mut statement: Cursor<'_>) -> Outcome {
        let whole = statement;
        if statement.eat("do") && self.database == Database::Postgres {
            let body = self.quoted_body(statement).unwrap_or_default();
            self.nested(Certainty::Nested, |replay| replay.block(Cursor(&body)));
        } else if statement.eat("set") {
            self.set(statement);
        } else if statement.eat_any(&["reset search_path", "reset all"]) {
            self.search_path.clear();
        } else if statement.eat("use") {
            self.set_search_path(statement);
        } else if statement.eat("prepare") && self.database == Database::MySql {
            let name = statement
                .ident()
                .ok_or("a name is missing")?
                .text
                .to_lowercase();
            statement.eat("from");
            self.variables
                .insert(format!("prepared {name}"), self.evaluate(statement));
        } else if statement.eat("execute") {
            self.execute(statement);
        } else if statement.eat("call") {
            self.call(statement);
        } else if statement.eat_any(&["select", "perform"]) {
            return self.select(whole, statement);
        } else if let Some(value) = statement
            .after(": =")
            .or(statement.after("="))
            .filter(|_| self.nesting > 0)
        {
            self.call_all(value);
            self.assign(statement.until(&[":", "="]), self.evaluate(value));
        }
        Ok(())
    }

    fn set(&mut self, mut statement: Cursor<'_>) {
        statement.eat_any(&["session", "local"]);
        if statement.eat_any(&["search_path", "schema"]) {
            statement.eat_any(&["to", "="]);
            return self.set_search_path(statement);
        }
        for mut assignment in statement.commas() {
            let target = assignment.until(&[":", "="]);
            assignment.eat_any(&[": =", "="]);
            self.assign(target, self.evaluate(assignment));
        }
    }

    fn select(&mut self, whole: Cursor<'_>, items: Cursor<'_>) -> Outcome {
        self.call_all(items);
        if let Some(mut into) = items.after("into") {
            let target = into.until(&["from"]);
            if self.database == Database::Postgres && self.nesting == 0 {
                return self.select_into(target, whole);
            }
            let value = if target.commas().len() == 1 {
                self.evaluate(whole)
            } else {
                Value::Unknown
            };
            for variable in target.commas() {
                self.assign(variable, value.clone());
            }
            return Ok(());
        }

        let mut call = items;
        call.eat("pg_catalog .");
        if call.eat("set_config")
            && let Some([Node::Text(setting), _, Node::Text(value), ..]) =
                call.group().map(|group| group.0)
            && setting == "search_path"
        {
            self.set_search_path(Cursor(&syntax::parse(value, self.database)?));
        }
        Ok(())
    }

    /// Runs each routine that a query calls. One before a `FROM` runs for each row, if there is
    /// any.
    fn call_all(&mut self, query: Cursor<'_>) {
        for (index, node) in query.0.iter().enumerate() {
            let rest = Cursor(&query.0[index..]);
            let certainty = if rest.contains("from") {
                Certainty::Assumed
            } else {
                Certainty::Nested
            };
            match (node, rest.0.get(1)) {
                (Node::Group(inner), _) => {
                    self.nested(certainty, |replay| replay.call_all(Cursor(inner)))
                }
                (_, Some(Node::Group(_))) => self.nested(certainty, |replay| replay.call(rest)),
                _ => {}
            }
        }
    }

    fn assign(&mut self, mut target: Cursor<'_>, value: Value) {
        target.eat("strict");
        let value = if self.certainty == Certainty::Assumed {
            value.assumed()
        } else {
            value
        };
        self.variables.insert(target.text().to_lowercase(), value);
    }

    fn execute(&mut self, mut statement: Cursor<'_>) {
        let is_immediate = statement.eat("immediate");
        let code = statement.until(&["using", "into"]);
        let value = match self.database {
            Database::Postgres if self.nesting == 0 => return,
            Database::MySql if !is_immediate => self
                .variables
                .get(&format!("prepared {}", code.text().to_lowercase()))
                .cloned()
                .unwrap_or(Value::Unknown),
            _ => self.evaluate(code),
        };

        let (sql, certainty) = match value {
            Value::Text(sql) => (sql, Certainty::Nested),
            Value::LikelyText(sql) => (sql, Certainty::Assumed),
            _ if self.depth == Depth::Surface => return,
            _ => return self.warn_of_unseen("this statement runs SQL that is made when it runs"),
        };
        for statement in split(&sql, self.database).unwrap_or_default() {
            self.nested(certainty, |replay| replay.run(statement.sql));
        }
    }

    pub(super) fn create_routine(&mut self, mut statement: Cursor<'_>) -> Outcome {
        statement.eat("if not exists");
        let name = self.name(&mut statement)?.name.to_lowercase();
        let parameter = |mut parameter: Cursor<'_>| {
            parameter.eat_any(&["in", "out", "inout"]);
            parameter
                .ident()
                .map(|name| name.text.to_lowercase())
                .unwrap_or_default()
        };
        let parameters = statement
            .group()
            .map(Cursor::commas)
            .unwrap_or_default()
            .into_iter()
            .map(parameter)
            .collect();

        let body = match self.database {
            Database::Postgres => statement
                .after("as")
                .and_then(|rest| self.quoted_body(rest))
                .unwrap_or_default(),
            _ => {
                statement.until(&["begin", "alter", "create", "drop", "if", "call"]);
                statement.0.to_vec()
            }
        };
        let is_ddl = |word: &String| {
            ["table", "execute", "view", "type"].contains(&word.as_str())
                || self.routines.contains_key(word)
        };
        if Cursor(&body).names().iter().any(is_ddl) {
            self.routines.insert(name, Routine { parameters, body });
        } else {
            self.routines.remove(&name);
        }
        Ok(())
    }

    fn quoted_body(&self, statement: Cursor<'_>) -> Option<Vec<Node>> {
        let text = statement.0.iter().find_map(|node| {
            if let Node::Text(text) = node {
                Some(text)
            } else {
                None
            }
        })?;
        syntax::parse(text, self.database).ok()
    }

    fn call(&mut self, mut statement: Cursor<'_>) {
        let name = statement
            .qualified()
            .map(|(_, name)| name.text.to_lowercase())
            .unwrap_or_default();
        let Some(Routine { parameters, body }) = self.routines.get(&name).cloned() else {
            return;
        };
        let arguments = statement.group().map(Cursor::commas).unwrap_or_default();
        let mut values: Vec<Value> = arguments
            .into_iter()
            .map(|argument| self.evaluate(argument))
            .collect();
        values.resize(values.len().max(parameters.len()), Value::Unknown);

        for (index, value) in values.into_iter().enumerate() {
            self.variables
                .insert(format!("${}", index + 1), value.clone());
            self.variables
                .extend(parameters.get(index).map(|name| (name.clone(), value)));
        }
        self.nested(Certainty::Nested, |replay| replay.block(Cursor(&body)));
    }

    fn nested(&mut self, certainty: Certainty, run: impl FnOnce(&mut Self)) {
        if self.nesting < DEEPEST_NESTING {
            let outer = self.certainty;
            self.certainty = outer.max(certainty);
            self.nesting += 1;
            run(self);
            self.nesting -= 1;
            self.certainty = outer;
        }
    }

    /// Walks PL/pgSQL or MySQL's compound statements, one stretch between semicolons at a time.
    fn block(&mut self, body: Cursor<'_>) {
        let stretches: Vec<Cursor<'_>> = body.0.split(|node| node.is(";")).map(Cursor).collect();
        let mut frames = vec![Frame::new(Runs::Yes)];
        let mut is_declaring = false;
        // With one change alone, a failure leaves nothing to undo.
        let may_undo = body.contains("exception when")
            && body.0.iter().filter(|node| node.is("table")).count() > 1;
        let mut next = Some((0, stretches[0]));
        while let Some((index, mut rest)) = next {
            next = stretches
                .get(index + 1)
                .map(|following| (index + 1, *following));
            let begins = rest.contains("begin");
            while self.follow_control(index, &mut rest, &mut frames, &mut is_declaring) {}
            if let Some(frame) = frames.last_mut().filter(|_| begins && may_undo) {
                frame.savepoint = Some(self.tables.clone());
            }

            let runs = frames
                .iter()
                .map(|frame| frame.runs)
                .max()
                .unwrap_or(Runs::Yes);
            if rest.starts_with_any(&["end", "until"]) {
                next = self.end_frame(&mut frames).or(next);
            } else if runs == Runs::No || rest.is_empty() {
                continue;
            } else if is_declaring || rest.eat("declare") {
                self.declare(rest, &mut frames);
            } else if rest.starts_with_any(&["return", "leave"]) {
                let after = if runs == Runs::Yes {
                    Runs::No
                } else {
                    Runs::Maybe
                };
                frames
                    .iter_mut()
                    .take(1)
                    .for_each(|outermost| outermost.runs = after);
            } else {
                let certainty = if runs == Runs::Yes {
                    Certainty::Nested
                } else {
                    Certainty::Assumed
                };
                self.has_failed = false;
                self.nested(certainty, |replay| replay.follow(rest));
                if self.has_failed && runs == Runs::Yes {
                    self.go_to_handler(&mut frames);
                }
            }
        }
    }

    /// PostgreSQL undoes all that a block has done before it runs the block's handler.
    fn go_to_handler(&mut self, frames: &mut [Frame<'_>]) {
        if let Some(frame) = frames.iter_mut().rfind(|frame| frame.savepoint.is_some()) {
            self.tables = frame.savepoint.take().unwrap_or_default();
            frame.runs = Runs::No;
            frame.otherwise = Runs::Maybe;
        }
    }

    /// Takes the words that open a branch, if `rest` starts with such. Returns whether it did.
    fn follow_control<'n>(
        &mut self,
        index: usize,
        rest: &mut Cursor<'n>,
        frames: &mut Vec<Frame<'n>>,
        is_declaring: &mut bool,
    ) -> bool {
        let is_label = matches!(rest.0, [Node::Word(_), colon, Node::Word(_), ..] if colon.is(":"));
        if is_label || rest.starts_with("< <") {
            rest.until(&[":", "> >"]);
            rest.eat_any(&[":", "> >"]);
        } else if self.database == Database::Postgres && rest.eat("declare") {
            *is_declaring = true;
        } else if rest.eat("begin") {
            *is_declaring = false;
            frames.push(Frame::new(Runs::Yes));
        } else if rest.eat("if") {
            frames.push(Frame::new(self.condition(rest)));
        } else if let (true, Some(frame)) = (rest.eat_any(&["elsif", "elseif"]), frames.last_mut())
        {
            let branch = Frame::new(self.condition(rest));
            frame.runs = frame.otherwise.max(branch.runs);
            frame.otherwise = frame.otherwise.max(branch.otherwise);
        } else if let (true, Some(frame)) = (rest.eat("else"), frames.last_mut()) {
            frame.runs = frame.otherwise;
        } else if let (true, Some(frame)) = (rest.eat("exception"), frames.last_mut()) {
            frame.runs = frame.otherwise;
        } else if rest.eat("case") {
            rest.until(&["when"]);
            frames.push(Frame::new(Runs::Maybe));
        } else if rest.eat("when") {
            self.condition(rest);
        } else if rest.starts_with_any(&["for", "foreach", "while", "loop", "repeat"]) {
            frames.push(self.start_loop(index, rest));
        } else {
            return false;
        }
        true
    }

    fn condition(&self, rest: &mut Cursor<'_>) -> Runs {
        let condition = rest.until(&["then"]);
        rest.eat("then");
        match self.evaluate(condition).truth() {
            Some(true) => Runs::Yes,
            Some(false) => Runs::No,
            None => Runs::Maybe,
        }
    }

    fn start_loop<'n>(&mut self, index: usize, rest: &mut Cursor<'n>) -> Frame<'n> {
        let starts = ["loop", "do", "repeat"];
        let mut header = rest.until(&starts);
        rest.eat_any(&starts);
        header.take();
        let variable = header
            .ident()
            .map(|name| name.text.to_lowercase())
            .unwrap_or_default();

        let mut values = header
            .after("in array")
            .map(|list| self.evaluate(list).items())
            .unwrap_or_default();
        values.reverse();
        let runs = if values.is_empty() {
            Runs::Maybe
        } else {
            Runs::Yes
        };
        self.variables
            .insert(variable.clone(), values.pop().unwrap_or(Value::Unknown));
        Frame {
            repeat: Some(Repeat {
                variable,
                values,
                start: (index, *rest),
            }),
            ..Frame::new(runs)
        }
    }

    /// Returns where to go on, if it is a loop that has another turn.
    fn end_frame<'n>(&mut self, frames: &mut Vec<Frame<'n>>) -> Option<(usize, Cursor<'n>)> {
        if let Some(repeat) = frames.last_mut().and_then(|frame| frame.repeat.as_mut())
            && let Some(value) = repeat.values.pop()
        {
            self.variables.insert(repeat.variable.clone(), value);
            return Some(repeat.start);
        }
        if frames.len() > 1 {
            frames.pop();
        }
        None
    }

    fn declare(&mut self, mut declaration: Cursor<'_>, frames: &mut Vec<Frame<'_>>) {
        // The body of a MySQL handler runs only after an error.
        if declaration.contains("handler for") {
            let is_open = declaration.contains("begin") && !declaration.contains("begin end");
            frames.extend(is_open.then(|| Frame::new(Runs::No)));
        } else if let Some(name) = declaration.ident() {
            let value = declaration.after("default").or(declaration.after("="));
            self.variables.insert(
                name.text.to_lowercase(),
                value.map_or(Value::Unknown, |value| self.evaluate(value)),
            );
        }
    }
}
