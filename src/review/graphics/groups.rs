//! Groups shapes that lie close together: the parts of one icon, or the elements of a texture.

use super::shape::{Shape, share};
use crate::review::colors::max_channel_difference;
use crate::review::elements::Graphic;
use crate::support::geometry::{Rect, Size};
use crate::support::union_find::UnionFind;
use std::collections::HashMap;

/// Distances between shapes are measured in square cells. The screen's shorter side has at most this many.
const MAX_CELLS: usize = 240;
const MIN_CELL_SIZE: usize = 2;
/// Shapes have the same colour if they differ by at most this many levels.
const SAME_PART_LEVELS: u8 = 24;
/// A texture has at least this many runs of pixels in an average row, and in an average column. The smallest
/// QR code has 5.
const MIN_TEXTURE_RUNS: f64 = 4.5;
/// More shapes of one size than this are a pattern.
const MAX_ALIKE_SHAPES: usize = 64;
/// A filled shape is at least this many pixels thick, and this share of its shorter side.
const MIN_FILLED_THICKNESS: f64 = 5.0;
const MIN_FILLED_SHARE: f64 = 0.25;

/// Removes patterns of many alike shapes, and dense clusters such as QR codes.
pub fn without_textures(mut shapes: Vec<Shape>, screen: Size) -> Vec<Shape> {
    let mut count_by_size: HashMap<Size, usize> = HashMap::new();
    for shape in &shapes {
        *count_by_size.entry(shape.area.size).or_default() += 1;
    }
    shapes.retain(|shape| count_by_size[&shape.area.size] <= MAX_ALIKE_SHAPES);

    let is_texture = |group: &[Shape]| {
        let size = bounds(group).size;
        [0, 1].into_iter().all(|axis| {
            let run_count = group.iter().map(|shape| shape.run_counts[axis]).sum();
            share(run_count, size.along(1 - axis)) >= MIN_TEXTURE_RUNS
        })
    };
    let groups = nearby_groups(&shapes, screen, screen.shorter_side(), |_, _| true);
    groups.into_iter().filter(|group| !is_texture(group)).flatten().collect()
}

/// Makes one graphic of the parts of each icon. In anything larger, such as a chart, each colour is a graphic
/// of its own.
pub fn into_graphics(shapes: &[Shape], screen: Size, max_icon_size: usize) -> Vec<Graphic> {
    let have_same_colors = |a: &Shape, b: &Shape| {
        max_channel_difference(a.foreground, b.foreground)
            .max(max_channel_difference(a.background, b.background))
            <= SAME_PART_LEVELS
    };
    let (icons, others): (Vec<_>, Vec<_>) = nearby_groups(shapes, screen, max_icon_size, |_, _| true)
        .into_iter()
        .partition(|group| bounds(group).size.longer_side() <= max_icon_size);
    let others = nearby_groups(&others.concat(), screen, screen.shorter_side(), have_same_colors);
    icons.iter().chain(&others).map(|group| to_graphic(group)).collect()
}

/// An icon of several colours is recognized by the part that stands out most, so it gets that part's colours.
fn to_graphic(parts: &[Shape]) -> Graphic {
    let weight = |shape: &&Shape| shape.pixel_count * usize::from(shape.contrast()).pow(2);
    let main = parts.iter().max_by_key(weight).expect("a group has a shape");
    let area = bounds(parts);
    let min_thickness = MIN_FILLED_THICKNESS.max(MIN_FILLED_SHARE * area.size.shorter_side() as f64);
    Graphic {
        area,
        foreground: main.foreground,
        background: main.background,
        is_filled: main.thickness() >= min_thickness,
    }
}

fn bounds(group: &[Shape]) -> Rect {
    group.iter().map(|shape| shape.area).reduce(Rect::union).unwrap_or_default()
}

/// Groups the shapes whose boxes nearly touch, if `may_join` agrees. A shape that is larger than `max_size`
/// stays alone.
///
/// Each shape marks the cells of a grid that it covers, so no pairs of shapes are compared.
fn nearby_groups(
    shapes: &[Shape],
    screen: Size,
    max_size: usize,
    may_join: impl Fn(&Shape, &Shape) -> bool,
) -> Vec<Vec<Shape>> {
    let cell_size = MIN_CELL_SIZE.max(screen.shorter_side().div_ceil(MAX_CELLS));
    let grid = Size::new(screen.width.div_ceil(cell_size), screen.height.div_ceil(cell_size));
    let mut owners: Vec<Option<u32>> = vec![None; grid.area()];
    let mut sets = UnionFind::default();
    sets.grow_to(shapes.len());
    for (index, shape) in
        shapes.iter().enumerate().filter(|(_, shape)| shape.area.size.longer_side() <= max_size)
    {
        // The gaps in an icon are about as wide as its strokes.
        let margin = (shape.thickness() as usize / 2).clamp(2, 2 * cell_size);
        let area = shape.area.grown(margin, screen);
        let [columns, rows] =
            [0, 1].map(|axis| area.span(axis).start / cell_size..area.span(axis).end.div_ceil(cell_size));
        for cell in Rect::from_ranges(columns, rows).pixel_indices(grid.width) {
            if let Some(other) = owners[cell].replace(index as u32).map(|other| other as usize)
                && may_join(&shapes[other], shape)
            {
                sets.union(index, other);
            }
        }
    }
    let mut groups = vec![Vec::new(); shapes.len()];
    for (index, shape) in shapes.iter().enumerate() {
        groups[sets.root(index)].push(*shape);
    }
    groups.retain(|group| !group.is_empty());
    groups
}
