//! Cover glass and touch screens: how much light they reflect, and how much of the panel's light they pass.

use crate::support::named::named_enum;

named_enum! {
    /// What is in front of the panel.
    pub enum Cover {
        /// Nothing: the panel's own surface reflects.
        #[default]
        None = "none",
        /// Optically bonded glass with an anti-reflection coating.
        BondedAntiReflection = "bonded-ar",
        /// Optically bonded glass.
        Bonded = "bonded",
        /// Glass with air behind it, as most capacitive touch screens are mounted.
        AirGap = "air-gap",
        /// A resistive touch screen.
        Resistive = "resistive",
    }
}

/// What a cover does to light, head-on. Both values are shares from 0 to 1.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CoverOptics {
    /// The share of ambient light that the cover and the panel reflect together.
    pub reflectance: f64,
    /// The share of the panel's light that gets through. Assumed.
    pub transmittance: f64,
}

impl Cover {
    /// `None` for a bare panel.
    pub(crate) fn optics(self) -> Option<CoverOptics> {
        let (reflectance, transmittance) = match self {
            Self::None => return None,
            Self::BondedAntiReflection => (0.025, 0.98),
            Self::Bonded => (0.067, 0.96),
            Self::AirGap => (0.13, 0.92),
            Self::Resistive => (0.21, 0.80),
        };
        Some(CoverOptics { reflectance, transmittance })
    }
}
