use futures_util::future::join_all;
use sestina::testing::{TestApp, TestRequest, json};
use sestina::{AuditSearch, PageRequest, Settings};
use sestina_data::{AuditLog, Db, DbOptions, Dialect, IdempotencyKeys};

use super::{database, titles};
use crate::orders::Orders;

async fn replica(db: &Db) -> TestApp {
    let app = Orders::new(db)
        .app()
        .audit(AuditLog::open(db).await.unwrap());
    TestApp::new(app.idempotency(IdempotencyKeys::open(db).await.unwrap()))
}

fn place(app: &TestApp, key: &str, steps: &[&str]) -> TestRequest {
    app.as_user("ann")
        .post("/orders")
        .header("Idempotency-Key", key)
        .json(&json!({"steps": steps}))
}

#[tokio::test(flavor = "multi_thread")]
async fn one_key_at_two_replicas_at_once_makes_one_change_one_answer_and_one_entry() {
    let db = database().await;
    let replicas = [
        replica(&db).await,
        replica(&Db::connect(db.url()).await.unwrap()).await,
    ];
    let answers = join_all(
        (0..12).map(|at| tokio::spawn(place(&replicas[at % 2], "k", &["Emma"]).into_future())),
    )
    .await;
    let answers: Vec<_> = answers.into_iter().map(Result::unwrap).collect();
    assert!(
        answers
            .iter()
            .all(|answer| answer.assert_status(201).json() == 1)
    );
    assert!(
        answers
            .iter()
            .all(|answer| answer.header("content-type") == Some("application/json"))
    );
    assert_eq!(
        answers
            .iter()
            .filter(|answer| answer.header("idempotent-replayed").is_none())
            .count(),
        1
    );
    let entries = AuditLog::open(&db)
        .await
        .unwrap()
        .page(AuditSearch::default(), &PageRequest::new(20))
        .await
        .unwrap();
    assert_eq!(
        (titles(&db).await, entries.items().len()),
        (vec!["Emma".to_owned()], 1)
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn repeats_that_wait_hold_no_connection_on_any_replica() {
    let db = database().await;
    // The first request has SQLite's one turn to write, which the repeats wait for.
    let keys = if db.dialect() == Dialect::Sqlite {
        1
    } else {
        3
    };
    let orders = Orders::new(&db);
    let first = TestApp::new(
        orders
            .app()
            .idempotency(IdempotencyKeys::open(&db).await.unwrap()),
    );
    let small = DbOptions::new()
        .max_connections(2)
        .connect(db.url())
        .await
        .unwrap();
    let second = replica(&small).await;
    let send = |app, number: u32| {
        tokio::spawn(place(app, &(number % keys).to_string(), &["wait", "any"]).into_future())
    };

    let mut requests = Vec::from_iter((0..keys).map(|number| send(&first, number)));
    orders.waiting.acquire_many(keys).await.unwrap().forget();
    requests.extend((0..60).map(|number| send([&first, &second][number as usize % 2], number)));
    tokio::time::sleep(std::time::Duration::from_millis(300)).await;
    for pool in [&db, &small] {
        assert!(titles(pool).await.is_empty());
    }

    orders.go_on.add_permits(keys as usize);
    for answer in join_all(requests).await {
        answer.unwrap().assert_status(201);
    }
    assert_eq!(titles(&db).await.len(), keys as usize);
}

#[tokio::test]
async fn a_key_belongs_to_one_caller_and_one_request_in_either_store() {
    for is_stored in [true, false] {
        let db = database().await;
        let app = if is_stored {
            replica(&db).await
        } else {
            TestApp::new(Orders::new(&db).app())
        };
        let send = |user, url, body| {
            app.as_user(user)
                .post(url)
                .header("Idempotency-Key", "k")
                .body("application/json", body)
        };
        send("ann", "/orders", r#"{"steps":["refuse"]}"#)
            .await
            .assert_error(409, "SOLD_OUT");
        send("ann", "/orders", r#"{"steps":7}"#)
            .await
            .assert_error(400, "VALIDATION_ERROR");
        let body = r#"{"steps":["any"],"gift":true}"#;
        let (first, second) =
            tokio::join!(send("ann", "/orders", body), send("ann", "/orders", body));
        assert_eq!([first.json(), second.json()], [1, 1]);
        assert_eq!(
            send("ann", "/orders", r#"{ "gift": true, "steps": ["any"] }"#)
                .await
                .json(),
            1
        );
        for (url, other) in [
            ("/orders?note=x", body),
            ("/orders", r#"{"steps":["b"],"gift":true}"#),
        ] {
            send("ann", url, other)
                .await
                .assert_error(422, "IDEMPOTENCY_KEY_REUSED");
        }
        assert_eq!(send("bob", "/orders", body).await.json(), 2);
        assert_eq!(
            app.as_user("ann")
                .post("/orders")
                .body("application/json", body)
                .await
                .json(),
            3
        );
        app.anonymous()
            .post("/orders")
            .header("Idempotency-Key", "k")
            .await
            .assert_status(401);
    }
}

#[tokio::test]
async fn a_handler_behaves_as_without_a_key_but_a_failure_undoes_all_of_it() {
    let db = database().await;
    let app = replica(&db).await;
    place(&app, "1", &["lost", "fail"]).await.assert_status(500);
    place(&app, "1", &["noted", "refuse"])
        .await
        .assert_status(409);
    assert_eq!(
        place(&app, "1", &["abandon", "stumble", "kept", "abandon"])
            .await
            .assert_status(201)
            .json(),
        3
    );
    assert_eq!(titles(&db).await, ["kept", "noted", "stumbled"]);
}

#[tokio::test]
async fn a_handler_that_is_cut_off_after_its_own_commit_leaves_no_change_and_no_key() {
    let db = database().await;
    let app = Orders::new(&db)
        .app()
        .idempotency(IdempotencyKeys::open(&db).await.unwrap());
    let hasty = TestApp::new(
        app.configure(&Settings::from_values(&[("HANDLER_TIMEOUT", "0.5")]))
            .unwrap(),
    );
    place(&hasty, "1", &["lost", "wait"])
        .await
        .assert_error(504, "GATEWAY_TIMEOUT");
    assert_eq!(
        place(&replica(&db).await, "1", &["kept"])
            .await
            .assert_status(201)
            .json(),
        1
    );
}

#[tokio::test]
async fn a_key_is_forgotten_after_its_retention() {
    let db = database().await;
    place(&replica(&db).await, "1", &["any"])
        .await
        .assert_status(201);
    assert_eq!(place(&replica(&db).await, "1", &["any"]).await.json(), 1);
    let forgetful = IdempotencyKeys::open(&db)
        .await
        .unwrap()
        .retention(std::time::Duration::ZERO);
    assert_eq!(
        place(
            &TestApp::new(Orders::new(&db).app().idempotency(forgetful)),
            "1",
            &["any"]
        )
        .await
        .json(),
        2
    );
}

#[tokio::test]
async fn an_upload_is_known_by_its_bytes_and_a_streamed_answer_is_not_repeated() {
    let db = database().await;
    let app = replica(&db).await;
    let scan = |boundary: &str, bytes: &str| {
        let part = "Content-Disposition: form-data; name=\"file\"; filename=\"a\"";
        let body = format!("--{boundary}\r\n{part}\r\n\r\n{bytes}\r\n--{boundary}--");
        let request = app
            .as_user("ann")
            .post("/scans")
            .header("Idempotency-Key", "k");
        request.body(&format!("multipart/form-data; boundary={boundary}"), body)
    };
    assert_eq!(scan("x", "one").await.assert_status(200).text(), "one");
    scan("y", "one").await.assert_error(409, "ALREADY_DONE");
    scan("x", "two")
        .await
        .assert_error(422, "IDEMPOTENCY_KEY_REUSED");
}

#[tokio::test]
async fn a_binary_body_is_known_by_its_bytes_and_holds_no_lock_while_it_arrives() {
    let db = database().await;
    let app = replica(&db).await;
    let put = |body| {
        app.as_user("ann")
            .put("/pictures")
            .header("Idempotency-Key", "k")
            .body("image/png", body)
    };
    let stalled = tokio::spawn(put(crate::limits::stalling("a".into())).into_future());
    tokio::task::yield_now().await;
    for _ in 0..2 {
        assert_eq!(
            put("a".repeat(200_000).into())
                .await
                .assert_status(200)
                .json(),
            200_000
        );
    }
    put("b".repeat(200_000).into())
        .await
        .assert_error(422, "IDEMPOTENCY_KEY_REUSED");
    assert!(!stalled.is_finished());
}
