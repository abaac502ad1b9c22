//! The controls that are seldom needed. They are in groups that are folded at first.

use super::widgets::{SliderScale, Wording, choice_row, number_row, optional_number_row};
use crate::content::framing::Fit;
use crate::emulator::bake::shutter;
use crate::emulator::settings::{Adaptation, Dither, Framebuffer, Settings, Stage, View, Vision};
use crate::link::Mapping;
use crate::scene::css_color;
use crate::support::limits;
use crate::support::named::Named;
use crate::support::text::format_number;
use crate::viewer::theme;
use crate::viewing::PlaybackSetup;
use eframe::egui::{Align2, CollapsingHeader, RichText, TextEdit, TextStyle, Ui, pos2};

const INITIAL_DISTANCE_MM: f64 = 500.0;
const INITIAL_PURSUIT_PX: f64 = 8.0;

pub fn show(ui: &mut Ui, setup: &mut PlaybackSetup, view: &mut View) {
    let default = Settings::default();
    let default_view = View::default();

    let changes = [
        setup.fit != Fit::default(),
        setup.background != [0; 3],
        setup.settings.framebuffer != default.framebuffer,
        setup.settings.dither != default.dither,
    ];
    let wording = ("Content", "Scaling, background, colour depth and dither");
    folded_group(ui, wording, &changes, |ui| content_rows(ui, setup));

    let changes = [
        view.vision != default_view.vision,
        setup.settings.distance_mm != default.distance_mm,
        view.adaptation != default_view.adaptation,
        view.exposure_ev != default_view.exposure_ev,
    ];
    let wording = ("Eye and exposure", "Colour vision, distance, adaptation and exposure");
    folded_group(ui, wording, &changes, |ui| eye_rows(ui, &mut setup.settings, view));

    let changes = [
        setup.settings.pursuit_px != default.pursuit_px,
        setup.settings.temperature_c != default.temperature_c,
        setup.settings.refresh_hz != default.refresh_hz,
        setup.settings.pwm_hz != default.pwm_hz,
        setup.settings.mapping != default.mapping,
        view.stage != default_view.stage,
    ];
    let wording = ("Motion and signal", "Motion blur, temperature, refresh rate, backlight and LVDS");
    folded_group(ui, wording, &changes, |ui| {
        motion_rows(ui, setup);
        signal_rows(ui, setup, view);
    });
}

/// A group that can be folded. `changes` says for each of its controls whether it differs from its default. They
/// are counted beside the title, so that a hidden setting is not forgotten.
fn folded_group(ui: &mut Ui, (title, tooltip): Wording, changes: &[bool], add_rows: impl FnOnce(&mut Ui)) {
    let right = ui.max_rect().right();
    let group = CollapsingHeader::new(RichText::new(title).strong()).show_unindented(ui, |ui| {
        add_rows(ui);
        ui.add_space(theme::GAP);
    });
    let header = group.header_response.on_hover_text(tooltip);
    let count = changes.iter().filter(|&&is_changed| is_changed).count();
    if count > 0 {
        ui.painter().text(
            pos2(right, header.rect.center().y),
            Align2::RIGHT_CENTER,
            format!("{count} changed"),
            TextStyle::Small.resolve(ui.style()),
            theme::WEAK_TEXT_COLOR,
        );
    }
}

