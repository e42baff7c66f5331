//! Reads a query from its method's name.

/// Each ending, the column's method that it calls, and how many arguments that takes. Longer
/// endings come first.
const OPERATORS: [(&str, &str, usize); 33] = [
    ("_contains_ignore_case", "contains_ignore_case", 1),
    ("_containing_ignore_case", "contains_ignore_case", 1),
    ("_starts_with_ignore_case", "starts_with_ignore_case", 1),
    ("_starting_with_ignore_case", "starts_with_ignore_case", 1),
    ("_ends_with_ignore_case", "ends_with_ignore_case", 1),
    ("_ending_with_ignore_case", "ends_with_ignore_case", 1),
    ("_ignore_case", "eq_ignore_case", 1),
    ("_contains", "contains", 1),
    ("_containing", "contains", 1),
    ("_starts_with", "starts_with", 1),
    ("_starting_with", "starts_with", 1),
    ("_ends_with", "ends_with", 1),
    ("_ending_with", "ends_with", 1),
    ("_is_not_null", "is_not_null", 0),
    ("_is_null", "is_null", 0),
    ("_is_true", "true", 0),
    ("_is_false", "false", 0),
    ("_true", "true", 0),
    ("_false", "false", 0),
    ("_between", "between", 2),
    ("_not_in", "not_in", 1),
    ("_in", "is_in", 1),
    ("_not", "ne", 1),
    ("_less_than_equal", "lte", 1),
    ("_greater_than_equal", "gte", 1),
    ("_less_than", "lt", 1),
    ("_greater_than", "gt", 1),
    ("_before", "lt", 1),
    ("_after", "gt", 1),
    ("_lte", "lte", 1),
    ("_gte", "gte", 1),
    ("_lt", "lt", 1),
    ("_gt", "gt", 1),
];

pub const ACTIONS: [&str; 7] = [
    "fetch",
    "find",
    "count",
    "exists",
    "delete",
    "soft_delete",
    "hard_delete",
];

#[derive(Debug, PartialEq)]
pub struct Named<'n> {
    pub action: &'static str,
    /// The 1 of `find_first_by`, or the 3 of `find_top3_by`.
    pub limit: Option<u32>,
    /// Alternatives, each of which needs all its terms.
    pub alternatives: Vec<Vec<Term<'n>>>,
    /// Columns, and whether each is descending.
    pub order: Vec<(&'n str, bool)>,
}

#[derive(Debug, PartialEq)]
pub struct Term<'n> {
    pub column: &'n str,
    pub method: &'static str,
    pub arguments: usize,
}

/// A column such as `logged_in` or `terms_and_conditions` is told from an operator by its argument
/// having that name.
pub fn parse<'n>(name: &'n str, arguments: &[String]) -> Result<Named<'n>, String> {
    let start = ACTIONS.iter().find_map(|action| {
        let (limit, rest) = name.strip_prefix(action)?.split_once("_by_")?;
        Some((*action, read_limit(limit)?, rest))
    });
    let (action, limit, rest) = start.ok_or_else(|| {
        let starts = ACTIONS.map(|action| format!("{action}_by_")).join(", ");
        format!("`{name}` is not a derived query: its name must start with one of {starts}, find_first_by_")
    })?;

    // The first rows may be asked for with an order alone.
    if let Some(order) = rest.strip_prefix("order_by_").filter(|_| limit.is_some()) {
        return Ok(Named {
            action,
            limit,
            alternatives: Vec::new(),
            order: checked_order(order, name)?,
        });
    }

    let (mut rest, order) = rest
        .split_once("_order_by_")
        .map_or((rest, None), |(rest, order)| (rest, Some(order)));
    let mut alternatives = Vec::new();
    let mut terms = Vec::new();
    let mut used = 0;
    loop {
        let (term, tail) = term(rest, arguments.get(used).map(String::as_str));
        check_column(term.column, name)?;
        if term.column.ends_with("_like")
            && arguments
                .get(used)
                .is_none_or(|argument| argument != term.column)
        {
            return Err(format!(
                "`{name}`: there is no `like`, since text has no wildcards; use `contains` or `starts_with`"
            ));
        }
        used += term.arguments;
        terms.push(term);
        if let Some(next) = tail.strip_prefix("_and_") {
            rest = next;
            continue;
        }
        alternatives.push(std::mem::take(&mut terms));
        match tail.strip_prefix("_or_") {
            Some(next) => rest = next,
            None => break,
        }
    }
    Ok(Named {
        action,
        limit,
        alternatives,
        order: order.map_or(Ok(Vec::new()), |order| checked_order(order, name))?,
    })
}

