//! Runs a page's content streams, and records the glyphs, lines and images that they draw.

use super::context::Context;
use super::file::PdfFile;
use super::font::{Font, FontGlyph};
use super::graphics_state::GraphicsState;
use super::marks::{Marks, OpaqueRectangle, PlacedGlyph, clipped, push_shape, turn_page};
use super::page_tree::PageNode;
use super::rules::is_thin;
use super::syntax::{Parser, last_numbers};
use crate::support::limits::{MAX_PDF_FORM_DEPTH, MAX_PDF_GLYPHS, MAX_PDF_PAGE_GLYPHS};
use kurbo::{Affine, Point, Rect, Vec2};
use lopdf::{Dictionary, Object};
use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;

/// How many values one operator can have, including those inside its arrays.
const MAX_OPERANDS: usize = 100_000;
/// What it costs to run an operator, besides parsing it, in bytes of the budget.
const OPERATOR_COST: usize = 8;
/// What each value inside an array or a dictionary costs.
const NESTED_VALUE_COST: usize = 24;
/// What it costs to read a dictionary of graphics settings.
const SETTINGS_COST: usize = 48;
/// Some programs never restore the states that they save, so this is far more than any real nesting.
const MAX_SAVED_STATES: usize = 10_000;
/// Text that is turned further than this from horizontal or vertical is a watermark or a drawing's label.
const MAX_SLANT_DEGREES: f64 = 3.0;
/// Fainter text than this is a watermark.
const MIN_TEXT_OPACITY: f64 = 0.55;

/// Runs the pages of one file, which share their fonts and their limits.
pub struct Interpreter<'a> {
    file: &'a PdfFile<'a>,
    fonts: Vec<Font<'a>>,
    /// The index in `fonts` for each font dictionary, by its address.
    font_indices: HashMap<*const Dictionary, Option<usize>>,
    glyph_count: usize,
    marks: Marks,
}

impl<'a> Interpreter<'a> {
    pub fn new(file: &'a PdfFile<'a>) -> Self {
        Self {
            file,
            fonts: Vec::new(),
            font_indices: HashMap::new(),
            glyph_count: 0,
            marks: Marks::default(),
        }
    }

    pub fn run_page(&mut self, page: &PageNode<'a>) -> Result<Marks, String> {
        // An operator's operands can be in the stream before it.
        let mut content = Vec::new();
        for stream in self.file.one_or_many(page.dictionary, b"Contents") {
            content.extend(self.file.stream_data(stream)?);
            content.push(b'\n');
        }
        let area = page.visible_area();
        let flip = Affine::new([1.0, 0.0, 0.0, -1.0, -area.x0, area.y1]);
        let transform = turn_page(area.size(), page.quarter_turns) * flip;
        let bounds = transform.transform_rect_bbox(area);
        self.marks.page_size = bounds.size();
        self.run(&content, Context::new(page.resources, 0, GraphicsState::new(transform, bounds)))?;
        let marks = std::mem::take(&mut self.marks);
        // Arranging the page sorts the shapes, and compares each cover with the glyphs.
        let comparisons = marks.covers.len().saturating_mul(marks.glyphs.len() / 8);
        self.file.budget.spend(comparisons.saturating_add(8 * (marks.lines.len() + marks.images.len())))?;
        Ok(marks)
    }

    fn run(&mut self, content: &[u8], mut context: Context<'a>) -> Result<(), String> {
        let mut parser = Parser::new(content, MAX_OPERANDS);
        let mut operands = Vec::new();
        while let Some(operator) = parser.read_values(&mut operands)? {
            let nested_values = parser.value_count.saturating_sub(operands.len());
            self.file.budget.spend(OPERATOR_COST + NESTED_VALUE_COST * nested_values)?;
            if operator == b"ID" {
                parser.skip_inline_image();
                self.draw_image(&context.state);
            } else if context.position(operator, &operands).is_none() {
                self.run_operator(operator, &mut operands, &mut context)?;
            }
            operands.clear();
            parser.value_count = 0;
        }
        Ok(())
    }

