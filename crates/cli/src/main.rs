//! The `sestina` command.

mod check;
mod diff;
mod generate;
mod handlers;
mod migration;
mod mock;
mod new;
mod outcome;
mod progress;
mod routes;
mod sdk;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};
use sestina_contract::AccessMode;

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
        after_help = "Examples:\n  sestina new notes\n  sestina new pets --spec petstore.yaml"
    )]
    New {
        /// Where to make it. The package and the binary are named after it
        #[arg(value_name = "DIR")]
        directory: PathBuf,
        /// A contract to start from. One is mounted at /, and several each at /<file stem>
        #[arg(long = "spec", value_name = "FILE")]
        specs: Vec<PathBuf>,
        /// Depend on this checkout of Sestina, and not on where this command was installed from
        #[arg(long, value_name = "CHECKOUT")]
        sestina_path: Option<PathBuf>,
        #[command(flatten)]
        access: Access,
    },
    /// Report every error and warning in contracts
    #[command(after_help = "Example:\n  sestina check openapi --access strict")]
    Check {
        /// The contracts, or folders of them
        #[arg(required = true, value_name = "PATH")]
        files: Vec<PathBuf>,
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
    Migration(Migration),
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

#[derive(Subcommand)]
enum Migration {
    /// Add the next numbered file for each database
    #[command(after_help = "Example:\n  sestina migration new add_brand_logo")]
    New {
        /// What it does, in a few words
        name: String,
        /// Where the databases' folders are
        #[arg(long = "dir", value_name = "DIR", default_value = "migrations")]
        directory: PathBuf,
    },
}

#[derive(Args)]
struct Access {
    /// How descriptions are read for access rules: standard (the default), strict or security-only. Give the one in build.rs
    #[arg(long = "access", value_name = "MODE")]
    mode: Option<AccessMode>,
}

impl Access {
    fn or_standard(&self) -> AccessMode {
        self.mode.unwrap_or_default()
    }
}

fn main() -> ExitCode {
    outcome::exit_code(match Command::parse() {
        Command::New {
            directory,
            specs,
            sestina_path,
            access,
        } => new::run(&directory, &specs, sestina_path.as_deref(), access.mode),
        Command::Check { files, access } => check::run(&files, access.or_standard()),
        Command::Routes { file, json, access } => routes::run(&file, json, access.or_standard()),
        Command::Handlers { file, tag, access } => {
            handlers::run(&file, tag.as_deref(), access.or_standard())
        }
        Command::Diff { options, access } => diff::run(options, access.or_standard()),
        Command::Sdk { options, access } => sdk::run(options, access.or_standard()),
        Command::Generate {
            file,
            out,
            client,
            access,
        } => generate::run(&file, &out, client, access.or_standard()),
        Command::Mock { file, port, access } => mock::run(&file, port, access.or_standard()),
        Command::Migration(Migration::New { name, directory }) => migration::new(&name, &directory),
        Command::Completions { shell } => completions(shell),
    })
}

fn completions(shell: clap_complete::Shell) -> outcome::Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "sestina", &mut script);
    outcome::say(&String::from_utf8_lossy(&script));
    Ok(())
}
