//! Gives each operation of each service its route under the service's context path.

use std::collections::BTreeSet;
use std::sync::Arc;

use sestina_table::Template;

use super::service::Service;
use crate::base::StartError;
use crate::pipeline::{Mounted, Route, Target};
use crate::stages::encode::{DynErrorFormat, MountFormat};
use crate::stages::router::Router;

/// Fails with every mistake.
pub(crate) fn routes(
    services: &[(String, Service)],
) -> Result<(Router<Target>, Vec<Mounted>), StartError> {
    let mut router = Router::default();
    let mut mounted: Vec<Mounted> = Vec::new();
    let mut mistakes = Vec::new();
    for (context, service) in services {
        let prefix = context.trim_end_matches('/');
        if !is_context_path(prefix) {
            mistakes.push(format!(
                "`{context}` is not a context path: write `/`, or plain segments such as `/catalog`"
            ));
        } else if mounted.iter().any(|earlier| earlier.prefix == prefix) {
            mistakes.push(format!(
                "two contracts are mounted at `{context}`: give each a context path of its own"
            ));
        } else {
            add_routes(&mut router, prefix, service, &mut mistakes);
            mounted.push(Mounted {
                prefix: prefix.to_owned(),
                contract: service.contract,
            });
        }
    }
    if mistakes.is_empty() {
        Ok((router, mounted))
    } else {
        Err(StartError::new(mistakes.join("\n")))
    }
}

/// Gives each mount the format that was set for it, if any.
pub(crate) fn error_formats(
    mounted: &[Mounted],
    formats: Vec<(String, Box<dyn DynErrorFormat>)>,
) -> Result<Vec<MountFormat>, StartError> {
    let unformatted = |mounted: &Mounted| MountFormat {
        prefix: mounted.prefix.clone(),
        contract: mounted.contract,
        format: None,
    };
    let mut mounts: Vec<_> = mounted.iter().map(unformatted).collect();
    for (context, format) in formats {
        let mount = mounts
            .iter_mut()
            .find(|mount| mount.prefix == context.trim_end_matches('/'));
        let mount = mount.ok_or_else(|| {
            StartError::new(format!(
                "`{context}` has an error format, but nothing is mounted there"
            ))
        })?;
        mount.format = Some(format);
    }
    Ok(mounts)
}

fn is_context_path(prefix: &str) -> bool {
    let is_plain =
        |segment: &str| !segment.is_empty() && !segment.contains(['{', '}', '?', '#', '%']);
    prefix.is_empty()
        || prefix
            .strip_prefix('/')
            .is_some_and(|rest| rest.split('/').all(is_plain))
}

fn add_routes(
    router: &mut Router<Target>,
    prefix: &str,
    service: &Service,
    mistakes: &mut Vec<String>,
) {
    let table = service.contract.table();
    // It lasts as long as the contract, so that a label of a metric costs no copy.
    let context: &'static str = if prefix.is_empty() {
        "/"
    } else {
        prefix.to_owned().leak()
    };
    let mut unmounted = BTreeSet::new();
    for operation in &table.operations {
        let Some(hooks) = service.tags.get(operation.tag.as_str()) else {
            unmounted.insert(&operation.tag);
            continue;
        };
        let path = format!("{prefix}{}", operation.path);
        // The root of a context is reached with and without its slash.
        let without_slash = (Template::url_part(&operation.path).strip_prefix('/'))
            .filter(|rest| !prefix.is_empty() && (rest.is_empty() || rest.starts_with('?')))
            .map(|rest| format!("{prefix}{rest}"));
        let paths = [Some(path.as_str()), without_slash.as_deref()];
        for template in paths
            .into_iter()
            .flatten()
            .filter(|_| !operation.shadowed)
            .flat_map(Template::parse)
        {
            let target = Target::Operation(Route::new(
                context,
                operation,
                service.contract,
                Arc::clone(hooks),
            ));
            if let Some(Target::Operation(Route {
                operation: other, ..
            })) = router.insert(&operation.method, template, &operation.selectors, target)
            {
                mistakes.push(format!(
                    "`{}` and `{}` are both at {} {path}",
                    other.id, operation.id, operation.method
                ));
            }
        }
    }
    mistakes.extend(unmounted.into_iter().map(|tag| {
        format!(
            "the tag `{tag}` of \"{}\" has no handler: pass one to its method on `service()` before mounting",
            table.title
        )
    }));
}
