use sestina_data::{Changes, Uuid};

use super::*;

#[tokio::test]
async fn every_type_comes_back_as_it_went_in() {
    let db = database().await;
    let samples = db.repo::<SampleRow>();
    let expected = SampleRow {
        id: Uuid::max(),
        flag: Some(true),
        small: Some(i16::MIN),
        whole: Some(i32::MAX),
        big: Some(i64::MIN),
        ratio: Some(0.1 + 0.2),
        price: Some(decimal("12345678901234567890.1234")),
        label: Some("'\"; -- ? $1 \\ É 😀 007".into()),
        bytes: Some(vec![0, 255]),
        other: Some(Uuid::nil()),
        moment: "2026-01-02T03:04:05.123456Z".parse().ok(),
        day: "0001-01-01".parse().ok(),
        clock: "23:59:59.5".parse().ok(),
        extra: Some(serde_json::json!({"a": [1, null, "é"]})),
        grade: 0,
    };
    let blank = samples.insert((expected.id, sample())).await.unwrap();
    assert_eq!(
        (blank.id, blank.flag, blank.price, blank.extra.clone()),
        (expected.id, None, None, None)
    );

    assert_eq!(samples.update(&expected).await.unwrap(), expected);
    assert_eq!(
        samples.fetch_by_id(expected.id).await.unwrap(),
        Some(expected)
    );
    assert_eq!(samples.update(&blank).await.unwrap(), blank);
}

#[tokio::test]
async fn a_decimal_keeps_its_scale() {
    let db = database().await;
    for price in ["0.00", "10.50"] {
        let stored = db
            .repo::<BookRow>()
            .insert(NewBookRow {
                price: decimal(price),
                ..book(price)
            })
            .await
            .unwrap();
        assert_eq!(stored.price.to_string(), price);
    }
}

#[tokio::test]
async fn a_time_is_kept_to_the_microsecond_and_found_by_what_was_given() {
    let db = database().await;
    let moment: DateTime<Utc> = "2026-01-02T03:04:05.999999999Z".parse().unwrap();
    let stored = db
        .repo::<SampleRow>()
        .insert(NewSampleRow {
            moment: Some(moment),
            ..sample()
        })
        .await
        .unwrap();
    assert_eq!(stored.moment, "2026-01-02T03:04:05.999999Z".parse().ok());
    assert!(
        db.repo()
            .filter(SampleRow::MOMENT.eq(moment))
            .exists()
            .await
            .unwrap()
    );
}

#[tokio::test]
async fn an_insert_returns_what_the_database_and_the_repository_filled_in() {
    let db = database().await;
    let authors = db.repo::<Author>();
    let before = Utc::now() - std::time::Duration::from_secs(1);
    let first = authors.insert(author("ann")).await.unwrap();
    assert_eq!(
        (first.status, first.level, first.shout.as_deref()),
        (Status::Active, Level::Junior, Some("ANN"))
    );
    assert_eq!(
        (first.base.id, first.base.version, first.base.updated_at),
        (1, 1, first.base.created_at)
    );
    assert!((before..=Utc::now()).contains(&first.base.created_at));

    let email = Some(Email("b@example.com".into()));
    let settings = Some(Json(Settings {
        colours: vec!["red".into()],
    }));
    let chosen = NewAuthor {
        email: email.clone(),
        settings: settings.clone(),
        status: Some(Status::Retired),
        level: Some(Level::Senior),
        ..author("bo")
    };
    let second = authors.insert(chosen).await.unwrap();
    assert_eq!(
        (second.base.id, second.status, second.email, second.settings),
        (2, Status::Retired, email, settings)
    );

    let stored = db
        .repo::<AuthorRow>()
        .fetch_by_id(2)
        .await
        .unwrap()
        .unwrap();
    assert_eq!(
        (&*stored.full_name, &*stored.status, stored.level),
        ("bo", "gone", -1)
    );
    assert_eq!(
        db.repo::<BookRow>()
            .insert(book("a"))
            .await
            .unwrap()
            .id
            .get_version_num(),
        7
    );
}

#[tokio::test]
async fn an_update_writes_only_the_writable_columns() {
    let db = database().await;
    let authors = db.repo::<Author>();
    let original = authors.insert(author("ann")).await.unwrap();
    let mut edited = Author {
        name: "anna".into(),
        origin: "elsewhere".into(),
        shout: None,
        scratch: vec![1],
        ..original.clone()
    };
    edited.base.created_at = DateTime::UNIX_EPOCH;

    let stored = authors.update(&edited).await.unwrap();
    assert_eq!(
        (&*stored.name, &*stored.origin, stored.shout.as_deref()),
        ("anna", "here", Some("ANNA"))
    );
    assert_eq!(
        (stored.base.created_at, stored.base.version, stored.scratch),
        (original.base.created_at, 2, vec![])
    );
    assert!(stored.base.updated_at > original.base.updated_at);
    assert!(
        authors
            .filter(Author::VERSION.eq(2).and(Author::ID.eq(1)))
            .exists()
            .await
            .unwrap()
    );
}

#[tokio::test]
async fn a_composite_key_names_one_row() {
    let db = database().await;
    let book_id = db.repo::<BookRow>().insert(book("a")).await.unwrap().id;
    let links = db.repo::<BookTagRow>();
    for name in ["x", "y"] {
        let tag_id = db
            .repo::<TagRow>()
            .insert(NewTagRow { name: name.into() })
            .await
            .unwrap()
            .id;
        links
            .insert(NewBookTagRow {
                book_id,
                tag_id,
                note: None,
            })
            .await
            .unwrap();
    }
    links
        .modify((book_id, 2), Changes::new().set(BookTagRow::NOTE, "second"))
        .await
        .unwrap();
    assert_eq!(
        links.fetch_by_id((book_id, 1)).await.unwrap().unwrap().note,
        None
    );
    assert!(links.hard_delete((book_id, 1)).await.unwrap());
    assert_eq!(
        links.all().fetch_all().await.unwrap(),
        [BookTagRow {
            book_id,
            tag_id: 2,
            note: Some("second".into())
        }]
    );
}

#[tokio::test]
async fn an_unknown_code_is_an_error_that_names_its_column() {
    let db = database().await;
    let id = db
        .repo::<Author>()
        .insert(author("ann"))
        .await
        .unwrap()
        .base
        .id;
    db.repo::<AuthorRow>()
        .modify(id, Changes::new().set(AuthorRow::LEVEL, 77))
        .await
        .unwrap();
    let error = db.repo::<Author>().fetch_by_id(id).await.unwrap_err();
    assert_eq!(
        error.to_string(),
        "authors.level holds a value that is not a `conformance::data::Level`"
    );
}
