//! The state of a content stream while it runs, and the operators that build a path or move the text position.

use super::file::{PdfFile, unresolved};
use super::graphics_state::GraphicsState;
use super::path::Path;
use super::syntax::last_numbers;
use kurbo::{Affine, Point, Vec2};
use lopdf::{Dictionary, Object};

/// The state of one content stream: a page's or a form's.
pub struct Context<'a> {
    pub resources: Option<&'a Dictionary>,
    /// How many forms are around this content.
    pub depth: usize,
    pub state: GraphicsState,
    pub saved_states: Vec<GraphicsState>,
    pub path: Path,
    /// Whether the path becomes the clip after it is painted.
    pub path_is_clip: bool,
    pub text_matrix: Affine,
    line_matrix: Affine,
}

impl<'a> Context<'a> {
    pub fn new(resources: Option<&'a Dictionary>, depth: usize, state: GraphicsState) -> Self {
        Self {
            resources,
            depth,
            state,
            saved_states: Vec::new(),
            path: Path::default(),
            path_is_clip: false,
            text_matrix: Affine::IDENTITY,
            line_matrix: Affine::IDENTITY,
        }
    }

    /// The resource that the first operand names, without following a reference.
    pub fn resource(&self, file: &'a PdfFile, kind: &[u8], operands: &[Object]) -> Option<&'a Object> {
        Some(unresolved(file.dictionary(self.resources?, kind)?, operands.first()?.as_name().ok()?))
    }

    fn start_line(&mut self, matrix: Affine) {
        self.line_matrix = matrix;
        self.text_matrix = matrix;
    }

    pub fn move_line(&mut self, x: f64, y: f64) {
        self.start_line(self.line_matrix.pre_translate(Vec2::new(x, y)));
    }

    /// Runs an operator that only moves the text position or builds the path. Returns `None` for any other.
    pub fn position(&mut self, operator: &[u8], operands: &[Object]) -> Option<()> {
        let transform = self.state.transform;
        let point = |[x, y]: [f64; 2]| transform * Point::new(x, y);
        match operator {
            b"m" => self.path.move_to(point(last_numbers(operands)?)),
            b"l" => self.path.line_to(point(last_numbers(operands)?)),
            b"c" | b"v" | b"y" => {
                for pair in operands.chunks(2) {
                    self.path.curve_through(point(last_numbers(pair)?));
                }
            }
            b"h" => self.path.close(),
            b"re" => {
                let [x, y, width, height] = last_numbers(operands)?;
                self.path.move_to(point([x, y]));
                for corner in [[x + width, y], [x + width, y + height], [x, y + height], [x, y]] {
                    self.path.line_to(point(corner));
                }
            }
            b"W" | b"W*" => self.path_is_clip = true,
            b"BT" => self.start_line(Affine::IDENTITY),
            b"Tm" => self.start_line(Affine::new(last_numbers(operands)?)),
            b"T*" => self.move_line(0.0, -self.state.leading),
            b"Td" | b"TD" => {
                let [x, y] = last_numbers(operands)?;
                if operator == b"TD" {
                    self.state.leading = -y;
                }
                self.move_line(x, y);
            }
            _ => return None,
        }
        Some(())
    }
}
