//! How the databases differ. Each one's own SQL is in its file, and the rest of the crate asks a
//! [`Grammar`] for it.
//!
//! Migrations are apart, since there each tool's history has SQL of its own for each database.

mod mysql;
mod postgres;
mod sqlite;

pub(crate) use mysql::WAS_A_DUPLICATE;
use sea_query::{BinOper, Expr, ExprTrait, Func, OnConflict, SelectStatement, Value};
use sestina_schema::{Database, Kind};
#[cfg(not(sestina_no_sqlite))]
pub(crate) use sqlite::{DECIMAL_COLLATION, read_decimal};

/// How a column is stored, where its kind does not say all.
type Storage = sestina_schema::Storage<&'static str>;

/// The kind of database that a [`Db`](crate::Db) talks to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// SQLite.
    Sqlite,
    /// PostgreSQL.
    Postgres,
    /// MySQL or MariaDB.
    MySql,
}

/// What a transaction sees of the others. SQLite has one writer at a time, so there each level acts
/// as the highest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Isolation {
    /// Each statement sees what was committed before it. Unless one asks for more, this is the
    /// level of every transaction, whatever the database's own default is.
    #[default]
    ReadCommitted,
    /// Each read sees what was committed before the first one.
    RepeatableRead,
    /// The outcome is as if the transactions of this level had run one after another.
    Serializable,
}

impl Dialect {
    pub(crate) fn database(self) -> Database {
        match self {
            Self::Sqlite => Database::Sqlite,
            Self::Postgres => Database::Postgres,
            Self::MySql => Database::MySql,
        }
    }

    pub(crate) fn grammar(self) -> &'static dyn Grammar {
        match self {
            Self::Sqlite => &sqlite::Sqlite,
            Self::Postgres => &postgres::Postgres,
            Self::MySql => &mysql::MySql,
        }
    }

    pub(crate) fn features(self) -> &'static Features {
        self.grammar().features()
    }
}

/// What a database can do by itself. Where it can't, the crate takes a longer way.
pub(crate) struct Features {
    /// A write can return its rows.
    pub has_returning: bool,
    /// What RETURNING gives is the stored row, also where a trigger has set a column. SQLite's triggers can
    /// do that only afterwards.
    pub returns_stored_row: bool,
    /// One statement can skip each of several rows that is a duplicate, and still report every
    /// other error.
    pub skips_duplicates: bool,
    pub has_lists: bool,
    /// A column that is declared as text refuses a UUID in binary.
    pub has_strict_text: bool,
    /// Sums of decimals are exact, and one that overflows an integer fails.
    pub has_exact_arithmetic: bool,
    /// Otherwise a time is kept as text, and sorted as that, whoever wrote it and in whatever
    /// format.
    pub has_time_types: bool,
    /// `(a, b) > (1, 2)` can use an index.
    pub indexes_row_comparisons: bool,
    /// Otherwise it has one writer at a time, which makes any lock of ours needless.
    pub has_concurrent_writers: bool,
    /// It answers the COMMIT of a failed transaction by rolling back, with no error.
    pub rolls_back_silently: bool,
    /// In `SET a = b, b = a`, the second assignment sees what the first has written.
    pub assigns_in_turn: bool,
    /// The subquery of an update may read the table that it updates.
    pub reads_what_it_writes: bool,
    /// Such a subquery sees the rows that the update has written so far.
    pub sees_own_writes: bool,
    /// `FOR UPDATE` beside an outer join must name the table to lock.
    pub locks_by_table: bool,
}

/// How text is matched against a pattern.
pub(crate) struct PatternSyntax {
    pub operator: &'static str,
    pub start: Edge,
    pub end: Edge,
    /// Adds a character that must stand for itself.
    pub push_literal: fn(&mut String, char),
}

/// A statement that does not wait for a transaction which has inserted an idempotency key. If there
/// is one, it gives the row `0` or fails as busy.
pub(crate) struct KeyTest {
    pub sql: &'static str,
    pub value: Value,
    /// Whether it takes a lock that the key's own transaction must keep.
    pub is_in_transaction: bool,
}

/// What stands at one end of a pattern.
pub(crate) struct Edge {
    pub anchored: &'static str,
    pub open: &'static str,
}

/// One database's SQL. A method's default is what the standard says.
pub(crate) trait Grammar: Sync {
    fn features(&self) -> &'static Features;

    fn patterns(&self) -> PatternSyntax;

    /// A statement that removes a test's database, whoever is still connected to it.
    fn drop_database(&self, name: &str) -> String {
        format!("DROP DATABASE {name}")
    }

