//! What a handler takes.

use sestina_contract::{Body, Content, Operation, Parameter};
use sestina_table::{Location, Payload};

use super::{Lowerer, docs_of, paragraphs};
use crate::ir::{Carried, Field, InRequests, Kind, Media, Method, Presence, RequestBody, Ty};
use crate::names::{Case, Scope, identifier};

/// The other names in a handler's signature and in the code that calls it.
const RESERVED_ARGUMENTS: [&str; 7] = [
    "caller", "params", "accept", "body", "api", "call", "output",
];

impl<'c> Lowerer<'c> {
    pub(super) fn method(
        &mut self,
        index: usize,
        operation: &'c Operation,
        name: String,
    ) -> Method {
        let stem = identifier(
            operation.code_name.as_ref().unwrap_or(&operation.id),
            Case::Pascal,
        );
        let stem = stem.trim_end_matches('_');
        let in_path = operation
            .parameters
            .iter()
            .take_while(|parameter| parameter.location == Location::Path)
            .count();
        let own = operation.parameters.len() - operation.page_parameters().len();
        let (path, others) = operation.parameters[..own].split_at(in_path);
        let access = &operation.access;
        let privileges: Vec<_> = access
            .privileges
            .iter()
            .map(|(name, _)| format!("may_{name}"))
            .collect();
        let privileges = Scope::default().claim_all(
            &privileges.iter().map(String::as_str).collect::<Vec<_>>(),
            Case::Snake,
        );
        let mut reserved = RESERVED_ARGUMENTS.to_vec();
        reserved.extend(
            privileges
                .iter()
                .map(String::as_str)
                .chain(operation.paging.as_ref().map(|_| "page")),
        );
        let explained = privileges
            .iter()
            .zip(&access.privileges)
            .map(|(name, (_, rule))| format!("`{name}`: the caller has {rule}."));
        let explained =
            Some(explained.collect::<Vec<_>>().join("\n\n")).filter(|text| !text.is_empty());
        let route = format!("{} {}", operation.method, operation.path);
        let deprecated = operation.deprecation.as_ref().map(|_| "Deprecated.");
        let output = self.output(operation, stem);
        Method {
            operation: index,
            id: operation.id.clone(),
            name,
            docs: paragraphs([
                operation.summary.as_deref(),
                Some(&*format!("`{route}`")),
                operation.description.as_deref(),
                explained.as_deref(),
                deprecated,
            ]),
            route,
            caller: (!access.security.is_empty()).then_some(if access.anonymous {
                Presence::Optional
            } else {
                Presence::Required
            }),
            path: self.parameter_fields(path, &reserved),
            privileges,
            is_paged: operation.paging.is_some(),
            params: (!others.is_empty()).then(|| {
                (
                    self.api_names.claim(&format!("{stem}Params")),
                    self.parameter_fields(others, &[]),
                )
            }),
            negotiates: operation
                .successes()
                .iter()
                .any(|(_, response)| response.contents.len() > 1),
            body: operation
                .body
                .as_ref()
                .map(|body| self.request_body(body, stem)),
            output,
        }
    }

    pub(super) fn parameter_fields(
        &mut self,
        parameters: &'c [Parameter],
        reserved: &[&str],
    ) -> Vec<Field> {
        let is_reserved = |parameter: &Parameter| {
            reserved.contains(&identifier(&parameter.name, Case::Snake).as_str())
        };
        let is_shared = |parameter: &Parameter| {
            parameters
                .iter()
                .any(|other| other.name == parameter.name && other.location != parameter.location)
        };
        let text = |own: &Parameter| {
            if is_reserved(own) || is_shared(own) {
                format!("{} {:?}", own.name, own.location)
            } else {
                own.name.clone()
            }
        };
        let texts: Vec<_> = parameters.iter().map(text).collect();
        let things: Vec<_> = parameters
            .iter()
            .zip(&texts)
            .map(|(own, text)| (text.as_str(), own.code_name.as_ref(), &own.span))
            .collect();
        let names = self.snake_names(&mut Scope::reserving(reserved), &things);
        parameters
            .iter()
            .zip(names)
            .map(|(parameter, name)| self.parameter_field(parameter, name))
            .collect()
    }

