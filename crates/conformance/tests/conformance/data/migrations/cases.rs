//! Each folder of `fixtures/migrations` against `expected.json`, in both editions.

use std::collections::BTreeMap;

use serde_json::Value;
use sestina_conformance::folders::{CASES, Case};

use super::*;

/// Their entities had other types in edition 1, which must stay. It warns of that.
const KEPT_BY_EDITION_1: [&str; 3] = [
    "mysql-prepared-guard",
    "pg-do-block-column",
    "pg-do-block-dynamic",
];

fn expected(case: &Case) -> Value {
    let all: Value = serde_json::from_str(include_str!(
        "../../../../fixtures/migrations/expected.json"
    ))
    .unwrap();
    assert_eq!(all.as_object().unwrap().len() * 2, CASES.len());
    all[case.name].clone()
}

fn words(list: &Value) -> Vec<&str> {
    list.as_array()
        .into_iter()
        .flatten()
        .map(|word| word.as_str().unwrap())
        .collect()
}

fn entries(map: &Value) -> impl Iterator<Item = (&String, &Value)> {
    map.as_object().into_iter().flatten()
}

#[test]
fn each_table_has_an_entity_with_its_columns() {
    for case in CASES.iter().filter(|case| case.migrations.is_some()) {
        let expected = expected(case);
        let name = format!("{} in edition {}", case.name, case.edition);
        if case.edition == 1 && KEPT_BY_EDITION_1.contains(&case.name) {
            assert!(
                case.said.contains("V2__") && case.said.contains("`edition: 2`"),
                "{name}: {}",
                case.said
            );
            continue;
        }

        let mut wanted = BTreeMap::new();
        for (table, columns) in entries(&expected["tables"]) {
            wanted.extend(
                entries(columns)
                    .map(|(column, null)| (format!("{table}.{column}"), null == "null")),
            );
        }
        for (view, columns) in entries(&expected["views"]) {
            wanted.extend(
                words(columns)
                    .into_iter()
                    .map(|column| (format!("{view}.{column}"), true)),
            );
        }
        wanted.retain(|column, _| {
            !(words(&expected["may_omit"]).contains(&column.as_str()) && case.said.contains(column))
        });

        let mut fields = BTreeMap::new();
        for entity in case.entities {
            fields.extend(entity.fields.iter().map(|(column, rust, role)| {
                (format!("{}.{column}", entity.table), (*rust, *role))
            }));
        }
        if expected["refused"].is_null() {
            let found = fields
                .iter()
                .map(|(column, (rust, _))| (column.clone(), rust.starts_with("Option<")));
            assert_eq!(found.collect::<BTreeMap<_, _>>(), wanted, "{name}");
        }
        for (column, rust) in entries(&expected["rust"]) {
            assert_eq!(fields[column].0, rust, "{name}");
        }
        for column in words(&expected["locks"]) {
            let is_told = case.edition == 1 && case.said.contains(column);
            assert!(fields[column].1 == "version" || is_told, "{name}");
        }
    }
}

#[test]
fn only_a_folder_that_must_be_is_refused_by_the_build() {
    for case in CASES.iter().filter(|case| case.migrations.is_none()) {
        let expected = expected(case);
        let wanted = words(&expected["refused"]);
        assert!(
            !wanted.is_empty() && wanted.iter().all(|word| case.said.contains(word)),
            "{}: {}",
            case.name,
            case.said
        );
    }
}

#[tokio::test]
async fn two_starts_leave_the_right_tables_and_rows() {
    let mut tried = 0;
    for case in CASES {
        let expected = expected(case);
        let dialect = format!("{:?}", server_dialect()).to_lowercase();
        let Some(migrations) = case.migrations.filter(|_| expected["dialect"] == dialect) else {
            continue;
        };
        let db = TestDb::empty().await;
        // MySQL's own dump names a collation that MariaDB lacks.
        if case.name == "mysql-dump" && texts(&db, "SELECT version()").await[0].contains("MariaDB")
        {
            continue;
        }

        let name = format!("{} in edition {}", case.name, case.edition);
        tried += 1;
        if !expected["refused"].is_null() {
            assert_refused(db.migrate(migrations).await, &words(&expected["refused"]));
            assert_eq!(tables(&db).await, [""; 0], "{name}");
            continue;
        }
        for _ in 0..2 {
            db.migrate(migrations)
                .await
                .unwrap_or_else(|error| panic!("{name}: {error}"));
        }
        check_database(&db, case, &expected, &name).await;
        if case.name == "mysql-schema-qualifier" {
            raw(&db, "DROP DATABASE sestina_case_archive")
                .await
                .unwrap();
        }
    }
    assert!(tried > 0);
}

async fn check_database(db: &Db, case: &Case, expected: &Value, name: &str) {
    for (table, columns) in entries(&expected["tables"]) {
        let entity = case
            .entities
            .iter()
            .find(|entity| entity.table == table)
            .unwrap();
        let rows = (entity.read)(db.clone())
            .await
            .unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(
            rows as u64,
            expected["rows"][table].as_u64().unwrap_or(0),
            "{name}: {table}"
        );

        let quote = |part: &str| {
            if db.dialect() == Dialect::MySql {
                format!("`{part}`")
            } else {
                format!("\"{part}\"")
            }
        };
        let table = Vec::from_iter(table.split('.').map(quote)).join(".");
        let columns =
            Vec::from_iter(entries(columns).map(|(column, _)| format!("own.{}", quote(column))))
                .join(", ");
        assert_eq!(
            texts(
                db,
                &format!("SELECT 1 FROM (SELECT {columns} FROM {table} own) found")
            )
            .await
            .len(),
            rows,
            "{name}"
        );
    }
    for (view, _) in entries(&expected["views"]) {
        let entity = case
            .entities
            .iter()
            .find(|entity| entity.table == view)
            .unwrap();
        assert_eq!((entity.read)(db.clone()).await.unwrap(), 0, "{name}");
    }
    if tables(db)
        .await
        .contains(&"flyway_schema_history".to_owned())
    {
        let mut order = words(&expected["order"]);
        order.retain(|file| !file.starts_with("after"));
        assert_eq!(
            texts(
                db,
                "SELECT script FROM flyway_schema_history ORDER BY installed_rank"
            )
            .await,
            order,
            "{name}"
        );
    }
}
