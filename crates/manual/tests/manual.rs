//! The manual's Rust, as build.rs has gathered it. The tests that a page shows run here.

// A page shows a function without always showing its caller.
#![allow(dead_code)]

// The pages call their crate `store`.
extern crate self as store;

include!(concat!(env!("OUT_DIR"), "/store/src/lib.rs"));
