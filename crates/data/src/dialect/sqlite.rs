#[cfg(not(sestina_no_sqlite))]
use rust_decimal::Decimal;
use sea_query::{Expr, ExprTrait};
use sestina_schema::Kind;

use super::{Edge, Features, Grammar, Isolation, PatternSyntax, Storage};

/// SQLite has no exact decimals. They are stored as text, and compared through this collation.
pub(crate) const DECIMAL_COLLATION: &str = "decimal";

/// A stored decimal, or a sum of them in the form that [`Sqlite::sum`] gives it.
#[cfg(not(sestina_no_sqlite))]
pub(crate) fn read_decimal(text: &str) -> Option<Decimal> {
    if !text.contains('=') {
        return text.parse().ok();
    }
    text.split(',').try_fold(Decimal::ZERO, |sum, part| {
        let term = part.rsplit('=').next()?;
        sum.checked_add(term.parse().ok()?)
    })
}

pub(super) struct Sqlite;

impl Grammar for Sqlite {
    fn features(&self) -> &'static Features {
        &Features {
            has_returning: true,
            returns_stored_row: false,
            skips_duplicates: true,
            has_lists: false,
            has_strict_text: false,
            has_exact_arithmetic: false,
            has_time_types: false,
            indexes_row_comparisons: true,
            has_concurrent_writers: false,
            rolls_back_silently: false,
            assigns_in_turn: false,
            reads_what_it_writes: true,
            sees_own_writes: true,
            locks_by_table: false,
        }
    }

    fn patterns(&self) -> PatternSyntax {
        PatternSyntax {
            operator: "GLOB",
            start: Edge {
                anchored: "",
                open: "*",
            },
            end: Edge {
                anchored: "",
                open: "*",
            },
            push_literal: |pattern, character| match character {
                '*' | '?' | '[' => pattern.extend(['[', character, ']']),
                _ => pattern.push(character),
            },
        }
    }

    /// A deferred transaction that reads and then writes fails at once, if another process wrote in
    /// between.
    fn begin(&self, _: Isolation) -> &'static str {
        "BEGIN IMMEDIATE"
    }

    /// It has no way to ask, so this tries.
    fn obstacles_to_writing(&self) -> &'static str {
        "PRAGMA user_version = 0"
    }

    /// With so small a cache, the pages reach the file before any commit.
    fn trial_write(&self) -> Option<&'static str> {
        Some("PRAGMA cache_size = 10; CREATE TABLE sestina_trial AS SELECT zeroblob(300000)")
    }

    fn for_update_skipping_locked(&self) -> &'static str {
        ""
    }

    fn for_share(&self) -> &'static str {
        ""
    }

    fn likely(&self, condition: Expr) -> Expr {
        Expr::cust_with_expr("likely(?)", condition)
    }

    fn by_index(&self, index: &str) -> String {
        format!("INDEXED BY {index}")
    }

    /// It computes a decimal as a number, which is less than any text.
    fn computed(&self, column: Expr, kind: Kind) -> Expr {
        if kind == Kind::Decimal {
            column.cast_as("TEXT")
        } else {
            column
        }
    }

    /// It would add decimals as floats. So their sum stays a list, as in `0.3=0.1,0.2`, which is
    /// added up where it is read or compared. SQLite's own arithmetic sees the float at the start.
    fn sum(&self, column: Expr, kind: Kind) -> Expr {
        match kind {
            Kind::Decimal => Expr::cust_with_exprs(
                "(total(?) || '=' || group_concat(?))",
                [column.clone(), column],
            ),
            _ => column.sum(),
        }
    }

    /// A column for floats may hold a whole one as an integer.
    fn divide(&self, left: Expr, right: Expr, kind: Kind) -> Expr {
        match kind {
            Kind::Float => left.cast_as("REAL").div(right),
            _ => left.div(right),
        }
    }

    fn ordered(&self, column: Expr, kind: Kind, _: &Storage) -> Expr {
        match kind {
            Kind::Decimal => Expr::cust_with_expr(format!("? COLLATE {DECIMAL_COLLATION}"), column),
            _ => column,
        }
    }
}
