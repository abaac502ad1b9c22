//! Opens a file with the reader that the table of formats chooses for it.
//!
//! In this file, `path` is where the bytes are, and `name` is what messages call them. The two differ for the
//! temporary copy of a pipe.

use super::capture_input::CaptureInput;
use super::dump::{self, RawFrames};
use super::formats::{self, FileStart, FormatKind, HEAD_BYTES, read_head};
use super::live::LiveInput;
use super::options::InputOptions;
use super::still::lvgl_source::{self, LvglContent};
use super::still::{self, Animation};
use super::svg::SvgDocument;
use super::video::{Probe, ProbeError, VideoFile};
use crate::capture::{Capture, CaptureFormat};
use crate::content::jpeg;
use crate::scene::Scene;
use crate::support::advice::Advice;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::message::Message;
use crate::support::{limits, text};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Enough to hold the first two pictures of Motion JPEG.
const TWO_JPEGS_BYTES: u64 = 64 << 20;
/// The default frame rate of Motion JPEG, which records none. ffmpeg assumes the same.
const MOTION_JPEG_FPS: f64 = 25.0;

/// The content of an opened input.
#[derive(Clone)]
pub enum InputKind {
    Still(Arc<image::RgbaImage>),
    Svg(SvgDocument),
    Animation(Animation),
    /// Numbered files, with one frame in each.
    Sequence(Arc<[PathBuf]>),
    Dump(RawFrames),
    Scene(Arc<Scene>),
    Video(Box<VideoFile>),
    Capture(Box<CaptureInput>),
    Live(Arc<LiveInput>),
}

/// Finds out what a file is, and opens it.
pub fn identify(
    path: &Path,
    name: &Path,
    options: &InputOptions,
    diagnostics: &Diagnostics,
) -> Result<InputKind> {
    if let Some(raw) = options.raw {
        return RawFrames::open(path, name, raw, options.panel_size, false, diagnostics).map(InputKind::Dump);
    }
    let head = read_head(path, name, HEAD_BYTES)?;
    let length = path.metadata().in_file(name)?.len();
    let start = FileStart { name, head: &head, length };
    match formats::kind_by_content(&start) {
        Some(FormatKind::Capture) => {
            let capture = Capture {
                path: path.to_owned(),
                name: name.to_owned(),
                format: CaptureFormat::detect(&head, name).expect("the table has found a capture format"),
                wire_options: options.wires.clone(),
                diagnostics: diagnostics.clone(),
            };
            Ok(InputKind::Capture(Box::new(CaptureInput::open(capture, options.receiver_for(name)?)?)))
        }
        Some(FormatKind::Picture) => open_picture(path, name, options, diagnostics).map_err(|error| {
            // Raw pixels can start like a picture by chance.
            match dump::suggestion(length, options.panel_size) {
                Some(advice) => error.with_hint_about_file(Message::from("; ").then(advice)),
                None => error,
            }
        }),
        Some(FormatKind::Document(advice)) => Err(Error::file(name, advice)),
        Some(FormatKind::Svg) => SvgDocument::open(path, name, diagnostics).map(InputKind::Svg),
        Some(FormatKind::CSource) => open_c_source(path, name, diagnostics),
        Some(FormatKind::Scene) => {
            let scene = Scene::parse(&text::decode(&text::read_small_file(path)?)).in_file(name)?;
            Ok(InputKind::Scene(Arc::new(scene)))
        }
        Some(FormatKind::Dump | FormatKind::MotionJpeg | FormatKind::FfmpegPicture | FormatKind::Video)
        | None => open_with_ffmpeg(path, &start, options, diagnostics),
    }
}

