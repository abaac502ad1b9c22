//! The colour space that a picture or a video is tagged with, and the conversion from it to sRGB.

mod color_space;
mod converter;
pub mod icc;

pub use color_space::{SourceColorSpace, TransferFunction};
pub use converter::{SrgbConverter, convert_to_srgb, to_8_bits};

/// How a picture or a video file declares the colour space of its values.
#[derive(Debug, Clone, Default, PartialEq)]
pub enum ColorTags {
    /// The file declares nothing, so the values are taken as sRGB.
    #[default]
    Untagged,
    /// The bytes of an ICC profile.
    IccProfile(Vec<u8>),
    /// The primaries and the transfer function, by their numbers in ITU-T H.273.
    CodePoints(u16, u16),
    /// Chromaticities and a transfer function that the file gives as numbers.
    Custom(SourceColorSpace),
}

impl ColorTags {
    /// Makes code points from ffprobe's `color_primaries` and `color_transfer`.
    pub fn from_ffprobe_names(primaries: &str, transfer: &str) -> Self {
        let (primaries, transfer) = color_space::code_points_from_names(primaries, transfer);
        Self::CodePoints(primaries, transfer)
    }

    /// Returns a converter to sRGB, or `None` if the values are sRGB already and must stay exactly as they are.
    ///
    /// The error is the text of a note that says why the tags cannot be used.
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
