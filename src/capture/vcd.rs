//! Reads the recorded signals in a VCD (value change dump) file as a stream of tokens, so that memory does
//! not grow with the file.
//!
//! The header declares each wire with a short identifier code. The body has times (`#120`) and changes
//! (`1!` for one bit, or `b1010 !` for a bus).

use super::signaltap;
use super::waveform_reader::{
    CaptureInstrument, ChangeListener, LogicValue, WaveformReader, WireDeclaration, unit_in_seconds,
};
use crate::support::limits;
use std::collections::HashMap;
use std::io::Read;
use std::ops::Range;

/// The size of the read buffer, which is also the limit on the length of a token.
const BUFFER_BYTES: usize = 1 << 20;
const MAX_WIRES: usize = 2_000_000;
/// Further words of a section, such as a long comment, are skipped.
const MAX_SECTION_WORDS: usize = 16;

/// Whether `head`, the first bytes of a file, has a keyword of a VCD header at the start of one of its first lines.
pub fn is_vcd(head: &[u8]) -> bool {
    let keywords = ["$date", "$version", "$timescale", "$scope", "$var", "$comment"];
    let text = String::from_utf8_lossy(&head[..head.len().min(4096)]);
    text.lines().take(3).any(|line| {
        let line = line.trim_start_matches(['\u{feff}', ' ', '\t']);
        keywords.iter().any(|keyword| line.starts_with(keyword))
    })
}

/// Splits a VCD stream at white space, without copying the tokens out of its buffer.
struct VcdTokenizer<R> {
    input: R,
    buffer: Vec<u8>,
    /// The part of the buffer that has been filled, but not yet returned as tokens.
    unread: Range<usize>,
    /// The current line number, for messages.
    line: u64,
    /// Whether the input has no more bytes. The buffer may still have some.
    is_at_end: bool,
}

impl<R: Read> VcdTokenizer<R> {
    /// Returns the position of the next token in the buffer. It is valid until the next call.
    #[inline]
    fn next(&mut self) -> Result<Option<Range<usize>>, String> {
        loop {
            let mut start = self.unread.start;
            while start < self.unread.end && self.buffer[start] <= b' ' {
                self.line += u64::from(self.buffer[start] == b'\n');
                start += 1;
            }
            self.unread.start = start;
            let length = match self.buffer[self.unread.clone()].iter().position(|&byte| byte <= b' ') {
                Some(length) => length,
                None if self.is_at_end => self.unread.len(),
                None => {
                    self.refill()?;
                    continue;
                }
            };
            self.unread.start += length;
            return Ok((length > 0).then_some(start..start + length));
        }
    }

    /// Moves the unread bytes to the start of the buffer, and reads more after them.
    #[cold]
    fn refill(&mut self) -> Result<(), String> {
        self.buffer.copy_within(self.unread.clone(), 0);
        let kept = self.unread.len();
        if kept == self.buffer.len() {
            return Err("a word of over a megabyte".to_owned());
        }
        let read = self.input.read(&mut self.buffer[kept..]).map_err(|error| error.to_string())?;
        self.unread = 0..kept + read;
        self.is_at_end = read == 0;
        Ok(())
    }

    /// Whether `text` is in the bytes that come next, up to the size of the buffer.
    fn is_ahead(&mut self, text: &[u8]) -> Result<bool, String> {
        if self.unread.len() < self.buffer.len() {
            self.refill()?;
        }
        Ok(self.buffer[self.unread.clone()].windows(text.len()).any(|window| window == text))
    }

    /// The text of a token, cut to 200 characters.
    fn text(&self, token: Range<usize>) -> String {
        String::from_utf8_lossy(&self.buffer[token]).chars().take(200).collect()
    }

    /// Reads the section that `keyword` has opened, up to its `$end`. Returns its first words.
    fn read_section(&mut self, keyword: &str) -> Result<Vec<String>, String> {
        let mut words = Vec::new();
        loop {
            let token = self.next()?.ok_or_else(|| format!("the file ends inside {keyword}"))?;
            if &self.buffer[token.clone()] == b"$end" {
                return Ok(words);
            }
            if words.len() < MAX_SECTION_WORDS {
                words.push(self.text(token));
            }
        }
    }
}

