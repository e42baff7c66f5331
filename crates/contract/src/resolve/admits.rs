//! Works out which JSON types each schema can accept, and refuses a schema that is defined by
//! itself.

use std::collections::HashMap;

use sestina_table::Types;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{SchemaId, SchemaSet};

/// Later stages recurse through `allOf` and `oneOf`, and this bounds them.
const MOST_COMPOSITION_DEPTH: usize = 64;

/// Returns whether the schemas are sound enough for the later passes.
pub(super) fn compute(schemas: &mut SchemaSet, diagnostics: &mut Diagnostics) -> bool {
    let mut pass = Pass {
        schemas,
        depths: HashMap::new(),
        open: Vec::new(),
        faults: Vec::new(),
    };
    for id in pass.schemas.ids() {
        pass.visit(id);
    }
    let is_sound = pass.faults.is_empty();
    pass.faults
        .into_iter()
        .for_each(|fault| diagnostics.push(fault));
    is_sound
}

struct Pass<'s> {
    schemas: &'s mut SchemaSet,
    depths: HashMap<SchemaId, usize>,
    open: Vec<SchemaId>,
    faults: Vec<Diagnostic>,
}

impl Pass<'_> {
    /// Returns how deep the composition under this schema goes.
    fn visit(&mut self, id: SchemaId) -> usize {
        if let Some(depth) = self.depths.get(&id) {
            return *depth;
        }
        if self.open.contains(&id) {
            return self.refuse(
                id,
                "this schema is defined in terms of itself",
                "a schema may hold itself only as a property or an item",
            );
        }
        let mut depth = MOST_COMPOSITION_DEPTH + 1;
        if self.open.len() <= MOST_COMPOSITION_DEPTH {
            self.open.push(id);
            let peers: Vec<_> = self.schemas[id].peers().collect();
            depth = 1 + peers
                .into_iter()
                .map(|peer| self.visit(peer))
                .max()
                .unwrap_or(0);
            self.open.pop();
        }
        if depth > MOST_COMPOSITION_DEPTH {
            let message =
                format!("this schema is composed more than {MOST_COMPOSITION_DEPTH} levels deep");
            return self.refuse(
                id,
                &message,
                "flatten its chain of `allOf`, `oneOf` and `anyOf`",
            );
        }
        self.schemas[id].admits = self.admitted(id);
        self.depths.insert(id, depth);
        depth
    }

    fn admitted(&self, id: SchemaId) -> Types {
        let schema = &self.schemas[id];
        let admits = |id: &SchemaId| self.schemas[*id].admits;
        let listed = schema
            .values
            .iter()
            .map(|values| values.iter().map(Types::of).collect());
        let branches = schema
            .unions
            .iter()
            .map(|union| union.branches.iter().map(admits).collect());
        listed
            .chain(branches)
            .chain(schema.all_of.iter().map(admits))
            .fold(schema.types, |all, each| all & each)
    }

    fn refuse(&mut self, id: SchemaId, message: &str, help: &str) -> usize {
        self.faults
            .push(Diagnostic::error(self.schemas[id].span.clone(), message).help(help));
        self.depths.insert(id, 0);
        0
    }
}