    /// The runtime fills in defaults, so a parameter with one is always there.
    fn parameter_field(&mut self, parameter: &'c Parameter, name: String) -> Field {
        let view = self.schemas.view(&[parameter.schema]);
        let mut ty = self.root(parameter.schema);
        let date_pattern = self.make_times(&[parameter.schema], &mut ty);
        let is_given = parameter.required || parameter.default.is_some();
        Field {
            name,
            wire_name: parameter.name.clone(),
            docs: parameter
                .description
                .clone()
                .unwrap_or_else(|| docs_of(&view)),
            ty: Ty {
                nullable: ty.nullable || !is_given,
                ..ty
            },
            presence: Presence::Required,
            in_requests: InRequests::AsTyped,
            boxed: false,
            date_pattern,
            secret: view.is_secret(),
        }
    }

    fn request_body(&mut self, body: &'c Body, stem: &str) -> RequestBody {
        let lower = |(content, variant): (&'c Content, String)| Media {
            variant,
            media_type: content.media_type.clone(),
            carried: self.carried(content),
            on_fast_path: content.payload == Payload::Json,
        };
        let media: Vec<_> = body
            .contents
            .iter()
            .zip(media_names(&body.contents))
            .map(lower)
            .collect();
        let differs = media.iter().any(|one| one.carried != media[0].carried);
        RequestBody {
            required: body.required,
            enum_name: differs.then(|| self.api_names.claim(&format!("{stem}Body"))),
            media,
        }
    }

    pub(super) fn carried(&mut self, content: &'c Content) -> Carried {
        let ty = match (&content.envelope, content.schema, content.payload) {
            (_, _, Payload::Binary) => return Carried::Binary,
            (_, Some(schema), _) if !content.page_items.is_empty() => {
                let name = self.schemas[schema].name.with("item").text();
                return Carried::Page(self.ty(&content.page_items, &name, &content.span));
            }
            (Some(envelope), ..) if envelope.data.is_empty() => Ty::exact(Kind::Unit),
            (Some(envelope), Some(schema), _) => self.ty(
                &envelope.data,
                &self.schemas[schema].name.with("data").text(),
                &content.span,
            ),
            (_, Some(schema), _) => self.root(schema),
            (_, None, Payload::Text | Payload::Events) => Ty::exact(Kind::String),
            (_, None, _) => self.any(&content.span, "this body has no schema"),
        };
        if content.payload == Payload::Events {
            Carried::Events(ty)
        } else {
            Carried::Value(ty)
        }
    }
}

/// `Json`, `Form`, `MergePatchJson`, `Png`.
pub(super) fn media_names(contents: &[Content]) -> Vec<String> {
    let short = |content: &Content| {
        let essence = content.media_type.split(';').next().unwrap_or_default();
        match (content.payload, essence.split_once('/').unwrap_or_default()) {
            (Payload::Form, _) => "form".to_owned(),
            (Payload::Multipart, _) => "multipart".to_owned(),
            (Payload::Events, _) => "events".to_owned(),
            (_, ("text", "plain")) => "text".to_owned(),
            (_, ("*", _)) => "any".to_owned(),
            (_, (kind, "*")) => kind.to_owned(),
            (_, (_, subtype)) => subtype
                .trim_start_matches("vnd.")
                .trim_start_matches("x-")
                .to_owned(),
        }
    };
    let text = |content: &Content| {
        let is_shared = contents
            .iter()
            .filter(|other| short(other) == short(content))
            .count()
            > 1;
        if is_shared {
            content.media_type.clone()
        } else {
            short(content)
        }
    };
    let texts: Vec<_> = contents.iter().map(text).collect();
    Scope::default().claim_all(
        &texts.iter().map(String::as_str).collect::<Vec<_>>(),
        Case::Pascal,
    )
}
