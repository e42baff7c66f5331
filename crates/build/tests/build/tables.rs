//! Entities from migrations. `crates/conformance` runs the generated ones on each database.

use std::fs;

use sestina_build::Tables;
use sestina_contract::ProjectOptions;

/// The warnings and the entities, or the errors.
fn generated(files: &[(&str, &str)], options: impl FnOnce(Tables) -> Tables) -> String {
    let folder = tempfile::tempdir().unwrap();
    for (name, sql) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, sql).unwrap();
    }
    let generated = options(Tables::new(folder.path())).generate(&ProjectOptions::default());
    let findings = if generated.errors.is_empty() {
        generated.warnings
    } else {
        generated.errors
    };
    let entities = generated
        .code
        .lines()
        .take_while(|line| !line.contains("static MIGRATIONS"));
    let entities = entities
        .filter(|line| !line.trim_start().starts_with("///"))
        .map(str::to_owned);
    let lines: Vec<String> = findings
        .iter()
        .map(ToString::to_string)
        .chain(entities)
        .collect();
    lines
        .join("\n")
        .replace(&format!("{}/", folder.path().display()), "")
}

#[test]
fn postgres_is_followed_through_its_changes() {
    let first = r#"
        CREATE TABLE Crm.People (id bigserial PRIMARY KEY, Name varchar(20), "Nick Name" text, old inet, type int);
        CREATE TABLE gone (id int PRIMARY KEY);
        CREATE FUNCTION f() RETURNS trigger AS $$ BEGIN DROP TABLE people; RETURN NEW; END $$ LANGUAGE plpgsql;
        CREATE TABLE addresses (
            tenant_id uuid NOT NULL, id uuid, version text, password_hash text, created_at timestamp NOT NULL,
            CONSTRAINT pk PRIMARY KEY (tenant_id, id)
        );
        CREATE TABLE profiles (person_id bigint PRIMARY KEY REFERENCES crm.people, search tsvector);"#;
    let second = "
        ALTER TABLE crm.people RENAME COLUMN name TO full_name;
        ALTER TABLE ONLY crm.people DROP COLUMN old, ALTER COLUMN full_name SET NOT NULL,
            ALTER COLUMN type TYPE bigint, ADD COLUMN IF NOT EXISTS status text NOT NULL DEFAULT 'NEW';
        ALTER TABLE profiles RENAME TO categories;
        DROP TABLE IF EXISTS gone CASCADE;";
    insta::assert_snapshot!(generated(
        &[
            ("postgres/V1__a.sql", first),
            ("postgres/V10__b.sql", second)
        ],
        |tables| {
            tables
                .name("people", "Person")
                .column_type("*.status", "crate::Status")
                .column_role("people.type", "insert_only")
                .skip("categories.search")
        }
    ));
}

#[test]
fn mysql_and_sqlite_are_followed_through_their_changes() {
    let mysql = "
        CREATE TABLE `old` (`id` int(11) unsigned NOT NULL AUTO_INCREMENT, a tinyint(1), b text, c int, PRIMARY KEY (`id`), KEY by_c (c))
            ENGINE=InnoDB DEFAULT CHARSET=utf8mb4;
        ALTER TABLE old CHANGE b body longtext NOT NULL, MODIFY c decimal(10, 2) DEFAULT NULL;
        RENAME TABLE old TO boxes;";
    let sqlite = "
        \u{feff}CREATE TABLE boxes (id INTEGER PRIMARY KEY AUTOINCREMENT, a INTEGER);
        CREATE TRIGGER t AFTER INSERT ON boxes BEGIN UPDATE boxes SET a = 1; END;
        CREATE TABLE rebuilt (id INTEGER PRIMARY KEY, a INTEGER, body TEXT NOT NULL) STRICT;
        INSERT INTO rebuilt SELECT id, a, '; DROP TABLE rebuilt' FROM boxes;
        DROP TABLE boxes;
        ALTER TABLE rebuilt RENAME TO boxes;
        ALTER TABLE boxes ADD COLUMN c TEXT;";
    insta::assert_snapshot!(generated(
        &[
            ("mysql/1_a.sql", mysql),
            ("sqlite/1_a.sql", sqlite.trim_start())
        ],
        |tables| tables
    ));
}

