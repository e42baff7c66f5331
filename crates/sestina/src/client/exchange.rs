//! One call of a generated client: its arguments, written as the route table says.

use poem::http::header::{ACCEPT, CONTENT_TYPE};
use poem::http::{HeaderMap, Method};
use serde::Serialize;
use serde_json::Value;
use sestina_table::{
    Content, Direction, Location, Operation, Payload, Piece, SchemeUse, Status, Style, Template,
};

use super::answer::Answer;
use super::bodies::Body;
use super::connection::Connection;
use super::forwarding::{self, Token};
use super::outgoing::OutgoingRequest;
use super::styles::{Writer, set_header};
use crate::base::generated::in_pattern;
use crate::base::text::sent_media_type;
use crate::base::types::{Binary, Uploads};
use crate::base::{Contract, Error, Result};
use crate::request::RequestHead;

#[doc(hidden)]
pub struct Exchange {
    connection: Connection,
    contract: &'static Contract,
    pub(super) operation: &'static Operation,
    /// In the order of the operation's parameters. Null is absent.
    pub(super) parameters: Vec<Value>,
    headers: HeaderMap,
    body: Body,
    /// Kept from the start, since a stream of pages may be read after the handler has returned.
    served: Option<RequestHead>,
}

#[doc(hidden)]
impl Exchange {
    pub fn new(connection: &Connection, contract: &'static Contract, operation: usize) -> Self {
        let operation = &contract.table().operations[operation];
        let parameters = vec![Value::Null; operation.parameters.len()];
        Self {
            connection: connection.clone(),
            contract,
            operation,
            parameters,
            headers: HeaderMap::new(),
            body: Body::None,
            served: RequestHead::current(),
        }
    }

    pub fn parameter(&mut self, index: usize, value: &impl Serialize) -> Result<()> {
        let value = serde_json::to_value(value).map_err(Error::internal)?;
        let pattern = self.operation.parameters[index].date_pattern.as_deref();
        self.parameters[index] = in_pattern(value, pattern);
        Ok(())
    }

    pub fn accept(&mut self, media_type: &str) -> Result<()> {
        set_header(&mut self.headers, ACCEPT.as_str(), media_type)
    }

    pub fn value(&mut self, index: usize, body: &impl Serialize) -> Result<()> {
        let content = self.content(index)?;
        let (value, uploads) = match content.payload {
            Payload::Multipart => Uploads::while_encoding(|| serde_json::to_value(body)),
            _ => (serde_json::to_value(body), Uploads::default()),
        };
        let mut value = value.map_err(Error::internal)?;
        content.schema.iter().for_each(|key| {
            self.contract
                .schemas()
                .drop_properties(key, Direction::Request, &mut value)
        });
        self.body = Body::of(content, &value, &uploads)?;
        let media_type = match content.payload {
            // The boundary is chosen later.
            Payload::Multipart => return Ok(()),
            Payload::Json if content.media_type.contains('*') => "application/json".into(),
            _ => sent_media_type(content),
        };
        set_header(&mut self.headers, CONTENT_TYPE.as_str(), &media_type)
    }

    pub fn binary(&mut self, index: usize, body: Binary) -> Result<()> {
        let media_type = body.content_type().map_or(
            sent_media_type(self.content(index)?).into_owned(),
            str::to_owned,
        );
        self.body = Body::Stream(Some(body));
        set_header(&mut self.headers, CONTENT_TYPE.as_str(), &media_type)
    }

    /// It may be sent again with other parameters, but with no body.
    pub async fn send(&mut self) -> Result<Answer> {
        let (mut outgoing, cookies) = self.outgoing()?;
        for pair in cookies {
            forwarding::add_cookie(&mut outgoing, &pair)?;
        }
        match self.served.clone() {
            Some(served) => served.context.around(self.authorize(&mut outgoing)).await?,
            None => self.authorize(&mut outgoing).await?,
        }
        let response = self
            .connection
            .send(outgoing, self.served.as_ref())
            .await?
            .success()
            .await?;
        Answer::new(
            self.contract,
            self.operation,
            response,
            self.parameters.clone(),
        )
    }

