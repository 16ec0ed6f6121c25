//! Drives the real daemon through real sockets and signals.
#![cfg(unix)]

mod engines;
mod harness;
mod lifecycle;
mod limits;
mod operation;
mod protocols;
#[path = "../cli/support.rs"]
#[allow(dead_code)]
mod support;
