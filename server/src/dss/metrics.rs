//! Counts the results of each operation.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::message::Operation;
use super::outcome::Major;
use crate::http::Exposition;

#[derive(Default)]
pub struct ResultCounters([[AtomicU64; Major::ALL.len()]; Operation::ALL.len()]);

impl ResultCounters {
    pub fn count(&self, operation: Operation, major: Major) {
        self.counter(operation, major).fetch_add(1, Relaxed);
    }

    pub fn expose(&self, page: &mut Exposition) {
        const NAME: &str = "sigsweep_dss_results_total";
        page.declare(NAME, "counter");
        for operation in Operation::ALL {
            let path = operation.path();
            for major in Major::ALL {
                let series = format!("{NAME}{{path=\"{path}\",major=\"{major:?}\"}}");
                page.sample(&series, self.counter(operation, major).load(Relaxed));
            }
        }
    }

    fn counter(&self, operation: Operation, major: Major) -> &AtomicU64 {
        &self.0[operation as usize][major as usize]
    }
}
