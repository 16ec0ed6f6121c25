//! Drives the real daemon through real sockets and signals.
#![cfg(unix)]

mod engines;
mod harness;
mod http;
mod http_lifecycle;
mod http_messages;
mod lifecycle;
mod limits;
mod operation;
mod protocols;
mod requests;
#[path = "../cli/support.rs"]
#[allow(dead_code)]
mod support;
