//! `sestina add`: plans every edit of a project, and then makes them all or shows them.

mod build_script;
mod contract_text;
mod edits;
mod fields;
mod handlers;
mod imports;
mod project;
mod resource;
mod source;
mod tests_file;
mod wiring;

use std::path::PathBuf;

use clap::Args;
use sestina_build::scaffold::{Request, Written};

use self::edits::Edits;
use self::fields::Field;
use self::handlers::HandlersFile;
use self::project::Project;
use self::resource::Names;
use crate::mock::examples;
use crate::outcome::{Failure, Outcome, say};

#[derive(Args)]
pub struct Options {
    /// The tag of the operations, such as Brand
    tag: String,
    /// The table that they work on [default: the tag's plural, such as brands]
    #[arg(long, value_name = "NAME")]
    table: Option<String>,
    /// First write the operations and the table, with these fields. A type is string, text,
    /// integer, float, decimal, boolean, date, datetime or uuid, and may be followed by :optional
    /// and :unique
    #[arg(long, value_name = "NAME:TYPE", num_args = 1..)]
    fields: Vec<Field>,
    /// The contract, if several have the tag or could get it
    #[arg(long, value_name = "FILE")]
    contract: Option<PathBuf>,
    /// Print what would be added, and write nothing
    #[arg(long)]
    dry_run: bool,
}

pub fn run(options: &Options) -> Outcome {
    let project = Project::here()?;
    let names = Names::new(&options.tag, options.table.as_deref());
    let mut edits = Edits::default();

    let mut found = project.contract_with(&options.tag, options.contract.as_deref(), &edits)?;
    if found.is_none() && !options.fields.is_empty() {
        let file = project.contract_for_new_tag(options.contract.as_deref())?;
        resource::plan(&project, &file, &names, &options.fields, &mut edits)?;
        found = project.contract_with(&options.tag, Some(&file.path), &edits)?;
    }
    let Some(contract) = found else {
        return Err(project.no_such_tag(&options.tag));
    };
    let entities = project.entities(&edits)?;
    let entity = project::entity(&entities, &names.table)?;
    resource::require_columns(entity, &options.fields)?;

    let handlers = HandlersFile::find(&contract, &edits)?;
    let app = wiring::plan(&contract, &handlers, &mut edits)?;
    let request = Request {
        lowered: &contract.lowered,
        module: &contract.module,
        tag: &options.tag,
        entity,
        entities: &entities,
        db: handlers.db.as_deref(),
        returns_result: &|name| handlers.returns_result(name),
        library: &project.library,
        mount: app.mount.as_deref().unwrap_or_default(),
        example: &|ids, nth| examples::nth(&contract.lowered.contract.schemas, ids, nth),
    };
    let (written, kept): (Vec<Written>, Vec<Written>) = request
        .methods()
        .into_iter()
        .partition(|own| handlers.lacks(own));
    handlers.plan(&contract, &written, &mut edits)?;
    let mut advice = app.advice.clone();
    advice.extend(tests_file::plan(
        &project, &contract, &app, &written, &mut edits,
    )?);

    if options.dry_run {
        say(&edits.shown());
    } else {
        edits.write()?;
    }
    let still_unwritten = kept.iter().filter(|own| handlers.has_stub(own));
    say(&summary(
        &edits,
        &written,
        still_unwritten,
        &advice,
        options.dry_run,
    ));
    Ok(())
}

fn summary<'w>(
    edits: &Edits,
    written: &'w [Written],
    still_unwritten: impl Iterator<Item = &'w Written>,
    advice: &[String],
    is_dry_run: bool,
) -> String {
    let mut text = String::new();
    let verb = if is_dry_run { "Would write" } else { "Wrote" };
    for path in edits.paths() {
        text += &format!("{verb} {}\n", path.display());
    }
    if text.is_empty() {
        text += "There is nothing to add.\n";
    }

    let mut told: Vec<&String> = Vec::new();
    for method in written.iter().chain(still_unwritten) {
        let name = &method.method.name;
        text += &match &method.left_because {
            None => format!("  done  {name}\n"),
            Some(why) if method.is_operation => format!("  501   {name}: {why}\n"),
            Some(why) => format!("  todo  {name}: {why}\n"),
        };
        for note in &method.notes {
            if !told.contains(&note) {
                text += &format!("        note: {note}\n");
                told.push(note);
            }
        }
    }
    advice
        .iter()
        .fold(text, |text, line| format!("{text}{line}\n"))
}

fn wrong(message: impl Into<String>) -> Failure {
    Failure::WrongCall(message.into())
}