/// A VCD stream whose header has been read.
pub struct VcdReader<R> {
    tokens: VcdTokenizer<R>,
    wires: Vec<WireDeclaration>,
    /// The signal number of each identifier code. Numbers count up in the order of declaration.
    signals: HashMap<Vec<u8>, usize>,
    /// A faster table for codes of one character, which most changes use.
    short_signals: [Option<usize>; 256],
    tick_seconds: Option<f64>,
    instrument: CaptureInstrument,
    /// Whether Quartus wrote the file: either its SignalTap or its simulator.
    is_from_quartus: bool,
}

impl<R: Read> VcdReader<R> {
    pub fn open(input: R) -> Result<Self, String> {
        let buffer = vec![0; BUFFER_BYTES];
        let mut vcd = Self {
            tokens: VcdTokenizer { input, buffer, unread: 0..0, line: 1, is_at_end: false },
            wires: Vec::new(),
            signals: HashMap::new(),
            short_signals: [None; 256],
            tick_seconds: None,
            instrument: CaptureInstrument::Simulator,
            is_from_quartus: false,
        };
        vcd.read_header().map_err(|reason| vcd.at_line(&reason))?;
        // Both have the same header, but only SignalTap numbers its samples in comments.
        if vcd.is_from_quartus && vcd.tokens.is_ahead(b"$comment Sample")? {
            vcd.instrument = CaptureInstrument::Ila;
        }
        Ok(vcd)
    }

    /// An error message that starts with the current line number.
    fn at_line(&self, reason: &str) -> String {
        format!("line {}: {reason}", self.tokens.line)
    }

    fn read_header(&mut self) -> Result<(), String> {
        let mut scopes = Vec::new();
        loop {
            let token = self.tokens.next()?.ok_or("the file ends before $enddefinitions")?;
            let keyword = self.tokens.text(token.clone()).trim_start_matches('\u{feff}').to_owned();
            // Migen writes no $enddefinitions. The token belongs to the body, so it is put back.
            if !self.wires.is_empty() && (keyword == "$dumpvars" || keyword.starts_with('#')) {
                self.tokens.unread.start = token.start;
                return Ok(());
            }
            if !keyword.starts_with('$') {
                // Some logic analysers put a line of their own first.
                if self.tokens.line == 1 {
                    continue;
                }
                return Err(format!("expected a keyword such as $var, not `{keyword}`"));
            }
            let words = self.tokens.read_section(&keyword)?;
            match keyword.as_str() {
                "$enddefinitions" => return Ok(()),
                "$timescale" => {
                    let seconds = parse_timescale(&words.concat());
                    self.tick_seconds =
                        Some(seconds.ok_or("a timescale is a number and a unit, as in 1 ps")?);
                }
                "$version" if words.iter().any(|word| word.contains("sigrok")) => {
                    self.instrument = CaptureInstrument::LogicAnalyzer;
                }
                "$version" => self.is_from_quartus = words.iter().any(|word| word == "QUARTUS_VCD_EXPORT"),
                "$scope" if scopes.len() >= limits::MAX_NESTING => {
                    return Err(format!("scopes are nested more than {} deep", limits::MAX_NESTING));
                }
                "$scope" => scopes.push(words.last().cloned().unwrap_or_default()),
                "$upscope" => {
                    scopes.pop();
                }
                "$var" => self.declare_wire(&scopes, &words)?,
                _ => {}
            }
        }
    }

    /// Adds the wire that the `words` of a `$var` section declare.
    fn declare_wire(&mut self, scopes: &[String], words: &[String]) -> Result<(), String> {
        if self.wires.len() >= MAX_WIRES {
            return Err(format!("more than {MAX_WIRES} wires"));
        }
        let [kind, width, code, name, ..] = words else {
            return Err("a $var has a type, a width, a code and a name".to_owned());
        };
        let width = width.parse().map_err(|_| format!("`{width}` is not a width"))?;
        let next_signal = self.signals.len();
        let signal = *self.signals.entry(code.clone().into_bytes()).or_insert(next_signal);
        if let [character] = *code.as_bytes() {
            self.short_signals[usize::from(character)] = Some(signal);
        }
        // Vivado's ILA adds a wire with this name.
        if name == "_TRIGGER" {
            self.instrument = CaptureInstrument::Ila;
        }
        // A real value is a voltage, which is read as one bit.
        let width = if kind == "real" { 1 } else { width };
        let mut name_and_range = words[3..].join(" ");
        if self.is_from_quartus {
            name_and_range = signaltap::node_path(&name_and_range);
        }
        self.wires.push(WireDeclaration::new(scopes, &name_and_range, Some(width), signal));
        Ok(())
    }

