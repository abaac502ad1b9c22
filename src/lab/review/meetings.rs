//! The colours that meet on a screen, boxed as a person would box them: a label, and not each letter.

use super::area::Area;
use super::colors::{Rgb, coverage, distance, is_between};
use super::edges::{self, Piece};
use super::surfaces::{Screen, Surfaces};

/// What is taller is no line of text.
const TALLEST_LINE: usize = 80;
/// A shorter edge is a speck.
const LEAST_CONTACT: usize = 12;
/// A smaller surface is no area that could be lost in its neighbour.
const LEAST_AREA: usize = 64;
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

/// Whether `other` is more of `label`: its colour or a weak stroke of it, on its ground, and near enough to read as one.
fn belongs(label: &Piece, other: &Piece) -> bool {
    let ([_, height], [other_width, other_height]) = (label.area.size(), other.area.size());
    let (gaps @ [across, down], taller, lower) =
        (label.area.gaps(other.area), height.max(other_height), height.min(other_height));
    if across > 2 * TALLEST_LINE || down > TALLEST_LINE {
        return false;
    }
    let is_text = taller <= TALLEST_LINE;
    if label.ground_id != other.ground_id && distance(label.ground, other.ground) > 2 {
        // The inside of a letter, or text in the page's colour on a button.
        let is_inside = label.area.with(other.area) == label.area && distance(other.ground, label.ink) <= 4;
        let is_speck = other.solid == 0 && other_width.max(other_height) <= (height / 3).clamp(6, 16);
        return is_inside
            && (distance(other.ink, label.ground) <= 2
                || is_speck && is_between(other.ink, [label.ink, label.ground]));
    }
    // A dot or an `l` may be all edge, and with subpixel text all fringe.
    let is_slight = other.solid == 0
        && other_width.min(other_height) <= 4
        && other_width.max(other_height) <= 2 * height.min(TALLEST_LINE);
    let is_in_line = is_text && 10 * across <= 12 * taller && down == 0 && (is_slight || taller <= 3 * lower);
    let least = match () {
        () if is_slight && (is_in_line || gaps == [0; 2] || is_text && across == 0 && 2 * down <= height) => {
            return is_between(other.ink, [label.ground, label.ink]);
        }
        () if !other.is_sure && is_in_line => 0.7,
        () if is_in_line
            || is_text && across == 0 && 10 * down <= 7 * lower
            || label.area.touches(other.area) =>
        {
            0.93
        }
        () => return false,
    };
    let share = coverage(other.ink, [label.ground, label.ink]).filter(|share| (least..1.15).contains(share));
    share.is_some() && (label.solid == 0 || other.solid == 0 || distance(label.ink, other.ink) <= 2)
}

/// Gives false if it finds nothing more to join.
fn join(pieces: &mut Vec<Piece>) -> bool {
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

/// The largest first.
pub fn find(screen: &Screen) -> Vec<Meeting> {
    let surfaces = Surfaces::find(screen);
    let mut pieces = edges::pieces(screen, &surfaces);
    // A label takes its colour from the first of its pieces, so the surest and strongest come first.
    let rank = |piece: &Piece| {
        (piece.solid, piece.contact >= LEAST_CONTACT, distance(piece.ink, piece.ground), piece.contact)
    };
    pieces.sort_by_key(|piece| std::cmp::Reverse(rank(piece)));
    while join(&mut pieces) {}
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
