//! Lets the pages of other origins call the app.

use std::collections::BTreeSet;

use poem::Response;
use poem::http::header::{
    ACCESS_CONTROL_ALLOW_CREDENTIALS, ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_METHODS,
    ACCESS_CONTROL_ALLOW_ORIGIN, ACCESS_CONTROL_EXPOSE_HEADERS, ACCESS_CONTROL_MAX_AGE,
    ACCESS_CONTROL_REQUEST_HEADERS, ACCESS_CONTROL_REQUEST_METHOD, ORIGIN, VARY,
};
use poem::http::{HeaderName, HeaderValue, Method, StatusCode, Uri};
use sestina_common::Message;

use crate::base::settings::{Setting, Settings};
use crate::base::{Error, Result, StartError};
use crate::request::RequestContext;

const ORIGINS: Setting = Setting::new(
    "CORS_ORIGINS",
    "The origins whose pages may call, as in `https://shop.example.com`, or `*`",
)
.must_be(
    "`*`, or origins with commas between and no path, such as https://shop.example.com",
    |text| text == "*" || text.split(',').all(|origin| is_origin(origin.trim())),
);
const CREDENTIALS: Setting = Setting::new("CORS_CREDENTIALS", "`on` lets those pages send cookies")
    .default("off")
    .must_be("`on` or `off`", |text| ["on", "off"].contains(&text))
    .checked_by(
        |settings| match (settings.get(&CREDENTIALS), settings.get(&ORIGINS)) {
            (Some("on"), Some("*")) => Err(StartError::new(
                "CORS_CREDENTIALS needs CORS_ORIGINS to name its origins",
            )),
            _ => Ok(()),
        },
    );
pub(crate) const SETTINGS: &[Setting] = &[ORIGINS, CREDENTIALS];

/// The most that Chromium keeps an answer for.
const PREFLIGHT_SECONDS: u32 = 7200;

#[derive(Default)]
pub(crate) struct Cors {
    origins: Origins,
    allows_credentials: bool,
}

#[derive(Default, PartialEq)]
enum Origins {
    /// CORS is off, so a preflight is routed as any other request.
    #[default]
    None,
    Listed(BTreeSet<String>),
    Any,
}

impl Cors {
    pub fn new(settings: &Settings) -> Self {
        let origins = match settings.get(&ORIGINS) {
            None => Origins::None,
            Some("*") => Origins::Any,
            Some(_) => Origins::Listed(settings.list(&ORIGINS).map(as_browsers_write_it).collect()),
        };
        Self {
            origins,
            allows_credentials: settings.get(&CREDENTIALS) == Some("on"),
        }
    }

    /// The answer if this is a preflight. It allows any method and header: the request itself is
    /// routed and guarded, and its page can then read why it was refused.
    pub fn preflight(&self, request: &RequestContext) -> Option<Result<Response>> {
        if self.origins == Origins::None || request.method != Method::OPTIONS {
            return None;
        }
        let method = request.headers.get(ACCESS_CONTROL_REQUEST_METHOD)?;
        if !self.allows(request.headers.get(ORIGIN)?) {
            return Some(Err(Error::new(
                StatusCode::FORBIDDEN,
                "FORBIDDEN",
                Message::new("origin-not-allowed"),
            )));
        }
        let mut response = Response::from(StatusCode::NO_CONTENT);
        let headers = response.headers_mut();
        headers.insert(ACCESS_CONTROL_ALLOW_METHODS, method.clone());
        for asked in request.headers.get_all(ACCESS_CONTROL_REQUEST_HEADERS) {
            headers.append(ACCESS_CONTROL_ALLOW_HEADERS, asked.clone());
        }
        headers.insert(ACCESS_CONTROL_MAX_AGE, PREFLIGHT_SECONDS.into());
        headers.insert(
            VARY,
            HeaderValue::from_static(
                "access-control-request-method, access-control-request-headers",
            ),
        );
        Some(Ok(response))
    }

    /// Lets an allowed page read the response, with all of its headers.
    pub fn add_headers(&self, request: &RequestContext, response: &mut Response) {
        if self.origins == Origins::None {
            return;
        }
        let headers = response.headers_mut();
        if let Some(origin) = request
            .headers
            .get(ORIGIN)
            .filter(|origin| self.allows(origin))
        {
            let names = Vec::from_iter(headers.keys().map(HeaderName::as_str)).join(", ");
            headers.extend(
                HeaderValue::try_from(names)
                    .ok()
                    .map(|names| (ACCESS_CONTROL_EXPOSE_HEADERS, names)),
            );
            let allowed = if self.origins == Origins::Any {
                HeaderValue::from_static("*")
            } else {
                origin.clone()
            };
            headers.insert(ACCESS_CONTROL_ALLOW_ORIGIN, allowed);
            if self.allows_credentials {
                headers.insert(
                    ACCESS_CONTROL_ALLOW_CREDENTIALS,
                    HeaderValue::from_static("true"),
                );
            }
        }
        headers.append(VARY, ORIGIN.into());
    }

    fn allows(&self, origin: &HeaderValue) -> bool {
        match &self.origins {
            Origins::None => false,
            Origins::Listed(listed) => origin.to_str().is_ok_and(|origin| listed.contains(origin)),
            Origins::Any => true,
        }
    }
}

fn is_origin(text: &str) -> bool {
    let is_host = |host: &str| !host.is_empty() && !host.contains(['/', '?', '#', '@', '*']);
    text.parse::<Uri>().is_ok()
        && text
            .split_once("://")
            .is_some_and(|(_, host)| is_host(host))
}

fn as_browsers_write_it(origin: &str) -> String {
    let origin = origin.to_ascii_lowercase();
    let usual_port = if origin.starts_with("https:") {
        ":443"
    } else {
        ":80"
    };
    origin
        .strip_suffix(usual_port)
        .unwrap_or(&origin)
        .to_owned()
}
