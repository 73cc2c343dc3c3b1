//! `sigsweep completions`: a completion script, made from the same definitions as the parser.

use std::io::Write;

use clap::builder::PossibleValuesParser;
use clap::{Args, Command};
use clap_complete::Shell;
use sigsweep_engine::Code;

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
    // The parser takes any text as a code, so that `explain` can answer a near miss itself.
    let codes = PossibleValuesParser::new(Code::ALL.iter().map(|code| code.as_str()));
    let mut command = root.mut_subcommand("explain", |explain| {
        explain.mut_arg("code", |code| code.value_parser(codes))
    });
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "sigsweep", &mut script);
    let mut out = Destination::open(None)?;
    out.write_all(&script)?;
    out.finish()?;
    Ok(Status::Clean)
}
