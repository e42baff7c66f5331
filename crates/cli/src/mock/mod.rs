//! Serves a contract on the real runtime, with examples in place of handlers.

mod errors;
pub mod examples;
mod prefer;

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;
use sestina::__private::{Binder, Call, Contract as Embedded};
use sestina::poem::Response;
use sestina::types::{Binary, Event, EventStream};
use sestina::{
    App, Authenticator, Caller, Credential, CredentialKind, Error, Page, RequestHead, Result,
    Service, Settings, StartError, StatusCode, Verdict,
};
use sestina_contract::{Content, Contract, Operation};
use sestina_table::{Grant, Payload};

use self::prefer::Preference;
use crate::outcome::{Failure, Outcome};
use crate::project::Flags;

pub fn run(file: &Path, port: Option<u16>, flags: &Flags) -> Outcome {
    // The runtime takes a contract that lasts as long as the process, as a generated one does.
    let contract: &'static Contract = Box::leak(Box::new(flags.load(file)?));
    serve(contract, port).map_err(|error| Failure::WrongCall(error.to_string()))
}

fn serve(contract: &'static Contract, port: Option<u16>) -> Result<(), StartError> {
    let arguments = ["sestina".to_owned()]
        .into_iter()
        .chain(port.map(|port| format!("--port={port}")));
    let settings = Settings::load_from(&[], &[], arguments.map(Into::into))?;
    let embedded = embed(contract)?;
    let mut app = App::new(format!("Mock of {}", contract.title), &contract.version)
        .mount("/", service(contract, embedded));
    if has_usable_base_path(contract) {
        app = app.mount(&contract.base_path, service(contract, embedded));
    }
    let app =
        app.rewrite_errors(move |error, standard| errors::declared(contract, error, standard));
    let app = app.authenticator(AnyCredential).check_responses(false).next_step(
        "call it with a bearer token that lists roles and permissions, such as `ROLE_ADMIN,catalog:brand:write`",
    );
    tokio::runtime::Runtime::new()?.block_on(app.serve(&settings))
}

/// A client that is generated from the contract calls under the path of its server.
fn has_usable_base_path(contract: &Contract) -> bool {
    let base = contract.base_path.as_str();
    let is_plain = base
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte));
    // Paths that repeat it could clash with their own copies.
    let is_repeated = contract
        .operations
        .iter()
        .any(|operation| Path::new(&operation.path).starts_with(base));
    !base.is_empty() && is_plain && !base.contains("//") && !is_repeated
}