fn content_rows(ui: &mut Ui, setup: &mut PlaybackSetup) {
    let wording = ("Scaling", "How content of another size is fitted to the panel");
    choice_row(ui, wording, &mut setup.fit, Fit::ALL, |fit| match fit {
        Fit::Contain => ("Show all of it", "Scale it until it fits, and leave bars at two sides"),
        Fit::Cover => ("Fill and crop", "Scale it until it fills the panel, and cut off the rest"),
        Fit::Stretch => ("Stretch", "Fill the panel, even if that distorts the content"),
        Fit::None => ("Do not scale", "Put it in the centre, pixel for pixel"),
    });
    background_row(ui, &mut setup.background);
    let settings = &mut setup.settings;
    let wording = (
        "Colour depth",
        "The pixel format of the device's framebuffer. A panel with an RGB565 bus always gets RGB565.",
    );
    choice_row(ui, wording, &mut settings.framebuffer, Framebuffer::ALL, |format| match format {
        Framebuffer::Rgb888 => ("24 bits (RGB888)", "8 bits for each colour"),
        Framebuffer::Rgb565 => ("16 bits (RGB565)", "Usual on microcontrollers. Gradients show bands."),
    });
    let wording = (
        "Dither",
        "How the device reduces 24-bit colour for a panel that takes 18 bits. It has no effect on other panels, \
         or with RGB565.",
    );
    choice_row(ui, wording, &mut settings.dither, Dither::ALL, |dither| match dither {
        Dither::None => ("None", "Gradients show bands"),
        Dither::Spatial => ("Fixed pattern", "Spatial dither: smooth from afar, textured from close"),
        Dither::Temporal => ("Changing pattern", "Temporal dither: smooth, but it shimmers"),
    });
}

fn background_row(ui: &mut Ui, background: &mut [u8; 3]) {
    let tooltip = "The colour around the content, and behind its transparent parts";
    theme::labelled_group(ui, "Background", tooltip, |ui| {
        for (color, name) in [([0; 3], "Black"), ([255; 3], "White")] {
            if theme::choice_button(ui, *background == color, name, tooltip).clicked() {
                *background = color;
            }
        }
        color_field(ui, background);
    });
}

/// A field for a CSS colour. What the user types is kept until the field loses the focus.
fn color_field(ui: &mut Ui, color: &mut [u8; 3]) {
    let id = ui.scope_id().with("colour field");
    let is_editing = ui.memory(|memory| memory.has_focus(id));
    let typed = if is_editing { ui.data(|data| data.get_temp::<String>(id)) } else { None };
    let [red, green, blue] = *color;
    let mut text = typed.unwrap_or_else(|| format!("#{red:02x}{green:02x}{blue:02x}"));
    let text_color =
        if css_color::parse_opaque(&text).is_ok() { theme::TEXT_COLOR } else { theme::ERROR_COLOR };
    let field = TextEdit::singleline(&mut text).id(id).desired_width(64.0).text_color(text_color);
    let tooltip = "Type any colour, such as #203040 or navy";
    if ui.add(field).accessible_name("Background colour").on_hover_text(tooltip).changed() {
        *color = css_color::parse_opaque(&text).unwrap_or(*color);
    }
    ui.data_mut(|data| data.insert_temp(id, text));
}

fn eye_rows(ui: &mut Ui, settings: &mut Settings, view: &mut View) {
    let wording = ("Colour vision", "See the panel as a colour-blind person does");
    choice_row(ui, wording, &mut view.vision, Vision::ALL, |vision| match vision {
        Vision::Normal => ("Normal", "Full colour vision"),
        Vision::Protan => ("Red-blind (protan)", "Reds look dark, and red and green look alike"),
        Vision::Deutan => ("Green-blind (deutan)", "Red and green look alike"),
        Vision::Tritan => ("Blue-blind (tritan)", "Blue and green look alike"),
    });
    optional_number_row(
        ui,
        (
            "Distance",
            "Set how far your eye is from the panel. From close, you see each pixel from its own angle.",
        ),
        &mut settings.distance_mm,
        SliderScale::logarithmic(100.0..=3000.0, " mm"),
        (INITIAL_DISTANCE_MM, "Off: seen from far away"),
    );
    let wording = ("Eye adapts to", "Which white your eye is used to. It becomes the white of your monitor.");
    choice_row(ui, wording, &mut view.adaptation, Adaptation::ALL, |adaptation| match adaptation {
        Adaptation::HeadOn => {
            ("White seen head-on", "What an angle, dimming and a bad sample cost stays visible")
        }
        Adaptation::View => ("White in this view", "As if you had looked at this very view for a while"),
        Adaptation::None => ("Nothing", "The panel's white keeps its tint, and reflections are added on top"),
    });
    number_row(
        ui,
        ("Exposure", "Make the picture on your monitor brighter or darker. One stop doubles the light."),
        &mut view.exposure_ev,
        SliderScale { decimals: 1, ..SliderScale::linear(-4.0..=4.0, " stops") },
    );
}

