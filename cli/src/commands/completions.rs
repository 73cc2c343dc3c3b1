//! `sigsweep completions`: a completion script, made from the same definitions as the parser.

use std::io::Write;

use clap::builder::PossibleValuesParser;
use clap::{Args, Command};
use clap_complete::Shell;
use sigsweep_engine::{Code, Policy, Severity};

use crate::Status;
use crate::output::Destination;

const EXAMPLES: &str = "\
Examples:
  sigsweep completions bash > ~/.local/share/bash-completion/completions/sigsweep
  sigsweep completions fish > ~/.config/fish/completions/sigsweep.fish";

/// The arguments of `sigsweep completions`.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct CompletionsArgs {
    /// The shell to write it for
    shell: Shell,
}

/// `root` is the definition of the whole command line.
pub fn run(args: &CompletionsArgs, root: Command) -> anyhow::Result<Status> {
    // The parsers take any text as a code, so that they can answer a near miss themselves.
    let offer = |codes: &[Code]| PossibleValuesParser::new(codes.iter().map(|code| code.as_str()));
    let mut warnings = Code::ALL.to_vec();
    warnings.retain(|code| code.severity() == Severity::Warning);
    let mut command = root.mut_subcommands(|subcommand| {
        subcommand.mut_args(|argument| match argument.get_id().as_str() {
            "code" => argument.value_parser(offer(Code::ALL)),
            "deny" => argument.value_parser(offer(&warnings)),
            "allow" => argument.value_parser(offer(Policy::ALLOWABLE)),
            _ => argument,
        })
    });
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "sigsweep", &mut script);
    let mut out = Destination::open(None)?;
    out.write_all(&script)?;
    out.finish()?;
    Ok(Status::Clean)
}
