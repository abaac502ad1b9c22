//! Decides which findings of one screen, in one condition, are those of the baseline and no worse.

use super::file::StoredFinding;
use crate::review::colors::{coverage, max_channel_difference};
use crate::review::contrast::FindingKind;
use crate::review::results::Finding;
use crate::support::geometry::{Point, Rect, Size};

/// A finding is no worse if it keeps this share of its ratio or height. The rest is left for rounding.
const MIN_KEPT_SHARE: f64 = 0.98;
/// Other words in the same font and colour may keep only this share, because their strokes differ.
const MIN_KEPT_SHARE_OF_OTHER_WORDS: f64 = 0.85;
/// The colours that are measured on other words differ by up to this much in a channel.
const MAX_SAME_COLOR_DIFFERENCE: u8 = 4;
/// A label that has moved is recognised by its colour, which may differ by this much in a channel.
const MAX_SIMILAR_COLOR_DIFFERENCE: u8 = 32;
/// A finding may move by twice its height, but always by the first of these and never by more than the second.
const MIN_MOVE_PX: usize = 24;
const MAX_MOVE_PX: usize = 64;

/// A finding of this review.
pub struct NewFinding<'a> {
    pub finding: &'a Finding,
    /// Of a `small` finding.
    pub height_arcmin: Option<f64>,
    /// Whether it is text whose strokes may be too thin to reach their colour.
    pub is_thin: bool,
}

/// A finding of this review and one of the baseline, which may be the same.
struct Pair<'a> {
    new: &'a NewFinding<'a>,
    old: &'a StoredFinding,
    new_area: Rect,
    old_area: Rect,
}

/// The ways in which a finding can be an old one, the surest first. An old finding is used up by the first that
/// matches it.
const WAYS_TO_MATCH: [fn(&Pair) -> bool; 3] =
    [|pair| pair.new_area == pair.old_area, |pair| pair.is_in_place(), |pair| pair.has_moved_a_little()];

fn area_of(stored: &StoredFinding) -> Rect {
    let [left, top, width, height] = stored.area.map(usize::from);
    Rect::new(Point::new(left, top), Size::new(width, height))
}

fn middle_row(area: Rect) -> usize {
    area.top() + area.size.height / 2
}

fn max_move_px(area: Rect) -> usize {
    (2 * area.size.height).clamp(MIN_MOVE_PX, MAX_MOVE_PX)
}

/// The panel's ratio, which is under 1 where it has exchanged light and dark.
fn signed_ratio(kind: FindingKind, panel_ratio: f64) -> f64 {
    if kind == FindingKind::Inverted { panel_ratio.recip() } else { panel_ratio }
}

