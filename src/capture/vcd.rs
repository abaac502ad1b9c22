//! VCD, read as a stream of tokens in a fixed buffer.

use super::waveform_reader::{
    CaptureInstrument, ChangeListener, LogicValue, WaveformReader, WireDeclaration, unit_in_seconds,
};
use crate::support::limits;
use std::collections::HashMap;
use std::io::Read;
use std::ops::Range;

/// Also the longest token.
const BUFFER_BYTES: usize = 1 << 20;
const MAX_WIRES: usize = 2_000_000;

struct VcdTokenizer<R> {
    input: R,
    buffer: Vec<u8>,
    /// What has been read and not yet used.
    unread: Range<usize>,
    line: u64,
    is_at_end: bool,
}

impl<R: Read> VcdTokenizer<R> {
    /// The next token's place in the buffer, which is good until the next call.
    #[inline]
    fn next(&mut self) -> Result<Option<Range<usize>>, String> {
        loop {
            let mut start = self.unread.start;
            while start < self.unread.end && self.buffer[start] <= b' ' {
                self.line += u64::from(self.buffer[start] == b'\n');
                start += 1;
            }
            self.unread.start = start;
            let length = self.buffer[self.unread.clone()].iter().position(|&byte| byte <= b' ');
            if let Some(length) = length.or(self.is_at_end.then_some(self.unread.len())) {
                self.unread.start += length;
                return Ok((length > 0).then_some(start..start + length));
            }
            self.refill()?;
        }
    }

    #[cold]
    fn refill(&mut self) -> Result<(), String> {
        self.buffer.copy_within(self.unread.clone(), 0);
        let kept = self.unread.len();
        if kept == self.buffer.len() {
            return Err("a word of over a megabyte".to_owned());
        }
        let read = self.input.read(&mut self.buffer[kept..]).map_err(|error| error.to_string())?;
        (self.unread, self.is_at_end) = (0..kept + read, read == 0);
        Ok(())
    }

    fn text(&self, token: Range<usize>) -> String {
        String::from_utf8_lossy(&self.buffer[token]).chars().take(200).collect()
    }

    /// The first few words of a section, which is read up to its `$end`.
    fn read_section(&mut self, keyword: &str) -> Result<Vec<String>, String> {
        let mut words = Vec::new();
        loop {
            let token = self.next()?.ok_or_else(|| format!("the file ends inside {keyword}"))?;
            if &self.buffer[token.clone()] == b"$end" {
                return Ok(words);
            }
            words.extend((words.len() < 16).then(|| self.text(token)));
        }
    }
}

pub struct VcdReader<R> {
    tokens: VcdTokenizer<R>,
    wires: Vec<WireDeclaration>,
    signals: HashMap<Vec<u8>, usize>,
    /// The same for codes of one character, which most changes use.
    short_signals: [Option<usize>; 256],
    tick_seconds: Option<f64>,
    instrument: CaptureInstrument,
}

impl<R: Read> VcdReader<R> {
    pub fn open(input: R) -> Result<Self, String> {
        let tokens =
            VcdTokenizer { input, buffer: vec![0; BUFFER_BYTES], unread: 0..0, line: 1, is_at_end: false };
        let mut vcd = Self {
            tokens,
            wires: Vec::new(),
            signals: HashMap::new(),
            short_signals: [None; 256],
            tick_seconds: None,
            instrument: CaptureInstrument::Simulator,
        };
        vcd.read_header().map_err(|reason| vcd.at_line(&reason))?;
        Ok(vcd)
    }

    fn at_line(&self, reason: &str) -> String {
        format!("line {}: {reason}", self.tokens.line)
    }

