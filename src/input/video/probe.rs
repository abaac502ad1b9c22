//! Runs `ffprobe` on a file, and chooses the video stream to show.

use crate::content::color_tags::ColorTags;
use crate::physics::color;
use crate::support::error::{Error, InFile, Result};
use crate::support::ffmpeg::{self, FfmpegProcess};
use crate::support::geometry::Size;
use crate::support::limits;
use serde::Deserialize;
use std::collections::HashMap;
use std::path::Path;

/// One stream of a file, as `ffprobe` describes it. The fields are the keys of its JSON output.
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

/// The container of a file, as `ffprobe` describes it.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
struct ProbedFormat {
    format_name: String,
    start_time: String,
    duration: String,
    probe_score: u32,
    tags: HashMap<String, String>,
}

/// The JSON document that `ffprobe` prints.
#[derive(Deserialize, Default)]
#[serde(default)]
struct FfprobeOutput {
    streams: Vec<ProbedStream>,
    format: ProbedFormat,
}

/// What `ffprobe` found in a file that has a video or a picture.
#[derive(Debug, Clone)]
pub struct Probe {
    /// The stream that is shown.
    pub stream: ProbedStream,
    format: ProbedFormat,
    streams: Vec<ProbedStream>,
    /// The input options that ffmpeg needs for this file.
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

/// A matrix between R'G'B' and Y'CbCr that a video can be tagged with.
struct MatrixCoefficients {
    /// The number in ITU-T H.273.
    code: usize,
    /// The name in ffmpeg.
    name: &'static str,
    /// The weights of red and blue in luma. It is `None` for a matrix that cannot be described by them.
    luma: Option<[f64; 2]>,
}

/// On subsampled video, `gbr` is a mistake, and counts as no tag.
const MATRICES: &[MatrixCoefficients] = &[
    MatrixCoefficients { code: 0, name: "gbr", luma: None },
    MatrixCoefficients { code: 1, name: "bt709", luma: Some(color::BT709_LUMA) },
    MatrixCoefficients { code: 4, name: "fcc", luma: Some([0.30, 0.11]) },
    MatrixCoefficients { code: 5, name: "bt470bg", luma: Some(color::BT601_LUMA) },
    MatrixCoefficients { code: 6, name: "smpte170m", luma: Some(color::BT601_LUMA) },
    MatrixCoefficients { code: 7, name: "smpte240m", luma: Some([0.212, 0.087]) },
    MatrixCoefficients { code: 8, name: "ycgco", luma: None },
    MatrixCoefficients { code: 9, name: "bt2020nc", luma: Some(color::BT2020_LUMA) },
    MatrixCoefficients { code: 10, name: "bt2020c", luma: Some(color::BT2020_LUMA) },
    MatrixCoefficients { code: 11, name: "smpte2085", luma: None },
    MatrixCoefficients { code: 14, name: "ictcp", luma: None },
    MatrixCoefficients { code: 15, name: "ipt-c2", luma: None },
    MatrixCoefficients { code: 16, name: "ycgco-re", luma: None },
    MatrixCoefficients { code: 17, name: "ycgco-ro", luma: None },
];
/// ffmpeg gives this score, or less, to a guess from a file's extension or from a few bytes.
const MAX_GUESS_SCORE: u32 = 50;

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Parses a positive ratio such as `30000/1001` or `4:3`.
fn ratio(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.split_once([':', '/'])?;
    Some(number(numerator)? / number(denominator)?).filter(|ratio| ratio.is_normal() && *ratio > 0.0)
}

impl Probe {
    /// `path` is where the bytes are, and `name` is what messages call them. `options` are ffmpeg's input options.
    pub fn run(path: &Path, name: &Path, options: &[&str]) -> Result<Self, ProbeError> {
        let mut command = ffmpeg::command("ffprobe", "error");
        command
            .args(ffmpeg::FILES_ONLY)
            .args(options)
            // Without this, ffprobe would read a name with `%d` in it as a pattern.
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
        let has_audio = streams.iter().any(|stream| stream.codec_type == "audio")
            && format.probe_score > MAX_GUESS_SCORE / 2;
        let marked = |stream: &ProbedStream, mark: &str| stream.disposition.get(mark) == Some(&1);
        let video_streams =
            streams.iter().filter(|stream| stream.codec_type == "video" && !marked(stream, "attached_pic"));
        // Prefer a stream with several frames, then the default one, then the largest, then the first.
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
            None if !has_audio => return Err(unknown("it has no video stream")),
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
        let alpha_stream =
            if is_avif { streams.iter().find(is_alpha).map(|alpha| alpha.index) } else { None };
        if alpha_stream.is_some() {
            stream.add_alpha();
        }
        let options = options.iter().map(|&option| option.to_owned()).collect();
        Ok(Self { stream, format, streams, options, alpha_stream })
    }

    /// Finds the indices of the streams that hold these items of a HEIF file. The first becomes the main stream.
    pub fn of_items(self, items: &[usize]) -> Option<(Self, Vec<usize>)> {
        let stream = |item: &usize| self.streams.iter().find(|stream| stream.id == format!("{item:#x}"));
        let indices = items.iter().map(|item| Some(stream(item)?.index)).collect::<Option<_>>()?;
        Some((Self { stream: stream(items.first()?)?.clone(), ..self }, indices))
    }

    pub fn audio_streams(&self) -> impl Iterator<Item = &ProbedStream> {
        self.streams.iter().filter(|stream| stream.codec_type == "audio")
    }

    /// Whether ffprobe recognized the content, and did not only guess.
    pub fn is_identified_by_content(&self) -> bool {
        self.format.probe_score > MAX_GUESS_SCORE
    }

    pub fn container(&self) -> &str {
        self.format.format_name.split(',').next().unwrap_or_default()
    }

