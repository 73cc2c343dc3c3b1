//! Tests of the library.

mod cases;
mod resaved;
mod signed_is_reported;
pub mod xml;
