//! What a parallel bus's pins did: its edge, its syncs and their porches.

use super::findings::{Findings, Level};
use super::tally::Tally;
use crate::capture::{Pace, Reception};
use crate::link::{COLORS, DATA_ENABLE, H_SYNC, Interface, Timing, V_SYNC};
use crate::panel::Panel;

/// More than glitches.
const OFTEN: f64 = 0.05;
const PARTS: [&str; 3] = ["front porch", "sync width", "back porch"];

/// One sync against DE. All is in words.
#[derive(Default)]
struct Axis {
    edges: u64,
    /// Where the sync last began, if no line has since; and where the last line did, if no sync has since.
    sync_start: Option<u64>,
    line_start: Option<u64>,
    pulse_start: Option<u64>,
    /// From a line's start to the sync's, the pulse, and from the sync's start to a line's.
    spans: [Tally; 3],
    periods: Tally,
}

impl Axis {
    fn hear(&mut self, at: u64, sync: [bool; 2], line_begins: bool) {
        self.edges += u64::from(sync[0] != sync[1]);
        if sync == [false, true] {
            self.line_start.take().into_iter().for_each(|start| self.spans[0].add(at - start));
            self.pulse_start.into_iter().for_each(|start| self.periods.add(at - start));
            (self.sync_start, self.pulse_start) = (Some(at), Some(at));
        } else if sync == [true, false] {
            self.pulse_start.into_iter().for_each(|start| self.spans[1].add(at - start));
        }
        if line_begins {
            self.sync_start.take().into_iter().for_each(|start| self.spans[2].add(at - start));
            self.line_start = Some(at);
        }
    }
}

#[derive(Default)]
pub struct Syncs {
    axes: [Axis; 2],
    words: u64,
    before: Option<u32>,
    /// Words with a colour in them, where DE is active and where it is not.
    colored: [u64; 2],
}

impl Syncs {
    pub fn add(&mut self, word: u32) {
        let before = self.before.replace(word).unwrap_or(word);
        if (before ^ word) & (DATA_ENABLE | H_SYNC | V_SYNC) != 0 {
            for (axis, sync) in self.axes.iter_mut().zip([H_SYNC, V_SYNC]) {
                axis.hear(
                    self.words,
                    [before, word].map(|word| word & sync != 0),
                    word & !before & DATA_ENABLE != 0,
                );
            }
        }
        self.colored[usize::from(word & DATA_ENABLE == 0)] +=
            u64::from(word & !(DATA_ENABLE | H_SYNC | V_SYNC) != 0);
        self.words += 1;
    }

    /// Front porch, sync and back porch. Lines are counted at their middles, wherever in a line VS moves.
    fn porches(&self, axis: usize, width: i64, h_total: Option<i64>) -> [Option<i64>; 3] {
        let [to_sync, pulse, to_line] =
            self.axes[axis].spans.each_ref().map(|span| span.commonest().map(|words| words as i64));
        let [front, pulse, to_line] = match (axis, h_total) {
            (0, _) => [to_sync.map(|words| words - width), pulse, to_line],
            (_, Some(line)) => [(to_sync, -width / 2 - 1), (pulse, line / 2), (to_line, width / 2)]
                .map(|(words, more)| words.map(|words| (words + more).div_euclid(line))),
            _ => [None; 3],
        };
        [front, pulse, to_line.zip(pulse).map(|(to_line, pulse)| to_line - pulse)]
    }

