//! Finds the fields of each audited operation that its entries must never hold.

use std::collections::BTreeSet;

use crate::model::Contract;

pub(super) fn find(
    Contract {
        operations,
        schemas,
        ..
    }: &mut Contract,
) {
    let properties = schemas.ids().flat_map(|owner| {
        schemas[owner]
            .properties
            .iter()
            .map(move |property| (owner, property))
    });
    let secrets: Vec<_> = properties
        .filter(|(_, (_, id))| schemas.view(&[**id]).is_secret())
        .collect();
    let everywhere: BTreeSet<_> = secrets.iter().map(|(_, (name, _))| *name).collect();
    for operation in operations
        .iter_mut()
        .filter(|operation| operation.audit.is_some())
    {
        let roots = operation
            .request_schemas()
            .chain(operation.response_schemas())
            .filter(|_| !secrets.is_empty());
        let reached = schemas.reachable(roots, |_| false);
        let is_secret = |index: &usize| {
            schemas
                .view(&[operation.parameters[*index].schema])
                .is_secret()
        };
        let parameters = (0..operation.parameters.len())
            .filter(is_secret)
            .map(|index| &operation.parameters[index].name);
        let fields = secrets
            .iter()
            .filter(|(owner, _)| reached.contains(owner))
            .map(|(_, (name, _))| *name);
        let names: BTreeSet<_> = parameters.chain(fields).cloned().collect();
        if let Some(audited) = &mut operation.audit {
            audited.resource.take_if(|index| is_secret(index));
            audited.secrets = names.into_iter().collect();
            audited.row_secrets = everywhere.iter().copied().cloned().collect();
        }
    }
}
