//! Finds lines and frames in a stream of words by DE alone, as the panels do.

use super::{DATA_ENABLE, Timing};

/// A run of words with DE. Places count words from the capture's start.
#[derive(Debug, Clone, Copy)]
pub struct Line {
    pub start: u64,
    pub length: usize,
    pub seconds: Option<f64>,
}

/// The lines between two gaps that are longer than a line.
#[derive(Debug, Clone, Default)]
pub struct Scan {
    /// Never empty.
    pub lines: Vec<Line>,
    /// The panel's active area. What the lines do not reach is the filler.
    pub words: Vec<u32>,
    pub after_gap: bool,
    pub before_gap: bool,
    /// The capture ends inside the last line.
    pub cut: bool,
}

impl Scan {
    /// Whether it is just what a panel with this active area needs.
    pub fn fills(&self, [width, height]: [usize; 2]) -> bool {
        self.lines.len() == height && self.lines.iter().all(|line| line.length == width)
    }

    /// Whether both its ends were seen, whatever its size.
    pub fn is_frame(&self, active: [usize; 2]) -> bool {
        self.after_gap && self.before_gap || self.fills(active)
    }

    /// The lines that the capture did not open or end inside.
    pub fn whole_lines(&self, width: usize) -> &[Line] {
        let is_short = |line: &Line| line.length != width;
        let first = usize::from(self.lines[0].start == 0 && is_short(&self.lines[0]));
        let end = self.lines.len() - usize::from(self.cut && self.lines.last().is_some_and(is_short));
        &self.lines[first.min(end)..end]
    }
}

pub struct Deframer {
    timing: Timing,
    /// `None` keeps no words, only lines.
    filler: Option<u32>,
    scan: Scan,
    position: u64,
    /// Words since DE was last seen.
    idle: usize,
    in_line: bool,
    /// From the last line's start to the one before; the panel's own until two have been seen.
    /// Never under the panel's width, or noise on DE would pass for thousands of tiny frames.
    line_words: usize,
}

impl Deframer {
    pub fn new(timing: Timing, filler: Option<u32>) -> Self {
        Self {
            timing,
            filler,
            scan: Scan::default(),
            position: 0,
            idle: 0,
            in_line: false,
            line_words: timing.line_words(),
        }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Gives a scan when this word shows that it is over.
    #[inline]
    pub fn push(&mut self, word: u32, seconds: Option<f64>) -> Option<Scan> {
        self.position += 1;
        if word & DATA_ENABLE == 0 {
            (self.idle, self.in_line) = (self.idle + 1, false);
            return if self.idle == self.line_words + 1 { self.close(true) } else { None };
        }
        let overlong = if self.in_line { None } else { self.start_line(seconds) };
        let ([width, height], row) = (self.timing.active, self.scan.lines.len() - 1);
        let line = &mut self.scan.lines[row];
        if self.filler.is_some() && line.length < width && row < height {
            self.scan.words[row * width + line.length] = word;
        }
        line.length += 1;
        overlong
    }

    fn start_line(&mut self, seconds: Option<f64>) -> Option<Scan> {
        // A signal with no gaps must not be collected for ever.
        let overlong = if self.scan.lines.len() > 4 * crate::support::limits::PANEL_SIDE {
            self.close(false)
        } else {
            None
        };
        let start = self.position - 1;
        match self.scan.lines.last() {
            Some(last) if last.start > 0 => {
                self.line_words = ((start - last.start) as usize).max(self.timing.active[0])
            }
            Some(_) => {}
            None => {
                self.scan.words =
                    self.filler.map_or(Vec::new(), |filler| vec![filler; self.timing.active.iter().product()])
            }
        }
        self.scan.lines.push(Line { start, length: 0, seconds });
        (self.idle, self.in_line) = (0, true);
        overlong
    }

    fn close(&mut self, at_gap: bool) -> Option<Scan> {
        let scan = std::mem::replace(&mut self.scan, Scan { after_gap: at_gap, ..Scan::default() });
        self.line_words = self.timing.line_words();
        (!scan.lines.is_empty()).then_some(Scan { before_gap: at_gap, ..scan })
    }

    /// What was under way when the capture ended.
    pub fn finish(&mut self) -> Option<Scan> {
        self.scan.cut = self.in_line;
        self.close(false)
    }
}
