//! Cryptographic constraints (EN 319 102-1 clauses 5.2.6 and 5.2.8): a digest or a key that has
//! grown weak counts only for what is proven to be from before it expired.

mod checker;
mod table;

pub(super) use self::checker::{AlgorithmChecker, ExpiredAlgorithm};
pub use self::table::Algorithm;
pub(crate) use self::table::AlgorithmTable;
