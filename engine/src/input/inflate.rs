//! Decompression, within the limits on expansion and on dictionaries.

use std::io::{self, BufRead, Read};

use bzip2::bufread::MultiBzDecoder;
use deflate64::Deflate64Decoder;
use flate2::bufread::{DeflateDecoder, GzDecoder};
use lzma_rust2::XzReader;

use super::expansion::ExpansionMeter;
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding};

/// The compression of a stream or of a zip entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    None,
    Deflate,
    Deflate64,
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

/// The inflated bytes of `source`. Damage comes out as a `bundle-damaged` finding inside the error.
pub(super) fn inflate<'a, R: BufRead + 'a>(
    source: R,
    compression: Compression,
    meter: &ExpansionMeter,
    limits: &'a Limits,
) -> io::Result<impl Read + use<'a, R>> {
    let source = meter.input(source);
    let decoder: Box<dyn Read> = match compression {
        Compression::None => Box::new(source),
        Compression::Deflate => Box::new(DeflateDecoder::new(source)),
        Compression::Deflate64 => Box::new(Deflate64Decoder::with_buffer(source)),
        Compression::Gzip => Box::new(PaddedGzip(Some(GzDecoder::new(source)))),
        Compression::Bzip2 => Box::new(MultiBzDecoder::new(source)),
        Compression::Xz => {
            let allow_multiple_streams = true;
            let memory = decoder_kibibytes(limits);
            Box::new(XzReader::new_mem_limit(
                source,
                allow_multiple_streams,
                memory,
            ))
        }
        Compression::Zstd => {
            let mut decoder = zstd::Decoder::with_buffer(source)?;
            // These are the bounds that zstd accepts on every platform.
            let window = limits.get(Limit::DictionaryBytes).clamp(1 << 10, 1 << 30);
            decoder.window_log_max(window.ilog2())?;
            Box::new(decoder)
        }
    };
    Ok(meter.output(ExplainingDecoder { decoder, limits }, limits))
}

/// The memory that an LZMA decoder may take: its dictionary, and its tables and buffers.
pub(super) fn decoder_kibibytes(limits: &Limits) -> u32 {
    const TABLES: u64 = 1 << 10;
    u32::try_from((limits.get(Limit::DictionaryBytes) >> 10) + TABLES).unwrap_or(u32::MAX)
}

/// Says what a decoder's failure means.
struct ExplainingDecoder<'a> {
    decoder: Box<dyn Read + 'a>,
    limits: &'a Limits,
}

impl Read for ExplainingDecoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decoder
            .read(buffer)
            .map_err(|error| explain(error, self.limits))
    }
}

fn explain(error: io::Error, limits: &Limits) -> io::Error {
    if error.kind() == io::ErrorKind::Interrupted {
        return error;
    }
    if is_past_dictionary_limit(&error) {
        return limits.exceeded(Limit::DictionaryBytes).into();
    }
    let damage = Finding::from_io(&error, Code::BundleDamaged);
    damage.within("cannot decompress").into()
}

fn is_past_dictionary_limit(error: &io::Error) -> bool {
    // zstd gives its errors as text alone.
    error.kind() == io::ErrorKind::OutOfMemory
        || error.to_string().contains("requires too much memory")
}

/// Gzip members in a row. Unlike `MultiGzDecoder`, it allows the zeros with which tar fills its
/// last block.
struct PaddedGzip<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for PaddedGzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.0 {
            let read = decoder.read(buffer)?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let rest = decoder.get_mut().fill_buf()?;
            let zeros = rest.iter().take_while(|&&byte| byte == 0).count();
            if rest.is_empty() {
                self.0 = None;
            } else if zeros > 0 {
                decoder.get_mut().consume(zeros);
            } else if let Some(ended) = self.0.take() {
                self.0 = Some(GzDecoder::new(ended.into_inner()));
            }
        }
        Ok(0)
    }
}
