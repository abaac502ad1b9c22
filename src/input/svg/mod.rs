//! SVG, drawn at the size that it is shown at.

use crate::emulator::frame::{Frame, Planes};
use crate::input::framing::{Framing, Placement};
use crate::input::lettering;
use crate::support::error::{InFile, Result};
use crate::support::notes::Notes;
use crate::support::{limits, text};
use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg;
use std::path::Path;
use std::sync::Arc;

#[derive(Clone)]
pub struct Svg(Arc<usvg::Tree>);

impl Svg {
    /// Whether a file that starts so is a drawing.
    pub fn starts(head: &[u8]) -> bool {
        let text = text::decode(head);
        text.trim_start().starts_with('<') && text.contains("<svg")
    }

    /// `path` is where the bytes are, and `name` what the user calls them.
    pub fn open(path: &Path, name: &Path, _: &Notes) -> Result<Self> {
        Self::parse(&std::fs::read(path).in_file(name)?, name.parent()).in_file(name)
    }

    /// Pictures that the drawing links to are looked for in `folder`.
    fn parse(bytes: &[u8], folder: Option<&Path>) -> Result<Self, String> {
        let source = text::decode(bytes);
        if depth(&source) > limits::NESTING {
            return Err(format!("elements are nested more than {} deep", limits::NESTING));
        }
        let options = usvg::Options { resources_dir: folder.map(Path::to_owned), ..Default::default() };
        let fonts = usvg::FontdbResolver::new(|| {
            let mut fonts = lettering::embedded_fonts();
            fonts.load_system_fonts();
            fonts
        });
        let mut resolvers = usvg::Resolvers { font: &fonts, ..Default::default() };
        // Only regular files: a link to a device or a pipe would be read for ever.
        let from_file = usvg::ImageHrefResolver::default_string_resolver();
        resolvers.image_href.resolve_string = Box::new(move |href, options, resolvers| {
            options.get_abs_path(Path::new(href)).is_file().then(|| from_file(href, options, resolvers))?
        });
        let tree = usvg::Tree::from_str(&source, &options, &resolvers);
        Ok(Self(Arc::new(tree.map_err(|error| format!("not a valid SVG: {error}"))?)))
    }

    pub fn frame(&self, framing: &Framing) -> Result<Frame> {
        let content = [self.0.size().width(), self.0.size().height()].map(f64::from);
        let Placement { part, size } = framing.place(content);
        let scale = [0, 1].map(|i| size[i] as f64 / part[i]);
        let [left, top] = [0, 1].map(|i| ((part[i] - content[i]) / 2.0 * scale[i]).round() as f32);
        let mut pixmap =
            Pixmap::new(size[0] as u32, size[1] as u32).expect("the size is the panel's at most");
        let [red, green, blue] = framing.background;
        pixmap.fill(Color::from_rgba8(red, green, blue, 255));
        resvg::render(
            &self.0,
            Transform::from_row(scale[0] as f32, 0.0, 0.0, scale[1] as f32, left, top),
            &mut pixmap.as_mut(),
        );
        Ok(Planes::from_pixels::<4>(size, pixmap.data().as_chunks().0, framing.background).into())
    }
}

/// How deep the elements go, counted without recursion: the parser recurses.
fn depth(source: &str) -> usize {
    let (mut depth, mut deepest) = (0usize, 0);
    for tag in source.split('<').skip(1).filter(|tag| !tag.starts_with(['!', '?'])) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.contains("/>") {
            depth += 1;
            deepest = deepest.max(depth);
        }
    }
    deepest
}
