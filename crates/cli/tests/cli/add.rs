//! What `sestina add` writes and leaves. `scripts/check_add.py` compiles and runs it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::sestina;

const ADD_BRAND: &str = "add Brand --fields name:string price:decimal:optional";
const COUNT_BRANDS: &str = "
paths:
  /api/v1/brands/count:
    get:
      tags: [Brand]
      operationId: countBrands
      x-access: public
      responses: { 204: { description: Counted. } }
";

fn project() -> TempDir {
    let folder = tempfile::Builder::new().prefix("shelf").tempdir().unwrap();
    let (status, report) = sestina(&folder, "new .");
    assert_eq!(status, 0, "{report}");
    folder
}

fn files(folder: &Path) -> BTreeMap<PathBuf, String> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files(&path));
        } else {
            found.insert(path.clone(), fs::read_to_string(path).unwrap());
        }
    }
    found
}

fn read(project: &TempDir, path: &str) -> String {
    fs::read_to_string(project.path().join(path)).unwrap()
}

fn edit(project: &TempDir, path: &str, old: &str, new: &str) -> String {
    let text = read(project, path);
    assert!(text.contains(old), "{path} has no `{old}`");
    let edited = text.replacen(old, new, 1);
    fs::write(project.path().join(path), &edited).unwrap();
    edited
}

fn added(project: &TempDir, call: &str) -> String {
    let (status, report) = sestina(project, call);
    assert_eq!(status, 0, "{report}");
    report
}

/// Each line is still there, in its order.
fn assert_only_grew(before: &str, after: &str) {
    let mut rest = after.split_inclusive('\n');
    for line in before.split_inclusive('\n') {
        assert!(rest.any(|own| own == line), "`{line}` is lost:\n{after}");
    }
}

#[test]
fn a_dry_run_shows_the_files_and_writes_none() {
    let project = project();
    let before = files(project.path());
    let report = added(&project, &format!("{ADD_BRAND} --dry-run"));
    assert!(report.contains("Would write src/brand.rs"), "{report}");
    assert!(report.contains("+  /api/v1/brands:"), "{report}");
    assert_eq!(files(project.path()), before);
}

#[test]
fn a_contract_keeps_its_comments_and_its_line_ends() {
    for line_end in ["\n", "\r\n"] {
        let project = project();
        let path = "openapi/notes.yaml";
        let commented = "\n# The models.\ncomponents:   # all of them\n";
        let before = edit(&project, path, "\ncomponents:\n", commented).replace('\n', line_end);
        fs::write(project.path().join(path), &before).unwrap();

        added(&project, ADD_BRAND);
        let after = read(&project, path);
        assert_only_grew(&before, &after);
        assert_eq!(after.matches('\n').count(), after.matches(line_end).count());
        let routes = added(&project, "routes openapi/notes.yaml");
        assert!(routes.contains("ROLE_ADMIN or brand:write"), "{routes}");
    }
}

#[test]
fn a_second_run_adds_only_what_the_contract_has_gained() {
    let project = project();
    added(&project, ADD_BRAND);
    let own_words = "\"No  such brand\" /* mine */";
    let handlers = edit(
        &project,
        "src/brand.rs",
        "\"There is no such brand\"",
        own_words,
    );

    let before = files(project.path());
    assert!(added(&project, ADD_BRAND).contains("There is nothing to add."));
    assert_eq!(files(project.path()), before);

    edit(&project, "openapi/notes.yaml", "\npaths:\n", COUNT_BRANDS);
    let report = added(&project, "add Brand");
    assert!(report.contains("501   count_brands"), "{report}");
    let grown = read(&project, "src/brand.rs");
    assert_only_grew(&handlers, &grown);
    assert_eq!(grown.matches("async fn count_brands").count(), 1);
    assert_eq!(grown.matches("async fn list_brands").count(), 1);
}

#[test]
fn a_wrong_call_names_its_cause_and_writes_nothing() {
    let project = project();
    let before = files(project.path());
    for (call, cause) in [
        ("add Brand", "no contract has the tag `Brand`"),
        ("add Note --table memos", "memos"),
        ("add Brand --fields name:word", "word"),
        ("add Brand --fields name:string name:text", "name"),
        ("add Brand --fields a\"b:string", "a\"b"),
        ("add Bra\"nd --fields name:string", "letters, digits"),
    ] {
        let (status, report) = sestina(&project, call);
        assert!(status == 2 && report.contains(cause), "{call}: {report}");
    }
    assert_eq!(files(project.path()), before);
}
