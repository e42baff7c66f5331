//! The outbox's own statements, which need locks and indexes that a repository does not offer.

use sea_query::Value;

use crate::db::backend::Statement;
use crate::schema::RowReader;
use crate::{Db, Record, Result};

/// Each `?` in the text stands for one of the values.
pub(super) async fn select<R: Record>(db: &Db, text: &str, values: Vec<Value>) -> Result<Vec<R>> {
    let grammar = db.dialect().grammar();
    let mut sql = String::new();
    for (index, piece) in text.split('?').enumerate() {
        if index > 0 {
            sql.push_str(&grammar.placeholder(index));
        }
        sql.push_str(piece);
    }
    let rows = db
        .fetch(Statement::with_values(sql, values).reading())
        .await?;
    rows.iter().map(RowReader::read_whole).collect()
}

/// `1, 2, 3`, for an `IN`.
pub(super) fn numbers(all: impl IntoIterator<Item = i64>) -> String {
    let texts: Vec<_> = all.into_iter().map(|number| number.to_string()).collect();
    texts.join(", ")
}
