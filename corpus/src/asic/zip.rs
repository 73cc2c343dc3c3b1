//! A streaming ZIP writer (APPNOTE 6.3). A library would refuse to repeat, hide or overlap entries.

use std::io::{self, Write};

use flate2::write::DeflateEncoder;
use flate2::{Compression, Crc};

use super::Data;

/// Beyond this much data, some size or offset may not fit 32 bits.
const ZIP64_THRESHOLD: u64 = 0xf000_0000;
/// The time and date of every entry: noon on 15 June 2020.
const MODIFIED: [u8; 4] = [0x00, 0x60, 0xcf, 0x50];

// The signatures that start each kind of record (APPNOTE, section 4.3).
const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const DATA_DESCRIPTOR: &[u8] = b"PK\x07\x08";
const DIRECTORY_HEADER: &[u8] = b"PK\x01\x02";
const ZIP64_END_OF_DIRECTORY: &[u8] = b"PK\x06\x06";
const ZIP64_LOCATOR: &[u8] = b"PK\x06\x07";
const END_OF_DIRECTORY: &[u8] = b"PK\x05\x06";

/// The entries of a container, open to change before they are written.
#[derive(Clone, Debug)]
pub struct Zip {
    /// The entries, in order.
    pub entries: Vec<Entry>,
    /// Whether ZIP64 is used even if nothing needs it.
    pub zip64: bool,
}

/// A file in a ZIP.
#[derive(Clone, Debug)]
pub struct Entry {
    /// Its path.
    pub name: String,
    /// Its path in a code page, which is then written instead of the UTF-8.
    pub legacy_name: Option<Vec<u8>>,
    /// The path in its Info-ZIP Unicode Path field, if it has one.
    pub alias: Option<String>,
    /// Its content.
    pub data: Data,
    /// Whether it is deflated, with its sizes in a data descriptor, or stored.
    pub deflated: bool,
    /// Where it stands.
    pub placement: Placement,
}

/// Where an entry stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// After the one before, and in the central directory.
    Usual,
    /// After the one before, but not in the central directory.
    Hidden,
    /// Only in the central directory, which points at the data of the one before.
    Overlapping,
}

#[derive(Clone, Copy, Default)]
struct Sizes {
    crc: u32,
    compressed: u64,
    uncompressed: u64,
}

impl Zip {
    /// A ZIP of these entries.
    pub fn new(entries: impl IntoIterator<Item = Entry>) -> Zip {
        Zip {
            entries: entries.into_iter().collect(),
            zip64: false,
        }
    }

    /// Deflates all entries but `mimetype`.
    pub fn deflated(mut self) -> Zip {
        for entry in &mut self.entries {
            entry.deflated = entry.name != "mimetype";
        }
        self
    }

    /// Adds an entry at the end.
    pub fn with(mut self, entry: Entry) -> Zip {
        self.entries.push(entry);
        self
    }

    /// Removes an entry, which must be there.
    pub fn without(mut self, name: &str) -> Zip {
        self.entries.remove(self.position(name));
        self
    }

    /// Changes an entry, which must be there.
    pub fn change(mut self, name: &str, change: impl FnOnce(&mut Entry)) -> Zip {
        let position = self.position(name);
        change(&mut self.entries[position]);
        self
    }

    /// Changes an entry, which must be text in memory.
    pub fn edit(mut self, name: &str, edit: impl FnOnce(&str) -> String) -> Zip {
        let position = self.position(name);
        let Data::Bytes(bytes) = &mut self.entries[position].data else {
            panic!("{name} is not in memory")
        };
        *bytes = edit(str::from_utf8(bytes).expect("only text is edited")).into();
        self
    }

    /// The ZIP's bytes.
    pub fn build(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write_to(&mut bytes)
            .expect("writing to memory does not fail");
        bytes
    }

