//! `x-paged` and `x-privileges`, over HTTP.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sestina::testing::{TestApp, Value, json};
use sestina::{Caller, Page, PageRequest, RequestHead, Result};
use sestina_conformance::api::pages::{
    self, ListBooksParams, ListLettersResponseDataItemsItem, ShelfApi,
};
use sestina_data::testing::TestDb;

use crate::data::{BookRow, NewBookRow, book, database};

struct Shelf(TestDb);

impl ShelfApi for Shelf {
    async fn list_books(
        &self,
        _: Option<Caller>,
        may_see_sold_out: bool,
        params: ListBooksParams,
        page: PageRequest,
    ) -> Result<Page<String>> {
        let wanted = BookRow::TITLE
            .contains(params.q)
            .and(BookRow::STOCK.gt(0).when(!may_see_sold_out));
        Ok(self
            .0
            .repo()
            .filter(wanted)
            .page(&page)
            .await?
            .map(|book| book.title))
    }

    async fn list_letters(
        &self,
        page: PageRequest,
    ) -> Result<Page<ListLettersResponseDataItemsItem>> {
        Ok(Page::cut_from(vec!["x", "y", "z"], &page).map(|letter| {
            ListLettersResponseDataItemsItem {
                letter: Some(letter.into()),
            }
        }))
    }

    async fn policy_regular(&self, caller: Caller, _: RequestHead) -> Result<bool> {
        Ok(caller.subject() == "regular")
    }
}

pub async fn service() -> pages::Service {
    let db = database().await;
    let books = [("b", 2), ("a", 1), ("d", 2), ("c", 1), ("sold out", 0)];
    db.repo::<BookRow>()
        .insert_all(books.map(|(title, stock)| NewBookRow {
            stock,
            ..book(title)
        }))
        .await
        .unwrap();
    pages::service().shelf(Shelf(db))
}

async fn shelf() -> TestApp {
    TestApp::new(crate::app(service().await))
}

async fn get(app: &TestApp, url: &str) -> Value {
    app.anonymous().get(url).await.json()
}

#[tokio::test]
async fn a_handler_receives_one_ready_request() {
    let app = shelf().await;
    let last =
        json!({"items": ["c", "d"], "page": 2, "size": 2, "totalCount": 4, "hasNext": false});
    for query in [
        "page=2",
        "offset=2&page=1",
        "page=2&size=&offset=undefined&cursor=null&sort=&sort=null",
    ] {
        assert_eq!(get(&app, &format!("/books?{query}")).await, last, "{query}");
    }
    for (query, items) in [
        ("sort=stock,DESC&sort=title", ["b", "d"]),
        ("sort=stock,title,desc", ["d", "b"]),
        ("sort=title%2Cdesc&sort=title", ["d", "c"]),
        ("sort=stock,Asc&sort=title,", ["a", "c"]),
    ] {
        assert_eq!(
            get(&app, &format!("/books?{query}")).await["items"],
            json!(items),
            "{query}"
        );
    }
    assert_eq!(
        get(&app, "/books?offset=9223372036854775807").await["page"],
        i32::MAX
    );
}

#[tokio::test]
async fn a_cursor_remembers_its_sort() {
    let app = shelf().await;
    let first = get(&app, "/books?sort=title,desc").await;
    let cursor = first["nextCursor"].as_str().unwrap();
    for rest in ["", "&sort=title,desc", "&page=7"] {
        let second = get(&app, &format!("/books?cursor={cursor}{rest}")).await;
        assert_eq!(
            (&second["items"], &second["page"]),
            (&json!(["b", "a"]), &json!(2)),
            "{rest}"
        );
    }
    let resorted = get(&app, &format!("/books?cursor={cursor}&sort=title")).await;
    assert_eq!(
        resorted["details"],
        json!({"cursor": "Cursor belongs to another sort order"})
    );
}

#[tokio::test]
async fn a_bad_parameter_is_a_400_that_names_it() {
    let app = shelf().await;
    let refused = app
        .anonymous()
        .get("/books?sort=price&size=51&page=0&offset=-1")
        .await;
    let expected = json!({
        "sort": "Sort must be one of title, stock, optionally followed by ,asc or ,desc",
        "size": "Size must be at most 50",
        "page": "Page must be at least 1",
        "offset": "Offset must be at least 0",
    });
    assert_eq!(refused.assert_status(400).json()["details"], expected);
    assert!(get(&app, "/books?sort=title,sideways").await["details"]["sort"].is_string());
    assert_eq!(
        get(&app, "/letters?size=0").await["details"],
        json!({"size": "Size must be at least 1"})
    );
    assert_eq!(
        get(&app, "/books?q=%00").await["details"],
        json!({"title": "Title must not contain the NUL character"})
    );
}

#[tokio::test]
async fn a_broken_or_forged_cursor_is_a_400_that_names_it() {
    let app = shelf().await;
    let real = get(&app, "/books").await["nextCursor"]
        .as_str()
        .unwrap()
        .to_owned();
    let forged = |pointer: &str, value: Value| {
        let mut cursor: Value =
            serde_json::from_slice(&URL_SAFE_NO_PAD.decode(&real).unwrap()).unwrap();
        *cursor.pointer_mut(pointer).unwrap() = value;
        URL_SAFE_NO_PAD.encode(cursor.to_string())
    };
    for cursor in [
        "nonsense".to_owned(),
        real[..real.len() - 4].to_owned(),
        forged("/s/0/0", json!("price")),
        forged("/s/0/0", json!("stock")),
        forged("/n", json!(-1)),
        forged("/p/v", json!(["b"])),
        forged("/p/v/0", json!("\0")),
        forged("/p/v/0", json!(null)),
        forged("/p/v/1", json!("not a uuid")),
    ] {
        let refused = app.anonymous().get(format!("/books?cursor={cursor}")).await;
        assert_eq!(
            refused.assert_status(400).json()["details"],
            json!({"cursor": "Cursor must be a nextCursor of this list"})
        );
    }
    assert_eq!(
        get(
            &app,
            &format!("/books?cursor={}", forged("/n", json!(u64::MAX)))
        )
        .await["items"],
        json!(["c", "d"])
    );
}

#[tokio::test]
async fn the_contract_gives_the_first_number_and_the_fields() {
    let app = shelf().await;
    let first = get(&app, "/letters").await;
    assert_eq!(first["data"]["page"], 0);
    let last =
        json!({"status": 200, "data": {"items": [{"letter": "z"}], "page": 1, "nextCursor": null}});
    assert_eq!(get(&app, "/letters?page=1").await, last);
    assert_eq!(
        get(
            &app,
            &format!(
                "/letters?cursor={}",
                first["data"]["nextCursor"].as_str().unwrap()
            )
        )
        .await,
        last
    );
}

#[tokio::test]
async fn a_privilege_refuses_nobody_and_tells_the_handler() {
    let app = shelf().await;
    for (client, total) in [
        (app.anonymous(), 4),
        (app.as_user("guest"), 4),
        (app.as_role("CLERK"), 5),
        (app.as_user("regular"), 5),
    ] {
        assert_eq!(
            client.get("/books").await.assert_status(200).json()["totalCount"],
            total
        );
    }
}
