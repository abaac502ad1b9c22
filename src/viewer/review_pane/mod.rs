//! The review beside the picture: how many labels are readable in the present view, and what is wrong.

mod background;
mod boxes;
mod finding_card;
mod results;

use super::camera::{FIT_WHOLE_PANEL, PanelPlacement, ViewCamera, ZoomMode};
use super::canvas::CanvasLayout;
use super::messages::{ShownFrames, ViewRequest};
use super::overlay::Overlay;
use super::state::ViewState;
use super::theme;
use crate::emulator::bake::resampling::STRIPES_FROM_ZOOM;
use crate::emulator::settings::Vision;
use crate::review::report::counted;
use crate::review::{Condition, DEFAULT_MIN_CONTRAST};
use crate::support::geometry::Rect;
use background::{BackgroundReview, ReviewAnswer, ReviewRequest};
use eframe::egui::{Align, Color32, Context, Label, Layout, RichText, ScrollArea, Ui};
use finding_card::{CardAction, FindingCard};
use results::{FindingRow, PanelReview};
use std::sync::Arc;

/// A finding that is zoomed to fills at most this share of the width and the height of the view.
const ZOOMED_SHARE: f64 = 0.8;
const GOOD_COLOR: Color32 = Color32::from_rgb(132, 208, 140);

/// The pane that lists the findings for the frames on screen. It is open while the overlay is the review's.
pub struct ReviewPane {
    background: BackgroundReview,
    /// The frames on screen. It is `None` while the pane is closed, and when no input is open.
    shown: Option<Arc<ShownFrames>>,
    /// The index of the panel and the area of the finding that the user has chosen.
    chosen: Option<(usize, Rect)>,
    /// The suggestion that was copied last.
    copied: Option<[u8; 3]>,
}

/// The button that opens and closes the pane.
pub fn toggle_button(ui: &mut Ui, overlay: &mut Overlay) {
    let mut is_open = *overlay == Overlay::Review;
    let tooltip = "List and mark what is hard to read in the present view (R)";
    if theme::toggle_button(ui, &mut is_open, "Review", tooltip).changed() {
        *overlay = if is_open { Overlay::Review } else { Overlay::Off };
    }
}

impl ReviewPane {
    pub fn new(context: &Context) -> Self {
        Self { background: BackgroundReview::new(context), shown: None, chosen: None, copied: None }
    }

    pub fn set_frames(&mut self, shown: Option<Arc<ShownFrames>>) {
        self.shown = shown;
    }

    /// Keeps the review up to date. Call it once for each drawing of the window, whether the pane is open or not.
    pub fn update(&mut self, request: &ViewRequest, view_state: &ViewState) {
        if request.overlay != Overlay::Review {
            self.shown = None;
            self.chosen = None;
        }
        let wanted = self.shown.clone().map(|shown| ReviewRequest { shown, vision: view_state.view.vision });
        self.background.update(wanted.as_ref());
    }

