//! What `ffprobe` says of a file.

use crate::support::error::{Error, InFile, Result};
use crate::support::ffmpeg::{self, Running};
use crate::support::limits;
use serde::Deserialize;
use std::collections::HashMap;
use std::path::Path;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
pub struct Stream {
    pub index: usize,
    codec_type: String,
    codec_name: String,
    pub width: usize,
    pub height: usize,
    sample_aspect_ratio: String,
    pub pix_fmt: String,
    pub color_range: String,
    pub color_space: String,
    pub color_transfer: String,
    pub color_primaries: String,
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

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
struct Format {
    format_name: String,
    start_time: String,
    duration: String,
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct Report {
    streams: Vec<Stream>,
    format: Format,
}

#[derive(Debug, Clone)]
pub struct Probe {
    pub stream: Stream,
    format: Format,
    pub sound_codecs: Vec<String>,
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

fn ratio(text: &str) -> Option<f64> {
    let (over, under) = text.split_once([':', '/'])?;
    Some(number(over)? / number(under)?).filter(|ratio| ratio.is_normal() && *ratio > 0.0)
}

impl Probe {
    /// `path` is where the bytes are, and `name` what the user calls them.
    pub fn run(path: &Path, name: &Path) -> Result<Self> {
        let mut command = ffmpeg::command("ffprobe", "error");
        command
            .args(ffmpeg::FILES_ONLY)
            .args(["-of", "json", "-show_streams", "-show_format", "-i"])
            .arg(ffmpeg::file_url(path));
        let (printed, outcome) = Running::start(&mut command, name, |_| {})?.output();
        let unknown = |reason: &str| {
            Error::file(name, format!("not a picture, video, scene or capture that can be read ({reason})"))
        };
        if let Some(reason) = outcome.failure {
            return Err(unknown(&reason));
        }
        let Report { streams, format } =
            serde_json::from_str(&String::from_utf8_lossy(&printed)).in_file(name)?;
        // ffmpeg would show any text as a terminal's screen.
        if ["tty", "bin", "xbin", "adf", "idf"].contains(&format.format_name.as_str()) {
            return Err(unknown("it is text or raw data"));
        }
        let sound_codecs: Vec<_> = streams
            .iter()
            .filter(|stream| stream.codec_type == "audio")
            .map(|stream| stream.codec_name.clone())
            .collect();
        let marked = |stream: &Stream, mark: &str| stream.disposition.get(mark) == Some(&1);
        let films =
            streams.iter().filter(|stream| stream.codec_type == "video" && !marked(stream, "attached_pic"));
        let rank = |stream: &&Stream| {
            (stream.frames() != Some(1), marked(stream, "default"), stream.width * stream.height)
        };
        let stream = match films.rev().max_by_key(rank) {
            Some(stream) if stream.width > 0 && !stream.pix_fmt.is_empty() => stream.clone(),
            Some(_) => {
                return Err(unknown(
                    outcome.errors.first().map_or("its video cannot be decoded", String::as_str),
                ));
            }
            None if sound_codecs.is_empty() => return Err(unknown("it has no video stream")),
            None => return Err(Error::file(name, "it has only sound, and no video")),
        };
        limits::picture_size([stream.width, stream.height]).in_file(name)?;
        Ok(Self { stream, format, sound_codecs })
    }

    fn is_in(&self, containers: &[&str]) -> bool {
        self.format.format_name.split(',').any(|name| containers.contains(&name))
    }

    /// A still of a kind that only ffmpeg reads.
    pub fn is_still(&self) -> bool {
        self.format.format_name.ends_with("_pipe") && self.format.duration.is_empty()
            || self.is_in(&["image2"])
    }

    /// Whether timestamps may jump, as in a broadcast.
    pub fn may_jump(&self) -> bool {
        self.is_in(&["mpegts", "mpeg"])
    }

    /// Whether recorded frames may be left out on purpose, by an edit list.
    pub fn may_skip_frames(&self) -> bool {
        self.is_in(&["mov"])
    }

    /// The timestamp that counts as 0.
    pub fn origin(&self) -> f64 {
        number(&self.format.start_time).unwrap_or(0.0)
    }

    /// When the video ends, where the container records that rather than guesses it.
    pub fn recorded_end(&self) -> Option<f64> {
        let tagged =
            self.stream.tags.iter().find(|(key, _)| key.starts_with("DURATION")).and_then(|(_, clock)| {
                clock.split(':').try_fold(0.0, |seconds, part| Some(seconds * 60.0 + number(part)?))
            });
        let whole = number(&self.format.duration).filter(|_| self.sound_codecs.is_empty());
        let end = match number(&self.stream.duration) {
            Some(duration) if self.is_in(&["mov"]) => duration + number(&self.stream.start_time)?,
            _ if self.is_in(&["matroska"]) => tagged.or(whole)?,
            _ if self.is_in(&["avi"]) => self.stream.frames()? as f64 / ratio(&self.stream.avg_frame_rate)?,
            _ => return None,
        };
        Some(end - self.origin())
    }

    /// The length, for a progress or seek bar.
    pub fn seconds(&self) -> Option<f64> {
        self.recorded_end().filter(|&end| end > 0.0).or(number(&self.format.duration))
    }
}

impl Stream {
    pub fn frames(&self) -> Option<u64> {
        self.nb_frames.parse().ok().filter(|&frames| frames > 0)
    }

    pub fn frame_seconds(&self) -> f64 {
        ratio(&self.avg_frame_rate).or(ratio(&self.r_frame_rate)).unwrap_or(25.0).recip()
    }

    pub fn has_square_pixels(&self) -> bool {
        ratio(&self.sample_aspect_ratio).is_none_or(|ratio| ratio == 1.0)
    }

    pub fn is_turned(&self) -> bool {
        self.side_data_list.iter().any(|data| data.contains_key("displaymatrix"))
    }
}
