//! What a replica remembers of a caller, while another one changes their rights.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use sestina::testing::{TestApp, TestClient, json};
use sestina::{Caller, Error, Result, Settings};
use sestina_data::Db;
use sestina_data::testing::TestDb;
use sestina_identity::{Account, CallerCache, IdentityOptions, Users};
use shop::app::Shop;

use crate::products::with;
use crate::{PASSWORD, TestShop, USERS};

const BRANDS: &str = "/catalog/api/v1/brands";
const STOCK: &str = "/inventory/api/v1/stock";
/// So that nothing in a test is forgotten because time has passed.
const AN_HOUR: (&str, &str) = ("CALLER_CACHE_MILLIS", "3600000");

struct Replica {
    app: TestApp,
    db: Db,
}

impl TestShop {
    async fn replica(&self, more: &[(&'static str, &str)]) -> Replica {
        let values = [&[("DATABASE_URL", self.database.url())], more].concat();
        let settings = Settings::from_values(&values);
        let shop = Shop::open(&settings).await.unwrap();
        Replica {
            app: TestApp::new(shop.app(&settings).unwrap()),
            db: shop.db,
        }
    }

    async fn ann_at(&self, replica: &Replica) -> TestClient {
        replica.app.with_token(&self.token("ann", PASSWORD).await)
    }
}

#[tokio::test]
async fn a_revoked_role_is_refused_on_a_second_replica_within_two_seconds() {
    let shop = TestShop::start().await;
    let ann = shop.account("ann", &["ADMIN"]).await;
    let second = shop.ann_at(&shop.replica(&[]).await).await;
    second.get(USERS).await.assert_status(200);

    let role = format!("{}/roles/ADMIN", ann.url);
    shop.as_admin().delete(role).await.assert_status(204);
    tokio::time::sleep(Duration::from_secs(2)).await;
    second.get(USERS).await.assert_status(403);
}

#[tokio::test]
async fn a_revocation_works_at_once_for_a_write_and_with_the_cache_off() {
    let shop = TestShop::start().await;
    let ann = shop.account("ann", &["ADMIN"]).await;
    let caching = shop.ann_at(&shop.replica(&[AN_HOUR]).await).await;
    let asking = shop.replica(&[("CALLER_CACHE_MILLIS", "0")]).await;
    let asking = shop.ann_at(&asking).await;
    caching.get(USERS).await.assert_status(200);
    asking.get(USERS).await.assert_status(200);

    let role = format!("{}/roles/ADMIN", ann.url);
    shop.as_admin().delete(role).await.assert_status(204);
    asking.get(USERS).await.assert_status(403);
    caching.get(USERS).await.assert_status(200);
    let brand = json!({"name": "Acme"});
    caching.post(BRANDS).json(&brand).await.assert_status(403);
    caching.get(USERS).await.assert_status(403);
}

#[tokio::test]
async fn each_kind_of_revocation_works_at_once_on_the_replica_that_made_it() {
    let shop = TestShop::start().await;
    let ann = shop.account("ann", &["ADMIN"]).await;
    let replica = shop.replica(&[AN_HOUR]).await;
    let admin = replica.app.as_admin();
    let tokens = shop.login("ann", PASSWORD).await.json();
    let leaving = replica
        .app
        .with_token(tokens["accessToken"].as_str().unwrap());
    let staying = shop.ann_at(&replica).await;

    leaving.get(USERS).await.assert_status(200);
    let session = json!({"refreshToken": tokens["refreshToken"]});
    let logout = replica.app.anonymous().post("/auth/api/v1/logout");
    logout.json(&session).await.assert_status(204);
    leaving.get(USERS).await.assert_status(401);

    staying.get(USERS).await.assert_status(200);
    let role = format!("{}/roles/ADMIN", ann.url);
    admin.delete(role).await.assert_status(204);
    staying.get(USERS).await.assert_status(403);

    let me = format!("{USERS}/me");
    staying.get(&me).await.assert_status(200);
    let blocked = json!({"status": "BLOCKED"});
    admin
        .patch(&ann.url)
        .json(&blocked)
        .await
        .assert_status(200);
    staying.get(&me).await.assert_status(401);
}

#[tokio::test]
async fn each_kind_of_grant_works_at_once_on_a_second_replica() {
    let shop = TestShop::start().await;
    let ann = shop.account("ann", &[]).await;
    let draft = with(&shop.listing("Draft").await, json!({"published": false}));
    let draft = shop.product(draft).await;
    let second = shop.ann_at(&shop.replica(&[AN_HOUR]).await).await;
    let grant = async |role: &str| {
        let url = format!("{}/roles/{role}", ann.url);
        shop.as_admin().put(url).await.assert_status(204);
    };

    // A privilege, which changes the answer and refuses nobody.
    second.get(&draft).await.assert_status(404);
    grant("CATALOG_EDITOR").await;
    second.get(&draft).await.assert_status(200);

    // A role that the guard asks for, and then a membership that the handler does.
    second.get(STOCK).await.assert_error(403, "FORBIDDEN");
    grant("STOCK_KEEPER").await;
    second
        .get(STOCK)
        .await
        .assert_error(403, "ORGANIZATION_REQUIRED");
    let north = json!({"name": "North"});
    let north = shop.create("/iam/api/v1/organizations", north).await;
    let membership = json!({"organizationId": north});
    let joined = shop.as_admin().patch(&ann.url).json(&membership).await;
    joined.assert_status(200);
    second.get(STOCK).await.assert_status(200);
}

#[tokio::test]
async fn reads_at_once_share_one_lookup_which_other_writes_leave_alone() {
    let shop = TestShop::start().await;
    shop.account("ann", &["ADMIN"]).await;
    let replica = shop.replica(&[AN_HOUR]).await;
    let statements_of = async |client: &TestClient, reads: usize| {
        let before = replica.db.statement_count();
        let mut requests = tokio::task::JoinSet::new();
        for _ in 0..reads {
            requests.spawn(client.get(USERS).into_future());
        }
        for response in requests.join_all().await {
            response.assert_status(200);
        }
        replica.db.statement_count() - before
    };
    // The first request of all reads the signing keys too, and so may any later one.
    let of_keys = 1;
    let of_a_read = statements_of(&replica.app.as_admin(), 1).await;
    let of_a_lookup = statements_of(&shop.ann_at(&replica).await, 1).await - of_a_read - of_keys;
    assert!(of_a_lookup > of_keys);

    let ann = shop.ann_at(&replica).await;
    assert!(statements_of(&ann, 20).await <= 20 * of_a_read + of_a_lookup + 2 * of_keys);

    let brand = json!({"name": "Acme"});
    let added = replica.app.as_admin().post(BRANDS).json(&brand).await;
    added.assert_status(201);
    assert!(statements_of(&ann, 1).await <= of_a_read + of_keys);
}

/// As another service is while its database is down: each call takes its retries, and then fails.
struct UsersOutOfReach {
    lookups: Arc<AtomicUsize>,
}

impl Users for UsersOutOfReach {
    async fn by_login(&self, login: &str) -> Result<Option<Account>> {
        self.by_subject(login).await
    }

    async fn by_subject(&self, _: &str) -> Result<Option<Account>> {
        self.lookups.fetch_add(1, Ordering::Relaxed);
        tokio::time::sleep(Duration::from_secs(1)).await;
        Err(Error::unavailable("no answer"))
    }
}

#[tokio::test]
async fn requests_that_waited_for_a_lookup_share_its_failure() {
    let shop = TestShop::start().await;
    let lookups = Arc::new(AtomicUsize::new(0));
    let users = UsersOutOfReach {
        lookups: Arc::clone(&lookups),
    };
    let keys = TestDb::empty().await;
    let options = IdentityOptions::new("shop").cache_callers(CallerCache::new(keys.watch()));
    let identity = options.open(&keys, users).await.unwrap();
    let account = Account::new(Caller::new("7"), "");
    let token = identity.access_token(&account).await.unwrap();
    let app = shop.shop.app(&Settings::from_values(&[])).unwrap();
    let ann = TestApp::new(app.authenticator(identity)).with_token(&token);

    let mut requests = tokio::task::JoinSet::new();
    for _ in 0..5 {
        requests.spawn(ann.get(USERS).into_future());
    }
    for response in requests.join_all().await {
        response.assert_status(503);
    }
    assert_eq!(lookups.load(Ordering::Relaxed), 1);

    ann.get(USERS).await.assert_status(503);
    assert_eq!(lookups.load(Ordering::Relaxed), 2);
}
