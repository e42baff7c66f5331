//! Writes values into a request, as the OpenAPI specification says a client does.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;
use sestina::testing::{TestClient, TestRequest};

use super::values::{FILE, Medium};

const FORM: &str = "application/x-www-form-urlencoded";
const MULTIPART: &str = "multipart/form-data";

pub struct BodyEncoding {
    pub media_type: String,
}

impl BodyEncoding {
    /// The ways to send a value under a declared media type. There are none for plain bytes.
    pub fn all_of(declared: &str, is_object: bool) -> impl Iterator<Item = Self> {
        let media_types = match declared {
            "*/*" if is_object => vec!["application/json", FORM, MULTIPART],
            "*/*" => vec!["application/json"],
            _ => declared.split(',').map(str::trim).collect(),
        };
        let encodings = media_types.into_iter().map(|own| Self {
            media_type: own.replace('*', "vnd.any"),
        });
        encodings.filter(move |own| {
            own.is_json() || own.is("text/plain") || is_object && own.has_fields()
        })
    }

    pub fn medium(&self) -> Medium {
        match self {
            _ if self.is_json() => Medium::Json,
            _ if self.is(MULTIPART) => Medium::Parts,
            _ => Medium::Text,
        }
    }

    fn is(&self, essence: &str) -> bool {
        self.media_type.starts_with(essence)
    }

    fn is_json(&self) -> bool {
        self.media_type.contains("/json") || self.media_type.contains("+json")
    }

    fn has_fields(&self) -> bool {
        self.is(FORM) || self.is(MULTIPART)
    }
}

#[derive(Debug, Default)]
pub struct Request {
    path: String,
    query: Vec<String>,
    headers: Vec<(String, String)>,
    cookies: Vec<String>,
    body: Option<(String, String)>,
}

impl Request {
    pub fn new(path_key: &str) -> Self {
        let url = path_key
            .split('#')
            .next()
            .unwrap()
            .split("{?")
            .next()
            .unwrap();
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        let pairs = query.split('&').filter(|pair| !pair.is_empty());
        let escaped_path = path.chars().map(|own| {
            if own.is_ascii() {
                own.into()
            } else {
                escaped(&own.to_string())
            }
        });
        Self {
            path: escaped_path.collect(),
            query: pairs.map(str::to_owned).collect(),
            ..Self::default()
        }
    }

    pub fn add_parameter(&mut self, parameter: &Value, value: &Value) {
        let name = parameter["name"].as_str().unwrap();
        let as_json = Value::from(value.to_string());
        let value = if parameter.get("content").is_some() {
            &as_json
        } else {
            value
        };
        let explode = parameter["explode"] == true;
        match parameter["in"].as_str().unwrap() {
            "query" => self.query.extend(pairs(name, value, parameter)),
            "cookie" => self.cookies.extend(pairs(name, value, parameter)),
            "header" => self
                .headers
                .push((name.to_owned(), pieces(value, explode, plain).join(","))),
            _ => {
                let pieces = pieces(value, explode, |own| escaped(&plain(own)));
                let written = match (parameter["style"].as_str(), value) {
                    (Some("label"), _) => {
                        format!(".{}", pieces.join(if explode { "." } else { "," }))
                    }
                    (Some("matrix"), Value::Object(_)) if explode => {
                        format!(";{}", pieces.join(";"))
                    }
                    (Some("matrix"), _) if explode => {
                        format!(";{name}={}", pieces.join(&format!(";{name}=")))
                    }
                    (Some("matrix"), _) => format!(";{name}={}", pieces.join(",")),
                    _ => pieces.join(","),
                };
                for piece in self.query.iter_mut().chain([&mut self.path]) {
                    *piece = piece.replace(&format!("{{{name}}}"), &written);
                }
            }
        }
    }

    pub fn set_body(&mut self, encoding: &BodyEncoding, content: &Value, value: &Value) {
        let members = value.as_object().into_iter().flatten();
        let fields =
            members.map(|(name, member)| (name.as_str(), member, &content["encoding"][name]));
        let media_type = encoding.media_type.clone();
        self.body = Some(if encoding.is(FORM) {
            (
                media_type,
                fields.flat_map(form_field).collect::<Vec<_>>().join("&"),
            )
        } else if encoding.is(MULTIPART) {
            (
                format!("{media_type}; boundary=cut"),
                fields.flat_map(parts).collect::<String>() + "--cut--\r\n",
            )
        } else if encoding.is_json() {
            (media_type, value.to_string())
        } else {
            (media_type, plain(value))
        });
    }

