//! The server over a bare socket, as clients and gateways really speak to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

use tempfile::TempDir;

use crate::folder_with;
use crate::mock::Mock;

const CONTRACT: &str = r#"
openapi: 3.1.0
info: {title: Wire, version: '1'}
paths:
  /guarded:
    post:
      operationId: guarded
      x-access: authenticated
      requestBody: &text {content: {text/plain: {schema: {type: string}}}}
      responses: &done {204: {description: Done}}
  /notes:
    post: {operationId: note, requestBody: *text, responses: *done}
  /report:
    get:
      operationId: report
      responses:
        200:
          description: It
          headers:
            Content-Disposition: {required: true, schema: {type: string}, example: 'attachment; filename="räkning.pdf"'}
            Location: {required: true, schema: {type: string}, example: /år}
            X-Town: {required: true, schema: {type: string}, example: Malmö}
          content:
            application/json: {schema: {type: string}}
            text/csv: {schema: {type: string}}
  /photos:
    post:
      operationId: upload
      requestBody:
        content:
          multipart/form-data:
            schema:
              type: object
              required: [photo]
              additionalProperties: false
              properties: {town: {type: string, const: Malmö}, photo: {type: string, format: binary}}
      responses: *done
"#;

struct Server {
    mock: Mock,
    _folder: TempDir,
}

struct Client(BufReader<TcpStream>);

impl Server {
    fn start() -> Self {
        let folder = folder_with(&[("api.yaml", CONTRACT)]);
        Self {
            mock: Mock::start(&folder.path().join("api.yaml")),
            _folder: folder,
        }
    }

    fn connect(&self) -> Client {
        let stream = TcpStream::connect(self.mock.origin.trim_start_matches("http://")).unwrap();
        stream
            .set_read_timeout(Some(Duration::from_secs(30)))
            .unwrap();
        Client(BufReader::new(stream))
    }
}

impl Client {
    /// `head` is the method, the path and any headers, each on a line.
    fn send(&mut self, head: &str, body: &[u8]) {
        let (line, headers) = head.split_once('\n').unwrap_or((head, "Host: a"));
        let head = format!(
            "{line} HTTP/1.1\n{headers}\nContent-Length: {}\n\n",
            body.len()
        );
        let request = [head.replace('\n', "\r\n").as_bytes(), body].concat();
        self.0.get_mut().write_all(&request).unwrap();
    }

    /// The whole of the next answer.
    fn read(&mut self) -> String {
        let mut answer = String::new();
        while !answer.ends_with("\r\n\r\n") {
            assert!(
                self.0.read_line(&mut answer).unwrap() > 0,
                "it closed after {answer:?}"
            );
        }
        let length = answer
            .lines()
            .find_map(|line| line.strip_prefix("content-length: "));
        let length = length.map_or(0, |length| length.parse().unwrap());
        self.0
            .by_ref()
            .take(length)
            .read_to_string(&mut answer)
            .unwrap();
        answer
    }

    fn ask(&mut self, head: &str, body: &[u8]) -> String {
        self.send(head, body);
        self.read()
    }
}

#[track_caller]
fn assert_has(answer: &str, pieces: &[&str]) {
    for piece in pieces {
        assert!(answer.contains(piece), "no {piece:?} in:\n{answer}");
    }
}

#[test]
fn after_an_early_refusal_the_connection_goes_on_or_says_that_it_ends() {
    let server = Server::start();
    let mut client = server.connect();
    for refused in [
        "POST /guarded",
        "POST /nowhere",
        "POST /report",
        "GET /report",
    ] {
        assert!(
            !client
                .ask(refused, &[b'a'; 200])
                .contains("connection: close")
        );
    }
    assert_has(
        &client.ask("POST /guarded", &vec![b'a'; 20 << 20]),
        &[" 401 ", "connection: close"],
    );

    let mut waiting = server.connect();
    let head = "POST /guarded HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 5\r\n\r\n";
    waiting.0.get_mut().write_all(head.as_bytes()).unwrap();
    assert_has(&waiting.read(), &[" 401 ", "connection: close"]);
}

