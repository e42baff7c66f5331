//! The server tells a client that has only finished sending from one that has left.

use std::sync::Arc;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use sestina::types::{Binary, Event, EventStream};
use sestina::{Result, Settings};
use sestina_conformance::api::waits::{self, DefaultApi};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

#[derive(Clone)]
struct Waits {
    go_on: Arc<Semaphore>,
    /// A handler or a stream has its one permit for as long as it lives.
    alive: Arc<Semaphore>,
}

impl DefaultApi for Waits {
    async fn download(&self) -> Result<Binary> {
        let _alive = self.alive.acquire().await.unwrap();
        self.go_on.acquire().await.unwrap().forget();
        Ok(Binary::new("%PDF").with_file_name("räk\"ning\n.pdf"))
    }

    async fn listen(&self) -> Result<EventStream<i64>> {
        let alive = Arc::clone(&self.alive).acquire_owned().await.unwrap();
        let events = stream::iter([Ok(Event::new(1))]).chain(stream::pending());
        Ok(EventStream::new(events.inspect(move |_| _ = &alive)))
    }
}

/// Returns once the request is being worked on.
async fn request(path: &str) -> (Waits, TcpStream) {
    let waits = Waits {
        go_on: Arc::new(Semaphore::new(0)),
        alive: Arc::new(Semaphore::new(1)),
    };
    let address = TcpListener::bind("127.0.0.1:0")
        .await
        .unwrap()
        .local_addr()
        .unwrap();
    let settings = Settings::from_values(&[("PORT", &address.port().to_string())]);
    let app = crate::app(waits::service().default(waits.clone()));
    tokio::spawn(async move { app.serve(&settings).await.unwrap() });
    tokio::task::yield_now().await;

    let mut socket = TcpStream::connect(address).await.unwrap();
    let request = format!("GET {path} HTTP/1.1\r\nHost: a\r\n\r\n");
    socket.write_all(request.as_bytes()).await.unwrap();
    while waits.alive.available_permits() > 0 {
        sleep(Duration::from_millis(5)).await;
    }
    (waits, socket)
}

#[tokio::test]
async fn a_slow_answer_reaches_a_client_that_has_finished_sending_whole() {
    let (waits, mut socket) = request("/download").await;
    socket.shutdown().await.unwrap();
    // The server has now tried whether the client is still there.
    let mut answer = String::from(socket.read_u8().await.unwrap() as char);
    sleep(Duration::from_millis(600)).await;
    waits.go_on.add_permits(1);

    socket.read_to_string(&mut answer).await.unwrap();
    assert!(
        answer.starts_with("HTTP/1.1 200 OK\r\n") && answer.ends_with("%PDF"),
        "{answer}"
    );
    let name = r#"filename="r_k\"ning_.pdf"; filename*=UTF-8''r%C3%A4k%22ning_.pdf"#;
    assert!(answer.contains(name), "{answer}");
}

#[tokio::test]
async fn a_read_and_an_idle_stream_end_when_their_client_has_left() {
    for path in ["/download", "/events"] {
        let (waits, mut socket) = request(path).await;
        let mut answer = Vec::new();
        // With unread bytes, closing would reset the connection, which is the easy case.
        while path == "/events" && !answer.ends_with(b"1\n\n\r\n") {
            answer.push(socket.read_u8().await.unwrap());
        }
        drop(socket);
        // Sooner than the time limit or a stream's own sign of life would end them.
        let ended = timeout(Duration::from_secs(14), waits.alive.acquire()).await;
        assert!(ended.is_ok(), "{path}");
    }
}
