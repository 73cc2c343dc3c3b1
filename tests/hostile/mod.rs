//! Hostile files and failing storage.

mod fuzzed;
#[cfg(unix)]
mod limits;
mod paths;
mod saved_by_people;
#[cfg(unix)]
mod storage;
mod tampering;
