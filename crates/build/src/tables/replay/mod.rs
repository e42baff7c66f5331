//! Follows one database's statements, to learn the tables that they leave.

mod alter;
mod blocks;
mod catalog;
mod create;
mod definition;
mod drop;
mod evaluate;
mod expression_type;
mod files;
mod names;
mod query;
mod statements;
mod syntax;
mod user_types;

use std::collections::HashMap;

use indexmap::IndexMap;
use sestina_schema::Database;

use self::blocks::Routine;
use self::evaluate::Value;
pub(super) use self::files::folder;
use self::query::ViewQuery;
use self::user_types::UserType;
use super::options::Options;
use super::report::{Origin, Report};
use super::schema::Table;

/// How much of the SQL is followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    /// All that can be, so that the tables are the database's own.
    Whole,
    /// Only what each statement plainly says of the table that it names. Edition 1's types come
    /// from this.
    Surface,
}

/// Whether the statement at hand runs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Certainty {
    /// It stands in the file itself, so it must work.
    Plain,
    /// It runs inside a block or as text, where a failure may be caught.
    Nested,
    /// It stands behind a condition that only a database can decide.
    Assumed,
}

/// Why a statement was not followed.
enum Failure {
    /// The database would refuse it too.
    Wrong(String),
    /// It is about a name that is known only when it runs.
    UnknownName,
}

type Outcome<T = ()> = Result<T, Failure>;

struct Replay<'r> {
    database: Database,
    depth: Depth,
    /// Whether a name with no quotes is put in lower case.
    folds_names: bool,
    options: &'r Options<'r>,
    report: &'r mut Report,

    /// By [`names::Name::key`].
    tables: IndexMap<String, Table>,
    views: HashMap<usize, ViewQuery>,
    types: Vec<UserType>,
    sequences: Vec<names::Name>,
    /// Those that may change a table, by their names in lower case.
    routines: HashMap<String, Routine>,
    next_id: usize,
    /// Set once something has run that may have made tables or columns unseen.
    is_incomplete: bool,

    origin: Origin,
    certainty: Certainty,
    /// Where a name with no schema is looked for. `None` is the connection's own schema.
    search_path: Vec<Option<String>>,
    /// Variables and prepared statements, by their names in lower case.
    variables: HashMap<String, Value>,
    /// How many blocks and routines are running, each inside the last.
    nesting: usize,
    /// Whether a statement in a block has just failed.
    has_failed: bool,
}

impl From<&str> for Failure {
    fn from(message: &str) -> Self {
        Self::Wrong(message.to_owned())
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self::Wrong(message)
    }
}