#[test]
fn what_one_program_could_not_run_on_is_an_error() {
    let postgres =
        "CREATE TABLE a (id uuid PRIMARY KEY, only_here int, strict text NOT NULL, n int, list int[], tenant_id uuid);
                    CREATE TABLE b (id int PRIMARY KEY);
                    CREATE TABLE c (x int PRIMARY KEY, y int);";
    let sqlite =
        "CREATE TABLE a (id BLOB PRIMARY KEY, strict TEXT, n TEXT, list TEXT, tenant_id BLOB);
                  CREATE TABLE c (x INT, y INT PRIMARY KEY);";
    let drifted = generated(
        &[("postgres/1_a.sql", postgres), ("sqlite/1_a.sql", sqlite)],
        |tables| {
            tables
                .column_role("a.organisation_id", "tenant")
                .column_role("a.n", "writeable")
                .column_type("a.id", "Vec<")
                .name("z", "Z")
                .skip("a.id")
        },
    );
    let alone = |name, sql| generated(&[(name, sql)], |tables| tables);
    let others = [
        alone(
            "sqlite/1_a.sql",
            "CREATE TABLE a (id INT PRIMARY KEY);\nALTER TABLE a DROP COLUMN b;\nCREATE TABLE (;",
        ),
        alone("postgresql/1_a.sql", ""),
        alone("sqlite/first.sql", ""),
        generated(
            &[("sqlite/1_a.sql", ""), ("sqlite/01_b.sql", "")],
            |tables| tables,
        ),
    ];
    insta::assert_snapshot!(format!("{drifted}\n{}", others.join("\n")));
}

#[test]
fn a_likely_mistake_is_a_warning() {
    let sql = "CREATE TABLE a (id INT PRIMARY KEY, name TEXT UNIQUE, code TEXT, seen TIMESTAMP DEFAULT CURRENT_TIMESTAMP, deleted_at TIMESTAMP);
               CREATE UNIQUE INDEX dropped ON a (code); DROP INDEX dropped;
               CREATE UNIQUE INDEX live ON a (code) WHERE deleted_at IS NULL;
               CREATE TABLE new_a (price DECIMAL(10, 2), tenant_id INT);
               CREATE TABLE odd AS NOT SQL;";
    let report = generated(&[("sqlite/1_a.sql", sql)], |tables| tables.skip("odd"));
    insta::assert_snapshot!(report.split("#[derive").next().unwrap());
    assert_eq!(
        generated(&[("sqlite/1_a.sql", sql)], |tables| tables.skip("*")),
        ""
    );
}

#[test]
fn clauses_that_change_no_column_do_not_stop_the_build() {
    let postgres = r#"
        CREATE TYPE public."Mood" AS ENUM ('a');
        CREATE TABLE base ("TENANT_ID" uuid NOT NULL, "deletedAt" timestamptz);
        CREATE TABLE public.users (id bigint NOT NULL, mood public."Mood", name text) INHERITS (base);
        CREATE TABLE audit.users (id int PRIMARY KEY, boss int, FOREIGN KEY (boss) REFERENCES users ON DELETE SET NULL (boss));
        ALTER TABLE public.users_id_seq OWNER TO app;
        ALTER TABLE ONLY public.users ADD CONSTRAINT users_pkey PRIMARY KEY (id), CLUSTER ON users_pkey;
        ALTER TABLE users ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (SEQUENCE NAME public.users_id_seq CACHE 1);
        ALTER TABLE users ALTER name TYPE char(3) COLLATE "C", ALTER COLUMN name SET STATISTICS 5, ALTER name SET NOT NULL;
        DROP INDEX CONCURRENTLY IF EXISTS nothing;
        DROP TABLE IF EXISTS staging.users;
        CREATE TABLE copies (LIKE audit.users INCLUDING ALL);
        ALTER TABLE copies SET SCHEMA old;
        ALTER TABLE copies ADD SOMETHING NEW ((;"#;
    let mysql = "
        CREATE TABLE a (`ID` int NOT NULL, v int, `deleted_at` datetime, PRIMARY KEY (id), UNIQUE KEY one (v));
        /*!40000 ALTER TABLE `a` DISABLE KEYS */;
        ALTER TABLE a DROP KEY one, COMMENT = 'x', ENGINE=InnoDB, CONVERT TO CHARACTER SET utf8mb4, ADD (b int, c enum('x', 'y'));
        CREATE DEFINER=`root`@`%` PROCEDURE p() BEGIN IF 1 THEN SELECT CASE WHEN 1 THEN 2 END; END IF; DROP TABLE a; END;
        ALTER TABLE a RENAME things;";
    let sqlite = r#"CREATE TABLE "Posts" (id INT PRIMARY KEY, created_at TEXT, UNIQUE (id) ON CONFLICT REPLACE);
                    ALTER TABLE posts ADD deleted_at TEXT;"#;
    let reports = [
        generated(&[("postgres/1_a.sql", postgres)], |tables| {
            tables.skip("base").ignore_statement("postgres/1_a.sql:14")
        }),
        generated(&[("mysql/1_a.sql", mysql)], |tables| {
            tables.column_type("*.deleted_at", "crate::Moment")
        }),
        generated(&[("sqlite/1_a.sql", sqlite)], |tables| tables),
        generated(
            &[(
                "sqlite/1_a.sql",
                "CREATE TABLE a (id INT PRIMARY KEY, deleted_at INTEGER)",
            )],
            |tables| tables,
        ),
        generated(
            &[("postgres/1_a.sql", "SELECT 1;\n\\restrict abc")],
            |tables| tables,
        ),
    ];
    insta::assert_snapshot!(reports.join("\n"));
}
