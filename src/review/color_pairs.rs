//! The colours that meet on a screen, boxed as a person would box them: a label, and not each letter.

use super::colors::{Rgb, coverage, is_between, luminance, max_channel_difference};
use super::edges::{self, Fragment};
use super::response::PanelResponse;
use super::screenshot::Screenshot;
use super::surfaces::FlatRegions;
use crate::emulator::frame::{Frame, FrameContent};
use crate::support::geometry::{Rect, Size};

/// What is taller is no line of text.
const MAX_LINE_HEIGHT: usize = 80;
/// The strokes of text up to this height may be thinner than a pixel throughout.
const SMALL_TEXT_HEIGHT: usize = 16;
/// A shorter edge is a speck.
const MIN_SHARED_EDGE: usize = 12;
/// A smaller surface is no area that could be lost in its neighbour.
const MIN_FLAT_PIXELS: usize = 64;
/// The most levels from one band of a gradient to the next.
const BAND_STEP: u8 = 12;
/// Around what was drawn, surfaces cover at least this share of so wide a margin and of the thing itself.
const DRAWN_ON: (f64, usize) = (0.45, 24);

/// A foreground colour on a background colour, and the part of the screen where they meet.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ColorPair {
    pub area: Rect,
    /// The smaller area's first.
    pub colors: [Rgb; 2],
    /// Both are areas, not strokes.
    pub is_flat: bool,
}

/// How two pieces lie to one another.
struct Adjacency {
    gap: Size,
    taller_height: usize,
    shorter_height: usize,
    has_same_background: bool,
    /// The second is a dot or an `l`. That may be all edge, and with subpixel text all fringe.
    is_small_mark: bool,
}

impl Adjacency {
    /// `None` if they are too far apart to be one.
    fn of(label: &Fragment, other: &Fragment) -> Option<Self> {
        let gap = label.area.gap_to(other.area);
        if gap.width > 2 * MAX_LINE_HEIGHT || gap.height > MAX_LINE_HEIGHT {
            return None;
        }
        let height = label.area.size.height;
        let size = other.area.size;
        let line_height = if height <= MAX_LINE_HEIGHT { height } else { 0 };
        Some(Self {
            gap,
            taller_height: height.max(size.height),
            shorter_height: height.min(size.height),
            has_same_background: label.background_id == other.background_id
                || max_channel_difference(label.background, other.background) <= 2,
            is_small_mark: size.shorter_side() <= (line_height / 4).max(4)
                && size.longer_side() <= (3 * line_height / 2).max(8),
        })
    }

    fn is_text(&self) -> bool {
        self.taller_height <= MAX_LINE_HEIGHT
    }

    fn is_in_line(&self) -> bool {
        self.is_text()
            && 10 * self.gap.width <= 12 * self.taller_height
            && self.gap.height == 0
            && (self.is_small_mark || self.taller_height <= 3 * self.shorter_height)
    }
}

/// Whether `other` is more of `label`: its colour or a weak stroke of it, on its ground, and near enough to read as one.
fn continues(label: &Fragment, other: &Fragment) -> bool {
    let Some(adjacency) = Adjacency::of(label, other).filter(|adjacency| adjacency.has_same_background)
    else {
        return false;
    };
    let is_next_line = adjacency.is_text()
        && adjacency.gap.width == 0
        && 10 * adjacency.gap.height <= 7 * adjacency.shorter_height;
    let min_coverage = match () {
        () if adjacency.is_in_line() && other.surface_pixels == 0 && adjacency.is_small_mark => {
            return is_between(other.foreground, [label.background, label.foreground]);
        }
        () if adjacency.is_in_line()
            && other.surface_pixels == 0
            && (!other.has_full_color || other.area.size.height <= SMALL_TEXT_HEIGHT) =>
        {
            0.75
        }
        () if adjacency.is_in_line() || is_next_line || are_adjacent(label.area, other.area) => 0.93,
        () => return false,
    };
    let share = coverage(other.foreground, [label.background, label.foreground])
        .filter(|share| (min_coverage..1.15).contains(share));
    share.is_some()
        && (label.surface_pixels == 0
            || other.surface_pixels == 0
            || max_channel_difference(label.foreground, other.foreground) <= 2)
}