    fn begin(&self, isolation: Isolation) -> &'static str;

    /// Begins a transaction whose statements take the index that gives their order.
    fn begin_by_index(&self) -> &'static str {
        self.begin(Isolation::ReadCommitted)
    }

    /// Gives a row, or fails, if the database takes no writes. Its transaction is rolled back.
    fn obstacles_to_writing(&self) -> &'static str;

    /// Needs a quarter of a megabyte on the disk, in a transaction that is then rolled back.
    fn trial_write(&self) -> Option<&'static str> {
        None
    }

    /// What ends a SELECT that locks its rows, and passes over those that another has locked.
    fn for_update_skipping_locked(&self) -> &'static str {
        "FOR UPDATE SKIP LOCKED"
    }

    /// What ends a SELECT whose rows others may read and lock in this way, but not change.
    fn for_share(&self) -> &'static str {
        "FOR SHARE"
    }

    /// What follows a table's name to have it read by this index.
    fn by_index(&self, _index: &str) -> String {
        String::new()
    }

    /// `seq`, `aggregate` and the message's size, of the first pending events of some aggregates in
    /// the inbox. It has two parameters for each: the consumer, and the aggregate.
    fn first_pending_events(&self, aggregates: usize, most_of_each: usize) -> String {
        let one = format!(
            "SELECT * FROM (
                SELECT seq, aggregate, octet_length(message) AS bytes FROM sestina_inbox {}
                WHERE consumer = ? AND aggregate = ? AND state = 'PENDING'
                ORDER BY seq LIMIT {most_of_each}) own",
            self.by_index("sestina_inbox_by_aggregate")
        );
        vec![one; aggregates].join(" UNION ALL ")
    }

    /// `None` if no other transaction can be open.
    fn test_idempotency_key(&self, _key: &[u8; 32]) -> Option<KeyTest> {
        None
    }

    /// `number` counts from 1.
    fn placeholder(&self, _number: usize) -> String {
        "?".to_owned()
    }

    /// A value as its column needs it.
    fn parameter(&self, value: Expr, _: Kind, _: &Storage) -> Expr {
        value
    }

    /// A column in a form that the driver can read.
    fn readable(&self, column: Expr, _: Kind, _: &Storage) -> Expr {
        column
    }

    /// A column of the user's own SQL, in the form that a stored one of its kind has.
    fn computed(&self, column: Expr, _: Kind) -> Expr {
        column
    }

    /// A column, for comparing and sorting.
    fn ordered(&self, column: Expr, _: Kind, _: &Storage) -> Expr {
        column
    }

    /// Whether a pattern can be matched against this column only once it is cast to text.
    fn searches_as_text(&self, _: &Storage) -> bool {
        false
    }

    /// Tells a planner that has no statistics to prefer the index of another condition.
    fn likely(&self, condition: Expr) -> Expr {
        condition
    }

    fn sum(&self, column: Expr, _: Kind) -> Expr {
        column.sum()
    }

    /// MySQL would round the average of integers to four digits.
    fn average(&self, column: Expr) -> Expr {
        Func::avg(column.mul(Expr::cust("1e0"))).into()
    }

    /// A quotient of integers is cut toward zero.
    fn divide(&self, left: Expr, right: Expr, _: Kind) -> Expr {
        left.div(right)
    }

    /// One text after another, or null if either is.
    fn concat(&self, left: Expr, right: Expr) -> Expr {
        left.binary(BinOper::Custom("||"), right)
    }

    /// The least or the greatest value, where `min` and `max` don't take this kind.
    fn extreme(&self, _column: Expr, _: Kind, _is_least: bool) -> Option<Expr> {
        None
    }

    /// `lone_key` is a key column's name and expression, if the insert has one row.
    fn on_duplicate_do_nothing(
        &self,
        _lone_key: Option<(&'static str, Expr)>,
    ) -> Option<OnConflict> {
        Some(OnConflict::new().do_nothing().to_owned())
    }

    /// Draws numbers from a sequence, if the database has sequences. `name` has the schema first,
    /// if there is one.
    fn draw_numbers(&self, _name: &[&str], _count: i64) -> Option<SelectStatement> {
        None
    }

    /// After a row is given its number by hand, makes later ones go on from there, if that does not
    /// happen by itself.
    fn advance_numbering(
        &self,
        _schema: Option<&str>,
        _table: &str,
        _column: &str,
        _past: i64,
    ) -> Option<SelectStatement> {
        None
    }
}

/// For a regular expression.
fn push_escaped(pattern: &mut String, character: char) {
    if character.is_ascii_punctuation() {
        pattern.push('\\');
    }
    pattern.push(character);
}
