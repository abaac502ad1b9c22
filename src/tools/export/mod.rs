//! `export`: what is known of a panel, for other tools.

mod color_tables;
mod panel_file;

use crate::emulator::settings::Settings;
use crate::panel::{self, Panel};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use std::path::Path;

const EFFECTS_NOT_EXPORTED: &str =
    "dither, banding, stripes, response, flicker, or anything that differs over the screen";

/// The file that `name` asks for by its ending.
pub fn file_contents(
    panel: &Panel,
    settings: &Settings,
    name: &Path,
    diagnostics: &Diagnostics,
) -> Result<Vec<u8>> {
    let extension = name.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let refuse_unless = |follows: bool, which: &str| match follows {
        true => Ok(()),
        false => {
            Err(Error::invalid("--output", format!("a .{extension} file cannot follow {which}; a .cube can")))
        }
    };
    let require_default_settings =
        || refuse_unless(*settings == Settings::default(), "options for the unit, the room or the eye");
    match extension.as_str() {
        "cube" => {
            let cube = color_tables::cube_lut(panel, settings)?;
            diagnostics.note(format!(
                "a LUT carries colour and tone from one direction. It cannot carry {EFFECTS_NOT_EXPORTED}"
            ));
            Ok(cube.into_bytes())
        }
        "icc" | "icm" => {
            refuse_unless(settings.angle_deg == [0.0; 2], "--angle")?;
            let profile = color_tables::icc_profile(panel, settings)?;
            diagnostics.note(format!(
                "a profile carries colour and tone head-on. It cannot carry viewing angle, {EFFECTS_NOT_EXPORTED}"
            ));
            Ok(profile)
        }
        "edid" | "bin" => {
            let (bytes, losses) =
                require_default_settings().and_then(|()| panel::edid::write(panel).in_file(name))?;
            losses.iter().for_each(|loss| diagnostics.note(loss));
            Ok(bytes)
        }
        "dtsi" => require_default_settings()
            .and_then(|()| panel::device_tree::write(panel).in_file(name))
            .map(String::into_bytes),
        "toml" => require_default_settings().map(|()| panel_file::write(panel).into_bytes()),
        _ => Err(Error::invalid(
            "--output",
            format!("{} must end in one of .icc .cube .edid .dtsi .toml", name.display()),
        )),
    }
}
