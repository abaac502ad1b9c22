//! A quick mutation fuzzer that runs with the unit tests. Its random numbers have a fixed seed, so a failure repeats.
//!
//! `PANELEMU_FUZZ_ROUNDS=1000000 cargo test fuzz` runs it for longer.

use super::targets::FuzzTarget;

/// Extreme numbers and pieces of syntax that mutations insert, separated by spaces.
const DICTIONARY: &str = "0 -1 1e308 1e-308 nan inf 8192 65535 4294967295 9223372036854775807 18446744073709551615 \" ' [ ] { } < > ( ) ; , = # % \\ \
                     /* */ // * \n é \0 $end $var b x 00ffffffffffff00 &{ /bits/ [3:0] 0.0001 \"9999%\"";

/// Makes random changes to a fuzzer's inputs. The field is the state of a linear congruential generator.
struct Mutator(u64);

impl Mutator {
    fn random_below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound.max(1)
    }

    /// Returns `seed` with a few changes: a byte is set, bytes are removed or inserted, or a number is replaced.
    fn mutate(&mut self, seed: &[u8]) -> Vec<u8> {
        let mut bytes = seed.to_vec();
        let words: Vec<_> = DICTIONARY.split(' ').collect();
        for _ in 0..=self.random_below(4) {
            // Half of the changes fall near the start, where headers are.
            let reach = if self.random_below(2) == 0 { bytes.len() } else { bytes.len().min(400) };
            let at = self.random_below(reach);
            let end = (at + self.random_below(12)).min(bytes.len());
            let word = words[self.random_below(words.len())].bytes();
            match self.random_below(8) {
                0 | 1 if !bytes.is_empty() => {
                    bytes[at] = [0, 255, self.random_below(256) as u8, bytes[at] ^ 1 << self.random_below(8)]
                        [self.random_below(4)]
                }
                2 => drop(bytes.drain(at..end)),
                3 => drop(bytes.splice(at..at, word)),
                4 => drop(bytes.splice(
                    at..at,
                    seed.iter().skip(self.random_below(seed.len())).take(self.random_below(80)).copied(),
                )),
                5 if self.random_below(4) == 0 => bytes.truncate(at),
                _ => {
                    // Replace the next number in the text with a word from the dictionary.
                    let start = at + bytes[at..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
                    let length = bytes[start..]
                        .iter()
                        .take_while(|byte| byte.is_ascii_digit() || **byte == b'.')
                        .count();
                    bytes.splice(start..start + length, word);
                }
            }
        }
        bytes
    }
}

/// Fails if the parser panics. It must also accept some inputs and reject some, which shows that the seeds are useful.
pub fn fuzz(FuzzTarget { seeds, mut accepts }: FuzzTarget) {
    let rounds = std::env::var("PANELEMU_FUZZ_ROUNDS").map_or(600, |rounds| rounds.parse().unwrap());
    let mut mutator = Mutator(rounds as u64);
    let mut accepted = 0;
    for round in 0..rounds {
        let input = mutator.mutate(&seeds[round % seeds.len()]);
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| accepts(&input))) {
            Ok(taken) => accepted += usize::from(taken),
            Err(_) => panic!("round {round}: {}", input[..input.len().min(3000)].escape_ascii()),
        }
    }
    assert!(accepted > 0 && accepted < rounds);
}
