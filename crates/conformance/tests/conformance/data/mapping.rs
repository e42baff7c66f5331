//! Conversions by field name. `scripts/check_compile_errors.py` has those that must not compile.

use serde_json::{Value, json};
use sestina::types::MaybeUndefined;
use sestina::{Fields, convert, mapping, try_convert};
use sestina_conformance::moved::api::mapped::{SamplePatch, Size};
use sestina_data::{Changes, changes};

use super::*;

fn patch(body: Value) -> SamplePatch {
    serde_json::from_value(body).unwrap()
}

fn changes_of(body: SamplePatch) -> Changes<SampleRow> {
    changes!(
        SampleRow {
            ..body as SamplePatch
        },
        except(tags, pin)
    )
}

fn filled() -> NewSampleRow {
    NewSampleRow {
        ratio: Some(1.0),
        whole: Some(2),
        big: Some(3),
        ..sample()
    }
}

#[tokio::test]
async fn an_absent_field_leaves_its_column_and_a_null_clears_it() {
    let db = database().await;
    let samples = db.repo::<SampleRow>();
    let id = samples.insert(filled()).await.unwrap().id;

    let body =
        patch(json!({"ratio": null, "label": "large", "moment": "2026-01-02T03:00:00+03:00"}));
    let row = samples.modify(id, changes_of(body)).await.unwrap();
    assert_eq!((row.ratio, row.whole, row.big), (None, Some(2), Some(3)));
    assert_eq!(row.label.unwrap(), "large");
    assert_eq!(
        row.moment.unwrap().to_rfc3339(),
        "2026-01-02T00:00:00+00:00"
    );

    let row = samples
        .modify(id, changes_of(patch(json!({"ratio": 5, "big": null}))))
        .await
        .unwrap();
    assert_eq!((row.ratio, row.whole, row.big), (Some(5.0), Some(2), None));
}

#[tokio::test]
async fn a_replacement_clears_what_is_absent_and_a_value_that_does_not_fit_is_refused() {
    let db = database().await;
    let samples = db.repo::<SampleRow>();
    let id = samples.insert(filled()).await.unwrap().id;

    let too_large = changes_of(patch(json!({"ratio": 9, "whole": 1_i64 << 40})));
    let error = samples.modify(id, too_large).await.unwrap_err();
    assert_eq!(
        (error.kind(), error.field()),
        (StoreErrorKind::Invalid, Some("whole"))
    );

    let body = patch(json!({"ratio": 4}));
    let replacement = changes!(
        SampleRow {
            flag: body.pin.is_some(),
            ..body as SamplePatch
        },
        replace,
        except(tags, pin)
    );
    let row = samples.modify(id, replacement).await.unwrap();
    assert_eq!(
        (row.ratio, row.whole, row.big, row.flag),
        (Some(4.0), None, None, Some(false))
    );
}

#[test]
fn a_value_that_does_not_fit_is_the_fault_of_a_request_or_else_of_the_service() {
    #[derive(Debug, Fields)]
    struct Narrow {
        whole: Option<i32>,
        label: Option<Size>,
    }

    let narrow = |body: SamplePatch| {
        try_convert!(
            Narrow {
                ..body as SamplePatch
            },
            except(ratio, big, moment, tags, pin)
        )
    };
    assert_eq!(
        narrow(patch(json!({"ratio": 0, "whole": 7})))
            .unwrap()
            .whole,
        Some(7)
    );
    let error = narrow(patch(json!({"ratio": 0, "whole": 1_i64 << 40}))).unwrap_err();
    assert_eq!(error.details().into_keys().collect::<Vec<_>>(), ["whole"]);

    let stored = |label: &str| {
        let row = NewSampleRow {
            label: Some(label.into()),
            ..sample()
        };
        try_convert!(Narrow { ..row })
    };
    assert_eq!(stored("small").unwrap().label, Some(Size::Small));
    assert_eq!(stored("huge").unwrap_err().status(), 500);
}

#[test]
fn fields_convert_inside_of_options_and_lists_and_from_several_sources() {
    #[derive(Debug, PartialEq, Fields)]
    enum Bulk {
        Small,
        Large,
    }
    #[derive(Fields)]
    struct Packing {
        sizes: Vec<Size>,
        note: Option<String>,
    }
    struct Order {
        r#type: Size,
        count: i32,
        packing: Packing,
    }
    #[derive(Debug, PartialEq, Fields)]
    struct Slip {
        r#type: Option<Bulk>,
        count: i64,
        sizes: Option<Vec<Bulk>>,
        note: MaybeUndefined<String>,
        lines: usize,
    }
    mapping!(Size => Bulk);
    mapping!(|order: Order| Slip {
        lines: order.packing.sizes.len(),
        ..(order.packing as Packing, order)
    });

    let packing = Packing {
        sizes: vec![Size::Large],
        note: None,
    };
    let order = Order {
        r#type: Size::Small,
        count: 3,
        packing,
    };
    let expected = Slip {
        r#type: Some(Bulk::Small),
        count: 3,
        sizes: Some(vec![Bulk::Large]),
        note: MaybeUndefined::Null,
        lines: 1,
    };
    assert_eq!(Slip::from(order), expected);
    assert_eq!(
        convert!(Packing {
            sizes: Vec::new(),
            ..expected
        })
        .note,
        None
    );
}
