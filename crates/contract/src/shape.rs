//! What the runtime must know of a schema to read it from a URL or a form.

use sestina_table::{Shape, Types};

use crate::model::{CountRange, SchemaId, SchemaSet, View};

impl SchemaSet {
    /// `depth` is how many levels of objects and arrays the text can spell out.
    pub(crate) fn shape(&self, ids: &[SchemaId], depth: usize) -> Shape {
        let view = self.view(ids);
        let sizes = if view.is_file() {
            view.limits().characters
        } else {
            CountRange::default()
        };
        let file_size = (sizes.least, sizes.most);
        let mut shape = Shape {
            types: view.admits,
            file: view.is_file(),
            file_size,
            ..Shape::default()
        };
        if let Some(depth) = depth.checked_sub(1) {
            self.add_parts(&view, depth, &mut shape);
        }
        let branches = view
            .choices()
            .flat_map(|(_, union)| self.real_branches(union));
        let either =
            branches
                .map(|branch| self.shape(&[branch], depth))
                .reduce(|mut either, branch| {
                    widen(&mut either, branch);
                    either
                });
        if let Some(either) = either {
            // The schemas around the branches are not one more branch.
            let types = std::mem::replace(&mut shape.types, Types::NONE);
            widen(&mut shape, either);
            shape.types = types;
        }
        shape
    }

    fn add_parts(&self, view: &View<'_>, depth: usize, shape: &mut Shape) {
        if view.admits.contains(Types::ARRAY) {
            let items: Vec<_> = view.schemas().filter_map(|schema| schema.items).collect();
            shape.items = (!items.is_empty()).then(|| Box::new(self.shape(&items, depth)));
            let prefix =
                view.find(|schema| Some(&schema.prefix_items).filter(|items| !items.is_empty()));
            shape.prefix_items = prefix
                .into_iter()
                .flatten()
                .map(|item| self.shape(&[*item], depth))
                .collect();
        }
        if view.admits.contains(Types::OBJECT) {
            let properties = view.properties().into_iter();
            shape.properties = properties
                .map(|(name, ids)| (name.to_owned(), self.shape(&ids, depth)))
                .collect();
            let others = view.schemas().flat_map(|schema| {
                schema
                    .pattern_properties
                    .values()
                    .chain(&schema.additional_properties)
            });
            for other in others.filter(|other| self[**other].admits != Types::NONE) {
                widen_part(
                    &mut shape.others,
                    Some(Box::new(self.shape(&[*other], depth))),
                );
            }
        }
    }
}

/// Makes `shape` cover another branch as well.
fn widen(shape: &mut Shape, other: Shape) {
    let is_text = |own: &Shape| {
        own.file_or_text || !own.file && own.types - Types::ARRAY - Types::NULL != Types::NONE
    };
    shape.file_or_text = (shape.file || other.file) && (is_text(shape) || is_text(&other));
    shape.file_size = match (shape.file, other.file) {
        (true, true) => {
            let most = shape
                .file_size
                .1
                .zip(other.file_size.1)
                .map(|(own, other)| own.max(other));
            (shape.file_size.0.min(other.file_size.0), most)
        }
        (false, true) => other.file_size,
        (_, false) => shape.file_size,
    };
    shape.file |= other.file;
    shape.types = shape.types | other.types;
    widen_part(&mut shape.items, other.items);
    widen_part(&mut shape.others, other.others);
    for (name, property) in other.properties {
        match shape.properties.get_mut(&name) {
            Some(own) => widen(own, property),
            None => drop(shape.properties.insert(name, property)),
        }
    }
}

fn widen_part(part: &mut Option<Box<Shape>>, other: Option<Box<Shape>>) {
    match (part.as_mut(), other) {
        (Some(own), Some(other)) => widen(own, *other),
        (None, other) => *part = other,
        (Some(_), None) => {}
    }
}
