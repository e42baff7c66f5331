//! The whole body of each error. `crates/conformance` has the 500, 501 and 504, which the shop
//! never means to send.

use sestina::testing::json;

use crate::products::{PRODUCTS, with};
use crate::{PASSWORD, TestShop, USERS, registration};

#[tokio::test]
async fn each_code_has_its_whole_body() {
    let shop = TestShop::start().await;
    let nobody = shop.anonymous();
    let admin = shop.as_admin();
    for (name, status) in [("idle", "INACTIVE"), ("barred", "BLOCKED")] {
        admin
            .patch(shop.account(name, &[]).await.url)
            .json(&json!({"status": status}))
            .await
            .assert_status(200);
    }
    let listing = shop.listing("Kettle").await;
    let product = shop.product(listing.clone()).await;
    let brand = format!(
        "/catalog/api/v1/brands/{}",
        crate::text(&listing["brandId"])
    );
    let expired = shop.with_token(&shop.resigned(json!({"exp": 1})).await);
    let seller = shop.as_role("SELLER");
    let login = "/auth/api/v1/login";
    let register = "/auth/api/v1/register";
    let roles = "/iam/api/v1/roles";
    let me = "/iam/api/v1/users/me";
    let credentials = |username, password| json!({"username": username, "password": password});
    let no_user = format!("{USERS}/{}", uuid::Uuid::nil());
    let seller_rule = "This operation requires ROLE_ADMIN or ROLE_CATALOG_EDITOR or catalog:product:write or (ROLE_SELLER and policy product_owner)";

    for (client, method, path, body, status, code, message) in [
        (
            &admin,
            "POST",
            roles,
            json!({"name": "admin"}),
            400,
            "ROLE_EXISTS",
            "Another role has this name",
        ),
        (
            &admin,
            "POST",
            "/iam/api/v1/permissions",
            json!({"name": "iam:user:read"}),
            400,
            "PERMISSION_EXISTS",
            "Another permission has this name",
        ),
        (
            &nobody,
            "POST",
            register,
            registration("IDLE", "a@example.com", PASSWORD),
            400,
            "USERNAME_EXISTS",
            "Another account has this username",
        ),
        (
            &nobody,
            "POST",
            register,
            registration("a", "IDLE@example.com", PASSWORD),
            400,
            "EMAIL_EXISTS",
            "Another account has this email address",
        ),
        (
            &nobody,
            "POST",
            register,
            registration("a", "a@example.com", "s3cret"),
            400,
            "PASSWORD_WEAK",
            "A password must have 8 to 128 characters",
        ),
        (
            &admin,
            "POST",
            PRODUCTS,
            with(&listing, json!({"brandId": uuid::Uuid::nil()})),
            400,
            "BRAND_NOT_FOUND",
            "No brand has this id",
        ),
        (
            &nobody,
            "GET",
            me,
            json!(null),
            401,
            "UNAUTHORIZED",
            "Authentication is required",
        ),
        (
            &expired,
            "GET",
            me,
            json!(null),
            401,
            "TOKEN_EXPIRED",
            "The token has expired",
        ),
        (
            &nobody,
            "POST",
            login,
            credentials("idle", "s3cret"),
            401,
            "INVALID_CREDENTIALS",
            "The username or the password is wrong",
        ),
        (
            &nobody,
            "POST",
            login,
            credentials("idle", PASSWORD),
            401,
            "ACCOUNT_INACTIVE",
            "This account is not active",
        ),
        (
            &nobody,
            "POST",
            login,
            credentials("barred", PASSWORD),
            401,
            "ACCOUNT_BLOCKED",
            "This account is blocked",
        ),
        (
            &seller,
            "GET",
            roles,
            json!(null),
            403,
            "FORBIDDEN",
            "This operation requires ROLE_ADMIN or iam:role:read",
        ),
        (
            &seller,
            "DELETE",
            &product,
            json!(null),
            403,
            "INSUFFICIENT_PERMISSIONS",
            seller_rule,
        ),
        (
            &nobody,
            "GET",
            "/nowhere",
            json!(null),
            404,
            "NOT_FOUND",
            "There is no such route",
        ),
        (
            &admin,
            "GET",
            &no_user,
            json!(null),
            404,
            "USER_NOT_FOUND",
            "No user has this id",
        ),
        (
            &nobody,
            "PUT",
            login,
            json!(null),
            405,
            "METHOD_NOT_ALLOWED",
            "This route allows only POST",
        ),
        (
            &admin,
            "PATCH",
            &product,
            json!({"version": 9}),
            409,
            "PRODUCT_STALE",
            "The product has changed since this version; read it again",
        ),
        (
            &admin,
            "DELETE",
            &brand,
            json!(null),
            409,
            "BRAND_IN_USE",
            "Products have this brand",
        ),
        (
            &nobody,
            "POST",
            login,
            json!("x".repeat(3 << 20)),
            413,
            "PAYLOAD_TOO_LARGE",
            "The body is larger than 2097152 bytes",
        ),
    ] {
        let response = client.request(method, path).json(&body).await;
        let expected = json!({"status": status, "error": code, "message": message, "method": method, "path": path});
        assert_eq!(response.assert_status(status).stable_json(), expected);
    }

    let at_login = |status: u16, code, message: &str| json!({"status": status, "error": code, "message": message, "method": "POST", "path": login});
    let unsupported = nobody.post(login).body("text/plain", "admin").await;
    assert_eq!(
        unsupported.stable_json(),
        at_login(
            415,
            "UNSUPPORTED_MEDIA_TYPE",
            "The Content-Type must be application/json"
        )
    );
    for _ in 0..5 {
        shop.login("nobody", PASSWORD).await;
    }
    let throttled = shop.login("nobody", PASSWORD).await;
    let message = format!(
        "Too many failed logins; try again in {} seconds",
        throttled.header("retry-after").unwrap()
    );
    assert_eq!(
        throttled.stable_json(),
        at_login(429, "TOO_MANY_REQUESTS", &message)
    );
    shop.db.close().await;
    let message = "The service is unavailable; try again later";
    assert_eq!(
        shop.login("idle", PASSWORD).await.stable_json(),
        at_login(503, "SERVICE_UNAVAILABLE", message)
    );
}

#[tokio::test]
async fn registering_with_only_a_username_names_the_four_missing_fields_in_the_asked_language() {
    let shop = TestShop::start().await;
    let path = "/auth/api/v1/register";
    for (language, message, [email, password, first_name, last_name]) in [
        (
            "en",
            "Request validation failed",
            ["Email", "Password", "First name", "Last name"]
                .map(|field| format!("{field} is required")),
        ),
        (
            "ko-KR",
            "요청 검증에 실패했습니다",
            ["이메일", "비밀번호", "이름", "성"].map(|field| format!("{field}은(는) 필수입니다")),
        ),
        (
            "fr, id;q=0.5",
            "Validasi permintaan gagal",
            ["Email", "Kata sandi", "Nama depan", "Nama belakang"]
                .map(|field| format!("{field} wajib diisi")),
        ),
    ] {
        let refused = shop
            .anonymous()
            .post(path)
            .header("accept-language", language)
            .json(&json!({"username": "ann"}))
            .await;
        let details = json!({"email": email, "password": password, "firstName": first_name, "lastName": last_name});
        let expected = json!({"status": 400, "error": "VALIDATION_ERROR", "message": message, "details": details, "method": "POST", "path": path});
        assert_eq!(refused.stable_json(), expected);
    }
}
