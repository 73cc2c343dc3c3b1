//! Writes bundles. The ZIP writer is another crate than the one that the engine reads with.

use std::io::{Cursor, Write};

use zip::CompressionMethod;
use zip::write::SimpleFileOptions;

pub type Members<'a> = &'a [(&'a str, &'a [u8])];

pub fn tar(members: Members) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        builder.append_data(&mut header, name, *bytes).unwrap();
    }
    builder.into_inner().unwrap()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

pub fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut encoder =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub type Compressor = fn(&[u8]) -> Vec<u8>;
pub const COMPRESSORS: [(&str, Compressor); 4] =
    [("gz", gzip), ("bz2", bzip2), ("xz", xz), ("zst", zstd)];

/// All members are in one solid block.
pub fn seven_zip(members: Members) -> Vec<u8> {
    use sevenz_rust2::{ArchiveEntry, ArchiveWriter, SourceReader, encoder_options::Lzma2Options};
    let mut writer = ArchiveWriter::new(Cursor::new(Vec::new())).unwrap();
    writer.set_content_methods(vec![Lzma2Options::from_level(0).into()]);
    let entries = members
        .iter()
        .map(|(name, _)| ArchiveEntry::new_file(name))
        .collect();
    writer
        .push_archive_entries(
            entries,
            members
                .iter()
                .map(|(_, bytes)| SourceReader::new(*bytes))
                .collect(),
        )
        .unwrap();
    writer.finish().unwrap().into_inner()
}

pub fn zip_with(members: Members, options: SimpleFileOptions) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        writer.start_file(*name, options).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub fn zip(members: Members) -> Vec<u8> {
    zip_with(
        members,
        SimpleFileOptions::default().compression_level(Some(1)),
    )
}

pub fn stored_zip(members: Members) -> Vec<u8> {
    zip_with(
        members,
        SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .large_file(true),
    )
}

/// The same members in every kind of bundle, each with a file name.
pub fn every_kind(members: Members) -> [(&'static str, Vec<u8>); 8] {
    let plain = tar(members);
    [
        ("b.tar.gz", gzip(&plain)),
        ("b.tar.zst", zstd(&plain)),
        ("b.tar.bz2", bzip2(&plain)),
        ("b.tar.xz", xz(&plain)),
        ("b.7z", seven_zip(members)),
        ("b.tar", plain),
        ("b.zip", zip(members)),
        ("stored64.zip", stored_zip(members)),
    ]
}
