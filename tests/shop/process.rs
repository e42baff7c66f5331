//! The real binary on a loopback port.
#![cfg(unix)]

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use sestina::testing::{Value, json};

struct Process {
    child: Child,
    address: String,
    banner: String,
}

pub fn shop(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_shop"));
    command.current_dir(folder).env_clear().env("PORT", "0");
    command
}

impl Process {
    fn start(folder: &Path) -> Self {
        Self::start_with(folder, &["--log-format", "json"])
    }

    fn start_with(folder: &Path, flags: &[&str]) -> Self {
        let log = File::options()
            .create(true)
            .append(true)
            .open(folder.join("log"))
            .unwrap();
        let child = shop(folder)
            .args(flags)
            .stdout(Stdio::piped())
            .stderr(log)
            .spawn()
            .unwrap();
        let mut process = Self {
            child,
            address: String::new(),
            banner: String::new(),
        };
        let mut stdout = BufReader::new(process.child.stdout.take().unwrap());
        while !process.banner.contains("Next:") {
            assert_ne!(
                stdout.read_line(&mut process.banner).unwrap(),
                0,
                "the shop did not start"
            );
        }
        process.address = process
            .printed_after("Docs: http://")
            .unwrap()
            .replace("/docs", "");
        process
    }

    fn printed_after(&self, label: &str) -> Option<String> {
        self.banner
            .split_once(label)?
            .1
            .lines()
            .next()
            .map(str::to_owned)
    }

    /// Sends all but the body, and waits until the server asks for it.
    fn begin_post(&self, path: &str, token: &str, body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let headers = format!(
            "Authorization: Bearer {token}\r\nContent-Type: application/json\r\nContent-Length: {}",
            body.len()
        );
        write!(
            stream,
            "POST {path} HTTP/1.1\r\nHost: shop\r\nConnection: close\r\nExpect: 100-continue\r\n{headers}\r\n\r\n"
        )
        .unwrap();
        let mut interim = [0; "HTTP/1.1 100 Continue\r\n\r\n".len()];
        stream.read_exact(&mut interim).unwrap();
        assert!(
            interim.starts_with(b"HTTP/1.1 100"),
            "{}",
            String::from_utf8_lossy(&interim)
        );
        stream
    }

    fn post(&self, path: &str, token: &str, body: &str) -> Value {
        finish(self.begin_post(path, token, body), body)
    }

    fn get(&self, path: &str, id: &str) {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        write!(
            stream,
            "GET {path} HTTP/1.1\r\nHost: shop\r\nConnection: close\r\nX-Request-Id: {id}\r\n\r\n"
        )
        .unwrap();
        finish(stream, "");
    }

    fn terminate(&self) {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -TERM {}", self.child.id())])
                .status()
                .unwrap()
                .success()
        );
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}

fn finish(mut stream: TcpStream, body: &str) -> Value {
    stream.write_all(body.as_bytes()).unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    serde_json::from_str(response.split_once("\r\n\r\n").unwrap().1).unwrap()
}

#[test]
fn a_request_under_way_at_shutdown_is_finished_and_everything_survives_a_restart() {
    const BRANDS: &str = "/catalog/api/v1/brands";
    let folder = tempfile::tempdir().unwrap();
    let mut first = Process::start(folder.path());
    let password = first.printed_after("only this once: ").unwrap();
    let login = json!({"username": "admin", "password": password}).to_string();
    let token = first.post("/auth/api/v1/login", "", &login)["accessToken"]
        .as_str()
        .unwrap()
        .to_owned();

    let brand = r#"{"name": "Acme"}"#;
    let under_way = first.begin_post(BRANDS, &token, brand);
    first.terminate();
    let is_listening = |_: &u32| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        TcpStream::connect(&first.address).is_ok()
    };
    assert!((0..2000).take_while(is_listening).count() < 2000);
    assert_eq!(finish(under_way, brand)["name"], "Acme");
    assert!(first.child.wait().unwrap().success());

    let second = Process::start(folder.path());
    assert!(!second.banner.contains("password"));
    assert_eq!(second.post(BRANDS, &token, brand)["error"], "BRAND_EXISTS");
    assert!(second.post("/auth/api/v1/login", "", &login)["accessToken"].is_string());

    let reset = shop(folder.path())
        .arg("reset-admin-password")
        .output()
        .unwrap();
    let reset = String::from_utf8(reset.stdout)
        .unwrap()
        .trim()
        .rsplit(' ')
        .next()
        .unwrap()
        .to_owned();
    assert_eq!(
        second.post("/auth/api/v1/login", "", &login)["error"],
        "INVALID_CREDENTIALS"
    );
    let login = json!({"username": "admin", "password": reset}).to_string();
    assert!(second.post("/auth/api/v1/login", "", &login)["accessToken"].is_string());

    assert_eq!(
        fs::metadata(folder.path().join("data/shop.db"))
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o600
    );
    let log = fs::read_to_string(folder.path().join("log")).unwrap();
    assert!(
        log.contains(r#""operation":"createBrand""#)
            && !log.contains(&password)
            && !log.contains(&token),
        "{log}"
    );
    assert!(
        log.lines()
            .all(|line| serde_json::from_str::<Value>(line).is_ok()),
        "{log}"
    );
}

