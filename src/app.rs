//! The one place where adapters are wired to traits.

use sestina::{App, StartError};
use sestina_data::{AuditLog, Db};

use crate::audit::Entries;
use crate::auth::commands::Accounts;
use crate::auth::{self, Bearers, Passwords, SqlAuth};
use crate::brand::{Brands, SqlBrands};
use crate::category::{Categories, SqlCategories};
use crate::common::SHOPPER_ROLE;
use crate::entitlement::Authorization;
use crate::entitlement::queries::FromStores;
use crate::messages::{self, stopped};
use crate::organization::{Organizations, SqlOrganizations};
use crate::permission::{self, Permissions, SqlPermissions};
use crate::product::{Products, SqlProducts};
use crate::role::{self, Roles, SqlRoles};
use crate::sku::{Skus, SqlSkus};
use crate::user::{SqlUsers, Users};
use crate::{api, tables};

pub struct Config<'a> {
    pub database_url: &'a str,
    pub admin_password: Option<&'a str>,
}

pub struct Shop {
    pub db: Db,
    pub audit: AuditLog,
    /// Set on the first start, if no password was given.
    pub generated_admin_password: Option<String>,
}

impl Shop {
    /// Migrates the database, and adds what is not there yet: the contracts' roles and permissions, a key, the admin.
    pub async fn open(config: Config<'_>) -> Result<Self, StartError> {
        let db = Db::connect(config.database_url).await?;
        db.migrate(&tables::MIGRATIONS).await?;
        let mut shop = Self { audit: AuditLog::open(&db).await?, db, generated_admin_password: None };

        let roles = [api::catalog::roles::ALL, api::iam::roles::ALL, api::audit::roles::ALL, &[SHOPPER_ROLE]].concat();
        let permissions =
            [api::catalog::permissions::ALL, api::iam::permissions::ALL, api::audit::permissions::ALL].concat();
        role::commands::register(&SqlRoles(shop.db.clone()), &roles).await.map_err(stopped("register the roles"))?;
        let registered = permission::commands::register(&SqlPermissions(shop.db.clone()), &permissions).await;
        registered.map_err(stopped("register the permissions"))?;

        let accounts = shop.accounts();
        auth::keys::ensure(&accounts.store).await.map_err(stopped("make a signing key"))?;
        let made_up = auth::admin::ensure(&accounts, config.admin_password).await;
        shop.generated_admin_password = made_up.map_err(stopped("make the user `admin` with ADMIN_PASSWORD"))?;
        Ok(shop)
    }

    pub fn app(&self) -> Result<App, StartError> {
        let db = || self.db.clone();
        let entitlements =
            FromStores { users: SqlUsers(db()), roles: SqlRoles(db()), permissions: SqlPermissions(db()) };
        let iam = api::iam::service()
            .user(Users { store: SqlUsers(db()), roles: SqlRoles(db()) })
            .role(Roles { store: SqlRoles(db()), permissions: SqlPermissions(db()) })
            .permission(Permissions(SqlPermissions(db())))
            .organization(Organizations(SqlOrganizations(db())))
            .authorization(Authorization(entitlements.clone()));
        let catalog = api::catalog::service()
            .brand(Brands(SqlBrands(db())))
            .category(Categories(SqlCategories(db())))
            .product(Products { store: SqlProducts(db()), brands: SqlBrands(db()), categories: SqlCategories(db()) })
            .sku(Skus { store: SqlSkus(db()), products: SqlProducts(db()) });
        let probed = db();
        Ok(App::new("shop", env!("CARGO_PKG_VERSION"))
            .mount("/auth", api::auth::service().auth(self.accounts()))
            .mount("/iam", iam)
            .mount("/catalog", catalog)
            .mount("/audit", api::audit::service().entry(Entries(self.audit.clone())))
            .authenticator(Bearers::new(SqlAuth(db()), entitlements)?)
            .messages(messages::catalogs())
            .audit(self.audit.clone())
            .ready_when("database", move || probed.ping())
            .next_step("open the docs, log in as `admin` under Auth, and add a brand under Catalog"))
    }

    pub(crate) fn accounts(&self) -> Accounts<SqlAuth, SqlUsers> {
        Accounts { store: SqlAuth(self.db.clone()), users: SqlUsers(self.db.clone()), passwords: Passwords::default() }
    }
}