    fn run_operator(
        &mut self,
        operator: &[u8],
        operands: &mut Vec<Object>,
        context: &mut Context<'a>,
    ) -> Result<(), String> {
        let file = self.file;
        let dictionary = |kind| file.resolve(context.resource(file, kind, operands)?).as_dict().ok();
        match operator {
            b"q" if context.saved_states.len() == MAX_SAVED_STATES => {
                return Err(format!(
                    "the PDF's graphics states are nested more than {MAX_SAVED_STATES} deep"
                ));
            }
            b"q" => context.saved_states.push(context.state),
            b"Q" => context.state = context.saved_states.pop().unwrap_or(context.state),
            b"gs" => {
                file.budget.spend(SETTINGS_COST)?;
                if let Some(settings) = dictionary(b"ExtGState") {
                    context.state.apply_dictionary(file, settings);
                }
            }
            b"S" | b"s" | b"f" | b"F" | b"f*" | b"B" | b"B*" | b"b" | b"b*" | b"n" => {
                self.paint(operator, context)
            }
            b"Do" => {
                if let Some(reference) = context.resource(file, b"XObject", operands) {
                    // Long lists of operands must not add up in nested forms.
                    *operands = Vec::new();
                    self.draw_object(reference, context)?;
                }
            }
            b"Tf" => {
                context.state.font =
                    dictionary(b"Font").map(|font| self.font_index(font)).transpose()?.flatten();
                context.state.font_size = last_numbers(operands).map_or(0.0, |[size]| size);
            }
            b"Tj" | b"TJ" | b"'" | b"\"" => {
                let Some((text, spacing)) = operands.split_last() else { return Ok(()) };
                if let (b"\"", Some([word, character])) = (operator, last_numbers(spacing)) {
                    (context.state.word_spacing, context.state.character_spacing) = (word, character);
                }
                if matches!(operator, b"'" | b"\"") {
                    context.move_line(0.0, -context.state.leading);
                }
                self.show_text(text.as_array().map_or(std::slice::from_ref(text), Vec::as_slice), context)?;
            }
            _ => context.state.apply(operator, operands),
        }
        Ok(())
    }

    fn paint(&mut self, operator: &[u8], context: &mut Context) {
        let (mut path, state) = (std::mem::take(&mut context.path), &mut context.state);
        if matches!(operator[0], b's' | b'b') {
            path.close();
        }
        path.finish_subpath();
        let is_filled = matches!(operator[0], b'f' | b'F' | b'B' | b'b');
        let is_stroked = matches!(operator[0], b'S' | b's' | b'B' | b'b');
        let filled = path.polygons.iter().copied().filter(|_| is_filled && state.fill.is_visible());
        let radius = state.line_width.abs() * state.transform.determinant().abs().sqrt() / 2.0;
        let edges = path.aligned_edges.iter().filter(|_| is_stroked && state.stroke.is_visible());
        let stroked = edges.map(|edge| match edge.width() > edge.height() {
            true => edge.inflate(0.0, radius),
            false => edge.inflate(radius, 0.0),
        });
        for line in filled.chain(stroked).filter_map(|shape| clipped(shape, state.clip)).filter(is_thin) {
            push_shape(&mut self.marks.lines, line);
        }
        let visible = path.bounds.and_then(|bounds| clipped(bounds, state.clip));
        if let Some(bounds) = visible.filter(|bounds| !is_thin(bounds))
            && is_filled
            && path.is_rectangle()
            && state.is_fill_opaque()
        {
            push_shape(
                &mut self.marks.covers,
                OpaqueRectangle { bounds, earlier_glyph_count: self.marks.glyphs.len() },
            );
        }
        if std::mem::take(&mut context.path_is_clip) && path.bounds.is_some() {
            state.clip = visible.unwrap_or(Rect::ZERO);
            state.is_partly_masked |= !path.is_rectangle();
        }
    }

    fn draw_image(&mut self, state: &GraphicsState) {
        let bounds = state.transform.transform_rect_bbox(Rect::new(0.0, 0.0, 1.0, 1.0));
        if let Some(bounds) = clipped(bounds, state.clip) {
            push_shape(&mut self.marks.images, bounds);
        }
    }

