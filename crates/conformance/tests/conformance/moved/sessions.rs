//! Flat session tokens. Those here were made with Python's `hmac` and `base64`.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use sestina::{Caller, FlatToken, Session, SignedSessions};

const KEY: &str = "a key of twenty bytes";
const IN_MILLIS: &str = "eyJleHBpcmVzQXQiOjI1MzQwMjMwMDc5OTAwMCwibmFtZSI6Ilpvw6s/Pj4ifQ==.eOJWMorWdO+gsqDe17bLbv/6zHgig3t0xCe8kUzdePY=";
const URL_SAFE: &str = "eyJleHAiOjI1MzQwMjMwMDc5OSwibmFtZSI6Ilpvw6s_Pj4ifQ.ZGeDQEqt7P2s-T_98qtJUWs72SL1TaFYIM4BMJ4WFUA";
const IN_HEX: &str = "eyJuYW1lIjoiWm/Dqz8+PiIsInVudGlsIjoiOTk5OS0xMi0zMVQyMzo1OTo1OVoifQ==.d6a754ef4dbf2e540b74604626d408ba93158e04fde7fa0c0070a29d1557a800";
const EXPIRED: &str =
    "eyJleHBpcmVzQXQiOjEwMDAsIm5hbWUiOiJhIn0=.DW/G6Z1ZuVnlVQqKfsYctrY2wSewT2EDDXI9XrYjtXk=";
const WITH_NO_EXPIRY: &str = "eyJuYW1lIjoiYSJ9.ZXa+2Ot2m27dBma+aLrXuj8l6/H+TkPtlZkILLeU9Bo=";

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Member {
    name: String,
}

impl Session for Member {
    fn caller(&self) -> Caller {
        Caller::new(&self.name)
    }
}

/// With the longest lifetime, a new token has a known expiry.
fn sessions(form: FlatToken) -> SignedSessions<Member> {
    SignedSessions::flat(KEY, Duration::MAX, form).unwrap()
}

#[test]
fn another_programs_token_is_read_and_written_alike() {
    let member = Member {
        name: "Zoë?>>".to_owned(),
    };
    for (form, token) in [
        (FlatToken::expiring_in_millis("expiresAt"), IN_MILLIS),
        (
            FlatToken::expiring_in_seconds("exp").url_safe().unpadded(),
            URL_SAFE,
        ),
        (
            FlatToken::expiring_in_rfc3339("until")
                .hex_signature()
                .signing_json(),
            IN_HEX,
        ),
    ] {
        let sessions = sessions(form);
        assert_eq!(sessions.verify(token).unwrap(), member);
        assert_eq!(sessions.issue(&member).unwrap(), token);
    }
}

#[test]
fn a_token_that_is_forged_expired_or_endless_is_refused() {
    let in_millis = sessions(FlatToken::expiring_in_millis("expiresAt"));
    let code = |token: &str| in_millis.verify(token).unwrap_err().code().to_owned();
    assert_eq!(code(EXPIRED), "TOKEN_EXPIRED");

    let (payload, _) = IN_MILLIS.split_once('.').unwrap();
    let (_, other_signature) = EXPIRED.split_once('.').unwrap();
    for token in [
        WITH_NO_EXPIRY,
        payload,
        &format!("{payload}."),
        &format!("{payload}.{other_signature}"),
    ] {
        assert_eq!(code(token), "UNAUTHORIZED", "{token}");
    }

    let in_the_wrong_unit = sessions(FlatToken::expiring_in_seconds("expiresAt"));
    assert_eq!(
        in_the_wrong_unit.verify(IN_MILLIS).unwrap_err().code(),
        "UNAUTHORIZED"
    );
    let short_key = SignedSessions::<Member>::flat(
        "secret",
        Duration::MAX,
        FlatToken::expiring_in_seconds("exp"),
    );
    assert!(
        short_key
            .err()
            .unwrap()
            .to_string()
            .contains("at least 16 bytes")
    );
}
