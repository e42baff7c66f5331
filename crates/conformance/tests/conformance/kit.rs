//! The test kit's own checks must be able to fail.

use sestina::testing::TestApp;
use sestina::{Caller, Error, RequestHead, Result};
use sestina_conformance::api::access::{self, EitherRequest, GuardedApi, OpenApi};

struct Careless {
    has_faults: bool,
}

impl GuardedApi for Careless {
    async fn either(&self, caller: Caller, _: Option<EitherRequest>) -> Result<String> {
        match self.has_faults && !caller.has_role("ADMIN") {
            true => Err(Error::new(
                sestina::StatusCode::FORBIDDEN,
                "FORBIDDEN",
                "A check that the contract does not state",
            )),
            false => Ok(String::new()),
        }
    }

    async fn both(&self, _: Caller) -> Result<String> {
        if self.has_faults {
            Err(Error::internal("it broke"))
        } else {
            Err(Error::not_implemented())
        }
    }

    async fn owned(&self, _: Caller, _: i64) -> Result<String> {
        Err(Error::not_found("PAGE_NOT_FOUND", "No page has this id"))
    }

    async fn key_and_token(&self, _: Caller) -> Result<String> {
        Ok(String::new())
    }

    async fn any_scheme(&self, _: Caller) -> Result<String> {
        Ok(String::new())
    }

    async fn optional(&self, _: Option<Caller>) -> Result<String> {
        Ok(String::new())
    }

    async fn policy_page_owner(&self, _: Caller, request: RequestHead) -> Result<bool> {
        request.path_parameter::<i64>("id").map(|_| self.has_faults)
    }
}

impl OpenApi for Careless {
    async fn fail(&self, how: String) -> Result<String> {
        Ok(how)
    }
}

async fn check(has_faults: bool) -> usize {
    let service = access::service()
        .guarded(Careless { has_faults })
        .open(Careless { has_faults });
    TestApp::new(crate::app(service))
        .assert_access_rules()
        .await
}

#[tokio::test]
async fn the_access_test_names_each_operation_that_departs_from_its_contract() {
    assert_eq!(check(false).await, 24);
    let report = tokio::spawn(check(true)).await.unwrap_err().into_panic();
    let expected = "access is not as the contracts say:
either, with docs:page:write: expected a pass, got 403
both, with ROLE_EDITOR and docs:page:write: expected a pass, got 500 (it broke)
owned, with ROLE_EDITOR: expected 403, got 404";
    assert_eq!(report.downcast_ref::<String>().unwrap(), expected);
}
