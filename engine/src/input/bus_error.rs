//! Survives SIGBUS, which the kernel raises when a mapped file has shrunk or its storage has
//! failed.
//!
//! The handler notes the fault and puts zero pages where the lost ones were. The reader carries on
//! over zeros, and its result is thrown away afterwards. Every other SIGBUS goes to the previous
//! handler: one that a process sent, one that is not an address fault, and a fault outside our
//! mappings.
//!
//! # Safety argument
//!
//! **Async-signal-safety.** The handler allocates nothing and takes no lock. It uses atomics,
//! `sigaction` and `raise`, which are async-signal-safe, and `mmap`, which POSIX does not list as
//! such. We rely on the C library's `mmap` being a bare system call. A sanitiser or preloaded
//! library that wraps it may break that.
//!
//! **Bytes change under a `&[u8]`.** Rust assumes that they do not, so replacing the pages is
//! outside what the language guarantees, as is another process's write to any mapped file. We rely
//! on the change only making a read give another value: the slice keeps its address and length, and
//! stays readable. One gap remains: text that is checked as UTF-8 where it lies, and is then used
//! as a `str`, can turn invalid in between. Turning mapping off avoids all of this.
//!
//! **No verdict rests on the zeros.** The loss is recorded before the zeros appear, so whichever
//! thread has read one finds [`Guard::has_lost`] true afterwards. Whoever reads a mapping calls
//! `Blob::check` once it has finished, and reports an I/O error in place of its result. A file that
//! is overwritten in place raises no signal and is not noticed, whether it is mapped or read.
//!
//! **The handler can be displaced.** The program may install another later, and passing a signal on
//! can end with the previous action back in force. A later fault is then that action's to handle,
//! and by default ends the process.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::ops::Range;

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::{io, mem, ptr};

use crate::crypto::InitOnce;

/// With every slot taken, files are read instead of mapped.
static SLOTS: [Slot; 2048] = [const { Slot::free() }; 2048];
static CONTEXT: InitOnce<HandlerContext> = InitOnce::new();
static IS_INSTALLED: InitOnce<bool> = InitOnce::new();

/// What the handler needs to know. It is stored before the handler is installed.
struct HandlerContext {
    previous: libc::sigaction,
    page_size: usize,
}

/// The addresses of one mapping. `start` is set first and cleared last, so a half-written slot
/// contains nothing.
struct Slot {
    start: AtomicUsize,
    end: AtomicUsize,
    /// The lowest address that has been replaced by zeros, or `usize::MAX`.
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

    /// Takes the slot for a mapping at `addresses`, if it is free.
    fn claim(&self, addresses: Range<usize>) -> bool {
        let was_free = self
            .start
            .compare_exchange(0, addresses.start, SeqCst, SeqCst)
            .is_ok();
        if was_free {
            self.lost_from.store(usize::MAX, SeqCst);
            self.end.store(addresses.end, SeqCst);
        }
        was_free
    }

    /// The end of the slot's mapping, if `address` lies in it.
    fn end_if_contains(&self, address: usize) -> Option<usize> {
        let start = self.start.load(SeqCst);
        let end = self.end.load(SeqCst);
        // Other threads reuse the slot. Reading `start` again shows that both ends belong together.
        let is_consistent = start != 0 && start == self.start.load(SeqCst);
        (is_consistent && (start..end).contains(&address)).then_some(end)
    }
}

/// Protects a mapping until it is dropped, which must be before the mapping is.
pub(super) struct Guard(&'static Slot);

impl Guard {
    pub(super) fn new(mapping: &[u8]) -> io::Result<Guard> {
        if !IS_INSTALLED.get_or_init(install) {
            return Err(io::Error::other("SIGBUS cannot be handled"));
        }
        let Range { start, end } = mapping.as_ptr_range();
        for slot in &SLOTS {
            if slot.claim(start.addr()..end.addr()) {
                return Ok(Guard(slot));
            }
        }
        Err(io::Error::other("too many files are mapped"))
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

/// The signature of an SA_SIGINFO handler.
type Handler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

/// Installs [`handle`], and says whether that worked.
fn install() -> bool {
    // SAFETY: `sysconf` has no preconditions.
    let Ok(page_size) = usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }) else {
        return false;
    };
    // SAFETY: all zeros is a valid `sigaction`.
    let mut previous: libc::sigaction = unsafe { mem::zeroed() };
    // SAFETY: with no new action this only writes to `previous`.
    if unsafe { libc::sigaction(libc::SIGBUS, ptr::null(), &mut previous) } != 0 {
        return false;
    }
    CONTEXT.get_or_init(|| HandlerContext {
        previous,
        page_size,
    });
    set_handler(handle)
}

fn set_handler(handler: Handler) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and `Handler` is the signature for SA_SIGINFO.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGBUS, &action, ptr::null_mut()) == 0
    }
}

extern "C" fn handle(signal: c_int, info: *mut libc::siginfo_t, thread_state: *mut c_void) {
    let Some(context) = CONTEXT.get() else {
        return;
    };
    // SAFETY: the kernel passes a valid `siginfo_t` to an SA_SIGINFO handler.
    if let Some(address) = fault_address(unsafe { &*info })
        && replace_lost_pages(address, context.page_size)
    {
        return;
    }
    let previous = &context.previous;
    let is_function = ![libc::SIG_DFL, libc::SIG_IGN].contains(&previous.sa_sigaction);
    if is_function && previous.sa_flags & libc::SA_SIGINFO != 0 {
        // SAFETY: the kernel reported this function as an SA_SIGINFO handler.
        let handler = unsafe { mem::transmute::<usize, Handler>(previous.sa_sigaction) };
        handler(signal, info, thread_state);
    } else {
        // SAFETY: `previous` is an action that the kernel reported. The signal is blocked until
        // this handler returns, and then meets that action.
        unsafe {
            libc::sigaction(signal, previous, ptr::null_mut());
            libc::raise(signal);
        }
    }
}

