//! `x-keep-unknown`, nulls in an answer, and `date-time-local`.

use serde_json::{Value, json};
use sestina::Result;
use sestina::client::Connection;
use sestina::types::NaiveDate;
use sestina_conformance::moved::api::parcels::client::Client;
use sestina_conformance::moved::api::parcels::{self, DefaultApi, Parcel, State, Step, Zone};

use crate::mock::Mock;

struct Echo;

impl DefaultApi for Echo {
    async fn track(&self, parcel: Parcel) -> Result<Parcel> {
        Ok(parcel)
    }
}

async fn answered(body: &Value) -> Result<Parcel> {
    let server = Mock::start(body.clone()).await;
    Client::new(Connection::direct(&server.origin).unwrap())
        .track(Parcel::default())
        .await
}

#[tokio::test]
async fn an_answer_keeps_a_value_that_the_contract_does_not_list() {
    let drone = json!({"type": "Drone", "height": 30});
    let body =
        json!({"state": "lost", "zone": 3, "weight": 2, "steps": [{"type": "Flight"}, drone]});
    let parcel = answered(&body).await.unwrap();
    assert_eq!(json!(parcel), body);
    assert_eq!(parcel.state, Some(State::Unrecognized("lost".to_owned())));
    assert_eq!(parcel.zone, Some(Zone::Unrecognized(json!(3))));
    assert!(
        matches!(&parcel.steps.unwrap()[..], [Step::Flight(_), Step::Unrecognized(kept)] if *kept == drone)
    );

    let known = answered(&json!({"state": "sent", "zone": 2}))
        .await
        .unwrap();
    assert_eq!(known.state, Some(State::Sent));
    assert_eq!(known.zone, Some(Zone::Far));
    for broken in [
        json!({"side": "top"}),
        json!({"state": 1}),
        json!({"steps": [{}]}),
    ] {
        assert_eq!(
            answered(&broken).await.unwrap_err().status(),
            502,
            "{broken}"
        );
    }
}

#[tokio::test]
async fn a_request_to_our_server_stays_strict() {
    let client = crate::client(parcels::service().default(Echo));
    for body in [
        json!({"state": "lost"}),
        json!({"zone": 3}),
        json!({"steps": [{"type": "Drone"}]}),
    ] {
        client
            .post("/parcels")
            .json(&body)
            .await
            .assert_error(400, "VALIDATION_ERROR");
    }
}

#[tokio::test]
async fn an_answer_may_have_null_for_any_optional_field() {
    let body = json!({"state": null, "weight": null, "steps": [{"type": "Scan", "depot": null}]});
    assert_eq!(
        json!(answered(&body).await.unwrap()),
        json!({"weight": 1, "steps": [{"type": "Scan"}]})
    );
}

#[tokio::test]
async fn a_local_date_and_time_is_checked_and_typed() {
    let client = crate::client(parcels::service().default(Echo));
    let send = |due: &str| client.post("/parcels").json(&json!({"due": due}));
    let parcel: Parcel = send("2024-02-29T08:05:00.250").await.model();
    assert_eq!(
        parcel.due,
        NaiveDate::from_ymd_opt(2024, 2, 29)
            .unwrap()
            .and_hms_milli_opt(8, 5, 0, 250)
    );

    for wrong in [
        "2023-02-29T08:05:00",
        "2024-02-29T08:05:00Z",
        "2024-02-29 08:05:00",
        "2024-02-29T08:05:00.0123456789",
    ] {
        assert_eq!(
            send(wrong).await.json()["details"]["due"],
            "Due must be a valid date and time, such as 2026-01-31T10:30:00",
            "{wrong}"
        );
    }
}
