use serde_json::{Value, json};
use sestina::testing::TestResponse;
use sestina::types::MaybeUndefined;
use sestina::{Error, RequestHead, Result, Validate, Verdict};
use sestina_conformance::api::models::{self, *};

struct Handlers;

impl DefaultApi for Handlers {
    async fn account(&self, mut body: Account) -> Result<Account> {
        for friend in body.friends.iter_mut().flatten() {
            friend.id.get_or_insert(2);
        }
        Ok(Account {
            id: body.id.or(Some(1)),
            ..body
        })
    }

    async fn patch(&self, body: Patch) -> Result<Patch> {
        Ok(body)
    }

    async fn pet(&self, body: Pet) -> Result<Pet> {
        Ok(body)
    }

    async fn animal(&self, body: Animal) -> Result<Animal> {
        Ok(body)
    }

    async fn values(&self, body: Values) -> Result<Values> {
        Ok(body)
    }

    async fn order(&self, _: OrderParams, body: Order) -> Result<OrderResponseData> {
        Ok(OrderResponseData {
            lines: body.lines.len() as i64,
        })
    }

    async fn validate_known_sku(&self, value: String, _: RequestHead) -> Result<Verdict> {
        tokio::task::yield_now().await;
        match value.as_str() {
            "DOWN" => Err(Error::unavailable("no database")),
            sku => Ok(Verdict::require(sku == "MUG", "No product has this SKU")),
        }
    }

    async fn validate_has_lines(&self, value: Order, _: RequestHead) -> Result<Verdict> {
        Ok(Verdict::require(!value.lines.is_empty(), "An order needs a line").at("lines"))
    }
}

async fn post(url: &str, body: Value) -> TestResponse {
    crate::client(models::service().default(Handlers))
        .post(url)
        .json(&body)
        .await
}

async fn details(url: &str, body: Value) -> Value {
    post(url, body)
        .await
        .assert_error(400, "VALIDATION_ERROR")
        .json()["details"]
        .take()
}

#[tokio::test]
async fn a_client_cannot_set_read_only_and_write_only_never_leaves() {
    let friend = json!({"id": "not even a number", "name": "b", "password": "inner"});
    let answer = post(
        "/accounts",
        json!({"id": 99, "name": "a", "password": "outer", "friends": [friend]}),
    )
    .await;
    assert_eq!(
        answer.json(),
        json!({"id": 1, "name": "a", "friends": [{"id": 2, "name": "b"}]})
    );
    assert_eq!(
        post(
            "/accounts",
            json!({"id": 99, "name": "a", "password": "outer"})
        )
        .await
        .json()["id"],
        1
    );
    assert_eq!(
        details("/accounts", json!({"name": "a"})).await,
        json!({"password": "Password is required"})
    );
}

#[tokio::test]
async fn write_only_stays_in_when_responses_are_not_checked() {
    let app = sestina::testing::TestApp::new(
        crate::app(models::service().default(Handlers)).check_responses(false),
    );
    let answer = app
        .anonymous()
        .post("/accounts")
        .json(&json!({"name": "a", "password": "secret"}))
        .await;
    assert_eq!(answer.json(), json!({"id": 1, "name": "a"}));
}

#[test]
fn a_model_hides_its_secrets_and_validates_itself() {
    let account = Account {
        password: Some("hunter2".into()),
        ..Account::new("far too long a name".into())
    };
    assert!(format!("{account:?}").contains("password: <hidden>"));
    let errors = account.validate().unwrap_err();
    assert_eq!(
        errors.field_errors()["name"][0].message.as_deref(),
        Some("Name must have at most 10 characters")
    );
    assert!(
        Account {
            name: "short".into(),
            ..account
        }
        .validate()
        .is_ok()
    );
}

#[tokio::test]
async fn absent_and_null_stay_apart_and_defaults_fill_in() {
    let defaults =
        json!({"size": 20, "sort": "desc", "since": "2030-02-03T04:05:06Z", "tags": ["new"]});
    assert_eq!(post("/patches", json!({})).await.json(), defaults);
    let cleared: Patch = post("/patches", json!({"note": null, "owner": null}))
        .await
        .model();
    assert_eq!(
        cleared,
        Patch {
            note: MaybeUndefined::Null,
            owner: MaybeUndefined::Null,
            ..Patch::default()
        }
    );
    assert_eq!(
        details(
            "/patches",
            json!({"size": 0, "sort": null, "owner": {}, "note": 1})
        )
        .await,
        json!({
            "size": "Size must be greater than 0",
            "sort": "Sort must be a string",
            "owner.name": "Name is required",
            "note": "Note must be a string or null",
        })
    );
}

