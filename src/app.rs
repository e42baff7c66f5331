//! The one place where adapters are wired to traits.

use std::time::Duration;

use sestina::client::Clients;
use sestina::{App, Service, Settings, StartError};
use sestina_data::jobs::Jobs;
use sestina_data::outbox::Outbox;
use sestina_data::{AuditLog, Database, Db, DbOptions, IdempotencyKeys, MigrateOptions};
use sestina_identity::{CallerCache, Identity};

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
use crate::organization::{Inventory, Organizations, SqlOrganizations};
use crate::permission::{self, Permissions, SqlPermissions};
use crate::product::{Products, SqlProducts};
use crate::reservation::{Reservations, SqlReservations};
use crate::role::{self, Roles, SqlRoles};
use crate::settings::{
    ADMIN_PASSWORD, CALLER_CACHE_MILLIS, DATABASE_CONNECTIONS, DATABASE_URL, SERVICE_SECRET,
    SERVICES, runs,
};
use crate::sku::{Skus, SqlSkus};
use crate::stock::{self, SqlStock, Stocks};
use crate::user::{SqlUsers, Users};
use crate::{api, broker, jobs, tables};

const PRUNE_EVERY: Duration = Duration::from_secs(600);

pub struct Shop {
    pub db: Db,
    pub audit: AuditLog,
    pub outbox: Outbox,
    pub(crate) identity: Identity<Logins<SqlUsers>>,
    idempotency: IdempotencyKeys,
    jobs: Jobs,
    products: SqlProducts,
    users: SqlUsers,
    /// Set on the first start, if no password was given.
    pub generated_admin_password: Option<String>,
}

impl Shop {
    pub fn database(settings: &Settings) -> Result<Database, StartError> {
        let connections = settings.require(&DATABASE_CONNECTIONS)?.parse()?;
        // Its database may hold other services' tables too.
        let shared = MigrateOptions::new().shared_database(true);
        Ok(
            Database::new(settings.require(&DATABASE_URL)?, &tables::MIGRATIONS)
                .options(DbOptions::new().max_connections(connections))
                .migrate_options(shared),
        )
    }

    /// Migrates the database, and goes on as [`on`](Self::on).
    pub async fn open(settings: &Settings) -> Result<Self, StartError> {
        Self::on(Self::database(settings)?.open().await?, settings).await
    }

    /// Makes the tables and indexes that are not in the migrations, but no user.
    pub async fn prepare(db: Db, settings: &Settings) -> Result<Self, StartError> {
        let mut outbox = broker::attach(Outbox::open(&db).await?, settings)?;
        if runs(settings, "inventory") {
            outbox = outbox.consumer(stock::consumer(SqlStock));
        }
        Ok(Self {
            outbox,
            audit: AuditLog::open(&db).await?.index_searches().await?,
            idempotency: IdempotencyKeys::open(&db).await?,
            identity: open_identity(&db).await?,
            jobs: jobs::open(&db, settings).await?,
            products: SqlProducts::open(&db).await?,
            users: SqlUsers::new(&db).indexed().await?,
            generated_admin_password: None,
            db,
        })
    }

