//! One trait for each tag, with a method for each operation, policy and custom check.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use sestina_contract::{Contract, Diagnostic, Operation};
use sestina_table::Grant;

use super::Lowerer;
use crate::ir::{Api, Hook, Ty};
use crate::names::{Case, Scope};

impl<'c> Lowerer<'c> {
    pub(super) fn apis(&mut self) -> Vec<Api> {
        let mut by_tag: IndexMap<&str, Vec<_>> = IndexMap::new();
        for (index, operation) in self.contract.operations.iter().enumerate() {
            by_tag
                .entry(&operation.tag)
                .or_default()
                .push((index, operation));
        }
        let tags: Vec<_> = by_tag.keys().copied().collect();
        let setters = Scope::default().claim_all(&tags, Case::Snake);
        let stems = Scope::default().claim_all(&tags, Case::Pascal);
        let trait_name = |stem: &String| {
            let stem = stem.trim_end_matches('_');
            self.api_names.claim(&if stem.ends_with("Api") {
                stem.to_owned()
            } else {
                format!("{stem}Api")
            })
        };
        let trait_names: Vec<_> = stems.iter().map(trait_name).collect();
        self.warn_of_checks_that_never_run();
        let named = by_tag.into_iter().zip(setters).zip(trait_names);
        named
            .map(|(((tag, operations), setter), trait_name)| {
                self.api(tag, &operations, setter, trait_name)
            })
            .collect()
    }

    fn api(
        &mut self,
        tag: &str,
        operations: &[(usize, &'c Operation)],
        setter: String,
        trait_name: String,
    ) -> Api {
        let mut scope = Scope::default();
        let things: Vec<_> = operations
            .iter()
            .map(|(_, own)| (own.id.as_str(), own.code_name.as_ref(), &own.span))
            .collect();
        let names = self.snake_names(&mut scope, &things);
        let methods = operations
            .iter()
            .zip(names)
            .map(|((index, operation), name)| self.method(*index, operation, name))
            .collect();

        let grants = operations
            .iter()
            .flat_map(|(_, operation)| operation.access.grants());
        let policies = grants.filter_map(|grant| {
            if let Grant::Policy(name) = grant {
                Some((name.as_str(), ()))
            } else {
                None
            }
        });
        let policies = hooks("policy", policies.collect(), &mut scope);
        let checks = hooks("validate", self.custom_checks(operations), &mut scope);
        let docs = self
            .contract
            .tag_descriptions
            .get(tag)
            .cloned()
            .unwrap_or_else(|| format!("The operations tagged `{tag}`."));
        Api {
            tag: tag.to_owned(),
            trait_name,
            setter,
            docs,
            methods,
            policies,
            checks,
        }
    }

    fn custom_checks(&mut self, operations: &[(usize, &'c Operation)]) -> BTreeMap<&'c str, Ty> {
        let schemas = self.schemas;
        let roots = operations
            .iter()
            .flat_map(|(_, operation)| operation.request_schemas());
        let reached: BTreeSet<_> = schemas
            .reachable(roots, |id| !self.in_requests.contains(&id))
            .into_iter()
            .collect();
        let mut checks = BTreeMap::new();
        for (id, name) in reached
            .into_iter()
            .filter_map(|id| Some((id, schemas[id].custom_check.as_deref()?)))
        {
            let ty = self.root(id).non_null();
            if *checks.entry(name).or_insert_with(|| ty.clone()) != ty {
                let error = Diagnostic::error(
                    schemas[id].span.clone(),
                    format!("the check `{name}` is also used on a value of another type"),
                );
                self.diagnostics
                    .push(error.help("give one of the two another name"));
            }
        }
        checks
    }

    fn warn_of_checks_that_never_run(&mut self) {
        for id in self
            .schemas
            .ids()
            .filter(|id| self.schemas[*id].custom_check.is_some() && !self.in_requests.contains(id))
        {
            self.diagnostics.push(Diagnostic::warning(
                self.schemas[id].span.clone(),
                "no request holds this value, so its `x-validate` never runs",
            ));
        }
    }
}

fn hooks<T>(prefix: &str, named: BTreeMap<&str, T>, scope: &mut Scope) -> Vec<Hook<T>> {
    let texts: Vec<_> = named
        .keys()
        .map(|name| format!("{prefix}_{name}"))
        .collect();
    let methods = scope.claim_all(
        &texts.iter().map(String::as_str).collect::<Vec<_>>(),
        Case::Snake,
    );
    named
        .into_iter()
        .zip(methods)
        .map(|((name, takes), method)| Hook {
            contract_name: name.to_owned(),
            method,
            takes,
        })
        .collect()
}

type Constants = Vec<(String, String)>;

/// The roles, and the permissions and scopes, that the contract names.
pub(super) fn constants(contract: &Contract) -> (Constants, Constants) {
    let mut roles = BTreeSet::new();
    let mut permissions = BTreeSet::new();
    for access in contract
        .operations
        .iter()
        .map(|operation| &operation.access)
    {
        permissions.extend(
            access
                .security
                .iter()
                .flatten()
                .flat_map(|used| &used.scopes)
                .map(String::as_str),
        );
        for grant in access.grants() {
            match grant {
                Grant::Role(name) => roles.extend([name.as_str()]),
                Grant::Permission(name) => permissions.extend([name.as_str()]),
                Grant::Policy(_) => {}
            }
        }
    }
    let named = |values: BTreeSet<&str>| {
        let values = Vec::from_iter(values);
        Scope::reserving(&["ALL"])
            .claim_all(&values, Case::Constant)
            .into_iter()
            .zip(values.into_iter().map(str::to_owned))
            .collect()
    };
    (named(roles), named(permissions))
}
