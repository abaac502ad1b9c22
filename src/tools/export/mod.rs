//! The `export` command: converts a panel to a LUT, an ICC profile, an EDID, a device-tree node or a panel
//! file.

mod color_tables;

use crate::emulator::settings::{Adaptation, Settings, View, Vision};
use crate::panel::{self, Panel};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use std::path::Path;

/// The effects that neither a LUT nor an ICC profile can express.
const EFFECTS_NOT_EXPORTED: &str =
    "dither, banding, stripes, response, flicker, or anything that differs over the screen";

/// Returns the bytes of the export. The extension of `name` chooses the format.
pub fn file_contents(
    panel: &Panel,
    settings: &Settings,
    view: &View,
    name: &Path,
    diagnostics: &Diagnostics,
) -> Result<Vec<u8>> {
    let extension = name.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let unsupported = |options: &str| {
        Error::invalid("--output", format!("a .{extension} file cannot express {options}; a .cube can"))
    };
    let note_if_given = |option: &str, is_given: bool| {
        if is_given {
            diagnostics.note(format!("{option} has no effect on a .{extension} file; a .cube follows it"));
        }
    };
    let note_eye_options = || {
        note_if_given("--adapt", view.adaptation != Adaptation::default());
        note_if_given("--vision", view.vision != Vision::default());
    };
    // These formats describe the panel itself, so no setting can affect them.
    let require_default_settings = || {
        if *settings != (Settings { cover: settings.cover, ..Settings::default() }) {
            return Err(unsupported("options for the panel's state, its environment or the viewing angle"));
        }
        note_if_given("--cover", settings.cover.is_some());
        note_eye_options();
        Ok(())
    };
    match extension.as_str() {
        "cube" => {
            let cube = color_tables::cube_lut(panel, settings, view)?;
            diagnostics.note(format!(
                "a LUT carries colour and tone from one direction. It cannot carry {EFFECTS_NOT_EXPORTED}"
            ));
            Ok(cube.into_bytes())
        }
        "icc" | "icm" => {
            if settings.angle_deg != [0.0; 2] {
                return Err(unsupported("--angle"));
            }
            note_eye_options();
            let profile = color_tables::icc_profile(panel, settings)?;
            diagnostics.note(format!(
                "a profile carries colour and tone head-on. It cannot carry viewing angle, {EFFECTS_NOT_EXPORTED}"
            ));
            Ok(profile)
        }
        "edid" | "bin" => {
            require_default_settings()?;
            let (bytes, losses) = panel::edid::write(panel).in_file(name)?;
            for loss in losses {
                diagnostics.note(loss);
            }
            Ok(bytes)
        }
        "dtsi" => {
            require_default_settings()?;
            Ok(panel::device_tree::write(panel).in_file(name)?.into_bytes())
        }
        "toml" => {
            require_default_settings()?;
            Ok(panel::panel_file::write(panel).into_bytes())
        }
        _ => Err(Error::invalid(
            "--output",
            format!("{} must end in one of .icc .cube .edid .dtsi .toml", name.display()),
        )),
    }
}
