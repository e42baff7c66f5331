//! Entities against the live tables.

use sestina_data::TableCheck;

use super::*;

#[derive(Entity)]
#[entity(table = "notes")]
struct Note {
    #[column(key)]
    id: i32,
    body: String,
    stars: Option<i32>,
    author: Option<String>,
    seen: bool,
}

#[derive(Entity)]
#[entity(table = "shelves")]
struct Shelf {
    #[column(key)]
    id: i32,
}

#[tokio::test]
async fn every_difference_is_told_at_once_and_edition_1_only_warns() {
    let db = TestDb::empty().await;
    let files = [(
        "V1__notes.sql",
        "CREATE TABLE notes (id INT PRIMARY KEY, body TEXT, stars INT NOT NULL, seen DATE NOT NULL, extra INT)",
    )];
    let options = MigrateOptions::new()
        .check_entity::<Note>()
        .check_entity::<Shelf>();

    let message = refusal(start_with(&db, &files, options.clone()).await).replace("DATE", "date");
    let differences: Vec<&str> = message
        .lines()
        .filter_map(|line| line.strip_prefix("  "))
        .collect();
    let expected = [
        "notes.body is nullable, and its field is not an Option",
        "notes.stars is NOT NULL, and its field is an Option",
        "notes.author is missing",
        "notes.seen is date, and its field holds a bool",
        "shelves is missing",
    ];
    assert_eq!(differences, expected);

    start_with(&db, &files, options.clone().table_check(TableCheck::Warn))
        .await
        .unwrap();
    db.migrate_with(&edition_1(&db, &files), &options)
        .await
        .unwrap();
    let asking = options.table_check(TableCheck::Refuse);
    assert_refused(
        db.migrate_with(&edition_1(&db, &files), &asking).await,
        &expected[..1],
    );
}

#[tokio::test]
async fn entities_that_work_are_not_refused() {
    let db = TestDb::empty().await;
    let options = MigrateOptions::new()
        .check_entity::<Author>()
        .table_check(TableCheck::Refuse);
    db.migrate_with(&MIGRATIONS, &options).await.unwrap();

    raw(&db, "ALTER TABLE books RENAME COLUMN price TO cost")
        .await
        .unwrap();
    assert_refused(
        db.migrate_with(&MIGRATIONS, &options).await,
        &["books.price is missing"],
    );
}
