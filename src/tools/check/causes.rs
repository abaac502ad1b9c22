//! Likely causes: tries to undo each fault on a sample of the words, and sees whether sense comes out.

use super::color_bits;
use super::findings::{CheckFindings, FindingLevel};
use crate::capture::ParallelBusReport;
use crate::link::{self, DATA_ENABLE, Fault, LinkLayout, Mapping, SLOTS, Timing, Wiring};
use crate::panel::Panel;
use crate::support::named::Named;

/// Pictures are smooth and misread ones are not: a reading must be this much smoother to be suggested.
const MAX_ROUGHNESS_RATIO: f64 = 0.6;

/// Some two frames of words, from the first that differs from the start.
pub struct WordSample {
    timing: Timing,
    words: Vec<u32>,
    is_idle: bool,
}

fn undo_fault(words: &[u32], fault: Fault) -> Vec<u32> {
    // As one link, a lane's fault is tried on both links alike.
    let (mut words, links) = (words.to_vec(), if fault == Fault::SwapLinks { 2 } else { 1 });
    Wiring::new(&[fault], LinkLayout::widest(links)).iter().for_each(|wiring| wiring.apply(&mut words));
    words
}

impl WordSample {
    pub fn new(timing: Timing) -> Self {
        Self { timing, words: Vec::new(), is_idle: true }
    }

    pub fn add(&mut self, clock: &[u32]) {
        self.is_idle &= self.words.first().is_none_or(|first| *first == clock[0]);
        let (line, frame) =
            (self.timing.words_per_line(), self.timing.words_per_line() * self.timing.v_total());
        if self.words.len() < if self.is_idle { 2 * line } else { (2 * frame).min(8 << 20) } {
            self.words.extend(clock);
        }
    }

