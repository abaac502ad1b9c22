//! Sizes, totals, clock and refresh, and how steady they are.

use super::findings::{CheckFindings, FindingLevel};
use super::histogram::CountHistogram;
use crate::capture::{ParallelBusReport, PixelClocking};
use crate::link::{ActiveLine, CapturedFrame, Timing};
use crate::panel::{MinTypMax, Panel};
use crate::support::geometry::Size;
use crate::support::text::format_number;

/// A clock that wanders further than this from line to line is worth a word.
const MAX_CLOCK_VARIATION: f64 = 0.01;
/// Likewise a refresh this far from the typical one.
const MAX_REFRESH_DEVIATION: f64 = 0.05;
/// A clock this far from the stated one fails where the panel has no limit. The figure is ours.
const MAX_CLOCK_DEVIATION: f64 = 1.0 / 3.0;

#[derive(serde::Serialize)]
pub struct MeasuredTiming {
    pixel_clock_hz: Option<f64>,
    pub h_active: Option<u64>,
    pub h_total: Option<u64>,
    v_active: Option<u64>,
    v_total: Option<u64>,
    refresh_hz: Option<f64>,
}

#[derive(Default)]
pub struct TimingStats {
    active: Size,
    pub complete_frames: u64,
    all_frames: u64,
    /// The most words in a line and lines in a scan, whole or not.
    longest: [usize; 2],
    h_active: CountHistogram,
    h_total: CountHistogram,
    v_active: CountHistogram,
    frame_words: CountHistogram,
    /// The last scan's first line if its start was seen, and its last line if its end was.
    last_scan: (Option<ActiveLine>, Option<ActiveLine>),
    /// Where the only frame starts and ends.
    span: [u64; 2],
    /// Words and seconds summed over lines, and the slowest and quickest line's rate.
    in_lines: (f64, f64),
    rates: Option<[f64; 2]>,
    /// For a signal without lines: words, and the first and last clock's time.
    overall: (f64, Option<[f64; 2]>),
}

impl TimingStats {
    pub fn new(timing: Timing) -> Self {
        Self { active: timing.active, ..Self::default() }
    }

    pub fn add_clock(&mut self, words: usize, seconds: Option<f64>) {
        match (&mut self.overall, seconds) {
            ((count, Some([_, last])), Some(seconds)) => (*count, *last) = (*count + words as f64, seconds),
            ((_, times), seconds) => *times = seconds.map(|seconds| [seconds; 2]),
        }
    }

