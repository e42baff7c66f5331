//! Compiles every fixture. The cases get the handlers that `sestina new` would write, which answer 501.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use sestina_build::compile::{analyze, module_name};
use sestina_build::{AccessMode, Builder, Tables};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    Builder::new()
        .clients()
        .directory("contracts")
        .directory("fixtures/cases")
        .build();
    Tables::new("migrations")
        .column_role("tags.hidden", "deleted")
        .build();

    let mut cases: Vec<PathBuf> = fs::read_dir("fixtures/cases")?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<_>>()?;
    cases.push("contracts/awkward.yaml".into());
    cases.sort();
    let (mut modules, mut mounts) = (String::new(), String::new());
    for case in cases {
        let stem = case.file_stem().unwrap_or_default().to_string_lossy();
        let module = module_name(&stem);
        write!(
            mounts,
            ".mount(\"/{stem}\", crate::api::{module}::service()"
        )?;
        for stub in analyze(&case, AccessMode::Standard)
            .0
            .iter()
            .flat_map(|lowered| lowered.stubs(&module))
        {
            let name = format!("{module}_{}", stub.name.trim_start_matches("r#"));
            writeln!(modules, "mod {name} {{\n{}}}", stub.code)?;
            write!(mounts, ".{}({name}::{})", stub.name, stub.type_name)?;
        }
        mounts.push(')');
    }
    let code = format!(
        "{modules}\npub fn app() -> sestina::App {{ sestina::App::new(\"cases\", \"1\"){mounts} }}\n"
    );
    Ok(fs::write(
        Path::new(&env::var("OUT_DIR")?).join("cases.rs"),
        code,
    )?)
}
