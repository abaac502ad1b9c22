//! Sizes, totals, clock and refresh, and how steady they are.

use super::findings::{Findings, Level};
use crate::link::{Line, Scan, Timing};
use crate::panel::{Panel, Spread};
use crate::support::text::number;
use std::collections::BTreeMap;

/// A clock that wanders further than this from line to line is worth a word.
const STEADY_CLOCK: f64 = 0.01;
/// Likewise a refresh this far from the typical one.
const USUAL_REFRESH: f64 = 0.05;

/// How often each count was seen.
#[derive(Default)]
struct Tally(BTreeMap<u64, u64>);

impl Tally {
    fn add(&mut self, count: u64) {
        *self.0.entry(count).or_default() += 1;
    }

    fn commonest(&self) -> Option<u64> {
        self.0.iter().max_by_key(|(_, times)| **times).map(|(count, _)| *count)
    }

    fn range(&self) -> Option<[f64; 2]> {
        Some([self.0.keys().next()?, self.0.keys().next_back()?].map(|&count| count as f64))
    }
}

#[derive(serde::Serialize)]
pub struct Measured {
    pixel_clock_hz: Option<f64>,
    h_active: Option<u64>,
    h_total: Option<u64>,
    v_active: Option<u64>,
    v_total: Option<u64>,
    refresh_hz: Option<f64>,
}

#[derive(Default)]
pub struct Census {
    active: [usize; 2],
    pub frames: u64,
    scans: u64,
    h_active: Tally,
    h_total: Tally,
    v_active: Tally,
    frame_words: Tally,
    /// The last scan's first line if its start was seen, and its last line if its end was.
    last_scan: (Option<Line>, Option<Line>),
    /// Where the only frame starts and ends.
    span: [u64; 2],
    /// Words and seconds summed over lines, and the slowest and quickest line's rate.
    in_lines: (f64, f64),
    rates: Option<[f64; 2]>,
    /// For a signal without lines: words, and the first and last clock's time.
    overall: (f64, Option<[f64; 2]>),
}

impl Census {
    pub fn new(timing: Timing) -> Self {
        Self { active: timing.active, ..Self::default() }
    }

    pub fn clock(&mut self, words: usize, seconds: Option<f64>) {
        match (&mut self.overall, seconds) {
            ((count, Some([_, last])), Some(seconds)) => (*count, *last) = (*count + words as f64, seconds),
            ((_, times), seconds) => *times = seconds.map(|seconds| [seconds; 2]),
        }
    }

    pub fn add(&mut self, scan: &Scan) {
        let lines = scan.whole_lines(self.active[0]);
        lines.iter().for_each(|line| self.h_active.add(line.length as u64));
        for pair in lines.windows(2) {
            let words = pair[1].start - pair[0].start;
            self.h_total.add(words);
            if let Some(seconds) = pair[1]
                .seconds
                .zip(pair[0].seconds)
                .map(|(next, this)| next - this)
                .filter(|&seconds| seconds > 0.0)
            {
                let rate = words as f64 / seconds;
                self.in_lines = (self.in_lines.0 + words as f64, self.in_lines.1 + seconds);
                self.rates =
                    Some(self.rates.map_or([rate; 2], |[least, most]| [least.min(rate), most.max(rate)]));
            }
        }
        let (is_frame, first, last) =
            (scan.is_frame(self.active), scan.lines[0], scan.lines[scan.lines.len() - 1]);
        if is_frame {
            self.frames += 1;
            self.v_active.add(scan.lines.len() as u64);
            self.span = [first.start, last.start + last.length as u64];
        }
        // A frame's length runs from first line to first line, or failing that from last to last.
        let ends = (
            (scan.after_gap || is_frame).then_some(first),
            ((scan.before_gap || is_frame) && last.start > 0).then_some(last),
        );
        let (earlier_first, earlier_last) = std::mem::replace(&mut self.last_scan, ends);
        if let Some((earlier, later)) = earlier_first.zip(ends.0).or(earlier_last.zip(ends.1)) {
            self.frame_words.add(later.start - earlier.start);
        }
        self.scans += 1;
    }

