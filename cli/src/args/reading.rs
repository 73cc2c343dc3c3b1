//! The options that decide how files are read.

use std::path::PathBuf;

use anyhow::Context;
use clap::Args;
use sigsweep_engine::{CodePage, Limit, Limits, Verifier, VerifierBuilder};

use crate::values::{parse_code_page, parse_limit};

/// The options that decide how files are read, and within which limits.
#[derive(Args, Clone, Default)]
pub struct ReadingOptions {
    /// Change a limit, such as signatures=50000 or field-bytes=16M (repeatable)
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_limit)]
    pub limit: Vec<(Limit, u64)>,

    /// Keep large containers from pipes and compressed bundles in unnamed temporary files in this
    /// folder
    #[arg(long, value_name = "DIR")]
    pub spool: Option<PathBuf>,

    /// The code page of names in old zips, such as 775 for those from Estonian Windows [default:
    /// 437]
    #[arg(long, value_name = "NUMBER", value_parser = parse_code_page)]
    pub zip_code_page: Option<CodePage>,

    /// Read large files instead of mapping them into memory
    #[arg(long)]
    pub no_mmap: bool,
}

impl ReadingOptions {
    /// A builder with these options set. It fails at once if the spool cannot be written.
    pub fn builder(&self) -> anyhow::Result<VerifierBuilder> {
        let mut limits = Limits::default();
        for &(limit, value) in &self.limit {
            limits.set(limit, value);
            if limits.get(limit) < value {
                tracing::warn!(
                    "the limit {limit} goes no higher than {}",
                    limits.get(limit)
                );
            }
        }
        let mut builder = Verifier::builder().limits(limits).memory_map(!self.no_mmap);
        if let Some(folder) = &self.spool {
            tempfile::tempfile_in(folder)
                .with_context(|| format!("cannot spool to {}", folder.display()))?;
            builder = builder.spool(folder);
        }
        if let Some(code_page) = self.zip_code_page {
            builder = builder.zip_code_page(code_page);
        }
        Ok(builder)
    }
}
