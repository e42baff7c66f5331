//! The `sestina` command.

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
mod sdk;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser};
use sestina_contract::AccessMode;
use sestina_schema::Database;

use self::outcome::Outcome;

// With glibc's allocator, a third of a large contract's time goes to allocation.
// A debug build keeps it, since the checks of limits use the mock in place of a service.
#[cfg(not(debug_assertions))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const AFTER_HELP: &str = "\
Examples:
  sestina new notes                  Start a project
  sestina check openapi/notes.yaml   Find the mistakes in a contract
  sestina mock openapi/notes.yaml    Try a contract before writing any code

Exit status: 0 for success, 1 for findings, 2 for a wrong call.";

/// Contract-first REST services in Rust.
#[derive(Parser)]
#[command(name = "sestina", version, after_help = AFTER_HELP)]
enum Command {
    /// Make a project that builds and runs at once
    #[command(
        after_help = "Examples:\n  sestina new notes\n  sestina new pets --spec petstore.yaml\n  \
                            sestina new pets --spec petstore.yaml --migrations db/migration --database postgres"
    )]
    New {
        #[command(flatten)]
        options: new::Options,
        #[command(flatten)]
        access: Access,
    },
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
        access: Access,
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
        access: Access,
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
        access: Access,
    },
    /// List what changed between contracts, and fail if it breaks a client or widens access
    #[command(
        after_help = "Examples:\n  sestina diff old.yaml new.yaml\n  sestina diff --base origin/main"
    )]
    Diff {
        #[command(flatten)]
        options: diff::Options,
        #[command(flatten)]
        access: Access,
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
        access: Access,
    },
    /// Write a client in another language, through openapi-generator-cli
    #[command(
        after_help = "Example:\n  sestina sdk openapi/notes.yaml --lang python --out sdk -- --package-name notes"
    )]
    Sdk {
        #[command(flatten)]
        options: sdk::Options,
        #[command(flatten)]
        access: Access,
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
        access: Access,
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

#[derive(Args)]
struct Access {
    /// How descriptions are read for access rules: standard, strict or security-only [default: that
    /// in sestina.yaml, or standard]
    #[arg(long = "access", value_name = "MODE")]
    mode: Option<AccessMode>,
}

impl Access {
    fn of(&self, contract: &Path) -> Outcome<AccessMode> {
        project::access(contract, self.mode)
    }
}

fn main() -> ExitCode {
    outcome::exit_code(run(Command::parse()))
}

fn run(command: Command) -> Outcome {
    match command {
        Command::New { options, access } => new::run(&options, access.mode),
        Command::Check {
            files,
            database,
            access,
        } => check::run(&files, access.mode, database),
        Command::Routes { file, json, access } => routes::run(&file, json, access.of(&file)?),
        Command::Handlers { file, tag, access } => {
            handlers::run(&file, tag.as_deref(), access.of(&file)?)
        }
        Command::Diff { options, access } => {
            let mode = access.of(options.newest())?;
            diff::run(options, mode)
        }
        Command::Convert { file, out } => convert::run(&file, out.as_deref()),
        Command::Sdk { options, access } => {
            let mode = access.of(&options.file)?;
            sdk::run(options, mode)
        }
        Command::Generate {
            file,
            out,
            client,
            access,
        } => generate::run(&file, &out, client, access.of(&file)?),
        Command::Mock { file, port, access } => mock::run(&file, port, access.of(&file)?),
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
