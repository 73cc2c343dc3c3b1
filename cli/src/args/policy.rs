//! The options that make a warning an error, or an error a warning.

use std::collections::BTreeSet;

use clap::Args;
use serde_json::{Value, json};
use sigsweep_engine::{Code, Policy, PolicyError};

use crate::advice::parse_code;

/// The user's policy, as typed.
#[derive(Args, Clone, Default)]
pub struct PolicyOptions {
    /// Treat this warning, such as partly-signed, as an error (repeatable, or a comma list)
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = parse_code)]
    deny: Vec<Code>,

    /// Treat this error as a warning. Only a few rules of one profile, such as manifest-missing,
    /// can be allowed (repeatable, or a comma list)
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = parse_code)]
    allow: Vec<Code>,
}

impl PolicyOptions {
    pub(super) fn policy(&self) -> Result<Policy, PolicyError> {
        let mut policy = Policy::default();
        self.deny.iter().try_for_each(|&code| policy.deny(code))?;
        self.allow.iter().try_for_each(|&code| policy.allow(code))?;
        Ok(policy)
    }

    /// The options that are used, as a ledger notes them.
    pub(super) fn for_ledger(&self) -> impl Iterator<Item = (&'static str, Value)> {
        self.used().map(|(option, codes)| (option, json!(codes)))
    }

    /// The same options for another command.
    pub(super) fn arguments(&self) -> impl Iterator<Item = String> {
        self.used()
            .flat_map(|(option, codes)| [format!("--{option}"), Vec::from_iter(codes).join(",")])
    }

    /// Each option that is used, with its codes in an order that does not depend on the typing.
    fn used(&self) -> impl Iterator<Item = (&'static str, BTreeSet<&'static str>)> {
        [("deny", &self.deny), ("allow", &self.allow)]
            .into_iter()
            .filter(|(_, codes)| !codes.is_empty())
            .map(|(option, codes)| (option, codes.iter().map(|code| code.as_str()).collect()))
    }
}
