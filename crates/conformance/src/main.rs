//! Serves the fixtures of one edition, for `scripts/check_encodings.py`. `EDITION=1` picks the
//! first.

use sestina::{App, Settings, StartError};
use sestina_conformance::{AnyCredential, edition_1, edition_2};

#[tokio::main]
async fn main() -> Result<(), StartError> {
    let is_first = std::env::var("EDITION").is_ok_and(|edition| edition == "1");
    let app: App = if is_first {
        edition_1::app()
    } else {
        edition_2::app()
    };
    app.authenticator(AnyCredential)
        .serve(&Settings::load(&[])?)
        .await
}