    fn read_header(&mut self) -> Result<(), String> {
        let mut scopes = Vec::new();
        loop {
            let token = self.tokens.next()?.ok_or("the file ends before $enddefinitions")?;
            let keyword = self.tokens.text(token.clone()).trim_start_matches('\u{feff}').to_owned();
            // Migen writes no $enddefinitions.
            if !self.wires.is_empty() && (keyword == "$dumpvars" || keyword.starts_with('#')) {
                self.tokens.unread.start = token.start;
                return Ok(());
            }
            // Some logic analysers put a line of their own first.
            if !keyword.starts_with('$') && self.tokens.line == 1 {
                continue;
            } else if !keyword.starts_with('$') {
                return Err(format!("expected a keyword such as $var, not `{keyword}`"));
            }
            match (keyword.as_str(), &self.tokens.read_section(&keyword)?[..]) {
                ("$enddefinitions", _) => return Ok(()),
                ("$timescale", words) => {
                    self.tick_seconds = Some(
                        parse_timescale(&words.concat())
                            .ok_or("a timescale is a number and a unit, as in 1 ps")?,
                    )
                }
                ("$version", words) if words.iter().any(|word| word.contains("sigrok")) => {
                    self.instrument = CaptureInstrument::LogicAnalyzer;
                }
                ("$scope", _) if scopes.len() >= limits::MAX_NESTING => {
                    return Err(format!("scopes are nested more than {} deep", limits::MAX_NESTING));
                }
                ("$scope", words) => scopes.push(words.last().cloned().unwrap_or_default()),
                ("$upscope", _) => drop(scopes.pop()),
                ("$var", _) if self.wires.len() >= MAX_WIRES => {
                    return Err(format!("more than {MAX_WIRES} wires"));
                }
                ("$var", [kind, width, code, reference @ ..]) if !reference.is_empty() => {
                    let width = width.parse().map_err(|_| format!("`{width}` is no width"))?;
                    let next = self.signals.len();
                    let signal = *self.signals.entry(code.clone().into_bytes()).or_insert(next);
                    if let [code] = *code.as_bytes() {
                        self.short_signals[usize::from(code)] = Some(signal);
                    }
                    if reference[0] == "_TRIGGER" {
                        self.instrument = CaptureInstrument::Ila;
                    }
                    self.wires.push(WireDeclaration::new(
                        &scopes,
                        &reference.join(" "),
                        Some(if kind == "real" { 1 } else { width }),
                        signal,
                    ));
                }
                ("$var", _) => return Err("a $var has a type, a width, a code and a name".to_owned()),
                _ => {}
            }
        }
    }

    fn read_changes(&mut self, now: &mut u64, listener: ChangeListener) -> Result<(), String> {
        while let Some(token) = self.tokens.next()? {
            let (first, rest) =
                (self.tokens.buffer[token.start], &self.tokens.buffer[token.start + 1..token.end]);
            let (value, code) = match first.to_ascii_lowercase() {
                b'#' => {
                    // Migen writes whole times as floats.
                    let time =
                        rest.strip_suffix(b".0").unwrap_or(rest).iter().try_fold(0u64, |time, &digit| {
                            time.checked_mul(10)?.checked_add(u64::from(char::from(digit).to_digit(10)?))
                        });
                    match time {
                        Some(time) if time >= *now => *now = time,
                        Some(time) => return Err(format!("time goes back from {now} to {time}")),
                        None => return Err(format!("`{}` is no time", self.tokens.text(token))),
                    }
                    continue;
                }
                b'$' => {
                    if rest == b"comment" {
                        self.tokens.read_section("$comment")?;
                    }
                    continue;
                }
                kind @ (b'b' | b'r' | b's') => {
                    let value = match kind {
                        b'b' => LogicValue::from_digits(rest),
                        b'r' => str::from_utf8(rest)
                            .ok()
                            .and_then(|volts| volts.parse().ok())
                            .map(LogicValue::from_volts),
                        _ => Some(LogicValue::UNKNOWN),
                    };
                    let value = value.ok_or_else(|| format!("`{}` is no value", self.tokens.text(token)))?;
                    (value, self.tokens.next()?.ok_or("the file ends inside a change")?)
                }
                _ => match LogicValue::from_digits(&[first]) {
                    Some(value) => (value, token.start + 1..token.end),
                    None => return Err(format!("`{}` is no time or change", self.tokens.text(token))),
                },
            };
            let signal = match &self.tokens.buffer[code.clone()] {
                &[code] => self.short_signals[usize::from(code)],
                code => self.signals.get(code).copied(),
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

fn parse_timescale(text: &str) -> Option<f64> {
    let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic())?);
    Some(number.parse::<f64>().ok()? * unit_in_seconds(unit)?)
        .filter(|seconds| seconds.is_normal() && *seconds > 0.0)
}

impl<R: Read> WaveformReader for VcdReader<R> {
    fn wires(&self) -> &[WireDeclaration] {
        &self.wires
    }

    fn tick_seconds(&self) -> Option<f64> {
        self.tick_seconds.filter(|_| self.instrument != CaptureInstrument::Ila)
    }

    fn instrument(&self) -> CaptureInstrument {
        self.instrument
    }

    fn play(&mut self, _: &[usize], listener: ChangeListener) -> Result<u64, String> {
        let mut now = 0;
        match self.read_changes(&mut now, listener) {
            // A simulation that was stopped leaves half a line; all before it is sound.
            Err(_) if self.tokens.is_at_end && self.tokens.unread.is_empty() => Ok(now),
            result => result.map(|()| now).map_err(|reason| self.at_line(&reason)),
        }
    }
}
