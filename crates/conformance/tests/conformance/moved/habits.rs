//! `x-lenient`, `x-write-nulls`, and times in a pattern.

use serde_json::{Value, json};
use sestina::Result;
use sestina::client::Connection;
use sestina::testing::TestClient;
use sestina::types::{NaiveDate, NaiveTime};
use sestina_conformance::moved::api::habits::client::Client;
use sestina_conformance::moved::api::habits::{
    self, ChangeRequest, DefaultApi, Opening, Order, SearchParams, SearchResponse,
};

use crate::client::connect;
use crate::mock::Mock;

struct Echo;

impl DefaultApi for Echo {
    async fn search(&self, params: SearchParams) -> Result<SearchResponse> {
        let SearchParams {
            q,
            flag,
            count,
            ids,
            tags,
            kind,
            day,
        } = params;
        let mut got = json!({"q": q, "flag": flag, "count": count, "ids": ids, "tags": tags, "kind": kind, "day": day});
        got.as_object_mut()
            .unwrap()
            .retain(|_, value| !value.is_null());
        Ok(SearchResponse {
            x_next_day: day.and_then(|day| day.succ_opt()),
            body: got.to_string(),
        })
    }

    async fn echo(&self, order: Order) -> Result<Order> {
        Ok(order)
    }

    async fn echo_strictly(&self, order: Order) -> Result<Order> {
        Ok(order)
    }

    async fn change(&self, _: ChangeRequest) -> Result<()> {
        Ok(())
    }
}

fn client() -> TestClient {
    crate::client(habits::service().default(Echo))
}

/// What the handler got, or what is wrong.
fn outcome(mut answer: Value) -> Value {
    answer.get_mut("details").map(Value::take).unwrap_or(answer)
}

#[tokio::test]
async fn parameters_are_read_as_spring_reads_them() {
    for (query, expected) in [
        ("flag=1", json!({"count": 5, "flag": true})),
        ("flag=True", json!({"count": 5, "flag": true})),
        ("flag=off", json!({"count": 5, "flag": false})),
        (
            "q=&flag=&count=&ids=&kind=&day=",
            json!({"count": 5, "q": ""}),
        ),
        (
            "ids=1,2&tags=a,%20b",
            json!({"count": 5, "ids": [1, 2], "tags": ["a", "b"]}),
        ),
        ("ids=1%2C2", json!({"count": 5, "ids": [1, 2]})),
        (
            "q=a,b&tags=a,b&tags=c",
            json!({"count": 5, "q": "a,b", "tags": ["a,b", "c"]}),
        ),
        ("count=%2B07", json!({"count": 7})),
        ("flag=2", json!({"flag": "Flag must be a boolean"})),
        ("count=10", json!({"count": "Count must be at most 9"})),
        ("count=1.5", json!({"count": "Count must be an integer"})),
        ("ids=1,x", json!({"ids[1]": "Ids[1] must be an integer"})),
    ] {
        assert_eq!(
            outcome(client().get(format!("/search?{query}")).await.json()),
            expected,
            "{query}"
        );
    }
}

#[tokio::test]
async fn a_body_is_read_as_jackson_reads_it_and_still_validated() {
    for (sent, expected) in [
        (
            json!({"count": 1, "note": null, "gift": null, "payment": null}),
            json!({"count": 1}),
        ),
        (
            json!({"count": "2", "price": "2.5", "gift": "True"}),
            json!({"count": 2, "price": 2.5, "gift": true}),
        ),
        (
            json!({"count": 1, "note": 12, "gift": 0}),
            json!({"count": 1, "note": "12", "gift": false}),
        ),
        (
            json!({"count": 1, "note": "", "price": "", "kind": "", "placed": ""}),
            json!({"count": 1, "note": ""}),
        ),
        (
            json!({"count": 1, "taxId": null, "note": null}),
            json!({"count": 1, "taxId": null}),
        ),
        (
            json!({"count": 1, "payment": {"last4": "42", "holder": null}}),
            json!({"count": 1, "payment": {"last4": 42}}),
        ),
        (
            json!({"count": 1, "payment": {"exact": "false"}}),
            json!({"count": 1, "payment": {"exact": false}}),
        ),
        (
            json!({"count": null}),
            json!({"count": "Count is required"}),
        ),
        (
            json!({"count": "0"}),
            json!({"count": "Count must be at least 1"}),
        ),
        (
            json!({"count": 1.5}),
            json!({"count": "Count must be an integer"}),
        ),
        (
            json!({"count": "1.5"}),
            json!({"count": "Count must be an integer"}),
        ),
        (
            json!({"count": 1, "price": "NaN"}),
            json!({"price": "Price must be a number"}),
        ),
        (
            json!({"count": 1, "note": 1.10}),
            json!({"note": "Note must be a string"}),
        ),
        (
            json!({"count": 1, "gift": 2}),
            json!({"gift": "Gift must be a boolean"}),
        ),
    ] {
        assert_eq!(
            outcome(client().post("/orders").json(&sent).await.json()),
            expected,
            "{sent}"
        );
    }
}

