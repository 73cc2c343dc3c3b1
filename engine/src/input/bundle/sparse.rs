//! Sparse members in the pax formats, which bsdtar writes by default and the `tar` crate does not
//! read.
//!
//! In versions 0.0 and 0.1 the map of data regions is in the pax header. In 1.0 it comes before the
//! data.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::ops::Range;

use tar::Entry;

use super::damaged;
use super::tar::BLOCK;
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding};

/// What the pax header of a sparse member says.
pub(super) struct PaxSparse {
    /// The real name, where the header has a made-up one for readers that know no holes.
    pub(super) name: Option<Vec<u8>>,
    /// The size with the holes.
    pub(super) size: u64,
    /// Each region's offset and then its length, or `None` in version 1.0.
    map: Option<Vec<u64>>,
}

impl PaxSparse {
    /// `None` if the member is not sparse.
    pub(super) fn of(entry: &mut Entry<'_, impl Read>) -> Result<Option<PaxSparse>, Finding> {
        let Some(records) = entry.pax_extensions().map_err(damaged)? else {
            return Ok(None);
        };
        let mut name = None;
        let mut size = None;
        let mut map = Vec::new();
        let mut has_map_in_data = false;
        // The crate cannot split a record whose value has a line feed. None of those below has one.
        for record in records.flatten() {
            let value = record.value_bytes();
            match record.key_bytes().strip_prefix(b"GNU.sparse.") {
                Some(b"name") => name = Some(value.to_vec()),
                Some(b"size" | b"realsize") => size = Some(number(value)?),
                Some(b"major") => has_map_in_data = number(value)? > 0,
                Some(b"offset" | b"numbytes" | b"map") => {
                    for digits in value.split(|&byte| byte == b',') {
                        map.push(number(digits)?);
                    }
                }
                _ => {}
            }
        }
        Ok(size.map(|size| PaxSparse {
            name,
            size,
            map: (!has_map_in_data).then_some(map),
        }))
    }

    /// The member with zeros in its holes.
    pub(super) fn fill<R: Read>(
        &self,
        mut stored: R,
        limits: &Limits,
    ) -> Result<SparseReader<R>, Finding> {
        let map = match &self.map {
            Some(map) => map.clone(),
            None => read_map(&mut stored, limits)?,
        };
        let mut regions = VecDeque::new();
        let mut end = 0;
        for region in map.chunks(2) {
            let &[offset, length] = region else {
                return Err(malformed());
            };
            // Regions are in order, do not overlap, and lie within the member.
            let region_end = offset.checked_add(length).ok_or_else(malformed)?;
            if offset < end || region_end > self.size {
                return Err(malformed());
            }
            end = region_end;
            regions.push_back(offset..end);
        }
        regions.push_back(self.size..self.size);
        Ok(SparseReader {
            stored,
            regions,
            position: 0,
        })
    }
}

/// A number on each line, the first being the count of regions, padded to a whole block.
fn read_map(stored: &mut impl Read, limits: &Limits) -> Result<Vec<u64>, Finding> {
    let mut numbers = Vec::new();
    let mut line = Vec::new();
    let mut length = 0;
    loop {
        let mut block = [0; BLOCK];
        stored.read_exact(&mut block).map_err(damaged)?;
        length += BLOCK;
        limits.check(Limit::HeaderBytes, length)?;
        for byte in block {
            if byte != b'\n' {
                line.push(byte);
                continue;
            }
            numbers.push(number(&std::mem::take(&mut line))?);
            let region_count = numbers[0];
            if region_count.checked_mul(2) == Some(numbers.len() as u64 - 1) {
                return Ok(numbers.split_off(1));
            }
        }
    }
}

fn number(digits: &[u8]) -> Result<u64, Finding> {
    str::from_utf8(digits)
        .ok()
        .and_then(|digits| digits.parse().ok())
        .ok_or_else(malformed)
}

fn malformed() -> Finding {
    Finding::new(
        Code::BundleDamaged,
        "the map of a sparse member is malformed",
    )
}

/// Reads a sparse member with zeros in its holes.
pub(super) struct SparseReader<R> {
    stored: R,
    /// Those with data that are still to come, and an empty one at the end.
    regions: VecDeque<Range<u64>>,
    position: u64,
}

impl<R: Read> Read for SparseReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let is_past = |region: &Range<u64>| region.end <= self.position;
        while self.regions.front().is_some_and(is_past) {
            self.regions.pop_front();
        }
        let Some(region) = self.regions.front() else {
            return Ok(0);
        };
        let read = if self.position < region.start {
            let hole = region.start - self.position;
            io::repeat(0).take(hole).read(buffer)?
        } else {
            let left = region.end - self.position;
            (&mut self.stored).take(left).read(buffer)?
        };
        self.position += read as u64;
        Ok(read)
    }
}
