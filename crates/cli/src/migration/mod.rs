//! `sestina migration`.

pub mod new;

use std::path::PathBuf;

use clap::Subcommand;
use sestina_schema::Database;
use sestina_schema::own_tables::Feature;

use crate::outcome::{Outcome, say};

#[derive(Subcommand)]
pub enum Command {
    /// Add the next file for each database, in the style of the others
    #[command(after_help = "Example:\n  sestina migration new add_brand_logo")]
    New {
        /// What it does, in a few words
        name: String,
        /// Where the databases' folders are
        #[arg(long = "dir", value_name = "DIR", default_value = "migrations")]
        directory: PathBuf,
    },
    /// Print the SQL of Sestina's own tables, for a DBA to run
    #[command(
        after_help = "Example:\n  sestina migration own-tables audit outbox --database postgres"
    )]
    OwnTables {
        /// Some of audit, outbox, idempotency, identity and jobs [default: all]
        #[arg(value_name = "FEATURE")]
        features: Vec<Feature>,
        /// postgres, mysql or sqlite
        #[arg(long, value_name = "NAME")]
        database: Database,
    },
}

pub fn run(command: Command) -> Outcome {
    match command {
        Command::New { name, directory } => new::run(&name, &directory),
        Command::OwnTables { features, database } => {
            let chosen = Feature::ALL
                .into_iter()
                .filter(|feature| features.is_empty() || features.contains(feature));
            say(&chosen
                .map(|feature| feature.sql(database))
                .collect::<String>());
            Ok(())
        }
    }
}