#[tokio::test]
async fn an_operation_can_stay_strict_and_a_merge_patch_loses_no_null() {
    let strict = client().put("/orders").json(&json!({"count": "1"})).await;
    strict.assert_error(400, "VALIDATION_ERROR");

    let patch = |body: &'static str| {
        client()
            .patch("/orders")
            .body("application/merge-patch+json", body)
    };
    patch(r#"{"insured": "true"}"#).await.assert_status(204);
    patch(r#"{"note": null}"#)
        .await
        .assert_error(400, "VALIDATION_ERROR");
}

#[tokio::test]
async fn absent_fields_are_written_as_null_but_never_a_secret() {
    let order = json!({"count": 1, "pin": "1234", "payment": {"last4": 42}});
    let expected = json!({
        "count": 1, "price": null, "gift": null, "note": null, "kind": null, "taxId": null, "placed": null, "days": null,
        "payment": {"last4": 42, "holder": null},
    });
    assert_eq!(client().put("/orders").json(&order).await.json(), expected);

    let read = Client::new(connect(habits::service().default(Echo)).await);
    assert_eq!(read.echo_strictly(Order::new(1)).await.unwrap().note, None);
}

#[tokio::test]
async fn a_field_that_a_condition_requires_is_neither_null_nor_blank() {
    for tax_id in [Value::Null, json!(""), json!(" \t")] {
        let business = json!({"count": 1, "kind": "BUSINESS", "taxId": tax_id});
        let refused = client().put("/orders").json(&business).await.json();
        assert_eq!(
            refused["details"],
            json!({"taxId": "Tax id is required when kind is BUSINESS"})
        );

        let person = json!({"count": 1, "kind": "PERSON", "taxId": tax_id});
        client()
            .put("/orders")
            .json(&person)
            .await
            .assert_status(200);
    }
}

#[tokio::test]
async fn a_time_in_a_pattern_has_chronos_type() {
    let day = NaiveDate::from_ymd_opt(2024, 2, 29).unwrap();
    let sent = json!({"count": 1, "placed": "2024-02-29 08:05:00", "days": ["29/02/2024"]});
    let answer = client().post("/orders").json(&sent).await;
    assert_eq!(answer.json(), sent);
    let order: Order = answer.model();
    assert_eq!(order.placed, day.and_hms_opt(8, 5, 0));
    assert_eq!(order.days, Some(vec![day]));

    let in_iso = json!({"count": 1, "placed": "2024-02-29T08:05:00"});
    client()
        .post("/orders")
        .json(&in_iso)
        .await
        .assert_status(400);

    let opening = Opening {
        month: Some("02/2024".to_owned()),
        ..Opening::default()
    };
    assert_eq!(opening.at, NaiveTime::from_hms_opt(9, 30, 0).unwrap());
    assert_eq!(json!(opening), json!({"at": "9:30 AM", "month": "02/2024"}));
}

#[tokio::test]
async fn so_has_a_parameter_or_a_header() {
    let answer = client().get("/search?day=29/02/2024").await;
    assert_eq!(answer.json()["day"], "2024-02-29");
    assert_eq!(answer.header("x-next-day"), Some("01/03/2024"));

    let client = Client::new(connect(habits::service().default(Echo)).await);
    let params = SearchParams {
        day: NaiveDate::from_ymd_opt(2024, 2, 29),
        ..SearchParams::default()
    };
    assert_eq!(
        client.search(params).await.unwrap().x_next_day,
        NaiveDate::from_ymd_opt(2024, 3, 1)
    );
}

#[tokio::test]
async fn the_clients_merge_patch_has_only_what_was_set() {
    let server = Mock::start(json!({})).await;
    let client = Client::new(Connection::direct(&server.origin).unwrap());
    let patch = ChangeRequest {
        note: Some("n".to_owned()),
        ..ChangeRequest::default()
    };
    client.change(patch).await.unwrap();
    assert_eq!(server.asked()[0].body, r#"{"note":"n"}"#);
}
