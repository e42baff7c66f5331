//! Lists the properties that travel one way only, on each schema that declares or requires them.

use crate::model::{Schema, SchemaId, SchemaSet};

pub(super) fn mark_dropped_properties(schemas: &mut SchemaSet) {
    let flags: [fn(&Schema) -> bool; 2] = [|schema| schema.read_only, |schema| schema.write_only];
    let ids: Vec<_> = schemas.ids().collect();
    for id in &ids {
        let properties = schemas.view(&[*id]).properties();
        let dropped = flags.map(|flag| {
            let flagged = properties
                .iter()
                .filter(|(_, declarations)| schemas.view(declarations).any(flag));
            flagged.map(|(name, _)| (*name).to_owned()).collect()
        });
        schemas[*id].dropped = dropped;
    }
    for id in ids {
        tell_members(schemas, id);
    }
}

/// One member of an `allOf`, or a branch, may require a property that another marks `readOnly`.
/// That member may be used elsewhere too, so a copy of it is told.
fn tell_members(schemas: &mut SchemaSet, id: SchemaId) {
    let dropped = schemas[id].dropped.clone();
    if dropped.iter().all(Vec::is_empty) {
        return;
    }
    let mut schema = schemas[id].clone();
    for member in schema.all_of.iter_mut().chain(
        schema
            .unions
            .iter_mut()
            .flat_map(|union| &mut union.branches),
    ) {
        let view = schemas.view(&[*member]);
        let mut told = schemas[*member].dropped.clone();
        for (known, names) in told.iter_mut().zip(&dropped) {
            let concerns = |name: &&String| view.requires(name) || !view.property(name).is_empty();
            let news: Vec<_> = names
                .iter()
                .filter(|name| !known.contains(name))
                .filter(concerns)
                .cloned()
                .collect();
            known.extend(news);
        }
        if told != schemas[*member].dropped {
            let original = &schemas[*member];
            *member = schemas.add(Schema {
                dropped: told,
                name: original.name.with(""),
                ..original.clone()
            });
            tell_members(schemas, *member);
        }
    }
    schemas[id] = schema;
}
