//! The one place where adapters are wired to traits.

use std::time::Duration;

use sestina::client::Clients;
use sestina::{App, Service, Settings, StartError};
use sestina_data::outbox::Outbox;
use sestina_data::{AuditLog, Db, DbOptions, IdempotencyKeys, MigrateOptions};
use sestina_identity::Identity;

use crate::audit::Entries;
use crate::auth::commands::Accounts;
use crate::auth::domain::Logins;
use crate::auth::{self, Bearers, Keys, ServiceTokens};
use crate::brand::{Brands, SqlBrands};
use crate::category::{Categories, SqlCategories};
use crate::common::SHOPPER_ROLE;
use crate::entitlement::queries::FromStores;
use crate::entitlement::{Authorization, FromIam};
use crate::messages::{self, stopped};
use crate::organization::{Organizations, SqlOrganizations};
use crate::permission::{self, Permissions, SqlPermissions};
use crate::product::{Products, SqlProducts};
use crate::reservation::{Reservations, SqlReservations};
use crate::role::{self, Roles, SqlRoles};
use crate::settings::{
    ADMIN_PASSWORD, DATABASE_CONNECTIONS, DATABASE_URL, SERVICE_SECRET, SERVICES, runs,
};
use crate::sku::{Skus, SqlSkus};
use crate::stock::{self, SqlStock, Stocks};
use crate::user::{SqlUsers, Users};
use crate::{api, broker, tables};

const PRUNE_EVERY: Duration = Duration::from_secs(600);

pub struct Shop {
    pub db: Db,
    pub audit: AuditLog,
    pub outbox: Outbox,
    pub(crate) identity: Identity<Logins<SqlUsers>>,
    idempotency: IdempotencyKeys,
    /// Set on the first start, if no password was given.
    pub generated_admin_password: Option<String>,
}

impl Shop {
    /// Migrates the database, and adds what is not there yet: the contracts' roles and permissions,
    /// a key, the admin.
    pub async fn open(settings: &Settings) -> Result<Self, StartError> {
        let connections = settings.require(&DATABASE_CONNECTIONS)?.parse()?;
        let options = DbOptions::new().max_connections(connections);
        let db = options.connect(settings.require(&DATABASE_URL)?).await?;
        // Its database may hold other services' tables too.
        let shared = MigrateOptions::new().shared_database(true);
        db.migrate_with(&tables::MIGRATIONS, &shared).await?;

        let mut outbox = broker::attach(Outbox::open(&db).await?, settings)?;
        if runs(settings, "inventory") {
            outbox = outbox.consumer(stock::consumer(SqlStock));
        }

        let audit = AuditLog::open(&db).await?;
        let idempotency = IdempotencyKeys::open(&db).await?;
        let identity = open_identity(&db).await?;
        let mut shop = Self {
            db,
            audit,
            outbox,
            identity,
            idempotency,
            generated_admin_password: None,
        };

        if runs(settings, "auth") || runs(settings, "iam") {
            shop.register_rights().await?;
        }
        if runs(settings, "auth") {
            let accounts = shop.accounts();
            accounts
                .identity
                .keys()
                .key_set()
                .await
                .map_err(stopped("make a signing key"))?;
            let made_up = auth::admin::ensure(&accounts, settings.get(&ADMIN_PASSWORD)).await;
            shop.generated_admin_password =
                made_up.map_err(stopped("make the user `admin` with ADMIN_PASSWORD"))?;
        }
        Ok(shop)
    }

    pub fn app(&self, settings: &Settings) -> Result<App, StartError> {
        let probed = self.db.clone();
        let mut app = App::new("shop", env!("CARGO_PKG_VERSION"))
            .messages(messages::catalogs())
            .audit(self.audit.clone())
            .idempotency(self.idempotency.clone())
            .worker(self.outbox.clone())
            .ready_when("database", move || probed.ping_writable());

        for (name, service) in self.services() {
            if runs(settings, name) {
                let context = format!("/{name}");
                app = app.register_as(name, &context).mount(context, service);
            }
        }
        if runs(settings, "auth") {
            let db = self.db.clone();
            app = app.every(PRUNE_EVERY, "prune tokens", move || {
                prune_tokens(db.clone())
            });
        }
        if runs(settings, "auth") && runs(settings, "catalog") {
            app = app.next_step(
                "open the docs, log in as `admin` under Auth, and add a brand under Catalog",
            );
        }
        self.guarded(app, settings)
    }

