//! Reads the registry's list of applications, in the spellings of old servers too.

use std::collections::HashMap;

use reqwest::Url;
use serde_json::Value;

/// The key of the metadata that says under which path an instance serves its API.
pub(super) const CONTEXT_PATH: &str = "context-path";

#[derive(Clone)]
pub(super) struct Instance {
    /// Its scheme, host and port.
    pub origin: Url,
    pub context_path: String,
}

/// The instances that are `UP`, by their services' names in lower case. A service with none that
/// is `UP` has an empty list.
pub(super) fn read(answer: &Value) -> Option<HashMap<String, Vec<Instance>>> {
    let applications = answer.get("applications")?;
    let mut services = HashMap::<_, Vec<_>>::new();
    for application in items(&applications["application"]) {
        for listed in items(&application["instance"]) {
            let instance = instance(listed).filter(|_| listed["status"] == "UP");
            for name in names(listed, application) {
                services.entry(name).or_default().extend(instance.clone());
            }
        }
    }
    // The server's order varies, and calls take turns by position.
    for instances in services.values_mut() {
        instances.sort_by(|left, right| left.origin.cmp(&right.origin));
    }
    Some(services)
}

/// Spring finds a service by its virtual address, of which an instance may have several.
fn names(listed: &Value, application: &Value) -> Vec<String> {
    let addresses = listed["vipAddress"].as_str();
    let names = addresses.or(application["name"].as_str());
    let names = names.unwrap_or_default().split(',');
    names.map(|name| name.trim().to_lowercase()).collect()
}

fn instance(listed: &Value) -> Option<Instance> {
    let (scheme, port) = match text(&listed["securePort"]["@enabled"]).as_str() {
        "true" => ("https", &listed["securePort"]),
        _ => ("http", &listed["port"]),
    };
    let port: u16 = text(port.get("$").unwrap_or(port)).parse().ok()?;
    let host = listed["hostName"].as_str()?;
    let origin = Url::parse(&format!("{scheme}://{}:{port}", in_url(host))).ok()?;
    let context_path = listed["metadata"][CONTEXT_PATH].as_str();
    Some(Instance {
        origin,
        context_path: context_path.unwrap_or_default().to_owned(),
    })
}

/// An IPv6 address needs brackets there.
pub(super) fn in_url(host: &str) -> String {
    if host.contains(':') && !host.starts_with('[') {
        format!("[{host}]")
    } else {
        host.to_owned()
    }
}

/// Old servers write a lone item without its list.
fn items(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        lone => std::slice::from_ref(lone),
    }
}

/// Numbers and booleans come in quotes, or without.
fn text(value: &Value) -> String {
    crate::base::text::plain_text(value)
}