impl Pair<'_> {
    /// Whether both are drawn in the same colours. How near thin text gets to its colour depends on its words.
    fn has_same_colors(&self) -> bool {
        let (new, old) = (self.new.finding.colors, self.old.colors);
        let is_same = |i: usize| max_channel_difference(new[i], old[i]) <= MAX_SAME_COLOR_DIFFERENCE;
        let has_thinner_words = self.new.is_thin
            && self.new_area.size != self.old_area.size
            && coverage(new[0], [old[1], old[0]]).is_some_and(|share| share >= MIN_KEPT_SHARE_OF_OTHER_WORDS);
        (is_same(0) || has_thinner_words) && is_same(1)
    }

    /// Whether both boxes are on one line and overlap, as when a label has changed its words.
    fn is_in_place(&self) -> bool {
        let height = self.new_area.size.height.min(self.old_area.size.height);
        middle_row(self.new_area).abs_diff(middle_row(self.old_area)) <= height / 2
            && self.new_area.gap_to(self.old_area).width == 0
    }

    /// Only findings within [`max_move_px`] rows are ever paired, so this checks the columns.
    fn has_moved_a_little(&self) -> bool {
        let color_difference = max_channel_difference(self.new.finding.colors[0], self.old.colors[0]);
        self.new_area.gap_to(self.old_area).width <= max_move_px(self.new_area)
            && color_difference <= MAX_SIMILAR_COLOR_DIFFERENCE
    }

    /// Whether the new finding is a piece of the old one, as when other words leave a wide gap in a line.
    fn is_piece(&self) -> bool {
        let middle_column = self.new_area.left() + self.new_area.size.width / 2;
        self.is_in_place()
            && self.old_area.columns().contains(&middle_column)
            && self.old_area.size.height <= 2 * self.new_area.size.height
            && self.has_same_colors()
    }

    /// Whether both are the same sort of problem, and the new one is no worse.
    fn is_no_worse(&self, are_ratios_comparable: bool) -> bool {
        let (new, old) = (self.new.finding, self.old);
        let is_different = |kind: FindingKind| (new.kind == kind) != (old.kind == kind);
        if is_different(FindingKind::Small)
            || is_different(FindingKind::WashedOut)
            || old.subject.is_some_and(|subject| subject != new.subject)
        {
            return false;
        }
        if let Some(height) = self.new.height_arcmin {
            return old.height_arcmin.is_some_and(|old_height| height >= MIN_KEPT_SHARE * old_height);
        }
        let has_same_colors = self.has_same_colors();
        if !are_ratios_comparable {
            return has_same_colors && (new.kind != FindingKind::Inverted || old.kind == new.kind);
        }
        let kept_on_panel = signed_ratio(new.kind, new.panel_ratio) / signed_ratio(old.kind, old.panel_ratio);
        // Other words have other strokes, which changes the ratio in the source as well as on the panel.
        let kept_by_words = if has_same_colors && self.new_area.size != self.old_area.size {
            (new.source_ratio / old.source_ratio).clamp(MIN_KEPT_SHARE_OF_OTHER_WORDS, 1.0)
        } else {
            1.0
        };
        kept_on_panel >= MIN_KEPT_SHARE * kept_by_words
    }
}

/// For each of the `new` findings, whether it is one of the `old` ones and no worse.
///
/// Unless `are_ratios_comparable`, a finding is no worse if it has the same colours.
pub fn find_known(new: &[NewFinding], old: &[&StoredFinding], are_ratios_comparable: bool) -> Vec<bool> {
    // Both lists are walked in reading order, so that each row of a list that has moved finds its own old row.
    let reading_order = |area: Rect| (middle_row(area), area.left());
    let mut old: Vec<_> = old.iter().map(|&stored| (area_of(stored), stored)).collect();
    old.sort_by_key(|&(area, _)| reading_order(area));
    let mut new_order: Vec<_> = new.iter().map(|new| Rect::from(new.finding.area)).enumerate().collect();
    new_order.sort_by_key(|&(_, area)| reading_order(area));

    let first_match = |index: usize, new_area: Rect, accepts: &dyn Fn(usize, &Pair) -> bool| {
        let (row, reach) = (middle_row(new_area), max_move_px(new_area));
        let start = old.partition_point(|&(area, _)| middle_row(area) + reach < row);
        let end = old.partition_point(|&(area, _)| middle_row(area) <= row + reach);
        (start..end).find(|&old_index| {
            let (old_area, old) = old[old_index];
            let pair = Pair { new: &new[index], old, new_area, old_area };
            accepts(old_index, &pair) && pair.is_no_worse(are_ratios_comparable)
        })
    };
    let mut is_known = vec![false; new.len()];
    let mut is_used = vec![false; old.len()];
    for matches in WAYS_TO_MATCH {
        for &(index, area) in &new_order {
            if !is_known[index]
                && let Some(old_index) = first_match(index, area, &|old, pair| !is_used[old] && matches(pair))
            {
                is_known[index] = true;
                is_used[old_index] = true;
            }
        }
    }
    for &(index, area) in &new_order {
        is_known[index] = is_known[index] || first_match(index, area, &|_, pair| pair.is_piece()).is_some();
    }
    is_known
}