#[test]
fn a_client_that_has_finished_sending_gets_its_answers() {
    let server = Server::start();
    for _ in 0..20 {
        let mut client = server.connect();
        client.send("GET /report", b"");
        client.send("POST /notes\nContent-Type: text/plain", b"a");
        client.0.get_mut().shutdown(Shutdown::Write).unwrap();
        assert!(client.read().starts_with("HTTP/1.1 200"));
        assert!(client.read().starts_with("HTTP/1.1 204"));
    }
}

#[test]
fn text_outside_ascii_goes_in_each_headers_own_escaping() {
    assert_has(
        &Server::start().connect().ask("GET /report", b""),
        &[
            r#"attachment; filename="r_kning.pdf"; filename*=UTF-8''r%C3%A4kning.pdf"#,
            "location: /%C3%A5r",
            "x-town: Malmö",
        ],
    );
}

#[test]
fn every_line_of_accept_counts_and_a_cache_is_told_so() {
    let server = Server::start();
    for (lines, media_type) in [
        ("Accept: application/xml\nAccept: text/csv", "text/csv"),
        ("Accept: application/json ; q=0.5 ,, TEXT/CSV", "text/csv"),
        ("Host: a", "application/json"),
    ] {
        let answer = server.connect().ask(&format!("GET /report\n{lines}"), b"");
        assert_has(
            &answer,
            &[&format!("content-type: {media_type}"), "vary: Accept\r"],
        );
    }
}

#[test]
fn the_refusal_of_a_compressed_body_says_what_is_taken() {
    let server = Server::start();
    let post = |lines| {
        let head = format!("POST /notes\nContent-Type: text/plain\n{lines}");
        server.connect().ask(&head, b"a")
    };
    for lines in [
        "Content-Encoding: gzip",
        "Content-Encoding: identity\nContent-Encoding: br",
    ] {
        assert_has(&post(lines), &[" 415 ", "accept-encoding: identity"]);
    }
    assert_has(&post("Content-Encoding: Identity"), &[" 204 "]);
}

#[test]
fn a_part_is_read_by_its_own_headers_and_in_the_forms_charset() {
    const PHOTO: &[u8] = b"form-data; Name=photo; FileName=\"pier.png\"\r\n\r\npng";
    let server = Server::start();
    let post = |parts: &[&[u8]]| {
        let part = |own: &&[u8]| [b"--b\r\nContent-Disposition: ", *own, b"\r\n"].concat();
        let body = [
            Vec::from_iter(parts.iter().flat_map(part)),
            b"--b--\r\n".to_vec(),
        ]
        .concat();
        let head = "POST /photos\nContent-Type: multipart/form-data; boundary=b";
        server.connect().ask(head, &body)
    };
    let labelled =
        b"form-data; name=town\r\nContent-Type: text/plain ; charset=ISO-8859-1\r\n\r\nMalm\xF6";
    let unlabelled = b"form-data; name=town\r\n\r\nMalm\xF6";
    let charset = b"form-data; name=_charset_\r\n\r\nISO-8859-1";

    assert_has(&post(&[PHOTO, labelled]), &[" 204 "]);
    assert_has(&post(&[PHOTO, unlabelled, charset]), &[" 204 "]);
    assert_has(
        &post(&[PHOTO, unlabelled]),
        &[" 400 ", "Town is not valid UTF-8"],
    );
    let not_chosen = b"form-data; name=\"photo\"; fileName=\"\"\r\n\r\n";
    assert_has(&post(&[not_chosen]), &[" 400 ", "Photo is required"]);
}

#[test]
fn under_a_gateways_prefix_the_contracts_server_is_relative() {
    let server = Server::start();
    let document = |lines| {
        server
            .connect()
            .ask(&format!("GET /openapi.json\n{lines}"), b"")
    };
    assert_has(&document("Host: a"), &[r#""servers":[{"url":"/"}]"#]);
    assert_has(
        &document("X-Forwarded-Prefix: //evil"),
        &[r#""servers":[{"url":"."}]"#],
    );
}