/// Reads what stands between the action and `_by_`. `None` if that is neither a limit nor empty.
fn read_limit(text: &str) -> Option<Option<u32>> {
    if text.is_empty() {
        return Some(None);
    }
    match text.strip_prefix("_first").or(text.strip_prefix("_top"))? {
        "" => Some(Some(1)),
        count => count.trim_start_matches('_').parse().ok().map(Some),
    }
}

fn checked_order<'n>(text: &'n str, name: &str) -> Result<Vec<(&'n str, bool)>, String> {
    let order = sort_keys(text);
    for (column, _) in &order {
        check_column(column, name)?;
    }
    Ok(order)
}

fn term<'n>(text: &'n str, argument: Option<&str>) -> (Term<'n>, &'n str) {
    let named = argument.filter(|argument| {
        text.strip_prefix(argument)
            .is_some_and(|tail| tail.is_empty() || tail.starts_with('_'))
    });
    let least = named.map_or(0, str::len);
    let end = ["_and_", "_or_"]
        .iter()
        .filter_map(|joint| text[least..].find(joint))
        .min()
        .map_or(text.len(), |at| least + at);
    let (words, tail) = text.split_at(end);
    let operator = OPERATORS.iter().find_map(|&(ending, method, arguments)| {
        words
            .strip_suffix(ending)
            .filter(|column| column.len() >= least)
            .map(|column| Term {
                column,
                method,
                arguments,
            })
    });
    (
        operator.unwrap_or(Term {
            column: words,
            method: "eq",
            arguments: 1,
        }),
        tail,
    )
}

/// `name_desc_id` and `name_desc_and_id` say the same.
fn sort_keys(text: &str) -> Vec<(&str, bool)> {
    let mut keys = Vec::new();
    for part in text.split("_and_") {
        let mut start = 0;
        let mut end = 0;
        for word in part.split('_') {
            if end > start && matches!(word, "asc" | "desc") {
                keys.push((&part[start..end - 1], word == "desc"));
                start = end + word.len() + 1;
            }
            end += word.len() + 1;
        }
        if start <= part.len() {
            keys.push((&part[start..], false));
        }
    }
    keys
}

fn check_column(column: &str, name: &str) -> Result<(), String> {
    match column.starts_with(|first: char| first.is_alphabetic() || first == '_') {
        true => Ok(()),
        false => Err(format!("`{name}` lacks a column after `by`, `and` or `or`")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(name: &str, arguments: &[&str]) -> String {
        let named = parse(
            name,
            &arguments
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>(),
        )
        .unwrap();
        let all = |terms: &Vec<Term>| {
            terms
                .iter()
                .map(|term| format!("{}.{}", term.column, term.method))
                .collect::<Vec<_>>()
        };
        format!(
            "{:?} {:?}",
            named.alternatives.iter().map(all).collect::<Vec<_>>(),
            named.order
        )
        .replace('"', "")
    }

    #[test]
    fn and_binds_tighter_than_or() {
        assert_eq!(
            read("find_by_a_and_b_gt_or_c_is_null", &["a", "b"]),
            "[[a.eq, b.gt], [c.is_null]] []"
        );
    }

    #[test]
    fn an_argument_tells_a_column_from_an_operator() {
        assert_eq!(
            read("find_by_logged_in", &["logged_in"]),
            "[[logged_in.eq]] []"
        );
        assert_eq!(
            read("find_by_status_in", &["statuses"]),
            "[[status.is_in]] []"
        );
        assert_eq!(
            read("find_by_r_and_d_not_and_x", &["r_and_d", "x"]),
            "[[r_and_d.ne, x.eq]] []"
        );
    }

    #[test]
    fn an_order_has_several_keys() {
        let expected = "[[a.eq]] [(last_name, true), (age, false), (id, false)]";
        assert_eq!(
            read("find_by_a_order_by_last_name_desc_age_asc_id", &["a"]),
            expected
        );
        assert_eq!(
            read(
                "find_by_a_order_by_last_name_desc_and_age_and_id_asc",
                &["a"]
            ),
            expected
        );
    }

    #[test]
    fn a_missing_column_is_named() {
        for name in [
            "find_by_",
            "find_by_a_and_",
            "find_by_a_order_by_",
            "find_by_1",
        ] {
            assert_eq!(
                parse(name, &[]),
                Err(format!("`{name}` lacks a column after `by`, `and` or `or`"))
            );
        }
    }
}
