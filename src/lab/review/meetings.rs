//! The colours that meet on a screen, boxed as a person would box them: a label, and not each letter.

use super::area::Area;
use super::colors::{Rgb, coverage, distance, is_between, luminance};
use super::edges::{self, Piece};
use super::surfaces::{Screen, Surfaces};

/// What is taller is no line of text.
const TALLEST_LINE: usize = 80;
/// The strokes of text up to this height may be thinner than a pixel throughout.
const SMALL_TEXT: usize = 16;
/// A shorter edge is a speck.
const LEAST_CONTACT: usize = 12;
/// A smaller surface is no area that could be lost in its neighbour.
const LEAST_AREA: usize = 64;
/// The most levels from one band of a gradient to the next.
const BAND_STEP: u8 = 12;
/// Around what was drawn, surfaces cover at least this share of so wide a margin and of the thing itself.
const DRAWN_ON: (f64, usize) = (0.45, 24);

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Meeting {
    pub area: Area,
    /// The smaller area's first.
    pub colors: [Rgb; 2],
    /// Both are areas, not strokes.
    pub is_flat: bool,
}

/// How two pieces lie to one another.
struct Lie {
    gaps: [usize; 2],
    /// Of the taller and of the lower.
    heights: [usize; 2],
    has_one_ground: bool,
    /// The second is a dot or an `l`. That may be all edge, and with subpixel text all fringe.
    is_slight: bool,
}

impl Lie {
    /// `None` if they are too far apart to be one.
    fn of(label: &Piece, other: &Piece) -> Option<Self> {
        let gaps = Some(label.area.gaps(other.area))
            .filter(|gaps| gaps[0] <= 2 * TALLEST_LINE && gaps[1] <= TALLEST_LINE)?;
        let (height, size) = (label.area.size()[1], other.area.size());
        let line = if height <= TALLEST_LINE { height } else { 0 };
        Some(Self {
            gaps,
            heights: [height.max(size[1]), height.min(size[1])],
            has_one_ground: label.ground_id == other.ground_id || distance(label.ground, other.ground) <= 2,
            is_slight: size[0].min(size[1]) <= (line / 4).max(4)
                && size[0].max(size[1]) <= (3 * line / 2).max(8),
        })
    }

    fn is_text(&self) -> bool {
        self.heights[0] <= TALLEST_LINE
    }

    fn is_in_line(&self) -> bool {
        let ([across, down], [taller, lower]) = (self.gaps, self.heights);
        self.is_text() && 10 * across <= 12 * taller && down == 0 && (self.is_slight || taller <= 3 * lower)
    }
}

/// Whether `other` is more of `label`: its colour or a weak stroke of it, on its ground, and near enough to read as one.
fn continues(label: &Piece, other: &Piece) -> bool {
    let Some(lie) = Lie::of(label, other).filter(|lie| lie.has_one_ground) else { return false };
    let is_next_line = lie.is_text() && lie.gaps[0] == 0 && 10 * lie.gaps[1] <= 7 * lie.heights[1];
    let least = match () {
        () if lie.is_in_line() && other.solid == 0 && lie.is_slight => {
            return is_between(other.ink, [label.ground, label.ink]);
        }
        () if lie.is_in_line()
            && other.solid == 0
            && (!other.is_sure || other.area.size()[1] <= SMALL_TEXT) =>
        {
            0.75
        }
        () if lie.is_in_line() || is_next_line || label.area.touches(other.area) => 0.93,
        () => return false,
    };
    let share = coverage(other.ink, [label.ground, label.ink]).filter(|share| (least..1.15).contains(share));
    share.is_some() && (label.solid == 0 || other.solid == 0 || distance(label.ink, other.ink) <= 2)
}

/// The same for what is left once words are whole: dots and accents, and the insides of letters.
fn completes(label: &Piece, other: &Piece) -> bool {
    let Some(lie) = Lie::of(label, other).filter(|lie| lie.is_text() && lie.gaps[0] == 0) else {
        return false;
    };
    let is_speck =
        other.solid == 0 && other.area.size().iter().all(|&side| side <= (lie.heights[0] / 4).max(5));
    let is_blend = is_speck && is_between(other.ink, [label.ground, label.ink]);
    let is_inside = label.area.with(other.area) == label.area && distance(other.ground, label.ink) <= 4;
    match lie.has_one_ground {
        true => {
            2 * lie.gaps[1] <= lie.heights[0]
                && (is_blend || lie.is_slight && distance(label.ink, other.ink) <= 2)
        }
        // Text in the page's colour on a button is the same pair, too.
        false => is_inside && (is_blend || distance(other.ink, label.ground) <= 2),
    }
}

/// Gives false if it finds nothing more to join.
fn join(pieces: &mut Vec<Piece>, belongs: fn(&Piece, &Piece) -> bool) -> bool {
    let (count, mut labels) = (pieces.len(), Vec::<Piece>::new());
    for piece in pieces.drain(..) {
        match labels.iter_mut().find(|label| belongs(label, &piece)) {
            Some(label) => {
                (label.area, label.contact) = (label.area.with(piece.area), label.contact + piece.contact)
            }
            None => labels.push(piece),
        }
    }
    *pieces = labels;
    pieces.len() < count
}

/// A band of a gradient has one neighbour that is a little lighter and one a little darker. Two bands are no pair.
fn drop_bands(pieces: &mut Vec<Piece>, surfaces: usize) {
    let ends = |piece: &Piece| {
        Some([piece.id?, piece.ground_id].map(|id| id as usize))
            .filter(|_| distance(piece.ink, piece.ground) <= BAND_STEP)
    };
    let mut neighbours = vec![[false; 2]; surfaces];
    for (piece, [own, ground]) in pieces.iter().filter_map(|piece| Some((piece, ends(piece)?))) {
        let is_lighter = luminance(piece.ink) > luminance(piece.ground);
        (neighbours[own][usize::from(is_lighter)], neighbours[ground][usize::from(!is_lighter)]) =
            (true, true);
    }
    pieces
        .retain(|piece| !ends(piece).is_some_and(|ends| ends.iter().all(|&id| neighbours[id] == [true; 2])));
}

/// The largest first.
pub fn find(screen: &Screen) -> Vec<Meeting> {
    let surfaces = Surfaces::find(screen);
    let mut pieces = edges::pieces(screen, &surfaces);
    drop_bands(&mut pieces, surfaces.list.len());
    // A label takes its colour from the first of its pieces, so the surest and strongest come first.
    let rank = |piece: &Piece| {
        (piece.solid, piece.contact >= LEAST_CONTACT, distance(piece.ink, piece.ground), piece.contact)
    };
    pieces.sort_by_key(|piece| std::cmp::Reverse(rank(piece)));
    while join(&mut pieces, continues) {}
    while join(&mut pieces, completes) {}
    let is_drawn = |piece: &&Piece| {
        piece.contact >= LEAST_CONTACT
            && surfaces.cover(piece.area.grown(DRAWN_ON.1, screen.size), screen.size[0]) >= DRAWN_ON.0
    };
    let meeting = |piece: &Piece| Meeting {
        area: piece.area,
        colors: [piece.ink, piece.ground],
        is_flat: piece.solid >= LEAST_AREA,
    };
    let mut meetings: Vec<_> = pieces.iter().filter(is_drawn).map(meeting).collect();
    meetings.sort_by_key(|meeting| std::cmp::Reverse(meeting.area.pixels()));
    meetings
}
