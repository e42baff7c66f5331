//! Updating many rows, each with its own values.

use sestina_data::{Changes, Uuid};

use super::library::*;
use super::*;

#[tokio::test]
async fn a_thousand_rows_take_a_few_statements() {
    let db = database().await;
    let books = db.repo::<BookRow>();
    books
        .insert_all((0..1_000).map(|number| book(&number.to_string())))
        .await
        .unwrap();

    let mut rows = books.all().fetch_all().await.unwrap();
    for row in &mut rows {
        row.stock = row.title.parse().unwrap();
        row.price = Decimal::new(row.stock.into(), 2);
        row.title += "'s";
    }
    let before = db.statement_count();
    assert_eq!(books.update_all(&rows).await.unwrap(), 1_000);
    assert!(db.statement_count() - before <= 7);

    rows.sort_by_key(|row| row.stock);
    let stored = books
        .all()
        .order_by(BookRow::STOCK.asc())
        .fetch_all()
        .await
        .unwrap();
    assert_eq!(stored, rows);
}

#[tokio::test]
async fn every_kind_of_value_arrives_whole() {
    let db = database().await;
    let samples = db.repo::<SampleRow>();
    let full = NewSampleRow {
        flag: Some(true),
        small: Some(-3),
        whole: Some(i32::MAX),
        big: Some(i64::MIN),
        ratio: Some(0.1 + 0.2),
        price: Some(decimal("1234567890.12")),
        label: Some("é ? $1".into()),
        bytes: Some(vec![0, 255, 128]),
        other: Some(Uuid::from_u128(u128::MAX - 7)),
        moment: Some("2026-01-02T03:04:05.678901Z".parse().unwrap()),
        day: Some("2026-01-02".parse().unwrap()),
        clock: Some("03:04:05.678901".parse().unwrap()),
        extra: Some(serde_json::json!({"a": [1, null]})),
        grade: Some(5),
    };
    let mut first = samples.insert(full).await.unwrap();
    let mut second = samples.insert(sample()).await.unwrap();

    std::mem::swap(&mut first.id, &mut second.id);
    samples.update_all([&first, &second]).await.unwrap();
    assert_eq!(samples.fetch_by_id(first.id).await.unwrap().unwrap(), first);
    assert_eq!(
        samples.fetch_by_id(second.id).await.unwrap().unwrap(),
        second
    );
}

#[tokio::test]
async fn changes_differ_by_row_and_those_of_one_row_keep_their_order() {
    let db = library().await;
    let ash = book_id(&db, "Ash").await;
    let birch = book_id(&db, "Birch").await;
    let cedar = book_id(&db, "Cedar").await;
    let elm = book_id(&db, "Elm").await;
    let more = |by: i32| Changes::new().set_to(BookRow::STOCK, BookRow::STOCK + by);

    let changes = [
        (birch, more(20)),
        (ash, Changes::new().set(BookRow::STOCK, 100)),
        (ash, more(5)),
        (cedar, more(30)),
        (elm, Changes::new()),
        (elm, Changes::new().set(BookRow::TITLE, "Yew")),
    ];
    assert_eq!(db.repo().modify_all(changes).await.unwrap(), 6);
    assert_eq!(stocks(&db).await, [105, 22, 33, 4]);
    assert_eq!(titles(&db).await, ["Ash", "Birch", "Cedar", "Yew"]);
}

#[tokio::test]
async fn a_key_may_have_two_columns() {
    let db = library().await;
    let tag = NewTagRow { name: "new".into() };
    let tag_id = db.repo::<TagRow>().insert(tag).await.unwrap().id;
    let links = db.repo::<BookTagRow>();
    let mut changes = Vec::new();
    for title in ["Ash", "Birch"] {
        let book_id = book_id(&db, title).await;
        links
            .insert(NewBookTagRow {
                book_id,
                tag_id,
                note: None,
            })
            .await
            .unwrap();
        changes.push((
            (book_id, tag_id),
            Changes::new().set(BookTagRow::NOTE, title),
        ));
    }
    links.modify_all(changes).await.unwrap();

    let birch = links
        .fetch_by_id((book_id(&db, "Birch").await, tag_id))
        .await;
    assert_eq!(birch.unwrap().unwrap().note.unwrap(), "Birch");
}

#[tokio::test]
async fn one_stale_row_fails_them_all() {
    let db = database().await;
    let authors = db.repo::<Author>();
    let mut ann = authors.insert(author("ann")).await.unwrap();
    let mut bo = authors.insert(author("bo")).await.unwrap();
    ann.status = Status::Retired;
    bo.settings = Some(Json(Settings {
        colours: vec!["red".into()],
    }));
    authors.update_all([&ann, &bo]).await.unwrap();

    let mut current = authors.fetch_by_id(ann.base.id).await.unwrap().unwrap();
    assert_eq!(
        (current.status, current.base.version),
        (Status::Retired, ann.base.version + 1)
    );

    current.name = "anna".into();
    assert_eq!(
        kind(authors.update_all([&current, &bo]).await),
        StoreErrorKind::StaleVersion
    );
    assert!(
        authors
            .filter(Author::NAME.eq("ann"))
            .exists()
            .await
            .unwrap()
    );
}

#[tokio::test]
async fn a_deleted_row_or_another_tenants_fails_them_all() {
    let db = library().await;
    let id_of = async |tenant, code| {
        let order = orders(&db, tenant)
            .filter(OrderRow::CODE.eq(code))
            .with_deleted();
        order.fetch_one().await.unwrap().unwrap().id
    };
    let own = id_of(OURS, "A").await;

    for hidden in [id_of(THEIRS, "X").await, id_of(OURS, "D").await] {
        let changes = [own, hidden].map(|id| (id, Changes::new().set(OrderRow::QUANTITY, 99)));
        assert_eq!(
            kind(orders(&db, OURS).modify_all(changes).await),
            StoreErrorKind::NotFound
        );
    }
    assert_eq!(quantities(&db, OURS).await, [1, 4, 2, 2, 5]);
    assert_eq!(quantities(&db, THEIRS).await, [1, 3]);
}