    /// `lines` are the measured width and total.
    pub fn judge(
        &self,
        panel: &Panel,
        reception: &Reception,
        lines: [Option<u64>; 2],
        findings: &mut Findings,
    ) {
        judge_reception(reception, findings);
        let (figures, timing) = (&panel.figures, panel.timing());
        if reception.by_syncs && self.colored[1] > 0 && self.colored[0] > 0 {
            findings.add(Level::Warning, format!(
                "The colours are not black in {} clocks of blanking: the picture is shifted against the syncs, or is not blanked",
                self.colored[1]
            ));
        }
        if figures.interface == Interface::Lvds && !reception.by_syncs {
            return;
        }
        let Timing { h_blanking, v_blanking, .. } = timing;
        let axes = [
            (
                "H",
                "pixels",
                ["hsync_active", "h_blanking"],
                figures.hsync_active,
                h_blanking,
                timing.h_total(),
            ),
            (
                "V",
                "lines",
                ["vsync_active", "v_blanking"],
                figures.vsync_active,
                v_blanking,
                timing.h_total() * timing.v_total(),
            ),
        ];
        for (axis, (letter, unit, [polarity_key, porches_key], active, porches, period)) in
            axes.into_iter().enumerate()
        {
            let active = active.filter(|_| panel.states(polarity_key));
            let (is_used, moves) = (active.is_some() || reception.by_syncs, self.axes[axis].edges > 0);
            let Some(found) = reception.syncs[axis].filter(|_| moves) else {
                let period = period.max(lines[1].map_or(0, |line| line as usize * period / timing.h_total()));
                match reception.syncs[axis].is_some() && self.words >= period as u64 {
                    true if is_used => {
                        findings.add(Level::Fail, format!("{letter}S never moves, and this panel needs it"))
                    }
                    true => findings.add(
                        Level::Unknown,
                        format!("{letter}S never moves; that is sound only if the panel goes by DE alone"),
                    ),
                    false if is_used => {
                        findings.add(Level::Unknown, format!("{letter}S: the capture does not show it"))
                    }
                    false => {}
                }
                continue;
            };
            let (level, wanted) = match active.filter(|_| lines[0].is_some()) {
                Some(active) => (if active == found { Level::Pass } else { Level::Fail }, active.to_string()),
                None => (Level::Unknown, "not known".to_owned()),
            };
            findings.add(level, format!("{letter}S polarity: active {found} (the panel's is {wanted})"));
            let width = lines[0].unwrap_or(timing.active[0] as u64) as i64;
            let measured = self.porches(axis, width, lines[1].map(|line| line as i64));
            for ((part, measured), own) in PARTS.iter().zip(measured).zip(porches) {
                let Some(measured) =
                    measured.filter(|_| axis == 1 || !matches!(reception.pace, Pace::Inferred(_)))
                else {
                    continue;
                };
                let (level, remark) = match (panel.states(porches_key), measured == own as i64) {
                    (false, _) => (Level::Unknown, "the panel's is not known".to_owned()),
                    (true, true) => (Level::Pass, "as the panel's".to_owned()),
                    (true, false) => (
                        Level::Warning,
                        format!("the panel's is {own}; where it goes by its syncs, the picture may shift"),
                    ),
                };
                findings.add(level, format!("{letter} {part}: {measured} {unit} ({remark})"));
            }
        }
    }

    /// From one VS to the next.
    pub fn frame_words(&self) -> Option<u64> {
        self.axes[1].periods.commonest()
    }

    pub fn is_black(&self) -> bool {
        self.colored[0] == 0
    }
}

fn judge_reception(reception: &Reception, findings: &mut Findings) {
    reception.dead_pins.iter().for_each(|pin| findings.add(Level::Fail, format!("A pin is dead: {pin}")));
    reception.doubts.iter().for_each(|doubt| findings.add(Level::Warning, doubt));
    let undriven: Vec<_> =
        COLORS.iter().zip(reception.undriven).filter(|(_, is)| *is).map(|((_, name), _)| *name).collect();
    if !undriven.is_empty() {
        findings.add(Level::Fail, format!("Nothing drives {}: every pixel is x or z", undriven.join(", ")));
    }
    if let Pace::Clock(edge) = reception.pace
        && reception.near_edge > OFTEN
    {
        findings.add(Level::Warning, format!(
            "{:.0}% of the colours' changes come within a fifth of a period of the {edge} edge, which samples them. \
             That sparkles; drive them on the other edge",
            100.0 * reception.near_edge
        ));
    }
}