    fn content(&self, index: usize) -> Result<&'static Content> {
        let content = self
            .operation
            .body
            .as_ref()
            .and_then(|body| body.contents.get(index));
        content.ok_or_else(|| {
            Error::internal("the generated code and its route table disagree about a body")
        })
    }

    fn outgoing(&mut self) -> Result<(OutgoingRequest, Vec<String>)> {
        let template = Template::parse(&self.operation.path).map_err(Error::internal)?;
        let fixed = |(name, value): &(String, Option<String>)| {
            value
                .as_ref()
                .map_or(name.clone(), |value| format!("{name}={value}"))
        };
        let mut query: Vec<_> = template.query.iter().map(fixed).collect();
        let mut headers = self.headers.clone();
        if !headers.contains_key(ACCEPT)
            && let Some(readable) = readable_media_types(self.operation)
        {
            set_header(&mut headers, ACCEPT.as_str(), &readable)?;
        }
        let mut in_path = Vec::new();
        let mut cookies = Vec::new();
        for (parameter, value) in self.operation.parameters.iter().zip(&self.parameters) {
            let field = &parameter.field;
            let escapes = parameter.location != Location::Header && field.style != Style::Cookie;
            let writer = Writer::new(field, escapes.then_some(parameter.location));
            let pairs = || {
                Ok::<_, Error>(
                    writer
                        .pairs(value)?
                        .into_iter()
                        .map(|(name, text)| format!("{name}={text}")),
                )
            };
            match parameter.location {
                Location::Path => in_path.push(
                    writer
                        .single(value)
                        .and_then(|text| writer.require(!text.is_empty()).map(|()| text))?,
                ),
                _ if value.is_null() => {}
                Location::Query => query.extend(pairs()?),
                Location::Header => {
                    let text = writer.single(value)?;
                    writer.require(text.trim() == text)?;
                    set_header(&mut headers, &field.name, &text)?;
                }
                Location::Cookie => {
                    for pair in pairs()? {
                        writer.require(!pair.contains(';'))?;
                        cookies.push(pair);
                    }
                }
            }
        }
        let mut path = String::new();
        let mut in_path = in_path.iter();
        for segment in &template.segments {
            path.push('/');
            path.extend(segment.iter().map(|piece| match piece {
                Piece::Literal(literal) => literal.as_str(),
                Piece::Parameter(_) => in_path.next().map_or("", String::as_str),
            }));
        }
        let method =
            Method::from_bytes(self.operation.method.as_bytes()).map_err(Error::internal)?;
        Ok((
            OutgoingRequest {
                method,
                path,
                query,
                headers,
                body: std::mem::replace(&mut self.body, Body::None),
            },
            cookies,
        ))
    }

    /// Adds the credentials of the first alternative for which it has them all.
    fn authorize(&self, outgoing: &mut OutgoingRequest) -> impl Future<Output = Result<()>> + Send {
        let connection = &self.connection;
        let schemes = &self.contract.table().schemes;
        let security = &self.operation.access.security;
        let served = self
            .served
            .as_ref()
            .filter(|_| connection.forwards_credential);
        // The request that has the scheme's credential, if it is the caller's to give.
        let forwarded_from = move |used: &SchemeUse| {
            let scheme = schemes.get(&used.scheme)?;
            served.filter(|served| forwarding::is_declared(served, scheme))
        };
        let is_callers =
            move |entry: &[SchemeUse]| entry.iter().any(|used| forwarded_from(used).is_some());
        // An anonymous caller must not gain the service's own rights through another alternative.
        let needs_caller = security.iter().any(|entry| is_callers(entry));

        async move {
            'alternatives: for entry in security {
                if entry.is_empty() || needs_caller && !is_callers(entry) {
                    continue;
                }
                let mut credentials = Vec::new();
                for used in entry {
                    let scheme = schemes.get(&used.scheme);
                    let token = match forwarded_from(used).zip(scheme) {
                        Some((served, scheme)) => forwarding::callers_token(served, scheme),
                        None => connection.credential(&used.scheme).await?.map(Token::Own),
                    };
                    let Some(token) = token else {
                        continue 'alternatives;
                    };
                    credentials.extend(scheme.map(|scheme| (scheme, token)));
                }
                return credentials
                    .iter()
                    .try_for_each(|(scheme, token)| forwarding::present(scheme, token, outgoing));
            }
            Ok(())
        }
    }
}

/// For `Accept`. Those of errors come last, so that a server still has a way to send one.
fn readable_media_types(operation: &Operation) -> Option<String> {
    let responses = &operation.responses;
    let has_success = responses.iter().any(|own| own.status.is_success());
    let mut seen = Vec::new();
    let mut entries = Vec::new();
    let mut can_read_success = false;
    for response in responses {
        let is_success =
            response.status.is_success() || !has_success && response.status == Status::Default;
        for content in &response.contents {
            can_read_success |= is_success;
            if !seen.contains(&&content.media_type) {
                seen.push(&content.media_type);
                let weight = if is_success { "" } else { ";q=0.5" };
                entries.push(format!("{}{weight}", content.media_type));
            }
        }
    }
    // With no body to read, any restriction could only get a 406.
    can_read_success.then(|| entries.join(", "))
}
