//! The public numbers of a key, which its JWK lists.

use jsonwebtoken::Algorithm;
use jsonwebtoken::errors::{ErrorKind, Result};
use jsonwebtoken::jwk::{EllipticCurve, ThumbprintHash};
use ring::signature::KeyPair;
use spki::der::Decode;
use spki::der::asn1::{AnyRef, UintRef};

use super::sign::{ec_key, ed_key, rsa_key};

type Number = Vec<u8>;

/// Its modulus and its exponent.
pub(super) fn of_public_rsa_key(pkcs1: &[u8]) -> Result<(Number, Number)> {
    let numbers = AnyRef::from_der(pkcs1).and_then(|key| {
        key.sequence(|fields| Ok((UintRef::decode(fields)?, UintRef::decode(fields)?)))
    });
    let (modulus, exponent) = numbers.map_err(|why| ErrorKind::InvalidRsaKey(why.to_string()))?;
    Ok((modulus.as_bytes().to_vec(), exponent.as_bytes().to_vec()))
}

pub(super) fn of_private_rsa_key(pkcs1: &[u8]) -> Result<(Number, Number)> {
    of_public_rsa_key(rsa_key(pkcs1)?.public_key().as_ref())
}

/// Its curve, and its point's two coordinates.
pub(super) fn of_private_ec_key(
    pkcs8: &[u8],
    algorithm: Algorithm,
) -> Result<(EllipticCurve, Number, Number)> {
    let key = ec_key(pkcs8, algorithm)?;
    let curve = match algorithm {
        Algorithm::ES256 => EllipticCurve::P256,
        _ => EllipticCurve::P384,
    };
    // The first byte only says that the point is not compressed.
    let coordinates = &key.public_key().as_ref()[1..];
    let (x, y) = coordinates.split_at(coordinates.len() / 2);
    Ok((curve, x.to_vec(), y.to_vec()))
}

pub(super) fn of_private_ed_key(pkcs8: &[u8], curve: &EllipticCurve) -> Result<Number> {
    if *curve != EllipticCurve::Ed25519 {
        return Err(ErrorKind::InvalidAlgorithm.into());
    }
    Ok(ed_key(pkcs8)?.public_key().as_ref().to_vec())
}

pub(super) fn digest(bytes: &[u8], hash: ThumbprintHash) -> Result<Vec<u8>> {
    let hash = match hash {
        ThumbprintHash::SHA256 => &ring::digest::SHA256,
        ThumbprintHash::SHA384 => &ring::digest::SHA384,
        ThumbprintHash::SHA512 => &ring::digest::SHA512,
        _ => return Err(ErrorKind::UnsupportedAlgorithm.into()),
    };
    Ok(ring::digest::digest(hash, bytes).as_ref().to_vec())
}