    /// Streams the ZIP to `out`, in memory that does not grow with [`Data::Generated`].
    pub fn write_to(&self, mut out: impl Write) -> io::Result<()> {
        let total_size: u64 = self.entries.iter().map(|entry| entry.data.size()).sum();
        let zip64 = self.zip64 || total_size > ZIP64_THRESHOLD;
        let mut directory = Vec::new();
        let mut offset = 0;
        let mut data_offset = 0;
        for entry in &self.entries {
            let header_sizes = if entry.deflated {
                Sizes::default()
            } else {
                entry.stored_sizes()
            };
            if entry.placement == Placement::Overlapping {
                directory.push(entry.directory_header(header_sizes, data_offset, zip64));
                continue;
            }
            let header = entry.local_header(header_sizes, zip64);
            out.write_all(&header)?;
            let (sizes, descriptor) = if entry.deflated {
                let sizes = entry.deflate(&mut out)?;
                (sizes, sizes.descriptor(zip64))
            } else {
                entry
                    .data
                    .try_for_each_piece(|piece| out.write_all(piece))?;
                (header_sizes, Vec::new())
            };
            out.write_all(&descriptor)?;
            if entry.placement == Placement::Usual {
                directory.push(entry.directory_header(sizes, offset, zip64));
            }
            data_offset = offset + header.len() as u64;
            offset = data_offset + sizes.compressed + descriptor.len() as u64;
        }
        let count = directory.len() as u64;
        let directory = directory.concat();
        out.write_all(&directory)?;
        out.write_all(&end_records(count, directory.len() as u64, offset, zip64))?;
        out.flush()
    }

    fn position(&self, name: &str) -> usize {
        self.entries
            .iter()
            .position(|entry| entry.name == name)
            .unwrap_or_else(|| panic!("no entry {name}"))
    }
}

impl Entry {
    /// A stored entry.
    pub fn new(name: &str, data: impl Into<Data>) -> Entry {
        Entry {
            name: name.into(),
            legacy_name: None,
            alias: None,
            data: data.into(),
            deflated: false,
            placement: Placement::Usual,
        }
    }

    fn written_name(&self) -> &[u8] {
        self.legacy_name.as_deref().unwrap_or(self.name.as_bytes())
    }

    /// APPNOTE, section 4.6.9. Empty without an alias.
    fn unicode_path_extra(&self) -> Vec<u8> {
        const HEADER_ID: &[u8] = b"up";
        const VERSION: &[u8] = &[1];
        let Some(alias) = &self.alias else {
            return Vec::new();
        };
        let mut crc = Crc::new();
        crc.update(self.written_name());
        let data = [VERSION, &crc.sum().to_le_bytes(), alias.as_bytes()].concat();
        [HEADER_ID, &(data.len() as u16).to_le_bytes(), &data].concat()
    }

    fn stored_sizes(&self) -> Sizes {
        let mut crc = Crc::new();
        self.data.for_each_piece(|piece| crc.update(piece));
        Sizes {
            crc: crc.sum(),
            compressed: self.data.size(),
            uncompressed: self.data.size(),
        }
    }

    fn deflate(&self, out: impl Write) -> io::Result<Sizes> {
        let mut crc = Crc::new();
        let mut encoder = DeflateEncoder::new(out, Compression::default());
        self.data.try_for_each_piece(|piece| {
            crc.update(piece);
            encoder.write_all(piece)
        })?;
        encoder.try_finish()?;
        Ok(Sizes {
            crc: crc.sum(),
            compressed: encoder.total_out(),
            uncompressed: self.data.size(),
        })
    }

    fn local_header(&self, sizes: Sizes, zip64: bool) -> Vec<u8> {
        // ASiC forbids an extra field here, so that the media type stands at a fixed offset.
        let zip64 = zip64 && self.name != "mimetype";
        let mut extra = zip64_extra(&[sizes.uncompressed, sizes.compressed], zip64);
        extra.extend(self.unicode_path_extra());
        [
            LOCAL_HEADER,
            &self.shared_fields(sizes, &extra, zip64)[..],
            self.written_name(),
            &extra,
        ]
        .concat()
    }

    fn directory_header(&self, sizes: Sizes, offset: u64, zip64: bool) -> Vec<u8> {
        const NO_COMMENT_DISK_OR_ATTRIBUTES: &[u8] = &[0; 10];
        let mut extra = zip64_extra(&[sizes.uncompressed, sizes.compressed, offset], zip64);
        extra.extend(self.unicode_path_extra());
        let fields = self.shared_fields(sizes, &extra, zip64);
        let offset = field32(offset, zip64);
        [
            DIRECTORY_HEADER,
            &version(zip64)[..],
            &fields,
            NO_COMMENT_DISK_OR_ATTRIBUTES,
            &offset,
            self.written_name(),
            &extra,
        ]
        .concat()
    }

