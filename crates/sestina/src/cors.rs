//! Lets the pages of other origins call the app.

use std::collections::BTreeSet;

use poem::Response;
use poem::http::header::{
    ACCESS_CONTROL_ALLOW_CREDENTIALS, ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_METHODS,
    ACCESS_CONTROL_ALLOW_ORIGIN, ACCESS_CONTROL_EXPOSE_HEADERS, ACCESS_CONTROL_MAX_AGE,
    ACCESS_CONTROL_REQUEST_HEADERS, ACCESS_CONTROL_REQUEST_METHOD, ORIGIN, VARY,
};
use poem::http::{HeaderName, HeaderValue, Method, StatusCode, Uri};

use crate::head::Arrival;
use crate::{Error, Message, Result, Setting, Settings, StartError};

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

pub(crate) struct Cors {
    /// `None` for any.
    origins: Option<BTreeSet<String>>,
    allows_credentials: bool,
}

impl Cors {
    pub fn new(settings: &Settings) -> Option<Self> {
        let is_listed = settings.get(&ORIGINS)? != "*";
        let origins =
            is_listed.then(|| settings.list(&ORIGINS).map(as_browsers_write_it).collect());
        Some(Self {
            origins,
            allows_credentials: settings.get(&CREDENTIALS) == Some("on"),
        })
    }

    /// The answer if this is a preflight. It allows any method and header: the request itself is routed and guarded,
    /// and its page can then read why it was refused.
    pub fn preflight(&self, request: &Arrival) -> Option<Result<Response>> {
        let method = request
            .headers
            .get(ACCESS_CONTROL_REQUEST_METHOD)
            .filter(|_| request.method == Method::OPTIONS)?;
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
    pub fn open(&self, request: &Arrival, response: &mut Response) {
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
            let allowed = if self.origins.is_some() {
                origin.clone()
            } else {
                HeaderValue::from_static("*")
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
        self.origins
            .as_ref()
            .is_none_or(|origins| origin.to_str().is_ok_and(|origin| origins.contains(origin)))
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