/// Asks ffprobe what the file is. If ffprobe only guesses and the file may be a dump, it is refused with advice.
fn open_with_ffmpeg(
    path: &Path,
    start: &FileStart,
    options: &InputOptions,
    diagnostics: &Diagnostics,
) -> Result<InputKind> {
    let name = start.name;
    let probe = match Probe::run(path, name, &[]) {
        Err(ProbeError::ToolUnusable(error)) => return Err(error),
        result => result,
    };
    let has_dump_extension = formats::kind_by_extension(name) == Some(FormatKind::Dump);
    let is_certain = probe
        .as_ref()
        .is_ok_and(|probe| probe.is_identified_by_content() || (probe.is_still() && !has_dump_extension));
    if !is_certain {
        if let Some(advice) = dump::suggestion(start.length, options.panel_size) {
            return Err(Error::file(name, Message::from("not a picture or a video, but ").then(advice)));
        }
        if has_dump_extension {
            return Err(Error::file(
                name,
                Message::advising("not a picture or a video", Advice::GiveDumpLayout),
            ));
        }
    }
    match probe {
        Ok(probe) if probe.is_still() => open_picture(path, name, options, diagnostics),
        Ok(probe) => Ok(InputKind::Video(Box::new(VideoFile::new(path, name, probe, false, diagnostics)?))),
        Err(ProbeError::UnknownFormat(error)) if is_binary(start.head) => {
            Err(error.with_hint_about_file(Advice::GiveDumpLayout))
        }
        Err(error) => Err(error.into()),
    }
}

/// Whether the bytes have control characters, or cannot be decoded as text.
fn is_binary(bytes: &[u8]) -> bool {
    bytes.iter().any(|&byte| byte < b'\t') || text::decode(bytes).contains(char::REPLACEMENT_CHARACTER)
}

/// Opens a still picture, an animation or Motion JPEG.
fn open_picture(
    path: &Path,
    name: &Path,
    options: &InputOptions,
    diagnostics: &Diagnostics,
) -> Result<InputKind> {
    let mut bytes = read_head(path, name, TWO_JPEGS_BYTES)?;
    if jpeg::is_motion_jpeg(&bytes) {
        if options.fps.is_none() {
            let cause = format!(
                "Motion JPEG records no frame rate, so it plays at {MOTION_JPEG_FPS} pictures a second"
            );
            diagnostics.note_about(name, Message::advising(cause, Advice::SetFrameRate));
        }
        let rate = options.fps.unwrap_or(MOTION_JPEG_FPS).to_string();
        let probe = Probe::run(path, name, &["-f", "mjpeg", "-framerate", &rate])?;
        return Ok(InputKind::Video(Box::new(VideoFile::new(path, name, probe, false, diagnostics)?)));
    }
    if bytes.len() as u64 == TWO_JPEGS_BYTES {
        bytes = std::fs::read(path).in_file(name)?;
    }
    decode_picture(bytes.into(), name, diagnostics)
}

/// Opens an LVGL image in C. Its array holds pixels, or the file of a still or animated picture.
fn open_c_source(path: &Path, name: &Path, diagnostics: &Diagnostics) -> Result<InputKind> {
    let source = text::decode(&text::read_file_up_to(path, limits::MAX_C_IMAGE_BYTES)?);
    match lvgl_source::decode(&source, name, diagnostics)? {
        LvglContent::Picture(picture) => Ok(still_input(picture, name, diagnostics)),
        LvglContent::File(bytes) if still::is_picture(&bytes, bytes.len() as u64) => {
            decode_picture(bytes.into(), name, diagnostics)
        }
        LvglContent::File(_) => Err(Error::file(
            name,
            "the LVGL image's format is RAW, and its data is not a picture that is read",
        )),
    }
}

fn decode_picture(bytes: Arc<[u8]>, name: &Path, diagnostics: &Diagnostics) -> Result<InputKind> {
    if let Some(animation) = Animation::open(&bytes, name)? {
        return Ok(InputKind::Animation(animation));
    }
    Ok(still_input(still::decode(&bytes, name, diagnostics)?, name, diagnostics))
}

fn still_input(picture: image::RgbaImage, name: &Path, diagnostics: &Diagnostics) -> InputKind {
    if picture.pixels().all(|pixel| pixel[3] == 0) {
        let advice = "if it is a copy of a framebuffer, remove its alpha channel";
        diagnostics
            .note_about(name, format!("it is wholly transparent, so only the background shows; {advice}"));
    }
    InputKind::Still(Arc::new(picture))
}
