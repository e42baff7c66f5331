use std::path::Path;

use sestina_contract::ProjectOptions;

/// The sestina.yaml of the package that is being built. The error is ready to print.
pub(crate) fn options() -> Result<ProjectOptions, String> {
    let folder = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
    ProjectOptions::of_project(Path::new(&folder)).map_err(|errors| errors.to_string())
}
