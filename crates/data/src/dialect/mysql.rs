//! MySQL and MariaDB.

use sea_query::{BinOper, Expr, ExprTrait, Func, OnConflict};
use sestina_schema::Kind;

use super::{Edge, Features, Grammar, Isolation, KeyTest, PatternSyntax, Storage, push_escaped};

/// What it is made to report as the new key when there is no new row.
pub(crate) const WAS_A_DUPLICATE: u64 = i64::MAX.unsigned_abs();

pub(super) struct MySql;

impl Grammar for MySql {
    fn features(&self) -> &'static Features {
        &Features {
            has_returning: false,
            returns_stored_row: false,
            // `INSERT IGNORE` hides other errors too.
            skips_duplicates: false,
            has_lists: false,
            has_strict_text: true,
            has_exact_arithmetic: true,
            has_time_types: true,
            indexes_row_comparisons: false,
            has_concurrent_writers: true,
            rolls_back_silently: false,
            assigns_in_turn: true,
            reads_what_it_writes: false,
            sees_own_writes: false,
            locks_by_table: false,
        }
    }

    fn patterns(&self) -> PatternSyntax {
        PatternSyntax {
            operator: "REGEXP",
            start: Edge {
                anchored: "(?-i)\\A",
                open: "(?-i)",
            },
            end: Edge {
                anchored: "\\z",
                open: "",
            },
            push_literal: push_escaped,
        }
    }

    fn drop_database(&self, name: &str) -> String {
        format!("SET SESSION lock_wait_timeout = 1; DROP DATABASE {name}")
    }

    /// Each connection is read committed from its start.
    fn begin(&self, isolation: Isolation) -> &'static str {
        match isolation {
            Isolation::ReadCommitted => "BEGIN",
            Isolation::RepeatableRead => "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; BEGIN",
            Isolation::Serializable => "SET TRANSACTION ISOLATION LEVEL SERIALIZABLE; BEGIN",
        }
    }

    /// MySQL and MariaDB each have only some of these.
    fn obstacles_to_writing(&self) -> &'static str {
        "SHOW VARIABLES WHERE Value NOT IN ('OFF', '0') AND Variable_name IN
            ('read_only', 'innodb_read_only', 'transaction_read_only', 'tx_read_only')"
    }

    fn for_share(&self) -> &'static str {
        "LOCK IN SHARE MODE"
    }

    fn by_index(&self, index: &str) -> String {
        format!("FORCE INDEX ({index})")
    }

    /// A row that is not committed yet can be locked, and so is found to be taken.
    fn test_idempotency_key(&self, key: &[u8; 32]) -> Option<KeyTest> {
        let sql = "SELECT '1' FROM sestina_idempotency WHERE key_hash = ? FOR UPDATE NOWAIT";
        Some(KeyTest {
            sql,
            value: key.to_vec().into(),
            // At a higher level of isolation it would keep the keys beside it locked.
            is_in_transaction: false,
        })
    }

    /// It would sort an enum by position, and compare it as text.
    fn ordered(&self, column: Expr, _: Kind, storage: &Storage) -> Expr {
        if storage.is_mysql_enum {
            column.cast_as("CHAR")
        } else {
            column
        }
    }

    fn divide(&self, left: Expr, right: Expr, kind: Kind) -> Expr {
        match kind {
            Kind::Integer => left.binary(BinOper::Custom("DIV"), right),
            _ => left.div(right),
        }
    }

    fn concat(&self, left: Expr, right: Expr) -> Expr {
        Func::cust("concat").args([left, right]).into()
    }

    /// A refused insert would leave a shared lock, on which two upserts deadlock. This takes the
    /// whole lock.
    fn on_duplicate_do_nothing(
        &self,
        lone_key: Option<(&'static str, Expr)>,
    ) -> Option<OnConflict> {
        let (name, key) = lone_key?;
        let unchanged = Expr::cust_with_exprs(
            format!("IF(LAST_INSERT_ID({WAS_A_DUPLICATE}), ?, ?)"),
            [key.clone(), key],
        );
        Some(OnConflict::new().value(name, unchanged).to_owned())
    }
}
