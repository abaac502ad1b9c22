//! Sorts panels by size. The colours of a panel are assumed to be those that are usual for its size.

use super::spec::PanelSpec;
use crate::link::Interface;

/// The most pixels that a small panel has.
const MAX_SMALL_PIXELS: usize = 1024 * 600;
/// The least diagonal of a monitor: 17 inches, less a margin because sizes are rounded.
const MIN_MONITOR_INCHES: f64 = 16.9;
/// The pixels of the usual 17-inch monitor.
const MIN_MONITOR_PIXELS: usize = 1280 * 1024;

/// The kind of product that a panel is made for, judged by its size.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SizeClass {
    /// A module for an embedded or a handheld device.
    Small,
    /// A panel with more pixels that is still under 17 inches, as in a laptop or a tablet.
    Medium,
    /// A monitor or a television.
    Monitor,
}

impl SizeClass {
    /// The class of a panel. An assumed pitch says nothing about the size, so without a stated pitch the resolution
    /// decides.
    pub(super) fn of(spec: &PanelSpec, has_stated_pitch: bool) -> Self {
        let [width, height] = spec.resolution;
        let pixels = width.saturating_mul(height);
        let is_monitor = if has_stated_pitch {
            spec.diagonal_inches() >= MIN_MONITOR_INCHES
        } else {
            // Phones and tablets have as many pixels, but they are in portrait or use DSI.
            pixels >= MIN_MONITOR_PIXELS && width > height && spec.interface != Interface::Dsi
        };
        if is_monitor {
            Self::Monitor
        } else if pixels <= MAX_SMALL_PIXELS {
            Self::Small
        } else {
            Self::Medium
        }
    }

    /// The name of the class's table in `assumed.toml`.
    pub(super) fn table_name(self) -> &'static str {
        match self {
            Self::Small => "small",
            Self::Medium => "medium",
            Self::Monitor => "monitor",
        }
    }
}
