//! What `ffprobe` says of a file.

use crate::input::color_tags::ColorTags;
use crate::physics::color;
use crate::support::error::{Error, InFile, Result};
use crate::support::ffmpeg::{self, FfmpegProcess};
use crate::support::geometry::Size;
use crate::support::limits;
use serde::Deserialize;
use std::collections::HashMap;
use std::path::Path;

/// One stream of a file, as ffprobe's JSON describes it.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
pub struct ProbedStream {
    pub index: usize,
    codec_type: String,
    id: String,
    codec_name: String,
    codec_tag_string: String,
    channels: usize,
    sample_rate: String,
    pub width: usize,
    pub height: usize,
    sample_aspect_ratio: String,
    pub pix_fmt: String,
    pub color_range: String,
    pub color_space: String,
    color_transfer: String,
    color_primaries: String,
    pub chroma_location: String,
    pub field_order: String,
    avg_frame_rate: String,
    r_frame_rate: String,
    start_time: String,
    duration: String,
    nb_frames: String,
    disposition: HashMap<String, u8>,
    tags: HashMap<String, String>,
    side_data_list: Vec<HashMap<String, serde_json::Value>>,
}

/// The container of a file, as ffprobe's JSON describes it.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
struct ProbedFormat {
    format_name: String,
    start_time: String,
    duration: String,
    probe_score: u32,
    tags: HashMap<String, String>,
}

/// The whole JSON output of ffprobe.
#[derive(Deserialize, Default)]
#[serde(default)]
struct FfprobeOutput {
    streams: Vec<ProbedStream>,
    format: ProbedFormat,
}

/// What ffprobe found in a file, and the video stream that was chosen from it.
#[derive(Debug, Clone)]
pub struct Probe {
    pub stream: ProbedStream,
    format: ProbedFormat,
    streams: Vec<ProbedStream>,
    /// What ffmpeg must be told before the file's name.
    pub options: Vec<String>,
    /// A second stream that is the first one's transparency, as in an animated AVIF.
    pub alpha_stream: Option<usize>,
}

/// Why a file could not be probed.
#[derive(Debug)]
pub enum ProbeError {
    /// `ffprobe` is missing, cannot be started or is too old. Nothing is known about the file.
    ToolUnusable(Error),
    /// `ffprobe` found no picture or video that it can read.
    UnknownFormat(Error),
    /// The format is known, but the file cannot be shown. For example, it has only audio or is too large.
    Unsupported(Error),
}

impl From<ProbeError> for Error {
    fn from(error: ProbeError) -> Self {
        match error {
            ProbeError::ToolUnusable(error)
            | ProbeError::UnknownFormat(error)
            | ProbeError::Unsupported(error) => error,
        }
    }
}

/// H.273's number, ffmpeg's name, and the shares of red and blue in luma. On subsampled video,
/// the first is a mistake, and counts as no tag.
const MATRICES: &[(usize, &str, Option<[f64; 2]>)] = &[
    (0, "gbr", None),
    (1, "bt709", Some(color::BT709_LUMA)),
    (4, "fcc", Some([0.30, 0.11])),
    (5, "bt470bg", Some(color::BT601_LUMA)),
    (6, "smpte170m", Some(color::BT601_LUMA)),
    (7, "smpte240m", Some([0.212, 0.087])),
    (8, "ycgco", None),
    (9, "bt2020nc", Some(color::BT2020_LUMA)),
    (10, "bt2020c", Some(color::BT2020_LUMA)),
    (11, "smpte2085", None),
    (14, "ictcp", None),
    (15, "ipt-c2", None),
    (16, "ycgco-re", None),
    (17, "ycgco-ro", None),
];
/// ffmpeg gives this score, or less, to a guess from a file's extension or from a few bytes.
const MAX_GUESS_SCORE: u32 = 50;

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

fn ratio(text: &str) -> Option<f64> {
    let (over, under) = text.split_once([':', '/'])?;
    Some(number(over)? / number(under)?).filter(|ratio| ratio.is_normal() && *ratio > 0.0)
}

