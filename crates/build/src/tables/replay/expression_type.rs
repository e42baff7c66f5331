//! The type of an expression in a query's list. What is not sure is `Unknown`, and its column is
//! left out.

use sestina_schema::{Database, SqlType};

use super::Replay;
use super::query::{Scope, Selected};
use super::syntax::{Cursor, Node};
use crate::tables::schema::Column;

/// What `declared` says of `NULL`, which takes the type of whatever it stands beside.
const NULL: &str = "NULL";

const PREDICATES: [&str; 12] = [
    "or", "and", "not", "is", "like", "ilike", "in", "between", "=", "<", "! =", "> =",
];
const COUNTS: &str = "count row_number rank dense_rank";
const INTEGERS: &str =
    "length char_length cardinality array_length ntile datediff timestampdiff year month day";
const TEXTS: &str = "concat concat_ws lower upper trim ltrim rtrim btrim replace substr substring left right lpad rpad \
    string_agg group_concat to_char date_format strftime format md5 split_part regexp_replace initcap substring_index";
const JSONS: &str = "json_agg jsonb_agg json_build_object jsonb_build_object json_build_array jsonb_build_array \
    json_object_agg jsonb_object_agg to_json to_jsonb row_to_json json_object json_array json_arrayagg json_objectagg";
const OF_ALL_ARGUMENTS: &str = "coalesce ifnull greatest least";
const OF_FIRST_ARGUMENT: &str = "min max nullif abs lag lead first_value last_value any_value";

