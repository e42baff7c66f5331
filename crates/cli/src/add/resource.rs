//! `--fields`: a new resource's operations and its table.

use heck::{ToKebabCase, ToSnakeCase, ToUpperCamelCase};
use sestina_build::scaffold::Entity;
use sestina_contract::AccessMode;
use sestina_schema::Database;

use super::contract_text::with_entries;
use super::edits::Edits;
use super::fields::Field;
use super::project::{ContractFile, Project};
use super::wrong;
use crate::outcome::{Outcome, file_error};
use crate::sql_types::{ColumnType, table_options};
use crate::template::{Values, filled};

const PATHS: &str = include_str!("../../templates/resource/paths.yaml.tmpl");
const SCHEMAS: &str = include_str!("../../templates/resource/schemas.yaml.tmpl");
/// What YAML 1.2, or a tool that reads 1.1, takes for something other than text.
const NOT_TEXT: [&str; 9] = ["true", "false", "null", "yes", "no", "on", "off", "y", "n"];

pub struct Names {
    tag: String,
    /// In snake case, as is the plural.
    singular: String,
    plural: String,
    pub table: String,
}

impl Names {
    pub fn new(tag: &str, table: Option<&str>) -> Self {
        let singular = tag.to_snake_case();
        let plural = plural(&singular);
        Self {
            tag: tag.to_owned(),
            table: table.map_or(plural.clone(), str::to_owned),
            singular,
            plural,
        }
    }
}

pub fn plan(
    project: &Project,
    contract: &ContractFile,
    names: &Names,
    fields: &[Field],
    edits: &mut Edits,
) -> Outcome {
    check(project, names, fields)?;
    let text = edits.read(&contract.path)?;
    let values = values(project, names, fields, &text);
    let paths = format!("\n{}", filled(PATHS, &values));
    let grown = with_entries(&text, &["paths"], &paths).and_then(|text| {
        with_entries(&text, &["components", "schemas"], &filled(SCHEMAS, &values))
    });
    let why = "its `paths` and `schemas` are not indented YAML: write the operations yourself, and use --table";
    edits.put(
        &contract.path,
        grown.ok_or_else(|| file_error("add to", &contract.path, why))?,
    )?;

    let sql = |database| table(&names.table, fields, database);
    for (path, text) in crate::migration::new::planned(&names.table, &project.migrations, &sql)? {
        edits.put(&path, text)?;
    }
    Ok(())
}

/// `--fields` for a tag that is there already adds nothing, so it must not name anything new.
pub fn require_columns(entity: &Entity, fields: &[Field]) -> Outcome {
    let is_new = |field: &&Field| entity.fields.iter().all(|own| own.column != field.column);
    match fields.iter().find(is_new) {
        None => Ok(()),
        Some(field) => Err(wrong(format!(
            "the tag is there already, and `{}` has no column `{}`: add it to the contract, and with `sestina migration new`",
            entity.source, field.column
        ))),
    }
}

fn check(project: &Project, names: &Names, fields: &[Field]) -> Outcome {
    let is_name = |name: &str| {
        name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter))
    };
    if !is_name(&names.tag) || !is_name(&names.table) || names.table.contains('-') {
        return Err(wrong(
            "a new tag and its table are a letter, and then letters, digits and `_`",
        ));
    }
    for (index, field) in fields.iter().enumerate() {
        if fields[..index]
            .iter()
            .any(|earlier| earlier.wire_name() == field.wire_name())
        {
            return Err(wrong(format!(
                "`{}` is among the fields twice",
                field.column
            )));
        }
    }
    if super::project::entity(&project.entities(&Edits::default())?, &names.table).is_ok() {
        return Err(wrong(format!(
            "the table `{}` is there already: choose another name with --table",
            names.table
        )));
    }
    Ok(())
}

