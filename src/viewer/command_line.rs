//! Builds the text for "Copy command line": a command that renders what the window shows.

use super::camera::PanelPlacement;
use super::messages::{PlaybackPosition, ViewRequest};
use super::state::{Selection, ViewState};
use crate::emulator::bake::resampling::{FULL_STRIPES_ZOOM, STRIPES_FROM_ZOOM};
use crate::emulator::settings::{Settings, View};
use crate::input::live;
use crate::support::geometry::{Point, Rect, Size};
use crate::support::text::format_number;
use crate::viewing::PlaybackSetup;

/// Returns the command line, quoted for a POSIX shell. It has only the options that differ from their defaults.
pub fn for_current_view(
    selection: &Selection,
    request: &ViewRequest,
    view_state: &ViewState,
    placements: &[PanelPlacement],
    position: PlaybackPosition,
) -> String {
    let setup = &request.setup;
    let mut words: Vec<String> =
        selection.models.iter().flat_map(|model| ["-m".to_owned(), model.display().to_string()]).collect();
    let input = selection.input.display().to_string();
    let program = &selection.input_options.live.program;
    if !program.is_empty() {
        words.insert(0, "run".to_owned());
    } else if input.len() > 1 && input.starts_with('-') {
        // Without the prefix, the file name would be taken for an option.
        words.push(format!("./{input}"));
    } else {
        words.push(input);
    }

    let view =
        shared_view(request.views.iter().flatten().next().copied().unwrap_or(view_state.view), placements);
    let describe = |setup: &PlaybackSetup, view: &View| {
        let PlaybackSetup { settings, fit, background: [red, green, blue], .. } = setup;
        let optional = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
        [
            ("fit", fit.to_string()),
            ("background", format!("{red:02x}{green:02x}{blue:02x}")),
            ("rotate", if setup.auto_rotate { "auto".to_owned() } else { settings.rotation.to_string() }),
            ("framebuffer", settings.framebuffer.to_string()),
            ("dither", settings.dither.to_string()),
            ("mapping", settings.mapping.map(|mapping| mapping.to_string()).unwrap_or_default()),
            ("refresh", optional(settings.refresh_hz)),
            ("corner", settings.corner.to_string()),
            ("temperature", settings.temperature_c.to_string()),
            ("brightness", settings.brightness_percent.to_string()),
            ("pwm", optional(settings.pwm_hz)),
            ("ambient", settings.ambient_lux.to_string()),
            ("cover", settings.cover.map(|cover| cover.to_string()).unwrap_or_default()),
            // Adding zero turns -0 into 0.
            ("angle", format!("{},{}", settings.angle_deg[0] + 0.0, settings.angle_deg[1] + 0.0)),
            ("distance", optional(settings.distance_mm)),
            ("crop", view.crop.map(|crop| crop.to_string()).unwrap_or_default()),
            ("zoom", view.zoom.to_string()),
            ("slow-motion", settings.slow_motion.to_string()),
            ("pursuit", optional(settings.pursuit_px)),
            ("adapt", view.adaptation.to_string()),
            ("vision", view.vision.to_string()),
            ("exposure", view.exposure_ev.to_string()),
            ("stage", view.stage.to_string()),
        ]
    };
    let defaults = describe(&PlaybackSetup::new(setup.panels.clone(), Settings::default()), &View::default());
    let chosen = describe(setup, &view);
    let mut options: Vec<_> = chosen.into_iter().filter(|option| !defaults.contains(option)).collect();
    options.extend(setup.settings.faults.iter().map(|fault| ("fault", fault.to_string())));
    options
        .extend(selection.input_options.wires.iter().map(|(role, wire)| ("wire", format!("{role}={wire}"))));
    if let Some(raw) = selection.input_options.raw {
        // A raw framebuffer dump changes the default of `--framebuffer`.
        options.retain(|(name, _)| *name != "framebuffer");
        options.extend([("raw", raw.to_string()), ("framebuffer", setup.settings.framebuffer.to_string())]);
    }
    if let Some(fps) = selection.input_options.fps {
        options.push(("fps", fps.to_string()));
    }
    let is_live = !program.is_empty() || live::is_address(&selection.input);
    if position.frame > 0 && !is_live {
        options.push(("start", format_number(position.seconds, 8)));
    }
    words.extend(options.into_iter().map(|(name, value)| format!("--{name}={value}")));
    if (STRIPES_FROM_ZOOM..FULL_STRIPES_ZOOM).contains(&view.zoom) {
        words.push("--fade-stripes".to_owned());
    }
    if view_state.is_split {
        words.push("--compare".to_owned());
    }
    if !program.is_empty() {
        words.push("--".to_owned());
        words.extend(program.iter().map(|word| word.display().to_string()));
    }
    format!("panelemu {}", words.iter().map(|word| quote(word)).collect::<Vec<_>>().join(" "))
}

/// A command line has one crop for all panels. This limits the crop of `view` to what fits on every panel.
fn shared_view(view: View, placements: &[PanelPlacement]) -> View {
    let all_whole = placements
        .iter()
        .all(|placement| placement.visible_area().is_none_or(|crop| crop.size == placement.panel_size));
    let Some(crop) = view.crop_rect() else { return view };
    if all_whole {
        return View { crop: None, ..view };
    }
    let sizes = || placements.iter().map(|placement| placement.panel_size);
    let width = sizes().map(|size| size.width).min().unwrap_or(1);
    let height = sizes().map(|size| size.height).min().unwrap_or(1);
    let origin = Point::new(crop.left().min(width - 1), crop.top().min(height - 1));
    let size = Size::new(crop.size.width.min(width - origin.x), crop.size.height.min(height - origin.y));
    View { crop: Some(Rect::new(origin, size).into()), ..view }
}

/// Quotes a word for a POSIX shell, if it needs that.
fn quote(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_=+.,:/".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
