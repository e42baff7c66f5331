//! Serves a contract on the real runtime, with examples in place of handlers.

mod examples;

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;
use sestina::__private::{Binder, Call, Contract as Embedded};
use sestina::poem::Response;
use sestina::types::{Binary, Event, EventStream};
use sestina::{
    App, Authenticator, Caller, Credential, CredentialKind, RequestHead, Result, Service, Settings,
    StartError, Verdict,
};
use sestina_contract::{AccessMode, Contract, Operation};
use sestina_table::{Grant, Payload};

use crate::outcome::{Failure, Outcome, reported, require_file};

pub fn run(file: &Path, port: Option<u16>, mode: AccessMode) -> Outcome {
    require_file(file)?;
    let loaded = crate::progress::reading(file, || sestina_contract::load(file, mode));
    // The runtime takes a contract that lasts as long as the process, as a generated one does.
    let contract: &'static Contract =
        Box::leak(Box::new(reported(loaded.contract, &loaded.diagnostics)?));
    serve(contract, port).map_err(|error| Failure::WrongCall(error.to_string()))
}

fn serve(contract: &'static Contract, port: Option<u16>) -> Result<(), StartError> {
    let arguments = ["sestina".to_owned()]
        .into_iter()
        .chain(port.map(|port| format!("--port={port}")));
    let settings = Settings::load_from(&[], &[], arguments.map(Into::into))?;
    let app = App::new(format!("Mock of {}", contract.title), &contract.version)
        .mount("/", service(contract)?)
        .authenticator(AnyCredential)
        .check_responses(false)
        .next_step(
            "call it with a bearer token that lists roles and permissions, such as `ROLE_ADMIN,catalog:brand:write`",
        );
    tokio::runtime::Runtime::new()?.block_on(app.serve(&settings))
}

fn service(contract: &'static Contract) -> Result<Service, StartError> {
    let mut table = contract.table([]);
    // An example is of the whole body, envelope and all.
    let responses = table
        .operations
        .iter_mut()
        .flat_map(|operation| &mut operation.responses);
    responses
        .flat_map(|response| &mut response.contents)
        .for_each(|content| content.envelope = None);
    let embedded = Embedded::new(serde_json::to_string(&table)?.leak(), &contract.document);
    let mut service = Service::new(Box::leak(Box::new(embedded)));
    for tag in contract
        .operations
        .iter()
        .map(|operation| operation.tag.as_str())
        .collect::<BTreeSet<_>>()
    {
        service.bind(tag, (), |binder| bind(contract, tag, binder));
    }
    Ok(service)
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
    let successes = operation.successes();
    let (index, response) = *successes
        .first()
        .ok_or_else(sestina::Error::not_implemented)?;
    let wanted = call.accept();
    let mut reply = call.reply(index);
    for (at, header) in response
        .headers
        .iter()
        .enumerate()
        .filter(|(_, header)| header.required)
    {
        reply = reply.header(at, &examples::of(&contract.schemas, header.schema))?;
    }
    let at = response
        .contents
        .iter()
        .position(|content| content.media_type == wanted.media_type())
        .unwrap_or(0);
    let Some(content) = response.contents.get(at) else {
        return reply.empty();
    };
    let example = examples::of_content(&contract.schemas, content);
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
