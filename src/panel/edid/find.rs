//! Finds the bytes of EDIDs in a file, which may be binary or any text with a hex dump in it. An EDID is the
//! data that a display reports about itself.
//!
//! No dump format is known by name. A dump is a series of lines that each hold a run of similar numbers, perhaps
//! after an offset and before a text column. Every such layout is tried, and the result that looks most like an EDID
//! by its header, structure and checksum is taken.

use super::block::{BLOCK_BYTES, HEADER, checksum};
use std::collections::BTreeMap;

/// A base block and 255 extensions.
const MAX_EDID_BYTES: usize = 256 * BLOCK_BYTES;

/// A real EDID has an [`edid_score`] above this, even with a wrong checksum.
const MIN_EDID_SCORE: usize = 15;

/// How a text dump writes its numbers.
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
    // If there is a valid EDID, a header that is followed by nothing like one is part of other data.
    let is_valid =
        |edid: &Vec<u8>| edid.len() >= BLOCK_BYTES && checksum(&edid[..BLOCK_BYTES]) == 0 && edid[18] == 1;
    if found.iter().any(is_valid) {
        found.retain(|edid| is_valid(edid) || edid_score(edid) > MIN_EDID_SCORE);
    }
    let mut seen = std::collections::HashSet::new();
    found.retain(|edid| seen.insert(edid[..edid.len().min(BLOCK_BYTES)].to_vec()));
    found
}

/// The bytes from each EDID header onwards.
fn in_binary(bytes: &[u8]) -> Vec<Vec<u8>> {
    // As in Linux, a header with a byte or two wrong still counts at the very start.
    let starts_with_damaged_header = bytes.len() >= BLOCK_BYTES
        && bytes.iter().zip(HEADER).filter(|(byte, wanted)| **byte == *wanted).count() >= 6;
    let starts = (0..bytes.len())
        .filter(|&at| bytes[at..].starts_with(&HEADER) || (at == 0 && starts_with_damaged_header));
    starts.take(64).map(|at| bytes[at..].iter().take(MAX_EDID_BYTES).copied().collect()).collect()
}

/// One way in which a dump may be laid out.
#[derive(Clone, Copy)]
struct DumpLayout {
    /// How many numbers at the start of each line are not data, such as an offset or a time.
    skipped_words: usize,
    /// How many hexadecimal digits of data each line has, if that is fixed. Shorter lines are then ignored.
    digits_per_line: Option<usize>,
    /// Whether each word has its bytes in reverse order, as `od -x` writes them.
    swaps_bytes: bool,
}

/// Every layout that is tried for a notation.
fn layouts(notation: DumpNotation) -> Vec<DumpLayout> {
    let swaps: &[bool] = if matches!(notation, DumpNotation::Hex(4 | 8)) { &[false, true] } else { &[false] };
    let mut layouts = Vec::new();
    for &swaps_bytes in swaps {
        for skipped_words in 0..=4 {
            for digits_per_line in [None, Some(32), Some(16), Some(64), Some(8)] {
                layouts.push(DumpLayout { skipped_words, digits_per_line, swaps_bytes });
            }
        }
    }
    layouts
}

/// For each EDID header in a text, the bytes that the best notation and layout give.
fn in_text(text: &str) -> Vec<Vec<u8>> {
    use DumpNotation::{Decimal, Hex, HexString};
    let lines = expand_repeated_lines(text);
    // The best score and bytes so far, by the header's line and its number within that line.
    let mut best = BTreeMap::<(usize, usize), (usize, Vec<u8>)>::new();
    for notation in [Hex(2), HexString, Hex(4), Hex(8), Decimal] {
        let runs: Vec<_> = lines
            .iter()
            .map(|line| longest_run(line, notation))
            .enumerate()
            .filter(|(_, run)| !run.is_empty())
            .collect();
        for layout in layouts(notation) {
            let (digits, line_starts) = join_digits(&runs, layout);
            let mut previous_line = None;
            let mut number_in_line = 0;
            for (at, _) in digits.match_indices("00ffffffffffff00").take(64) {
                // The header's middle decides its line, as a wrong layout may take its first byte from the line above.
                let (_, line) = line_starts[line_starts.partition_point(|&(start, _)| start <= at + 8) - 1];
                number_in_line = if previous_line == Some(line) { number_in_line + 1 } else { 0 };
                previous_line = Some(line);
                let (pairs, _) = digits.as_bytes()[at..].as_chunks::<2>();
                let edid: Vec<u8> = pairs
                    .iter()
                    .take(MAX_EDID_BYTES)
                    .filter_map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok())
                    .collect();
                let score = edid_score(&edid);
                let header = (line, number_in_line);
                if best.get(&header).is_none_or(|(best_score, _)| score > *best_score) {
                    best.insert(header, (score, edid));
                }
            }
        }
    }
    best.into_values().map(|(_, edid)| edid).collect()
}

/// Joins the data of all lines into one string of hexadecimal digits. `runs` has each line's index and numbers. The
/// second result has each line's offset in the string, and its index.
fn join_digits(runs: &[(usize, Vec<String>)], layout: DumpLayout) -> (String, Vec<(usize, usize)>) {
    let mut digits = String::new();
    let mut line_starts = Vec::new();
    for (line, run) in runs.iter().filter(|(_, run)| run.len() > layout.skipped_words) {
        let start = digits.len();
        for word in &run[layout.skipped_words..] {
            if layout.swaps_bytes {
                digits.extend((0..word.len() / 2).rev().map(|byte| &word[2 * byte..][..2]));
            } else {
                digits.push_str(word);
            }
        }
        if let Some(wanted) = layout.digits_per_line {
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
    // The offsets before and after a star tell how many lines it stands for. They are octal unless 0 is followed by 10.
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

/// Scores how much these bytes look like an EDID. The checksum is not enough: a wrong layout meets it once in 256
/// times.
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