/// What a build would have generated.
fn embed(contract: &'static Contract) -> Result<&'static Embedded, StartError> {
    let mut table = contract.table([]);
    // An example is of the whole body, envelope and all. Only a page is made by the runtime.
    let unpaged = table
        .operations
        .iter_mut()
        .filter(|operation| operation.paging.is_none());
    let responses = unpaged.flat_map(|operation| &mut operation.responses);
    responses
        .flat_map(|response| &mut response.contents)
        .for_each(|content| content.envelope = None);
    let embedded = Embedded::new(serde_json::to_string(&table)?.leak(), &contract.document);
    Ok(Box::leak(Box::new(embedded)))
}

fn service(contract: &'static Contract, embedded: &'static Embedded) -> Service {
    let mut service = Service::new(embedded);
    for tag in contract
        .operations
        .iter()
        .map(|operation| operation.tag.as_str())
        .collect::<BTreeSet<_>>()
    {
        service.bind(tag, (), |binder| bind(contract, tag, binder));
    }
    service
}

fn bind(contract: &'static Contract, tag: &str, binder: &mut Binder<()>) {
    for operation in contract
        .operations
        .iter()
        .filter(|operation| operation.tag == tag)
    {
        binder.operation(&operation.id, move |_, call| {
            answer(contract, operation, call)
        });
        for grant in operation.access.grants() {
            if let Grant::Policy(name) = grant {
                binder.policy(name, move |_, caller, _| async move {
                    Ok(caller.has_permission(&grant.qualified()))
                });
            }
        }
    }
    for name in contract
        .schemas
        .ids()
        .filter_map(|id| contract.schemas[id].custom_check.as_deref())
    {
        binder.check(name, |_, _| async { Ok(Verdict::valid()) });
    }
}

async fn answer(contract: &Contract, operation: &Operation, mut call: Call) -> Result<Response> {
    if let Ok(upload) = call.binary_body() {
        // Read, so that the upload limit applies.
        upload.bytes().await?;
    }
    let preference = Preference::of_request()?;
    let (index, response) = preference.response(operation)?;
    let body = |content: &Content| -> Result<Value> {
        Ok(preference
            .example(content)?
            .unwrap_or_else(|| examples::of_content(&contract.schemas, content)))
    };
    let status = preference
        .code
        .and_then(|code| StatusCode::from_u16(code).ok());
    if let Some(status) = status.filter(|status| status.as_u16() >= 400) {
        let error = Error::new(
            status,
            "PREFERRED",
            response.description.clone().unwrap_or_default(),
        );
        let json = response
            .contents
            .iter()
            .find(|content| content.payload == Payload::Json);
        return Err(match json {
            Some(content) => error.with_body(&body(content)?),
            None => error,
        });
    }

    let wanted = call.accept();
    let page_request = call.page_request().ok();
    let mut reply = call.reply(index);
    if let Some(status) = status {
        reply = reply.status(status)?;
    }
    for (at, header) in response.own_headers().iter().enumerate() {
        let is_length = header.name.eq_ignore_ascii_case("content-length");
        let length = is_length
            .then(|| length_of_get(contract, operation))
            .flatten();
        if let Some(example) = length.or_else(|| examples::of_header(&contract.schemas, header)) {
            reply = reply.header(at, &example)?;
        }
    }
    let at = response
        .contents
        .iter()
        .position(|content| content.media_type == wanted.media_type())
        .unwrap_or(0);
    let Some(content) = response.contents.get(at) else {
        return reply.empty();
    };
    let mut example = body(content)?;
    if let Some((paging, request)) = operation.paging.as_ref().zip(page_request)
        && !content.page_items.is_empty()
    {
        if let Some(envelope) = &content.envelope {
            example = envelope.layout.take_payload(&mut example);
        }
        let items = paging.body.take_payload(&mut example).as_array().cloned();
        return reply.page(at, &Page::cut_from(items.unwrap_or_default(), &request));
    }
    let text = || example.as_str().unwrap_or_default().to_owned();
    match content.payload {
        Payload::Json => reply.value(at, &example),
        Payload::Text if example != Value::Null => reply.value(at, &example),
        Payload::Events if content.schema.is_some() => {
            reply.events(at, EventStream::from_iter([Event::new(example)]))
        }
        Payload::Events => reply.events(at, EventStream::from_iter([Event::new(text())])),
        _ => reply.binary(at, Binary::new(text())),
    }
}

/// An answer to HEAD states the length of the body that GET would send.
fn length_of_get(contract: &Contract, head: &Operation) -> Option<Value> {
    let get = contract
        .operations
        .iter()
        .find(|other| other.method == "GET" && other.path == head.path)?;
    let content = get.successes().first()?.1.contents.first()?;
    let length = match examples::of_content(&contract.schemas, content) {
        Value::String(text) if content.payload != Payload::Json => text.len(),
        Value::Null if content.payload != Payload::Json => 0,
        value => value.to_string().len(),
    };
    Some(length.into())
}

struct AnyCredential;

impl Authenticator for AnyCredential {
    async fn authenticate(&self, credential: Credential, _: &RequestHead) -> Result<Caller> {
        let listed = credential
            .secret()
            .split(',')
            .map(str::trim)
            .filter(|_| credential.kind() == CredentialKind::Bearer);
        Ok(Caller::new(credential.username().unwrap_or("mock"))
            .with_roles(listed.clone())
            .with_permissions(listed))
    }
}
