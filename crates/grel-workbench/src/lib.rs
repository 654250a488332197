//! The workbench: it serves the page in `page/`, carries commands and queries between that and a project without
//! knowing what they mean, and stores the project files.
//!
//! | Module | Its one job |
//! | --- | --- |
//! | `http` | serving requests, to the one user who has the address |
//! | `routes` | the page's files, and the few other paths |
//! | `protocol`, `typescript` | the requests and their replies, and their types for the page |
//! | `workbench` | answering each request |
//! | `slot` | one project while it is read, worked on and put away |
//! | `store` | the folder of project files, and the copies of chosen files |
//! | `tasks` | work that the page can watch and cancel |
//! | `exports` | exported tables, until they are downloaded |
//!
//! Internal to grel: any release may change it.

#![allow(missing_docs, reason = "the crate is internal")]

mod exports;
mod http;
mod protocol;
mod routes;
mod slot;
mod store;
mod tasks;
mod typescript;
mod workbench;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use http::Server;
pub use protocol::{Export, Exported, Listed, Reply, Request, Start, Status};
pub use slot::Given;
pub use store::ProjectId;
pub use typescript::typescript;
pub use workbench::{Repetition, Setup, Workbench};

/// A request that panicked must not stop all later ones.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
