//! What must stay out of reach: another organization's members, hidden products, ended logins.

use sestina::Caller;
use sestina::testing::json;

use crate::audit::ENTRIES;
use crate::iam::{ORGANIZATIONS, PERMISSIONS, ROLES};
use crate::inventory::{ADJUSTMENTS, STOCK, post};
use crate::products::{PRODUCTS, listed, with};
use crate::{Account, PASSWORD, TestShop, text};

const ME: &str = "/iam/api/v1/users/me";

impl TestShop {
    async fn join(&self, account: &Account, organization: &str) {
        let membership = json!({"organizationId": organization});
        self.as_admin()
            .patch(&account.url)
            .json(&membership)
            .await
            .assert_status(200);
    }
}

#[tokio::test]
async fn to_change_a_role_needs_the_membership_of_each_of_its_holders() {
    let shop = TestShop::start().await;
    let admin = shop.as_admin();
    let north = shop.create(ORGANIZATIONS, json!({"name": "North"})).await;
    let south = shop.create(ORGANIZATIONS, json!({"name": "South"})).await;
    let role = async |name: &str| {
        format!(
            "{ROLES}/{}",
            shop.create(ROLES, json!({"name": name})).await
        )
    };
    let manager = role("MANAGER").await;
    let shared = role("SHARED").await;
    let inner = role("INNER").await;
    let local = role("LOCAL").await;
    let permission = shop
        .create(PERMISSIONS, json!({"name": "shop:till:open"}))
        .await;
    for grant in [
        format!("{manager}/permissions/iam:role:write"),
        format!("{manager}/permissions/iam:permission:write"),
        format!("{manager}/permissions/inventory:stock:read"),
        format!("{shared}/includes/INNER"),
        format!("{inner}/permissions/shop:till:open"),
    ] {
        admin.put(grant).await.assert_status(204);
    }
    let ann = shop
        .account("ann", &["MANAGER", "STOCK_KEEPER", "SHARED", "LOCAL"])
        .await;
    let bob = shop.account("bob", &["SHARED"]).await;
    shop.join(&ann, &north).await;
    shop.join(&bob, &south).await;

    for held_by_bob in [&shared, &inner] {
        for link in ["includes/STOCK_KEEPER", "permissions/inventory:stock:read"] {
            let url = format!("{held_by_bob}/{link}");
            ann.client.put(&url).await.assert_error(403, "FORBIDDEN");
            ann.client.delete(&url).await.assert_error(403, "FORBIDDEN");
        }
        ann.client.delete(held_by_bob).await.assert_status(403);
    }
    let permission = format!("{PERMISSIONS}/{permission}");
    ann.client.delete(&permission).await.assert_status(403);
    bob.client.get(STOCK).await.assert_status(403);

    ann.client
        .put(format!("{local}/includes/STOCK_KEEPER"))
        .await
        .assert_status(204);
    shop.join(&bob, &north).await;
    ann.client.delete(&permission).await.assert_status(204);
    ann.client.delete(&shared).await.assert_status(204);
}

#[tokio::test]
async fn stock_shows_an_unpublished_sku_only_to_those_who_have_some() {
    let shop = TestShop::start().await;
    let holder = shop.keeper();
    let stranger = shop.keeper();
    let draft = with(&shop.listing("Draft").await, json!({"published": false}));
    let product = shop.product(draft).await;
    let sku = shop
        .create(
            &format!("{product}/skus"),
            json!({"code": "D", "price": "1"}),
        )
        .await;
    shop.shop.outbox.deliver().await.unwrap();
    post(&holder, ADJUSTMENTS, &sku, 1).await.assert_status(201);

    for is_published in [false, true, false] {
        let change = json!({"published": is_published});
        shop.as_admin()
            .patch(&product)
            .json(&change)
            .await
            .assert_status(200);
        shop.shop.outbox.deliver().await.unwrap();

        assert_eq!(listed(&holder, STOCK, "code").await, ["D"]);
        assert_eq!(
            listed(&stranger, STOCK, "code").await.len(),
            usize::from(is_published)
        );
        let one = stranger.get(format!("{STOCK}/{sku}")).await;
        one.assert_status(if is_published { 200 } else { 404 });
    }
}

