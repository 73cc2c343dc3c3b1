//! Decompression that refuses bombs.

use std::cell::Cell;
use std::io::{self, BufRead, Read};
use std::rc::Rc;

use flate2::bufread::{DeflateDecoder, GzDecoder};

use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    None,
    Deflate,
    Gzip,
    Zstd,
}

/// Bytes into and out of a decoder since the current member began.
#[derive(Clone, Default)]
pub(super) struct Meter(Rc<Cell<(u64, u64)>>);

impl Meter {
    /// A member may always inflate to this much, which takes a fraction of a second.
    pub(super) const FREE_BYTES: u64 = 64 << 20;

    pub(super) fn start_member(&self) {
        self.0.set((0, 0));
    }

    pub(super) fn compressed(&self) -> u64 {
        self.0.get().0
    }

    fn add(&self, compressed: usize, inflated: usize) -> (u64, u64) {
        let (all_compressed, all_inflated) = self.0.get();
        self.0.set((all_compressed + compressed as u64, all_inflated + inflated as u64));
        self.0.get()
    }
}

/// The inflated bytes of a stream. Damage comes out as a `bundle-damaged` finding inside the error.
pub(super) struct Inflater<'a> {
    decoder: Box<dyn Read + 'a>,
    meter: Meter,
    limits: &'a Limits,
}

impl<'a> Inflater<'a> {
    pub(super) fn new(source: impl BufRead + 'a, compression: Compression, limits: &'a Limits) -> io::Result<Self> {
        let meter = Meter::default();
        let source = Metered { source, meter: meter.clone() };
        let decoder: Box<dyn Read> = match compression {
            Compression::None => Box::new(source),
            Compression::Deflate => Box::new(DeflateDecoder::new(source)),
            Compression::Gzip => Box::new(PaddedGzip(Some(GzDecoder::new(source)))),
            Compression::Zstd => Box::new(zstd::Decoder::with_buffer(source)?),
        };
        Ok(Inflater { decoder, meter, limits })
    }

    pub(super) fn meter(&self) -> Meter {
        self.meter.clone()
    }
}

impl Read for Inflater<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.decoder.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => Finding::from_io(&error, Code::BundleDamaged).within("cannot decompress").into(),
        })?;
        let (compressed, inflated) = self.meter.add(0, read);
        if inflated > Meter::FREE_BYTES && inflated > compressed.saturating_mul(self.limits.get(Limit::Expansion)) {
            return Err(self.limits.exceeded(Limit::Expansion).into());
        }
        Ok(read)
    }
}

/// Gzip members in a row. Unlike `MultiGzDecoder`, it allows the zeros with which tar fills its last block.
struct PaddedGzip<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for PaddedGzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.0 {
            let read = decoder.read(buffer)?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let rest = decoder.get_mut().fill_buf()?;
            match rest.iter().take_while(|&&byte| byte == 0).count() {
                0 if rest.is_empty() => self.0 = None,
                0 => self.0 = self.0.take().map(|ended| GzDecoder::new(ended.into_inner())),
                zeros => decoder.get_mut().consume(zeros),
            }
        }
        Ok(0)
    }
}

struct Metered<R> {
    source: R,
    meter: Meter,
}

impl<R: BufRead> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.source.read(buffer).inspect(|&read| _ = self.meter.add(read, 0))
    }
}

impl<R: BufRead> BufRead for Metered<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.source.fill_buf()
    }

    fn consume(&mut self, length: usize) {
        self.meter.add(length, 0);
        self.source.consume(length);
    }
}
