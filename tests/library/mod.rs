//! Tests of the library.

mod cases;
mod layers;
mod policy;
mod requests;
mod resaved;
mod revoked_authorities;
mod signed_is_reported;
pub mod xml;