    fn services(&self) -> [(&'static str, Service); 5] {
        let db = || self.db.clone();
        let auth = api::auth::service().auth(self.accounts());
        let audit = api::audit::service().entry(Entries(self.audit.clone()));
        let iam = api::iam::service()
            .user(Users {
                store: SqlUsers(db()),
                roles: SqlRoles(db()),
            })
            .role(Roles {
                store: SqlRoles(db()),
                permissions: SqlPermissions(db()),
            })
            .permission(Permissions(SqlPermissions(db())))
            .organization(Organizations(SqlOrganizations(db())))
            .authorization(Authorization(self.entitlements()));
        let catalog = api::catalog::service()
            .brand(Brands(SqlBrands(db())))
            .category(Categories(SqlCategories(db())))
            .product(Products {
                store: SqlProducts(db()),
                brands: SqlBrands(db()),
                categories: SqlCategories(db()),
            })
            .sku(Skus {
                store: SqlSkus(db()),
                products: SqlProducts(db()),
            });
        let inventory = api::inventory::service()
            .stock(Stocks(SqlStock(db())))
            .adjustment(Stocks(SqlStock(db())))
            .reservation(Reservations {
                store: SqlReservations(db()),
                stock: SqlStock(db()),
            });

        [
            ("auth", auth.into()),
            ("iam", iam.into()),
            ("catalog", catalog.into()),
            ("inventory", inventory.into()),
            ("audit", audit.into()),
        ]
    }

    /// Keys and entitlements come from this process's database, or from the service that has them.
    fn guarded(&self, app: App, settings: &Settings) -> Result<App, StartError> {
        let clients = Clients::from_settings(settings)?;
        let keys = if runs(settings, "auth") {
            Keys::Stored(self.identity.keys().clone())
        } else {
            Keys::Published(api::auth::client::Client::new(clients.service("auth")?))
        };
        let own_name = settings.require(&SERVICES)?;

        if runs(settings, "iam") {
            let services = match settings.get(&SERVICE_SECRET) {
                Some(secret) => Some(ServiceTokens::new(secret, own_name)?),
                None => None,
            };
            let bearers = Bearers::new(keys, self.entitlements(), services);
            return Ok(app.authenticator(bearers));
        }

        let connection = clients.service("iam")?;
        let own_tokens = ServiceTokens::new(settings.require(&SERVICE_SECRET)?, own_name)?;
        let iam = api::iam::client::Client::new(connection.token(own_tokens));
        let bearers = Bearers::new(keys, FromIam(iam), None);
        Ok(app.authenticator(bearers))
    }

    /// Stores the roles and permissions that any service's contract names, wherever it runs.
    async fn register_rights(&self) -> Result<(), StartError> {
        let role_names = [api::ROLES, &[SHOPPER_ROLE]].concat();
        role::commands::register(&SqlRoles(self.db.clone()), &role_names)
            .await
            .map_err(stopped("register the roles"))?;

        permission::commands::register(&SqlPermissions(self.db.clone()), api::PERMISSIONS)
            .await
            .map_err(stopped("register the permissions"))
    }

    fn entitlements(&self) -> FromStores<SqlUsers, SqlRoles, SqlPermissions> {
        let db = || self.db.clone();
        FromStores {
            users: SqlUsers(db()),
            roles: SqlRoles(db()),
            permissions: SqlPermissions(db()),
        }
    }

    pub(crate) fn accounts(&self) -> Accounts<SqlUsers> {
        Accounts {
            identity: self.identity.clone(),
            users: SqlUsers(self.db.clone()),
        }
    }
}

pub async fn prune_tokens(db: Db) -> Result<(), StartError> {
    let pruned = open_identity(&db).await?.prune().await;
    pruned.map_err(stopped("delete what has expired"))
}

async fn open_identity(db: &Db) -> Result<Identity<Logins<SqlUsers>>, StartError> {
    let users = Logins(SqlUsers(db.clone()));
    Ok(auth::domain::options().open(db, users).await?)
}
