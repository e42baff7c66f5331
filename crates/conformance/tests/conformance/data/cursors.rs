//! Walking by cursor visits each earlier row once, whatever the sort and whatever is inserted on
//! the way.

use std::collections::HashSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use sestina_data::{Filter, PageRequest, SortKey, Uuid};

use super::*;

const FIELDS: [&str; 14] = [
    "id", "flag", "small", "whole", "big", "ratio", "price", "label", "bytes", "other", "moment",
    "day", "clock", "grade",
];

/// An id, and for each column one of a few values, so that ties and nulls are common.
type Drawn = (u128, [usize; 13]);

fn row((id, picks): Drawn) -> (Uuid, NewSampleRow) {
    fn pick<T: Clone>(index: usize, values: [T; 3]) -> Option<T> {
        values.get(index).cloned()
    }
    let [
        flag,
        small,
        whole,
        big,
        ratio,
        price,
        label,
        bytes,
        other,
        moment,
        day,
        clock,
        grade,
    ] = picks;
    let moments = [
        "2026-01-01T00:00:00Z",
        "2026-01-01T00:00:00.5Z",
        "2026-01-01T00:00:00.500001Z",
    ];
    let new = NewSampleRow {
        flag: pick(flag, [true, false, true]),
        small: pick(small, [-1, 0, 1]),
        whole: pick(whole, [9, 10, -10]),
        big: pick(big, [i64::MAX, i64::MAX - 1, i64::MIN]),
        ratio: pick(ratio, [0.1 + 0.2, 0.3, -1e300]),
        price: pick(price, ["9.5", "9.50", "10"]).map(decimal),
        label: pick(label, ["a", "A", "É'"]).map(Into::into),
        bytes: pick(bytes, [vec![], vec![0], vec![255]]),
        other: pick(other, [Uuid::nil(), Uuid::max(), Uuid::from_u128(1)]),
        moment: pick(moment, moments).map(|text| text.parse().unwrap()),
        day: pick(day, ["0999-12-31", "2026-01-01", "9999-12-31"])
            .map(|text| text.parse().unwrap()),
        clock: pick(clock, ["00:00:00", "00:00:00.25", "23:59:59"])
            .map(|text| text.parse().unwrap()),
        extra: None,
        grade: pick(grade, [0, 1, 2]),
    };
    (Uuid::from_u128(id), new)
}

async fn walk(db: &Db, earlier: Vec<Drawn>, later: Vec<Drawn>, sort: Vec<(&str, bool)>, size: u32) {
    let samples = db.repo::<SampleRow>();
    samples
        .filter(Filter::every_row())
        .hard_delete()
        .await
        .unwrap();
    samples
        .insert_all(earlier.into_iter().map(row))
        .await
        .unwrap();
    let key = |&(field, is_descending): &(&str, bool)| {
        if is_descending {
            SortKey::descending(field)
        } else {
            SortKey::ascending(field)
        }
    };
    let request = |size| {
        sort.iter().map(key).fold(
            PageRequest::new(size).without_count(),
            PageRequest::sorted_by,
        )
    };
    let expected = samples
        .all()
        .page(&request(1000))
        .await
        .unwrap()
        .map(|row| row.id)
        .into_items();

    let mut visited = Vec::new();
    let mut next = Some(request(size));
    let mut later = later.into_iter();
    while let Some(current) = next {
        let page = samples.all().page(&current).await.unwrap();
        for row in page.items() {
            assert!(!visited.contains(&row.id), "a row was visited twice");
            visited.push(row.id);
        }
        next = page
            .next_cursor()
            .map(|cursor| request(size).after(cursor).unwrap());
        samples.insert_all(later.next().map(row)).await.unwrap();
    }
    let earlier: HashSet<_> = expected.iter().collect();
    visited.retain(|id| earlier.contains(id));
    assert_eq!(visited, expected);
}

#[test]
fn each_earlier_row_is_visited_once_and_in_order() {
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let db = runtime.block_on(database());
    let rows = |count| vec((any::<u128>(), proptest::array::uniform(0..4usize)), count);
    let sort = vec((select(&FIELDS[..]), any::<bool>()), 0..4);
    let outcome = crate::seeded(200).run(
        &(rows(0..25), rows(0..8), sort, 1..5u32),
        |(earlier, later, sort, size)| {
            runtime.block_on(walk(&db, earlier, later, sort, size));
            Ok(())
        },
    );
    outcome.unwrap();
}
