//! Damaged copies of every sample file get a verdict or an error, and never a panic.

use std::time::Duration;

use fastrand::Rng;

use crate::files_in;
use crate::readers::{READERS, try_reader};
use crate::support::seeds;

fn mutate(bytes: &mut Vec<u8>, rng: &mut Rng) {
    const PIECES: [&str; 16] =
        ["(", ")", "{", "}", "[", "]", "\"", "\\", "->", ":", ";", "\n", "-", "é", "99999999999999999999", " "];
    let start = rng.usize(..=bytes.len());
    let end = bytes.len().min(start + rng.usize(..12));
    let piece = match rng.usize(..5) {
        0 => Vec::new(),
        1 => vec![rng.u8(..)],
        2 => PIECES[rng.usize(..PIECES.len())].into(),
        3 => bytes[start..end].repeat(2),
        _ => bytes.iter().skip(rng.usize(..=bytes.len())).take(rng.usize(..20)).copied().collect(),
    };
    bytes.splice(start..end, piece);
}

#[test]
fn every_reader_survives_damaged_files() {
    let files = [files_in("models"), files_in("tests/cli/samples")].concat();
    for (extension, reader) in READERS {
        let samples = files.iter().filter(|file| file.extension().is_some_and(|found| found == extension));
        let samples: Vec<Vec<u8>> = samples.map(|file| std::fs::read(file).unwrap()).collect();
        let mut decided = 0;
        for seed in seeds(200) {
            let rng = &mut Rng::with_seed(seed);
            let mut bytes = samples[rng.usize(..samples.len())].clone();
            (0..rng.usize(..4)).for_each(|_| mutate(&mut bytes, rng));
            decided += usize::from(try_reader(reader, &bytes, Duration::from_secs(1)));
        }
        assert!(0 < decided && decided < seeds(200).count(), "{extension}: {decided} were decided");
    }
}
