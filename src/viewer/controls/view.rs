//! The controls for how the window shows the panels: the zoom, the split with the source, and the marks.

use super::widgets::{self, Wording};
use crate::support::limits;
use crate::support::named::Named;
use crate::viewer::camera::{FIT_WHOLE_PANEL, PanelPlacement, ViewCamera, ZOOM_RANGE, ZoomMode};
use crate::viewer::overlay::Overlay;
use crate::viewer::state::{DEFAULT_MONITOR_DPI, ViewState};
use crate::viewer::theme;
use eframe::egui::{DragValue, Ui};

/// A zoom at which the red, green and blue stripes of each pixel are clear.
const SUBPIXEL_ZOOM: ZoomMode = ZoomMode::Fixed(12.0);

const ZOOM_PRESETS: &[(ZoomMode, &str, &str)] = &[
    (FIT_WHOLE_PANEL, "Fit", "Fit the whole panel in the window (0)"),
    (ZoomMode::Fixed(1.0), "1:1", "Show each pixel of the panel on one pixel of your monitor (1)"),
    (ZoomMode::TrueSize, "True size", "Show the panel as large as it really is (P)"),
    (SUBPIXEL_ZOOM, "Subpixels", "Zoom in until the red, green and blue stripes of each pixel show"),
];

pub fn show(
    ui: &mut Ui,
    view_state: &mut ViewState,
    overlay: &mut Overlay,
    placement: Option<&PanelPlacement>,
) {
    let camera = &mut view_state.camera;
    widgets::heading_row(ui, "View", |ui| {
        if let Some(placement) = placement {
            zoom_field(ui, camera, placement);
        }
    });
    match widgets::preset_row(ui, camera.zoom, ZOOM_PRESETS) {
        // Zooming in keeps the place that the user is looking at.
        Some(zoom) if zoom == SUBPIXEL_ZOOM => camera.zoom = zoom,
        Some(zoom) => *camera = ViewCamera::centered(zoom),
        None => {}
    }
    if camera.zoom == ZoomMode::TrueSize {
        monitor_row(ui, &mut view_state.monitor_dpi);
    }
    let tooltip =
        "Show the source on one side of a line that you can drag (V). Hold O to see only the source.";
    theme::labelled_group(ui, "Compare", tooltip, |ui| {
        ui.checkbox(&mut view_state.is_split, "Split with the source").on_hover_text(tooltip);
    });
    let wording = ("Marks", "Mark one kind of problem on the picture");
    widgets::choice_row(ui, wording, overlay, Overlay::ALL, describe_overlay);
    ui.add_space(theme::GAP);
}

fn zoom_field(ui: &mut Ui, camera: &mut ViewCamera, placement: &PanelPlacement) {
    let mut percent = placement.zoom * 100.0;
    let speed = (percent / 100.0).max(1.0);
    let field = DragValue::new(&mut percent)
        .range(ZOOM_RANGE.start() * 100.0..=ZOOM_RANGE.end() * 100.0)
        .clamp_existing_to_range(false)
        .update_while_editing(false)
        .speed(speed)
        .max_decimals(0)
        .prefix("Zoom ")
        .suffix(" %");
    let tooltip = "Drag or type the zoom, or turn the wheel over the picture";
    if ui.add(field).accessible_name("Zoom").on_hover_text(tooltip).changed() {
        camera.zoom = ZoomMode::Fixed(percent / 100.0);
    }
}

/// Asks for the monitor's pixel density, which the true size depends on.
fn monitor_row(ui: &mut Ui, monitor_dpi: &mut Option<f64>) {
    let label = "Your monitor";
    let tooltip = "The pixels per inch of your monitor: its width in pixels, divided by its width in inches. \
                   The size is true only if this is right.";
    theme::labelled_group(ui, label, tooltip, |ui| {
        let mut dpi = monitor_dpi.unwrap_or(DEFAULT_MONITOR_DPI);
        let field = DragValue::new(&mut dpi).range(limits::MONITOR_DPI).max_decimals(1).suffix(" dpi");
        if ui.add(field).accessible_name(label).on_hover_text(tooltip).changed() {
            *monitor_dpi = Some(dpi);
        }
        if monitor_dpi.is_none() {
            ui.colored_label(theme::WARNING_COLOR, "Please check").on_hover_text(tooltip);
        }
    });
}

fn describe_overlay(overlay: Overlay) -> Wording {
    let explanation = match overlay {
        Overlay::Off => "Mark nothing",
        Overlay::Gamut => "Hatch the colours that are too saturated for this panel",
        Overlay::Merged => "Mark the edges between shades that differ in the source, but look the same here",
        Overlay::Review => "Outline the text and graphics that are hard to read, and list them",
    };
    (overlay.name(), explanation)
}
