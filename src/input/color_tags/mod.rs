//! What a file says its values mean, and how they become sRGB. Stills and video share this.

mod color_space;
mod converter;
pub mod icc;

pub use color_space::{SourceColorSpace, TransferFunction};
pub use converter::{SrgbConverter, convert_to_srgb, to_8_bits};

#[derive(Debug, Clone, Default, PartialEq)]
pub enum ColorTags {
    #[default]
    Untagged,
    IccProfile(Vec<u8>),
    /// The primaries and the transfer function, by their numbers in ITU-T H.273.
    CodePoints(u16, u16),
    Custom(SourceColorSpace),
}

impl ColorTags {
    /// By the names that ffprobe gives.
    pub fn from_ffprobe_names(primaries: &str, transfer: &str) -> Self {
        let (primaries, transfer) = color_space::code_points_from_names(primaries, transfer);
        Self::CodePoints(primaries, transfer)
    }

    /// `None` where the values are sRGB already, and must stay bit for bit. The error is for a note.
    pub fn converter(&self, is_gray: bool) -> Result<Option<SrgbConverter>, String> {
        match *self {
            Self::Untagged => Ok(None),
            Self::IccProfile(ref profile) => icc::converter(profile, is_gray)
                .map_err(|reason| format!("its colour profile is not used: {reason}")),
            Self::CodePoints(primaries, transfer) => {
                Ok(SourceColorSpace::from_code_points(primaries, transfer)?.converter())
            }
            Self::Custom(space) => match space.primaries.problem() {
                Some(flaw) => Err(format!("its primaries are not used: {flaw}")),
                None => Ok(space.converter()),
            },
        }
    }
}
