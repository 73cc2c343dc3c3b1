//! HTTP for every protocol: connections, TLS, limits, replies and metrics.

mod connections;
mod limits;
mod metrics;
mod reply;

pub use self::connections::{ClientCertificate, Connections};
pub use self::limits::Limits;
pub use self::metrics::{Exposition, Metrics};
pub use self::reply::Reply;
