//! Sizes, totals, clock and refresh, and how steady they are.

use super::findings::{Findings, Level};
use super::tally::Tally;
use crate::capture::{Pace, Reception};
use crate::link::{Line, Scan, Timing};
use crate::panel::{Panel, Spread};
use crate::support::text::number;

/// A clock that wanders further than this from line to line is worth a word.
const STEADY_CLOCK: f64 = 0.01;
/// Likewise a refresh this far from the typical one.
const USUAL_REFRESH: f64 = 0.05;
/// A clock this far from the stated one fails where the panel has no limit. The figure is ours.
const FAR_CLOCK: f64 = 1.0 / 3.0;

#[derive(serde::Serialize)]
pub struct Measured {
    pixel_clock_hz: Option<f64>,
    pub h_active: Option<u64>,
    pub h_total: Option<u64>,
    v_active: Option<u64>,
    v_total: Option<u64>,
    refresh_hz: Option<f64>,
}

#[derive(Default)]
pub struct Census {
    active: [usize; 2],
    pub frames: u64,
    scans: u64,
    /// The most words in a line and lines in a scan, whole or not.
    longest: [usize; 2],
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
        let (lines, longest) = (scan.whole_lines(self.active[0]), scan.lines.iter().map(|line| line.length));
        self.longest = [longest.fold(self.longest[0], usize::max), self.longest[1].max(scan.lines.len())];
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

    /// For a capture that has no two frames to measure between.
    pub fn fall_back_on(&mut self, frame_words: Option<u64>) {
        frame_words
            .filter(|_| self.frame_words.0.is_empty())
            .into_iter()
            .for_each(|words| self.frame_words.add(words));
    }

    /// `words` is the capture's length.
    pub fn judge(
        &mut self,
        panel: &Panel,
        words: u64,
        reception: Option<&Reception>,
        findings: &mut Findings,
    ) -> Measured {
        let (figures, h_total) = (&panel.figures, self.h_total.commonest());
        // A capture of just one period has no second frame to measure against, but is its own length.
        let is_one_period =
            |line: u64| words.is_multiple_of(line) && (self.span[0] == 0) != (words - self.span[1] < line);
        if (self.scans, self.frames, self.frame_words.0.len()) == (1, 1, 0)
            && h_total.is_some_and(is_one_period)
        {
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

        self.judge_framing(panel.timing(), words, reception, findings);
        // Lines that were taken to be the panel's prove nothing.
        let is_measured = reception.is_none_or(|reception| !matches!(reception.pace, Pace::Inferred(_)));
        let (clock_hz, across) =
            (clock_hz.filter(|_| is_measured), |tally: &Tally| tally.range().filter(|_| is_measured));
        let exactly = |count: usize| Spread::around(count as f64, Some(0.0));
        let stated = |key: &str, limits: Spread| if panel.states(key) { limits } else { Spread::default() };
        // Syncs alone do not say how many pixels and lines there are, unless there is no room for the panel's.
        let has_de = reception.is_none_or(|reception| !reception.by_syncs);
        let shown =
            |range: Option<[f64; 2]>, own: usize| range.filter(|[least, _]| has_de || *least < own as f64);
        findings.hold(
            "H active",
            shown(across(&self.h_active), self.active[0]),
            "pixels",
            exactly(self.active[0]),
        );
        findings.hold(
            "H total",
            across(&self.h_total),
            "pixels",
            stated("h_total_limits", figures.h_total_limits),
        );
        findings.hold(
            "V active",
            shown(self.v_active.range(), self.active[1]),
            "lines",
            exactly(self.active[1]),
        );
        findings.hold("V total", v_total.range(), "lines", stated("v_total_limits", figures.v_total_limits));
        judge_clock(
            panel,
            clock_hz.map(|hz| hz / 1e6),
            stated("clock_limits_mhz", figures.clock_limits_mhz),
            findings,
        );
        let refresh_limits = Spread {
            typ: figures.refresh_limits_hz.typ.or(Some(figures.refresh_hz)),
            ..stated("refresh_limits_hz", figures.refresh_limits_hz)
        };
        findings.hold("Refresh", refresh_hz.map(|hz| [hz; 2]), "Hz", refresh_limits);
        let has_refresh = panel.states("refresh_hz")
            || ["pixel_clock_mhz", "h_blanking", "v_blanking"].iter().all(|key| panel.states(key));
        if has_refresh && refresh_hz.is_some_and(|hz| (hz / figures.refresh_hz - 1.0).abs() > USUAL_REFRESH) {
            findings.add(
                Level::Warning,
                format!("The refresh is over 5% from the typical {} Hz", figures.refresh_hz),
            );
        }
        if is_measured {
            self.judge_steadiness(&v_total, findings);
        }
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

    /// Whether the panel gets frames at all.
    fn judge_framing(
        &self,
        timing: Timing,
        words: u64,
        reception: Option<&Reception>,
        findings: &mut Findings,
    ) {
        let ([width, height], [longest, tallest]) = (self.active, self.longest);
        let (h_active, h_total) = (self.h_active.commonest(), self.h_total.commonest());
        let is_inverted = h_active.zip(h_total).is_some_and(|(active, total)| {
            active != width as u64 && total - active.min(total) == width as u64
        });
        let failure = match (self.scans, self.frames, reception) {
            _ if words == 0 => "The clock never runs, so there is no signal".to_owned(),
            (0, _, Some(Reception { misses_de: true, pace: Pace::Clock(edge), .. })) => {
                format!(
                    "DE is gated with the clock, and is inactive at each {edge} edge, which is where the panel samples it"
                )
            }
            (0, _, Some(Reception { by_syncs: true, .. })) => {
                "HS and VS mark no line, so the panel gets no frame".to_owned()
            }
            (0, _, Some(_)) => {
                "DE never becomes active, so the panel gets no frame. If it goes by its syncs, say --wire de="
                    .to_owned()
            }
            (0, ..) => "DE never rises, so the panel gets no frame".to_owned(),
            (.., Some(_)) if is_inverted => {
                "DE has the wrong polarity: it is active in the blanking, and not on the pixels".to_owned()
            }
            _ if longest > width && h_active.is_none()
                || longest > 2 * timing.line_words().max(h_active.unwrap_or(0) as usize) =>
            {
                format!("DE is stuck: it stays active for {longest} pixels, where a line has {width}")
            }
            (_, 0, _) if tallest > height || words > 3 * (timing.line_words() * timing.v_total()) as u64 => {
                "DE never marks a whole frame: that needs gaps longer than a line".to_owned()
            }
            (_, 0, _) => return findings.add(Level::Warning, "The capture holds no whole frame"),
            _ => return,
        };
        findings.add(Level::Fail, failure);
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

fn judge_clock(panel: &Panel, mhz: Option<f64>, limits: Spread, findings: &mut Findings) {
    let own = panel.figures.pixel_clock_mhz;
    let is_far = |mhz: &f64| {
        (mhz / own - 1.0).abs() > FAR_CLOCK - 1e-4
            && if *mhz < own { limits.min } else { limits.max }.is_none()
    };
    match mhz.filter(|mhz| panel.states("pixel_clock_mhz") && is_far(mhz)) {
        Some(mhz) => findings.add(Level::Fail, format!(
            "Pixel clock: {} MHz (a third or more off the panel's {own}; this limit is ours, as the panel gives none)",
            number(mhz, 3)
        )),
        None => findings.hold("Pixel clock", mhz.map(|mhz| [mhz; 2]), "MHz", limits),
    }
}
