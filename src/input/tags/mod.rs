//! What a file says its values mean, and how they become sRGB. Stills and video share this.

pub mod icc;
mod light;
mod pixels;

pub use light::{Light, Transfer};
pub use pixels::{Converter, convert, narrow};

#[derive(Debug, Clone, Default, PartialEq)]
pub enum Tags {
    #[default]
    Untagged,
    Profile(Vec<u8>),
    /// The primaries and the transfer function, by their numbers in ITU-T H.273.
    Coded(u16, u16),
    Described(Light),
}

impl Tags {
    /// By the names that ffprobe gives.
    pub fn named(primaries: &str, transfer: &str) -> Self {
        let (primaries, transfer) = light::numbers(primaries, transfer);
        Self::Coded(primaries, transfer)
    }

    /// `None` where the values are sRGB already, and must stay bit for bit. The error is for a note.
    pub fn converter(&self, is_grey: bool) -> Result<Option<Converter>, String> {
        match *self {
            Self::Untagged => Ok(None),
            Self::Profile(ref profile) => icc::converter(profile, is_grey)
                .map_err(|reason| format!("its colour profile is not used: {reason}")),
            Self::Coded(primaries, transfer) => Ok(Light::coded(primaries, transfer)?.converter()),
            Self::Described(light) => match light.primaries.flaw() {
                Some(flaw) => Err(format!("its primaries are not used: {flaw}")),
                None => Ok(light.converter()),
            },
        }
    }
}
