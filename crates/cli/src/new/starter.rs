//! The values and the migrations of a project that starts from nothing.

use std::path::Path;

use sestina_schema::Database;

use super::origin::Origin;
use super::{Options, Project};
use crate::sql_types::{ColumnType, table_options};
use crate::template::{Values, filled};

const NOTES: &str = include_str!("../../templates/starter/notes.sql.tmpl");
const USERS: &str = include_str!("../../templates/accounts/users.sql.tmpl");
const OWN_ISSUER: &str = include_str!("../../templates/accounts/README.md.tmpl");
const OTHER_ISSUER: &str = include_str!("../../templates/starter/issuer.md.tmpl");

const FAST_HASHES: &str = "
# Unoptimized, one password hash takes most of a second.
[profile.dev.package.argon2]
opt-level = 3
";

pub(super) fn plan(project: &mut Project, options: &Options, origin: &Origin) {
    let server = options.tables.server();
    let mut dependencies = format!(
        "sestina-data = {}\n",
        origin.dependency("data", server.map(Database::folder_name))
    );

    // SQLite's are always there, so that the tests and a first run need no server.
    for database in [Database::Sqlite].into_iter().chain(server) {
        add_migration(project, database, "0001_notes.sql", NOTES);
        if options.accounts {
            add_migration(project, database, "0002_users.sql", USERS);
        }
    }

    let package = &project.values["package"];
    let file_url = format!("sqlite://data/{package}.db");
    // A server's project has no default, so that a missing setting never means an empty database.
    let (default_url, env_lines) = match server.map(Database::folder_name) {
        None => (
            format!(".default({file_url:?})"),
            format!("# DATABASE_URL={file_url}\n"),
        ),
        Some(name) => (
            String::new(),
            format!(
                "DATABASE_URL={file_url}\n# DATABASE_URL={name}://user:password@localhost/{package}\n"
            ),
        ),
    };

    let authentication = project.filled(if options.accounts {
        OWN_ISSUER
    } else {
        OTHER_ISSUER
    });
    if options.accounts {
        dependencies += &format!(
            "sestina-identity = {}\nserde_json = \"1\"\n",
            origin.dependency("identity", None)
        );
        project.values.extend([
            ("modules", "pub mod account;\n".to_owned()),
            ("caller", "_caller: Caller, ".to_owned()),
            ("profiles", FAST_HASHES.to_owned()),
        ]);
    }
    let note_access = if options.accounts {
        "authenticated"
    } else {
        "public"
    };
    project.values.extend([
        ("dependencies", dependencies),
        ("default_url", default_url),
        ("env_lines", env_lines),
        ("authentication", authentication),
        ("note_access", note_access.to_owned()),
    ]);
}

fn add_migration(project: &mut Project, database: Database, name: &str, template: &str) {
    let types = [
        ("uuid", ColumnType::Uuid),
        ("string", ColumnType::String),
        ("text", ColumnType::Text),
        ("boolean", ColumnType::Boolean),
        ("instant", ColumnType::Instant),
    ];
    let mut values = Values::from(types.map(|(name, ty)| (name, ty.sql(database).to_owned())));
    values.insert("options", table_options(database).to_owned());

    let path = Path::new("migrations")
        .join(database.folder_name())
        .join(name);
    project
        .files
        .insert(path, filled(template, &values).into_bytes());
}
