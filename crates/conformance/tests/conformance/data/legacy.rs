//! Entities of the tables in `legacy/`, as teams already have them.

use serde_json::json;
use sestina_conformance::legacy;
use sestina_data::{Changes, Dialect, Filter, PageRequest, Uuid};

use super::migrations::texts;
use super::transactions::raw;
use super::*;

/// Runs the body with `tables` as the module of the database under test, and `db` as that database.
macro_rules! on_this_database {
    (|$db:ident, $tables:ident| $body:block) => {
        match server_dialect() {
            Dialect::Postgres => on_this_database!(postgres, $db, $tables, $body),
            Dialect::MySql => on_this_database!(mysql, $db, $tables, $body),
            _ => on_this_database!(sqlite, $db, $tables, $body),
        }
    };
    ($module:ident, $db:ident, $tables:ident, $body:block) => {{
        use legacy::$module as $tables;
        let $db = TestDb::new(&$tables::MIGRATIONS).await;
        $body
    }};
}

#[tokio::test]
async fn keys_come_from_hibernates_sequence_and_leave_its_numbers_free() {
    on_this_database!(|db, tables| {
        let accounts = db.repo::<tables::TbAcctRow>();
        let new = |balance| tables::NewTbAcctRow {
            token: None,
            balance,
        };
        assert_eq!(accounts.insert(new(1)).await.unwrap().id, 1);
        assert_eq!(accounts.insert_all([new(2), new(3)]).await.unwrap(), 2);

        // Hibernate takes the next value, and uses the 50 numbers up to it.
        let next = if db.dialect() == Dialect::Postgres {
            "SELECT nextval('tb_acct_seq')"
        } else {
            "SELECT next_val FROM tb_acct_seq"
        };
        let hibernates: i64 = texts(&db, next).await[0].parse().unwrap();
        let ours = accounts.all().fetch_all().await.unwrap();
        assert!(
            ours.iter().all(|account| account.id <= hibernates - 50),
            "{ours:?} beside {hibernates}"
        );
    });
}

#[tokio::test]
async fn a_nullable_version_locks_and_a_uuid_is_kept_as_the_text_that_java_reads() {
    on_this_database!(|db, tables| {
        raw(&db, "INSERT INTO tb_acct (id, balance) VALUES (7, 1)")
            .await
            .unwrap();
        let accounts = db.repo::<tables::TbAcctRow>();
        let read = accounts.fetch_by_id(7).await.unwrap().unwrap();
        assert_eq!(read.version, None);

        let token = Uuid::now_v7();
        let changed = accounts
            .update(&tables::TbAcctRow {
                token: Some(token),
                ..read.clone()
            })
            .await
            .unwrap();
        assert_eq!((changed.version, changed.token), (Some(1), Some(token)));
        assert_eq!(
            kind(accounts.update(&read).await),
            StoreErrorKind::StaleVersion
        );
        assert_eq!(
            accounts
                .filter(tables::TbAcctRow::TOKEN.eq(token))
                .count()
                .await
                .unwrap(),
            1
        );
        if db.dialect() != Dialect::Sqlite {
            assert_eq!(
                texts(&db, "SELECT token FROM tb_acct").await,
                [token.to_string()]
            );
        }
    });
}

#[tokio::test]
async fn a_table_with_no_key_is_written_through_filters_and_a_view_is_only_read() {
    on_this_database!(|db, tables| {
        use tables::{AcctTagRow, NewAcctTagRow, RichAcctRow};
        raw(
            &db,
            "INSERT INTO tb_acct (id, balance) VALUES (1, 5), (2, 20)",
        )
        .await
        .unwrap();
        let tags = db.repo::<AcctTagRow>();
        for tag in ["b", "a", "a"] {
            assert_eq!(
                tags.insert(NewAcctTagRow {
                    acct_id: 2,
                    tag: tag.into()
                })
                .await
                .unwrap()
                .tag,
                tag
            );
        }
        let page = tags.all().page(&PageRequest::new(2)).await.unwrap();
        assert_eq!(
            Vec::from_iter(page.items().iter().map(|row| &row.tag)),
            ["a", "a"]
        );

        // With no key to find the row by, this would change them all.
        assert_eq!(
            kind(tags.update(&page.items()[0]).await),
            StoreErrorKind::Misuse
        );
        assert_eq!(
            tags.filter(AcctTagRow::TAG.eq("a"))
                .modify(Changes::new().set(AcctTagRow::TAG, "c"))
                .await
                .unwrap(),
            2
        );
        assert_eq!(
            tags.filter(AcctTagRow::TAG.eq("b")).delete().await.unwrap(),
            1
        );

        let rich = db.repo::<RichAcctRow>();
        assert_eq!(
            rich.all().fetch_all().await.unwrap(),
            [RichAcctRow {
                id: Some(2),
                doubled: Some(40),
                tags: Some(2)
            }]
        );
        assert_eq!(
            kind(rich.filter(Filter::every_row()).delete().await),
            StoreErrorKind::Misuse
        );
    });
}

