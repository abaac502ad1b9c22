//! Generates DE (data enable) from HS and VS (the horizontal and vertical syncs), as a panel in sync mode
//! does: the picture starts one sync width and one back porch after the leading edge of each sync.
//!
//! Some designs change VS together with HS, and others with the first pixel of a line. Lines are counted at
//! their middles, so that both give the same count. In the *words*, which each hold the bits of one pixel
//! clock, both syncs are active high.

use crate::link::{DATA_ENABLE, H_SYNC, Timing, V_SYNC};

const MAX_BUFFERED_WORDS: usize = 6 << 20;

/// A place in a frame, counted from the leading edges of the syncs.
#[derive(Clone, Copy)]
struct SyncPosition {
    /// Clocks since the HS pulse started.
    clocks: i64,
    /// Lines since the VS pulse started.
    lines: i64,
}

/// A position far outside any picture. It holds until the syncs set the position.
const UNKNOWN_POSITION: SyncPosition = SyncPosition { clocks: i64::MAX / 2, lines: i64::MAX / 2 };

/// Sets the DE bit in a stream of words that have only HS and VS.
pub struct DataEnableGenerator {
    timing: Timing,
    /// The first words and their times. They are held back until the syncs show where in a frame the capture
    /// starts. After that this is `None`.
    buffered: Option<Vec<(u32, u64)>>,
    /// The number of VS pulses that start in the buffered words.
    frames_started: usize,
    previous_word: Option<u32>,
    /// The position of the next word.
    position: SyncPosition,
    /// Whether the current line is one of the picture's.
    is_in_picture: bool,
}

/// Whether the `sync` bit is clear in `previous` and set in `word`.
fn pulse_starts(sync: u32, previous: u32, word: u32) -> bool {
    word & !previous & sync != 0
}

impl DataEnableGenerator {
    pub fn new(timing: Timing) -> Self {
        Self {
            timing,
            buffered: Some(Vec::new()),
            frames_started: 0,
            previous_word: None,
            position: SyncPosition { clocks: 0, lines: 0 },
            is_in_picture: false,
        }
    }

    /// The position of the picture's first pixel.
    fn picture_start(&self) -> SyncPosition {
        let [_, h_sync, h_back_porch] = self.timing.h_blanking;
        let [_, v_sync, v_back_porch] = self.timing.v_blanking;
        SyncPosition { clocks: (h_sync + h_back_porch) as i64, lines: (v_sync + v_back_porch) as i64 }
    }

    /// The clocks from the start of HS to the middle of a line's pixels.
    fn line_middle(&self) -> i64 {
        self.picture_start().clocks + self.timing.active.width as i64 / 2
    }

    fn words_per_frame(&self) -> usize {
        self.timing.h_total() * self.timing.v_total()
    }

    /// Takes the next word and its time. `emit` gets them with DE added, now or in a later call.
    pub fn push(&mut self, word: u32, time: u64, emit: &mut dyn FnMut(u32, u64)) {
        let max_words = (3 * self.words_per_frame()).min(MAX_BUFFERED_WORDS);
        let Some(buffered) = &mut self.buffered else {
            emit(self.add_data_enable(word), time);
            return;
        };
        if buffered.last().is_some_and(|&(previous, _)| pulse_starts(V_SYNC, previous, word)) {
            self.frames_started += 1;
        }
        buffered.push((word, time));
        if self.frames_started == 2 || buffered.len() >= max_words {
            self.flush(emit);
        }
    }

    /// Passes on the words that were held back, and stops holding words back.
    pub fn flush(&mut self, emit: &mut dyn FnMut(u32, u64)) {
        let Some(buffered) = self.buffered.take() else { return };
        self.position = self.initial_position(&buffered).unwrap_or(UNKNOWN_POSITION);
        // After the middle of a line, the count is already that of the next line.
        let is_past_middle = self.position.clocks > self.line_middle();
        self.is_in_picture = self.is_picture_line(self.position.lines - i64::from(is_past_middle));
        for (word, time) in buffered {
            emit(self.add_data_enable(word), time);
        }
    }

    /// Finds the position of the first word by counting back from the first sync edges.
    /// Returns `None` if a sync never changes.
    fn initial_position(&self, words: &[(u32, u64)]) -> Option<SyncPosition> {
        // The indices of the words at which a sync goes to `level`.
        let edges = |sync: u32, level: bool| {
            let is_at_level = move |index: usize| (words[index].0 & sync != 0) == level;
            (1..words.len())
                .filter(move |&index| is_at_level(index) && !is_at_level(index - 1))
                .map(|index| index as i64)
        };
        let mut line_starts = edges(H_SYNC, true);
        let first_line = line_starts.next()?;
        let period = line_starts.next().map_or(self.timing.h_total() as i64, |next| next - first_line);
        // This is negative after a long reset. The reset then counts as no line.
        let clocks = period - first_line;
        // The number of line middles between the first word and the word at `index`.
        let lines_before = |index: i64| {
            let last_middle = |clock: i64| (clock - self.line_middle() - 1).div_euclid(period).max(-1);
            last_middle(clocks + index) - last_middle(clocks)
        };
        let mut frame_starts = edges(V_SYNC, true);
        let first_frame = frame_starts.next();
        let second_frame = frame_starts.next();
        let lines = if let (Some(first), Some(second)) = (first_frame, second_frame) {
            let lines_per_frame = lines_before(second) - lines_before(first);
            lines_per_frame - lines_before(first)
        } else if let Some(pulse_end) = edges(V_SYNC, false).next()
            && words[0].0 & V_SYNC != 0
        {
            // The capture starts inside a VS pulse.
            let [_, v_sync_width, _] = self.timing.v_blanking;
            v_sync_width as i64 - lines_before(pulse_end)
        } else if let Some(first) = first_frame {
            self.timing.v_total() as i64 - lines_before(first)
        } else if words.len() < self.words_per_frame() {
            // A few lines from anywhere in a frame are shown from the top, as they are with a DE.
            self.picture_start().lines
        } else {
            return None;
        };
        Some(SyncPosition { clocks, lines })
    }

    /// `line` is counted from the start of VS.
    fn is_picture_line(&self, line: i64) -> bool {
        (0..self.timing.active.height as i64).contains(&(line - self.picture_start().lines))
    }

    /// Advances the position by one word, and returns the word with DE set if it is a pixel of the picture.
    fn add_data_enable(&mut self, word: u32) -> u32 {
        let previous = self.previous_word.replace(word).unwrap_or(word);
        if pulse_starts(H_SYNC, previous, word) {
            self.position.clocks = 0;
        }
        if pulse_starts(V_SYNC, previous, word) {
            self.position.lines = 0;
        }
        let column = self.position.clocks - self.picture_start().clocks;
        if column == 0 {
            self.is_in_picture = self.is_picture_line(self.position.lines);
        }
        if self.position.clocks == self.line_middle() {
            self.position.lines += 1;
        }
        self.position.clocks += 1;
        let is_pixel = self.is_in_picture && (0..self.timing.active.width as i64).contains(&column);
        if is_pixel { word | DATA_ENABLE } else { word }
    }
}
