#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| sigsweep_fuzz::csig_part(bytes));
