//! `infer generate`.

use crate::sandbox::Sandbox;

#[test]
fn a_longer_series_extends_a_shorter_one() {
    let sandbox = Sandbox::new();
    sandbox.infer("generate --seed 7 --count 2 short").success();
    sandbox.infer("generate --seed 7 --count 2 long").success();
    sandbox.infer("generate --seed 7 --count 3 long").success();
    assert_eq!(sandbox.text("short/7-000001.ra"), sandbox.text("long/7-000001.ra"));
    assert!(sandbox.path("long/7-000002.ra").exists());
    assert!(!sandbox.path("short/7-000002.ra").exists());
}

#[test]
fn nothing_is_overwritten() {
    let sandbox = Sandbox::new().with("0-000000.ra", "mine");
    sandbox.infer("generate .").fails(2, "it exists, with other contents");
    sandbox.infer("generate 0-000000.ra").fails(2, "cannot create 0-000000.ra");
    assert_eq!(sandbox.text("0-000000.ra"), "mine");
}
