use sestina_data::{Changes, PageRequest, SortKey, TextIndex};

use super::*;

const WORDS: [&str; 12] = [
    "Teapot",
    "TEAPOT lid",
    "steam \"pot\"",
    "Caf\u{E9} noir",
    "Cafe\u{301} cr\u{E8}me",
    "\u{212A}ettle",
    "kettle",
    "50% [off]*",
    "\u{C8FC}\u{C804}\u{C790}",
    "\u{1C80}ода",
    "ВОДА",
    "a OR b",
];

async fn assert_same_rows_as_with_no_index(db: &Db, index: &TextIndex<SampleRow>) {
    let parts = [
        "teapot",
        "pot",
        "\"pot",
        "CAF\u{C9}",
        "cafe\u{301}",
        "KETTLE",
        "% [o",
        "]*",
        "t",
        "вода",
        "\u{C8FC}\u{C804}\u{C790}",
        "a OR",
        "7 ket",
        "none",
    ];
    for text in parts {
        let labels = async |filter| {
            let found = db.repo().filter(filter).order_by(SampleRow::ID.asc());
            Vec::from_iter(
                found
                    .fetch_all()
                    .await
                    .unwrap()
                    .into_iter()
                    .map(|row| row.label),
            )
        };
        let expected = labels(SampleRow::LABEL.contains_ignore_case(text)).await;
        assert_eq!(
            labels(index.contains_ignore_case(text)).await,
            expected,
            "{text}"
        );
        assert_eq!(expected.is_empty(), text == "none", "{text}");
    }
}

fn labelled(label: String) -> NewSampleRow {
    NewSampleRow {
        label: Some(label),
        ..sample()
    }
}

#[tokio::test]
async fn an_index_gives_the_rows_of_a_plain_search_as_they_come_change_and_go() {
    let db = database().await;
    let samples = db.repo::<SampleRow>();
    let rows = |number: u32| WORDS.map(|word| labelled(format!("{number} {word}")));
    samples.insert_all(rows(1)).await.unwrap();
    samples.insert(sample()).await.unwrap();

    let open = || TextIndex::on(SampleRow::LABEL).open(&db);
    drop(open().await.unwrap());
    let index = open().await.unwrap();
    samples.insert_all(rows(7)).await.unwrap();
    assert_same_rows_as_with_no_index(&db, &index).await;

    let renamed = Changes::new().set(SampleRow::LABEL, "A kettle, once a teapot");
    samples
        .filter(SampleRow::LABEL.contains("1 Tea"))
        .modify(renamed)
        .await
        .unwrap();
    samples
        .filter(SampleRow::LABEL.contains("1 Caf"))
        .hard_delete()
        .await
        .unwrap();
    samples.insert_all(rows(8)).await.unwrap();
    assert_same_rows_as_with_no_index(&db, &index).await;
}

#[tokio::test]
async fn pages_are_the_same_for_a_common_word_a_scarce_one_and_one_that_sorts_last() {
    let db = database().await;
    let word = |number: u32| match number {
        1900.. => "last",
        _ if number.is_multiple_of(90) => "scarce",
        _ => "common",
    };
    let rows = (0..2000).map(|number| labelled(format!("{number:04} {}", word(number))));
    db.repo::<SampleRow>().insert_all(rows).await.unwrap();
    let index = TextIndex::on(SampleRow::LABEL).open(&db).await.unwrap();

    for text in ["common", "scarce", "last"] {
        let first = PageRequest::new(5).sorted_by(SortKey::ascending("label"));
        let read = async |filter, request: &PageRequest| {
            db.repo().filter(filter).page(request).await.unwrap()
        };
        let cursor = read(index.contains_ignore_case(text), &first)
            .await
            .next_cursor()
            .unwrap()
            .to_owned();
        for request in [
            first.clone(),
            first.clone().page(3),
            first.after(&cursor).unwrap(),
        ] {
            let expected = read(SampleRow::LABEL.contains_ignore_case(text), &request).await;
            assert_eq!(expected.items().len(), 5);
            assert_eq!(
                read(index.contains_ignore_case(text), &request).await,
                expected,
                "{text}"
            );
        }
    }
}