    /// Adds to a migrated database what is not there yet: the contracts' roles and permissions, a
    /// key, the admin.
    pub async fn on(db: Db, settings: &Settings) -> Result<Self, StartError> {
        let mut shop = Self::prepare(db, settings).await?;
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
            .compress_responses(true)
            .worker(self.outbox.clone())
            .worker(self.jobs.clone())
            .ready_when("database", move || probed.ping_writable());

        for (name, service) in self.services(self.inventory(settings)?) {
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

    fn services(&self, inventory: Inventory) -> [(&'static str, Service); 5] {
        let db = || self.db.clone();
        let auth = api::auth::service().auth(self.accounts());
        let audit = api::audit::service().entry(Entries(self.audit.clone()));
        let iam = api::iam::service()
            .user(Users {
                store: self.users.clone(),
                roles: SqlRoles(db()),
            })
            .role(Roles {
                store: SqlRoles(db()),
                permissions: SqlPermissions(db()),
            })
            .permission(Permissions(SqlPermissions(db())))
            .organization(Organizations {
                store: SqlOrganizations(db()),
                inventory,
            })
            .authorization(Authorization(self.entitlements()));
        let catalog = api::catalog::service()
            .brand(Brands(SqlBrands(db())))
            .category(Categories(SqlCategories(db())))
            .product(Products {
                store: self.products.clone(),
                brands: SqlBrands(db()),
                categories: SqlCategories(db()),
            })
            .sku(Skus {
                store: SqlSkus(db()),
                products: self.products.clone(),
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

    /// Whom iam asks before it deletes an organization.
    fn inventory(&self, settings: &Settings) -> Result<Inventory, StartError> {
        let here = Inventory::Here(SqlStock(self.db.clone()));
        if runs(settings, "inventory") || !runs(settings, "iam") {
            return Ok(here);
        }
        let connection = Clients::from_settings(settings)?.service("inventory");
        let (Ok(connection), Some(tokens)) = (connection, service_tokens(settings)?) else {
            tracing::warn!(
                "iam can't call the inventory, so it sees an organization's stock only if they share a database: \
                 set SERVICE_SECRET, and name the inventory in SERVICE_URLS"
            );
            return Ok(here);
        };
        Ok(Inventory::Apart(api::inventory::client::Client::new(
            connection.token(tokens),
        )))
    }

    /// Keys and entitlements come from this process's database, or from the service that has them.
    fn guarded(&self, app: App, settings: &Settings) -> Result<App, StartError> {
        let clients = Clients::from_settings(settings)?;
        let keys = if runs(settings, "auth") {
            Keys::Stored(self.identity.keys().clone())
        } else {
            Keys::Published(api::auth::client::Client::new(clients.service("auth")?))
        };
        let services = service_tokens(settings)?;
        let callers = self.callers(settings)?;

        if runs(settings, "iam") {
            let bearers = Bearers::new(keys, self.entitlements(), callers, services);
            return Ok(app.authenticator(bearers));
        }

        let connection = clients.service("iam")?;
        let own_name = settings.require(&SERVICES)?;
        let own_tokens = ServiceTokens::new(settings.require(&SERVICE_SECRET)?, own_name)?;
        let iam = api::iam::client::Client::new(connection.token(own_tokens));
        let bearers = Bearers::new(keys, FromIam(iam), callers, services);
        Ok(app.authenticator(bearers))
    }

    fn callers(&self, settings: &Settings) -> Result<CallerCache, StartError> {
        let read_from = self
            .db
            .watch()
            .table::<tables::SessionRow>()
            .table::<tables::UserRow>()
            .table::<tables::UserRoleRow>()
            .table::<tables::RoleRow>()
            .table::<tables::RoleInclusionRow>()
            .table::<tables::RolePermissionRow>()
            .table::<tables::PermissionRow>();
        let millis = settings.require(&CALLER_CACHE_MILLIS)?.parse()?;
        Ok(CallerCache::new(read_from).lifetime(Duration::from_millis(millis)))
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
            users: self.users.clone(),
            roles: SqlRoles(db()),
            permissions: SqlPermissions(db()),
        }
    }

    pub(crate) fn accounts(&self) -> Accounts<SqlUsers> {
        Accounts {
            identity: self.identity.clone(),
            users: self.users.clone(),
        }
    }
}

pub async fn prune_tokens(db: Db) -> Result<(), StartError> {
    let pruned = open_identity(&db).await?.prune().await;
    pruned.map_err(stopped("delete what has expired"))
}

fn service_tokens(settings: &Settings) -> Result<Option<ServiceTokens>, StartError> {
    let own_name = settings.require(&SERVICES)?;
    let secret = settings.get(&SERVICE_SECRET);
    secret
        .map(|secret| ServiceTokens::new(secret, own_name))
        .transpose()
}

async fn open_identity(db: &Db) -> Result<Identity<Logins<SqlUsers>>, StartError> {
    let users = Logins(SqlUsers::new(db));
    Ok(auth::domain::options().open(db, users).await?)
}
