//! The tables that real SQL leaves, each as one line. `?` marks a nullable column, and `*` a part
//! of the key.

use std::fs;

use sestina_build::{Edition, Generated, Tables};
use sestina_contract::ProjectOptions;

fn generated(files: &[(&str, &[u8])], project: &ProjectOptions) -> Generated {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    Tables::new(folder.path()).generate(project)
}

fn in_edition(edition: Edition) -> ProjectOptions {
    ProjectOptions {
        edition,
        ..ProjectOptions::default()
    }
}

fn lines(generated: &Generated) -> Vec<String> {
    let mut lines = Vec::from_iter(generated.errors.iter().map(|error| error.message.clone()));
    for entity in &generated.entities {
        let fields = entity.fields.iter().map(|field| {
            let mark = if field.description.is_key {
                "*"
            } else if field.is_nullable {
                "?"
            } else {
                ""
            };
            format!(
                "{} {}{mark}",
                field.name,
                field.rust.code().replace("sestina_data::", "")
            )
        });
        lines.push(format!(
            "{}: {}",
            entity.source,
            Vec::from_iter(fields).join(", ")
        ));
    }
    lines
}

/// `warned` are the lines of the SQL that get a warning.
#[track_caller]
fn assert_leaves(database: &str, sql: &str, tables: &[&str], warned: &[usize]) {
    let generated = generated(
        &[(&format!("{database}/V1__a.sql"), sql.as_bytes())],
        &in_edition(Edition::Two),
    );
    assert_eq!(lines(&generated), tables);
    let found = Vec::from_iter(
        generated
            .warnings
            .iter()
            .map(|warning| warning.origin.as_ref().unwrap().line.unwrap()),
    );
    assert_eq!(found, warned, "{:#?}", generated.warnings);
}

#[test]
fn a_guard_is_decided_where_it_asks_about_tables_and_told_of_where_it_is_not() {
    let sql = "CREATE TABLE a (id int PRIMARY KEY, old text);
        DO $$ DECLARE found boolean; BEGIN
            IF EXISTS (SELECT FROM information_schema.tables WHERE table_name = 'legacy') THEN
                ALTER TABLE a ADD never int;
            ELSIF to_regclass('public.a') IS NOT NULL THEN
                ALTER TABLE a RENAME old TO new;
            ELSE
                DROP TABLE a;
            END IF;
            BEGIN ALTER TABLE a ADD undone int; ALTER TABLE a ADD new int; EXCEPTION WHEN duplicate_column THEN NULL; END;
        END $$;
        DO $$ BEGIN IF NOT EXISTS (SELECT FROM pg_constraint WHERE conname = 'c') THEN ALTER TABLE a ADD CHECK (id > 0); END IF; END $$;
        DO $$ BEGIN IF current_user = 'app' THEN ALTER TABLE a ADD maybe int; END IF; END $$;
        DO $$ DECLARE r record; BEGIN FOR r IN SELECT * FROM pg_tables LOOP EXECUTE format('ALTER TABLE %I OWNER TO x', r.t); END LOOP; END $$;
        DO $$ DECLARE r record; BEGIN FOR r IN SELECT * FROM pg_tables LOOP EXECUTE 'ALTER TABLE ' || r.t || ' ADD b int'; END LOOP; END $$;
        CREATE FUNCTION stamp(t text) RETURNS void AS $$ BEGIN EXECUTE format('ALTER TABLE %I ADD at date', t); END $$ LANGUAGE plpgsql;
        SELECT 1 FROM stamp('a');";
    assert_leaves(
        "postgres",
        sql,
        &["a: id i32*, new String?, maybe i32?, at NaiveDate?"],
        &[13, 15],
    );
}

#[test]
fn mysqls_procedures_and_prepared_statements_are_followed() {
    let sql = "CREATE TABLE a (id INT PRIMARY KEY, `kept` INT);
        DELIMITER //
        CREATE PROCEDURE add_column(IN t VARCHAR(64), IN c VARCHAR(64)) BEGIN
            DECLARE n INT DEFAULT 0;
            DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN DROP TABLE a; END;
            SELECT COUNT(*) INTO n FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = t AND COLUMN_NAME = c;
            IF n = 0 THEN
                SET @sql = CONCAT('ALTER TABLE ', t, ' ADD ', c, ' BIT NOT NULL');
                PREPARE s FROM @sql; EXECUTE s;
            END IF;
        END //
        DELIMITER ;
        CALL add_column('a', 'isNew');
        CALL add_column('a', 'kept');
        SET @s = (SELECT IF((SELECT COUNT(*) FROM information_schema.columns WHERE table_name = 'a' AND column_name = 'gone') > 0,
            'ALTER TABLE a DROP kept', 'SELECT 1'));
        PREPARE s FROM @s; EXECUTE s;";
    assert_leaves("mysql", sql, &["a: id i32*, kept i32?, is_new bool"], &[]);
}

