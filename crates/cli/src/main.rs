//! The `sestina` command.

mod add;
mod bundle;
mod check;
mod convert;
mod diff;
mod generate;
mod handlers;
mod migration;
mod mock;
mod new;
mod outcome;
mod progress;
mod project;
mod routes;
mod rustfmt;
mod sdk;
mod sql_types;
mod template;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use sestina_schema::Database;

use self::outcome::Outcome;
use self::project::Flags;

// With glibc's allocator, a third of a large contract's time goes to allocation.
// A debug build keeps it, since the checks of limits use the mock in place of a service.
#[cfg(not(debug_assertions))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const AFTER_HELP: &str = "\
Examples:
  sestina new notes                  Start a project
  sestina add Brand --fields name:string
                                     Add a resource to it
  sestina check openapi/notes.yaml   Find the mistakes in a contract
  sestina mock openapi/notes.yaml    Try a contract before writing any code

Exit status: 0 for success, 1 for findings, 2 for a wrong call.";

/// Contract-first REST services in Rust.
#[derive(Parser)]
#[command(name = "sestina", version, after_help = AFTER_HELP)]
enum Command {
    /// Make a project that builds and runs at once
    #[command(
        after_help = "Examples:\n  sestina new notes\n  sestina new club --accounts --database postgres\n  sestina new pets --spec petstore.yaml\n  \
                            sestina new pets --spec petstore.yaml --migrations db/migration --database postgres"
    )]
    New {
        #[command(flatten)]
        options: new::Options,
        #[command(flatten)]
        flags: Flags,
    },
    /// Write a tag's handlers and tests on a table, and with --fields its contract and table too
    #[command(
        after_help = "Examples:\n  sestina add Brand --fields name:string:unique price:decimal note:text:optional\n  \
                            sestina add owners --table owners"
    )]
    Add(add::Options),
    /// Report every error and warning in contracts and migrations
    #[command(
        after_help = "Examples:\n  sestina check\n  sestina check openapi --access strict\n  \
                            sestina check db/migration --database mysql"
    )]
    Check {
        /// Contracts, or folders of contracts or of migrations [default: openapi and migrations]
        #[arg(value_name = "PATH")]
        files: Vec<PathBuf>,
        /// The database of a folder of migrations that is not named for one: postgres, mysql or
        /// sqlite
        #[arg(long, value_name = "NAME")]
        database: Option<Database>,
        #[command(flatten)]
        flags: Flags,
    },
    /// List who may call what
    #[command(after_help = "Example:\n  sestina routes openapi/notes.yaml")]
    Routes {
        /// The contract
        file: PathBuf,
        /// Print [{method, path, operationId, access}]
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        flags: Flags,
    },
    /// Print a tag's handlers, which answer 501, as a file to start from
    #[command(
        after_help = "Example:\n  sestina handlers openapi/shop.yaml --tag Order > src/order.rs"
    )]
    Handlers {
        /// The contract
        file: PathBuf,
        /// Needed if the contract has several
        #[arg(long, value_name = "NAME")]
        tag: Option<String>,
        #[command(flatten)]
        flags: Flags,
    },
    /// List what changed between contracts, and fail if it breaks a client or widens access
    #[command(
        after_help = "Examples:\n  sestina diff old.yaml new.yaml\n  sestina diff --base origin/main"
    )]
    Diff {
        #[command(flatten)]
        options: diff::Options,
        #[command(flatten)]
        flags: Flags,
    },
    /// Print a contract as one JSON document, with its overlays applied
    #[command(after_help = "Example:\n  sestina bundle petstore.yaml --overlay access.yaml")]
    Bundle {
        /// The contract
        file: PathBuf,
        #[command(flatten)]
        flags: Flags,
    },
    /// Turn a Swagger 2.0 document into OpenAPI 3.0
    #[command(after_help = "Example:\n  sestina convert api-docs.json --out openapi/shop.yaml")]
    Convert {
        /// The Swagger document
        file: PathBuf,
        /// A new file to write, as JSON if its name ends in .json [default: print YAML]
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Write the Rust that build.rs would
    #[command(after_help = "Example:\n  sestina generate openapi/notes.yaml --out notes.rs")]
    Generate {
        /// The contract
        file: PathBuf,
        /// Where to write it. Only a file that this command wrote is replaced
        #[arg(long, value_name = "FILE.rs")]
        out: PathBuf,
        /// Add the typed client
        #[arg(long)]
        client: bool,
        #[command(flatten)]
        flags: Flags,
    },
    /// Write a client in another language, through openapi-generator-cli
    #[command(
        after_help = "Example:\n  sestina sdk openapi/notes.yaml --lang python --out sdk -- --package-name notes"
    )]
    Sdk {
        #[command(flatten)]
        options: sdk::Options,
        #[command(flatten)]
        flags: Flags,
    },
    /// Serve a contract without compiling it, answering from its examples
    #[command(
        after_help = "Any credential counts, and a bearer token is read as a list of roles and permissions.\n\n\
                            Example:\n  sestina mock openapi/shop.yaml --port 4010\n  \
                            curl -H 'Authorization: Bearer ROLE_ADMIN,catalog:brand:write' …"
    )]
    Mock {
        /// The contract
        file: PathBuf,
        /// The port to listen on [default: the variable PORT, or 8080]
        #[arg(long, value_name = "N")]
        port: Option<u16>,
        #[command(flatten)]
        flags: Flags,
    },
    /// Work with the files under migrations/
    #[command(subcommand)]
    Migration(migration::Command),
    /// Print a script that completes this command in a shell
    #[command(
        after_help = "Examples:\n  source <(sestina completions bash)\n  sestina completions fish | source"
    )]
    Completions {
        /// The shell
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    outcome::exit_code(run(Command::parse()))
}

fn run(command: Command) -> Outcome {
    match command {
        Command::New { options, flags } => new::run(&options, &flags),
        Command::Add(options) => add::run(&options),
        Command::Check {
            files,
            database,
            flags,
        } => check::run(&files, &flags, database),
        Command::Routes { file, json, flags } => routes::run(&file, json, &flags),
        Command::Handlers { file, tag, flags } => handlers::run(&file, tag.as_deref(), &flags),
        Command::Diff { options, flags } => diff::run(options, &flags),
        Command::Bundle { file, flags } => bundle::run(&file, &flags),
        Command::Convert { file, out } => convert::run(&file, out.as_deref()),
        Command::Sdk { options, flags } => sdk::run(options, &flags),
        Command::Generate {
            file,
            out,
            client,
            flags,
        } => generate::run(&file, &out, client, &flags),
        Command::Mock { file, port, flags } => mock::run(&file, port, &flags),
        Command::Migration(command) => migration::run(command),
        Command::Completions { shell } => completions(shell),
    }
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "sestina", &mut script);
    outcome::say(&String::from_utf8_lossy(&script));
    Ok(())
}
