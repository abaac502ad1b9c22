//! Finds lines and frames in a stream of link words. Like an LVDS panel, it uses only DE (data enable).
//!
//! A *word* is the data of one pixel clock, and a *capture* is a recording of such words. DE is active during
//! visible pixels. A *gap* is the vertical blanking: DE stays inactive for longer than one line.

use super::{DATA_ENABLE, Timing};
use crate::support::geometry::Size;
use crate::support::limits;

/// One line of a captured picture: a run of words in which DE is active.
#[derive(Debug, Clone, Copy)]
pub struct ActiveLine {
    /// The position of its first word, counted in words from the start of the capture.
    pub start: u64,
    /// The number of words, which is also the number of pixels.
    pub length: usize,
    /// The time of its first word, if the capture has times.
    pub seconds: Option<f64>,
}

/// One frame of a capture: the lines between two gaps in DE that are longer than a line.
///
/// The first and the last frame of a capture may be incomplete.
#[derive(Debug, Clone, Default)]
pub struct CapturedFrame {
    /// The frame's lines. There is at least one.
    pub lines: Vec<ActiveLine>,
    /// A word for each pixel of the panel's active area. Pixels that no line reaches hold the filler word.
    pub words: Vec<u32>,
    /// Whether the capture shows the gap before the first line.
    pub starts_after_gap: bool,
    /// Whether the capture shows the gap after the last line.
    pub ends_before_gap: bool,
    /// Whether the capture ends inside the last line.
    pub is_last_line_cut: bool,
}

impl CapturedFrame {
    /// Whether the frame has exactly `size.height` lines of `size.width` pixels each.
    pub fn has_size(&self, size: Size) -> bool {
        self.lines.len() == size.height && self.lines.iter().all(|line| line.length == size.width)
    }

    /// Whether the capture holds all of the frame: it shows the gaps on both sides, or the frame has the
    /// size of the panel's `active` area.
    pub fn is_complete(&self, active: Size) -> bool {
        (self.starts_after_gap && self.ends_before_gap) || self.has_size(active)
    }

    /// The lines, except a first or last line that was only partly captured. `width` is the panel's width.
    pub fn complete_lines(&self, width: usize) -> &[ActiveLine] {
        let has_wrong_length = |line: &ActiveLine| line.length != width;
        let is_first_cut = self.lines[0].start == 0 && has_wrong_length(&self.lines[0]);
        let is_last_cut = self.is_last_line_cut && self.lines.last().is_some_and(has_wrong_length);
        let first = usize::from(is_first_cut);
        let end = self.lines.len() - usize::from(is_last_cut);
        &self.lines[first.min(end)..end]
    }
}

/// Takes link words one at a time, and groups them into lines and frames.
pub struct Deframer {
    timing: Timing,
    /// The word for pixels that no line reaches. With `None`, frames have their lines but no words.
    filler: Option<u32>,
    /// The frame that is being collected.
    frame: CapturedFrame,
    /// The number of words so far.
    position: u64,
    /// The number of words since DE was last active.
    idle_words: usize,
    in_line: bool,
    /// The distance between the starts of the last two lines. Until there are two, it is the panel's line length.
    /// It is never less than the panel's width, or noise on DE would look like thousands of tiny frames.
    line_words: usize,
}

impl Deframer {
    /// `filler` is the word for pixels that no line reaches. Pass `None` if only the lines are needed.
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

    /// The number of words that have been pushed.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Takes the next word and its time. Returns a frame if this word shows that the frame has ended.
    #[inline]
    pub fn push(&mut self, word: u32, seconds: Option<f64>) -> Option<CapturedFrame> {
        self.position += 1;
        if word & DATA_ENABLE == 0 {
            self.idle_words += 1;
            self.in_line = false;
            return if self.idle_words == self.line_words + 1 { self.finish_frame(true) } else { None };
        }
        let overlong_frame = if self.in_line { None } else { self.start_line(seconds) };
        let Size { width, height } = self.timing.active;
        let row = self.frame.lines.len() - 1;
        let line = &mut self.frame.lines[row];
        if self.filler.is_some() && line.length < width && row < height {
            self.frame.words[row * width + line.length] = word;
        }
        line.length += 1;
        overlong_frame
    }

    /// Starts a line at the word that was just pushed. Returns the frame so far if it has far too many lines.
    fn start_line(&mut self, seconds: Option<f64>) -> Option<CapturedFrame> {
        // A signal with no gaps must not be collected for ever.
        let is_overlong = self.frame.lines.len() > 4 * limits::MAX_PANEL_SIDE;
        let overlong_frame = if is_overlong { self.finish_frame(false) } else { None };
        let Size { width, height } = self.timing.active;
        let start = self.position - 1;
        if let Some(previous) = self.frame.lines.last() {
            // A line at position 0 may have started before the capture did.
            if previous.start > 0 {
                self.line_words = ((start - previous.start) as usize).max(width);
            }
        } else if let Some(filler) = self.filler {
            self.frame.words = vec![filler; width * height];
        }
        self.frame.lines.push(ActiveLine { start, length: 0, seconds });
        self.idle_words = 0;
        self.in_line = true;
        overlong_frame
    }

    /// Starts a new frame, and returns the old one if it has a line. `at_gap` says that a gap separates them.
    fn finish_frame(&mut self, at_gap: bool) -> Option<CapturedFrame> {
        let next_frame = CapturedFrame { starts_after_gap: at_gap, ..CapturedFrame::default() };
        let mut frame = std::mem::replace(&mut self.frame, next_frame);
        self.line_words = self.timing.words_per_line();
        if frame.lines.is_empty() {
            return None;
        }
        frame.ends_before_gap = at_gap;
        Some(frame)
    }

    /// Returns the frame that was being collected when the capture ended.
    pub fn finish(&mut self) -> Option<CapturedFrame> {
        self.frame.is_last_line_cut = self.in_line;
        self.finish_frame(false)
    }
}