#[tokio::test]
async fn only_staff_publish_what_staff_have_unpublished() {
    let shop = TestShop::start().await;
    let staff = shop.as_admin();
    let seller = shop.as_role("SELLER");
    let listing = shop.listing("Kettle").await;
    let created = seller.post(PRODUCTS).json(&listing).await;
    let url = format!("{PRODUCTS}/{}", text(&created.json()["id"]));
    let shown = json!({"published": true});
    let hidden = json!({"published": false});

    // Staff who reword a draft leave it to its owner.
    seller.patch(&url).json(&hidden).await.assert_status(200);
    staff
        .put(&url)
        .json(&with(&listing, hidden.clone()))
        .await
        .assert_status(200);
    seller.patch(&url).json(&shown).await.assert_status(200);

    // To hide it first does not help.
    seller.patch(&url).json(&hidden).await.assert_status(200);
    let takedown = json!({"published": false, "name": "Removed"});
    let taken_down = staff.patch(&url).json(&takedown).await;
    assert_eq!(taken_down.json()["takenDown"], true);
    seller.patch(&url).json(&hidden).await.assert_status(200);
    seller
        .patch(&url)
        .json(&shown)
        .await
        .assert_error(403, "PRODUCT_TAKEN_DOWN");
    seller
        .put(&url)
        .json(&listing)
        .await
        .assert_error(403, "PRODUCT_TAKEN_DOWN");
    shop.anonymous().get(&url).await.assert_status(404);

    staff.patch(&url).json(&shown).await.assert_status(200);
    seller.patch(&url).json(&hidden).await.assert_status(200);
    seller.patch(&url).json(&shown).await.assert_status(200);
}

#[tokio::test]
async fn a_logout_ends_the_access_tokens_of_that_login_alone() {
    let shop = TestShop::start().await;
    let elsewhere = shop.account("ann", &[]).await.client;
    let first = shop.login("ann", PASSWORD).await.json();
    let with_refresh_token = |path: &str, tokens: &sestina::testing::Value| {
        let body = json!({"refreshToken": tokens["refreshToken"]});
        shop.anonymous()
            .post(format!("/auth/api/v1/{path}"))
            .json(&body)
    };
    let second = with_refresh_token("refresh", &first).await.json();

    with_refresh_token("logout", &second)
        .await
        .assert_status(204);
    for tokens in [first, second] {
        shop.with_token(&text(&tokens["accessToken"]))
            .get(ME)
            .await
            .assert_status(401);
    }
    elsewhere.get(ME).await.assert_status(200);
}

#[tokio::test]
async fn an_admin_resets_a_password_which_ends_the_tokens_and_is_audited() {
    const NEW: &str = "s3cret that is new";
    let shop = TestShop::start().await;
    let ann = shop.account("ann", &[]).await;
    let url = format!("/auth/api/v1/users/{}/password", ann.id);
    let body = json!({"newPassword": NEW});

    ann.client.put(&url).json(&body).await.assert_status(403);
    let weak = json!({"newPassword": "short"});
    shop.as_admin()
        .put(&url)
        .json(&weak)
        .await
        .assert_error(400, "PASSWORD_WEAK");
    shop.as_admin()
        .put(&url)
        .json(&body)
        .await
        .assert_status(204);

    ann.client.get(ME).await.assert_status(401);
    shop.login("ann", PASSWORD).await.assert_status(401);
    shop.token("ann", NEW).await;
    let search = format!("{ENTRIES}?action=RESET_PASSWORD&status=SUCCESS");
    assert_eq!(
        listed(&shop.as_admin(), &search, "resourceId").await,
        [ann.id]
    );
}

#[tokio::test]
async fn an_organization_is_not_deleted_while_it_has_stock() {
    let shop = TestShop::start().await;
    let (sku, _) = shop.known_sku("K").await;
    let id = shop.create(ORGANIZATIONS, json!({"name": "North"})).await;
    let keeper = shop.as_caller(
        Caller::new("ann")
            .with_roles(["STOCK_KEEPER"])
            .with_tenant(&id),
    );
    let url = format!("{ORGANIZATIONS}/{id}");

    post(&keeper, ADJUSTMENTS, &sku, 5).await.assert_status(201);
    shop.as_admin()
        .delete(&url)
        .await
        .assert_error(409, "ORGANIZATION_IN_USE");
    post(&keeper, ADJUSTMENTS, &sku, -5)
        .await
        .assert_status(201);
    shop.as_admin().delete(&url).await.assert_status(204);
}
