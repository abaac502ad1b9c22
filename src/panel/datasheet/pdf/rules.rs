//! Merges the pieces that ruled lines and pictures are drawn in. Distances are in points.

use kurbo::Rect;

const MAX_RULE_THICKNESS: f64 = 3.1;
const MIN_RULE_LENGTH: f64 = 4.0;
/// Pieces are in line if they are no further apart than this sideways.
const OFFSET_TOLERANCE: f64 = 0.6;
/// Pieces in line are merged over a gap up to this. It is the place of a crossing line, or a dotted line's gap.
const GAP_TOLERANCE: f64 = 1.6;
/// A page keeps this many of its longest rules in each direction, and as many of its largest pictures.
const MAX_KEPT: usize = 1000;

pub fn is_thin(shape: &Rect) -> bool {
    shape.size().min_side() <= MAX_RULE_THICKNESS
}

/// Returns the rules and the pictures. An image that is still thin after merging is a rule.
pub fn rules_and_pictures(mut lines: Vec<Rect>, images: Vec<Rect>) -> (Vec<Rect>, Vec<Rect>) {
    // The second pass merges rows of tiles.
    let (thin_images, pictures): (Vec<_>, Vec<_>) =
        merge_strips(merge_strips(images)).into_iter().partition(is_thin);
    lines.extend(thin_images);
    let mut rules = merge_horizontal(lines.iter().copied());
    rules.extend(merge_horizontal(lines.into_iter().map(transpose)).into_iter().map(transpose));
    (rules, keep_largest(pictures, Rect::area))
}

fn transpose(shape: Rect) -> Rect {
    Rect::new(shape.y0, shape.x0, shape.y1, shape.x1)
}

/// Makes horizontal rules. Small squares take part in both directions, as they fill the crossings of a table.
fn merge_horizontal(lines: impl Iterator<Item = Rect>) -> Vec<Rect> {
    let mut pieces: Vec<Rect> = lines.filter(|line| line.height() <= MAX_RULE_THICKNESS).collect();
    pieces.sort_by(|a, b| a.center().y.total_cmp(&b.center().y));
    let mut rules = Vec::new();
    let mut rest = &mut pieces[..];
    while let Some(first) = rest.first() {
        let max_y = first.center().y + OFFSET_TOLERANCE;
        let row;
        (row, rest) = rest.split_at_mut(rest.partition_point(|piece| piece.center().y <= max_y).max(1));
        row.sort_by(|a, b| a.x0.total_cmp(&b.x0));
        rules
            .extend(merge_neighbours(row.iter().copied(), |rule, piece| piece.x0 <= rule.x1 + GAP_TOLERANCE));
    }
    rules.retain(|rule| rule.width() >= MIN_RULE_LENGTH);
    keep_largest(rules, Rect::width)
}

/// Merges images that are drawn one after the other and share a whole side.
fn merge_strips(images: Vec<Rect>) -> Vec<Rect> {
    let is_stacked = |a: Rect, b: Rect| {
        (a.x0 - b.x0).abs().max((a.x1 - b.x1).abs()) <= OFFSET_TOLERANCE
            && a.inflate(0.0, OFFSET_TOLERANCE).overlaps(b)
    };
    merge_neighbours(images.into_iter(), |a, b| is_stacked(a, b) || is_stacked(transpose(a), transpose(b)))
}

fn merge_neighbours(pieces: impl Iterator<Item = Rect>, touch: impl Fn(Rect, Rect) -> bool) -> Vec<Rect> {
    let mut merged: Vec<Rect> = Vec::new();
    for piece in pieces {
        match merged.last_mut() {
            Some(last) if touch(*last, piece) => *last = last.union(piece),
            _ => merged.push(piece),
        }
    }
    merged
}

fn keep_largest(mut shapes: Vec<Rect>, measure: fn(&Rect) -> f64) -> Vec<Rect> {
    if shapes.len() > MAX_KEPT {
        shapes.sort_by(|a, b| measure(b).total_cmp(&measure(a)));
        shapes.truncate(MAX_KEPT);
    }
    shapes
}
