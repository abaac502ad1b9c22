//! A video file that ffprobe has examined, and the arguments that ffmpeg needs to decode it.

use super::cuts;
use super::probe::Probe;
use crate::input::color_tags::ColorTags;
use crate::input::iso_bmff::VideoTrackInfo;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use crate::support::ffmpeg;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// ffmpeg's own decoders for these pass over WebM's transparency.
const ALPHA_DECODERS: [(&str, &str); 2] = [("vp8", "libvpx"), ("vp9", "libvpx-vp9")];

/// A video file, with its streams and colour tags as ffprobe reported them.
#[derive(Clone)]
pub struct VideoFile {
    pub(super) path: PathBuf,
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

/// One audio stream of a video file.
#[derive(Debug, Clone)]
pub struct AudioTrack {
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
        let track =
            probe.is_in_container(&["mov"]).then(|| VideoTrackInfo::read(path)).flatten().unwrap_or_default();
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

    /// Whether its rate is assumed, or the user's.
    pub fn accepts_frame_rate(&self) -> bool {
        self.probe.options.iter().any(|option| option == "-framerate")
    }

    /// Whether a timestamp tells the place in the video. If not, it must be decoded from its beginning.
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

    pub fn duration_seconds(&self) -> Option<f64> {
        self.probe.duration_seconds().filter(|_| !self.streamed)
    }

    pub fn audio(&self) -> Option<AudioSource> {
        let track = |stream: &super::probe::ProbedStream| AudioTrack {
            stream: stream.index,
            codec: stream.codec().to_owned(),
            has_format: stream.has_audio_format(),
        };
        let tracks: Vec<_> = self.probe.audio_streams().map(track).collect();
        let (path, name) = (self.path.clone(), self.name.clone());
        (!tracks.is_empty()).then(|| AudioSource { path, name, origin: self.probe.start_timestamp(), tracks })
    }
}
