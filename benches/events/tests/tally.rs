use sestina_data::outbox::Received;
use sestina_data::testing::TestDb;
use sestina_tally::api::tally::DefaultApi;
use sestina_tally::tables::MIGRATIONS;
use sestina_tally::{Counted, Handlers, add_aggregates, apply};

#[tokio::test]
async fn a_repeat_and_an_event_out_of_order_are_each_a_fault() {
    let db = TestDb::new(&MIGRATIONS).await;
    add_aggregates(&db).await.unwrap();
    for number in [1, 1, 3, 2] {
        let counted = Counted {
            aggregate: 0,
            number,
        };
        apply(db.clone(), Received::new(counted, number))
            .await
            .unwrap();
    }
    let totals = Handlers(db.clone()).totals().await.unwrap();
    assert_eq!((totals.applied, totals.faults), (2, 2));
}
