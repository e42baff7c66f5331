use futures_util::stream;
use serde_json::json;
use sestina::poem::Body;
use sestina::testing::{TestApp, TestClient};
use sestina::types::{Accept, Attachment, Binary, Event, EventStream};
use sestina::{Error, Result, StatusCode};
use sestina_conformance::api::bodies::{self, *};

const JSON: &str = "application/json";
const FORM: &str = "application/x-www-form-urlencoded";
const MULTIPART: &str = "multipart/form-data; boundary=cut";

pub struct Handlers;

impl DefaultApi for Handlers {
    async fn add_thing(&self, body: Option<AddThingBody>) -> Result<String> {
        Ok(match body {
            None => "nothing".to_owned(),
            Some(AddThingBody::Json(thing) | AddThingBody::Form(thing)) => json!(thing).to_string(),
            Some(AddThingBody::Text(text)) => text,
            Some(AddThingBody::Image(image)) => {
                let content_type = image.content_type().map(str::to_owned);
                json!([content_type, image.bytes().await?.len()]).to_string()
            }
        })
    }

    async fn upload(&self, body: UploadRequest) -> Result<String> {
        let sum: u64 = body
            .file
            .bytes()
            .await?
            .iter()
            .copied()
            .map(u64::from)
            .sum();
        let icons: Vec<_> = body
            .icons
            .iter()
            .flatten()
            .map(|icon| icon.size())
            .collect();
        Ok(json!([
            body.file.file_name(),
            body.file.size(),
            sum,
            icons,
            body.thing,
            body.copies
        ])
        .to_string())
    }

    async fn get_report(&self, name: String, accept: Accept) -> Result<GetReportResponse> {
        let e_tag = name.clone();
        let x_pages = Some(vec![1, 2]);
        Ok(match (name.as_str(), accept.media_type()) {
            ("same", _) => GetReportResponse::NotModified,
            ("queued", _) => GetReportResponse::Success {
                status: StatusCode::ACCEPTED,
            },
            ("bad-status", _) => GetReportResponse::Success {
                status: StatusCode::FOUND,
            },
            ("bad-body", _) => GetReportResponse::OkJson {
                body: Thing::new(String::new()),
                e_tag,
                x_pages,
            },
            ("bad-header", _) => GetReportResponse::OkCsv {
                body: String::new(),
                e_tag,
                x_pages: Some(vec![0]),
            },
            ("locked", _) => {
                return Err(Error::conflict("LOCKED", "")
                    .with_body(&json!({"title": "Locked", "trace": "secret"})));
            }
            ("bad-error", _) => return Err(Error::conflict("LOCKED", "").with_body(&json!({}))),
            (_, "text/csv") => GetReportResponse::OkCsv {
                body: "a,b".into(),
                e_tag,
                x_pages,
            },
            (_, "application/pdf") => {
                let body: Binary = Attachment::new(vec![0, 255])
                    .filename(if name == "odd" { "r\n.svg" } else { "r.pdf" })
                    .into();
                GetReportResponse::OkPdf {
                    body,
                    e_tag,
                    x_pages: None,
                }
            }
            _ => GetReportResponse::OkJson {
                body: Thing::new(name),
                e_tag,
                x_pages,
            },
        })
    }

    async fn watch(&self) -> Result<EventStream<Thing>> {
        let first = Event::new(Thing::new("a\nb".into()))
            .with_name("added\ndata: forged")
            .with_id("1");
        Ok([first, Event::new(Thing::new("c".into()))]
            .into_iter()
            .collect())
    }
}

fn client() -> TestClient {
    TestApp::new(
        crate::app(bodies::service().default(Handlers))
            .body_limit(100)
            .upload_limit(300_000),
    )
    .anonymous()
}

/// With no `Content-Length`.
fn chunked(bytes: Vec<u8>) -> Body {
    let chunks: Vec<_> = bytes
        .chunks(1000)
        .map(|chunk| Ok::<_, std::io::Error>(chunk.to_vec()))
        .collect();
    Body::from_bytes_stream(stream::iter(chunks))
}

