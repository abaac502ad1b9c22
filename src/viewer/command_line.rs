//! Builds the text for "Copy command line": a command that renders what the window shows.

use super::camera::PanelPlacement;
use super::messages::{PlaybackPosition, ViewRequest};
use super::state::{Selection, ViewState};
use crate::emulator::bake::resampling::{FULL_STRIPES_ZOOM, STRIPES_FROM_ZOOM};
use crate::emulator::settings::View;
use crate::input::live;
use crate::support::geometry::{Point, Rect, Size};
use crate::support::text::format_number;
use crate::viewing::options::{changed_options, input_word, shell_command};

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
    } else {
        words.push(input_word(&input));
    }

    let view =
        shared_view(request.views.iter().flatten().next().copied().unwrap_or(view_state.view), placements);
    let mut options = changed_options(setup, &view);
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
    shell_command(&words)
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
