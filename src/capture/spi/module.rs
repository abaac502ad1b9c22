//! How an SPI *module* is built: where its panel lies in the controller's memory, and which settings give an
//! upright picture in the right colours. None of this can be seen on the bus.

use super::registers::{Madctl, PixelFormat, Registers};
use crate::support::geometry::{Point, Rect, Size};

/// The way in which a panel is connected to its SPI controller, and the settings that are assumed where a capture
/// does not show them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SpiModule {
    /// The columns and rows of the controller's memory.
    pub memory: Size,
    /// The part of the memory that the panel shows.
    pub visible: Rect,
    /// The MADCTL that gives an upright picture in the right colours.
    pub upright: Madctl,
    /// Whether the picture is a negative until INVON is sent.
    pub needs_invon: bool,
    /// The MADCTL until the capture sets one.
    pub assumed_madctl: Madctl,
    /// The pixel format until the capture sets one.
    pub assumed_format: PixelFormat,
}

/// How an address window lies on the panel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum WindowFit {
    Inside,
    /// It is larger than the panel, but covers all of it and is inside the memory, as when a driver clears the memory.
    Covering,
    /// Some or all of it is outside the panel, or it ends before it starts.
    Outside,
}

impl SpiModule {
    pub fn madctl(&self, registers: &Registers) -> Madctl {
        registers.madctl.unwrap_or(self.assumed_madctl)
    }

    pub fn pixel_format(&self, registers: &Registers) -> PixelFormat {
        registers.pixel_format.unwrap_or(self.assumed_format)
    }

    /// Says which settings are assumed for a write with `registers`, if the capture starts after the set-up.
    pub fn describe_assumed_setup(&self, registers: &Registers) -> Option<String> {
        let is_upright = self.assumed_madctl == self.upright;
        let orientation = if is_upright { "upright" } else { "rotated so that its windows fit" };
        let format = format!("set to {} bits a pixel", self.assumed_format.bits_per_pixel());
        let is_window_unset = !registers.shows_setup && registers.window.as_flattened().contains(&None);
        let settings = [
            (registers.is_awake.is_none(), "awake"),
            (registers.is_display_on.is_none(), "switched on"),
            (registers.pixel_format.is_none(), &format),
            (registers.madctl.is_none(), orientation),
            (registers.is_inverted.is_none(), "not inverted"),
            (is_window_unset, "with a window of the whole panel"),
        ];
        let assumed: Vec<&str> =
            settings.iter().filter(|(is_unset, _)| *is_unset).map(|(_, text)| *text).collect();
        let start = "the capture starts after the set-up, so the panel is assumed to be";
        (!assumed.is_empty()).then(|| format!("{start} {}", assumed.join(", ")))
    }

    /// The column and row addresses that lead to the panel under `madctl`.
    pub fn visible_addresses(&self, madctl: Madctl) -> Rect {
        let Self { memory, visible, .. } = *self;
        let x = if madctl.has(Madctl::MX) { memory.width - visible.right() } else { visible.left() };
        let y = if madctl.has(Madctl::MY) { memory.height - visible.bottom() } else { visible.top() };
        let origin = if madctl.has(Madctl::MV) { Point::new(y, x) } else { Point::new(x, y) };
        Rect::new(origin, madctl.oriented(visible.size))
    }

    /// The address window. It is empty if it ends before it starts. Until it is set, it is the whole memory after
    /// a reset, and is otherwise assumed to be the whole panel.
    pub fn window(&self, registers: &Registers) -> Rect {
        let madctl = self.madctl(registers);
        let whole_memory = Rect::from_size(madctl.oriented(self.memory));
        let unset = if registers.shows_setup { whole_memory } else { self.visible_addresses(madctl) };
        let [columns, rows] = [0, 1].map(|axis| {
            let [first, last] = registers.window[axis];
            let start = first.map_or(unset.span(axis).start, usize::from);
            let end = last.map_or(unset.span(axis).end, |last| usize::from(last) + 1);
            start..end.max(start)
        });
        Rect::new(Point::new(columns.start, rows.start), Size::new(columns.len(), rows.len()))
    }

    pub fn window_fit(&self, registers: &Registers) -> WindowFit {
        let madctl = self.madctl(registers);
        let window = self.window(registers);
        let visible = self.visible_addresses(madctl);
        let whole_memory = Rect::from_size(madctl.oriented(self.memory));
        let contains = |outer: Rect, inner: Rect| inner.size.area() > 0 && outer.intersection(inner) == inner;
        if contains(visible, window) {
            WindowFit::Inside
        } else if contains(window, visible) && contains(whole_memory, window) {
            WindowFit::Covering
        } else {
            WindowFit::Outside
        }
    }
}
