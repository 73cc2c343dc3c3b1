//! Tests against other implementations.

mod archivers;
mod chromium;
mod collisions;
mod csig;
mod libdigidoc;
mod libxml2;
mod openssl;
mod pkits;
mod xmlsec;
