//! On the crate's own tables. The shop's tests cover declared ones. `scripts/databases.py` runs the
//! same tests on the other databases.

mod logins;
mod passwords;
mod tokens;

use std::sync::{Arc, Mutex};

use sestina::{Caller, Result};
use sestina_data::testing::TestDb;
use sestina_identity::{Account, Identity, IdentityOptions, Passwords, Users};

const PASSWORD: &str = "a long walk";

/// It has the one user 7, who logs in as `ann` or `ann@example.com`.
#[derive(Clone)]
struct OneUser(Arc<Mutex<Account>>);

impl OneUser {
    fn set(&self, account: Account) {
        *self.0.lock().unwrap() = account;
    }

    fn get(&self) -> Account {
        self.0.lock().unwrap().clone()
    }
}

impl Users for OneUser {
    async fn by_login(&self, login: &str) -> Result<Option<Account>> {
        Ok(["ann", "ann@example.com"]
            .contains(&login)
            .then(|| self.get()))
    }

    async fn by_subject(&self, subject: &str) -> Result<Option<Account>> {
        Ok((subject == "7").then(|| self.get()))
    }

    async fn replace_hash(&self, _: &Account, new_hash: &str) -> Result<()> {
        self.set(ann(new_hash));
        Ok(())
    }
}

fn ann(hash: &str) -> Account {
    Account::new(Caller::new("7").with_username("ann"), hash)
}

async fn cheap_hash() -> String {
    Passwords::bcrypt(4).hash(PASSWORD).await.unwrap()
}

async fn start(options: IdentityOptions) -> (Identity<OneUser>, OneUser, TestDb) {
    let db = TestDb::empty().await;
    let user = OneUser(Arc::new(Mutex::new(ann(&cheap_hash().await))));
    (options.open(&db, user.clone()).await.unwrap(), user, db)
}

fn usual() -> IdentityOptions {
    IdentityOptions::new("notes")
}

#[track_caller]
fn code<T>(outcome: Result<T>) -> String {
    outcome
        .err()
        .expect("it should have failed")
        .code()
        .to_owned()
}
