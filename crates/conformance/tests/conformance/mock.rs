//! A server on loopback that answers as a test says, and remembers what it was asked.

use std::sync::{Arc, Mutex};

use serde_json::Value;
use sestina::poem::endpoint::make;
use sestina::poem::http::HeaderMap;
use sestina::poem::{Request, Response};

#[derive(Clone, Debug)]
pub struct Asked {
    /// The method, the path and the query.
    pub line: String,
    pub headers: HeaderMap,
    pub body: String,
}

#[derive(Clone)]
pub struct Mock {
    pub origin: String,
    asked: Arc<Mutex<Vec<Asked>>>,
    answer: Arc<Mutex<(u16, Value)>>,
}

impl Mock {
    pub async fn start(answer: Value) -> Self {
        let mut mock = Self {
            origin: String::new(),
            asked: Arc::default(),
            answer: Arc::new(Mutex::new((200, answer))),
        };
        let served = mock.clone();
        let endpoint = make(move |request| served.clone().respond(request));
        mock.origin = crate::client::serve(endpoint).await;
        mock
    }

    pub fn answer(&self, status: u16, body: Value) {
        *self.answer.lock().unwrap() = (status, body);
    }

    pub fn asked(&self) -> Vec<Asked> {
        self.asked.lock().unwrap().clone()
    }

    pub fn port(&self) -> u16 {
        self.origin.rsplit(':').next().unwrap().parse().unwrap()
    }

    async fn respond(self, mut request: Request) -> Response {
        let asked = Asked {
            body: request.take_body().into_string().await.unwrap(),
            line: format!("{} {}", request.method(), request.uri()),
            headers: request.headers().clone(),
        };
        self.asked.lock().unwrap().push(asked);
        let (status, body) = self.answer.lock().unwrap().clone();
        let response = Response::builder().status(status.try_into().unwrap());
        response
            .content_type("application/json")
            .body(body.to_string())
    }
}

impl Asked {
    pub fn header(&self, name: &str) -> &str {
        let value = self.headers.get(name);
        value.map_or("", |value| value.to_str().unwrap())
    }
}