    /// `words` is the capture's length.
    pub fn judge(&mut self, panel: &Panel, words: u64, findings: &mut Findings) -> Measured {
        let (figures, h_total) = (&panel.figures, self.h_total.commonest());
        // A capture of just one period has no second frame to measure against, but is its own length.
        let is_one_period =
            |line: u64| words.is_multiple_of(line) && (self.span[0] == 0) != (words - self.span[1] < line);
        if (self.scans, self.frames) == (1, 1) && h_total.is_some_and(is_one_period) {
            self.frame_words.add(words);
        }
        let mut v_total = Tally::default();
        for (words, line) in self.frame_words.0.iter().filter_map(|entry| Some((entry, h_total?))) {
            *v_total.0.entry((words.0 + line / 2) / line).or_default() += words.1;
        }
        let overall = self.overall.1.map(|[first, last]| self.overall.0 / (last - first));
        let clock_hz = Some(self.in_lines.0 / self.in_lines.1)
            .filter(|hz| hz.is_normal())
            .or(overall.filter(|hz| hz.is_normal()));
        let refresh_hz = clock_hz.zip(self.frame_words.commonest()).map(|(hz, words)| hz / words as f64);

        match (words, self.scans, self.frames) {
            (0, ..) => findings.add(Level::Fail, "The clock never runs, so there is no signal"),
            (_, 0, _) => findings.add(Level::Fail, "DE never rises, so the panel gets no frame"),
            (_, _, 0) if words > 3 * (panel.timing().line_words() * panel.timing().v_total()) as u64 => {
                findings.add(Level::Fail, "DE never marks a whole frame: that needs gaps longer than a line");
            }
            (_, _, 0) => findings.add(Level::Warning, "The capture holds no whole frame"),
            _ => {}
        }
        let exactly = |count: usize| Spread::around(count as f64, Some(0.0));
        findings.hold("H active", self.h_active.range(), "pixels", exactly(self.active[0]));
        findings.hold("H total", self.h_total.range(), "pixels", figures.h_total_limits);
        findings.hold("V active", self.v_active.range(), "lines", exactly(self.active[1]));
        findings.hold("V total", v_total.range(), "lines", figures.v_total_limits);
        findings.hold("Pixel clock", clock_hz.map(|hz| [hz / 1e6; 2]), "MHz", figures.clock_limits_mhz);
        let refresh_limits = Spread {
            typ: figures.refresh_limits_hz.typ.or(Some(figures.refresh_hz)),
            ..figures.refresh_limits_hz
        };
        findings.hold("Refresh", refresh_hz.map(|hz| [hz; 2]), "Hz", refresh_limits);
        if refresh_hz.is_some_and(|hz| (hz / figures.refresh_hz - 1.0).abs() > USUAL_REFRESH) {
            findings.add(
                Level::Warning,
                format!("The refresh is over 5% from the typical {} Hz", figures.refresh_hz),
            );
        }
        self.judge_steadiness(&v_total, findings);
        let (h_active, v_active) = (self.h_active.commonest(), self.v_active.commonest());
        Measured {
            pixel_clock_hz: clock_hz.map(f64::round),
            h_active,
            h_total,
            v_active,
            v_total: v_total.commonest(),
            refresh_hz,
        }
    }

    /// The datasheets bound no variation, so it is a warning and not a failure.
    fn judge_steadiness(&self, v_total: &Tally, findings: &mut Findings) {
        let varies = |tally: &Tally| tally.0.len() > 1;
        let wander =
            self.rates.map(|[least, most]| most / least - 1.0).filter(|&wander| wander > STEADY_CLOCK);
        let unsteady = [
            varies(&self.h_total).then(|| "H total varies from line to line".to_owned()),
            varies(v_total).then(|| "V total varies from frame to frame".to_owned()),
            wander.map(|wander| {
                format!("the clock varies by {}% from line to line", number(100.0 * wander, 1))
            }),
        ];
        match unsteady.into_iter().flatten().collect::<Vec<_>>().join("; ") {
            _ if self.h_total.0.is_empty() => {}
            list if list.is_empty() => {
                findings.add(Level::Pass, "Steadiness: nothing that was measured varies")
            }
            list => findings.add(Level::Warning, format!("Not steady: {list}")),
        }
    }
}
