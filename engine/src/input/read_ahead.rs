//! Asks the kernel for files before a worker wants them, so that disk and processor overlap.

use std::path::Path;

/// Opening every file twice would cost a warm run several per cent, so a sample decides whether it
/// is worth it.
#[derive(Default)]
pub(crate) struct ReadAhead {
    seen: u64,
    /// Whether the last sample was not in the page cache.
    is_cold: bool,
}

impl ReadAhead {
    const SAMPLE_EVERY: u64 = 32;

    /// Says that `path` will be read soon. A failure is left for that read to meet.
    pub(crate) fn expect(&mut self, path: &Path) {
        let is_sample = self.seen.is_multiple_of(Self::SAMPLE_EVERY);
        self.seen += 1;
        if (is_sample || self.is_cold)
            && let Ok((file, _)) = super::open_regular(path)
        {
            if is_sample {
                self.is_cold = !system::is_cached(&file);
            }
            if self.is_cold {
                system::fetch_start(&file);
            }
        }
    }
}

#[cfg(target_os = "linux")]
mod system {
    use std::fs::File;
    use std::io::IoSliceMut;
    use std::num::NonZeroU64;

    use rustix::fs::{Advice, fadvise};
    use rustix::io::{ReadWriteFlags, preadv2};

    /// Past this, the kernel's own read-ahead keeps up.
    const START_BYTES: Option<NonZeroU64> = NonZeroU64::new(2 << 20);

    /// A file system that cannot tell, as over a network, counts as cold.
    pub(super) fn is_cached(file: &File) -> bool {
        let mut byte = [0];
        let buffers = &mut [IoSliceMut::new(&mut byte)];
        preadv2(file, buffers, 0, ReadWriteFlags::NOWAIT).is_ok()
    }

    pub(super) fn fetch_start(file: &File) {
        let _ = fadvise(file, 0, START_BYTES, Advice::WillNeed);
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::fs::File;

    pub(super) fn is_cached(_: &File) -> bool {
        true
    }

    pub(super) fn fetch_start(_: &File) {}
}