    /// Draws an image or a form, which is a content stream of its own.
    fn draw_object(&mut self, reference: &'a Object, context: &Context<'a>) -> Result<(), String> {
        let file = self.file;
        let Ok(object) = file.resolve(reference).as_dict() else { return Ok(()) };
        let mut state = context.state;
        match file.name(object, b"Subtype") {
            b"Image" => self.draw_image(&state),
            b"Form" if context.depth == MAX_PDF_FORM_DEPTH => {
                return Err(format!(
                    "the PDF's forms have a loop, or are nested more than {MAX_PDF_FORM_DEPTH} deep"
                ));
            }
            b"Form" => {
                state.is_partly_masked |= !state.is_fill_opaque();
                state.transform *= file.numbers(object, b"Matrix").map_or(Affine::IDENTITY, Affine::new);
                if let Some([x0, y0, x1, y1]) = file.numbers(object, b"BBox") {
                    state.clip =
                        state.clip.intersect(state.transform.transform_rect_bbox(Rect::new(x0, y0, x1, y1)));
                }
                let resources = file.dictionary(object, b"Resources").or(context.resources);
                self.run(&file.stream_data(reference)?, Context::new(resources, context.depth + 1, state))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn font_index(&mut self, dictionary: &'a Dictionary) -> Result<Option<usize>, String> {
        let address = std::ptr::from_ref(dictionary);
        if !self.font_indices.contains_key(&address) {
            let font = Font::load(self.file, dictionary)?;
            self.font_indices.insert(address, font.is_some().then_some(self.fonts.len()));
            self.fonts.extend(font);
        }
        Ok(self.font_indices[&address])
    }

    /// Draws strings. A number between them moves the next glyph back, by thousandths of the font's size.
    fn show_text(&mut self, items: &[Object], context: &mut Context) -> Result<(), String> {
        let state = &context.state;
        let Some(font) = state.font.map(|index| &mut self.fonts[index]) else { return Ok(()) };
        let is_vertical = font.is_vertical();
        let axis = if is_vertical { Vec2::new(0.0, 1.0) } else { Vec2::new(state.horizontal_scale, 0.0) };
        let scale = Affine::scale_non_uniform(state.font_size * state.horizontal_scale, state.font_size);
        let mut to_text_space = scale.then_translate(Vec2::new(0.0, state.rise));
        if is_vertical {
            // A vertical font's glyphs are squares that hang from their top centre. They are read as a turned line.
            to_text_space *= Affine::new([0.0, -1.0, 1.0, 0.0, -0.3, 0.0]);
        }
        for item in items {
            if let Ok(thousandths) = item.as_float_f64() {
                context.text_matrix *= Affine::translate(axis * (-thousandths / 1000.0 * state.font_size));
            }
            let mut string = item.as_str().unwrap_or_default();
            while !string.is_empty() {
                self.glyph_count += 1;
                check_glyph_counts(self.glyph_count, self.marks.glyphs.len())?;
                let code;
                (code, string) = font.split_code(string);
                let mut glyph = font.glyph(self.file, code)?;
                if is_vertical {
                    glyph.width = 1.0;
                }
                let advance = state.font_size * if is_vertical { -1.0 } else { glyph.width };
                let to_page = state.transform * context.text_matrix * to_text_space;
                if &*glyph.text != " " {
                    self.marks.glyphs.extend(place_glyph(glyph, font.height, to_page, state));
                } else if let Some(previous) = self.marks.glyphs.last_mut() {
                    previous.is_before_space = true;
                }
                let spacing = state.character_spacing + if code == b" " { state.word_spacing } else { 0.0 };
                context.text_matrix *= Affine::translate(axis * (advance + spacing));
            }
        }
        Ok(())
    }
}

fn check_glyph_counts(in_file: usize, on_page: usize) -> Result<(), String> {
    if in_file > MAX_PDF_GLYPHS {
        Err(format!("the PDF has more than the limit of {MAX_PDF_GLYPHS} characters"))
    } else if on_page >= MAX_PDF_PAGE_GLYPHS {
        Err(format!("a page of the PDF has more than the limit of {MAX_PDF_PAGE_GLYPHS} characters"))
    } else {
        Ok(())
    }
}

/// Puts a glyph on the page, unless it is slanted, faint or outside the clip.
fn place_glyph(glyph: FontGlyph, height: f64, to_page: Affine, state: &GraphicsState) -> Option<PlacedGlyph> {
    let [along_x, along_y, ..] = to_page.as_coeffs();
    let along = Vec2::new(along_x, along_y);
    let turns = along.atan2() / FRAC_PI_2;
    // The height is measured across the baseline, so that italics keep their size.
    let size = height * to_page.determinant().abs() / along.hypot();
    let origin = to_page * Point::ZERO;
    let width = glyph.width.abs() * along.hypot();
    let center = origin + along.normalize() * (width / 2.0) - along.normalize().turn_90() * (0.3 * size);
    let is_invisible = matches!(state.render_mode, 3 | 7);
    let opacity = if matches!(state.render_mode, 1 | 5) { state.stroke.opacity } else { state.fill.opacity };
    let is_readable = (turns - turns.round()).abs() * 90.0 <= MAX_SLANT_DEGREES
        && size > 0.1
        && state.clip.contains(center)
        && (opacity >= MIN_TEXT_OPACITY || opacity == 0.0);
    is_readable.then(|| PlacedGlyph {
        text: glyph.text,
        origin,
        center,
        width,
        size,
        quarter_turns: turns.round().rem_euclid(4.0) as usize,
        is_invisible: is_invisible || opacity == 0.0,
        is_before_space: false,
    })
}
