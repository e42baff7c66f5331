use super::*;

/// Of `rahasia-é`, by Spring Security's `BCryptPasswordEncoder` and its delegating encoder.
const SPRINGS: [&str; 2] = [
    "$2a$10$NCmWjDQNHw8eZcIz2/2viOuHHEvP395olRQ9B0GtMPsVdJSL3SwIe",
    "{bcrypt}$2a$10$PteQ7yGP8etojYpHzzvMee1S4s1j5cnPSuHpDdcH5SvRpUk57W/8C",
];

#[tokio::test]
async fn springs_hashes_are_verified() {
    let passwords = Passwords::new();
    for hash in SPRINGS {
        assert!(passwords.verify("rahasia-é", hash).await.unwrap());
        assert!(!passwords.verify("rahasia-e", hash).await.unwrap());
    }
}

#[tokio::test]
async fn a_new_hash_is_in_the_form_that_the_old_service_reads() {
    for (passwords, start) in [
        (Passwords::new(), "$argon2id$"),
        (Passwords::new().with_spring_prefix(), "{argon2}$argon2id$"),
        (Passwords::bcrypt(5), "$2a$05$"),
        (Passwords::bcrypt(5).with_spring_prefix(), "{bcrypt}$2a$05$"),
    ] {
        let hash = passwords.hash(PASSWORD).await.unwrap();
        assert!(hash.starts_with(start), "{hash}");
        assert!(Passwords::new().verify(PASSWORD, &hash).await.unwrap());
    }
}

#[tokio::test]
async fn bcrypt_does_not_cut_a_new_password() {
    let passwords = Passwords::bcrypt(4);
    let longest = "é".repeat(36);
    let hash = passwords.hash(&longest).await.unwrap();
    assert!(passwords.verify(&longest, &hash).await.unwrap());
    assert_eq!(
        code(passwords.hash(&format!("{longest}!")).await),
        "PASSWORD_WEAK"
    );
}

#[tokio::test]
async fn no_password_matches_what_is_no_hash_and_a_broken_one_is_not_told() {
    let passwords = Passwords::new();
    for stored in ["", "plain", "{noop}plain"] {
        assert!(!passwords.verify("plain", stored).await.unwrap());
        assert!(!passwords.verify(stored, stored).await.unwrap());
    }
    let error = passwords.verify("any", "$2a$10$s3cret").await.unwrap_err();
    assert!(error.status().is_server_error() && !format!("{error:?}").contains("s3cret"));
}
