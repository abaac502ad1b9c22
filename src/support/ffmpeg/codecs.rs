//! What this build of ffmpeg can decode and encode.

use super::process::{FfmpegProcess, command};
use crate::support::error::Result;
use std::path::Path;
use std::sync::OnceLock;

/// The lines of `ffmpeg -codecs`, such as `DEV.LS h264  H.264 (decoders: h264 h264_qsv ) (encoders: libx264 )`.
pub struct FfmpegCodecs(String);

/// `for_file` is what the answer is for.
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

    /// A codec lists its coders only where they are not just one of its own name.
    fn has_coder(&self, wanted: &str, flag: char, heading: &str) -> bool {
        self.rows().any(|(flags, name, rest)| match rest.split_once(heading) {
            Some((_, list)) => {
                list.split(')').take(1).flat_map(str::split_whitespace).any(|name| name == wanted)
            }
            None => name == wanted && flags.chars().take(2).any(|mark| mark == flag),
        })
    }

    fn rows(&self) -> impl Iterator<Item = (&str, &str, &str)> {
        self.0.lines().filter_map(|line| {
            let (flags, rest) = line.trim_start().split_once(' ')?;
            rest.split_once(' ').map(|(name, rest)| (flags, name, rest))
        })
    }
}
