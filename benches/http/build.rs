//! Compiles the store as it is and with a rule, and two contracts that differ only in how many
//! operations they have.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let out = env::var("OUT_DIR")?;
    // A file that is written anew would make cargo run this again.
    let write = |name: &str, text: String| {
        let path = Path::new(&out).join(name);
        if fs::read_to_string(&path).is_ok_and(|old| old == text) {
            Ok(path)
        } else {
            fs::write(&path, text).map(|()| path)
        }
    };
    let guarded = format!(
        "{}x-access: ROLE_BUYER or store:order:write\n",
        fs::read_to_string("store.yaml")?
    );
    let mut builder = sestina_build::Builder::new().contract("open", "store.yaml");
    builder = builder.contract("guarded", write("guarded.yaml", guarded)?);
    let mut handlers = String::new();
    // Nothing is measured on a debug build, so it is spared the time.
    let many = if env::var("PROFILE")? == "release" {
        1000
    } else {
        11
    };
    for (name, count) in [("few", 10), ("many", many)] {
        let mut contract =
            "openapi: 3.1.0\ninfo: {title: Things, version: '1'}\npaths:\n".to_owned();
        writeln!(handlers, "impl api::{name}::DefaultApi for Things {{")?;
        for number in 0..count {
            writeln!(
                contract,
                "  /api/v1/things{number}/{{id}}: {{get: {{operationId: get{number}, responses: {{204: {{description: Found}}}}, \
                 parameters: [{{name: id, in: path, required: true, schema: {{type: string}}}}]}}}}"
            )?;
            writeln!(
                handlers,
                "async fn get{number}(&self, _: String) -> sestina::Result<()> {{ Ok(()) }}"
            )?;
        }
        handlers.push_str("}\n");
        builder = builder.contract(name, write(&format!("{name}.yaml"), contract)?);
    }
    write("things.rs", handlers)?;
    builder.build();
    Ok(())
}
