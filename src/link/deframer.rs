//! Finds lines and frames in a stream of words by DE alone, as the panels do.

use super::{DATA_ENABLE, Timing};
use crate::support::geometry::Size;

/// A run of words with DE. Places count words from the capture's start.
#[derive(Debug, Clone, Copy)]
pub struct ActiveLine {
    pub start: u64,
    pub length: usize,
    pub seconds: Option<f64>,
}

/// The lines between two gaps that are longer than a line.
#[derive(Debug, Clone, Default)]
pub struct CapturedFrame {
    /// Never empty.
    pub lines: Vec<ActiveLine>,
    /// The panel's active area. What the lines do not reach is the filler.
    pub words: Vec<u32>,
    pub starts_after_gap: bool,
    pub ends_before_gap: bool,
    /// The capture ends inside the last line.
    pub is_last_line_cut: bool,
}

impl CapturedFrame {
    /// Whether it is just what a panel with this active area needs.
    pub fn has_size(&self, Size { width, height }: Size) -> bool {
        self.lines.len() == height && self.lines.iter().all(|line| line.length == width)
    }

    /// Whether both its ends were seen, whatever its size.
    pub fn is_complete(&self, active: Size) -> bool {
        self.starts_after_gap && self.ends_before_gap || self.has_size(active)
    }

    /// The lines that the capture did not open or end inside.
    pub fn complete_lines(&self, width: usize) -> &[ActiveLine] {
        let is_short = |line: &ActiveLine| line.length != width;
        let first = usize::from(self.lines[0].start == 0 && is_short(&self.lines[0]));
        let end =
            self.lines.len() - usize::from(self.is_last_line_cut && self.lines.last().is_some_and(is_short));
        &self.lines[first.min(end)..end]
    }
}

pub struct Deframer {
    timing: Timing,
    /// `None` keeps no words, only lines.
    filler: Option<u32>,
    frame: CapturedFrame,
    position: u64,
    /// Words since DE was last seen.
    idle_words: usize,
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
            frame: CapturedFrame::default(),
            position: 0,
            idle_words: 0,
            in_line: false,
            line_words: timing.words_per_line(),
        }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Gives a scan when this word shows that it is over.
    #[inline]
    pub fn push(&mut self, word: u32, seconds: Option<f64>) -> Option<CapturedFrame> {
        self.position += 1;
        if word & DATA_ENABLE == 0 {
            (self.idle_words, self.in_line) = (self.idle_words + 1, false);
            return if self.idle_words == self.line_words + 1 { self.finish_frame(true) } else { None };
        }
        let overlong_frame = if self.in_line { None } else { self.start_line(seconds) };
        let (Size { width, height }, row) = (self.timing.active, self.frame.lines.len() - 1);
        let line = &mut self.frame.lines[row];
        if self.filler.is_some() && line.length < width && row < height {
            self.frame.words[row * width + line.length] = word;
        }
        line.length += 1;
        overlong_frame
    }

    fn start_line(&mut self, seconds: Option<f64>) -> Option<CapturedFrame> {
        // A signal with no gaps must not be collected for ever.
        let overlong_frame = if self.frame.lines.len() > 4 * crate::support::limits::MAX_PANEL_SIDE {
            self.finish_frame(false)
        } else {
            None
        };
        let start = self.position - 1;
        match self.frame.lines.last() {
            Some(last) if last.start > 0 => {
                self.line_words = ((start - last.start) as usize).max(self.timing.active.width)
            }
            Some(_) => {}
            None => {
                self.frame.words =
                    self.filler.map_or(Vec::new(), |filler| vec![filler; self.timing.active.area()])
            }
        }
        self.frame.lines.push(ActiveLine { start, length: 0, seconds });
        (self.idle_words, self.in_line) = (0, true);
        overlong_frame
    }

    fn finish_frame(&mut self, at_gap: bool) -> Option<CapturedFrame> {
        let frame = std::mem::replace(
            &mut self.frame,
            CapturedFrame { starts_after_gap: at_gap, ..CapturedFrame::default() },
        );
        self.line_words = self.timing.words_per_line();
        (!frame.lines.is_empty()).then_some(CapturedFrame { ends_before_gap: at_gap, ..frame })
    }

    /// What was under way when the capture ended.
    pub fn finish(&mut self) -> Option<CapturedFrame> {
        self.frame.is_last_line_cut = self.in_line;
        self.finish_frame(false)
    }
}
