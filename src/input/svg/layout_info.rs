//! Walks the tree of an SVG after layout, to find missing glyphs and the scale at which each image is shown.

use resvg::tiny_skia::Transform;
use resvg::usvg::{Group, ImageKind, ImageRendering, Node, Paint, Tree};
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

/// Facts about an SVG that are known only after its layout.
#[derive(Default)]
pub struct SvgLayoutInfo {
    /// The characters that no font could draw.
    pub missing_glyphs: BTreeSet<char>,
    /// The largest horizontal and vertical scale at which each image is shown. The key is the address of its data.
    image_scales: HashMap<usize, [f32; 2]>,
}

impl SvgLayoutInfo {
    /// Visits the whole tree. `transform` maps the SVG's coordinates to the panel's pixels.
    pub fn collect(tree: &Tree, transform: Transform) -> Self {
        let mut info = Self::default();
        info.visit_group(tree.root(), transform);
        info
    }

    /// Returns the largest horizontal and vertical scale of the image with this PNG data, if it is shown.
    pub fn scale_of(&self, picture: &Arc<Vec<u8>>) -> Option<[f32; 2]> {
        self.image_scales.get(&Arc::as_ptr(picture).addr()).copied()
    }

    fn visit_group(&mut self, group: &Group, outer: Transform) {
        let transform = outer.pre_concat(group.transform());
        if let Some(mask) = group.mask() {
            self.visit_group(mask.root(), transform);
        }
        for node in group.children() {
            match node {
                Node::Group(inner) => self.visit_group(inner, transform),
                Node::Text(text) => {
                    let glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
                    self.missing_glyphs
                        .extend(glyphs.filter(|glyph| glyph.id.0 == 0).flat_map(|glyph| glyph.text.chars()));
                }
                // Figma exports every image as a pattern that fills a shape.
                Node::Path(path) => {
                    if let Some(Paint::Pattern(pattern)) = path.fill().map(|fill| fill.paint()) {
                        self.visit_group(pattern.root(), transform.pre_concat(pattern.transform()));
                    }
                }
                Node::Image(image) => match image.kind() {
                    ImageKind::SVG(tree) => self.visit_group(tree.root(), transform),
                    ImageKind::PNG(data) => {
                        use ImageRendering::{CrispEdges, OptimizeSpeed, Pixelated};
                        let Transform { sx, ky, kx, sy, .. } = transform;
                        // An image that asks for hard pixel edges must not be filtered.
                        let keeps_full_size =
                            matches!(image.rendering_mode(), CrispEdges | OptimizeSpeed | Pixelated);
                        let scale = if keeps_full_size { [1.0; 2] } else { [sx.hypot(ky), kx.hypot(sy)] };
                        let largest = self.image_scales.entry(Arc::as_ptr(data).addr()).or_default();
                        *largest = [0, 1].map(|i| largest[i].max(scale[i]));
                    }
                    _ => {}
                },
            }
        }
    }
}