fn values(project: &Project, names: &Names, fields: &[Field], contract: &str) -> Values {
    let rule = |action: &str| {
        let rule = format!("ROLE_ADMIN or {}:{action}", names.singular.to_kebab_case());
        match project.options.access {
            Some(AccessMode::SecurityOnly) => format!("\n    x-access: {rule}"),
            _ => format!(" Requires {rule}."),
        }
    };
    let version = contract
        .lines()
        .find_map(|line| line.strip_prefix("openapi:"));
    let has_null_type = version.is_none_or(|version| !version.contains("3.0"));
    let property = |field: &Field, may_be_null: bool| {
        let (ty, keywords) = field.schema();
        let ty = match (may_be_null, has_null_type) {
            (false, _) => ty.to_owned(),
            (true, true) => format!(r#"[{ty}, "null"]"#),
            (true, false) => format!("{ty}, nullable: true"),
        };
        format!(
            "    {}: {{ type: {ty}{keywords} }}\n",
            yaml(&field.wire_name())
        )
    };
    let listed = |is_among: fn(&Field) -> bool| -> Vec<String> {
        fields
            .iter()
            .filter(|field| is_among(field))
            .map(|field| yaml(&field.wire_name()))
            .collect()
    };

    let required = listed(|field| !field.is_optional);
    let required_line = match required.is_empty() {
        true => String::new(),
        false => format!("  required: [{}]\n", required.join(", ")),
    };
    let in_answers = [
        vec!["id".to_owned()],
        required,
        vec!["createdAt".to_owned(), "updatedAt".to_owned()],
    ]
    .concat();
    let sortable = [
        listed(|field| field.ty != ColumnType::Text),
        vec!["createdAt".to_owned()],
    ]
    .concat();
    Values::from([
        ("tag", yaml(&names.tag)),
        ("Name", names.singular.to_upper_camel_case()),
        ("Plural", names.plural.to_upper_camel_case()),
        ("name", names.singular.replace('_', " ")),
        ("plural", names.plural.replace('_', " ")),
        ("path", names.plural.to_kebab_case()),
        ("to_read", rule("read")),
        ("to_write", rule("write")),
        ("sortable", sortable.join(", ")),
        ("required_line", required_line),
        ("required_in_answers", in_answers.join(", ")),
        (
            "fields",
            fields.iter().map(|field| property(field, false)).collect(),
        ),
        (
            "changes",
            fields
                .iter()
                .map(|field| property(field, field.is_optional))
                .collect(),
        ),
    ])
}

fn yaml(name: &str) -> String {
    if NOT_TEXT.contains(&name.to_lowercase().as_str()) {
        format!("{name:?}")
    } else {
        name.to_owned()
    }
}

/// Names are quoted, since `order` or `user` is a keyword somewhere.
fn table(name: &str, fields: &[Field], database: Database) -> String {
    let column = |name: &str, ty: ColumnType, rest: &str| {
        format!("    {} {}{rest}", database.quote(name), ty.sql(database))
    };
    let mut columns = vec![column("id", ColumnType::Uuid, " PRIMARY KEY NOT NULL")];
    for field in fields {
        let not_null = if field.is_optional { "" } else { " NOT NULL" };
        let unique = if field.is_unique { " UNIQUE" } else { "" };
        columns.push(column(
            &field.column,
            field.ty,
            &format!("{not_null}{unique}"),
        ));
    }
    columns.extend(
        ["created_at", "updated_at"].map(|name| column(name, ColumnType::Instant, " NOT NULL")),
    );

    let table = database.quote(name);
    format!(
        "CREATE TABLE {table} (\n{}\n){};\n\nCREATE INDEX {name}_by_created_at ON {table} (created_at, id);\n",
        columns.join(",\n"),
        table_options(database)
    )
}

/// A name that looks like a plural already stays.
fn plural(singular: &str) -> String {
    let ends_in = |endings: &[&str]| endings.iter().any(|ending| singular.ends_with(ending));
    match singular.strip_suffix('y') {
        Some(stem) if !stem.ends_with(['a', 'e', 'i', 'o', 'u']) => format!("{stem}ies"),
        _ if ends_in(&["ss", "us", "x", "z", "ch", "sh"]) => format!("{singular}es"),
        _ if ends_in(&["s"]) => singular.to_owned(),
        _ => format!("{singular}s"),
    }
}