    pub fn build(&self, client: &TestClient, method: &str) -> TestRequest {
        // A path's key may show a query parameter as `term={term}`.
        let pairs: Vec<_> = self
            .query
            .iter()
            .map(String::as_str)
            .filter(|pair| !pair.contains('{'))
            .collect();
        let mut request = client.request(method, format!("{}?{}", self.path, pairs.join("&")));
        for (name, value) in &self.headers {
            request = request.header(name, value);
        }
        if !self.cookies.is_empty() {
            request = request.header("cookie", &self.cookies.join("; "));
        }
        match self.body.clone() {
            Some((media_type, body)) => request.body(&media_type, body),
            None => request,
        }
    }
}

fn plain(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}

fn escaped(text: &str) -> String {
    utf8_percent_encode(text, NON_ALPHANUMERIC).to_string()
}

fn items(value: &Value) -> &[Value] {
    value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// What stands between the delimiters of a style.
fn pieces(value: &Value, explode: bool, write: impl Fn(&Value) -> String) -> Vec<String> {
    match value {
        Value::Object(members) if explode => members
            .iter()
            .map(|(name, own)| format!("{name}={}", write(own)))
            .collect(),
        Value::Object(members) => members
            .iter()
            .flat_map(|(name, own)| [name.clone(), write(own)])
            .collect(),
        _ => items(value).iter().map(write).collect(),
    }
}

/// The pairs of a query or a form. `how` has the `style` and `explode`.
fn pairs(name: &str, value: &Value, how: &Value) -> Vec<String> {
    let style = how["style"].as_str().unwrap_or("form");
    let explode = how["explode"].as_bool().unwrap_or(style == "form");
    let pair = |text: String| format!("{}={text}", escaped(name));
    let write = |own: &Value| escaped(&plain(own));
    match (style, value) {
        ("deepObject", Value::Object(members)) => members
            .iter()
            .flat_map(|(key, own)| pairs(&format!("{name}[{key}]"), own, how))
            .collect(),
        ("deepObject", Value::Array(all)) if all.iter().any(Value::is_object) => all
            .iter()
            .enumerate()
            .flat_map(|(index, own)| pairs(&format!("{name}[{index}]"), own, how))
            .collect(),
        (_, Value::Object(members)) if explode => members
            .iter()
            .flat_map(|(key, own)| pairs(key, own, how))
            .collect(),
        _ if explode || style == "deepObject" => items(value).iter().map(write).map(pair).collect(),
        ("spaceDelimited", _) => vec![pair(pieces(value, false, write).join("%20"))],
        ("pipeDelimited", _) => vec![pair(pieces(value, false, write).join("%7C"))],
        _ => vec![pair(pieces(value, false, write).join(","))],
    }
}

fn is_declared_json(how: &Value) -> bool {
    how["contentType"]
        .as_str()
        .is_some_and(|media_type| media_type.ends_with("json"))
}

/// With no style of its own, an object in a body is written as JSON.
fn form_field((name, value, how): (&str, &Value, &Value)) -> Vec<String> {
    let has_style = how.get("style").or(how.get("explode")).is_some();
    if !has_style && (value.is_object() || is_declared_json(how)) {
        return pairs(name, &value.to_string().into(), how);
    }
    pairs(name, value, how)
}

fn parts((name, value, how): (&str, &Value, &Value)) -> Vec<String> {
    let head = format!("--cut\r\nContent-Disposition: form-data; name=\"{name}\"");
    let part = |item: &Value| match item[FILE].as_str() {
        Some(file_name) => {
            let declared = how["contentType"]
                .as_str()
                .and_then(|all| all.split(',').next());
            let media_type = declared
                .unwrap_or("application/octet-stream")
                .replace('*', "png");
            format!(
                "{head}; filename=\"{file_name}\"\r\nContent-Type: {media_type}\r\n\r\nbytes\r\n"
            )
        }
        None if item.is_object() || is_declared_json(how) => {
            format!("{head}\r\nContent-Type: application/json\r\n\r\n{item}\r\n")
        }
        None => format!("{head}\r\n\r\n{}\r\n", plain(item)),
    };
    items(value).iter().map(part).collect()
}
