//! Makes a DE from HS and VS, as a panel without one does: the picture starts a sync and a back porch after each
//! sync's leading edge.
//!
//! Designs move VS with HS, or with a line's first pixel. Lines are counted at their middles, so that both agree.

use crate::link::{DATA_ENABLE, H_SYNC, Timing, V_SYNC};

const MAX_BUFFERED_WORDS: usize = 6 << 20;

pub struct DataEnableGenerator {
    timing: Timing,
    /// The first words and their times, until the syncs have said where in a frame they are.
    buffered: Option<Vec<(u32, u64)>>,
    frames_started: usize,
    previous_word: Option<u32>,
    /// Clocks since HS began, and lines since VS did.
    position: [i64; 2],
    is_in_picture: bool,
}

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
            position: [0; 2],
            is_in_picture: false,
        }
    }

    /// Where the picture starts, across and down.
    fn picture_start(&self) -> [i64; 2] {
        [self.timing.h_blanking, self.timing.v_blanking].map(|[_, sync, back]| (sync + back) as i64)
    }

    fn line_middle(&self) -> i64 {
        self.picture_start()[0] + self.timing.active.width as i64 / 2
    }

    fn words_per_frame(&self) -> usize {
        self.timing.h_total() * self.timing.v_total()
    }

    pub fn push(&mut self, word: u32, time: u64, emit: &mut dyn FnMut(u32, u64)) {
        let max_words = (3 * self.words_per_frame()).min(MAX_BUFFERED_WORDS);
        let Some(buffered) = &mut self.buffered else { return emit(self.add_data_enable(word), time) };
        self.frames_started +=
            usize::from(buffered.last().is_some_and(|&(previous, _)| pulse_starts(V_SYNC, previous, word)));
        buffered.push((word, time));
        if self.frames_started == 2 || buffered.len() >= max_words {
            self.finish(emit);
        }
    }

    pub fn finish(&mut self, emit: &mut dyn FnMut(u32, u64)) {
        let Some(buffered) = self.buffered.take() else { return };
        self.position = self.initial_position(&buffered).unwrap_or([i64::MAX / 2; 2]);
        self.is_in_picture =
            self.is_picture_line(self.position[1] - i64::from(self.position[0] > self.line_middle()));
        buffered.into_iter().for_each(|(word, time)| emit(self.add_data_enable(word), time));
    }

    /// Counts back from the first edges. `None` where a sync is dead.
    fn initial_position(&self, words: &[(u32, u64)]) -> Option<[i64; 2]> {
        let edges = |sync: u32, flip: u32| {
            (1..words.len())
                .filter(move |&at| pulse_starts(sync, words[at - 1].0 ^ flip, words[at].0 ^ flip))
                .map(|at| at as i64)
        };
        let (mut lines, mut frames) = (edges(H_SYNC, 0), edges(V_SYNC, 0));
        let first_line = lines.next()?;
        let period = lines.next().map_or(self.timing.h_total() as i64, |next| next - first_line);
        // It is negative after a long reset, which then counts as no line.
        let across = period - first_line;
        let lines_before = |at: i64| {
            let middles_by = |place: i64| (place - self.line_middle() - 1).div_euclid(period).max(-1);
            middles_by(across + at) - middles_by(across)
        };
        let down = match (frames.next(), frames.next(), edges(V_SYNC, V_SYNC).next()) {
            (Some(first), Some(second), _) => lines_before(second) - 2 * lines_before(first),
            (.., Some(end)) if words[0].0 & V_SYNC != 0 => {
                self.timing.v_blanking[1] as i64 - lines_before(end)
            }
            (Some(first), ..) => self.timing.v_total() as i64 - lines_before(first),
            // A few lines from anywhere are shown from the top, as they are with a DE.
            _ => Some(self.picture_start()[1]).filter(|_| words.len() < self.words_per_frame())?,
        };
        Some([across, down])
    }

    fn is_picture_line(&self, line: i64) -> bool {
        (0..self.timing.active.height as i64).contains(&(line - self.picture_start()[1]))
    }

    fn add_data_enable(&mut self, word: u32) -> u32 {
        let previous = self.previous_word.replace(word).unwrap_or(word);
        for (place, sync) in self.position.iter_mut().zip([H_SYNC, V_SYNC]) {
            *place = if pulse_starts(sync, previous, word) { 0 } else { *place };
        }
        let column = self.position[0] - self.picture_start()[0];
        if column == 0 {
            self.is_in_picture = self.is_picture_line(self.position[1]);
        }
        self.position =
            [self.position[0] + 1, self.position[1] + i64::from(self.position[0] == self.line_middle())];
        word | (DATA_ENABLE
            * u32::from(self.is_in_picture && (0..self.timing.active.width as i64).contains(&column)))
    }
}