    pub fn is_in_container(&self, containers: &[&str]) -> bool {
        self.format.format_name.split(',').any(|name| containers.contains(&name))
    }

    /// Whether the file is a still picture, and not a video.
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

    /// The time at which the video ends, if the container records it. ffprobe's estimates are not used.
    pub fn recorded_end(&self) -> Option<f64> {
        let tagged =
            self.stream.tags.iter().find(|(key, _)| key.starts_with("DURATION")).and_then(|(_, clock)| {
                clock.split(':').try_fold(0.0, |seconds, part| Some(seconds * 60.0 + number(part)?))
            });
        // The file's duration may be that of its audio, so it is used only if there is none.
        let has_audio = self.audio_streams().next().is_some();
        let whole = if has_audio { None } else { number(&self.format.duration) };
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

    /// The duration, which may be an estimate. It is for progress bars and seek bars.
    pub fn duration_seconds(&self) -> Option<f64> {
        self.recorded_end().filter(|&end| end > 0.0).or(number(&self.format.duration))
    }
}

impl ProbedStream {
    pub fn size(&self) -> Size {
        Size::new(self.width, self.height)
    }

    /// The codec's name in ffmpeg, or else its tag in the container.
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

    /// Whether the stream uses this codec, and its WebM tags say that it has transparency.
    pub fn announces_alpha(&self, codec: &str) -> bool {
        self.codec_name == codec
            && self.tags.iter().any(|(key, value)| key.eq_ignore_ascii_case("alpha_mode") && value == "1")
    }

    /// Adds alpha to the pixel format. This is for transparency that ffprobe does not report.
    pub fn add_alpha(&mut self) {
        self.pix_fmt = self.pix_fmt.replace("yuv", "yuva").replace("gbrp", "gbrap").replace("gray", "yuva");
    }

    pub fn tags(&self) -> ColorTags {
        // Floating-point samples are linear light.
        let is_light = self.pix_fmt.contains("f32") || self.pix_fmt.contains("f16");
        ColorTags::from_ffprobe_names(
            &self.color_primaries,
            if is_light { "linear" } else { &self.color_transfer },
        )
    }

    /// The weights of red and blue in luma. For untagged video, the size decides, as it does in players.
    pub fn luma(&self) -> Result<[f64; 2], String> {
        if let Some(profile) = self.dolby_vision_only_profile() {
            return Err(format!(
                "it is Dolby Vision profile {profile}, whose colours are coded as IPT, which is not read; \
                 use an HDR10, HLG or SDR version"
            ));
        }
        match MATRICES.iter().find(|matrix| matrix.name == self.color_space && matrix.name != "gbr") {
            Some(&MatrixCoefficients { name, luma, .. }) => {
                luma.ok_or_else(|| format!("its colours are coded as {name}, which is not read"))
            }
            None if self.width >= 1280 || self.height > 576 => Ok(color::BT709_LUMA),
            None => Ok(color::BT601_LUMA),
        }
    }

    /// The Dolby Vision profile, if the samples are not Y'CbCr that other players can show too.
    fn dolby_vision_only_profile(&self) -> Option<u64> {
        let number = |key: &str| self.side_data_list.iter().find_map(|data| data.get(key)?.as_u64());
        let profile = number("dv_profile")?;
        // Profiles 10 and 20 exist in both forms. Old files of other profiles may leave the compatibility at 0.
        let is_incompatible = number("dv_bl_signal_compatibility_id") == Some(0);
        (profile == 5 || (matches!(profile, 10 | 20) && is_incompatible)).then_some(profile)
    }

    /// Applies the colour rules for still pictures: without a tag, they are BT.601 at any size.
    /// `container_tags` is the H.273 number of the container's matrix, and whether it says that the range is full.
    pub fn treat_as_still(&mut self, container_tags: Option<(usize, bool)>) {
        let is_tagged = MATRICES.iter().any(|matrix| matrix.name == self.color_space);
        match MATRICES.iter().find(|matrix| container_tags.is_some_and(|(code, _)| code == matrix.code)) {
            Some(matrix) => self.color_space = matrix.name.to_owned(),
            None if is_tagged => {}
            None => self.color_space = "smpte170m".to_owned(),
        }
        if let Some((_, is_full)) = container_tags {
            self.color_range = if is_full { "pc" } else { "tv" }.to_owned();
        }
    }

    /// The number of frames, if the container records it.
    pub fn frames(&self) -> Option<u64> {
        self.nb_frames.parse().ok().filter(|&frames| frames > 0)
    }

    /// The average duration of a frame.
    pub fn frame_seconds(&self) -> f64 {
        ratio(&self.avg_frame_rate).or(ratio(&self.r_frame_rate)).unwrap_or(25.0).recip()
    }

    pub fn has_square_pixels(&self) -> bool {
        ratio(&self.sample_aspect_ratio).is_none_or(|ratio| ratio == 1.0)
    }

    /// The width and height in square pixels, after the rotation tag is applied.
    pub fn display_size(&self) -> [f64; 2] {
        let [stored_width, height] = self.size().to_f64();
        let width = stored_width * ratio(&self.sample_aspect_ratio).unwrap_or(1.0);
        let degrees = self.side_data_list.iter().find_map(|data| data.get("rotation")?.as_f64());
        // At any other angle, ffmpeg keeps the size of the frame.
        let is_quarter_turn = degrees.is_some_and(|degrees| (degrees.rem_euclid(180.0) - 90.0).abs() < 1.0);
        if is_quarter_turn { [height, width] } else { [width, height] }
    }

    pub fn is_rotated(&self) -> bool {
        self.side_data_list.iter().any(|data| data.contains_key("displaymatrix"))
    }
}
