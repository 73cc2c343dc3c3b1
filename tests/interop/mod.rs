//! Tests against other implementations.

mod libdigidoc;
mod libxml2;
