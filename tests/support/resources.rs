//! Runs a command with less memory or disk than it wants.

#![allow(unsafe_code)]

use std::os::unix::process::CommandExt;
use std::process::Command;

/// No file of the command can grow past `bytes`, which is what a full disk looks like to it.
pub fn with_room(command: &mut Command, bytes: u64) -> &mut Command {
    limited(command, libc::RLIMIT_FSIZE as _, bytes)
}

/// As [`with_room`], but the write that finds no room kills the command.
pub fn killed_at(command: &mut Command, bytes: u64) -> &mut Command {
    let die = || {
        // SAFETY: the call is safe between fork and exec.
        unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_DFL) };
        Ok(())
    };
    // SAFETY: the closure allocates nothing and takes no lock.
    unsafe { with_room(limited(command, libc::RLIMIT_CORE as _, 0), bytes).pre_exec(die) }
}

pub fn with_memory(command: &mut Command, bytes: u64) -> &mut Command {
    limited(command, libc::RLIMIT_DATA as _, bytes)
}

fn limited(command: &mut Command, resource: u8, bytes: u64) -> &mut Command {
    let limit = move || {
        // SAFETY: both calls are safe between fork and exec, and the limit outlives the call that
        // reads it.
        let failed = unsafe {
            libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
            libc::setrlimit(
                resource.into(),
                &libc::rlimit {
                    rlim_cur: bytes,
                    rlim_max: bytes,
                },
            ) != 0
        };
        if failed {
            Err(std::io::Error::last_os_error())
        } else {
            Ok(())
        }
    };
    // SAFETY: the closure allocates nothing and takes no lock.
    unsafe { command.pre_exec(limit) }
}
