//! A search of several columns, with an index of their trigrams. The index only narrows the rows
//! down. The usual pattern still decides, so the rows are those of a search with no index.

use sea_query::{Expr, ExprTrait, SelectStatement};

use super::Condition;
use super::pattern::Search;
use super::subqueries::is_among_read_first;
use crate::schema::{Field, Table};
use crate::value::Cell;
use crate::{Dialect, Result};

/// More would narrow the rows down little, and each is a lookup for each of its spellings.
const MOST_TRIGRAMS: usize = 6;

#[derive(Clone)]
pub struct IndexedSearch {
    pub table: &'static Table,
    pub fields: Vec<Field>,
    pub search: Search,
}

impl IndexedSearch {
    /// The same rows, with no index.
    pub fn by_scan(&self) -> Condition {
        let in_field = |field: &Field| Condition::Search(*field, self.search.clone());
        Condition::Or(self.fields.iter().map(in_field).collect())
    }

    pub fn render(&self, dialect: Dialect) -> Result<Expr> {
        let table = self.table;
        let by_scan = self.by_scan().render(table, dialect)?;
        let (Some(trigrams), Some(key)) = (self.trigrams(), table.key().next()) else {
            return Ok(by_scan);
        };
        Ok(match dialect {
            Dialect::Sqlite => {
                let index = index_name(table);
                let among = format!(
                    "? IN (SELECT id FROM \"{index}_keys\" WHERE number IN (SELECT rowid FROM \"{index}\"(?)))"
                );
                let values = [
                    table.column(key),
                    Cell::Text(trigrams).bind(key.name)?.into(),
                ];
                Expr::cust_with_exprs(among, values).and(by_scan)
            }
            // It reads the trigrams out of the pattern itself.
            Dialect::Postgres => {
                let mut matching = SelectStatement::new();
                matching
                    .expr(table.column(key))
                    .from(table.reference(dialect))
                    .and_where(by_scan);
                is_among_read_first(table.column(key), matching, dialect)
            }
            Dialect::MySql => by_scan,
        })
    }

    /// As a query of SQLite's FTS5. `None` if the text is too short to have any.
    fn trigrams(&self) -> Option<String> {
        let forms = self.search.forms().into_iter();
        let each: Option<Vec<String>> = forms.map(|form| self.trigrams_of(&form)).collect();
        Some(each?.join(" OR "))
    }

    fn trigrams_of(&self, text: &str) -> Option<String> {
        let letters: Vec<Vec<char>> = text.chars().map(|own| self.search.spellings(own)).collect();
        let count = letters.len().checked_sub(2).filter(|count| *count > 0)?;
        let spread = letters.windows(3).step_by(count.div_ceil(MOST_TRIGRAMS));
        let each: Vec<String> = spread.map(any_spelling).collect();
        Some(format!("({})", each.join(" AND ")))
    }
}

/// The index tells letter cases apart, since SQLite's own idea of them is older than ours.
fn any_spelling(letters: &[Vec<char>]) -> String {
    let mut spellings = vec![String::new()];
    for cases in letters {
        let longer =
            |start: &String| Vec::from_iter(cases.iter().map(|case| format!("{start}{case}")));
        spellings = spellings.iter().flat_map(longer).collect();
    }
    let quoted = |spelling: &String| format!("\"{}\"", spelling.replace('"', "\"\""));
    format!(
        "({})",
        Vec::from_iter(spellings.iter().map(quoted)).join(" OR ")
    )
}

pub fn index_name(table: &Table) -> String {
    format!("sestina_search_{}", table.name.replace(['"', '?'], "_"))
}
