//! What a repository costs beside hand-written sqlx, on the shop's `products`:
//! `cargo bench --bench data`.
//!
//! Both sides run the same statements on the same database, in alternating rounds. A figure is the
//! median of the rounds' ratios. `scripts/databases.py --only postgres` runs it on PostgreSQL.

use std::hint::black_box;
use std::time::Instant;

use sestina_data::sqlx::pool::PoolOptions;
use sestina_data::sqlx::{self, Row};
use sestina_data::testing::TestDb;
use sestina_data::{Db, Dialect, PageRequest, Raw, SortKey, Utc, Uuid};
use shop::tables::{
    BrandRow, CategoryRow, MIGRATIONS, NewBrandRow, NewCategoryRow, NewProductRow, ProductRow,
};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const ROUNDS: usize = 41;
const SMALL_TABLE: u64 = 1_000;
const LARGE_TABLE: u64 = 1_000_000;
const MOST_TO_SQLX: f64 = 1.15;
const MOST_TO_FIRST_PAGE: f64 = 2.0;
const PAGE_SIZE: u32 = 20;

macro_rules! columns {
    () => {
        "id, brand_id, category_id, name, name_key, description, published, owner, version, created_at, updated_at, \
         deleted_at, live_brand_id, live_category_id, taken_down"
    };
}

const BY_ID: &str = concat!(
    "SELECT ",
    columns!(),
    " FROM products WHERE deleted_at IS NULL AND id = $1"
);
const PAGE: &str = concat!(
    "SELECT ",
    columns!(),
    " FROM products WHERE deleted_at IS NULL ORDER BY name_key, id LIMIT $1 OFFSET $2"
);
const COUNT: &str = "SELECT count(*) FROM products WHERE deleted_at IS NULL";
const INSERT: &str = concat!(
    "INSERT INTO products (id, brand_id, category_id, name, name_key, description, published, owner, version, created_at, \
     updated_at) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, 1, $9, $9) RETURNING ",
    columns!()
);

/// The brand and the category of every product.
#[derive(Clone, Copy)]
struct Shelf(Uuid, Uuid);

impl Shelf {
    fn product(self, number: u64) -> NewProductRow {
        // Ten products share each name, so that the tie-breaker has work to do.
        let name = format!("product {:07}", number / 10);
        let description = Some("Steel, two litres.".to_owned());
        NewProductRow {
            brand_id: self.0,
            category_id: self.1,
            name_key: name.clone(),
            name,
            description,
            published: true,
            owner: "bench".to_owned(),
            taken_down: None,
        }
    }
}

macro_rules! beside_sqlx {
    ($database:ty, $db:ident, $shelf:ident) => {{
        // As a repository's pool does, and sqlx's default does not, this one skips the ping before
        // each use.
        let pool = PoolOptions::<$database>::new()
            .test_before_acquire(false)
            .connect($db.url())
            .await?;
        let read = |row: <$database as sqlx::Database>::Row| {
            Ok(ProductRow {
                id: row.try_get(0)?,
                brand_id: row.try_get(1)?,
                category_id: row.try_get(2)?,
                name: row.try_get(3)?,
                name_key: row.try_get(4)?,
                description: row.try_get(5)?,
                published: row.try_get(6)?,
                owner: row.try_get(7)?,
                version: row.try_get(8)?,
                created_at: row.try_get(9)?,
                updated_at: row.try_get(10)?,
                deleted_at: row.try_get(11)?,
                live_brand_id: row.try_get(12)?,
                live_category_id: row.try_get(13)?,
                taken_down: row.try_get(14)?,
            })
        };
        let products = || $db.repo::<ProductRow>();
        let id = products()
            .all()
            .fetch_first()
            .await?
            .ok_or("there is no product")?
            .id;
        compare(
            "fetch by id, to sqlx",
            MOST_TO_SQLX,
            400,
            async || Ok(products().fetch_by_id(id).await?),
            async || {
                Ok(sqlx::query(BY_ID)
                    .bind(id)
                    .try_map(read)
                    .fetch_optional(&pool)
                    .await?)
            },
        )
        .await?;
        compare(
            "a page and its count, to sqlx",
            MOST_TO_SQLX,
            100,
            async || {
                let page = page(&$db, &by_name().page(3)).await?;
                Ok((page.total_count(), page.into_items()))
            },
            async || {
                let select = sqlx::query(PAGE)
                    .bind(i64::from(PAGE_SIZE))
                    .bind(i64::from(2 * PAGE_SIZE));
                let items = select.try_map(read).fetch_all(&pool).await?;
                let count: i64 = sqlx::query_scalar(COUNT).fetch_one(&pool).await?;
                Ok((Some(count.unsigned_abs()), items))
            },
        )
        .await?;
        compare(
            "insert, to sqlx",
            MOST_TO_SQLX,
            100,
            async || Ok(products().insert($shelf.product(0)).await?.name),
            async || {
                let new = $shelf.product(0);
                let insert = sqlx::query(INSERT)
                    .bind(Uuid::now_v7())
                    .bind(new.brand_id)
                    .bind(new.category_id);
                let insert = insert
                    .bind(new.name)
                    .bind(new.name_key)
                    .bind(new.description)
                    .bind(new.published);
                Ok(insert
                    .bind(new.owner)
                    .bind(Utc::now())
                    .try_map(read)
                    .fetch_all(&pool)
                    .await?
                    .remove(0)
                    .name)
            },
        )
        .await?;
    }};
}

