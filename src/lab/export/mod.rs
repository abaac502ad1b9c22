//! `export`: what is known of a panel, for other tools.

mod color_tables;
mod panel_file;

use crate::emulator::settings::Settings;
use crate::panel::{self, Panel};
use crate::support::error::{Error, InFile, Result};
use crate::support::notes::Notes;
use std::path::Path;

const NOT_CARRIED: &str =
    "dither, banding, stripes, response, flicker, or anything that differs over the screen";

/// The file that `name` asks for by its ending.
pub fn bytes(panel: &Panel, settings: &Settings, name: &Path, notes: &Notes) -> Result<Vec<u8>> {
    let ending = name.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let refuse_unless = |follows: bool, which: &str| match follows {
        true => Ok(()),
        false => {
            Err(Error::invalid("--output", format!("a .{ending} file cannot follow {which}; a .cube can")))
        }
    };
    let describes_only =
        || refuse_unless(*settings == Settings::default(), "options for the unit, the room or the eye");
    match ending.as_str() {
        "cube" => {
            let cube = color_tables::cube(panel, settings)?;
            notes.say(format!(
                "a LUT carries colour and tone from one direction. It cannot carry {NOT_CARRIED}"
            ));
            Ok(cube.into_bytes())
        }
        "icc" | "icm" => {
            refuse_unless(settings.angle_deg == [0.0; 2], "--angle")?;
            let profile = color_tables::profile(panel, settings)?;
            notes.say(format!(
                "a profile carries colour and tone head-on. It cannot carry viewing angle, {NOT_CARRIED}"
            ));
            Ok(profile)
        }
        "edid" | "bin" => {
            let (bytes, losses) = describes_only().and_then(|()| panel::edid::write(panel).in_file(name))?;
            losses.iter().for_each(|loss| notes.say(loss));
            Ok(bytes)
        }
        "dtsi" => describes_only()
            .and_then(|()| panel::device_tree::write(panel).in_file(name))
            .map(String::into_bytes),
        "toml" => describes_only().map(|()| panel_file::write(panel).into_bytes()),
        _ => Err(Error::invalid(
            "--output",
            format!("{} must end in one of .icc .cube .edid .dtsi .toml", name.display()),
        )),
    }
}
