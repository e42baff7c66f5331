//! Access tokens: JWTs signed with ES256, which any service can verify with the public key alone.

use chrono::Utc;
use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::jwk::{AlgorithmParameters, Jwk};
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use p256::elliptic_curve::Generate;
use p256::pkcs8::EncodePrivateKey;
use serde::{Deserialize, Serialize};
use sestina::{Authenticator, Caller, Credential, Error, RequestHead};
use uuid::Uuid;

use super::domain::{Fault, SigningKey, User};

pub const LIFETIME_SECONDS: i64 = 15 * 60;
const ALGORITHM: Algorithm = Algorithm::ES256;
const ISSUER: &str = "sestina-shop";
const AUDIENCE: &str = "sestina-shop";

pub struct Tokens {
    pub public_key: PublicKey,
    signer: EncodingKey,
    verifier: DecodingKey,
    validation: Validation,
}

/// A point on P-256, in Base64url.
pub struct PublicKey {
    pub id: String,
    pub x: String,
    pub y: String,
}

#[derive(Serialize, Deserialize)]
struct Claims {
    iss: String,
    aud: String,
    sub: String,
    iat: i64,
    exp: i64,
    preferred_username: String,
    roles: Vec<String>,
}

pub fn new_key() -> Result<SigningKey, Fault> {
    let secret = p256::SecretKey::try_generate().map_err(Fault::broken)?;
    Ok(SigningKey {
        id: Uuid::now_v7(),
        private_key: secret.to_pkcs8_der().map_err(Fault::broken)?.as_bytes().to_vec(),
    })
}

impl Tokens {
    pub fn new(key: &SigningKey) -> Result<Self, Fault> {
        let signer = EncodingKey::from_ec_der(&key.private_key);
        let jwk = Jwk::from_encoding_key(&signer, ALGORITHM).map_err(Fault::broken)?;
        let verifier = DecodingKey::from_jwk(&jwk).map_err(Fault::broken)?;
        let AlgorithmParameters::EllipticCurve(point) = jwk.algorithm else {
            return Err(Fault::broken("the signing key is not on an elliptic curve"));
        };
        let mut validation = Validation::new(ALGORITHM);
        validation.set_issuer(&[ISSUER]);
        validation.set_audience(&[AUDIENCE]);
        // The clock that issued a token is the one that checks it.
        validation.leeway = 0;
        Ok(Self {
            public_key: PublicKey { id: key.id.to_string(), x: point.x, y: point.y },
            signer,
            verifier,
            validation,
        })
    }

    pub fn issue(&self, user: &User) -> Result<String, Fault> {
        self.issue_at(user, Utc::now().timestamp())
    }

    fn issue_at(&self, user: &User, iat: i64) -> Result<String, Fault> {
        let claims = Claims {
            iss: ISSUER.to_owned(),
            aud: AUDIENCE.to_owned(),
            sub: user.id.to_string(),
            iat,
            exp: iat + LIFETIME_SECONDS,
            preferred_username: user.profile.username.clone(),
            roles: user.roles.clone(),
        };
        let mut header = Header::new(ALGORITHM);
        header.kid = Some(self.public_key.id.clone());
        jsonwebtoken::encode(&header, &claims, &self.signer).map_err(Fault::broken)
    }

    fn verify(&self, token: &str) -> sestina::Result<Caller> {
        match jsonwebtoken::decode::<Claims>(token, &self.verifier, &self.validation) {
            Ok(token) => Ok(Caller::new(token.claims.sub).with_roles(token.claims.roles)),
            Err(error) if *error.kind() == ErrorKind::ExpiredSignature => {
                Err(Error::unauthorized("TOKEN_EXPIRED", "The access token has expired"))
            }
            Err(_) => Err(Error::unauthorized("UNAUTHORIZED", "The access token is not valid")),
        }
    }
}

impl Authenticator for Tokens {
    async fn authenticate(&self, credential: Credential, _: &RequestHead) -> sestina::Result<Caller> {
        self.verify(credential.secret())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::auth::domain::Profile;

    #[test]
    fn a_token_is_good_until_it_expires() {
        let tokens = Tokens::new(&new_key().unwrap()).unwrap();
        let [username, email, first_name, last_name, password_hash] = Default::default();
        let profile = Profile { username, email, first_name, last_name };
        let user = User {
            id: Uuid::now_v7(),
            profile,
            password_hash,
            roles: vec!["ROLE_ADMIN".into()],
            created_at: Utc::now(),
        };
        let aged = |seconds| tokens.verify(&tokens.issue_at(&user, Utc::now().timestamp() - seconds).unwrap());

        assert_eq!(aged(0).unwrap(), Caller::new(user.id).with_roles(["ADMIN"]));
        assert_eq!(aged(LIFETIME_SECONDS + 2).unwrap_err().code(), "TOKEN_EXPIRED");
    }
}