#[tokio::main]
async fn main() -> Outcome {
    let (db, shelf) = stocked(SMALL_TABLE).await?;
    println!("{:?}, {SMALL_TABLE} rows", db.dialect());
    match db.dialect() {
        Dialect::Sqlite => beside_sqlx!(sqlx::Sqlite, db, shelf),
        _ => beside_sqlx!(sqlx::Postgres, db, shelf),
    }

    let (db, _) = stocked(LARGE_TABLE).await?;
    println!("{:?}, {LARGE_TABLE} rows", db.dialect());
    let before_last = page(&db, &by_name().skip(LARGE_TABLE - 2 * u64::from(PAGE_SIZE))).await?;
    let cursor = before_last.next_cursor().ok_or("there is no last page")?;
    let length = async |request: &PageRequest| Ok(page(&db, request).await?.items().len());
    for (what, calls, first) in [
        ("with its count", 1, by_name()),
        ("alone", 100, by_name().without_count()),
    ] {
        let last = first.clone().after(cursor)?;
        let what = format!("last cursor page {what}, to the first");
        compare(
            &what,
            MOST_TO_FIRST_PAGE,
            calls,
            async || length(&last).await,
            async || length(&first).await,
        )
        .await?;
    }
    Ok(())
}

async fn stocked(count: u64) -> Outcome<(TestDb, Shelf)> {
    let db = TestDb::new(&MIGRATIONS).await;
    let brand = db
        .repo::<BrandRow>()
        .insert(NewBrandRow {
            name: "a".into(),
            name_key: "a".into(),
        })
        .await?;
    let category = NewCategoryRow {
        parent_id: None,
        name: "a".into(),
        name_key: "a".into(),
    };
    let shelf = Shelf(
        brand.id,
        db.repo::<CategoryRow>().insert(category).await?.id,
    );
    for start in (0..count).step_by(100_000) {
        db.repo::<ProductRow>()
            .insert_all((start..count.min(start + 100_000)).map(|number| shelf.product(number)))
            .await?;
    }
    if let Raw::Postgres(connection) = db.connection().await?.raw() {
        sqlx::raw_sql("VACUUM ANALYZE").execute(connection).await?;
    }
    Ok((db, shelf))
}

fn by_name() -> PageRequest {
    PageRequest::new(PAGE_SIZE).sorted_by(SortKey::ascending("nameKey"))
}

async fn page(db: &Db, request: &PageRequest) -> Outcome<sestina_data::Page<ProductRow>> {
    Ok(db.repo::<ProductRow>().all().page(request).await?)
}

async fn compare<T: PartialEq>(
    what: &str,
    most: f64,
    calls: u32,
    measured: impl AsyncFn() -> Outcome<T>,
    baseline: impl AsyncFn() -> Outcome<T>,
) -> Outcome {
    if measured().await? != baseline().await? {
        return Err(format!("{what}: the two sides give different results").into());
    }
    let mut rounds = Vec::new();
    for round in 0..ROUNDS {
        let (ours, theirs) = if round % 2 == 0 {
            (
                micros(calls, &measured).await?,
                micros(calls, &baseline).await?,
            )
        } else {
            let theirs = micros(calls, &baseline).await?;
            (micros(calls, &measured).await?, theirs)
        };
        rounds.push((ours / theirs, ours, theirs));
    }
    rounds.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (ratio, ours, theirs) = rounds[ROUNDS / 2];
    let low = rounds[ROUNDS / 4].0;
    let high = rounds[ROUNDS * 3 / 4].0;
    println!(
        "  {what}: {ratio:.2} (quartiles {low:.2} to {high:.2}; {ours:.0} µs and {theirs:.0} µs)"
    );
    if ratio <= most {
        Ok(())
    } else {
        Err(format!("{what}: it is over {most}").into())
    }
}

async fn micros<T>(calls: u32, call: &impl AsyncFn() -> Outcome<T>) -> Outcome<f64> {
    let started = Instant::now();
    for _ in 0..calls {
        black_box(call().await?);
    }
    Ok(started.elapsed().as_secs_f64() * 1e6 / f64::from(calls))
}
