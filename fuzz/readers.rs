//! Fuzzes the reader that `U2_FUZZ_READER` names.
#![no_main]

#[path = "../tests/cli/readers.rs"]
mod readers;

use std::sync::LazyLock;
use std::time::Duration;

static CHOSEN: LazyLock<usize> = LazyLock::new(|| {
    let name = std::env::var("U2_FUZZ_READER").expect("U2_FUZZ_READER names a reader");
    readers::READERS.iter().position(|(known, _)| *known == name).expect("a known reader")
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    readers::try_reader(readers::READERS[*CHOSEN].1, bytes, Duration::from_millis(50));
});