#[tokio::test]
async fn each_databases_own_types_are_written_and_read_back() {
    match server_dialect() {
        Dialect::Postgres => postgres_types().await,
        Dialect::MySql => mysql_types().await,
        _ => sqlite_types().await,
    }
}

async fn postgres_types() {
    use legacy::postgres::{MIGRATIONS, NewSampleRow, SampleRow};
    let db = TestDb::new(&MIGRATIONS).await;
    let samples = db.repo::<SampleRow>();
    let new = NewSampleRow {
        words: ["", "NULL", "a,b", "say \"{hi}\"", "back\\slash"]
            .map(String::from)
            .into(),
        numbers: Some(vec![-1, 2]),
        prices: Some(vec![decimal("1.50")]),
        moments: Some(vec!["2024-02-29T10:00:00.123456Z".parse().unwrap()]),
        blobs: Some(vec![vec![0, 92, 255]]),
        ids: Some(vec![Uuid::now_v7()]),
        moods: Some(vec!["wild".into()]),
        mood: Some("calm".into()),
        code: None,
        address: Some("192.0.2.7".into()),
        lasted: Some("00:01:30".into()),
        reach: "(1,5)".into(),
    };
    let row = samples.insert(new.clone()).await.unwrap();
    let NewSampleRow {
        words,
        numbers,
        prices,
        moments,
        blobs,
        ids,
        moods,
        mood,
        address,
        lasted,
        reach,
        ..
    } = new;
    let code = "none".into();
    assert_eq!(
        row,
        SampleRow {
            id: 1,
            words,
            numbers,
            prices,
            moments,
            blobs,
            ids,
            moods,
            mood,
            code,
            address,
            lasted,
            reach,
            serial: 1
        }
    );
    assert_eq!(samples.update(&row).await.unwrap(), row);

    let count = async |filter| samples.filter(filter).count().await.unwrap();
    assert_eq!(
        count(
            SampleRow::WORDS
                .has("a,b")
                .and(SampleRow::NUMBERS.has(2))
                .and(SampleRow::MOODS.has("wild"))
        )
        .await,
        1
    );
    assert_eq!(count(SampleRow::WORDS.has("a")).await, 0);
    // As text, 192.0.2.7 would be the greater.
    assert_eq!(
        count(
            SampleRow::ADDRESS
                .lt("192.0.2.10")
                .and(SampleRow::ADDRESS.ends_with(".7"))
        )
        .await,
        1
    );

    let changes = Changes::from_request(&json!({"numbers": [], "moods": null}))
        .build()
        .unwrap();
    let changed = samples.modify(1, changes).await.unwrap();
    assert_eq!((changed.numbers, changed.moods), (Some(Vec::new()), None));
    for wrong in [
        Changes::new().set(SampleRow::ADDRESS, "nowhere"),
        Changes::new().set(SampleRow::WORDS, vec!["\0".to_owned()]),
    ] {
        assert_eq!(
            kind(samples.modify(1, wrong).await),
            StoreErrorKind::Invalid
        );
    }
}

async fn mysql_types() {
    use legacy::mysql::{MIGRATIONS, NewSampleRow, SampleRow};
    let db = TestDb::new(&MIGRATIONS).await;
    let samples = db.repo::<SampleRow>();
    for is_active in [true, false] {
        let new = NewSampleRow {
            is_active,
            flags: Some(2049),
            built: Some(1999),
            colours: Some("red,green".into()),
        };
        let row = samples.insert(new).await.unwrap();
        assert_eq!(
            row,
            SampleRow {
                id: row.id,
                is_active,
                flags: Some(2049),
                built: Some(1999),
                colours: Some("red,green".into())
            }
        );
        assert_eq!(
            samples
                .filter(SampleRow::IS_ACTIVE.eq(is_active))
                .fetch_all()
                .await
                .unwrap(),
            [row]
        );
    }
}

async fn sqlite_types() {
    use legacy::sqlite::{MIGRATIONS, SampleRow};
    let db = TestDb::new(&MIGRATIONS).await;
    let row = db
        .repo::<SampleRow>()
        .filter(SampleRow::PRICE.lt(decimal("10")))
        .fetch_one()
        .await
        .unwrap()
        .unwrap();
    let seen_at = Some("2023-11-14T22:13:20.123Z".parse().unwrap());
    assert_eq!(
        row,
        SampleRow {
            id: 1,
            price: decimal("9.5"),
            extra: Some(json!(12)),
            seen_at,
            label: Some("7".into())
        }
    );
}
