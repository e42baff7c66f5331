//! `x-audit`, and what an operation's method and path say without it.

use sestina_table::{Audited, Location, Status};

use super::Reader;
use crate::model::Operation;
use crate::yaml::Node;

impl<'a> Reader<'a, '_> {
    pub(super) fn audit(&mut self, node: Node<'a>, operation: &Operation) -> Option<Audited> {
        let is_usable =
            |value: Node<'a>| (value.is_map() || value.as_bool().is_some()).then_some(value);
        let stated = self.field(
            node,
            "x-audit",
            "`true`, `false`, or a map of `action`, `entity` and `resource`",
            is_usable,
        );
        let is_change = sestina_table::is_change(&operation.method);
        let knows_its_caller = !operation.access.security.is_empty();
        if !stated.map_or(is_change && knows_its_caller, |stated| {
            stated.as_bool() != Some(false)
        }) {
            return None;
        }

        let in_path: Vec<_> = operation
            .parameters
            .iter()
            .filter(|parameter| parameter.location == Location::Path)
            .collect();
        let answers_created = operation
            .responses
            .iter()
            .any(|response| response.status == Status::Code(201));
        let mut audited = Audited::usual(
            &operation.method,
            answers_created,
            in_path.len(),
            &operation.tag,
        );
        for (key, value) in stated.into_iter().flat_map(Node::entries) {
            let name = value
                .text()
                .filter(|text| (1..=100).contains(&text.len()) && !text.contains(char::is_control));
            match (key, name) {
                ("action", Some(name)) => audited.action = name.to_owned(),
                ("entity", Some(name)) => audited.entity = name.to_owned(),
                ("resource", Some(name)) => {
                    match in_path.iter().position(|parameter| parameter.name == name) {
                        Some(index) => audited.resource = Some(index),
                        None => self.error(
                            value,
                            format!("this operation has no path parameter `{name}`"),
                        ),
                    }
                }
                ("action" | "entity" | "resource", None) => {
                    self.error(value, format!("`{key}` must be a short name"))
                }
                _ => self.error(
                    value,
                    format!("`x-audit` takes `action`, `entity` and `resource`, and not `{key}`"),
                ),
            }
        }
        Some(audited)
    }
}
