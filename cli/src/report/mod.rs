//! A run of a ledger as a page for people, or as PREMIS for preservation systems.

mod escape;
pub mod html;
pub mod premis;