#[test]
fn a_view_has_the_types_of_what_it_selects_and_goes_with_what_it_reads() {
    let sql = "CREATE TABLE a (id int PRIMARY KEY, name text, price numeric, data jsonb);
        CREATE TABLE b (a_id int NOT NULL, note text);
        CREATE VIEW totals (key) AS
            WITH cheap AS (SELECT * FROM a WHERE price < 10)
            SELECT c.id, upper(name) shout, sum(c.price * 2) AS total, count(b.*) FILTER (WHERE true) AS notes, data ->> 'x' AS x,
                CASE WHEN price > 1 THEN NULL ELSE id END AS some, (id)::bigint AS wide, mystery(id) AS what, price > 1 AS dear
            FROM (cheap c LEFT JOIN b ON ((b.a_id = c.id))) GROUP BY 1;
        CREATE VIEW gone AS SELECT note FROM b;
        CREATE VIEW gone_too AS SELECT * FROM gone;
        ALTER TABLE b DROP note CASCADE;
        CREATE VIEW opaque AS SELECT * FROM generate_series(1, 2);";
    let tables = [
        "a: id i32*, name String?, price Decimal?, data JsonValue?",
        "b: a_id i32",
        "totals: key i32?, shout String?, total Decimal?, notes i64?, x String?, some i32?, wide i64?, dear bool?",
    ];
    assert_leaves("postgres", sql, &tables, &[3, 11]);
}

#[test]
fn an_expression_needs_no_alias_where_a_list_or_the_first_branch_names_it() {
    let sql = "CREATE TYPE mood AS ENUM ('calm', 'wild');
        CREATE TABLE a (id int PRIMARY KEY, name text, mood mood);
        CREATE VIEW listed (label, size) AS SELECT name || '!', id * 2 FROM a;
        CREATE VIEW joined AS SELECT name, mood FROM a UNION ALL SELECT name || '?', 'calm' FROM a;
        CREATE VIEW nameless AS SELECT id, id * 2 FROM a UNION SELECT 1, 2;";
    let tables = [
        "a: id i32*, name String?, mood String?",
        "listed: label String?, size i64?",
        "joined: name String?, mood String?",
        "nameless: id i64?",
    ];
    assert_leaves("postgres", sql, &tables, &[5]);

    // MySQL makes text of both.
    let sql = "CREATE TABLE a (id int PRIMARY KEY, born date);
        CREATE VIEW joined AS SELECT id, born FROM a UNION SELECT id, 'never' FROM a;";
    let tables = ["a: id i32*, born NaiveDate?", "joined: id i32?"];
    assert_leaves("mysql", sql, &tables, &[2]);
}

#[test]
fn a_recursive_query_reads_its_own_columns() {
    let sql = "CREATE TABLE a (id uuid PRIMARY KEY, parent uuid, name text);
        CREATE VIEW paths AS WITH RECURSIVE walk (root, id, path) AS (
            SELECT id, id, name FROM a
            UNION ALL SELECT walk.root, a.id, walk.path || a.name FROM a JOIN walk ON a.parent = walk.id
        ) SELECT root, path FROM walk;";
    let tables = [
        "a: id Uuid*, parent Uuid?, name String?",
        "paths: root Uuid?, path String?",
    ];
    assert_leaves("postgres", sql, &tables, &[]);
}

#[test]
fn a_part_of_json_is_json_and_a_random_uuid_is_a_uuid() {
    let sql = "CREATE TABLE a (id int PRIMARY KEY, data jsonb NOT NULL, pairs hstore NOT NULL);
        CREATE VIEW parts AS SELECT gen_random_uuid() AS id, data -> 'x' -> 0 AS x, data #> '{y}' AS y,
            data -> 'x' ->> 'z' AS z, pairs -> 'x' AS pair, data -> 'x' ? 'z' AS has FROM a;";
    let found = lines(&generated(
        &[("postgres/V1__a.sql", sql.as_bytes())],
        &in_edition(Edition::Two),
    ));
    assert_eq!(
        found[1],
        "parts: id Uuid?, x JsonValue?, y JsonValue?, z String?"
    );
}

