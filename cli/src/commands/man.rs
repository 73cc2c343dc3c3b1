//! `sigsweep man`: man pages, made from the same definitions as `--help`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::{Args, Command};
use clap_mangen::Man;

use crate::Status;
use crate::output::Destination;

const EXAMPLES: &str = "\
Examples:
  sigsweep man verify | man -l -
  sigsweep man --to /usr/local/share/man/man1";

/// The arguments of `sigsweep man`.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct ManArgs {
    /// The command whose page to write [default: the main page]
    command: Option<String>,

    /// Write every page to this folder instead
    #[arg(long, value_name = "DIR", conflicts_with = "command")]
    to: Option<PathBuf>,
}

/// `root` is the definition of the whole command line.
pub fn run(args: &ManArgs, root: Command) -> anyhow::Result<Status> {
    let mut root = root.disable_help_subcommand(true);
    root.build();
    match (&args.to, &args.command) {
        (Some(folder), _) => write_all(&root, folder)?,
        (None, Some(name)) => {
            let command = root
                .find_subcommand(name)
                .with_context(|| format!("there is no command {name:?}"))?;
            write(&page(command), None)?;
        }
        (None, None) => write(&page(&root), None)?,
    }
    Ok(Status::Clean)
}

fn write_all(root: &Command, folder: &Path) -> anyhow::Result<()> {
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", folder.display()))?;
    for command in root.get_subcommands() {
        for subcommand in command.get_subcommands() {
            write_into(folder, subcommand)?;
        }
        write_into(folder, command)?;
    }
    write_into(folder, root)
}

fn write_into(folder: &Path, command: &Command) -> anyhow::Result<()> {
    let page = page(command);
    write(&page, Some(&folder.join(page.get_filename())))
}

fn page(command: &Command) -> Man {
    Man::new(command.clone()).source(concat!("sigsweep ", env!("CARGO_PKG_VERSION")))
}

fn write(page: &Man, path: Option<&Path>) -> anyhow::Result<()> {
    let mut out = Destination::open(path)?;
    page.render(&mut out)?;
    Ok(out.finish()?)
}
