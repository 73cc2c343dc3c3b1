//! Refuses bombs, by comparing what comes out of a decoder with what went in.

use std::cell::Cell;
use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::rc::Rc;

use crate::limits::{Limit, Limits};
use crate::report::Finding;

/// Bytes into and out of a decoder. Clones share the counts.
#[derive(Clone)]
pub(super) struct ExpansionMeter(Rc<Counts>);

/// What the clones of one meter share.
struct Counts {
    limit: Limit,
    /// This much may always come out.
    free: u64,
    compressed: Cell<u64>,
    inflated: Cell<u64>,
    /// That of the bundle around it, which is charged for the same output.
    outer: Option<ExpansionMeter>,
}

impl ExpansionMeter {
    /// Inflating this much takes a fraction of a second.
    pub(super) const FREE_FOR_A_MEMBER: u64 = 64 << 20;
    const FREE_FOR_A_BUNDLE: u64 = 256 << 20;

    pub(super) fn of_member(bundle: Option<&ExpansionMeter>) -> ExpansionMeter {
        ExpansionMeter::new(Limit::Expansion, Self::FREE_FOR_A_MEMBER, bundle)
    }

    pub(super) fn of_bundle(outer: Option<&ExpansionMeter>) -> ExpansionMeter {
        ExpansionMeter::new(Limit::BundleExpansion, Self::FREE_FOR_A_BUNDLE, outer)
    }

    fn new(limit: Limit, free: u64, outer: Option<&ExpansionMeter>) -> ExpansionMeter {
        ExpansionMeter(Rc::new(Counts {
            limit,
            free,
            compressed: Cell::new(0),
            inflated: Cell::new(0),
            outer: outer.cloned(),
        }))
    }

    /// For the next member of the same stream.
    pub(super) fn restart(&self) {
        self.0.compressed.set(0);
        self.0.inflated.set(0);
    }

    pub(super) fn compressed(&self) -> u64 {
        self.0.compressed.get()
    }

    pub(super) fn add_compressed(&self, bytes: u64) {
        self.0.compressed.update(|sum| sum.saturating_add(bytes));
    }

    /// Counts output here and in the bundles around it. Fails once any of them has too much.
    pub(super) fn add_inflated(&self, bytes: u64, limits: &Limits) -> Result<(), Finding> {
        let Counts {
            limit,
            free,
            compressed,
            inflated,
            outer,
        } = &*self.0;
        inflated.update(|sum| sum.saturating_add(bytes));
        let allowed = compressed.get().saturating_mul(limits.get(*limit));
        if inflated.get() > allowed.max(*free) {
            return Err(limits.exceeded(*limit));
        }
        match outer {
            Some(outer) => outer.add_inflated(bytes, limits),
            None => Ok(()),
        }
    }

    /// Counts what is read from `inner` as compressed.
    pub(super) fn input<R>(&self, inner: R) -> MeteredInput<R> {
        MeteredInput {
            inner,
            meter: self.clone(),
        }
    }

    /// Counts what is read from `decoder` as inflated, and fails once that is too much.
    pub(super) fn output<'a, R>(&self, decoder: R, limits: &'a Limits) -> MeteredOutput<'a, R> {
        MeteredOutput {
            decoder,
            meter: self.clone(),
            limits,
        }
    }
}

/// A decoder's input, counted as it is consumed.
pub(super) struct MeteredInput<R> {
    inner: R,
    meter: ExpansionMeter,
}

impl<R: Read> Read for MeteredInput<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        self.meter.add_compressed(read as u64);
        Ok(read)
    }
}

impl<R: BufRead> BufRead for MeteredInput<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.inner.fill_buf()
    }

    fn consume(&mut self, length: usize) {
        self.meter.add_compressed(length as u64);
        self.inner.consume(length);
    }
}

impl<R: Seek> Seek for MeteredInput<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

/// A decoder's output, which fails once it is past the limit.
pub(super) struct MeteredOutput<'a, R> {
    decoder: R,
    meter: ExpansionMeter,
    limits: &'a Limits,
}

impl<R: Read> Read for MeteredOutput<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.decoder.read(buffer)?;
        self.meter.add_inflated(read as u64, self.limits)?;
        Ok(read)
    }
}
