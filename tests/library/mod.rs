//! Tests of the library.

mod asic;
mod cases;
mod layers;
mod policy;
mod requests;
mod resaved;
mod revoked_authorities;
mod signed_is_reported;
mod xades;
pub mod xml;