/// The address that this thread failed to read, if that is what the signal is about.
///
/// `si_addr` means something only for a fault. In a signal that a process sent, the same bytes can
/// hold the sender's process and user ids.
fn fault_address(info: &libc::siginfo_t) -> Option<*mut c_void> {
    let is_address_fault = match info.si_code {
        libc::BUS_ADRERR | libc::BUS_OBJERR => true,
        // The memory that held the page has failed.
        #[cfg(target_os = "linux")]
        libc::BUS_MCEERR_AR => true,
        // Apple's kernel gives this code to every SIGBUS on ARM, so only the address can tell.
        #[cfg(all(target_vendor = "apple", target_arch = "aarch64"))]
        libc::BUS_ADRALN => true,
        _ => false,
    };
    // SAFETY: the kernel fills in `si_addr` for these codes.
    is_address_fault.then(|| unsafe { info.si_addr() })
}

/// Maps zeros from the page of `address` to the end of its mapping. Returns `false` if the mapping
/// is not ours, or the kernel refuses.
fn replace_lost_pages(address: *mut c_void, page_size: usize) -> bool {
    for slot in &SLOTS {
        let Some(end) = slot.end_if_contains(address.addr()) else {
            continue;
        };
        let page = address.map_addr(|address| address & !(page_size - 1));
        slot.lost_from.fetch_min(page.addr(), SeqCst);
        let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANON;
        // SAFETY: the pages belong to a mapping of ours. This thread faulted while reading it, so
        // it holds a borrow that keeps the mapping alive. See also the module's safety argument.
        let zeros = unsafe { libc::mmap(page, end - page.addr(), libc::PROT_READ, flags, -1, 0) };
        return zeros != libc::MAP_FAILED;
    }
    false
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::fs::File;
    use std::io::Write;
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, ExitStatus};
    use std::{env, thread};

    use super::*;
    use crate::input::mapping::Mapping;

    const LENGTH: usize = 1 << 18;
    static PASSED_ON: AtomicUsize = AtomicUsize::new(0);

    extern "C" fn count(_: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
        PASSED_ON.fetch_add(1, SeqCst);
    }

    /// Signal actions belong to the process, so the current test runs `scenario` in a child.
    fn in_child_process(scenario: fn()) -> ExitStatus {
        const IS_CHILD: &str = "SIGSWEEP_SIGBUS_TEST";
        const FINISHED: i32 = 42;
        if env::var_os(IS_CHILD).is_some() {
            scenario();
            std::process::exit(FINISHED);
        }
        let mut child = Command::new(env::current_exe().unwrap());
        child.arg(thread::current().name().unwrap());
        let output = child.env(IS_CHILD, "1").output().unwrap();
        let is_ordinary_failure = output.status.code().is_some_and(|code| code != FINISHED);
        assert!(!is_ordinary_failure, "{output:?}");
        output.status
    }

    fn mapped_ones() -> (File, Mapping) {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&vec![1; LENGTH]).unwrap();
        let mapping = Mapping::new(&file, 0..LENGTH as u64).unwrap();
        (file, mapping)
    }

    /// Calls the handler as for a signal with this code, with `address` where `si_addr` lies.
    fn deliver(code: c_int, address: *const u8) {
        #[repr(C)]
        struct Prefix([c_int; 3], *const u8);
        // SAFETY: all zeros is a valid `siginfo_t`, and Linux lays its start out as `Prefix`.
        let mut info = unsafe {
            let mut info: libc::siginfo_t = mem::zeroed();
            (*(&raw mut info).cast::<Prefix>()).1 = address;
            assert_eq!(info.si_addr().addr(), address.addr());
            info
        };
        info.si_code = code;
        handle(libc::SIGBUS, &mut info, ptr::null_mut());
    }

    #[test]
    fn only_an_address_fault_in_our_mapping_is_kept_from_the_previous_handler() {
        let status = in_child_process(|| {
            assert!(set_handler(count));
            let (file, mapping) = mapped_ones();
            let bytes = mapping.bytes();

            // SAFETY: `raise` has no preconditions.
            unsafe { libc::raise(libc::SIGBUS) };
            for code in [libc::SI_USER, libc::SI_QUEUE, libc::BUS_ADRALN] {
                deliver(code, bytes.as_ptr());
            }
            deliver(libc::BUS_ADRERR, b"elsewhere".as_ptr());
            assert_eq!(PASSED_ON.load(SeqCst), 5);
            assert!(mapping.check(bytes).is_ok());
            assert!(bytes.iter().all(|&byte| byte == 1));

            file.set_len(LENGTH as u64 / 2).unwrap();
            assert!(mapping.check(bytes).is_err());
            assert!(mapping.check(&bytes[..LENGTH / 2]).is_ok());
            assert_eq!(PASSED_ON.load(SeqCst), 5);
        });
        assert_eq!(status.signal(), None);
    }

    #[test]
    fn a_sent_signal_ends_a_process_that_had_the_default_action() {
        let status = in_child_process(|| {
            // SAFETY: these calls take only constants. The first keeps a core file from being left.
            unsafe {
                libc::prctl(libc::PR_SET_DUMPABLE, 0);
                libc::signal(libc::SIGBUS, libc::SIG_DFL);
            }
            let (_file, mapping) = mapped_ones();
            deliver(libc::SI_USER, mapping.bytes().as_ptr());
        });
        assert_eq!(status.signal(), Some(libc::SIGBUS));
    }
}
