//! The command line as a whole, and which module runs each command.

use clap::{ArgAction, CommandFactory, Parser, Subcommand};

use crate::{Status, commands};

const AFTER_HELP: &str = "\
Examples:
  sigsweep verify /srv/archive
  sigsweep verify 2009.tar.zst --format jsonl --output 2009.jsonl

Exit status:
  0  every container is valid
  1  the run finished, and at least one is not
  2  the run could not be done";

/// Revalidate archives of signed documents, offline and at hashing speed
#[derive(Parser)]
#[command(name = "sigsweep", version, after_help = AFTER_HELP)]
#[command(max_term_width = 110, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,

    /// Log more to standard error; repeat for more still. RUST_LOG overrides this
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 100)]
    pub verbose: u8,
}

/// The commands, each with its arguments.
#[derive(Subcommand)]
pub enum Command {
    /// Verify every container in files, folders and bundles
    Verify(Box<commands::verify::VerifyArgs>),
    /// Show what changed between two runs of a ledger
    Diff(commands::diff::DiffArgs),
    /// Show the open regressions of a ledger, accept them, search it and prune it
    Ledger(commands::ledger::LedgerArgs),
    /// Join the shards of a run into one run of a ledger
    Merge(commands::merge::MergeArgs),
    /// Write a run of a ledger as a page, as records or as PREMIS
    Report(commands::report::ReportArgs),
    /// List the trusted certificates
    Trust(commands::trust::TrustArgs),
    /// Show one container in full: files, signers, times, certificates and each check
    Inspect(commands::inspect::InspectArgs),
    /// Write a container's data files to a folder, without verifying it
    Extract(commands::extract::ExtractArgs),
    /// Say what a finding code, a verdict or another word of the output means
    Explain(commands::explain::ExplainArgs),
    /// Verify and sign over HTTP, as an OASIS DSS 2.0 server
    #[cfg(feature = "serve")]
    Serve(Box<commands::serve::ServeArgs>),
    /// Write a completion script for a shell
    Completions(commands::completions::CompletionsArgs),
    /// Write the man pages
    Man(commands::man::ManArgs),
}

impl Command {
    /// Runs it to its end. An error means that it could not be done.
    pub fn run(self) -> anyhow::Result<Status> {
        match self {
            Command::Verify(args) => commands::verify::run(&args),
            Command::Diff(args) => commands::diff::run(&args),
            Command::Ledger(args) => commands::ledger::run(&args),
            Command::Merge(args) => commands::merge::run(&args),
            Command::Report(args) => commands::report::run(&args),
            Command::Trust(args) => commands::trust::run(&args),
            Command::Inspect(args) => commands::inspect::run(&args),
            Command::Extract(args) => commands::extract::run(&args),
            Command::Explain(args) => commands::explain::run(&args),
            #[cfg(feature = "serve")]
            Command::Serve(args) => commands::serve::run(&args),
            Command::Completions(args) => commands::completions::run(&args, Cli::command()),
            Command::Man(args) => commands::man::run(&args, Cli::command()),
        }
    }
}

#[cfg(test)]
mod tests {
    use sigsweep_engine::{Code, Remedy};

    use super::*;
    use crate::advice::{advice_for, ending, meaning_of};

    #[test]
    fn each_flag_in_the_advice_exists() {
        let root = Cli::command();
        let verify = root.find_subcommand("verify").unwrap();
        let flags: Vec<_> = verify
            .get_arguments()
            .filter_map(|argument| argument.get_long())
            .collect();
        let mut texts: Vec<_> = Remedy::ALL.iter().copied().map(ending).collect();
        texts.extend(Code::ALL.iter().map(meaning_of));
        texts.extend(Code::ALL.iter().map(advice_for));
        for word in texts.join(" ").split([' ', ',', '.']) {
            if let Some(flag) = word.strip_prefix("--") {
                assert!(flags.contains(&flag), "{word}");
            }
        }
    }
}