    /// Runs of DE with the panel's width.
    fn lines<'a>(&self, words: &'a [u32]) -> impl Iterator<Item = &'a [u32]> + use<'a> {
        let width = self.timing.active.width;
        words
            .chunk_by(|a, b| (a ^ b) & DATA_ENABLE == 0)
            .filter(move |run| run[0] & DATA_ENABLE != 0 && run.len() == width)
    }

    /// `sent` is how a parallel bus was packed.
    pub fn suggest_causes(
        &self,
        panel: &Panel,
        sent: Mapping,
        bus_report: Option<&ParallelBusReport>,
        findings: &mut CheckFindings,
    ) {
        let (panel_mapping, pins) = (panel.spec.mapping, panel.spec.bus_bits());
        let mut hints = Vec::new();
        if bus_report.is_none() && panel.spec.has_mapping() {
            hints = self.framing_fault().map_or_else(|| self.color_faults(panel_mapping), |hint| vec![hint]);
        }
        if hints.is_empty() {
            let lines: Vec<_> = self.lines(&self.words).take(self.timing.active.height).collect();
            let (mapping, widths) =
                bus_report.map_or((panel_mapping, pins), |bus_report| (sent, bus_report.color_bits));
            hints = color_bits::hints(&lines, &self.words, mapping, widths, pins);
        }
        hints.into_iter().for_each(|hint| findings.add(FindingLevel::Hint, hint));
    }

    fn framing_fault(&self) -> Option<String> {
        let found = self.lines(&self.words).count();
        let faults =
            [Fault::Invert(2), Fault::Mirror, Fault::Swap(0, 2), Fault::Swap(1, 2), Fault::Swap(2, 3)];
        let faults = faults
            .into_iter()
            .map(|fault| (self.lines(&undo_fault(&self.words, fault)).count(), describe(fault)));
        let slips = (1..SLOTS).map(|slots| {
            let slip = |(this, next): (&u32, &u32)| {
                let (this, next) = (this.to_le_bytes(), next.to_le_bytes());
                u32::from_le_bytes(
                    [0, 1, 2, 3].map(|lane| (this[lane] << slots | next[lane] >> (SLOTS - slots)) & 0x7f),
                )
            };
            let slipped: Vec<u32> =
                self.words.iter().zip(self.words.iter().skip(self.timing.links)).map(slip).collect();
            (
                self.lines(&slipped).count(),
                format!("words start {slots} slots late; the clock must rise at slot 5"),
            )
        });
        // Of equals the first wins, which is the commoner fault. One line more is only the capture's edge.
        let best = faults.chain(slips).reduce(|best, next| if next.0 > best.0 + 1 { next } else { best });
        match best.filter(|(lines, _)| *lines > found + found / 20 + 1) {
            Some((_, cause)) => Some(format!("Likely cause: {cause}. Read that way, DE marks whole lines")),
            None if found == 0
                && self.is_always(2, 0, &self.words)
                && self.words.iter().any(|&word| word != 0) =>
            {
                Some("Likely cause: lane 2, which carries DE, is dead".to_owned())
            }
            None => None,
        }
    }

    fn is_always(&self, lane: usize, bits: u8, words: &[u32]) -> bool {
        !words.is_empty() && words.iter().all(|word| word.to_le_bytes()[lane] == bits)
    }

    /// The mean step between neighbouring pixels, in 8-bit levels.
    fn roughness(&self, pixels: &[u32], mapping: Mapping) -> f64 {
        let colors: Vec<_> = pixels
            .iter()
            .map(|&word| {
                mapping
                    .slot_layout()
                    .unpack(word.to_le_bytes())
                    .map(|code| link::expand_to_8_bits(code, mapping.bits()))
            })
            .collect();
        let steps =
            colors.windows(2).flat_map(|pair| [0, 1, 2].map(|i| u64::from(pair[0][i].abs_diff(pair[1][i]))));
        steps.sum::<u64>() as f64 / colors.len().max(1) as f64
    }

    fn color_faults(&self, panel_mapping: Mapping) -> Vec<String> {
        let pixels = self.lines(&self.words).collect::<Vec<_>>().concat();
        let blanking: Vec<u32> = self.words.iter().copied().filter(|word| word & DATA_ENABLE == 0).collect();
        let (mut hints, varies) = (Vec::new(), pixels.iter().any(|&word| word != pixels[0]));
        for lane in [0, 1, 3].into_iter().filter(|&lane| lane < panel_mapping.lanes()) {
            let rest_is_quiet = blanking.iter().all(|word| word & 0x0f_0000 == 0);
            if self.is_always(lane, 0x7f, &blanking) && rest_is_quiet {
                hints.push(format!(
                    "Likely cause: {}. It idles at 1 in blanking, where the others idle at 0",
                    describe(Fault::Invert(lane))
                ));
            } else if varies && self.is_always(lane, 0, &self.words) {
                let or = if lane == 3 { "the host sends jeida-18" } else { "the picture lacks its colours" };
                hints.push(format!("Lane {lane} is always 0: it is dead, or {or}"));
            }
        }
        // With a fourth lane in use, the host sends one of the 24-bit mappings.
        let uses_fourth_lane = pixels.iter().any(|word| word >> 24 != 0);
        let sent = if uses_fourth_lane && panel_mapping == Mapping::Jeida18 {
            Mapping::Jeida24
        } else {
            panel_mapping
        };
        let mappings = Mapping::ALL.iter().filter(|mapping| uses_fourth_lane && mapping.bits() == 8);
        let mappings = mappings.map(|&mapping| {
            (
                self.roughness(&pixels, mapping),
                format!("the host sends {mapping}, and the panel reads {panel_mapping}"),
            )
        });
        let faults = [
            (Fault::Swap(0, 1), true),
            (Fault::Swap(0, 3), uses_fourth_lane),
            (Fault::Swap(1, 3), uses_fourth_lane),
            (Fault::SwapLinks, self.timing.links == 2),
        ];
        let faults = faults
            .into_iter()
            .filter(|(_, possible)| *possible)
            .map(|(fault, _)| (self.roughness(&undo_fault(&pixels, fault), sent), describe(fault)));
        match mappings.chain(faults).min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((roughness, cause)) if roughness < MAX_ROUGHNESS_RATIO * self.roughness(&pixels, sent) => {
                hints.push(format!(
                    "Likely cause of wrong colours: {cause}. Read that way, the picture is far smoother"
                ));
            }
            _ if sent != panel_mapping => {
                hints.push(format!("Lane 3 carries data, which this {panel_mapping} panel ignores: right from a jeida-24 host, wrong from a vesa-24 one"));
            }
            _ => {}
        }
        hints
    }
}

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
