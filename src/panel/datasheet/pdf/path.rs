//! Builds a path, and keeps only what can be a table's border, a clip or a cover.

use super::marks::push_shape;
use kurbo::{Point, Rect};

/// An edge is horizontal or vertical if its ends differ by no more than this, in points.
const ALIGNMENT_TOLERANCE: f64 = 0.3;

/// One connected piece of a path.
#[derive(Clone, Copy)]
struct Subpath {
    start: Point,
    end: Point,
    bounds: Rect,
    aligned_edge_count: usize,
    has_slanted_edge: bool,
    has_curve: bool,
}

/// The path that the next painting operator uses, in the page's coordinates.
#[derive(Default)]
pub struct Path {
    current: Option<Subpath>,
    subpath_count: usize,
    last_is_rectangle: bool,
    pub bounds: Option<Rect>,
    /// The horizontal and vertical edges.
    pub aligned_edges: Vec<Rect>,
    /// The bounds of each finished subpath that has no curve.
    pub polygons: Vec<Rect>,
}

fn is_aligned(edge: Rect) -> bool {
    edge.width().min(edge.height()) <= ALIGNMENT_TOLERANCE
}

impl Path {
    pub fn move_to(&mut self, point: Point) {
        self.finish_subpath();
        self.current = Some(Subpath {
            start: point,
            end: point,
            bounds: Rect::from_points(point, point),
            aligned_edge_count: 0,
            has_slanted_edge: false,
            has_curve: false,
        });
    }

    pub fn line_to(&mut self, point: Point) {
        let Some(subpath) = self.current.as_mut().filter(|subpath| subpath.end != point) else { return };
        let edge = Rect::from_points(subpath.end, point);
        subpath.end = point;
        subpath.bounds = subpath.bounds.union_pt(point);
        if is_aligned(edge) {
            subpath.aligned_edge_count += 1;
            push_shape(&mut self.aligned_edges, edge);
        } else {
            subpath.has_slanted_edge = true;
        }
    }

    /// Adds one of a curve's control points, or its end. The curve lies within their bounds.
    pub fn curve_through(&mut self, point: Point) {
        if let Some(subpath) = &mut self.current {
            subpath.end = point;
            subpath.bounds = subpath.bounds.union_pt(point);
            subpath.has_curve = true;
        }
    }

    pub fn close(&mut self) {
        if let Some(subpath) = self.current {
            self.line_to(subpath.start);
        }
    }

    pub fn finish_subpath(&mut self) {
        let Some(subpath) = self.current.take() else { return };
        if subpath.aligned_edge_count == 0 && !subpath.has_slanted_edge && !subpath.has_curve {
            return;
        }
        self.subpath_count += 1;
        self.bounds = Some(self.bounds.map_or(subpath.bounds, |bounds| bounds.union(subpath.bounds)));
        self.last_is_rectangle = !subpath.has_curve
            && !subpath.has_slanted_edge
            && (3..=4).contains(&subpath.aligned_edge_count)
            && is_aligned(Rect::from_points(subpath.start, subpath.end));
        if !subpath.has_curve {
            push_shape(&mut self.polygons, subpath.bounds);
        }
    }

    /// Whether the finished path is a single upright rectangle, which fills its bounds.
    pub fn is_rectangle(&self) -> bool {
        self.subpath_count == 1 && self.last_is_rectangle
    }
}
