//! However a client spells a request, the handler gets all of it, or the request is refused.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use proptest::prelude::*;
use serde_json::{Value, json};
use sestina::Result;
use sestina::testing::TestResponse;
use sestina_conformance::api::spellings::{self, *};

const FORM: &str = "application/x-www-form-urlencoded";

struct Echo;

impl DefaultApi for Echo {
    async fn find_parcels(&self, params: FindParcelsParams) -> Result<String> {
        Ok(json!([params.depots, params.window, params.window_days]).to_string())
    }

    async fn add_parcel(&self, body: Parcel) -> Result<String> {
        Ok(json!(body).to_string())
    }

    async fn open_locker(&self, body: OpenLockerRequest) -> Result<String> {
        Ok(json!(body).to_string())
    }
}

/// What the handler got, or the status of the refusal.
fn outcome(response: TestResponse) -> Value {
    match response.status().as_u16() {
        200 => serde_json::from_str(&response.text()).unwrap(),
        refusal => refusal.into(),
    }
}

async fn get(query: &str) -> Value {
    outcome(
        crate::client(spellings::service().default(Echo))
            .get(format!("/parcels?{query}"))
            .await,
    )
}

async fn post(path: &str, content_type: &str, body: impl AsRef<[u8]>) -> Value {
    let client = crate::client(spellings::service().default(Echo));
    outcome(
        client
            .post(path)
            .body(content_type, body.as_ref().to_vec())
            .await,
    )
}

#[tokio::test]
async fn names_in_brackets_reach_the_parameter_that_they_belong_to() {
    for (query, expected) in [
        (
            "depots=a&depots%5B%5D=b&depots=c",
            json!([["a", "b", "c"], null, null]),
        ),
        (
            "depots%5B1%5D=b&depots%5B0%5D=a",
            json!([["a", "b"], null, null]),
        ),
        (
            "window%5Bfrom%5D=noon&window%5Bdays%5D=3",
            json!([null, {"from": "noon"}, 3]),
        ),
        ("window%5Bdays%5D=3", json!([null, null, 3])),
        (
            "depots%5B%5D=a&depots%5B%5D=b&depots%5B%5D=c&depots%5B%5D=d",
            json!(400),
        ),
        ("depots=a&depots%5B0%5D=b", json!(400)),
        ("depots%5Bnorth%5D=a", json!(400)),
    ] {
        assert_eq!(get(query).await, expected, "{query}");
    }
}

#[tokio::test]
async fn each_field_of_a_form_is_read_by_itself() {
    for (path, form, expected) in [
        (
            "/parcels",
            "weights=%5B1%2C2%5D&floor=12",
            json!({"weights": [1, 2], "floor": "12"}),
        ),
        (
            "/parcels",
            "sender%5Bcity%5D=Oslo",
            json!({"sender[city]": "Oslo"}),
        ),
        (
            "/lockers",
            "by=pin&key=0042&row=7",
            json!({"by": "pin", "key": "0042", "row": 7}),
        ),
        (
            "/lockers",
            "by=number&key=42&row=007",
            json!({"by": "number", "key": 42, "row": "007"}),
        ),
        ("/lockers", "by=number&key=x&row=7", json!(400)),
    ] {
        assert_eq!(post(path, FORM, form).await, expected, "{form}");
    }
}

#[tokio::test]
async fn a_content_type_is_read_with_its_parameters() {
    let utf8 = r#"{"sender":"Zoë"}"#.as_bytes();
    let latin1 = &b"{\"sender\":\"Zo\xEB\"}"[..];
    let whole = json!({"sender": "Zoë"});
    for (content_type, body, expected) in [
        ("application/json", utf8, &whole),
        ("Application/JSON ;\tEdition=\"1\" ; ", utf8, &whole),
        ("application/json; charset=utf8mb4", utf8, &whole),
        ("application/json; charset=ISO-8859-1", utf8, &whole),
        ("application/json; charset=ISO-8859-1", latin1, &whole),
        (
            "application/x-www-form-urlencoded; charset=ISO-8859-1",
            b"sender=Zo%EB",
            &whole,
        ),
        (
            "application/x-www-form-urlencoded; charset=Shift_JIS",
            b"sender=%93%8C+%26",
            &json!({"sender": "東 &"}),
        ),
        ("application/json; edition=2", utf8, &json!(415)),
    ] {
        assert_eq!(
            post("/parcels", content_type, body).await,
            *expected,
            "{content_type}"
        );
    }
}

#[test]
fn any_list_arrives_whole_in_each_spelling() {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    let names: [fn(usize) -> String; 3] = [
        |_| "depots".to_owned(),
        |_| "depots%5B%5D".to_owned(),
        |index| format!("depots%5B{index}%5D"),
    ];
    let lists = prop::collection::vec("[a-c0-9 &=,+%é\\[\\]]{0,6}", 1..=3);
    let arrives_whole = |depots: Vec<String>| {
        for name in names {
            let pair = |(index, depot): (usize, &String)| {
                format!(
                    "{}={}",
                    name(index),
                    utf8_percent_encode(depot, NON_ALPHANUMERIC)
                )
            };
            let query = depots
                .iter()
                .enumerate()
                .map(pair)
                .collect::<Vec<_>>()
                .join("&");
            prop_assert_eq!(
                &runtime.block_on(get(&query))[0],
                &json!(depots),
                "{}",
                query
            );
        }
        Ok(())
    };
    crate::seeded(48).run(&lists, arrives_whole).unwrap();
}