#[tokio::test]
async fn a_parent_with_a_discriminator_is_an_enum_of_its_children() {
    let cat: Pet = post(
        "/pets",
        json!({"petType": "cat", "name": "Tom", "lives": 9}),
    )
    .await
    .model();
    assert_eq!(
        cat,
        Pet::Cat(Cat {
            pet_type: "cat".into(),
            name: Some("Tom".into()),
            lives: Some(9)
        })
    );
    assert!(matches!(
        post("/pets", json!({"petType": "Dog", "good": true}))
            .await
            .model(),
        Pet::Dog(Dog {
            good: Some(true),
            ..
        })
    ));
    assert_eq!(
        details("/pets", json!({"petType": "cat", "lives": 10})).await,
        json!({"lives": "Lives must be at most 9"})
    );
    assert_eq!(
        details("/pets", json!({"petType": "fish"})).await,
        json!({"petType": "Pet type must be one of cat, Dog"})
    );
    assert_eq!(
        serde_json::to_value(Pet::Cat(Cat::new(String::new()))).unwrap(),
        json!({"petType": "cat"})
    );
}

#[tokio::test]
async fn formats_are_real_types_that_keep_their_value() {
    let sent = json!({
        "price": "12345678901234567890.10", "rate": 0.1, "blob": "AP8=", "at": "2026-01-01T10:00:00+07:00",
        "count": i64::MIN, "ip": "192.0.2.1",
    });
    let answer = post("/values", sent.clone()).await;
    assert_eq!(answer.json(), sent);
    let values: Values = answer.model();
    assert_eq!(
        (values.blob.unwrap().0, values.address.unwrap().octets()),
        (vec![0, 255], [192, 0, 2, 1])
    );
    assert_eq!(values.rate.unwrap().0.to_string(), "0.1");

    let refused = details(
        "/values",
        json!({"price": "1e3", "blob": "AP8", "ip": "1.2.3"}),
    )
    .await;
    assert_eq!(
        refused.as_object().unwrap().keys().collect::<Vec<_>>(),
        ["blob", "ip", "price"]
    );
    assert_eq!(
        details("/values", json!({"count": u64::MAX})).await,
        json!({"count": "Count is outside the range that this service supports"})
    );
}

#[tokio::test]
async fn a_pattern_that_backtracks_without_end_is_cut_off() {
    let refused = details("/values", json!({"slow": format!("{}!", "a".repeat(200))})).await;
    assert_eq!(
        refused,
        json!({"slow": "Slow takes too long to match against its pattern"})
    );
}

#[tokio::test]
async fn schema_faults_and_custom_checks_are_reported_together() {
    let lines = json!([{"sku": "MUG", "qty": 0}, {"sku": "CUP", "qty": "2"}, {"sku": "TOO LONG"}]);
    let order = json!({"customer": " \t", "kind": "BUSINESS", "deliverAt": "2026-02-30 10:00:00", "lines": lines});
    assert_eq!(
        details("/orders?coupon=NONE", order).await,
        json!({
            "coupon": "No product has this SKU",
            "customer": "Customer must not be blank",
            "taxNumber": "Tax number is required when kind is BUSINESS",
            "deliverAt": "Deliver at must be a date in the format yyyy-MM-dd HH:mm:ss",
            "lines[0].qty": "Qty must be at least 1",
            "lines[1].sku": "No product has this SKU",
            "lines[1].qty": "Qty must be an integer",
            "lines[2].sku": "Sku must have at most 5 characters",
            "lines[2].qty": "Qty is required",
        })
    );
    assert_eq!(
        details("/orders", json!({"customer": "a", "lines": []})).await,
        json!({"lines": "An order needs a line"})
    );
    post(
        "/orders",
        json!({"customer": "a", "lines": [{"sku": "DOWN", "qty": 1}]}),
    )
    .await
    .assert_status(503);
}

#[tokio::test]
async fn an_envelope_is_put_around_the_data() {
    let order = json!({"customer": "a", "kind": "PRIVATE", "deliverAt": "2026-02-28 10:00:00", "lines": [{"sku": "MUG", "qty": 1}]});
    let answer = post("/orders", order).await;
    assert_eq!(
        answer.assert_status(201).json(),
        json!({"status": 201, "message": "Order placed", "data": {"lines": 1}})
    );
}

#[tokio::test]
async fn a_union_of_children_takes_its_tag_from_their_parent() {
    assert!(matches!(
        post("/animals", json!({"petType": "Dog"})).await.model(),
        Animal::Dog(_)
    ));
    assert!(matches!(
        post("/animals", json!({"petType": "cat"})).await.model(),
        Animal::Pet(Pet::Cat(_))
    ));
}
