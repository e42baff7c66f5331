//! What keeps a database that has grown usable.

use sestina_data::{
    AuditEntry, AuditLog, AuditSearch, AuditStore, Dialect, PageRequest, Projection,
};

use super::*;

#[derive(Projection)]
#[projection(from = Author)]
struct Shelf {
    #[many(Author::ID = BookRow::AUTHOR_ID, of = BookRow::TITLE, order_by = BookRow::TITLE.asc(), limit = 2)]
    titles: Vec<String>,
}

async fn authors_with(db: &Db, counts: [u32; 3]) {
    for (number, count) in counts.into_iter().enumerate() {
        let author = db
            .repo::<Author>()
            .insert(author(&number.to_string()))
            .await
            .unwrap();
        let new = |index| NewBookRow {
            author_id: Some(author.base.id),
            ..book(&format!("{number}-{index}"))
        };
        db.repo::<BookRow>()
            .insert_all((0..count).map(new))
            .await
            .unwrap();
    }
}

#[tokio::test]
async fn a_relation_has_its_limit_for_each_parent() {
    for counts in [[3, 0, 1], [9, 0, 1]] {
        let db = database().await;
        authors_with(&db, counts).await;
        let all = db.repo::<Author>().all().order_by(Author::NAME.asc());
        let shelves = all.select::<Shelf>().fetch_all().await.unwrap();
        let titles = Vec::from_iter(shelves.iter().map(|shelf| shelf.titles.join(" ")));
        assert_eq!(titles, ["0-0 0-1", "", "2-0"]);
    }
}

#[tokio::test]
async fn a_match_for_each_row_gives_the_rows_of_is_among() {
    let db = database().await;
    authors_with(&db, [1, 0, 0]).await;
    db.repo::<BookRow>()
        .insert(book("of nobody"))
        .await
        .unwrap();
    let writers = || db.repo::<BookRow>().all().values(BookRow::AUTHOR_ID);
    for writes in [
        Author::ID.is_among(writers()),
        Author::ID.has_match_in(writers()),
    ] {
        let names = async |filter| {
            db.repo()
                .filter(filter)
                .fetch_distinct(Author::NAME)
                .await
                .unwrap()
        };
        let either = Author::NAME.eq("2").unselective().or(writes);
        assert_eq!(names(either.clone()).await, ["0", "2"]);
        assert_eq!(names(!either).await, ["1"]);
    }
}

#[tokio::test]
async fn pruning_moves_old_entries_out_and_leaves_the_table_guarded() {
    let db = database().await;
    let log = AuditLog::open(&db)
        .await
        .unwrap()
        .index_searches()
        .await
        .unwrap();
    let transaction = db.begin().await.unwrap();
    let in_bulk = AuditLog::open(&transaction).await.unwrap();
    for _ in 0..2100 {
        in_bulk
            .record(AuditEntry::new("OLD", "Book"))
            .await
            .unwrap();
    }
    transaction.commit().await.unwrap();
    let before = Utc::now();
    log.record(AuditEntry::new("NEW", "Book")).await.unwrap();

    let mut full_disk = std::io::Cursor::new([0; 10]);
    log.prune(before, &mut full_disk).await.unwrap_err();
    let mut exported = Vec::new();
    assert_eq!(log.export(before, &mut exported).await.unwrap(), 2100);
    let mut archive = Vec::new();
    assert_eq!(log.prune(before, &mut archive).await.unwrap(), 2100);
    assert_eq!(archive.len(), exported.len());

    let left = log
        .page(AuditSearch::default(), &PageRequest::new(9))
        .await
        .unwrap();
    let actions = Vec::from_iter(left.items().iter().map(|entry| entry.action.as_str()));
    assert_eq!(actions, ["PRUNE", "EXPORT", "PRUNE", "NEW"]);
    let by_hand = super::transactions::raw(&db, "DELETE FROM sestina_audit").await;
    assert_eq!(by_hand.is_err(), db.dialect() != Dialect::MySql);
}