#[test]
fn each_request_is_logged_in_order_while_the_shop_idles_and_when_it_stops() {
    let folder = tempfile::tempdir().unwrap();
    let mut process = Process::start(folder.path());
    let logged_ids = || {
        let log = fs::read_to_string(folder.path().join("log")).unwrap();
        let lines = log.lines().flat_map(serde_json::from_str::<Value>);
        let ids = lines.filter_map(|line| line["request"]["id"].as_str().map(str::to_owned));
        ids.collect::<Vec<_>>()
    };
    let ids: Vec<_> = (0..100).map(|number| format!("r-{number}")).collect();

    process.get("/catalog/api/v1/brands", &ids[0]);
    let is_missing = |_: &u32| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        logged_ids().is_empty()
    };
    assert!((0..2000).take_while(is_missing).count() < 2000);

    for (number, id) in ids.iter().enumerate().skip(1) {
        let is_refused = number % 40 == 0;
        let path = if is_refused {
            "/nowhere"
        } else {
            "/catalog/api/v1/brands"
        };
        process.get(path, id);
    }
    process.terminate();
    assert!(process.child.wait().unwrap().success());
    assert_eq!(logged_ids(), ids);
}

#[test]
fn the_line_of_a_served_request_has_the_form_of_any_other() {
    let folder = tempfile::tempdir().unwrap();
    let mut process = Process::start_with(folder.path(), &["--rust-log", "sestina=debug"]);
    process.get("/health", "probe");
    process.get("/catalog/api/v1/brands", "served");
    process.terminate();
    process.child.wait().unwrap();

    let log = fs::read_to_string(folder.path().join("log")).unwrap();
    let masked = |text: &str| text.replace(|own: char| own.is_ascii_hexdigit(), "0");
    let form = |id: &str| {
        let line = log.lines().find(|line| line.contains(id)).expect(&log);
        let (before, after) = line.split_once(" millis=").unwrap();
        let (millis, after) = after.split_once(' ').unwrap();
        assert!(millis.parse::<f64>().is_ok(), "{line}");
        masked(&format!("{before} {after}"))
    };
    let expected = form("request=probe")
        .replace(&masked("DEBUG"), &masked(" INFO"))
        .replace(&masked("/health"), &masked("/catalog/api/v1/brands"))
        .replace(
            &masked("request=probe"),
            &masked(r#"operation="listBrands" request=served"#),
        );
    assert_eq!(form("request=served"), expected);
}

#[test]
fn wrong_settings_stop_start_up_and_say_why() {
    let folder = tempfile::tempdir().unwrap();
    for (settings, expected) in [
        (
            &[("PORT", "http"), ("DATABASE_URL", "oracle://u:secret@127.0.0.1/shop"), ("NATS_URL", "secret@host")][..],
            "PORT must be a number from 0 to 65535, not \"http\"
DATABASE_URL must be sqlite://FILE or postgres://…
NATS_URL must be nats:// or tls:// URLs with commas between",
        ),
        (
            &[("SERVICES", "auth,catalog")],
            "there is no address for the service `iam`: set SERVICE_URLS, GATEWAY_URL or SERVICE_DNS
SERVICE_SECRET is not set. It signs the calls between services that run apart",
        ),
        (
            &[("DATABASE_URL", "")],
            "DATABASE_URL is set, but empty: give it a value, or unset it",
        ),
        (
            &[("SESTINA_TLS_KEY_FILE", "key.pem")],
            "set both of SESTINA_TLS_CERT_FILE and SESTINA_TLS_KEY_FILE, or neither",
        ),
        (
            &[("ADMIN_PASSWORD", "short")],
            "can't make the user `admin` with ADMIN_PASSWORD: A password must have 8 to 128 characters",
        ),
    ] {
        let output = shop(folder.path()).env("RUST_LOG", "warn").envs(settings.iter().copied()).output().unwrap();
        assert_eq!(
            (output.status.code(), String::from_utf8(output.stderr).unwrap()),
            (Some(1), format!("Error: {expected}\n"))
        );
    }
}
