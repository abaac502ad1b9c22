//! The one note that tells the user what was read from a file of another kind, and what is assumed.

use super::Panel;
use crate::link::Interface;
use crate::support::text::format_number;

/// The keys that visibly change a picture, each with its name in the note. It is worth a note if one is assumed.
const VISIBLE_KEYS: &[(&str, &str)] = &[
    ("mode", "cell type"),
    ("bits", "depth"),
    ("gamma", "gamma"),
    ("white_nits", "luminance"),
    ("contrast", "contrast"),
    ("response_ms", "response"),
    ("angle_up", "angles"),
    ("red", "primaries"),
];
/// The other keys that the note names if they were read.
const OTHER_KEYS: &[(&str, &str)] =
    &[("pitch_mm", "pitch"), ("white", "white point"), ("clock_limits_mhz", "timing")];

fn interface_name(interface: Interface) -> &'static str {
    match interface {
        Interface::Lvds => "LVDS",
        Interface::Rgb => "parallel RGB",
        Interface::Spi => "SPI",
        Interface::Dsi => "DSI",
        Interface::Other => "other",
    }
}

impl Panel {
    /// The names of the visible values that are assumed.
    fn visible_assumptions(&self) -> Vec<&'static str> {
        let assumed = self.assumed_keys();
        VISIBLE_KEYS.iter().filter(|(key, _)| assumed.contains(key)).map(|(_, name)| *name).collect()
    }

    /// Whether a value that shows in the picture is assumed.
    pub(crate) fn has_visible_assumptions(&self) -> bool {
        !self.visible_assumptions().is_empty()
    }

    /// What was read and what is assumed. There is no note if the panel is fully given by a panel file.
    pub(crate) fn reading_note(&self) -> Option<String> {
        let mut parts = Vec::new();
        let mut assumed: Vec<_> = self.visible_assumptions().into_iter().map(str::to_owned).collect();
        if let Some(origin) = self.read_from {
            let [width, height] = self.resolution();
            let is_read = |key: &str| self.provenance(key).is_some_and(|provenance| !provenance.is_assumed());
            let mut read = vec![format!("{width}x{height}")];
            if self.is_stated("pixel_clock_mhz") {
                read.push(format!("{} MHz", format_number(self.spec.pixel_clock_mhz, 3)));
            }
            let interface = interface_name(self.spec.interface);
            if is_read("interface") {
                read.push(format!("{interface} interface"));
            } else {
                assumed.insert(0, format!("{interface} interface"));
            }
            let keys = VISIBLE_KEYS.iter().chain(OTHER_KEYS);
            read.extend(keys.filter(|(key, _)| is_read(key)).map(|(_, name)| (*name).to_owned()));
            parts.push(format!("read from the {origin}: {}", read.join(", ")));
        }
        if !assumed.is_empty() {
            parts.push(format!("assumed {}", assumed.join(", ")));
        }
        (!parts.is_empty()).then(|| format!("{}: {}", self.name(), parts.join("; ")))
    }
}