impl Replay<'_> {
    /// Its name is empty unless the expression gives it one.
    pub(super) fn expression_type(
        &self,
        expression: Cursor<'_>,
        scope: &Scope,
        selected: &mut Selected,
    ) -> Column {
        let expression = expression.unwrapped();
        if expression.starts_with_any(&["select", "with"]) {
            let first = self
                .columns_of(expression, scope, selected)
                .and_then(|columns| columns.into_iter().next());
            return Column {
                is_not_null: false,
                ..first.unwrap_or_default()
            };
        }
        let has_arrow = expression.contains("- >") || expression.contains("# >");
        if PREDICATES
            .iter()
            .any(|operator| expression.contains(operator))
            || (expression.contains(">") && !has_arrow)
        {
            return self.truth();
        }
        let mut types_of = |parts: Vec<Cursor<'_>>| -> Vec<Column> {
            parts
                .into_iter()
                .map(|part| self.expression_type(part, scope, selected))
                .collect()
        };

        let joined = expression.split(&["| |"]);
        if joined.len() > 1 {
            let is_text = self.database != Database::MySql
                && types_of(joined).iter().any(|part| is_text(&part.sql_type));
            return if is_text {
                of_type(SqlType::Text)
            } else {
                Column::default()
            };
        }
        if has_arrow {
            let gives_text = expression
                .0
                .iter()
                .rev()
                .skip(1)
                .take_while(|node| node.is(">"))
                .count()
                == 2;
            let steps = expression.split(&["- >", "# >"]);
            // The same arrow gives an hstore's text.
            let gives_json = steps.iter().skip(1).all(|step| step.0.len() == 1)
                && types_of(steps)
                    .first()
                    .is_some_and(|whole| whole.sql_type == SqlType::Json);
            return match self.database {
                Database::Sqlite => Column::default(),
                _ if gives_text => of_type(SqlType::Text),
                _ if gives_json => of_type(SqlType::Json),
                _ => Column::default(),
            };
        }
        let terms = expression.split(&["+", "-", "*", "/", "%"]);
        if terms.len() > 1 || expression.starts_with("-") {
            let number = common_type(types_of(terms));
            return match number.sql_type {
                _ if !is_number(&number.sql_type) => Column::default(),
                _ if self.database == Database::MySql && expression.contains("/") => {
                    of_type(SqlType::Decimal)
                }
                _ if number.sql_type.is_integer() => of_type(SqlType::BigInt),
                sql_type => of_type(sql_type),
            };
        }
        self.operand_type(expression, scope, selected)
    }

    fn operand_type(&self, operand: Cursor<'_>, scope: &Scope, selected: &mut Selected) -> Column {
        if let [value, .., declared] = operand.split(&[": :"])[..] {
            let name = self.expression_type(value, scope, selected).name;
            return Column {
                name,
                is_not_null: false,
                ..self.typed(declared).unwrap_or_default()
            };
        }
        let constant = |sql_type| Column {
            is_not_null: true,
            ..of_type(sql_type)
        };
        match operand.0 {
            [Node::Text(_)] => constant(SqlType::Text),
            [Node::Word(digits)] if digits.parse::<i64>().is_ok() => constant(SqlType::BigInt),
            [Node::Word(digits), point, _] if digits.parse::<i64>().is_ok() && point.is(".") => {
                constant(SqlType::Decimal)
            }
            [word] if word.is("null") => Column {
                declared: NULL.to_owned(),
                ..Column::default()
            },
            [word] if word.is_any(&["true", "false"]) => Column {
                is_not_null: true,
                ..self.truth()
            },
            [word] if word.is("current_date") => of_type(SqlType::Date),
            [word] if word.is("current_timestamp") => self.now(),
            [case, branches @ .., end] if case.is("case") && end.is("end") => {
                let results = Cursor(branches)
                    .split(&["when"])
                    .into_iter()
                    .filter_map(|branch| branch.after("then"));
                let results = results.flat_map(|result| result.split(&["else"]));
                common_type(
                    results
                        .map(|result| self.expression_type(result, scope, selected))
                        .collect(),
                )
            }
            [Node::Word(function), Node::Group(arguments), rest @ ..]
                if rest.is_empty()
                    || Cursor(rest).starts_with_any(&["filter", "over", "within"]) =>
            {
                let function = function.to_lowercase();
                let column = self.function_type(&function, Cursor(arguments), scope, selected);
                let is_named = self.database == Database::Postgres && function != "cast";
                Column {
                    name: if is_named { function } else { String::new() },
                    ..column
                }
            }
            _ => {
                let mut rest = operand;
                let Some((qualifier, name)) = rest.qualified().filter(|_| rest.is_empty()) else {
                    return Column::default();
                };
                let found = scope.column(
                    qualifier.as_ref().map(|qualifier| qualifier.text.as_str()),
                    &name.text,
                );
                found.cloned().unwrap_or_else(|| Column {
                    name: self.fold(&name),
                    ..Column::default()
                })
            }
        }
    }

    fn function_type(
        &self,
        name: &str,
        mut arguments: Cursor<'_>,
        scope: &Scope,
        selected: &mut Selected,
    ) -> Column {
        let is_among = |names: &str| names.split(' ').any(|known| known == name);
        let whole = arguments;
        arguments.eat("distinct");
        let arguments = arguments.until(&["order by"]).commas();
        let mut types: Vec<Column> = arguments
            .into_iter()
            .map(|argument| self.expression_type(argument, scope, selected))
            .collect();
        let first = types.first().cloned().unwrap_or_default();
        let is_sqlite = self.database == Database::Sqlite;

        match name {
            "cast" => match whole.after("as") {
                Some(declared) if declared.starts_with_any(&["signed", "unsigned"]) => {
                    of_type(SqlType::BigInt)
                }
                declared => declared
                    .and_then(|declared| self.typed(declared).ok())
                    .unwrap_or_default(),
            },
            "exists" | "bool_and" | "bool_or" | "every" => self.truth(),
            "now" => self.now(),
            "gen_random_uuid" | "uuid_generate_v4" if self.database == Database::Postgres => {
                of_type(SqlType::Uuid)
            }
            "date" if !is_sqlite => of_type(SqlType::Date),
            "date_trunc" => match types.get(1).map(|time| time.sql_type.clone()) {
                Some(time @ (SqlType::Instant | SqlType::LocalTime)) => of_type(time),
                _ => Column::default(),
            },
            "if" | "iif" => common_type(types.split_off(1.min(types.len()))),
            "array_agg" if first.sql_type != SqlType::Unknown => {
                // A list with a null in it could not be read.
                let sql_type = if first.is_not_null {
                    SqlType::Array(Box::new(first.sql_type))
                } else {
                    SqlType::Unknown
                };
                Column {
                    type_schema: first.type_schema,
                    ..of_type(sql_type)
                }
            }
            "sum" | "avg" | "round" | "floor" | "ceil" if is_number(&first.sql_type) => {
                of_type(match first.sql_type {
                    SqlType::Float | SqlType::Double => SqlType::Double,
                    _ if name == "sum" && first.sql_type.is_integer() => SqlType::BigInt,
                    _ if is_sqlite => SqlType::Double,
                    _ => SqlType::Decimal,
                })
            }
            _ if is_among(COUNTS) => Column {
                is_not_null: true,
                ..of_type(SqlType::BigInt)
            },
            _ if is_among(INTEGERS) => of_type(SqlType::BigInt),
            _ if is_among(TEXTS) && first.sql_type != SqlType::Bytes => of_type(SqlType::Text),
            _ if is_among(JSONS) => of_type(SqlType::Json),
            _ if is_among(OF_ALL_ARGUMENTS) => common_type(types),
            _ if is_among(OF_FIRST_ARGUMENT) => common_type(vec![first]),
            _ => Column::default(),
        }
    }

    fn truth(&self) -> Column {
        of_type(if self.database == Database::MySql {
            SqlType::TinyFlag
        } else {
            SqlType::Bool
        })
    }

    fn now(&self) -> Column {
        of_type(if self.database == Database::Postgres {
            SqlType::Instant
        } else {
            SqlType::Timestamp
        })
    }
}

