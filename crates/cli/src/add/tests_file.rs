//! The file with a test for each handler that was written.

use std::path::{Path, PathBuf};

use sestina_build::scaffold::{Function, Written};

use super::edits::Edits;
use super::imports::Imports;
use super::project::{Project, Tagged};
use super::source::{Source, compact};
use super::wiring::App;
use crate::outcome::Outcome;

/// Returns why there are no tests, if there are none.
pub fn plan(
    project: &Project,
    contract: &Tagged,
    app: &App,
    written: &[Written],
    edits: &mut Edits,
) -> Outcome<Option<String>> {
    let tests: Vec<&Function> = written.iter().flat_map(|own| &own.test).collect();
    if tests.is_empty() {
        return Ok(None);
    }
    let Some(start) = start(&project.library, edits)?.filter(|_| app.mount.is_some()) else {
        let why = "No tests were written. They need a `build(&db)` in src/app.rs that mounts the contract at a fixed path.";
        return Ok(Some(why.to_owned()));
    };

    let tag = contract.names.setter.trim_start_matches("r#");
    let path = PathBuf::from(format!("tests/{tag}_handlers.rs"));
    let text = if edits.exists(&path) {
        edits.read(&path)?
    } else {
        String::new()
    };
    let source = Source::parse(&path, text)?;

    let mut imports = Imports::of(&source, &project.library, Default::default());
    let mut names = Vec::new();
    let mut splices = Vec::new();
    for function in [&start].into_iter().chain(tests) {
        if source.function(&function.name).is_none() && !names.contains(&&function.name) {
            names.push(&function.name);
            splices.push(source.at_end(&imports.shorten(&function.code)));
        }
    }
    splices.splice(..0, imports.splice(&source));
    source.plan(splices, edits).map(|()| None)
}

/// The function that gives a test the app and its database.
fn start(library: &str, edits: &Edits) -> Outcome<Option<Function>> {
    let path = Path::new("src/app.rs");
    if !path.exists() || !Path::new("src/lib.rs").exists() {
        return Ok(None);
    }
    let source = Source::read(path, edits)?;
    let Some(build) = source.function("build").map(|function| &function.sig) else {
        return Ok(None);
    };
    let argument = match compact(&build.inputs).trim_end_matches(',').split_once(':') {
        Some((_, "&Db" | "&sestina_data::Db")) => "&db",
        Some((_, "Db" | "sestina_data::Db")) => "db.clone()",
        Some((_, "&str")) => "db.url()",
        _ => return Ok(None),
    };
    let wait = if build.asyncness.is_some() {
        ".await"
    } else {
        ""
    };
    let unwrap = if compact(&build.output).contains("Result<") {
        ".unwrap()"
    } else {
        ""
    };

    let code = format!(
        "/// Each test gets a database of its own.
        async fn start() -> (sestina::testing::TestApp, sestina_data::testing::TestDb) {{
            let db = sestina_data::testing::TestDb::new(&{library}::tables::MIGRATIONS).await;
            let app = {library}::app::build({argument}){wait}{unwrap};
            (sestina::testing::TestApp::new(app), db)
        }}"
    );
    Ok(Some(Function {
        name: "start".to_owned(),
        code,
    }))
}
