#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| hanbeam::fuzz::http_protocol(data));