/// The same for what is left once words are whole: dots and accents, and the insides of letters.
fn completes(label: &Fragment, other: &Fragment) -> bool {
    let Some(adjacency) =
        Adjacency::of(label, other).filter(|adjacency| adjacency.is_text() && adjacency.gap.width == 0)
    else {
        return false;
    };
    let is_speck =
        other.surface_pixels == 0 && other.area.size.longer_side() <= (adjacency.taller_height / 4).max(5);
    let is_blend = is_speck && is_between(other.foreground, [label.background, label.foreground]);
    let is_inside = label.area.union(other.area) == label.area
        && max_channel_difference(other.background, label.foreground) <= 4;
    match adjacency.has_same_background {
        true => {
            2 * adjacency.gap.height <= adjacency.taller_height
                && (is_blend
                    || adjacency.is_small_mark
                        && max_channel_difference(label.foreground, other.foreground) <= 2)
        }
        // Text in the page's colour on a button is the same pair, too.
        false => is_inside && (is_blend || max_channel_difference(other.foreground, label.background) <= 2),
    }
}

/// Gives false if it finds nothing more to join.
fn join(pieces: &mut Vec<Fragment>, belongs: fn(&Fragment, &Fragment) -> bool) -> bool {
    let (count, mut labels) = (pieces.len(), Vec::<Fragment>::new());
    for piece in pieces.drain(..) {
        match labels.iter_mut().find(|label| belongs(label, &piece)) {
            Some(label) => {
                (label.area, label.shared_edge) =
                    (label.area.union(piece.area), label.shared_edge + piece.shared_edge)
            }
            None => labels.push(piece),
        }
    }
    *pieces = labels;
    pieces.len() < count
}

/// A band of a gradient has one neighbour that is a little lighter and one a little darker. Two bands are no pair.
fn drop_bands(pieces: &mut Vec<Fragment>, surfaces: usize) {
    let ends = |piece: &Fragment| {
        Some([piece.surface_id?, piece.background_id].map(|id| id as usize))
            .filter(|_| max_channel_difference(piece.foreground, piece.background) <= BAND_STEP)
    };
    let mut neighbours = vec![[false; 2]; surfaces];
    for (piece, [own, background]) in pieces.iter().filter_map(|piece| Some((piece, ends(piece)?))) {
        let is_lighter = luminance(piece.foreground) > luminance(piece.background);
        (neighbours[own][usize::from(is_lighter)], neighbours[background][usize::from(!is_lighter)]) =
            (true, true);
    }
    pieces
        .retain(|piece| !ends(piece).is_some_and(|ends| ends.iter().all(|&id| neighbours[id] == [true; 2])));
}

/// The largest first.
pub fn find(screen: &Screenshot) -> Vec<ColorPair> {
    let surfaces = FlatRegions::find(screen);
    let mut pieces = edges::find_fragments(screen, &surfaces);
    drop_bands(&mut pieces, surfaces.list.len());
    // A label takes its colour from the first of its pieces, so the surest and strongest come first.
    let rank = |piece: &Fragment| {
        (
            piece.surface_pixels,
            piece.shared_edge >= MIN_SHARED_EDGE,
            max_channel_difference(piece.foreground, piece.background),
            piece.shared_edge,
        )
    };
    pieces.sort_by_key(|piece| std::cmp::Reverse(rank(piece)));
    while join(&mut pieces, continues) {}
    while join(&mut pieces, completes) {}
    let is_drawn = |piece: &&Fragment| {
        piece.shared_edge >= MIN_SHARED_EDGE
            && surfaces.covered_share(piece.area.grown(DRAWN_ON.1, screen.size), screen.size.width)
                >= DRAWN_ON.0
    };
    let pair = |piece: &Fragment| ColorPair {
        area: piece.area,
        colors: [piece.foreground, piece.background],
        is_flat: piece.surface_pixels >= MIN_FLAT_PIXELS,
    };
    let mut pairs: Vec<_> = pieces.iter().filter(is_drawn).map(pair).collect();
    pairs.sort_by_key(|pair| std::cmp::Reverse(pair.area.size.area()));
    pairs
}

/// Whether two rectangles overlap, or have at most an anti-aliased edge between them.
pub fn are_adjacent(first: Rect, second: Rect) -> bool {
    first.gap_to(second).longer_side() <= 2
}

/// The pairs on a frame, in the panel's coordinates. A capture's frame holds no picture, and has none.
pub fn color_pairs_in(frame: &Frame, response: &PanelResponse) -> Vec<ColorPair> {
    let FrameContent::Planes(planes) = &*frame.0 else { return Vec::new() };
    // The bars around a fitted picture are left out. They would make a background of a photograph's shadows.
    let Some(picture) = Screenshot::of(frame, planes.size) else { return Vec::new() };
    let mut pairs = find(&picture);
    for pair in &mut pairs {
        pair.area = pair.area.translated(planes.origin_on(response.size()));
    }
    pairs.retain(|pair| response.can_show(pair.area));
    pairs
}
