use proptest::prelude::*;
use proptest::strategy::ValueTree;
use serde_json::json;
use sestina::Result;
use sestina::testing::TestClient;
use sestina_conformance::api::parameters::{self, *};

pub struct Handlers;

macro_rules! path_handlers {
    ($($style:ident),*) => {$(
        async fn $style(&self, one: String, list: Words, each: Words, point: Point, spread: Point) -> Result<String> {
            Ok(json!([one, list, each, point, spread]).to_string())
        }
    )*};
}

impl DefaultApi for Handlers {
    path_handlers!(simple, label, matrix);

    async fn query(&self, params: QueryParams) -> Result<String> {
        let QueryParams {
            text,
            limit,
            on,
            ids,
            each,
            commas,
            spaces,
            pipes,
            point,
            spread,
            filter,
            json,
        } = params;
        let head = sestina::RequestHead::current().unwrap();
        assert_eq!(
            (
                &head.query_parameter("text")?,
                &head.query_parameter("limit")?
            ),
            (&text, &limit)
        );
        let all = json!({
            "text": text, "limit": limit, "on": on, "ids": ids, "each": each, "commas": commas, "spaces": spaces,
            "pipes": pipes, "point": point, "spread": spread, "filter": filter, "json": json,
        });
        Ok(all.to_string())
    }

    async fn headers(&self, params: HeadersParams) -> Result<String> {
        Ok(json!([
            params.x_count,
            params.x_words,
            params.x_point,
            params.theme,
            params.seen
        ])
        .to_string())
    }
}

fn client() -> TestClient {
    crate::client(parameters::service().default(Handlers))
}

#[tokio::test]
async fn each_path_style_gives_the_same_values() {
    for url in [
        "/simple/a%2Fb+c/p%2Cq,r/%C3%A9,s/x,1,tag,t/x=2",
        "/label/.a%2Fb+c/.p%2Cq,r/.%C3%A9.s/.x,1,tag,t/.x=2",
        "/matrix/;one=a%2Fb+c/;list=p%2Cq,r/;each=%C3%A9;each=s/;point=x,1,tag,t/;x=2",
    ] {
        assert_eq!(
            client().get(url).await.json(),
            json!(["a/b+c", ["p,q", "r"], ["é", "s"], {"x": 1, "tag": "t"}, {"x": 2}]),
            "{url}"
        );
    }
    let refused = client().get("/label/a/.b/.c/.x/.x=y").await;
    let expected = json!({
        "one": "One is not valid in the label style",
        "point": "Point is not valid as a list of names and values",
        "spread.x": "X must be an integer",
    });
    assert_eq!(refused.json()["details"], expected);
}

#[tokio::test]
async fn each_query_style_is_read() {
    for (query, name, expected) in [
        ("text=a+b%2B%25%26", "text", json!("a b+%&")),
        ("text=12", "text", json!("12")),
        ("text=", "text", json!("")),
        ("", "limit", json!(20)),
        ("limit=", "limit", json!(20)),
        ("limit=007", "limit", json!(7)),
        ("on=false", "on", json!(false)),
        ("ids=1,2", "ids", json!([1, 2])),
        ("ids=1%2C2", "ids", json!([1, 2])),
        ("ids=", "ids", json!([])),
        ("each=a,b&each=c", "each", json!(["a,b", "c"])),
        ("each=a", "each", json!(["a"])),
        ("commas=a%2Cb,c", "commas", json!(["a,b", "c"])),
        ("spaces=a%20b+c", "spaces", json!(["a", "b", "c"])),
        ("pipes=a%7Cb|c", "pipes", json!(["a", "b", "c"])),
        ("point=x,1,tag,5", "point", json!({"x": 1, "tag": "5"})),
        (
            "x=1&tag=t&text=other",
            "spread",
            json!({"x": 1, "tag": "t"}),
        ),
        (
            "filter[near][x]=1&filter%5Btags%5D[]=a",
            "filter",
            json!({"near": {"x": 1}, "tags": ["a"]}),
        ),
        (
            "filter[tags][10]=b&filter[tags][9]=a",
            "filter",
            json!({"tags": ["a", "b"]}),
        ),
        ("json=%7B%22x%22:1%7D", "json", json!({"x": 1})),
    ] {
        assert_eq!(
            client()
                .get(format!("/query?{query}"))
                .await
                .assert_status(200)
                .json()[name],
            expected,
            "{query}"
        );
    }
}

#[tokio::test]
async fn every_bad_parameter_is_named_at_once() {
    let refused = client()
        .get("/query?text=%FF&limit=101&on=yes&ids=1,b&commas=a&commas=b&tag=t&json=%7B&filter[near][x]=1.5")
        .await;
    let expected = json!({
        "text": "Text is not valid UTF-8",
        "limit": "Limit must be at most 100",
        "on": "On must be a boolean",
        "ids[1]": "Ids[1] must be an integer",
        "commas": "Commas must be given only once",
        "spread.x": "X is required",
        "json": "Json is not valid JSON",
        "filter.near.x": "X must be an integer",
    });
    assert_eq!(refused.assert_status(400).json()["details"], expected);
}

#[tokio::test]
async fn headers_and_cookies_are_typed() {
    let request = client()
        .get("/headers")
        .header("x-count", "3")
        .header("X-Words", "a, b%20")
        .header("X-Words", "c");
    let answer = request
        .header("x-point", "x=1,tag=t")
        .header("cookie", "a=1; theme=\"dark%21\"; theme=old; seen=p,q")
        .await;
    assert_eq!(
        answer.json(),
        json!([3, ["a", "b%20", "c"], {"x": 1, "tag": "t"}, "dark!", ["p", "q"]])
    );
    assert_eq!(
        client().get("/headers").await.json()["details"],
        json!({"X-Count": "X-Count is required"})
    );
}

#[tokio::test]
async fn no_text_makes_a_decoder_fail() {
    let pieces = "x tag one list each point filter json ids near tags [ ] [] ][ = & , . ; | + % %2C %FF %C3%A9 %00 %7B %22 1 -1 1e999 null";
    let piece = prop::sample::select(pieces.split(' ').collect::<Vec<_>>());
    let texts = prop::collection::vec(
        prop::collection::vec(piece, 1..8).prop_map(|pieces| pieces.concat()),
        5,
    );
    let client = client();
    let mut runner = crate::seeded(1);
    for _ in 0..1500 {
        let texts = texts.new_tree(&mut runner).unwrap().current();
        let headers = client
            .get("/headers")
            .header("x-count", "1")
            .header("x-point", &texts[0]);
        for request in [
            client.get(format!("/simple/{}", texts.join("/"))),
            client.get(format!("/label/.{}", texts.join("/."))),
            client.get(format!("/matrix/;{}", texts.join("/;"))),
            client.get(format!(
                "/query?filter[{}]={}&point={}",
                texts[0],
                texts[1],
                texts[2..].join("&")
            )),
            headers.header("cookie", &format!("seen={}", texts.join("; "))),
        ] {
            let response = request.await;
            assert!(
                matches!(response.status().as_u16(), 200 | 400),
                "{texts:?}: {response:?}"
            );
        }
    }
}
