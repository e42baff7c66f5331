use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use sestina_schema::Database::{self, MySql, Postgres, Sqlite};
use sestina_schema::own_tables::Feature;
use sestina_schema::sql::{Writes, split};

/// Statements in which a semicolon, a quote or a keyword is not what it seems.
const AWKWARD: [(Database, &str); 20] = [
    (Postgres, r#"SELECT 'a;''b', E'\';', "x;""y", $1, a$b$c"#),
    (Postgres, "SELECT 1 /* a /* nested; */ comment; */ + 2"),
    (
        Postgres,
        "CREATE FUNCTION f() RETURNS text AS $fn$ SELECT $$;$$; $fn$ LANGUAGE sql",
    ),
    (
        Postgres,
        "CREATE FUNCTION g() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; END",
    ),
    (
        Postgres,
        "CREATE RULE r AS ON INSERT TO t DO (DELETE FROM a; DELETE FROM b)",
    ),
    (Postgres, r"SELECT 'c:\', data #> '{a}'"),
    (MySql, r#"SELECT 'a\';', "b;", `c;``d`, 1--1"#),
    (MySql, "SELECT 1 # a comment; with a 'quote\n + 2"),
    (
        MySql,
        "/*!50003 CREATE*/ /*!50003 TRIGGER t BEFORE INSERT ON a FOR EACH ROW SET NEW.end = NEW.begin */",
    ),
    (
        MySql,
        "CREATE PROCEDURE p() BEGIN IF 1 THEN BEGIN SELECT CASE WHEN 1 THEN 2 END; END; END IF; SELECT 3; END",
    ),
    (
        MySql,
        "CREATE DEFINER=`a`@`%` PROCEDURE p() BEGIN a: LOOP LEAVE a; END LOOP a; REPEAT DO 1; UNTIL 1 END REPEAT; END",
    ),
    (
        MySql,
        "CREATE TRIGGER t BEFORE INSERT ON a FOR EACH ROW IF NEW.b THEN SET NEW.c = 1; END IF",
    ),
    (
        MySql,
        "CREATE PROCEDURE p(n INT) WHILE n > 0 DO SET n = n - 1; END WHILE",
    ),
    (
        MySql,
        "CREATE PROCEDURE p() BEGIN UPDATE a SET begin = 1; END",
    ),
    (
        Sqlite,
        "CREATE TRIGGER t AFTER INSERT ON a BEGIN UPDATE a SET b = begin + 1; END",
    ),
    (
        MySql,
        "CREATE TABLE event (begin INT, end INT, delimiter INT)",
    ),
    (
        Sqlite,
        "CREATE TRIGGER t AFTER INSERT ON a BEGIN UPDATE a SET b = CASE WHEN 1 THEN 2 END; DELETE FROM c; END",
    ),
    (Sqlite, r#"SELECT [a;b], `c;`, "d;", 'e\'"#),
    (Sqlite, "BEGIN"),
    (Sqlite, "CREATE TABLE function (begin INT)"),
];

fn seeded() -> TestRunner {
    TestRunner::new(Config {
        cases: 300,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    })
}

fn writes(sql: &str, database: Database) -> Writes {
    let mut writes = Writes::default();
    writes.add(sql, database);
    writes
}

fn sql_of(text: &str, database: Database) -> Vec<&str> {
    split(text, database)
        .unwrap()
        .into_iter()
        .map(|statement| statement.sql)
        .collect()
}

#[test]
fn statements_that_are_joined_come_apart_as_they_were() {
    let gaps = prop::sample::select(&[";", ";\n", " ; -- it's done;\n", ";;\n/* ; */\n"][..]);
    for database in Database::ALL {
        let own = AWKWARD
            .iter()
            .filter(|(own, _)| *own == database)
            .map(|(_, sql)| *sql);
        let scripts = prop::collection::vec(
            (prop::sample::select(Vec::from_iter(own)), gaps.clone()),
            0..6,
        );
        let holds = |script: Vec<(&str, &str)>| {
            let text: String = script.iter().flat_map(|(sql, gap)| [*sql, *gap]).collect();
            prop_assert_eq!(
                sql_of(&text, database),
                Vec::from_iter(script.iter().map(|(sql, _)| *sql))
            );
            Ok(())
        };
        seeded().run(&scripts, holds).unwrap();
    }
}

#[test]
fn any_text_gives_statements_or_an_error_on_one_of_its_lines() {
    let text = "(é|'|\"|`|\\$|\\$\\{|\\}|\\\\|;|\n| |--|#|/\\*|/\\*!|\\*/|\\[|E|begin |end |delimiter |copy a from stdin|table ){0,14}";
    for database in Database::ALL {
        let holds = |text: String| {
            let lines = match split(&text, database) {
                Ok(statements) => statements.iter().map(|statement| statement.line).collect(),
                Err(error) => vec![error.line],
            };
            prop_assert!(
                lines
                    .iter()
                    .all(|line| (1..=text.lines().count()).contains(line))
            );
            prop_assert!(writes(&text, database).schemas.is_empty());
            Ok(())
        };
        seeded().run(&text, holds).unwrap();
    }
}

#[test]
fn lines_for_a_client_are_followed_or_refused() {
    let mysql = "DELIMITER $$\nCREATE PROCEDURE p() WHILE 0 DO SELECT 1; END WHILE$$\nDELIMITER ;\nSELECT 2;";
    assert_eq!(
        sql_of(mysql, MySql),
        [
            "CREATE PROCEDURE p() WHILE 0 DO SELECT 1; END WHILE",
            "SELECT 2"
        ]
    );

    let copy = split(
        "\\restrict k\nCOPY a FROM stdin;\nit's; -- a row\n\\.\nSELECT 1",
        Postgres,
    )
    .unwrap();
    let found = Vec::from_iter(
        copy.iter()
            .map(|statement| (statement.line, statement.copied_rows)),
    );
    assert_eq!(found, [(2, Some("it's; -- a row\n")), (5, None)]);

    let refused = split("SELECT 1;\n\\connect other s3cret", Postgres).unwrap_err();
    assert_eq!(refused.line, 2);
    assert_eq!(
        refused.message,
        "`\\connect` is for a command-line client, and no server takes it"
    );
}

#[test]
fn a_table_that_is_written_to_is_found_wherever_it_stands() {
    let names = |sql| {
        Vec::from_iter(
            writes(sql, Postgres)
                .tables
                .into_iter()
                .map(|table| table.name),
        )
        .join(" ")
    };
    assert_eq!(names(r#"DROP TABLE IF EXISTS a, other."B" CASCADE"#), "a B");
    assert_eq!(
        names("DO $$ BEGIN EXECUTE 'TRUNCATE a'; DELETE FROM b; UPDATE c SET d = 1; END $$"),
        "a b c"
    );
    assert_eq!(names("INSERT INTO a SELECT 'drop table b' FROM c"), "a");
    assert_eq!(
        names("CREATE TABLE a (b INT REFERENCES c ON UPDATE CASCADE)"),
        "a"
    );
}

#[test]
fn each_statement_of_the_own_tables_belongs_to_one_table() {
    for database in Database::ALL {
        let printed: String = Feature::ALL.map(|feature| feature.sql(database)).concat();
        let released = [
            Feature::Audit,
            Feature::Outbox,
            Feature::Identity,
            Feature::Jobs,
        ]
        .map(|feature| feature.script().text(database))
        .concat();
        assert_eq!(sql_of(&printed, database), sql_of(&released, database));
    }
}
