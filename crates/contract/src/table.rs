//! From the model to the route table.

use sestina_table::{self as table, Field, Payload, Shape, Style, Table, Types};

use crate::model::{Content, Contract, Encoding, Operation, Parameter, SchemaId};

impl Contract {
    /// `more_schemas` are bundled as well as those that the operations use.
    pub fn table(&self, more_schemas: impl IntoIterator<Item = SchemaId>) -> Table {
        let used = self.operations.iter().flat_map(|operation| {
            operation
                .request_schemas()
                .chain(operation.response_schemas())
        });
        Table {
            title: self.title.clone(),
            version: self.version.clone(),
            schemes: self.schemes.clone(),
            operations: self
                .operations
                .iter()
                .map(|operation| self.operation_row(operation))
                .collect(),
            error_bodies: self.error_bodies.clone(),
            schemas: self.schemas.bundle(used.chain(more_schemas)),
        }
    }

    fn operation_row(&self, operation: &Operation) -> table::Operation {
        let parameters = |all: &[Parameter]| {
            all.iter()
                .map(|parameter| self.parameter_row(parameter))
                .collect()
        };
        let contents = |all: &[Content]| {
            all.iter()
                .map(|content| self.content_row(content, content.payload))
                .collect()
        };
        table::Operation {
            id: operation.id.clone(),
            tag: operation.tag.clone(),
            method: operation.method.clone(),
            path: operation.path.clone(),
            access: operation.access.clone(),
            shadowed: operation.shadowed,
            selectors: operation.selectors.clone(),
            parameters: parameters(&operation.parameters),
            body: operation.body.as_ref().map(|body| table::Body {
                required: body.required,
                contents: body
                    .contents
                    .iter()
                    .map(|content| self.request_content_row(content))
                    .collect(),
            }),
            paging: operation.paging.clone(),
            audit: operation.audit.clone(),
            deprecation: operation.deprecation.clone(),
            lenient: operation.lenient,
            writes_nulls: operation.writes_nulls,
            rules: operation.rules.clone(),
            responses: (operation.responses.iter())
                .map(|response| table::Response {
                    status: response.status,
                    headers: parameters(&response.headers),
                    contents: contents(&response.contents),
                })
                .collect(),
        }
    }

    fn parameter_row(&self, parameter: &Parameter) -> table::Parameter {
        let Encoding {
            style,
            explode,
            allows_reserved,
        } = parameter.encoding;
        let shape = self
            .schemas
            .shape(&[parameter.schema], spelled_depth(style));
        table::Parameter {
            field: Field {
                name: parameter.name.clone(),
                style,
                explode,
                allows_reserved,
                shape,
                media_types: Vec::new(),
            },
            location: parameter.location,
            required: parameter.required,
            empty_is_absent: parameter.empty_is_absent,
            schema: self.schemas[parameter.schema].key.clone(),
            default: parameter.default.clone(),
            date_pattern: None,
        }
    }

    /// Under a range, a request's own `Content-Type` says how its value is written.
    fn request_content_row(&self, content: &Content) -> table::Content {
        let mut row = self.content_row(content, content.payload);
        if !content.is_for_any_media() || !matches!(content.payload, Payload::Json | Payload::Text)
        {
            return row;
        }

        let admits = self.schemas.view(content.schema.as_slice()).admits;
        let is_scalar = admits & (Types::OBJECT | Types::ARRAY) == Types::NONE;
        for (media_type, payload, can_spell_it) in [
            ("application/json", Payload::Json, true),
            ("application/*+json", Payload::Json, true),
            ("text/json", Payload::Json, true),
            (
                "application/x-www-form-urlencoded",
                Payload::Form,
                admits.contains(Types::OBJECT),
            ),
            (
                "multipart/form-data",
                Payload::Multipart,
                admits.contains(Types::OBJECT),
            ),
            ("text/plain", Payload::Text, is_scalar),
        ] {
            if payload == content.payload || !can_spell_it {
                continue;
            }
            let other = table::Content {
                media_type: media_type.to_owned(),
                ..self.content_row(content, payload)
            };
            // The body's type was made for JSON, so it has no place for a file.
            let is_file = |shape: &Shape| shape.file_shape().is_some();
            let has_file =
                is_file(&other.shape) || other.fields.iter().any(|field| is_file(&field.shape));
            if payload != Payload::Multipart || !has_file {
                row.other_encodings.push(other);
            }
        }
        row
    }

    fn content_row(&self, content: &Content, payload: Payload) -> table::Content {
        let root = content.schema.as_slice();
        let (fields, shape) = match payload {
            Payload::Form | Payload::Multipart => self.form(content),
            Payload::Text => (Vec::new(), self.schemas.shape(root, 0)),
            _ => Default::default(),
        };
        table::Content {
            media_type: content.media_type.clone(),
            payload,
            schema: content.schema.map(|id| self.schemas[id].key.clone()),
            fields,
            shape,
            exact: false,
            envelope: content.envelope.as_ref().map(|envelope| table::Envelope {
                layout: envelope.layout.clone(),
                message: envelope.message.clone(),
            }),
            error_body: content.error_body,
            other_encodings: Vec::new(),
        }
    }

    fn form(&self, content: &Content) -> (Vec<Field>, Shape) {
        let styles = content
            .encodings
            .values()
            .map(|encoding| encoding.style)
            .chain([Style::Form]);
        let whole = self.schemas.shape(
            content.schema.as_slice(),
            1 + styles.map(spelled_depth).max().unwrap_or(0),
        );
        let field = |(name, shape): (String, Shape)| {
            // A file whose media type is JSON is still a file.
            let is_file = content.payload == Payload::Multipart && shape.file_shape().is_some();
            let stated = content
                .encodings
                .get(&name)
                .filter(|encoding| !is_file || encoding.style != Style::Json);
            let Encoding {
                style,
                explode,
                allows_reserved,
            } = *stated.unwrap_or(&Encoding::new(Style::Form, true));
            let media_types = content
                .part_media_types
                .get(&name)
                .cloned()
                .unwrap_or_default();
            Field {
                name,
                style,
                explode,
                allows_reserved,
                shape,
                media_types,
            }
        };
        (
            whole.properties.into_iter().map(field).collect(),
            whole.others.map(|others| *others).unwrap_or_default(),
        )
    }
}

/// How many levels of a value a style writes out as separate pieces of text.
fn spelled_depth(style: Style) -> usize {
    match style {
        Style::Json => 0,
        Style::DeepObject => 5,
        _ => 2,
    }
}
