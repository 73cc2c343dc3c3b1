//! What the benchmark asks of the operating system: resource use, and the state of the page cache.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};
use std::{mem, thread};

use clap::ValueEnum;
use rustix::fs::{Advice, fadvise};
use rustix::time::{ClockId, clock_gettime};

/// What one run cost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Usage {
    /// User and system time, over all threads.
    pub processor: Duration,
    pub wall: Duration,
    /// The peak resident set, if the run was a process of its own.
    pub peak_bytes: Option<u64>,
}

/// Where a run finds its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Cache {
    Warm,
    Cold,
}

impl Cache {
    pub fn name(self) -> &'static str {
        match self {
            Cache::Warm => "warm",
            Cache::Cold => "cold",
        }
    }

    /// Brings a file into the page cache, or drops it. Its directory entry stays cached either way.
    pub fn prepare(self, path: &Path) -> io::Result<()> {
        let mut file = File::open(path)?;
        match self {
            Cache::Warm => {
                let mut buffer = [0; 1 << 16];
                while file.read(&mut buffer)? > 0 {}
                Ok(())
            }
            Cache::Cold => Ok(fadvise(file, 0, None, Advice::DontNeed)?),
        }
    }
}

/// Runs `command` to its end.
pub fn measure_process(command: &mut Command) -> io::Result<(ExitStatus, Usage)> {
    let start = Instant::now();
    let (status, resources) = wait_with_resources(command.spawn()?)?;
    let wall = start.elapsed();
    let duration =
        |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1_000);
    let usage = Usage {
        processor: duration(resources.ru_utime) + duration(resources.ru_stime),
        wall,
        peak_bytes: Some(resources.ru_maxrss as u64 * 1024),
    };
    Ok((status, usage))
}

/// Runs `work` in this process.
pub fn measure_call<E>(work: impl FnOnce() -> Result<(), E>) -> Result<Usage, E> {
    let processor_time = || {
        Duration::try_from(clock_gettime(ClockId::ProcessCPUTime))
            .expect("time used is not negative")
    };
    let processor_before = processor_time();
    let start = Instant::now();
    work()?;
    Ok(Usage {
        wall: start.elapsed(),
        processor: processor_time() - processor_before,
        peak_bytes: None,
    })
}

/// The processor's model and the number of cores on offer.
pub fn hardware() -> io::Result<String> {
    let description = fs::read_to_string("/proc/cpuinfo")?;
    let model = description
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or("Unknown processor", |(_, name)| name);
    let cores = thread::available_parallelism()?;
    Ok(format!("{model}, {cores} cores"))
}

#[allow(unsafe_code)]
fn wait_with_resources(child: Child) -> io::Result<(ExitStatus, libc::rusage)> {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which zero is a value.
    let mut resources: libc::rusage = unsafe { mem::zeroed() };
    // SAFETY: both pointers are to live locals of the right types.
    if unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut resources) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((ExitStatus::from_raw(status), resources))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sleeping_process_uses_wall_time_but_little_processor_time() {
        let (status, usage) =
            measure_process(Command::new("sh").args(["-c", "sleep 0.2; exit 3"])).unwrap();
        assert_eq!(status.code(), Some(3));
        assert!(
            usage.wall >= Duration::from_millis(200) && usage.processor < usage.wall / 2,
            "{usage:?}"
        );
    }
}