    /// From the version needed to the length of the extra field, both headers are alike.
    fn shared_fields(&self, sizes: Sizes, extra: &[u8], zip64: bool) -> Vec<u8> {
        const HAS_DESCRIPTOR: u16 = 1 << 3;
        const UTF8_NAME: u16 = 1 << 11;
        const STORED: u16 = 0;
        const DEFLATED: u16 = 8;
        let (mut flags, method) = if self.deflated {
            (HAS_DESCRIPTOR, DEFLATED)
        } else {
            (0, STORED)
        };
        if self.legacy_name.is_none() {
            flags |= UTF8_NAME;
        }
        [
            &version(zip64)[..],
            &flags.to_le_bytes(),
            &method.to_le_bytes(),
            &MODIFIED,
            &sizes.crc.to_le_bytes(),
            &field32(sizes.compressed, zip64),
            &field32(sizes.uncompressed, zip64),
            &(self.written_name().len() as u16).to_le_bytes(),
            &(extra.len() as u16).to_le_bytes(),
        ]
        .concat()
    }
}

impl Sizes {
    fn descriptor(self, zip64: bool) -> Vec<u8> {
        let width = if zip64 { 8 } else { 4 };
        let [compressed, uncompressed] = [self.compressed, self.uncompressed].map(u64::to_le_bytes);
        [
            DATA_DESCRIPTOR,
            &self.crc.to_le_bytes(),
            &compressed[..width],
            &uncompressed[..width],
        ]
        .concat()
    }
}

fn version(zip64: bool) -> [u8; 2] {
    [if zip64 { 45 } else { 20 }, 0]
}

/// A 32-bit field, or the mark that sends a reader to its ZIP64 twin.
fn field32(value: u64, zip64: bool) -> [u8; 4] {
    if zip64 {
        [0xff; 4]
    } else {
        u32::try_from(value)
            .expect("more would have brought ZIP64")
            .to_le_bytes()
    }
}

fn fields64(values: &[u64]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect()
}

fn zip64_extra(values: &[u64], zip64: bool) -> Vec<u8> {
    const HEADER_ID: u16 = 1;
    if !zip64 {
        return Vec::new();
    }
    let data = fields64(values);
    let length = data.len() as u16;
    [&HEADER_ID.to_le_bytes()[..], &length.to_le_bytes(), &data].concat()
}

fn end_records(count: u64, size: u64, offset: u64, zip64: bool) -> Vec<u8> {
    const FIRST_DISK: &[u8] = &[0; 4];
    const ONE_DISK: &[u8] = &[1, 0, 0, 0];
    const NO_COMMENT: &[u8] = &[0; 2];
    let short_count = if zip64 {
        u16::MAX
    } else {
        u16::try_from(count).expect("so many entries need ZIP64")
    };
    let short_count = short_count.to_le_bytes();
    let end = [
        END_OF_DIRECTORY,
        FIRST_DISK,
        &short_count,
        &short_count,
        &field32(size, zip64),
        &field32(offset, zip64),
        NO_COMMENT,
    ]
    .concat();
    if !zip64 {
        return end;
    }
    let record = [
        &version(true)[..],
        &version(true),
        FIRST_DISK,
        FIRST_DISK,
        &fields64(&[count, count, size, offset]),
    ]
    .concat();
    let locator = [
        ZIP64_LOCATOR,
        FIRST_DISK,
        &fields64(&[offset + size]),
        ONE_DISK,
    ]
    .concat();
    [
        ZIP64_END_OF_DIRECTORY.to_vec(),
        fields64(&[record.len() as u64]),
        record,
        locator,
        end,
    ]
    .concat()
}

#[cfg(test)]
mod tests {
    use std::io::{Cursor, Read};

    use super::*;

    #[test]
    fn a_stock_reader_gets_every_layout_back() {
        let data = Data::Generated {
            size: 200_001,
            seed: 0,
        };
        let mut expected = Vec::new();
        data.for_each_piece(|piece| expected.extend_from_slice(piece));
        let stored = Zip::new([Entry::new("mimetype", "a/b"), Entry::new("õ.bin", data)]);
        for (zip, share) in [(stored.clone(), 1.0..1.01), (stored.deflated(), 0.5..0.6)] {
            for zip64 in [false, true] {
                let zip = Zip {
                    zip64,
                    ..zip.clone()
                };
                let bytes = zip.build();
                let mut found = Vec::new();
                assert!(
                    share.contains(&(bytes.len() as f64 / expected.len() as f64)),
                    "{} bytes",
                    bytes.len()
                );
                let mut archive = ::zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
                archive
                    .by_name("õ.bin")
                    .unwrap()
                    .read_to_end(&mut found)
                    .unwrap();
                assert!(found == expected);
            }
        }
    }
}