    /// Draws the pane. Its buttons may close it through `overlay`, and zoom with `camera`.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        overlay: &mut Overlay,
        camera: &mut ViewCamera,
        layout: &CanvasLayout,
    ) {
        self.show_header(ui, overlay, camera);
        let Self { background, shown, chosen, copied } = self;
        let Some(ReviewAnswer { request, panels }) = background.answer() else {
            ui.weak(if shown.is_some() { "Looking for text…" } else { "Waiting for a picture." });
            return;
        };
        let panels = match panels {
            Ok(panels) => panels,
            Err(error) => {
                ui.colored_label(theme::ERROR_COLOR, format!("There is no review: {}.", error.for_window()));
                return;
            }
        };
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.weak(condition_text(request));
            panels.iter().for_each(|panel| show_summary(ui, panel));
            for (panel_index, panel) in panels.iter().enumerate().filter(|(_, panel)| !panel.rows.is_empty())
            {
                ui.add_space(theme::GAP);
                let title = format!("Findings on {}", panel.panel_name);
                ui.add(Label::new(RichText::new(title).strong()).truncate());
                for row in &panel.rows {
                    let chosen_place =
                        row.areas.iter().position(|&area| *chosen == Some((panel_index, area)));
                    match (FindingCard { row, chosen_place, copied: *copied }).show(ui) {
                        Some(CardAction::Choose) => {
                            let area = row.areas[chosen_place.map_or(0, |index| index + 1) % row.areas.len()];
                            *chosen = Some((panel_index, area));
                            if let Some(placement) = layout.placements.get(panel_index) {
                                *camera = camera_for(row, area, placement);
                            }
                        }
                        Some(CardAction::Copied(color)) => *copied = Some(color),
                        None => {}
                    }
                }
            }
        });
    }

    fn show_header(&mut self, ui: &mut Ui, overlay: &mut Overlay, camera: &mut ViewCamera) {
        ui.horizontal(|ui| {
            ui.label(theme::heading("Legibility"));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if theme::button(ui, "×", "Close the review (R)")
                    .accessible_name("Close the review")
                    .clicked()
                {
                    *overlay = Overlay::Off;
                }
                if self.chosen.is_some()
                    && theme::button(ui, "Zoom out", "Show the whole panel again").clicked()
                {
                    self.chosen = None;
                    *camera = ViewCamera::centered(ZoomMode::Initial);
                }
                if self.background.is_busy() && self.background.answer().is_some() {
                    ui.label(RichText::new("Updating…").weak().small())
                        .on_hover_text("The list is for an earlier frame or view. A new one is on its way.");
                }
            });
        });
    }

    /// Draws the numbered boxes over the panels in `layout`.
    pub fn paint_boxes(&self, ui: &Ui, layout: &CanvasLayout) {
        let Some(ReviewAnswer { panels: Ok(panels), .. }) = self.background.answer() else { return };
        for (index, panel) in panels.iter().enumerate() {
            let chosen = self.chosen.filter(|&(panel_index, _)| panel_index == index).map(|(_, area)| area);
            boxes::paint_panel_boxes(ui, layout, index, panel, chosen);
        }
    }
}

/// The view that a review holds for, and its limit, as sentences.
fn condition_text(request: &ReviewRequest) -> String {
    let condition = Condition::from_settings(&request.shown.setup.settings);
    let light = if condition.ambient_lux > 0.0 { "" } else { ", in the dark" };
    let vision = match request.vision {
        Vision::Normal => String::new(),
        vision => format!(", with {vision} colour vision"),
    };
    format!("View: {condition}{light}{vision}. Text needs a contrast of {DEFAULT_MIN_CONTRAST} to 1.")
}

/// Shows how many labels are readable on one panel.
fn show_summary(ui: &mut Ui, panel: &PanelReview) {
    theme::card_frame().show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.add(Label::new(RichText::new(&panel.panel_name).strong()).truncate());
        let color = if panel.is_good() { GOOD_COLOR } else { theme::WARNING_COLOR };
        ui.colored_label(color, panel.verdict()).on_hover_text("A label is one line of text.");
        if panel.faint_by_design_count > 0 {
            ui.weak(format!(
                "Already too faint in the source: {}.",
                counted(panel.faint_by_design_count, "label")
            ))
            .on_hover_text("The panel makes such text little worse, so it is not in the list of findings.");
        }
    });
}

/// The camera that shows `area`, which is one of the places of `row`, in the middle of the view.
fn camera_for(row: &FindingRow, area: Rect, placement: &PanelPlacement) -> ViewCamera {
    if row.is_about_screen() {
        return ViewCamera::centered(FIT_WHOLE_PANEL);
    }
    let fitting_zoom = |axis: usize| {
        let size_at_zoom_1 = area.size.along(axis) as f64 * placement.scales[axis] / placement.zoom;
        ZOOMED_SHARE * placement.viewport_size[axis] / size_at_zoom_1
    };
    let middle = |axis: usize| area.origin.along(axis) as f64 + area.size.along(axis) as f64 / 2.0;
    ViewCamera {
        // At a higher zoom the subpixel stripes would dim the picture, and the contrast would look wrong.
        zoom: ZoomMode::Fixed(fitting_zoom(0).min(fitting_zoom(1)).min(STRIPES_FROM_ZOOM)),
        center: [0, 1].map(|axis| middle(axis) / placement.panel_size.along(axis) as f64),
    }
}
