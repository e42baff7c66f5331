//! The rest of its tests need Spring, and are in `scripts/check_side_by_side.py`.

use std::process::Command;

#[test]
fn it_does_not_start_without_a_database() {
    let market = Command::new(env!("CARGO_BIN_EXE_market"))
        .env_clear()
        .output()
        .unwrap();
    assert!(!market.status.success());
    assert!(String::from_utf8_lossy(&market.stderr).contains("DATABASE_URL"));
}
