//! Webhooks and callbacks. The service sends their requests and reads their responses, so each rule
//! is turned around.

use sestina_table::Direction;

use super::changes::{Changes, Place, Side};
use super::{Both, Comparison, kinds, matched};
use crate::{Notification, Response};

impl<'c> Comparison<'c, '_> {
    /// `operation` is the one that has these as its callbacks.
    pub(super) fn notifications(
        &mut self,
        operation: Option<&Place<'c>>,
        lists: Both<&'c [Notification]>,
    ) {
        for pair in matched(lists, |_, own| (&own.name, &own.method)) {
            match (pair.old, pair.new) {
                (Some(old), Some(new)) => {
                    self.notification(&place_of(operation, new, Side::New), Both { old, new })
                }
                (Some(old), None) => removed(operation, old, self.changes),
                (None, Some(new)) => self.changes.add(
                    &place_of(operation, new, Side::New),
                    kinds::NOTIFICATION_ADDED,
                    "",
                ),
                (None, None) => {}
            }
        }
    }

    fn notification(&mut self, place: &Place<'c>, both: Both<&'c Notification>) {
        let sent = place.going(Direction::Response);
        self.parameters(&sent, both.map(|own| own.parameters.as_slice()));
        self.body(&sent, both.map(|own| own.body.as_ref()));

        let received = place.going(Direction::Request);
        let at = |response: &'c Response, side| {
            received.within(
                format_args!("response {}", response.status),
                &response.span,
                side,
            )
        };
        for pair in matched(both.map(|own| own.responses.as_slice()), |_, own| {
            own.status.to_string()
        }) {
            match (pair.old, pair.new) {
                (Some(old), Some(new)) => self.response(&at(new, Side::New), Both { old, new }),
                (Some(old), None) => {
                    let is_covered = |new: &Response| new.status.covers(old.status.usual_code());
                    let is_lost =
                        old.status.is_success() && !both.new.responses.iter().any(is_covered);
                    let kind = if is_lost {
                        kinds::SUCCESS_REMOVED
                    } else {
                        kinds::ERROR_REMOVED
                    };
                    self.changes.add(&at(old, Side::Old), kind, "");
                }
                (None, Some(new)) => self
                    .changes
                    .add(&at(new, Side::New), kinds::ERROR_ADDED, ""),
                (None, None) => {}
            }
        }
    }
}

pub(super) fn removed<'c>(
    operation: Option<&Place<'c>>,
    old: &'c Notification,
    changes: &mut Changes,
) {
    changes.add(
        &place_of(operation, old, Side::Old),
        kinds::NOTIFICATION_REMOVED,
        "",
    );
}

fn place_of<'c>(
    operation: Option<&Place<'c>>,
    notification: &'c Notification,
    side: Side,
) -> Place<'c> {
    let Notification {
        name, method, span, ..
    } = notification;
    match operation {
        Some(operation) => {
            operation.within(format_args!("callback `{name}` ({method})"), span, side)
        }
        None => {
            let subject = format!("webhook `{name}` ({method})");
            Place {
                operation: subject.clone(),
                subject,
                direction: None,
                span,
                side,
            }
        }
    }
}
