//! Suggests wiring faults that would explain a bad capture. A *capture* is a recording of the signals that
//! are sent to a panel. A *link word* holds the bits that one link sends in one pixel clock.
//!
//! It undoes each possible fault on a sample of the link words. A fault is suggested if DE (data enable) then
//! marks lines of the panel's width, or if the picture becomes much smoother. A word has *lane* (data line)
//! `n` in byte `n`, and DE is on lane 2.

use super::findings::{CheckFindings, FindingLevel};
use super::{byte_order, color_bits};
use crate::capture::ParallelBusReport;
use crate::link::{DATA_ENABLE, Fault, LinkLayout, Mapping, SLOTS, Timing, Wiring, expand_to_8_bits};
use crate::panel::Panel;
use crate::support::named::Named;

/// Real pictures are smooth, and misread ones are rough. A cause is suggested only if undoing it brings the
/// roughness below this fraction of what it was.
const MAX_ROUGHNESS_RATIO: f64 = 0.6;
const MAX_SAMPLE_WORDS: usize = 8 << 20;
/// A lane in which all seven slots are 1.
const ALL_SLOTS: u8 = 0x7f;
/// The slots of lane 2 that carry colour, and not DE or a sync.
const LANE_2_COLOR_BITS: u32 = 0x0f_0000;

/// About two frames of a capture's link words. Of the equal words that a capture may start with, two lines are kept.
pub struct WordSample {
    timing: Timing,
    words: Vec<u32>,
    /// Whether every clock so far has had the same word as the first.
    is_idle: bool,
}

/// Undoes a fault that is its own inverse, by applying it again.
fn undo_fault(words: &[u32], fault: Fault) -> Vec<u32> {
    // With a layout of one link, a lane's fault is applied to the words of both links.
    let links = if fault == Fault::SwapLinks { 2 } else { 1 };
    let mut words = words.to_vec();
    if let Ok(wiring) = Wiring::new(&[fault], LinkLayout::widest(links)) {
        wiring.apply(&mut words);
    }
    words
}

/// Whether there are words, and `lane` has the value `bits` in all of them.
fn lane_is_always(words: &[u32], lane: usize, bits: u8) -> bool {
    !words.is_empty() && words.iter().all(|word| word.to_le_bytes()[lane] == bits)
}

/// The mean difference between neighbouring pixels, in 8-bit levels, when their words are read by `mapping`.
fn roughness(pixels: &[u32], mapping: Mapping) -> f64 {
    let color_of = |word: &u32| {
        mapping.slot_layout().unpack(word.to_le_bytes()).map(|code| expand_to_8_bits(code, mapping.bits()))
    };
    let colors: Vec<[u8; 3]> = pixels.iter().map(color_of).collect();
    let mut total = 0u64;
    for pair in colors.windows(2) {
        for (left, right) in pair[0].into_iter().zip(pair[1]) {
            total += u64::from(left.abs_diff(right));
        }
    }
    total as f64 / colors.len().max(1) as f64
}

impl WordSample {
    pub fn new(timing: Timing) -> Self {
        Self { timing, words: Vec::new(), is_idle: true }
    }

    /// Takes the words of one clock, one for each link.
    pub fn add(&mut self, clock: &[u32]) {
        self.is_idle &= self.words.first().is_none_or(|first| *first == clock[0]);
        let two_lines = 2 * self.timing.words_per_line();
        let max_words =
            if self.is_idle { two_lines } else { (two_lines * self.timing.v_total()).min(MAX_SAMPLE_WORDS) };
        if self.words.len() < max_words {
            self.words.extend(clock);
        }
    }

