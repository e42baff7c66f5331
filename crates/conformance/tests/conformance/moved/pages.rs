//! Each shape of page, byte for byte, and the generated client's way through it.

use futures_util::TryStreamExt;
use serde_json::json;
use sestina::client::{Connection, Method};
use sestina::testing::TestClient;
use sestina::{Page, PageRequest, Result, Settings};
use sestina_conformance::moved::api::lists::client::Client;
use sestina_conformance::moved::api::lists::{self, BareParams, DefaultApi};

use crate::client::{connect, serve};
use crate::mock::Mock;

struct Letters;

fn letters(page: &PageRequest) -> Result<Page<String>> {
    Ok(Page::cut_from(
        "abcde".chars().map(String::from).collect(),
        page,
    ))
}

impl DefaultApi for Letters {
    async fn spring(&self, page: PageRequest) -> Result<Page<String>> {
        letters(&page)
    }

    async fn nested(&self, page: PageRequest) -> Result<Page<String>> {
        letters(&page)
    }

    async fn springdoc(&self, page: PageRequest) -> Result<Page<String>> {
        letters(&page)
    }

    async fn rows(&self, page: PageRequest) -> Result<Page<String>> {
        letters(&page)
    }

    async fn articles(&self, page: PageRequest) -> Result<Page<String>> {
        letters(&page)
    }

    async fn bare(&self, _: BareParams, page: PageRequest) -> Result<Page<String>> {
        letters(&page)
    }

    async fn mapped(&self, page: PageRequest) -> Result<Page<String>> {
        letters(&page)
    }
}

fn service() -> lists::Service {
    lists::service().default(Letters)
}

fn client() -> TestClient {
    crate::client(service())
}

async fn assert_bodies(cases: &[(&str, &str)]) {
    for (url, expected) in cases {
        assert_eq!(client().get(url).await.text(), *expected, "{url}");
    }
}

