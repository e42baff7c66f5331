//! `x-paged`: finds the parameters, fields and headers of a page, whatever the contract calls them.

mod answer;
mod request;

use sestina_table::{Layout, Paging, Types};

pub(super) use self::request::spread_pageables;
use crate::Edition;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{Contract, Parameter};

pub(super) fn settle(contract: &mut Contract, edition: Edition, diagnostics: &mut Diagnostics) {
    for operation in &mut contract.operations {
        if let Some(stated) = operation.stated_paging.take() {
            // In edition 1, such a flag is the handler's own unless `x-paged` names it.
            let is_flag = |own: &Parameter| {
                let types = contract.schemas.view(&[own.schema]).admits - Types::NULL;
                edition >= Edition::Two && types == Types::BOOLEAN
            };
            let mut paging = Paging {
                parameters: request::find_parameters(operation, &stated, is_flag, diagnostics),
                first_page: 1,
                default_size: request::DEFAULT_SIZE,
                size_cap: None,
                offset_wins: stated.offset_wins.unwrap_or(edition < Edition::Two),
                sortable: Vec::new(),
                body: Layout::Payload,
                headers: Vec::new(),
            };
            answer::settle(
                operation,
                &contract.schemas,
                &stated,
                &mut paging,
                diagnostics,
            );
            request::settle(
                operation,
                &contract.schemas,
                &stated,
                &mut paging,
                diagnostics,
            );
            request::check_optional_total(operation, &contract.schemas, &paging, diagnostics);
            operation.paging = Some(paging);
        }

        let unread = operation
            .parameters
            .iter()
            .filter(|parameter| !parameter.is_of_a_page);
        for parameter in unread.filter(|parameter| !parameter.sortable.is_empty()) {
            let message = "`x-sortable` is read only on the query parameter `sort` of an operation with `x-paged: true`";
            diagnostics.push(Diagnostic::error(parameter.span.clone(), message));
        }
    }
}
