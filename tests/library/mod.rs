//! Tests of the library.

mod asic;
mod cades;
mod cases;
mod competing_evidence;
mod layers;
mod past_validation;
mod paths;
mod policy;
mod requests;
mod resaved;
mod revoked_authorities;
mod revoked_responders;
mod signed_is_reported;
mod xades;
pub mod xml;
