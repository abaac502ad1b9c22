//! Makes a DE from HS and VS, as a panel without one does: the picture starts a sync and a back porch after each
//! sync's leading edge.
//!
//! Designs move VS with HS, or with a line's first pixel. Lines are counted at their middles, so that both agree.

use crate::link::{DATA_ENABLE, H_SYNC, Timing, V_SYNC};

const MOST_WAITING: usize = 6 << 20;

pub struct Framer {
    timing: Timing,
    /// The first words and their times, until the syncs have said where in a frame they are.
    waiting: Option<Vec<(u32, u64)>>,
    frames_begun: usize,
    before: Option<u32>,
    /// Clocks since HS began, and lines since VS did.
    place: [i64; 2],
    is_in_picture: bool,
}

fn begins(sync: u32, before: u32, word: u32) -> bool {
    word & !before & sync != 0
}

impl Framer {
    pub fn new(timing: Timing) -> Self {
        Self {
            timing,
            waiting: Some(Vec::new()),
            frames_begun: 0,
            before: None,
            place: [0; 2],
            is_in_picture: false,
        }
    }

    /// Where the picture starts, across and down.
    fn start(&self) -> [i64; 2] {
        [self.timing.h_blanking, self.timing.v_blanking].map(|[_, sync, back]| (sync + back) as i64)
    }

    fn middle(&self) -> i64 {
        self.start()[0] + self.timing.active[0] as i64 / 2
    }

    fn frame_words(&self) -> usize {
        self.timing.h_total() * self.timing.v_total()
    }

    pub fn push(&mut self, word: u32, time: u64, emit: &mut dyn FnMut(u32, u64)) {
        let most = (3 * self.frame_words()).min(MOST_WAITING);
        let Some(waiting) = &mut self.waiting else { return emit(self.frame(word), time) };
        self.frames_begun +=
            usize::from(waiting.last().is_some_and(|&(before, _)| begins(V_SYNC, before, word)));
        waiting.push((word, time));
        if self.frames_begun == 2 || waiting.len() >= most {
            self.finish(emit);
        }
    }

    pub fn finish(&mut self, emit: &mut dyn FnMut(u32, u64)) {
        let Some(waiting) = self.waiting.take() else { return };
        self.place = self.first_place(&waiting).unwrap_or([i64::MAX / 2; 2]);
        self.is_in_picture = self.is_picture_line(self.place[1] - i64::from(self.place[0] > self.middle()));
        waiting.into_iter().for_each(|(word, time)| emit(self.frame(word), time));
    }

    /// Counts back from the first edges. `None` where a sync is dead.
    fn first_place(&self, words: &[(u32, u64)]) -> Option<[i64; 2]> {
        let edges = |sync: u32, flip: u32| {
            (1..words.len())
                .filter(move |&at| begins(sync, words[at - 1].0 ^ flip, words[at].0 ^ flip))
                .map(|at| at as i64)
        };
        let (mut lines, mut frames) = (edges(H_SYNC, 0), edges(V_SYNC, 0));
        let first_line = lines.next()?;
        let period = lines.next().map_or(self.timing.h_total() as i64, |next| next - first_line);
        // It is negative after a long reset, which then counts as no line.
        let across = period - first_line;
        let lines_before = |at: i64| {
            let middles_by = |place: i64| (place - self.middle() - 1).div_euclid(period).max(-1);
            middles_by(across + at) - middles_by(across)
        };
        let down = match (frames.next(), frames.next(), edges(V_SYNC, V_SYNC).next()) {
            (Some(first), Some(second), _) => lines_before(second) - 2 * lines_before(first),
            (.., Some(end)) if words[0].0 & V_SYNC != 0 => {
                self.timing.v_blanking[1] as i64 - lines_before(end)
            }
            (Some(first), ..) => self.timing.v_total() as i64 - lines_before(first),
            // A few lines from anywhere are shown from the top, as they are with a DE.
            _ => Some(self.start()[1]).filter(|_| words.len() < self.frame_words())?,
        };
        Some([across, down])
    }

    fn is_picture_line(&self, line: i64) -> bool {
        (0..self.timing.active[1] as i64).contains(&(line - self.start()[1]))
    }

    fn frame(&mut self, word: u32) -> u32 {
        let before = self.before.replace(word).unwrap_or(word);
        for (place, sync) in self.place.iter_mut().zip([H_SYNC, V_SYNC]) {
            *place = if begins(sync, before, word) { 0 } else { *place };
        }
        let column = self.place[0] - self.start()[0];
        if column == 0 {
            self.is_in_picture = self.is_picture_line(self.place[1]);
        }
        self.place = [self.place[0] + 1, self.place[1] + i64::from(self.place[0] == self.middle())];
        word | (DATA_ENABLE
            * u32::from(self.is_in_picture && (0..self.timing.active[0] as i64).contains(&column)))
    }
}
