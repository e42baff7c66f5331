//! Where an operation is served.

use std::collections::HashSet;

use super::changes::Place;
use super::{Both, Comparison, kinds};
use crate::Operation;
use crate::model::Server;

impl<'c> Comparison<'c, '_> {
    /// The subject is the same for all operations, so that one edit is one change.
    pub(super) fn servers(&mut self, place: &Place<'c>, operations: Both<&'c Operation>) {
        if operations.old.servers == operations.new.servers {
            return;
        }
        let place = Place {
            subject: "`servers`".to_owned(),
            ..place.clone()
        };
        let whole_path = |operation: &Operation, server: &Server| {
            server.path.clone() + &operation.template.signature()
        };
        let urls = operations.map(|own| -> HashSet<_> {
            own.servers
                .iter()
                .map(|server| (server.origin.as_str(), whole_path(own, server)))
                .collect()
        });
        let paths = urls
            .as_ref()
            .map(|urls| urls.iter().map(|(_, path)| path).collect::<HashSet<_>>());

        let mut is_moved = false;
        for server in operations.old.servers.iter() {
            let path = whole_path(operations.old, server);
            if !paths.new.contains(&path) {
                let bases = Both {
                    old: server,
                    new: &operations.new.servers[0],
                }
                .map(shown_path);
                self.changes
                    .add(&place, kinds::BASE_PATH_CHANGED, &bases.arrow());
                is_moved = true;
            } else if !server.origin.is_empty() && !urls.new.contains(&(&server.origin, path)) {
                self.changes.add(
                    &place,
                    kinds::SERVER_REMOVED,
                    &format!("{}{}", server.origin, server.path),
                );
            }
        }
        for server in operations.new.servers.iter().filter(|_| !is_moved) {
            if !urls
                .old
                .contains(&(&server.origin, whole_path(operations.new, server)))
            {
                self.changes.add(
                    &place,
                    kinds::SERVER_ADDED,
                    &format!("{}{}", server.origin, shown_path(server)),
                );
            }
        }
    }
}

fn shown_path(server: &Server) -> &str {
    if server.path.is_empty() {
        "/"
    } else {
        &server.path
    }
}
