use sea_query::{Expr, ExprTrait, SelectStatement};
use sestina_schema::{Database, Kind};

use super::{Edge, Features, Grammar, Isolation, KeyTest, PatternSyntax, Storage, push_escaped};

const ADVANCE: &str =
    "setval(own, $1) FROM pg_get_serial_sequence(concat_ws('.', quote_ident($2), quote_ident($3)), $4) own
    WHERE $1 > coalesce(pg_sequence_last_value(own::regclass), 0)";

pub(super) struct Postgres;

impl Grammar for Postgres {
    fn features(&self) -> &'static Features {
        &Features {
            has_returning: true,
            returns_stored_row: true,
            skips_duplicates: true,
            has_lists: true,
            has_strict_text: true,
            has_exact_arithmetic: true,
            has_time_types: true,
            indexes_row_comparisons: true,
            has_concurrent_writers: true,
            rolls_back_silently: true,
            assigns_in_turn: false,
            reads_what_it_writes: true,
            sees_own_writes: false,
            locks_by_table: true,
        }
    }

    fn patterns(&self) -> PatternSyntax {
        PatternSyntax {
            operator: "~",
            start: Edge {
                anchored: "^",
                open: "",
            },
            end: Edge {
                anchored: "$",
                open: "",
            },
            push_literal: push_escaped,
        }
    }

    fn drop_database(&self, name: &str) -> String {
        format!("DROP DATABASE {name} WITH (FORCE)")
    }

    fn begin(&self, isolation: Isolation) -> &'static str {
        match isolation {
            Isolation::ReadCommitted => "BEGIN ISOLATION LEVEL READ COMMITTED",
            Isolation::RepeatableRead => "BEGIN ISOLATION LEVEL REPEATABLE READ",
            Isolation::Serializable => "BEGIN ISOLATION LEVEL SERIALIZABLE",
        }
    }

    /// What is turned off only looks costly, and that would have a statement compiled.
    fn begin_by_index(&self) -> &'static str {
        "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL enable_seqscan = off;
         SET LOCAL enable_bitmapscan = off; SET LOCAL enable_sort = off; SET LOCAL jit = off"
    }

    fn trial_write(&self) -> Option<&'static str> {
        Some("CREATE TEMPORARY TABLE sestina_trial AS SELECT generate_series(1, 8000)")
    }

    fn obstacles_to_writing(&self) -> &'static str {
        "SELECT 'read-only' WHERE current_setting('transaction_read_only')::bool"
    }

    /// With plain equalities, the index of all pending events would give the order too, and the
    /// planner takes that one when it believes that few are pending. `PENDING` is the last state.
    fn first_pending_events(&self, aggregates: usize, most_of_each: usize) -> String {
        let pair = |index| format!("(${}, ${})", 2 * index + 1, 2 * index + 2);
        let pairs: Vec<_> = (0..aggregates).map(pair).collect();
        format!(
            "SELECT own.* FROM (VALUES {}) wanted (consumer, aggregate), LATERAL (
                SELECT seq, aggregate, octet_length(message) FROM sestina_inbox
                WHERE consumer = wanted.consumer AND aggregate <= wanted.aggregate
                    AND (aggregate, state) >= (wanted.aggregate, 'PENDING')
                ORDER BY aggregate, state, seq LIMIT {most_of_each}) own",
            pairs.join(", ")
        )
    }

    /// Nothing sees a row that is not committed yet, so its transaction holds this lock too.
    fn test_idempotency_key(&self, key: &[u8; 32]) -> Option<KeyTest> {
        let number = i64::from_be_bytes(*key.first_chunk()?);
        let sql = "SELECT pg_try_advisory_xact_lock($1)::int::text";
        Some(KeyTest {
            sql,
            value: number.into(),
            is_in_transaction: true,
        })
    }

    fn placeholder(&self, number: usize) -> String {
        format!("${number}")
    }

    fn parameter(&self, value: Expr, kind: Kind, storage: &Storage) -> Expr {
        match (kind, own_type(storage)) {
            (Kind::List(item), own) => cast(
                value,
                &format!("{}[]", own.as_deref().unwrap_or(widest_type(*item))),
            ),
            (_, Some(own)) => cast(value, &own),
            (_, None) => value,
        }
    }

    fn readable(&self, column: Expr, kind: Kind, storage: &Storage) -> Expr {
        match kind {
            Kind::List(item) => cast(column, &format!("{}[]", widest_type(*item))),
            // A cast to text is not always the type's own form: it gives an `inet` a mask.
            Kind::Text if storage.is_postgres_text => Expr::cust_with_exprs(
                "CASE WHEN num_nulls($1) = 0 THEN concat($2) END",
                [column.clone(), column],
            ),
            _ => column,
        }
    }

    fn searches_as_text(&self, storage: &Storage) -> bool {
        storage.postgres_type.is_some()
    }

    /// As a float, so that a cursor holds the very value that was sorted.
    fn average(&self, column: Expr) -> Expr {
        cast(column.avg(), "float8")
    }

    fn extreme(&self, column: Expr, kind: Kind, is_least: bool) -> Option<Expr> {
        let direction = if is_least { "ASC" } else { "DESC" };
        let first = || {
            Expr::cust_with_expr(
                format!("(array_agg($1 ORDER BY $1 {direction} NULLS LAST))[1]"),
                column,
            )
        };
        matches!(kind, Kind::Bool | Kind::Uuid | Kind::Bytes).then(first)
    }

    fn draw_numbers(&self, name: &[&str], count: i64) -> Option<SelectStatement> {
        let quoted: Vec<String> = name
            .iter()
            .map(|part| Database::Postgres.quote(part))
            .collect();
        let values = [Expr::val(quoted.join(".")), Expr::val(count)];
        let next =
            Expr::cust_with_exprs("nextval($1::regclass) FROM generate_series(1, $2)", values);
        Some(SelectStatement::new().expr(next).take())
    }

    fn advance_numbering(
        &self,
        schema: Option<&str>,
        table: &str,
        column: &str,
        past: i64,
    ) -> Option<SelectStatement> {
        let values = [
            Expr::val(past),
            Expr::val(schema),
            Expr::val(table),
            Expr::val(column),
        ];
        Some(
            SelectStatement::new()
                .expr(Expr::cust_with_exprs(ADVANCE, values))
                .take(),
        )
    }
}

/// The name of an enum, a domain or another type that a value must be cast to.
fn own_type(storage: &Storage) -> Option<String> {
    let name = Database::Postgres.quote(storage.postgres_type?);
    let schema = storage
        .postgres_type_schema
        .map(|schema| Database::Postgres.quote(schema) + ".");
    Some(schema.unwrap_or_default() + &name)
}

fn cast(value: Expr, postgres_type: &str) -> Expr {
    Expr::cust_with_expr(format!("CAST($1 AS {postgres_type})"), value)
}

/// The PostgreSQL type that every column of this kind converts to.
fn widest_type(kind: Kind) -> &'static str {
    match kind {
        Kind::Bool => "boolean",
        Kind::Integer => "bigint",
        Kind::Float => "float8",
        Kind::Decimal => "numeric",
        Kind::Text | Kind::List(_) => "text",
        Kind::Bytes => "bytea",
        Kind::Uuid => "uuid",
        Kind::Instant => "timestamptz",
        Kind::DateTime => "timestamp",
        Kind::Date => "date",
        Kind::Time => "time",
        Kind::Json => "jsonb",
    }
}
