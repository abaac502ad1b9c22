//! The controls for the viewing conditions: the angle, the ambient light and the cover glass.

use super::widgets::{self, SliderScale, Wording};
use crate::emulator::ambient_levels::AMBIENT_LEVELS;
use crate::panel::Cover;
use crate::support::named::Named;
use crate::viewer::theme;
use crate::viewing::PlaybackSetup;
use eframe::egui::{Align2, DragValue, FontId, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

/// The side of the *pad*, the square in which the user drags the eye. It is as high as the four rows beside it.
const PAD_SIDE: f32 = 103.0;
/// The viewing angle at the edge of the pad.
const MAX_PAD_ANGLE_DEG: f32 = 80.0;

/// The rows of buttons beside the pad. Each button has an angle to the right and up, a name and a tooltip.
const ANGLE_PRESETS: [&[([f64; 2], &str, &str)]; 3] = [
    &[([0.0, 0.0], "Head-on", "Look straight at the panel")],
    &[
        ([0.0, 30.0], "From above", "Look down at the panel, from 30° above"),
        ([0.0, -30.0], "From below", "Look up at the panel, from 30° below"),
    ],
    &[
        ([-30.0, 0.0], "From left", "Look at the panel from 30° to the left"),
        ([30.0, 0.0], "From right", "Look at the panel from 30° to the right"),
    ],
];

pub fn show(ui: &mut Ui, setup: &mut PlaybackSetup) {
    theme::section(ui, "Viewing angle and light", |ui| {
        let angle_deg = &mut setup.settings.angle_deg;
        ui.horizontal_top(|ui| {
            angle_pad(ui, angle_deg);
            ui.vertical(|ui| {
                angle_fields(ui, angle_deg);
                for presets in ANGLE_PRESETS {
                    *angle_deg = widgets::preset_row(ui, *angle_deg, presets).unwrap_or(*angle_deg);
                }
            });
        });
        ambient_rows(ui, &mut setup.settings.ambient_lux);
        cover_row(ui, setup);
    });
}

/// A square in which the eye is dragged to set the viewing angle.
fn angle_pad(ui: &mut Ui, angle_deg: &mut [f64; 2]) {
    let (rect, response) = ui.allocate_exact_size(Vec2::splat(PAD_SIDE), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Eye position"));
    let points_per_degree = vec2(1.0, -1.0) * rect.width() / 2.0 / MAX_PAD_ANGLE_DEG;
    if let Some(pointer) = response.interact_pointer_pos() {
        let degrees = (pointer - rect.center()) / points_per_degree;
        *angle_deg = [degrees.x, degrees.y]
            .map(|degrees| f64::from(degrees.clamp(-MAX_PAD_ANGLE_DEG, MAX_PAD_ANGLE_DEG).round()));
    }
    response.on_hover_text("Drag the dot to move your eye around the panel. The rings are at 30° and 60°.");

    let painter = ui.painter_at(rect);
    let visuals = ui.visuals();
    let faint = Stroke::new(1.0, visuals.widgets.inactive.bg_fill);
    painter.rect_filled(rect, 6.0, visuals.extreme_bg_color);
    painter.hline(rect.x_range(), rect.center().y, faint);
    painter.vline(rect.center().x, rect.y_range(), faint);
    for degrees in [30.0, 60.0] {
        painter.circle_stroke(rect.center(), degrees * points_per_degree.x, faint);
    }
    for (side, name) in [
        (Align2::CENTER_TOP, "above"),
        (Align2::CENTER_BOTTOM, "below"),
        (Align2::LEFT_CENTER, "left"),
        (Align2::RIGHT_CENTER, "right"),
    ] {
        let position = side.pos_in_rect(&rect.shrink(2.0));
        painter.text(position, side, name, FontId::proportional(11.0), theme::WEAK_TEXT_COLOR);
    }
    let eye = rect.center() + vec2(angle_deg[0] as f32, angle_deg[1] as f32) * points_per_degree;
    painter.circle(rect.clamp(eye), 6.0, visuals.selection.bg_fill, visuals.selection.stroke);
}

/// Number fields for the two parts of the viewing angle.
fn angle_fields(ui: &mut Ui, angle_deg: &mut [f64; 2]) {
    let fields = [
        (
            "Right ",
            "Degrees to the right",
            "How far your eye is to the right. A negative angle is to the left.",
        ),
        ("Up ", "Degrees up", "How far your eye is above the panel. A negative angle is below it."),
    ];
    ui.horizontal(|ui| {
        let size = vec2(widgets::share_row(ui, fields.len()), theme::ROW_HEIGHT);
        for (degrees, (prefix, name, tooltip)) in angle_deg.iter_mut().zip(fields) {
            let field = DragValue::new(degrees)
                .range(-89.0..=89.0)
                .clamp_existing_to_range(false)
                .speed(1.0)
                .prefix(prefix)
                .suffix("°");
            ui.add_sized(size, field).accessible_name(name).on_hover_text(tooltip);
        }
    });
}

fn ambient_rows(ui: &mut Ui, ambient_lux: &mut f64) {
    widgets::number_row(
        ui,
        ("Ambient light", "The light that falls on the panel, in lux. Its reflection lowers the contrast."),
        ambient_lux,
        SliderScale::logarithmic(0.0..=100_000.0, " lx"),
    );
    let presets = AMBIENT_LEVELS.map(|(name, lux)| {
        let (first_letter, rest) = name.split_at(1);
        (lux, first_letter.to_uppercase() + rest, format!("Set the ambient light to {lux} lux"))
    });
    *ambient_lux = widgets::preset_row(ui, *ambient_lux, &presets).unwrap_or(*ambient_lux);
}

/// The row for the cover. `None` stands for the panel file's cover, and is offered only if a file names one.
fn cover_row(ui: &mut Ui, setup: &mut PlaybackSetup) {
    let has_own_cover = setup.panels.iter().any(|panel| panel.spec.cover != Cover::None);
    let mut choices: Vec<_> = Cover::ALL.iter().copied().map(Some).collect();
    let mut cover = setup.settings.cover;
    if has_own_cover {
        choices.insert(0, None);
    } else {
        cover = cover.or(Some(Cover::None));
    }
    let wording =
        ("Cover glass", "Glass or a touch screen in front of the panel. It reflects the ambient light.");
    if widgets::choice_row(ui, wording, &mut cover, &choices, describe_cover) {
        setup.settings.cover = cover.filter(|&cover| has_own_cover || cover != Cover::None);
    }
}

fn describe_cover(cover: Option<Cover>) -> Wording {
    match cover {
        None => ("As in the panel file", "Each panel has the cover that its file names"),
        Some(Cover::None) => ("No cover", "Only the panel's own surface reflects"),
        Some(Cover::BondedAntiReflection) => {
            ("Bonded, anti-reflective", "Coated glass that is glued to the panel. It reflects the least.")
        }
        Some(Cover::Bonded) => ("Bonded glass", "Plain glass that is glued to the panel"),
        Some(Cover::AirGap) => {
            ("Glass with an air gap", "Most capacitive touch screens are mounted like this")
        }
        Some(Cover::Resistive) => ("Resistive touch screen", "It reflects the most, and dims the panel"),
    }
}
