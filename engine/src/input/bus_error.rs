//! Survives SIGBUS, which the kernel raises when a mapped file has shrunk or its storage has failed.
//!
//! The handler puts zero pages where the lost ones were and notes the fault. The reader carries on over zeros, and
//! its result is thrown away afterwards. A fault outside our mappings goes to whoever handled it before.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::{io, mem, ptr};

/// With every slot taken, files are read instead of mapped.
static SLOTS: [Slot; 2048] = [const { Slot::free() }; 2048];
static INSTALLED: OnceLock<Option<Installed>> = OnceLock::new();

struct Installed {
    previous: libc::sigaction,
    page_size: usize,
}

/// The addresses of one mapping. `start` is set first and cleared last, so a half-written slot contains nothing.
struct Slot {
    start: AtomicUsize,
    end: AtomicUsize,
    lost_from: AtomicUsize,
}

impl Slot {
    const fn free() -> Slot {
        Slot {
            start: AtomicUsize::new(0),
            end: AtomicUsize::new(0),
            lost_from: AtomicUsize::new(usize::MAX),
        }
    }

    /// Reading `start` twice makes sure that both ends are of one mapping, though other threads reuse the slot.
    fn range(&self) -> Range<usize> {
        let (start, end) = (self.start.load(SeqCst), self.end.load(SeqCst));
        if start != 0 && start == self.start.load(SeqCst) {
            start..end
        } else {
            0..0
        }
    }
}

/// Protects a mapping until it is dropped, which must be before the mapping is.
pub(super) struct Guard(&'static Slot);

impl Guard {
    pub(super) fn new(mapping: &[u8]) -> io::Result<Guard> {
        INSTALLED
            .get_or_init(install)
            .as_ref()
            .ok_or_else(|| io::Error::other("SIGBUS cannot be handled"))?;
        let Range { start, end } = mapping.as_ptr_range();
        let slot = SLOTS.iter().find(|slot| {
            slot.start
                .compare_exchange(0, start.addr(), SeqCst, SeqCst)
                .is_ok()
        });
        let slot = slot.ok_or_else(|| io::Error::other("too many files are mapped"))?;
        slot.lost_from.store(usize::MAX, SeqCst);
        slot.end.store(end.addr(), SeqCst);
        Ok(Guard(slot))
    }

    /// Whether any of `part`, a piece of the mapping, has been replaced by zeros.
    pub(super) fn has_lost(&self, part: &[u8]) -> bool {
        part.as_ptr_range().end.addr() > self.0.lost_from.load(SeqCst)
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.end.store(0, SeqCst);
        self.0.start.store(0, SeqCst);
    }
}

type Handler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

fn install() -> Option<Installed> {
    // SAFETY: all zeros is a valid `sigaction`, both pointers are to live values, and `handle` has the signature
    // that SA_SIGINFO asks for.
    unsafe {
        let page_size = usize::try_from(libc::sysconf(libc::_SC_PAGESIZE)).ok()?;
        let (mut action, mut previous): (libc::sigaction, libc::sigaction) =
            (mem::zeroed(), mem::zeroed());
        action.sa_sigaction = handle as Handler as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        (libc::sigaction(libc::SIGBUS, &action, &mut previous) == 0).then_some(Installed {
            previous,
            page_size,
        })
    }
}

/// Uses only atomics and system calls, as a signal handler must.
extern "C" fn handle(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    let Some(Some(Installed {
        previous,
        page_size,
    })) = INSTALLED.get()
    else {
        return;
    };
    // SAFETY: the kernel passes a valid `siginfo_t`.
    let address = unsafe { (*info).si_addr() };
    if let Some((slot, range)) = SLOTS
        .iter()
        .map(|slot| (slot, slot.range()))
        .find(|(_, range)| range.contains(&address.addr()))
    {
        let page = address.map_addr(|address| address & !(page_size - 1));
        slot.lost_from.fetch_min(page.addr(), SeqCst);
        let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANON;
        // SAFETY: the pages belong to a mapping of ours, which this thread is reading and so keeps alive.
        if unsafe { libc::mmap(page, range.end - page.addr(), libc::PROT_READ, flags, -1, 0) }
            != libc::MAP_FAILED
        {
            return;
        }
    }
    // SAFETY: `previous` is what the kernel reported, so with SA_SIGINFO it is such a handler. Otherwise it is put
    // back, and meets the signal when this handler returns.
    unsafe {
        if previous.sa_flags & libc::SA_SIGINFO != 0
            && ![libc::SIG_DFL, libc::SIG_IGN].contains(&previous.sa_sigaction)
        {
            mem::transmute::<usize, Handler>(previous.sa_sigaction)(signal, info, context);
        } else {
            libc::sigaction(signal, previous, ptr::null_mut());
            libc::raise(signal);
        }
    }
}