impl Probe {
    /// `path` is where the bytes are, and `name` what the user calls them.
    pub fn run(path: &Path, name: &Path, options: &[&str]) -> Result<Self, ProbeError> {
        let mut command = ffmpeg::command("ffprobe", "error");
        command
            .args(ffmpeg::FILES_ONLY)
            .args(options)
            // Else a name with `%d` in it stands for other files.
            .args(if options.is_empty() { &["-pattern_type", "none"][..] } else { &[] })
            .args(["-of", "json", "-show_streams", "-show_format", "-i"])
            .arg(ffmpeg::file_url(path));
        let (printed, outcome) = FfmpegProcess::start(&mut command, name, |_| {})
            .map_err(ProbeError::ToolUnusable)?
            .wait_with_output();
        let unknown = |reason: &str| {
            let reason = format!("not a picture, video, scene or capture that can be read ({reason})");
            ProbeError::UnknownFormat(Error::file(name, reason))
        };
        if let Some(reason) = outcome.failure {
            if outcome.is_too_old {
                return Err(ProbeError::ToolUnusable(Error::file(name, reason)));
            }
            return Err(unknown(&reason));
        }
        let FfprobeOutput { streams, format } = serde_json::from_str(&String::from_utf8_lossy(&printed))
            .in_file(name)
            .map_err(ProbeError::Unsupported)?;
        // ffmpeg would show any text as a terminal's screen.
        if ["tty", "bin", "xbin", "adf", "idf"].contains(&format.format_name.as_str()) {
            return Err(unknown("it is text or raw data"));
        }
        // It would also show the first JPEG that it finds inside any document.
        if format.format_name == "mjpeg" && options.is_empty() {
            return Err(unknown("it only has JPEG pictures somewhere inside"));
        }
        let has_sound = streams.iter().any(|stream| stream.codec_type == "audio")
            && format.probe_score > MAX_GUESS_SCORE / 2;
        let marked = |stream: &ProbedStream, mark: &str| stream.disposition.get(mark) == Some(&1);
        let video_streams =
            streams.iter().filter(|stream| stream.codec_type == "video" && !marked(stream, "attached_pic"));
        let rank = |stream: &&ProbedStream| {
            (stream.frames() != Some(1), marked(stream, "default"), stream.width * stream.height)
        };
        let mut stream = match video_streams.rev().max_by_key(rank) {
            Some(stream) if stream.width > 0 && !stream.pix_fmt.is_empty() => stream.clone(),
            Some(_) => {
                return Err(unknown(
                    outcome.errors.first().map_or("its video cannot be decoded", String::as_str),
                ));
            }
            None if !has_sound => return Err(unknown("it has no video stream")),
            None => {
                return Err(ProbeError::Unsupported(Error::file(name, "it has only sound, and no video")));
            }
        };
        limits::check_picture_size(stream.size()).in_file(name).map_err(ProbeError::Unsupported)?;
        let is_alpha = |other: &&ProbedStream| {
            let shape = |stream: &ProbedStream| (stream.width, stream.height, stream.frames());
            other.index > stream.index && other.is_grey() && shape(other) == shape(&stream)
        };
        let is_avif = format.tags.get("major_brand").is_some_and(|brand| brand == "avis");
        let alpha_stream = streams.iter().find(is_alpha).filter(|_| is_avif).map(|alpha| alpha.index);
        if alpha_stream.is_some() {
            stream.add_alpha();
        }
        let options = options.iter().map(|&option| option.to_owned()).collect();
        Ok(Self { stream, format, streams, options, alpha_stream })
    }

    /// The streams that ffmpeg made of these items of a HEIF file, with the first as the main one.
    pub fn of_items(self, items: &[usize]) -> Option<(Self, Vec<usize>)> {
        let stream = |item: &usize| self.streams.iter().find(|stream| stream.id == format!("{item:#x}"));
        let indices = items.iter().map(|item| Some(stream(item)?.index)).collect::<Option<_>>()?;
        Some((Self { stream: stream(items.first()?)?.clone(), ..self }, indices))
    }

    pub fn audio_streams(&self) -> impl Iterator<Item = &ProbedStream> {
        self.streams.iter().filter(|stream| stream.codec_type == "audio")
    }

    /// Whether ffmpeg knew the file by its content.
    pub fn is_identified_by_content(&self) -> bool {
        self.format.probe_score > MAX_GUESS_SCORE
    }

    pub fn container(&self) -> &str {
        self.format.format_name.split(',').next().unwrap_or_default()
    }

    pub fn is_in_container(&self, containers: &[&str]) -> bool {
        self.format.format_name.split(',').any(|name| containers.contains(&name))
    }

    /// A still of a kind that only ffmpeg reads.
    pub fn is_still(&self) -> bool {
        self.format.format_name.ends_with("_pipe") || self.is_in_container(&["image2", "ico"])
    }

    /// Whether timestamps may jump, as in a broadcast.
    pub fn may_have_timestamp_jumps(&self) -> bool {
        self.is_in_container(&["mpegts", "mpeg"])
    }

    /// Whether recorded frames may be left out on purpose, by an edit list.
    pub fn may_skip_frames(&self) -> bool {
        self.is_in_container(&["mov"])
    }

    /// The timestamp that counts as 0.
    pub fn start_timestamp(&self) -> f64 {
        number(&self.format.start_time).unwrap_or(0.0)
    }

