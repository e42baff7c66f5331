//! What the build made of each folder in `fixtures/migrations`.

use std::pin::Pin;

use sestina_data::{Db, Entity, Migrations, NoTenant, Opens, Result};

pub struct Case {
    pub name: &'static str,
    pub edition: u8,
    /// Its errors and warnings.
    pub said: &'static str,
    /// `None` if the build refused it.
    pub migrations: Option<&'static Migrations>,
    pub entities: &'static [Made],
}

pub struct Made {
    /// With its schema, unless that is the default one.
    pub table: &'static str,
    /// Each column, with its Rust type and its role.
    pub fields: &'static [(&'static str, &'static str, &'static str)],
    /// Reads every row, and gives their number.
    pub read: fn(Db) -> Reading,
}

type Reading = Pin<Box<dyn Future<Output = Result<usize>>>>;

async fn read<E: Entity>(db: Db) -> Result<usize>
where
    NoTenant: Opens<E>,
{
    Ok(db.repo::<E>().all().fetch_all().await?.len())
}

include!(concat!(env!("OUT_DIR"), "/folders.rs"));
