//! The entities of each folder of migrations, each in a module of its own.

use std::fmt::Write;
use std::fs;

use sestina_build::compile::module_name;
use sestina_build::{Edition, Generated, Tables};
use sestina_contract::ProjectOptions;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A module for each database, named after it.
pub fn legacy() -> Result<String> {
    let mut code = String::new();
    for database in ["postgres", "mysql", "sqlite"] {
        let tables = Tables::new(format!("legacy/{database}"))
            .column_type("tb_acct.token", "sestina_data::Uuid");
        let generated = tables
            .audited_as("tb_acct", "Book")
            .edition(Edition::Two)
            .generate(&ProjectOptions::default());
        if let Some(error) = generated.errors.first() {
            return Err(error.to_string().into());
        }
        writeln!(code, "pub mod {database} {{\n{}}}", generated.code)?;
    }
    Ok(code)
}

/// `CASES`, with each folder in both editions, and the modules that they name.
pub fn cases() -> Result<String> {
    let mut folders = fs::read_dir("fixtures/migrations")?.collect::<std::io::Result<Vec<_>>>()?;
    folders.retain(|entry| entry.path().is_dir());
    folders.sort_by_key(fs::DirEntry::file_name);

    let mut modules = String::new();
    let mut cases = String::new();
    for folder in folders {
        let name = folder.file_name().to_string_lossy().into_owned();
        for (number, edition) in [(1, Edition::One), (2, Edition::Two)] {
            let generated = Tables::new(folder.path())
                .edition(edition)
                .generate(&ProjectOptions::default());
            let module = format!("{}_{number}", module_name(&name));
            writeln!(modules, "mod {module} {{\n{}}}", generated.code)?;
            writeln!(
                cases,
                "Case {{ name: {name:?}, edition: {number}, {} }},",
                outcome(&module, &generated)?
            )?;
        }
    }
    Ok(format!(
        "{modules}\npub static CASES: &[Case] = &[\n{cases}];\n"
    ))
}

fn outcome(module: &str, generated: &Generated) -> Result<String> {
    let said: Vec<String> = generated
        .errors
        .iter()
        .chain(&generated.warnings)
        .map(ToString::to_string)
        .collect();
    let migrations = if generated.errors.is_empty() {
        format!("Some(&{module}::MIGRATIONS)")
    } else {
        "None".to_owned()
    };

    let mut entities = String::new();
    for entity in &generated.entities {
        let schema = entity
            .postgres_schema
            .as_ref()
            .or(entity.mysql_schema.as_ref())
            .filter(|schema| *schema != "public");
        let table = schema.map_or(entity.table.clone(), |schema| {
            format!("{schema}.{}", entity.table)
        });
        let mut fields = Vec::new();
        for field in &entity.fields {
            let rust = if field.is_nullable {
                format!("Option<{}>", field.rust.code())
            } else {
                field.rust.code()
            };
            fields.push((&field.column, rust, field.description.role.word()));
        }
        let read = format!("|db| Box::pin(read::<{module}::{}>(db))", entity.name);
        write!(
            entities,
            "Made {{ table: {table:?}, fields: &{fields:?}, read: {read} }},"
        )?;
    }
    Ok(format!(
        "said: {:?}, migrations: {migrations}, entities: &[{entities}]",
        said.join("\n")
    ))
}