/// The type that the branches of a `CASE` or a `UNION` come to together.
pub(super) fn common_type(columns: Vec<Column>) -> Column {
    let mut typed: Vec<Column> = columns
        .into_iter()
        .filter(|column| column.declared != NULL)
        .collect();
    // A string that is written out takes the type of what it stands beside, but MySQL makes text of
    // a number.
    let is_written = |column: &Column| {
        column.sql_type == SqlType::Text && column.name.is_empty() && column.is_not_null
    };
    if !typed.iter().all(is_written) && !typed.iter().any(|column| is_number(&column.sql_type)) {
        typed.retain(|column| !is_written(column));
    }
    let Some(first) = typed.first() else {
        return Column {
            declared: NULL.to_owned(),
            ..Column::default()
        };
    };

    let all =
        |is_of_sort: fn(&SqlType) -> bool| typed.iter().all(|column| is_of_sort(&column.sql_type));
    let has_float = typed
        .iter()
        .any(|column| matches!(column.sql_type, SqlType::Float | SqlType::Double));
    let sql_type = if typed.iter().all(|column| column.sql_type == first.sql_type) {
        first.sql_type.clone()
    } else if all(SqlType::is_integer) {
        SqlType::BigInt
    } else if all(is_number) {
        if has_float {
            SqlType::Double
        } else {
            SqlType::Decimal
        }
    } else if all(is_text) {
        SqlType::Text
    } else {
        SqlType::Unknown
    };
    Column {
        type_schema: first.type_schema.clone(),
        ..of_type(sql_type)
    }
}

fn of_type(sql_type: SqlType) -> Column {
    Column {
        sql_type,
        ..Column::default()
    }
}

fn is_number(sql_type: &SqlType) -> bool {
    sql_type.is_integer()
        || matches!(
            sql_type,
            SqlType::Float | SqlType::Double | SqlType::Decimal
        )
}

fn is_text(sql_type: &SqlType) -> bool {
    matches!(
        sql_type,
        SqlType::Text
            | SqlType::PaddedText
            | SqlType::CaselessText
            | SqlType::SqliteText
            | SqlType::MySqlEnum
    )
}