#[tokio::test]
async fn springs_page_counts_from_0() {
    assert_bodies(&[
        ("/spring?size=2", r#"{"content":["a","b"],"number":0,"size":2,"totalElements":5,"totalPages":3,"first":true,"last":false}"#),
        ("/spring?size=2&page=2", r#"{"content":["e"],"number":2,"size":2,"totalElements":5,"totalPages":3,"first":false,"last":true}"#),
        ("/spring?page=9", r#"{"content":[],"number":9,"size":20,"totalElements":5,"totalPages":1,"first":false,"last":true}"#),
        ("/nested?page=1", r#"{"content":["c","d"],"page":{"size":2,"number":1,"totalElements":5,"totalPages":3}}"#),
    ]).await;
}

#[tokio::test]
async fn springdocs_pageable_and_sort_are_filled() {
    let expected = concat!(
        r#"{"content":["e"],"pageable":{"pageNumber":1,"pageSize":4,"#,
        r#""sort":{"empty":false,"sorted":true,"unsorted":false},"offset":4,"paged":true,"unpaged":false},"#,
        r#""totalElements":5,"numberOfElements":1,"#,
        r#""sort":[{"direction":"DESC","property":"letter","ascending":false}],"empty":false}"#,
    );
    assert_bodies(&[("/springdoc?page=1&size=4&sort=letter,desc", expected)]).await;

    let unsorted = client().get("/springdoc").await.json();
    assert_eq!(unsorted["sort"], json!([]));
    assert_eq!(unsorted["pageable"]["sort"]["empty"], true);
}

#[tokio::test]
async fn in_edition_2_a_page_that_is_given_wins_over_an_offset() {
    let second = r#"{"pageRows":["d","e"],"page":2,"size":3,"totalCount":5,"hasNext":false}"#;
    assert_bodies(&[
        ("/rows?page=2", second),
        ("/rows?page=2&offset=0", second),
        (
            "/rows?offset=1",
            r#"{"pageRows":["b","c","d"],"page":1,"size":3,"totalCount":5,"hasNext":true}"#,
        ),
    ])
    .await;
}

#[tokio::test]
async fn limit_and_offset_and_names_from_a_map() {
    assert_bodies(&[
        (
            "/articles?limit=2&offset=1",
            r#"{"articles":["b","c"],"articlesCount":5}"#,
        ),
        (
            "/articles?limit=1",
            r#"{"articles":["a"],"articlesCount":5}"#,
        ),
        (
            "/mapped?rows=2&start=3",
            r#"{"ok":true,"result":{"response":{"numFound":5,"start":3,"docs":["d","e"]}}}"#,
        ),
    ])
    .await;
    assert_eq!(
        client().get("/mapped?rows=2").await.header("x-pages"),
        Some("3")
    );

    let refused = client().get("/mapped?rows=0&start=-1").await.json();
    assert_eq!(
        refused["details"],
        json!({"rows": "Rows must be at least 1", "start": "Start must be at least 0"})
    );
}

#[tokio::test]
async fn a_size_past_the_cap_is_cut_only_where_the_answer_shows_it() {
    assert_eq!(
        client().get("/spring?size=99999999999").await.json()["size"],
        2000
    );
    assert_eq!(
        client().get("/nested?size=3").await.json()["page"]["size"],
        2
    );

    let refused = client().get("/articles?limit=2001").await.json();
    assert_eq!(
        refused["details"],
        json!({"limit": "Limit must be at most 2000"})
    );
}

#[tokio::test]
async fn a_bare_array_has_its_count_and_its_links_in_headers() {
    let answer = client()
        .get("/bare?page=2&q=a,b%20c&per_page=2")
        .header("host", "shop.example")
        .await;
    assert_eq!(answer.text(), r#"["c","d"]"#);
    assert_eq!(answer.header("x-total-count"), Some("5"));
    let link = |page, relation| {
        format!("<http://shop.example/bare?q=a%2Cb%20c&page={page}&per_page=2>; rel=\"{relation}\"")
    };
    let links = [
        link(3, "next"),
        link(1, "prev"),
        link(3, "last"),
        link(1, "first"),
    ];
    assert_eq!(answer.header("link").unwrap(), links.join(","));

    let odd_host = client()
        .get("/bare?page=3")
        .header("host", "a>; rel=next")
        .await;
    assert!(
        odd_host
            .header("link")
            .unwrap()
            .starts_with("</bare?page=2&per_page=2>; rel=\"prev\",")
    );
}

#[tokio::test]
async fn only_a_trusted_proxy_says_where_the_links_lead() {
    for (proxies, start) in [
        ("127.0.0.1", "<https://shop.example/api/bare?"),
        ("10.0.0.1", "<http://127.0.0.1:"),
    ] {
        let settings = Settings::from_values(&[("TRUSTED_PROXIES", proxies)]);
        let app = crate::app(service()).configure(&settings).unwrap();
        let connection = Connection::direct(&serve(app.into_endpoint().unwrap()).await).unwrap();
        let answer = connection
            .request(Method::GET, &["bare"])
            .query("page", "1")
            .header("x-forwarded-host", "shop.example")
            .header("x-forwarded-proto", "https")
            .header("x-forwarded-prefix", "/api")
            .send()
            .await
            .unwrap();
        let links = answer.header("link").unwrap();
        assert!(links.starts_with(start), "{links}");
    }
}

#[tokio::test]
async fn the_client_walks_each_shape_also_when_the_server_cuts_the_size() {
    let client = Client::new(connect(service()).await);
    for size in 1..=6 {
        let first = || PageRequest::new(size);
        let walks = [
            client.spring_stream(first()),
            client.nested_stream(first()),
            client.springdoc_stream(first()),
            client.rows_stream(first()),
            client.articles_stream(first()),
            client.bare_stream(BareParams::default(), first()),
            client.mapped_stream(first()),
        ];
        for (shape, walk) in walks.into_iter().enumerate() {
            assert_eq!(
                walk.try_collect::<String>().await.unwrap(),
                "abcde",
                "shape {shape}, size {size}"
            );
        }
    }

    let second = client.spring(PageRequest::new(2).skip(2)).await.unwrap();
    assert_eq!(second.items(), ["c", "d"]);
    assert_eq!(second.number(), 1);
    let last = client
        .bare(BareParams::default(), PageRequest::new(2).page(3))
        .await
        .unwrap();
    assert_eq!(last.total_count(), Some(5));
    assert!(!last.has_next());
}

#[tokio::test]
async fn a_walk_ends_with_an_error_when_a_server_promises_more_and_gives_nothing() {
    let server = Mock::start(json!({"content": [], "last": false})).await;
    let client = Client::new(Connection::direct(&server.origin).unwrap());
    let walk = client
        .spring_stream(PageRequest::new(2))
        .try_collect::<String>()
        .await;
    assert_eq!(walk.unwrap_err().status(), 502);
    assert_eq!(server.asked().len(), 1);
}
