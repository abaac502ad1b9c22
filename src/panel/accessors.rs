//! The library's read-only view of a panel's specifications.
//!
//! Where a datasheet gives a minimum, a typical and a maximum value, these give the typical one. Where it gives only
//! a limit, they give that limit.

use super::{MinTypMax, Panel};
use crate::link::Interface;
use crate::physics::cell::CellType;

/// How far from head-on a panel's contrast stays above 10:1, in degrees. 89 or more means "at least".
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ViewingAngles {
    /// For an eye to the left of the panel.
    pub left: f64,
    /// For an eye to the right of the panel.
    pub right: f64,
    /// For an eye above the panel.
    pub up: f64,
    /// For an eye below the panel.
    pub down: f64,
}

impl Panel {
    /// The width and height of the active area, in millimetres. They follow from the key `pitch_mm`.
    ///
    /// ```
    /// let panel = panelemu::Panel::from_bytes("a.toml", b"resolution = [800, 480]\npitch_mm = 0.25")?;
    /// assert_eq!(panel.size_mm(), [200.0, 120.0]);
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn size_mm(&self) -> [f64; 2] {
        self.spec.size_mm()
    }

    /// The diagonal of the active area in inches, or the diameter of a round panel.
    ///
    /// ```
    /// let panel = panelemu::Panel::load("B101EW05")?;
    /// assert!((panel.diagonal_inches() - 10.1).abs() < 0.05);
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn diagonal_inches(&self) -> f64 {
        self.spec.diagonal_inches()
    }

    /// The type of liquid-crystal cell. Its key is `mode`.
    ///
    /// ```
    /// use panelemu::{CellType, Panel};
    ///
    /// assert_eq!(Panel::load("B140XW02")?.cell_type(), CellType::Tn);
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn cell_type(&self) -> CellType {
        self.spec.mode
    }

    /// The bits per colour that the panel shows without dithering: 6 or 8.
    ///
    /// ```
    /// assert_eq!(panelemu::Panel::load("B101EW05")?.bits(), 6);
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn bits(&self) -> u32 {
        self.spec.bits
    }

    /// The typical luminance of white in cd/m², or its limit if only that is given.
    ///
    /// ```
    /// let file = b"resolution = [800, 480]\nwhite_nits = { min = 280, typ = 350 }";
    /// assert_eq!(panelemu::Panel::from_bytes("a.toml", file)?.white_nits(), 350.0);
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn white_nits(&self) -> f64 {
        typical(self.spec.white_nits)
    }

    /// The typical ratio of white to black, seen head-on, or its limit if only that is given.
    ///
    /// ```
    /// let file = b"resolution = [800, 480]\ncontrast = { min = 500 }";
    /// assert_eq!(panelemu::Panel::from_bytes("a.toml", file)?.contrast(), 500.0);
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn contrast(&self) -> f64 {
        typical(self.spec.contrast)
    }

    /// The typical rise time plus fall time in milliseconds, or its limit if only that is given.
    ///
    /// ```
    /// let file = b"resolution = [800, 480]\nrise_ms = 4\nfall_ms = 12";
    /// assert_eq!(panelemu::Panel::from_bytes("a.toml", file)?.response_ms(), 16.0);
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn response_ms(&self) -> f64 {
        typical(self.spec.response_ms)
    }

    /// The typical viewing angles, or their limits if only those are given. Their keys are `angle_left`,
    /// `angle_right`, `angle_up` and `angle_down`.
    ///
    /// ```
    /// let file = b"resolution = [800, 480]\nangle_left = 70\nangle_right = 65\nangle_up = 40\nangle_down = 60";
    /// let angles = panelemu::Panel::from_bytes("a.toml", file)?.viewing_angles();
    /// assert_eq!([angles.left, angles.right, angles.up, angles.down], [70.0, 65.0, 40.0, 60.0]);
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn viewing_angles(&self) -> ViewingAngles {
        ViewingAngles {
            left: typical(self.spec.angle_left),
            right: typical(self.spec.angle_right),
            up: typical(self.spec.angle_up),
            down: typical(self.spec.angle_down),
        }
    }

    /// The panel's refresh rate, in hertz.
    ///
    /// ```
    /// assert_eq!(panelemu::Panel::load("B101EW05")?.refresh_hz(), 60.0);
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn refresh_hz(&self) -> f64 {
        self.spec.refresh_hz
    }

    /// How the panel is connected to its host.
    ///
    /// ```
    /// use panelemu::{Interface, Panel};
    ///
    /// assert_eq!(Panel::load("ESP32-8048S070")?.interface(), Interface::Rgb);
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn interface(&self) -> Interface {
        self.spec.interface
    }

    /// Whether a value is an assumption, because the panel's source does not give it.
    ///
    /// `key` is the value's key in a panel file. That is the name of the method that gives the value, unless the
    /// method says otherwise. The result is `None` for a key that is unknown or has no value. A value that is
    /// calculated from others, such as the refresh rate from the pixel clock, does not count as assumed.
    ///
    /// ```
    /// let panel = panelemu::Panel::from_bytes("a.toml", b"resolution = [800, 480]\ncontrast = 700")?;
    /// assert_eq!(panel.is_assumed("contrast"), Some(false));
    /// assert_eq!(panel.is_assumed("white_nits"), Some(true));
    /// assert_eq!(panel.is_assumed("no_such_key"), None);
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn is_assumed(&self, key: &str) -> Option<bool> {
        Some(self.provenance(key)?.is_assumed())
    }
}

/// The typical value of a specification that every panel has.
fn typical(specification: MinTypMax) -> f64 {
    specification.typical().expect("a missing value was assumed when the panel was loaded")
}