    /// Reads the body, and passes every change to `listener`. `now` holds the latest time, also after an error.
    fn read_changes(&mut self, now: &mut u64, listener: ChangeListener) -> Result<(), String> {
        while let Some(token) = self.tokens.next()? {
            let first = self.tokens.buffer[token.start];
            let rest = &self.tokens.buffer[token.start + 1..token.end];
            let (value, code) = match first.to_ascii_lowercase() {
                b'#' => {
                    match parse_time(rest) {
                        Some(time) if time >= *now => *now = time,
                        Some(time) => return Err(format!("time goes back from {now} to {time}")),
                        None => return Err(format!("`{}` is not a time", self.tokens.text(token))),
                    }
                    continue;
                }
                b'$' => {
                    if rest == b"comment" {
                        self.tokens.read_section("$comment")?;
                    }
                    continue;
                }
                // A binary, real or string value. Its code is the next token.
                kind @ (b'b' | b'r' | b's') => {
                    let value = match kind {
                        b'b' => LogicValue::from_digits(rest),
                        b'r' => parse_volts(rest),
                        _ => Some(LogicValue::UNKNOWN),
                    };
                    let value =
                        value.ok_or_else(|| format!("`{}` is not a value", self.tokens.text(token)))?;
                    (value, self.tokens.next()?.ok_or("the file ends inside a change")?)
                }
                // One bit. Its code is the rest of the token.
                _ => match LogicValue::from_digits(&[first]) {
                    Some(value) => (value, token.start + 1..token.end),
                    None => return Err(format!("`{}` is not a time or a change", self.tokens.text(token))),
                },
            };
            let signal = match &self.tokens.buffer[code.clone()] {
                &[character] => self.short_signals[usize::from(character)],
                long_code => self.signals.get(long_code).copied(),
            };
            let signal =
                signal.ok_or_else(|| format!("no $var has the code `{}`", self.tokens.text(code)))?;
            if listener(*now, signal, value).is_break() {
                break;
            }
        }
        Ok(())
    }
}

/// Parses the digits after a `#`.
#[inline]
fn parse_time(text: &[u8]) -> Option<u64> {
    // Migen writes whole times as floats.
    let digits = text.strip_suffix(b".0").unwrap_or(text);
    let mut time = 0u64;
    for &digit in digits {
        time = time.checked_mul(10)?.checked_add(u64::from(char::from(digit).to_digit(10)?))?;
    }
    Some(time)
}

fn parse_volts(text: &[u8]) -> Option<LogicValue> {
    let volts = str::from_utf8(text).ok()?.parse().ok()?;
    Some(LogicValue::from_volts(volts))
}

/// Parses a timescale such as `10ns` into seconds.
fn parse_timescale(text: &str) -> Option<f64> {
    let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic())?);
    let seconds = number.parse::<f64>().ok()? * unit_in_seconds(unit)?;
    (seconds.is_normal() && seconds > 0.0).then_some(seconds)
}

impl<R: Read> WaveformReader for VcdReader<R> {
    fn wires(&self) -> &[WireDeclaration] {
        &self.wires
    }

    fn tick_seconds(&self) -> Option<f64> {
        // An ILA writes a timescale, but has not measured any time.
        if self.instrument == CaptureInstrument::Ila { None } else { self.tick_seconds }
    }

    fn instrument(&self) -> CaptureInstrument {
        self.instrument
    }

    fn notes(&self) -> Vec<String> {
        let is_signaltap = self.is_from_quartus && self.instrument == CaptureInstrument::Ila;
        if is_signaltap { vec![signaltap::TIME_NOTE.to_owned()] } else { Vec::new() }
    }

    fn play(&mut self, _signals: &[usize], listener: ChangeListener) -> Result<u64, String> {
        let mut now = 0;
        match self.read_changes(&mut now, listener) {
            Ok(()) => Ok(now),
            // A simulation that was stopped leaves half a line at the end. Everything before it is valid.
            Err(_) if self.tokens.is_at_end && self.tokens.unread.is_empty() => Ok(now),
            Err(reason) => Err(self.at_line(&reason)),
        }
    }
}
