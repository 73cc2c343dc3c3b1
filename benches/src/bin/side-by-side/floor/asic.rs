//! Finds the entries and signatures of a generated ASiC-E container, and inflates it.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use flate2::{Decompress, FlushDecompress, Status};
use zip::{CompressionMethod, ZipArchive};

use super::{Contents, xml};

/// Where an entry's data is in the container.
pub struct Entry {
    range: Range<usize>,
    deflated: bool,
}

/// Reads the central directory, and the signature files.
pub fn contents(container: &Path) -> Result<Contents> {
    let mut archive = ZipArchive::new(File::open(container)?)?;
    let mut signatures = Vec::new();
    let mut entries = Vec::new();
    for index in 0..archive.len() {
        let file = archive.by_index(index)?;
        let start = file.data_start().context("an entry has no data")? as usize;
        let deflated = file.compression() != CompressionMethod::Stored;
        entries.push(Entry {
            range: start..start + file.compressed_size() as usize,
            deflated,
        });
        if file.name_raw().starts_with(b"META-INF/signatures") {
            signatures.push(xml::exclusive_signature(&io::read_to_string(file)?)?);
        }
    }
    Ok(Contents {
        signatures,
        entries,
    })
}

impl Entry {
    /// Passes the entry's content to `consume`, through `buffer`. Its checksum is not computed.
    pub fn unpack(
        &self,
        container: &[u8],
        inflater: &mut Decompress,
        buffer: &mut [u8],
        mut consume: impl FnMut(&[u8]),
    ) -> Result<()> {
        let packed = &container[self.range.clone()];
        if !self.deflated {
            consume(packed);
            return Ok(());
        }
        inflater.reset(false);
        loop {
            let read = inflater.total_in() as usize;
            let written = inflater.total_out();
            let status = inflater.decompress(&packed[read..], buffer, FlushDecompress::None)?;
            ensure!(status != Status::BufError, "an entry is truncated");
            consume(&buffer[..(inflater.total_out() - written) as usize]);
            if status == Status::StreamEnd {
                return Ok(());
            }
        }
    }
}
