use sestina_data::{Filter, optional};

use super::*;

async fn with_labels(labels: &[&str]) -> TestDb {
    let db = database().await;
    let row = |(label, whole): (&&str, i32)| NewSampleRow {
        label: Some((*label).into()),
        whole: Some(whole),
        ..sample()
    };
    db.repo::<SampleRow>()
        .insert_all(labels.iter().zip(1..).map(row).chain([sample()]))
        .await
        .unwrap();
    db
}

/// The labels that match, with `-` for the row of nulls.
async fn found(db: &Db, filter: Filter<SampleRow>) -> String {
    let rows = db
        .repo()
        .filter(filter)
        .order_by(SampleRow::WHOLE.asc())
        .fetch_all()
        .await
        .unwrap();
    rows.iter()
        .map(|row| row.label.as_deref().unwrap_or("-"))
        .collect::<Vec<_>>()
        .join(" ")
}

#[tokio::test]
async fn conditions_compare_and_combine() {
    let db = with_labels(&["a", "b", "c"]).await;
    let whole = SampleRow::WHOLE;
    for (filter, expected) in [
        (whole.eq(2), "b"),
        (whole.ne(2), "a c"),
        (whole.lt(2).or(whole.gt(2)), "a c"),
        (whole.lte(2).and(whole.gte(2)), "b"),
        (whole.between(2, 3), "b c"),
        (whole.is_in([1, 3, 9]), "a c"),
        (whole.is_in([0; 0]), ""),
        (!whole.is_in([0; 0]), "a b c -"),
        (whole.is_null(), "-"),
        (whole.is_not_null(), "a b c"),
        (whole.eq(1).or(whole.eq(2)).and(whole.gt(1)), "b"),
        (whole.gt(1).and(whole.eq(1).or(whole.eq(2))), "b"),
        (!(whole.eq(1).or(whole.eq(2))), "c"),
        (!whole.is_null().or(whole.eq(1)), "b c"),
        (!SampleRow::LABEL.contains("a"), "b c"),
        (
            (2..3000)
                .map(|number| whole.eq(number))
                .fold(Filter::absent(), Filter::or),
            "b c",
        ),
    ] {
        assert_eq!(found(&db, filter).await, expected);
    }
}

#[tokio::test]
async fn an_absent_or_blank_search_value_adds_no_condition() {
    let db = with_labels(&["a", "b"]).await;
    let label = SampleRow::LABEL;
    let whole = SampleRow::WHOLE;
    let absent = optional(None::<i32>);
    for (filter, expected) in [
        (label.contains(None::<String>), "a b -"),
        (label.contains_ignore_case(" \t"), "a b -"),
        (label.eq(optional(Some(" "))), "a b -"),
        (whole.eq(absent).or(whole.eq(1)), "a"),
        (!whole.eq(absent), "a b -"),
        (whole.between(optional(Some(2)), absent), "b"),
        (whole.eq(1).when(false), "a b -"),
        (label.eq(""), ""),
        (label.eq_ignore_case(""), ""),
    ] {
        assert_eq!(found(&db, filter).await, expected);
    }
}

#[tokio::test]
async fn no_character_of_a_search_is_a_wildcard() {
    let marks: Vec<String> = ('!'..='~')
        .filter(char::is_ascii_punctuation)
        .map(|mark| format!("a{mark}b"))
        .collect();
    let labels: Vec<&str> = marks
        .iter()
        .map(String::as_str)
        .chain(["axb", "ab", "a[x]b", "a\nb", "a b"])
        .collect();
    let db = with_labels(&labels).await;
    for label in labels {
        assert_eq!(found(&db, SampleRow::LABEL.contains(label)).await, label);
        assert_eq!(
            found(
                &db,
                SampleRow::LABEL.contains_ignore_case(label.to_uppercase())
            )
            .await,
            label
        );
    }
}

#[tokio::test]
async fn letter_case_means_the_same_on_each_database() {
    let db = with_labels(&["Éclair", "éclair", "eclair", "ΟΔΟΣ", "Straße", "Ёж\n"]).await;
    let label = SampleRow::LABEL;
    for (filter, expected) in [
        (label.contains_ignore_case("ÉCL"), "Éclair éclair"),
        (label.contains_ignore_case("ecl"), "eclair"),
        (label.contains("Écl"), "Éclair"),
        (label.contains("CLAIR"), ""),
        (label.ends_with_ignore_case("δος"), "ΟΔΟΣ"),
        (label.eq_ignore_case("STRAẞE"), "Straße"),
        (label.eq_ignore_case("stra"), ""),
        (label.starts_with_ignore_case("ёЖ"), "Ёж\n"),
        (label.ends_with("ж"), ""),
        (label.starts_with("clair"), ""),
    ] {
        assert_eq!(found(&db, filter).await, expected);
    }
    assert_eq!(
        found(&db, label.contains_ignore_case("é".repeat(1000))).await,
        ""
    );
}

#[tokio::test]
async fn decimals_compare_sort_and_add_as_numbers() {
    let db = database().await;
    let books = db.repo::<BookRow>();
    let prices = [
        "100.00",
        "9.50",
        "-3.00",
        "12345678901234567.01",
        "12345678901234567.02",
    ]
    .map(decimal);
    books
        .insert_all(prices.map(|price| NewBookRow {
            price,
            ..book(&price.to_string())
        }))
        .await
        .unwrap();
    let sorted = books
        .all()
        .order_by(BookRow::PRICE.asc())
        .fetch_all()
        .await
        .unwrap();
    assert_eq!(
        Vec::from_iter(sorted.iter().map(|book| book.price)),
        [2, 1, 0, 3, 4].map(|index| prices[index])
    );
    for filter in [
        BookRow::PRICE.eq(decimal("9.5")),
        BookRow::PRICE.is_in([decimal("100")]),
        BookRow::PRICE.gt(prices[3]),
    ] {
        assert_eq!(books.filter(filter).count().await.unwrap(), 1);
    }
    assert_eq!(
        books.all().sum(BookRow::PRICE).await.unwrap(),
        prices.iter().sum()
    );
    assert_eq!(
        books.all().max(BookRow::PRICE).await.unwrap(),
        Some(prices[4])
    );
    assert_eq!(
        books
            .filter(BookRow::PRICE.gt(Decimal::ZERO))
            .min(BookRow::PRICE)
            .await
            .unwrap(),
        Some(prices[1])
    );
}

#[tokio::test]
async fn fetch_one_refuses_several_rows() {
    let db = with_labels(&["a", "b"]).await;
    let rows = db
        .repo::<SampleRow>()
        .all()
        .order_by(SampleRow::WHOLE.asc());
    assert_eq!(kind(rows.clone().fetch_one().await), StoreErrorKind::Misuse);
    assert_eq!(rows.fetch_first().await.unwrap().unwrap().whole, Some(1));
}
