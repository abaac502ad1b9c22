//! Finds out which codecs the installed ffmpeg can decode and encode.

use super::process::{FfmpegProcess, command};
use crate::support::error::Result;
use std::path::Path;
use std::sync::OnceLock;

/// The codecs of the installed ffmpeg, kept as the output of `ffmpeg -codecs`.
///
/// A line looks like `DEV.LS h264  H.264 (decoders: h264 h264_qsv ) (encoders: libx264 )`. The flags `D` and
/// `E` say that the codec can be decoded and encoded.
pub struct FfmpegCodecs(String);

/// Asks ffmpeg for its codecs, once per process. `for_file` is the file that an error message names.
pub fn codecs(for_file: &Path) -> Result<&'static FfmpegCodecs> {
    static CODECS: OnceLock<FfmpegCodecs> = OnceLock::new();
    if let Some(known) = CODECS.get() {
        return Ok(known);
    }
    let (printed, _) =
        FfmpegProcess::start(command("ffmpeg", "error").arg("-codecs"), for_file, |_| {})?.wait_with_output();
    Ok(CODECS.get_or_init(|| FfmpegCodecs(String::from_utf8_lossy(&printed).into_owned())))
}

impl FfmpegCodecs {
    pub fn can_decode(&self, codec: &str) -> bool {
        self.rows().any(|(flags, name, _)| name == codec && flags.starts_with('D'))
    }

    pub fn has_decoder(&self, wanted: &str) -> bool {
        self.has_coder(wanted, 'D', "(decoders:")
    }

    pub fn has_encoder(&self, wanted: &str) -> bool {
        self.has_coder(wanted, 'E', "(encoders:")
    }

    /// Whether there is a decoder or an encoder with the name `wanted`. A line has no list under `heading` if
    /// the codec's only decoder or encoder has the codec's own name.
    fn has_coder(&self, wanted: &str, flag: char, heading: &str) -> bool {
        self.rows().any(|(flags, name, rest)| match rest.split_once(heading) {
            Some((_, list)) => {
                list.split(')').take(1).flat_map(str::split_whitespace).any(|name| name == wanted)
            }
            None => name == wanted && flags.chars().take(2).any(|mark| mark == flag),
        })
    }

    /// Each line as its flags, the codec's name and the rest.
    fn rows(&self) -> impl Iterator<Item = (&str, &str, &str)> {
        self.0.lines().filter_map(|line| {
            let (flags, rest) = line.trim_start().split_once(' ')?;
            rest.split_once(' ').map(|(name, rest)| (flags, name, rest))
        })
    }
}
