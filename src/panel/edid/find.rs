//! Finds EDID bytes in a file, binary or however it was pasted.
//!
//! No layout is known by name. A dump is lines that each hold a run of like numbers, perhaps after an
//! offset and before a text column. Every such reading is tried, and the EDID's own header, structure
//! and checksum say which is right.

use super::block::{BLOCK_BYTES, HEADER, checksum};
use std::collections::BTreeMap;

/// The most that an EDID can be.
const MAX_EDID_BYTES: usize = 256 * BLOCK_BYTES;

/// An EDID with a wrong checksum is still more like one than this.
const MIN_EDID_SCORE: usize = 15;

/// How a number is written.
#[derive(Clone, Copy, PartialEq)]
enum DumpNotation {
    /// Hexadecimal words of this many digits.
    Hex(usize),
    /// One unbroken string of hexadecimal digits.
    HexString,
    Decimal,
}

/// The distinct EDIDs in a file, in order. One that is cut short is kept, for the parser to refuse.
pub fn all(bytes: &[u8], text: &str) -> Vec<Vec<u8>> {
    let mut found = in_binary(bytes);
    if found.is_empty() {
        found = in_text(text);
    }
    if found.iter().any(|edid| edid.len() >= BLOCK_BYTES) {
        found.retain(|edid| edid.len() >= BLOCK_BYTES);
    }
    // Beside a sound one, a header with nothing like an EDID after it is part of something else.
    let is_valid =
        |edid: &Vec<u8>| edid.len() >= BLOCK_BYTES && checksum(&edid[..BLOCK_BYTES]) == 0 && edid[18] == 1;
    if found.iter().any(is_valid) {
        found.retain(|edid| is_valid(edid) || edid_score(edid) > MIN_EDID_SCORE);
    }
    let mut seen = std::collections::HashSet::new();
    found.retain(|edid| seen.insert(edid[..edid.len().min(BLOCK_BYTES)].to_vec()));
    found
}

fn in_binary(bytes: &[u8]) -> Vec<Vec<u8>> {
    // As in Linux, a header with a byte or two wrong still counts at the very start.
    let starts_with_damaged_header = bytes.len() >= BLOCK_BYTES
        && bytes.iter().zip(HEADER).filter(|(byte, wanted)| **byte == *wanted).count() >= 6;
    let starts = (0..bytes.len())
        .filter(|&at| bytes[at..].starts_with(&HEADER) || at == 0 && starts_with_damaged_header);
    starts.take(64).map(|at| bytes[at..].iter().take(MAX_EDID_BYTES).copied().collect()).collect()
}

fn in_text(text: &str) -> Vec<Vec<u8>> {
    let lines = expand_repeated_lines(text);
    // By the header's line and its place among that line's headers.
    let mut best = BTreeMap::<(usize, usize), (usize, Vec<u8>)>::new();
    for notation in [
        DumpNotation::Hex(2),
        DumpNotation::HexString,
        DumpNotation::Hex(4),
        DumpNotation::Hex(8),
        DumpNotation::Decimal,
    ] {
        let runs: Vec<_> = lines
            .iter()
            .map(|line| longest_run(line, notation))
            .enumerate()
            .filter(|(_, run)| !run.is_empty())
            .collect();
        let swaps: &[bool] =
            if matches!(notation, DumpNotation::Hex(4 | 8)) { &[false, true] } else { &[false] };
        for (&swap, skip) in swaps.iter().flat_map(|swap| (0..=4).map(move |skip| (swap, skip))) {
            for line_digits in [None, Some(32), Some(16), Some(64), Some(8)] {
                let (digits, line_starts) = join_digits(&runs, skip, line_digits, swap);
                let mut last = (usize::MAX, 0);
                for (at, _) in digits.match_indices("00ffffffffffff00").take(64) {
                    // By its middle, as a wrong reading may take the first byte from a line above.
                    let line = line_starts[line_starts.partition_point(|&(start, _)| start <= at + 8) - 1].1;
                    last = (line, if last.0 == line { last.1 + 1 } else { 0 });
                    let pairs = digits.as_bytes()[at..].as_chunks::<2>().0.iter().take(MAX_EDID_BYTES);
                    let edid: Vec<u8> = pairs
                        .filter_map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok())
                        .collect();
                    let score = edid_score(&edid);
                    if best.get(&last).is_none_or(|(other, _)| score > *other) {
                        best.insert(last, (score, edid));
                    }
                }
            }
        }
    }
    best.into_values().map(|(_, edid)| edid).collect()
}