#[test]
fn changes_reach_partitions_and_keys_are_followed_by_their_names() {
    let sql = "CREATE TABLE a (id int, day date, CONSTRAINT first PRIMARY KEY (id, day)) PARTITION BY RANGE (day);
        CREATE TABLE a_2024 PARTITION OF a FOR VALUES FROM ('2024-01-01') TO ('2025-01-01');
        ALTER TABLE a ADD key text, ADD index interval day to second(3) DEFAULT '1 day' NOT NULL;
        CREATE TABLE b (id int PRIMARY KEY, code text);
        CREATE UNIQUE INDEX by_code ON b USING btree (code);
        ALTER INDEX b_pkey RENAME TO old_key;
        ALTER TABLE b ADD PRIMARY KEY USING INDEX by_code, DROP CONSTRAINT old_key;
        CREATE TEMP TABLE b (x int); DROP TABLE b;
        ALTER TABLE flyway_schema_history ADD note text;
        ALTER TABLE made_elsewhere ENABLE ROW LEVEL SECURITY, ADD CONSTRAINT c CHECK (true);
        CREATE POLICY p ON b USING (true ((((;";
    let columns = "id i32*, day NaiveDate*, key String?, index String";
    assert_leaves(
        "postgres",
        sql,
        &[
            &format!("a: {columns}"),
            &format!("a_2024: {columns}"),
            "b: id i32, code String*",
        ],
        &[],
    );
}

#[test]
fn a_mistake_is_an_error_at_its_line() {
    for (sql, message) in [
        (
            "\nCREATE TABLE a (id int name text)",
            "`int name text` is not a type: is a comma missing?",
        ),
        (
            "\nALTER TABLE nowhere ADD b int",
            "there is no table `nowhere`",
        ),
        (
            "CREATE TABLE a ();\nCREATE TABLE a ()",
            "there already is a table `a`",
        ),
        ("SELECT\n'open", "this quote is never closed"),
    ] {
        let errors = generated(
            &[("postgres/V1__a.sql", sql.as_bytes())],
            &in_edition(Edition::Two),
        )
        .errors;
        assert!(
            errors[0].to_string().contains("V1__a.sql:2: ") && errors[0].message.contains(message),
            "{errors:?}"
        );
    }
}

#[test]
fn edition_1_keeps_its_types_and_says_where_they_fall_short() {
    let sql = b"CREATE TABLE a (id INT PRIMARY KEY, firstName TEXT, rate FLOAT(53), version INT);
        PREPARE s FROM 'ALTER TABLE a ADD late INT'; EXECUTE s;";
    let [first, second] = [Edition::One, Edition::Two]
        .map(|edition| generated(&[("mysql/1_a.sql", sql)], &in_edition(edition)));
    assert_eq!(
        lines(&first),
        ["a: id i32*, firstname String?, rate f32?, version i32?"]
    );
    assert_eq!(
        lines(&second),
        ["a: id i32*, first_name String?, rate f64?, version i32?, late i32?"]
    );
    assert_eq!(
        first
            .warnings
            .iter()
            .filter(|warning| warning.message.contains("`edition: 2`"))
            .count(),
        2
    );
    assert_eq!(second.warnings, []);
}

#[test]
fn a_dump_takes_the_place_of_the_migrations() {
    let files: [(&str, &[u8]); 2] = [
        (
            "postgres/V7__a.sql",
            b"ALTER TABLE made_by_hibernate ADD b int",
        ),
        (
            "postgres.schema.sql",
            b"CREATE TABLE public.made_by_hibernate (id bigint NOT NULL, b integer);",
        ),
    ];
    assert_eq!(
        lines(&generated(&files, &in_edition(Edition::Two))),
        ["made_by_hibernate: id i64, b i32?"]
    );
}

#[test]
fn a_file_gives_the_same_in_each_encoding() {
    let sql = "-- crème\r\nCREATE TABLE a (\"größe\" int);\r\n";
    let wide: Vec<u8> = format!("\u{feff}{sql}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let narrow: Vec<u8> = sql
        .chars()
        .map(|letter| u8::try_from(letter).unwrap())
        .collect();
    let stated = ProjectOptions {
        encoding: Some("windows-1252".to_owned()),
        ..in_edition(Edition::Two)
    };
    for (bytes, project) in [
        (sql.as_bytes(), &in_edition(Edition::Two)),
        (&wide, &stated),
        (&narrow, &stated),
    ] {
        assert_eq!(
            generated(&[("postgres/V1__a.sql", bytes)], project).entities[0].fields[0].column,
            "größe"
        );
    }
    let unstated = generated(
        &[("postgres/V1__a.sql", &narrow)],
        &in_edition(Edition::Two),
    );
    assert!(
        unstated.errors[0]
            .to_string()
            .contains("V1__a.sql:1: this text is not valid UTF-8")
    );
}

#[test]
fn a_name_means_what_it_does_to_the_database() {
    let mysql = "CREATE TABLE t (a INT NOT NULL, b TEXT, c VARCHAR(9) CHARACTER SET binary);
        ALTER TABLE t ADD a DATE, CHANGE a b INT NOT NULL, RENAME COLUMN b TO z;
        DROP TEMPORARY TABLE IF EXISTS t;
        CREATE TABLE u (old INT); DROP TABLE IF EXISTS own_database.u; CREATE TABLE u (new INT);";
    assert_leaves(
        "mysql",
        mysql,
        &[
            "t: b i32, z String?, c Vec<u8>?, a NaiveDate?",
            "u: new i32?",
        ],
        &[],
    );

    let postgres = "CREATE SCHEMA audit CREATE TABLE users (id int NOT NULL);
        DROP TABLE IF EXISTS users; CREATE TABLE users (id int) INHERITS (audit.users);";
    assert_leaves(
        "postgres",
        postgres,
        &["audit.users: id i32", "users: id i32"],
        &[],
    );
}
