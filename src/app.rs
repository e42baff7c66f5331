//! The one place where adapters are wired to traits.

use std::sync::Arc;

use sestina::{App, StartError};
use sestina_data::Db;

use crate::auth::{self, Accounts, Passwords, SqlAccounts, Tokens};
use crate::brand::{Brands, SqlBrands};
use crate::category::{Categories, SqlCategories};
use crate::product::{Products, SqlProducts};
use crate::sku::{Skus, SqlSkus};
use crate::{api, tables};

pub struct Config<'a> {
    pub database_url: &'a str,
    pub admin_password: Option<&'a str>,
}

pub struct Shop {
    pub app: App,
    pub db: Db,
    /// Set on the first start, if no password was given.
    pub generated_admin_password: Option<String>,
}

/// Migrates the database, and makes the signing key and the admin if they are not there yet.
pub async fn start(config: Config<'_>) -> Result<Shop, StartError> {
    let db = Db::connect(config.database_url).await?;
    db.migrate(&tables::MIGRATIONS).await?;
    let (store, passwords) = (SqlAccounts(db.clone()), Passwords::default());
    let tokens = Arc::new(Tokens::new(&auth::commands::signing_key(&store).await?)?);
    let generated_admin_password = auth::commands::ensure_admin(&store, &passwords, config.admin_password)
        .await
        .map_err(|error| StartError::new(format!("can't make the user `admin` with ADMIN_PASSWORD: {error}")))?;

    let accounts = Accounts { store, passwords, tokens: Arc::clone(&tokens) };
    let (brands, categories, products) = (SqlBrands(db.clone()), SqlCategories(db.clone()), SqlProducts(db.clone()));
    let catalog = api::catalog::service()
        .brand(Brands(brands.clone()))
        .category(Categories(categories.clone()))
        .product(Products { store: products.clone(), brands, categories })
        .sku(Skus { store: SqlSkus(db.clone()), products });
    let probed = db.clone();
    let app = App::new("shop", env!("CARGO_PKG_VERSION"))
        .mount("/auth", api::auth::service().auth(accounts))
        .mount("/catalog", catalog)
        .authenticator(tokens)
        .ready_when("database", move || probed.ping())
        .next_step("open the docs, log in as `admin` under Auth, and add a brand under Catalog");
    Ok(Shop { app, db, generated_admin_password })
}
