use sestina_schema::Database;
use sestina_schema::folder::{File, Folder, Tool};

/// What a new database gets, and then the files that are warned of.
fn outcome(files: &[(&str, &str)]) -> (String, String) {
    let files = Vec::from_iter(files.iter().map(|&(path, text)| File { path, text }));
    let folder = Folder::read(&files, false).unwrap();
    let order = Vec::from_iter(
        folder
            .for_new_database()
            .iter()
            .map(|migration| migration.file.path),
    );
    let warned = Vec::from_iter(folder.warnings.iter().map(|warning| warning.path.as_str()));
    (order.join(" "), warned.join(" "))
}

fn of_names(names: &str) -> (String, String) {
    outcome(&Vec::from_iter(names.split(' ').map(|name| (name, ""))))
}

#[test]
fn a_file_that_never_runs_is_named_unless_it_is_a_way_down() {
    let (order, warned) = of_names(
        "R__b.sql V2024.01.31.123456789012345678901__c.SQL V3.sql V10__a.sql U3.sql \
         v4__lower.sql V5_one.sql afterClean.sql V6__saved.sql.txt README.md",
    );
    assert_eq!(
        order,
        "V3.sql V10__a.sql V2024.01.31.123456789012345678901__c.SQL R__b.sql"
    );
    assert_eq!(
        warned,
        "v4__lower.sql V5_one.sql afterClean.sql V6__saved.sql.txt"
    );

    let (order, warned) = of_names("10_b.up.sql 10_b.down.sql 9-a.sql schema.sql old/1_c.sql");
    assert_eq!(
        (&*order, &*warned),
        ("9-a.sql 10_b.up.sql", "schema.sql old/1_c.sql")
    );
}

#[test]
fn a_master_changelog_decides_what_runs_and_when() {
    let master = r#"<databaseChangeLog>
        <include file="classpath:/db/changelog/z.sql"/>
        <!-- <include file="old.sql"/> -->
        <include relativeToChangelogFile="true" file="more/list.yaml"/>
    </databaseChangeLog>"#;
    let list = "databaseChangeLog:\n  - includeAll:\n      path: db/changelog/more/all/\n";
    let files = [
        ("master.xml", master),
        ("more/list.yaml", list),
        ("more/all/b.sql", ""),
        ("more/all/a.sql", ""),
        ("old.sql", ""),
        ("z.sql", ""),
    ];
    assert_eq!(
        outcome(&files),
        (
            "z.sql more/all/a.sql more/all/b.sql".to_owned(),
            "old.sql".to_owned()
        )
    );
}

#[test]
fn no_tools_way_down_runs() {
    for [up, down] in [
        ["--  +GOOSE up", "--+goose Down"],
        ["-- migrate:up transaction:false", "-- migrate:down"],
        ["-- +migrate Up", "-- +migrate Down"],
        ["-- // create", "-- //@UNDO"],
        ["-- Up Migration", "-- Down Migration"],
        ["", "---- create above / drop below ----"],
        ["# --- !Ups", "# --- !Downs"],
    ] {
        let text = format!(
            "\u{feff}{up}\r\n-- migrate:downstream\r\nSELECT 1;\r\n{down}\r\nDROP TABLE a;\r\n"
        );
        let folder = Folder::read(
            &[File {
                path: "1_a.sql",
                text: &text,
            }],
            false,
        )
        .unwrap();
        let migration = &folder.migrations[0];
        let parts = migration
            .parts(&migration.file.clean_text(), Database::Postgres)
            .unwrap();
        let statements = parts[0].statements(Database::Postgres).unwrap();
        assert_eq!(
            Vec::from_iter(
                statements
                    .iter()
                    .map(|statement| (statement.line, statement.sql))
            ),
            [(3, "SELECT 1")],
            "{down}"
        );
    }
}

#[test]
fn a_stray_marker_does_not_give_up_files_to_another_tool() {
    let tool = |files: [(&str, &str); 2]| {
        let files = files.map(|(path, text)| File { path, text });
        Folder::read(&files, false).unwrap().tool
    };
    let marked = "-- +migrate Up\nSELECT 1;";
    for (files, expected) in [
        ([("1_a.up.sql", ""), ("2_b.up.sql", marked)], Tool::Numbered),
        (
            [("1_a.up.sql", ""), ("1_a.down.sql", "-- +goose Down")],
            Tool::Numbered,
        ),
        (
            [("1_a.up.sql", marked), ("2_b.up.sql", marked)],
            Tool::SqlMigrate,
        ),
        ([("1_a.sql", ""), ("2_b.sql", marked)], Tool::SqlMigrate),
    ] {
        assert_eq!(tool(files), expected, "{files:?}");
    }
}

#[test]
fn liquibase_runs_no_file_that_may_not_be_meant() {
    let formatted = "--liquibase formatted sql\n--changeset a:1\nSELECT 1;";
    let files = [
        ("1.sql", formatted),
        ("1.down.sql", ""),
        ("rollback/1.sql", formatted),
        ("tools/wipe.sql", ""),
    ];
    assert_eq!(
        outcome(&files),
        (
            "1.sql".to_owned(),
            "rollback/1.sql tools/wipe.sql".to_owned()
        )
    );

    let master = r#"<databaseChangeLog><include context="test" file="1.sql"/><include file="2.sql" ignore="true"/>
        <includeAll path="db/data" errorIfMissingOrEmpty="false"/></databaseChangeLog>"#;
    let files = [
        ("master.xml", master),
        ("1.sql", formatted),
        ("2.sql", formatted),
    ]
    .map(|(path, text)| File { path, text });
    let folder = Folder::read(&files, false).unwrap();
    let [only] = &folder.migrations[..] else {
        panic!("{:?}", folder.migrations)
    };
    assert_eq!(
        only.parts(formatted, Database::MySql).unwrap()[0]
            .change_set
            .as_ref()
            .unwrap()
            .contexts,
        ["test"]
    );
}

#[test]
fn edition_1_takes_the_folders_that_it_always_has() {
    let files = [
        "V1__a.up.sql",
        "V1__a.down.sql",
        "V2__fill.py",
        "old/V1__a.sql",
    ]
    .map(|path| File { path, text: "" });
    let folder = Folder::read(&files, true).unwrap();
    assert_eq!((folder.migrations.len(), folder.warnings.len()), (1, 2));
    assert!(Folder::read(&files, false).is_err());
}