    /// When the video ends, where the container records that rather than guesses it.
    pub fn recorded_end(&self) -> Option<f64> {
        let tagged =
            self.stream.tags.iter().find(|(key, _)| key.starts_with("DURATION")).and_then(|(_, clock)| {
                clock.split(':').try_fold(0.0, |seconds, part| Some(seconds * 60.0 + number(part)?))
            });
        let whole = number(&self.format.duration).filter(|_| self.audio_streams().next().is_none());
        let end = match number(&self.stream.duration) {
            Some(duration) if self.is_in_container(&["mov"]) => duration + number(&self.stream.start_time)?,
            _ if self.is_in_container(&["matroska"]) => tagged.or(whole)?,
            _ if self.is_in_container(&["avi"]) => {
                self.stream.frames()? as f64 / ratio(&self.stream.avg_frame_rate)?
            }
            _ => return None,
        };
        Some(end - self.start_timestamp())
    }

    /// The length, for a progress or seek bar.
    pub fn duration_seconds(&self) -> Option<f64> {
        self.recorded_end().filter(|&end| end > 0.0).or(number(&self.format.duration))
    }
}

impl ProbedStream {
    pub fn size(&self) -> Size {
        Size::new(self.width, self.height)
    }

    /// As ffmpeg names it, or else as the container does.
    pub fn codec(&self) -> &str {
        if self.has_known_codec() { &self.codec_name } else { &self.codec_tag_string }
    }

    fn has_known_codec(&self) -> bool {
        !["", "unknown"].contains(&self.codec_name.as_str())
    }

    pub fn has_audio_format(&self) -> bool {
        self.has_known_codec()
            && self.channels > 0
            && number(&self.sample_rate).is_some_and(|rate| rate > 0.0)
    }

    pub fn is_grey(&self) -> bool {
        ["gray", "ya", "mono"].iter().any(|start| self.pix_fmt.starts_with(start))
    }

    pub fn has_alpha(&self) -> bool {
        let marks = ["yuva", "rgba", "bgra", "argb", "abgr", "gbrap", "pal8", "ya8", "ya16"];
        marks.iter().any(|mark| self.pix_fmt.contains(mark))
    }

    /// Whether it is of this codec, and WebM says that it has transparency.
    pub fn announces_alpha(&self, codec: &str) -> bool {
        self.codec_name == codec
            && self.tags.iter().any(|(key, value)| key.eq_ignore_ascii_case("alpha_mode") && value == "1")
    }

    /// For transparency that comes in a way that ffprobe does not see.
    pub fn add_alpha(&mut self) {
        self.pix_fmt = self.pix_fmt.replace("yuv", "yuva").replace("gbrp", "gbrap").replace("gray", "yuva");
    }

    pub fn tags(&self) -> ColorTags {
        // Floating-point samples are light.
        let is_light = self.pix_fmt.contains("f32") || self.pix_fmt.contains("f16");
        ColorTags::from_ffprobe_names(
            &self.color_primaries,
            if is_light { "linear" } else { &self.color_transfer },
        )
    }

    /// The shares of red and blue in luma. Untagged video goes by its size, as in players.
    pub fn luma(&self) -> Result<[f64; 2], String> {
        match MATRICES.iter().find(|(_, name, _)| *name == self.color_space && *name != "gbr") {
            Some(&(_, name, luma)) => {
                luma.ok_or_else(|| format!("its colours are coded as {name}, which is not read"))
            }
            None if self.width >= 1280 || self.height > 576 => Ok(color::BT709_LUMA),
            None => Ok(color::BT601_LUMA),
        }
    }

    /// `coded` is the container's matrix and whether it says full range. Untagged stills are BT.601 at any size.
    pub fn treat_as_still(&mut self, coded: Option<(usize, bool)>) {
        let is_tagged = MATRICES.iter().any(|(_, name, _)| *name == self.color_space);
        match MATRICES.iter().find(|(number, ..)| coded.is_some_and(|(matrix, _)| matrix == *number)) {
            Some((_, name, _)) => self.color_space = (*name).to_owned(),
            None if is_tagged => {}
            None => self.color_space = "smpte170m".to_owned(),
        }
        if let Some((_, is_full)) = coded {
            self.color_range = if is_full { "pc" } else { "tv" }.to_owned();
        }
    }

    pub fn frames(&self) -> Option<u64> {
        self.nb_frames.parse().ok().filter(|&frames| frames > 0)
    }

    pub fn frame_seconds(&self) -> f64 {
        ratio(&self.avg_frame_rate).or(ratio(&self.r_frame_rate)).unwrap_or(25.0).recip()
    }

    pub fn has_square_pixels(&self) -> bool {
        ratio(&self.sample_aspect_ratio).is_none_or(|ratio| ratio == 1.0)
    }

    pub fn is_rotated(&self) -> bool {
        self.side_data_list.iter().any(|data| data.contains_key("displaymatrix"))
    }
}