    pub fn add_frame(&mut self, frame: &CapturedFrame) {
        let (lines, longest) =
            (frame.complete_lines(self.active.width), frame.lines.iter().map(|line| line.length));
        self.longest = [longest.fold(self.longest[0], usize::max), self.longest[1].max(frame.lines.len())];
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
                self.rates = Some(self.rates.map_or([rate; 2], |[min, max]| [min.min(rate), max.max(rate)]));
            }
        }
        let (is_frame, first, last) =
            (frame.is_complete(self.active), frame.lines[0], frame.lines[frame.lines.len() - 1]);
        if is_frame {
            self.complete_frames += 1;
            self.v_active.add(frame.lines.len() as u64);
            self.span = [first.start, last.start + last.length as u64];
        }
        // A frame's length runs from first line to first line, or failing that from last to last.
        let ends = (
            (frame.starts_after_gap || is_frame).then_some(first),
            ((frame.ends_before_gap || is_frame) && last.start > 0).then_some(last),
        );
        let (earlier_first, earlier_last) = std::mem::replace(&mut self.last_scan, ends);
        if let Some((earlier, later)) = earlier_first.zip(ends.0).or(earlier_last.zip(ends.1)) {
            self.frame_words.add(later.start - earlier.start);
        }
        self.all_frames += 1;
    }

    /// For a capture that has no two frames to measure between.
    pub fn fall_back_on(&mut self, frame_words: Option<u64>) {
        frame_words
            .filter(|_| self.frame_words.0.is_empty())
            .into_iter()
            .for_each(|words| self.frame_words.add(words));
    }

    /// `words` is the capture's length.
    pub fn check(
        &mut self,
        panel: &Panel,
        words: u64,
        bus_report: Option<&ParallelBusReport>,
        findings: &mut CheckFindings,
    ) -> MeasuredTiming {
        let (spec, h_total) = (&panel.spec, self.h_total.most_common());
        // A capture of just one period has no second frame to measure against, but is its own length.
        let is_one_period =
            |line: u64| words.is_multiple_of(line) && (self.span[0] == 0) != (words - self.span[1] < line);
        if (self.all_frames, self.complete_frames, self.frame_words.0.len()) == (1, 1, 0)
            && h_total.is_some_and(is_one_period)
        {
            self.frame_words.add(words);
        }
        let mut v_total = CountHistogram::default();
        for (words, line) in self.frame_words.0.iter().filter_map(|entry| Some((entry, h_total?))) {
            *v_total.0.entry((words.0 + line / 2) / line).or_default() += words.1;
        }
        let overall = self.overall.1.map(|[first, last]| self.overall.0 / (last - first));
        let clock_hz = Some(self.in_lines.0 / self.in_lines.1)
            .filter(|hz| hz.is_normal())
            .or(overall.filter(|hz| hz.is_normal()));
        let refresh_hz = clock_hz.zip(self.frame_words.most_common()).map(|(hz, words)| hz / words as f64);

        self.check_framing(panel.timing(), words, bus_report, findings);
        // Lines that were taken to be the panel's prove nothing.
        let is_measured =
            bus_report.is_none_or(|bus_report| !matches!(bus_report.clocking, PixelClocking::Inferred(_)));
        let (clock_hz, across) = (clock_hz.filter(|_| is_measured), |histogram: &CountHistogram| {
            histogram.range().filter(|_| is_measured)
        });
        let exactly = |count: usize| MinTypMax::with_tolerance(count as f64, Some(0.0));
        let stated =
            |key: &str, limits: MinTypMax| if panel.is_stated(key) { limits } else { MinTypMax::default() };
        // Syncs alone do not say how many pixels and lines there are, unless there is no room for the panel's.
        let has_de = bus_report.is_none_or(|bus_report| !bus_report.is_sync_mode);
        let shown =
            |range: Option<[f64; 2]>, own: usize| range.filter(|[min, _]| has_de || *min < own as f64);
        findings.compare_with_limits(
            "H active",
            shown(across(&self.h_active), self.active.width),
            "pixels",
            exactly(self.active.width),
        );
        findings.compare_with_limits(
            "H total",
            across(&self.h_total),
            "pixels",
            stated("h_total_limits", spec.h_total_limits),
        );
        findings.compare_with_limits(
            "V active",
            shown(self.v_active.range(), self.active.height),
            "lines",
            exactly(self.active.height),
        );
        findings.compare_with_limits(
            "V total",
            v_total.range(),
            "lines",
            stated("v_total_limits", spec.v_total_limits),
        );
        check_pixel_clock(
            panel,
            clock_hz.map(|hz| hz / 1e6),
            stated("clock_limits_mhz", spec.clock_limits_mhz),
            findings,
        );
        let refresh_limits = MinTypMax {
            typ: spec.refresh_limits_hz.typ.or(Some(spec.refresh_hz)),
            ..stated("refresh_limits_hz", spec.refresh_limits_hz)
        };
        findings.compare_with_limits("Refresh", refresh_hz.map(|hz| [hz; 2]), "Hz", refresh_limits);
        let has_refresh = panel.is_stated("refresh_hz")
            || ["pixel_clock_mhz", "h_blanking", "v_blanking"].iter().all(|key| panel.is_stated(key));
        if has_refresh
            && refresh_hz.is_some_and(|hz| (hz / spec.refresh_hz - 1.0).abs() > MAX_REFRESH_DEVIATION)
        {
            findings.add(
                FindingLevel::Warning,
                format!("The refresh is over 5% from the typical {} Hz", spec.refresh_hz),
            );
        }
        if is_measured {
            self.check_stability(&v_total, findings);
        }
        let (h_active, v_active) = (self.h_active.most_common(), self.v_active.most_common());
        MeasuredTiming {
            pixel_clock_hz: clock_hz.map(f64::round),
            h_active,
            h_total,
            v_active,
            v_total: v_total.most_common(),
            refresh_hz,
        }
    }

    /// Whether the panel gets frames at all.
    fn check_framing(
        &self,
        timing: Timing,
        words: u64,
        bus_report: Option<&ParallelBusReport>,
        findings: &mut CheckFindings,
    ) {
        let (Size { width, height }, [longest, tallest]) = (self.active, self.longest);
        let (h_active, h_total) = (self.h_active.most_common(), self.h_total.most_common());
        let is_inverted = h_active.zip(h_total).is_some_and(|(active, total)| {
            active != width as u64 && total - active.min(total) == width as u64
        });
        let failure = match (self.all_frames, self.complete_frames, bus_report) {
            _ if words == 0 => "The clock never runs, so there is no signal".to_owned(),
            (
                0,
                _,
                Some(ParallelBusReport {
                    is_de_on_wrong_edge: true,
                    clocking: PixelClocking::Clock(edge),
                    ..
                }),
            ) => {
                format!(
                    "DE is gated with the clock, and is inactive at each {edge} edge, which is where the panel samples it"
                )
            }
            (0, _, Some(ParallelBusReport { is_sync_mode: true, .. })) => {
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
                || longest > 2 * timing.words_per_line().max(h_active.unwrap_or(0) as usize) =>
            {
                format!("DE is stuck: it stays active for {longest} pixels, where a line has {width}")
            }
            (_, 0, _)
                if tallest > height || words > 3 * (timing.words_per_line() * timing.v_total()) as u64 =>
            {
                "DE never marks a whole frame: that needs gaps longer than a line".to_owned()
            }
            (_, 0, _) => return findings.add(FindingLevel::Warning, "The capture holds no whole frame"),
            _ => return,
        };
        findings.add(FindingLevel::Fail, failure);
    }

    /// The datasheets bound no variation, so it is a warning and not a failure.
    fn check_stability(&self, v_total: &CountHistogram, findings: &mut CheckFindings) {
        let varies = |histogram: &CountHistogram| histogram.0.len() > 1;
        let variation =
            self.rates.map(|[min, max]| max / min - 1.0).filter(|&variation| variation > MAX_CLOCK_VARIATION);
        let unsteady = [
            varies(&self.h_total).then(|| "H total varies from line to line".to_owned()),
            varies(v_total).then(|| "V total varies from frame to frame".to_owned()),
            variation.map(|variation| {
                format!("the clock varies by {}% from line to line", format_number(100.0 * variation, 1))
            }),
        ];
        match unsteady.into_iter().flatten().collect::<Vec<_>>().join("; ") {
            _ if self.h_total.0.is_empty() => {}
            list if list.is_empty() => {
                findings.add(FindingLevel::Pass, "Steadiness: nothing that was measured varies")
            }
            list => findings.add(FindingLevel::Warning, format!("Not steady: {list}")),
        }
    }
}

fn check_pixel_clock(panel: &Panel, mhz: Option<f64>, limits: MinTypMax, findings: &mut CheckFindings) {
    let own = panel.spec.pixel_clock_mhz;
    let is_far = |mhz: &f64| {
        (mhz / own - 1.0).abs() > MAX_CLOCK_DEVIATION - 1e-4
            && if *mhz < own { limits.min } else { limits.max }.is_none()
    };
    match mhz.filter(|mhz| panel.is_stated("pixel_clock_mhz") && is_far(mhz)) {
        Some(mhz) => findings.add(FindingLevel::Fail, format!(
            "Pixel clock: {} MHz (a third or more off the panel's {own}; this limit is ours, as the panel gives none)",
            format_number(mhz, 3)
        )),
        None => findings.compare_with_limits("Pixel clock", mhz.map(|mhz| [mhz; 2]), "MHz", limits),
    }
}