    /// The runs of `words` in which DE is active for exactly the panel's width.
    fn lines<'a>(&self, words: &'a [u32]) -> impl Iterator<Item = &'a [u32]> + use<'a> {
        let width = self.timing.active.width;
        words
            .chunk_by(|a, b| (a ^ b) & DATA_ENABLE == 0)
            .filter(move |run| run[0] & DATA_ENABLE != 0 && run.len() == width)
    }

    /// Adds a hint for each likely cause. `bus_report` is present for a parallel bus, whose pixels were packed into
    /// words by `host_mapping`.
    pub fn suggest_causes(
        &self,
        panel: &Panel,
        host_mapping: Mapping,
        bus_report: Option<&ParallelBusReport>,
        findings: &mut CheckFindings,
    ) {
        let panel_mapping = panel.spec.mapping;
        let panel_bits = panel.spec.bus_bits();
        let mut hints = Vec::new();
        if bus_report.is_none() && panel.spec.has_mapping() {
            hints = match self.framing_hint() {
                Some(hint) => vec![hint],
                None => self.lane_hints(panel_mapping),
            };
        }
        if hints.is_empty() {
            let lines: Vec<_> = self.lines(&self.words).take(self.timing.active.height).collect();
            let mapping = if bus_report.is_some() { host_mapping } else { panel_mapping };
            let driven_bits = bus_report.map_or(panel_bits, |report| report.color_bits);
            // Exchanged bytes look like several faults of the pins, so they are ruled out first.
            hints = match byte_order::hint(&lines.concat(), mapping, true) {
                Some(hint) => vec![hint],
                None => color_bits::hints(&lines, &self.words, mapping, driven_bits, panel_bits),
            };
        }
        for hint in hints {
            findings.add(FindingLevel::Hint, hint);
        }
    }

    /// The sample as it would be if each word started `slots` bit times later.
    fn shifted_by(&self, slots: usize) -> Vec<u32> {
        let shift = |(word, next): (&u32, &u32)| {
            let [lanes, next_lanes] = [word, next].map(|word| word.to_le_bytes());
            let shift_lane =
                |lane: usize| ((lanes[lane] << slots) | (next_lanes[lane] >> (SLOTS - slots))) & ALL_SLOTS;
            u32::from_le_bytes(std::array::from_fn(shift_lane))
        };
        let next_on_same_link = self.words.iter().skip(self.timing.links);
        self.words.iter().zip(next_on_same_link).map(shift).collect()
    }

    /// Looks for a fault that damages DE.
    fn framing_hint(&self) -> Option<String> {
        let count_lines = |words: &[u32]| self.lines(words).count();
        // Each cause, with the number of lines that there are when it is undone. The more common ones come first.
        let mut trials = Vec::new();
        for fault in
            [Fault::Invert(2), Fault::Mirror, Fault::Swap(0, 2), Fault::Swap(1, 2), Fault::Swap(2, 3)]
        {
            trials.push((count_lines(&undo_fault(&self.words, fault)), describe(fault)));
        }
        for slots in 1..SLOTS {
            let cause = format!("words start {slots} slots late; the clock must rise at slot 5");
            trials.push((count_lines(&self.shifted_by(slots)), cause));
        }
        // A later cause must give at least two more lines, since one more may come from the end of the sample.
        let (best_lines, best_cause) =
            trials.into_iter().reduce(|(best_lines, best_cause), (lines, cause)| {
                if lines > best_lines + 1 { (lines, cause) } else { (best_lines, best_cause) }
            })?;

        let lines_now = count_lines(&self.words);
        if best_lines > lines_now + lines_now / 20 + 1 {
            Some(format!("Likely cause: {best_cause}. Read that way, DE marks whole lines"))
        } else if lines_now == 0
            && lane_is_always(&self.words, 2, 0)
            && self.words.iter().any(|&word| word != 0)
        {
            Some("Likely cause: lane 2, which carries DE, is dead".to_owned())
        } else {
            None
        }
    }

    /// Looks for faults of the lanes, and for a wrong mapping, that damage only the colours.
    fn lane_hints(&self, panel_mapping: Mapping) -> Vec<String> {
        let pixels = self.lines(&self.words).collect::<Vec<_>>().concat();
        let blanking: Vec<u32> = self.words.iter().copied().filter(|word| word & DATA_ENABLE == 0).collect();
        let picture_varies = pixels.iter().any(|&word| word != pixels[0]);
        let lane_2_idles_at_zero = blanking.iter().all(|word| word & LANE_2_COLOR_BITS == 0);
        let mut hints = Vec::new();
        for lane in [0, 1, 3].into_iter().filter(|&lane| lane < panel_mapping.lanes()) {
            if lane_is_always(&blanking, lane, ALL_SLOTS) && lane_2_idles_at_zero {
                let cause = describe(Fault::Invert(lane));
                hints.push(format!(
                    "Likely cause: {cause}. It idles at 1 in blanking, where the others idle at 0"
                ));
            } else if picture_varies && lane_is_always(&self.words, lane, 0) {
                let other_cause =
                    if lane == 3 { "the host sends jeida-18" } else { "the picture lacks its colours" };
                hints.push(format!("Lane {lane} is always 0: it is dead, or {other_cause}"));
            }
        }
        if let Some(hint) = self.roughness_hint(&pixels, panel_mapping) {
            hints.push(hint);
        }
        hints
    }

    /// Looks for another mapping, or for two swapped lanes, with which `pixels` are a much smoother picture.
    fn roughness_hint(&self, pixels: &[u32], panel_mapping: Mapping) -> Option<String> {
        // If the fourth lane is in use, the host sends one of the 24-bit mappings.
        let uses_fourth_lane = pixels.iter().any(|word| word >> 24 != 0);
        let ignores_fourth_lane = uses_fourth_lane && panel_mapping == Mapping::Jeida18;
        let expected_mapping = if ignores_fourth_lane { Mapping::Jeida24 } else { panel_mapping };

        // Each cause, with the roughness that the picture has when it is undone.
        let mut trials = Vec::new();
        let mut faults = vec![Fault::Swap(0, 1)];
        if uses_fourth_lane {
            for &mapping in Mapping::ALL.iter().filter(|mapping| mapping.bits() == 8) {
                let cause = format!("the host sends {mapping}, and the panel reads {panel_mapping}");
                trials.push((roughness(pixels, mapping), cause));
            }
            faults.extend([Fault::Swap(0, 3), Fault::Swap(1, 3)]);
        }
        if self.timing.links == 2 {
            faults.push(Fault::SwapLinks);
        }
        for fault in faults {
            trials.push((roughness(&undo_fault(pixels, fault), expected_mapping), describe(fault)));
        }
        let (best_roughness, cause) = trials.into_iter().min_by(|(a, _), (b, _)| a.total_cmp(b))?;

        if best_roughness < MAX_ROUGHNESS_RATIO * roughness(pixels, expected_mapping) {
            Some(format!(
                "Likely cause of wrong colours: {cause}. Read that way, the picture is far smoother"
            ))
        } else if ignores_fourth_lane {
            Some(format!(
                "Lane 3 carries data, which this {panel_mapping} panel ignores: \
                 right from a jeida-24 host, wrong from a vesa-24 one"
            ))
        } else {
            None
        }
    }
}

/// Describes a fault in words, with the option that simulates it.
fn describe(fault: Fault) -> String {
    let cause = match fault {
        Fault::Dead(lane) => format!("lane {lane} is dead"),
        Fault::Invert(lane) => format!("lane {lane} is inverted"),
        Fault::Swap(a, b) => format!("lanes {a} and {b} are swapped"),
        Fault::Mirror => "the slots are mirrored".to_owned(),
        Fault::SwapLinks => "the two links are swapped".to_owned(),
        _ => "colour bits are miswired".to_owned(),
    };
    format!("{cause} (--fault {fault})")
}
