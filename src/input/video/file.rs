//! A video file that ffprobe has examined, and the arguments that ffmpeg needs to decode it.

use super::cuts;
use super::probe::{Probe, ProbedStream};
use super::track_info::VideoTrackInfo;
use crate::content::color_tags::{ColorTags, SrgbConverter};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use crate::support::ffmpeg;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// Codecs, each with a decoder that keeps WebM's transparency. ffmpeg's default decoders ignore it.
const ALPHA_DECODERS: [(&str, &str); 2] = [("vp8", "libvpx"), ("vp9", "libvpx-vp9")];

/// A video that has been probed, with all that is needed to decode it.
#[derive(Clone)]
pub struct VideoFile {
    /// Where the bytes are.
    pub(super) path: PathBuf,
    /// What messages call the video.
    pub(super) name: PathBuf,
    pub(super) probe: Probe,
    pub(super) tags: ColorTags,
    /// `path` has only the start; the rest is still on standard input.
    pub(super) streamed: bool,
    /// Whether the timestamps may jump. This is checked on the first seek.
    may_have_cuts: Arc<OnceLock<bool>>,
}

/// The file and the tracks that hold a video's audio.
#[derive(Debug, Clone)]
pub struct AudioSource {
    pub path: PathBuf,
    pub name: PathBuf,
    /// The timestamp that counts as 0.
    pub origin: f64,
    pub tracks: Vec<AudioTrack>,
}

/// One audio track of a video file.
#[derive(Debug, Clone)]
pub struct AudioTrack {
    /// The index of the track's stream in the file.
    pub stream: usize,
    pub codec: String,
    /// False if ffprobe could not find the codec, the channels or the sample rate.
    pub has_format: bool,
}

impl VideoFile {
    pub fn new(
        path: &Path,
        name: &Path,
        mut probe: Probe,
        streamed: bool,
        diagnostics: &Diagnostics,
    ) -> Result<Self> {
        let track = if probe.is_in_container(&["mov"]) {
            VideoTrackInfo::read(path).unwrap_or_default()
        } else {
            VideoTrackInfo::default()
        };
        let mut lost_alpha = track.has_alpha_layer && !probe.stream.has_alpha();
        if let Some((_, decoder)) =
            ALPHA_DECODERS.iter().find(|(codec, _)| probe.stream.announces_alpha(codec))
        {
            lost_alpha = !ffmpeg::codecs(name)?.has_decoder(decoder);
            if !lost_alpha {
                probe.options.extend(["-c:v", decoder].map(str::to_owned));
                probe.stream.add_alpha();
            }
        }
        if lost_alpha {
            diagnostics.note_about(name, "this ffmpeg cannot decode its transparency, so it is shown opaque");
        }
        let tags = track.profile.unwrap_or_else(|| probe.stream.tags());
        Ok(Self {
            path: path.to_owned(),
            name: name.to_owned(),
            probe,
            tags,
            streamed,
            may_have_cuts: Arc::default(),
        })
    }

    /// The conversion of the video's colours to sRGB, if they need one. Tags that cannot be used get a note.
    pub(super) fn srgb_converter(&self, diagnostics: &Diagnostics) -> Option<SrgbConverter> {
        self.tags.converter(self.probe.stream.is_grey()).unwrap_or_else(|reason| {
            diagnostics.note_about(&self.name, reason);
            None
        })
    }

    /// Whether the file records no frame rate, so that the user can set one.
    pub fn accepts_frame_rate(&self) -> bool {
        self.probe.options.iter().any(|option| option == "-framerate")
    }

    /// Whether ffmpeg can seek to a timestamp. If not, the video must be decoded from its beginning.
    pub(super) fn can_seek(&self) -> Result<bool> {
        if self.streamed || self.accepts_frame_rate() {
            return Ok(false);
        }
        if let Some(may_have_cuts) = self.may_have_cuts.get() {
            return Ok(!may_have_cuts);
        }
        let found = cuts::may_have_cuts(&self.path, &self.name, &self.probe)?;
        Ok(!self.may_have_cuts.get_or_init(|| found))
    }

    /// The width and height at which the video is shown, in square pixels and after its rotation tag is applied.
    pub fn display_size(&self) -> [f64; 2] {
        self.probe.stream.display_size()
    }

    pub fn duration_seconds(&self) -> Option<f64> {
        if self.streamed { None } else { self.probe.duration_seconds() }
    }

    pub fn audio(&self) -> Option<AudioSource> {
        let track = |stream: &ProbedStream| AudioTrack {
            stream: stream.index,
            codec: stream.codec().to_owned(),
            has_format: stream.has_audio_format(),
        };
        let tracks: Vec<_> = self.probe.audio_streams().map(track).collect();
        if tracks.is_empty() {
            return None;
        }
        Some(AudioSource {
            path: self.path.clone(),
            name: self.name.clone(),
            origin: self.probe.start_timestamp(),
            tracks,
        })
    }
}
