//! The settings that a content stream draws with, and the operators that only change them.

use super::file::PdfFile;
use super::syntax::last_numbers;
use kurbo::{Affine, Rect};
use lopdf::{Dictionary, Object};

/// What is known about the colour that fills or strokes.
#[derive(Clone, Copy)]
pub struct Paint {
    is_white: bool,
    is_pattern: bool,
    /// In other colour spaces, a single component of 1 means full ink, or an entry of a palette.
    is_device_gray: bool,
    pub opacity: f64,
}

impl Paint {
    const BLACK: Self = Self { is_white: false, is_pattern: false, is_device_gray: true, opacity: 1.0 };

    /// Whether it can be seen on white paper.
    pub fn is_visible(&self) -> bool {
        !self.is_white && self.opacity > 0.0
    }

    fn apply(&mut self, operator: &[u8], operands: &[Object]) {
        if operator.eq_ignore_ascii_case(b"cs") {
            let is_device_gray = matches!(operands, [Object::Name(name)] if name == b"DeviceGray");
            *self = Self { is_device_gray, opacity: self.opacity, ..Self::BLACK };
            return;
        }
        self.is_device_gray |= operator.eq_ignore_ascii_case(b"g");
        self.is_pattern = matches!(operands.last(), Some(Object::Name(_)));
        let all_near = |level: f64| {
            operands.iter().all(|value| value.as_float_f64().is_ok_and(|value| (value - level).abs() < 0.02))
        };
        self.is_white = match operands.len() {
            1 => self.is_device_gray && all_near(1.0),
            3 => all_near(1.0),
            4 => all_near(0.0),
            _ => false,
        };
    }
}

/// The settings that the operator `q` saves and `Q` restores.
#[derive(Clone, Copy)]
pub struct GraphicsState {
    /// From the content's coordinates to the page's.
    pub transform: Affine,
    /// The bounds of the area that can be drawn on.
    pub clip: Rect,
    /// A clip of another shape, or a translucent form around this content, can let earlier content show.
    pub is_partly_masked: bool,
    has_blend_mode: bool,
    has_soft_mask: bool,
    pub fill: Paint,
    pub stroke: Paint,
    pub line_width: f64,
    /// The font's index among those that have been loaded.
    pub font: Option<usize>,
    pub font_size: f64,
    pub character_spacing: f64,
    pub word_spacing: f64,
    pub horizontal_scale: f64,
    pub leading: f64,
    pub rise: f64,
    pub render_mode: u8,
}

impl GraphicsState {
    pub fn new(transform: Affine, clip: Rect) -> Self {
        Self {
            transform,
            clip,
            is_partly_masked: false,
            has_blend_mode: false,
            has_soft_mask: false,
            fill: Paint::BLACK,
            stroke: Paint::BLACK,
            line_width: 1.0,
            font: None,
            font_size: 0.0,
            character_spacing: 0.0,
            word_spacing: 0.0,
            horizontal_scale: 1.0,
            leading: 0.0,
            rise: 0.0,
            render_mode: 0,
        }
    }

    /// Whether a fill certainly hides what is under it.
    pub fn is_fill_opaque(&self) -> bool {
        let is_masked = self.is_partly_masked || self.has_blend_mode || self.has_soft_mask;
        self.fill.opacity >= 1.0 && !self.fill.is_pattern && !is_masked
    }

    /// Runs an operator that changes a setting. Other operators are ignored.
    pub fn apply(&mut self, operator: &[u8], operands: &[Object]) {
        match (operator, last_numbers(operands)) {
            (b"g" | b"rg" | b"k" | b"cs" | b"sc" | b"scn", _) => self.fill.apply(operator, operands),
            (b"G" | b"RG" | b"K" | b"CS" | b"SC" | b"SCN", _) => self.stroke.apply(operator, operands),
            (b"cm", _) => self.transform *= last_numbers(operands).map_or(Affine::IDENTITY, Affine::new),
            (b"w", Some([width])) => self.line_width = width,
            (b"Tc", Some([spacing])) => self.character_spacing = spacing,
            (b"Tw", Some([spacing])) => self.word_spacing = spacing,
            (b"Tz", Some([percent])) => self.horizontal_scale = percent / 100.0,
            (b"TL", Some([leading])) => self.leading = leading,
            (b"Ts", Some([rise])) => self.rise = rise,
            (b"Tr", Some([mode])) => self.render_mode = mode as u8,
            _ => {}
        }
    }

    /// Takes the settings in an `ExtGState` dictionary.
    pub fn apply_dictionary(&mut self, file: &PdfFile, settings: &Dictionary) {
        self.fill.opacity = file.number(settings, b"ca").unwrap_or(self.fill.opacity);
        self.stroke.opacity = file.number(settings, b"CA").unwrap_or(self.stroke.opacity);
        self.line_width = file.number(settings, b"LW").unwrap_or(self.line_width);
        if settings.has(b"BM") {
            self.has_blend_mode = !matches!(file.name(settings, b"BM"), b"Normal" | b"Compatible");
        }
        if settings.has(b"SMask") {
            self.has_soft_mask = file.name(settings, b"SMask") != b"None";
        }
    }
}
