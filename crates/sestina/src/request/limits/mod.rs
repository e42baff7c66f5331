//! How much one request, and all of them together, may ask of a server.

mod load;

use std::time::Duration;

pub(crate) use load::{Load, LoadShare};

use crate::base::settings::{Setting, Settings, seconds};

/// serde_json reads no deeper.
pub(crate) const DEEPEST_JSON: usize = 127;

const fn count(name: &'static str, help: &'static str) -> Setting {
    Setting::new(name, help).must_be("a whole number above 0", |text| {
        text.parse::<usize>().is_ok_and(|most| most > 0)
    })
}

const fn time(name: &'static str, help: &'static str) -> Setting {
    Setting::new(name, help).must_be("seconds above 0", |text| {
        seconds(text).is_some_and(|time| !time.is_zero())
    })
}

const BODY_BYTES: Setting = count("MAX_BODY_BYTES", "The largest JSON, form or text body");
const UPLOAD_BYTES: Setting = count("MAX_UPLOAD_BYTES", "The largest multipart or binary body");
const BUFFERED_BYTES: Setting = count(
    "MAX_BUFFERED_BYTES",
    "The bytes of all bodies in memory together",
)
.default("33554432");
const HEADER_BYTES: Setting = count(
    "MAX_HEADER_BYTES",
    "The bytes of a request's URL and headers",
)
.default("32768");
const JSON_DEPTH: Setting = Setting::new("MAX_JSON_DEPTH", "How deep JSON may nest")
    .default("127")
    .must_be("a number from 1 to 127", |text| {
        text.parse()
            .is_ok_and(|depth| (1..=DEEPEST_JSON).contains(&depth))
    });
const JSON_VALUES: Setting = count(
    "MAX_JSON_VALUES",
    "The values in one JSON body, with an object as 10",
)
.default("600000");
const PARAMETERS: Setting =
    count("MAX_PARAMETERS", "The parameters of a query or a form").default("10000");
const PARTS: Setting = count("MAX_PARTS", "The parts of a multipart body").default("1000");
const ERRORS: Setting =
    count("MAX_ERRORS", "The failing fields that one error reports").default("100");
const IN_FLIGHT: Setting =
    count("MAX_IN_FLIGHT", "The requests that are worked on at once").default("1024");
const CONNECTIONS: Setting = count("MAX_CONNECTIONS", "The open connections").default("2048");
const HEADER_TIME: Setting =
    time("HEADER_TIMEOUT", "The seconds in which headers must arrive").default("10");
const BODY_TIME: Setting = time(
    "BODY_TIMEOUT",
    "The seconds that a body may stall, either way",
)
.default("30");
const IDLE_TIME: Setting = time(
    "IDLE_TIMEOUT",
    "The seconds that a connection may lie unused",
)
.default("75");
const HANDLER_TIME: Setting = time(
    "HANDLER_TIMEOUT",
    "The seconds that a request may be worked on",
)
.default("30");

pub(crate) const SETTINGS: &[Setting] = &[
    BODY_BYTES,
    UPLOAD_BYTES,
    BUFFERED_BYTES,
    HEADER_BYTES,
    JSON_DEPTH,
    JSON_VALUES,
    PARAMETERS,
    PARTS,
    ERRORS,
    IN_FLIGHT,
    CONNECTIONS,
    HEADER_TIME,
    BODY_TIME,
    IDLE_TIME,
    HANDLER_TIME,
];

/// Each field is described by its setting.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub body_bytes: u64,
    pub upload_bytes: u64,
    pub buffered_bytes: u64,
    pub header_bytes: usize,
    pub json_depth: usize,
    pub json_values: usize,
    pub parameters: usize,
    pub parts: usize,
    pub errors: usize,
    pub in_flight: usize,
    pub connections: usize,
    pub header_time: Duration,
    pub body_time: Duration,
    pub idle_time: Duration,
    pub handler_time: Duration,
}

impl Limits {
    /// The sizes of bodies have their defaults in code, since an app may change them.
    pub fn configured(self, settings: &Settings) -> Self {
        Self::new(settings, self.body_bytes, self.upload_bytes)
    }

    fn new(settings: &Settings, body_bytes: u64, upload_bytes: u64) -> Self {
        let count = |setting| settings.parsed::<usize>(setting).unwrap_or_default();
        let time = |setting| settings.get(setting).and_then(seconds).unwrap_or_default();
        Self {
            body_bytes: settings.parsed(&BODY_BYTES).unwrap_or(body_bytes),
            upload_bytes: settings.parsed(&UPLOAD_BYTES).unwrap_or(upload_bytes),
            buffered_bytes: count(&BUFFERED_BYTES) as u64,
            header_bytes: count(&HEADER_BYTES),
            json_depth: count(&JSON_DEPTH),
            json_values: count(&JSON_VALUES),
            parameters: count(&PARAMETERS),
            parts: count(&PARTS),
            errors: count(&ERRORS),
            in_flight: count(&IN_FLIGHT),
            connections: count(&CONNECTIONS),
            header_time: time(&HEADER_TIME),
            body_time: time(&BODY_TIME),
            idle_time: time(&IDLE_TIME),
            handler_time: time(&HANDLER_TIME),
        }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new(&Settings::from_values(&[]), 2 << 20, 100 << 20)
    }
}