/// All lines' digits, and where each line starts in them. With `line_digits`, each line gives just so many, or none.
fn join_digits(
    runs: &[(usize, Vec<String>)],
    skip: usize,
    line_digits: Option<usize>,
    swap: bool,
) -> (String, Vec<(usize, usize)>) {
    let (mut digits, mut line_starts) = (String::new(), Vec::new());
    for (line, run) in runs.iter().filter(|(_, run)| run.len() > skip) {
        let start = digits.len();
        for word in &run[skip..] {
            match swap {
                true => digits.extend((0..word.len() / 2).rev().map(|byte| &word[2 * byte..][..2])),
                false => digits.push_str(word),
            }
        }
        if let Some(wanted) = line_digits {
            digits.truncate(if digits.len() - start < wanted { start } else { start + wanted });
        }
        line_starts.push((start, *line));
    }
    (digits, line_starts)
}

/// The line's longest run of numbers in one notation, each as lower-case hexadecimal digits.
fn longest_run(line: &str, notation: DumpNotation) -> Vec<String> {
    let number = |word: &str| {
        let word = word.to_ascii_lowercase();
        let marked = word.strip_prefix("0x").or(word.strip_prefix('x')).or(word.strip_suffix('h'));
        let digits = marked.unwrap_or(&word);
        let is_hex = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        match notation {
            DumpNotation::Decimal => word.parse::<u8>().ok().map(|byte| format!("{byte:02x}")),
            DumpNotation::Hex(2) if is_hex && marked.is_some() && digits.len() == 1 => {
                Some(format!("0{digits}"))
            }
            DumpNotation::Hex(width) => (is_hex && digits.len() == width).then(|| digits.to_owned()),
            DumpNotation::HexString => is_hex.then(|| digits.to_owned()),
        }
    };
    let numbers: Vec<_> = line
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(number)
        .collect();
    match notation {
        DumpNotation::HexString => {
            numbers.into_iter().flatten().max_by_key(String::len).into_iter().collect()
        }
        _ => numbers
            .split(Option::is_none)
            .max_by_key(|run| run.len())
            .into_iter()
            .flatten()
            .flatten()
            .cloned()
            .collect(),
    }
}

/// Writes out the repeated lines that `hexdump` and `od` replace with a star.
fn expand_repeated_lines(text: &str) -> Vec<&str> {
    let lines: Vec<&str> = text.lines().collect();
    let offset = |line: &str, radix: u32| {
        usize::from_str_radix(
            line.split(|c: char| !c.is_ascii_alphanumeric()).find(|word| !word.is_empty())?,
            radix,
        )
        .ok()
    };
    let counts_in_hex =
        lines.windows(2).any(|pair| offset(pair[0], 16) == Some(0) && offset(pair[1], 16) == Some(16));
    let radix = if counts_in_hex { 16 } else { 8 };
    let mut written = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let repeats = || {
            let [before, after] = [index.checked_sub(1)?, index + 1].map(|at| offset(lines.get(at)?, radix));
            Some((after?.checked_sub(before?)? / 16).clamp(1, 64) - 1)
        };
        match (line.trim_matches([' ', '\t', '>']) == "*").then(repeats).flatten() {
            Some(repeats) => written.extend(std::iter::repeat_n(lines[index - 1], repeats)),
            None => written.push(*line),
        }
    }
    written
}

/// How much like an EDID these bytes are. A wrong reading meets the checksum once in 256, but not all the rest.
fn edid_score(edid: &[u8]) -> usize {
    let Some(base) = edid.first_chunk::<BLOCK_BYTES>() else { return 0 };
    let is_descriptor = |bytes: &&[u8]| {
        bytes[..3] == [0; 3] && (bytes[3] >= 0xf7 || bytes[3] <= 0x10)
            || super::detailed_timing::detailed_timing(bytes).is_some_and(|timing| timing.is_plausible())
    };
    let extensions = edid
        .chunks_exact(BLOCK_BYTES)
        .skip(1)
        .take(base[126].into())
        .take_while(|block| checksum(block) == 0)
        .count();
    1 + 8 * usize::from(checksum(base) == 0)
        + 4 * usize::from(base[18] == 1 && base[19] <= 4)
        + 4 * base[54..126].chunks(18).filter(is_descriptor).count()
        + 2 * usize::from(base[126] <= 7)
        + extensions.min(1)
}