fn multipart(parts: &[(&str, &[u8])]) -> Body {
    let part = |(names, content): &(&str, &[u8])| {
        [
            format!("--cut\r\nContent-Disposition: form-data; {names}\r\n\r\n").as_bytes(),
            content,
            b"\r\n",
        ]
        .concat()
    };
    chunked(parts.iter().flat_map(part).chain(*b"--cut--\r\n").collect())
}

#[tokio::test]
async fn each_media_type_reaches_its_variant() {
    let thing = r#"{"label":"é 1","sizes":[1,2]}"#;
    for (content_type, body, expected) in [
        (JSON, thing.as_bytes(), thing),
        ("Application/JSON; charset=UTF-8", thing.as_bytes(), thing),
        (FORM, b"label=%C3%A9+1&sizes=1&sizes=2", thing),
        ("text/plain; charset=ISO-8859-1", b"caf\xE9", "café"),
        ("image/png", &[0; 500], r#"["image/png",500]"#),
        (JSON, b"", "nothing"),
    ] {
        assert_eq!(
            client()
                .post("/things")
                .body(content_type, body.to_vec())
                .await
                .text(),
            expected
        );
    }
    assert_eq!(client().post("/things").await.text(), "nothing");
}

#[tokio::test]
async fn a_bad_body_is_refused_with_its_cause() {
    for (content_type, body, details) in [
        (
            JSON,
            &b"{\"label\""[..],
            json!({"body": "Body is not valid JSON: EOF while parsing an object at line 1 column 8"}),
        ),
        (JSON, b"[\"a\"]", json!({"body": "Body must be an object"})),
        (
            FORM,
            b"sizes=x",
            json!({"label": "Label is required", "sizes[0]": "Sizes[0] must be an integer"}),
        ),
        (
            FORM,
            b"label=a&label=b",
            json!({"label": "Label must be given only once"}),
        ),
        (
            "text/plain",
            b"123456",
            json!({"body": "Body must have at most 5 characters"}),
        ),
        (
            "text/plain",
            b"\xFF",
            json!({"body": "Body is not valid UTF-8"}),
        ),
    ] {
        assert_eq!(
            client()
                .post("/things")
                .body(content_type, body)
                .await
                .assert_status(400)
                .json()["details"],
            details
        );
    }
    assert_eq!(
        client().post("/uploads").await.json()["details"],
        json!({"body": "Body is required"})
    );
    for content_type in [
        "application/xml",
        "nonsense",
        "text/plain; charset=nonsense",
    ] {
        client()
            .post("/things")
            .body(content_type, "a")
            .await
            .assert_error(415, "UNSUPPORTED_MEDIA_TYPE");
    }
    client()
        .post("/things")
        .header("content-encoding", "gzip")
        .body(JSON, "a")
        .await
        .assert_status(415);
}

#[tokio::test]
async fn limits_count_the_bytes_that_arrive() {
    let json = |length: usize| format!("{:length$}", r#"{"label":"a"}"#).into_bytes();
    client()
        .post("/things")
        .body(JSON, chunked(json(100)))
        .await
        .assert_status(200);
    for request in [
        client().post("/things").body(JSON, chunked(json(101))),
        client()
            .post("/things")
            .header("content-length", "101")
            .body(JSON, "{}"),
        client()
            .post("/things")
            .body("image/png", chunked(vec![0; 300_001])),
        client().post("/uploads").body(
            MULTIPART,
            multipart(&[("name=file; filename=a", &[0; 300_000])]),
        ),
        client()
            .post("/uploads")
            .body(MULTIPART, multipart(&[("name=thing", &json(101))])),
    ] {
        request.await.assert_error(413, "PAYLOAD_TOO_LARGE");
    }
}

#[tokio::test]
async fn a_multipart_body_is_typed_and_its_files_are_whole() {
    let body = multipart(&[
        ("name=copies", b"2"),
        ("name=file; filename=\"../a.bin\"", &[255; 200_000]),
        ("name=icons; filename=a\r\nContent-Type: image/png", b"1"),
        ("name=icons; filename=\"\"", b""),
        ("name=icons; filename=b", b"1234"),
        ("name=thing", br#"{"label":"a"}"#),
    ]);
    let answer = client().post("/uploads").body(MULTIPART, body).await;
    assert_eq!(
        answer.assert_status(200).json(),
        json!(["../a.bin", 200_000, 51_000_000, [1, 4], {"label": "a"}, 2])
    );

    let body = multipart(&[
        ("name=icons; filename=a", b"12345"),
        ("name=thing", b"{}"),
        ("name=copies", b"two"),
    ]);
    let expected = json!({
        "file": "File is required",
        "icons": "Icons must have at most 4 bytes",
        "thing.label": "Label is required",
        "copies": "Copies must be an integer",
    });
    assert_eq!(
        client().post("/uploads").body(MULTIPART, body).await.json()["details"],
        expected
    );
    let page = multipart(&[("name=icons; filename=a\r\nContent-Type: text/html", b"1")]);
    let refused = client().post("/uploads").body(MULTIPART, page).await;
    assert_eq!(
        refused.json()["details"]["icons"],
        "Icons must be one of image/*, text/plain"
    );
    for (content_type, body) in [
        (
            MULTIPART,
            "--cut\r\nContent-Disposition: form-data; name=a\r\n\r\nb",
        ),
        ("multipart/form-data", "a"),
    ] {
        client()
            .post("/uploads")
            .body(content_type, body)
            .await
            .assert_error(400, "VALIDATION_ERROR");
    }
}

#[tokio::test]
async fn the_handler_picks_the_status_media_type_and_headers() {
    let report = async |accept| client().get("/reports/r").header("accept", accept).await;
    let json = report("*/*").await;
    assert_eq!(
        (json.json(), json.header("etag"), json.header("x-pages")),
        (json!({"label": "r"}), Some("r"), Some("1,2"))
    );
    let csv = report("application/json;q=0.5, text/*").await;
    assert_eq!(
        (csv.text().as_str(), csv.header("content-type")),
        ("a,b", Some("text/csv; charset=utf-8"))
    );
    let pdf = report("application/pdf, */*").await;
    assert_eq!(
        (
            pdf.bytes(),
            pdf.header("content-type"),
            pdf.header("x-pages")
        ),
        (&[0, 255][..], Some("application/pdf"), None)
    );
    assert_eq!(
        pdf.header("content-disposition"),
        Some("attachment; filename=\"r.pdf\"")
    );
    let oddly_named = client()
        .get("/reports/odd")
        .header("accept", "application/pdf")
        .await;
    assert_eq!(
        oddly_named.header("content-disposition"),
        Some("attachment")
    );
    client().get("/reports/same").await.assert_status(304);
    client().get("/reports/queued").await.assert_status(202);

    let locked = client().get("/reports/locked").await;
    assert_eq!(locked.assert_status(409).json(), json!({"title": "Locked"}));
    assert_eq!(
        locked.header("content-type"),
        Some("application/problem+json")
    );
}

#[tokio::test]
async fn a_response_that_breaks_the_contract_is_a_500_that_says_how() {
    for (name, how) in [
        ("bad-body", "`label`: Label must have at least 1 character"),
        ("bad-header", "`[0]`: X-Pages[0] must be at least 1"),
        ("bad-status", "302 Found is not its `2XX` response"),
        ("bad-error", "`title`: Title is required"),
        ("a%0D%0ASet-Cookie:x", "ETag holds a control character"),
    ] {
        let answer = client().get(format!("/reports/{name}")).await;
        assert_eq!(
            answer.assert_status(500).cause().unwrap(),
            format!("the response of `getReport` breaks the contract: {how}")
        );
    }
}

#[tokio::test]
async fn events_are_framed_so_that_text_cannot_forge_a_field() {
    let answer = client().get("/events").await;
    assert_eq!(answer.header("content-type"), Some("text/event-stream"));
    assert_eq!(
        answer.text(),
        "event: added data: forged\nid: 1\ndata: {\"label\":\"a\\nb\"}\n\ndata: {\"label\":\"c\"}\n\n"
    );
}

#[test]
fn a_webhook_has_a_model() {
    assert_eq!(
        json!(ThingSoldRequest { price: 1.5 }),
        json!({"price": 1.5})
    );
}
