//! Tests against other implementations.

mod chromium;
mod libdigidoc;
mod libxml2;