fn motion_rows(ui: &mut Ui, setup: &mut PlaybackSetup) {
    let own_refresh_hz = setup.panels[0].refresh_hz();
    let own_pwm_hz = shutter::pwm_hz(&setup.panels[0], &Settings::default());
    let off_text = |hertz: f64| format!("Default: {} Hz", format_number(hertz, 1));
    let settings = &mut setup.settings;
    optional_number_row(
        ui,
        (
            "Follow motion",
            "Scroll the content to the right by this many pixels in each refresh, and follow it with the eye. \
             That shows motion blur.",
        ),
        &mut settings.pursuit_px,
        SliderScale::linear(-32.0..=32.0, " px"),
        (INITIAL_PURSUIT_PX, "Off: the eye stays still"),
    );
    number_row(
        ui,
        ("Temperature", "The temperature of the panel. A cold panel is slower, so motion smears more."),
        &mut settings.temperature_c,
        SliderScale::linear(limits::TEMPERATURE_C, " °C"),
    );
    optional_number_row(
        ui,
        ("Refresh rate", "Set how often the panel is redrawn. The default is the first panel's own rate."),
        &mut settings.refresh_hz,
        SliderScale::logarithmic(10.0..=240.0, " Hz"),
        (own_refresh_hz, &off_text(own_refresh_hz)),
    );
    optional_number_row(
        ui,
        (
            "Backlight rate",
            "Set how often a dimmed backlight flashes (its PWM frequency). It shows in slow motion and when you \
             follow motion.",
        ),
        &mut settings.pwm_hz,
        SliderScale::logarithmic(50.0..=50_000.0, " Hz"),
        (own_pwm_hz, &off_text(own_pwm_hz)),
    );
}

fn signal_rows(ui: &mut Ui, setup: &mut PlaybackSetup, view: &mut View) {
    let wording = (
        "LVDS mapping",
        "The order in which the device sends the colour bits. If an LVDS panel expects another, its colours can \
         be wrong.",
    );
    let choices: Vec<_> = [None].into_iter().chain(Mapping::ALL.iter().copied().map(Some)).collect();
    let has_changed =
        choice_row(ui, wording, &mut setup.settings.mapping, &choices, |mapping| match mapping {
            None => ("As the panel expects", "The device is set up correctly"),
            Some(Mapping::Jeida18) => ("JEIDA, 18 bits", "6 bits for each colour, on three lanes"),
            Some(Mapping::Jeida24) => {
                ("JEIDA, 24 bits", "The lowest two bits of each colour are on a fourth lane")
            }
            Some(Mapping::Vesa24) => {
                ("VESA, 24 bits", "The highest two bits of each colour are on a fourth lane")
            }
        });
    if has_changed {
        for panel in &mut setup.panels {
            *panel = panel.clone().with_host_mapping(setup.settings.mapping);
        }
    }
    let wording =
        ("Picture shows", "At which stage, on its way from the device to your eye, the picture is taken");
    choice_row(ui, wording, &mut view.stage, Stage::ALL, |stage| match stage {
        Stage::Source => ("The framebuffer", "The picture in the device's memory"),
        Stage::Codes => ("The levels in the panel", "The grey levels that drive the subpixels, after dither"),
        Stage::Light => ("The panel's light", "What a person in front of the panel sees"),
    });
}
