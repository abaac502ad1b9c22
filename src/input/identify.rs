//! Knows an input by its content.

use super::capture_input::CaptureInput;
use super::dump::{self, RawFormat, RawFrames};
use super::live::{LiveInput, LiveOptions};
use super::still::{self, Animation};
use super::svg::SvgDocument;
use super::video::{Probe, ProbeError, VideoFile};
use crate::capture::{self, Capture, ReceiverConfig, WireRole};
use crate::scene::Scene;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::geometry::Size;
use crate::support::text;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Enough of a file's start to tell its kind.
pub const HEAD_BYTES: u64 = 1 << 16;
/// Enough to hold the first two pictures of Motion JPEG.
const TWO_JPEGS_BYTES: u64 = 64 << 20;
/// The rate of Motion JPEG, which records none. ffmpeg assumes the same.
const MOTION_JPEG_FPS: f64 = 25.0;

/// Documents that hold pictures and are none: how each starts, and what to say.
const DOCUMENTS: &[(&[u8], &str)] = &[
    (b"%PDF-", "a PDF, which is not read; export the page as PNG or SVG, for one with `pdftoppm -png`"),
    (b"%!PS", "PostScript or EPS, which is not read; export it as PNG or SVG"),
    (b"\xc5\xd0\xd3\xc6", "PostScript or EPS, which is not read; export it as PNG or SVG"),
    (
        b"PK\x03\x04",
        "a ZIP archive, as design and office programs save their documents; export the screen as PNG or SVG",
    ),
    (b"fig-", "a Figma document, which is not read; export the frame as PNG or SVG"),
    (b"gimp xcf", "a GIMP document, which is not read; export it as PNG"),
    (b"<mxfile", "a draw.io document, which is not read; export it as PNG or SVG"),
    (b"<!doctype html", "a web page, which is not read; take a screenshot of it"),
    (b"<html", "a web page, which is not read; take a screenshot of it"),
];
/// Endings that dumps have, and that ffmpeg would guess from.
pub const DUMP_EXTENSIONS: &[&str] =
    &["bin", "raw", "data", "dump", "fb", "rgb", "rgba", "rgb565", "565", "yuv"];

#[derive(Clone)]
pub enum InputKind {
    Still(Arc<image::RgbaImage>),
    Svg(SvgDocument),
    Animation(Animation),
    Sequence(Arc<[PathBuf]>),
    Dump(RawFrames),
    Scene(Arc<Scene>),
    Video(Box<VideoFile>),
    Capture(Box<CaptureInput>),
    Live(Arc<LiveInput>),
}

/// What the user says about an input that the input cannot.
#[derive(Debug, Clone)]
pub struct InputOptions {
    /// The size of the panel. A dump is assumed to have it, unless it is given another.
    pub panel_size: Size,
    /// The panel's receiver. Only a capture needs one.
    pub receiver: Option<ReceiverConfig>,
    /// A capture's wires, where the guess fails.
    pub wires: Vec<(WireRole, String)>,
    /// Pictures a second, where the input records none.
    pub fps: Option<f64>,
    /// The input is bare pixels.
    pub raw: Option<RawFormat>,
    /// The input will be read once, from its start, so a stream need not be stored.
    pub read_once: bool,
    pub live: LiveOptions,
}

impl InputOptions {
    pub fn new(panel_size: Size) -> Self {
        Self {
            panel_size,
            receiver: None,
            wires: Vec::new(),
            fps: None,
            raw: None,
            read_once: false,
            live: LiveOptions::default(),
        }
    }

    /// The receiver for reading the capture called `name`.
    pub(super) fn receiver_for(&self, name: &Path) -> Result<&ReceiverConfig> {
        self.receiver.as_ref().ok_or_else(|| Error::file(name, "a capture can only be read for a panel"))
    }
}

pub fn read_head(path: &Path, name: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    File::open(path).and_then(|file| file.take(max_bytes).read_to_end(&mut head)).in_file(name)?;
    if head.is_empty() {
        return Err(Error::file(name, "it is empty"));
    }
    Ok(head)
}

/// `path` is where the bytes are, and `name` what the user calls them.
pub fn identify(
    path: &Path,
    name: &Path,
    options: &InputOptions,
    diagnostics: &Diagnostics,
) -> Result<InputKind> {
    let panel = options.panel_size;
    if let Some(raw) = options.raw {
        return RawFrames::open(path, name, raw, panel, false, diagnostics).map(InputKind::Dump);
    }
    let (head, length) = (read_head(path, name, HEAD_BYTES)?, path.metadata().in_file(name)?.len());
    let (text, is_picture) = (text::decode(&head), still::is_picture(&head, length));
    let has_extension =
        |wanted: &str| name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
    let dump_advice = dump::suggestion(length, panel);
    // Bare words can start like anything, so their name decides.
    let may_be_words = has_extension("lvds") && head.iter().all(|byte| byte & 0x80 == 0);

    if let Some(format) = capture::CaptureFormat::detect(&head, name).filter(|_| !is_picture || may_be_words)
    {
        let receiver = options.receiver_for(name)?;
        let (path, name) = (path.to_owned(), name.to_owned());
        let capture = Capture {
            path,
            name,
            format,
            wire_options: options.wires.clone(),
            diagnostics: diagnostics.clone(),
        };
        Ok(InputKind::Capture(Box::new(CaptureInput::open(capture, receiver)?)))
    } else if is_picture {
        // So can bare pixels.
        open_picture(path, name, options, diagnostics).map_err(|error| match dump_advice {
            Some(advice) => Error::Failed(format!("{error}; {advice}")),
            None => error,
        })
    } else if let Some(refusal) = document_refusal(&head) {
        Err(Error::file(name, refusal))
    } else if SvgDocument::matches_header(&head) {
        SvgDocument::open(path, name, diagnostics).map(InputKind::Svg)
    } else if !text.contains('\0') && (has_extension("toml") || Scene::is_in(&text, &["format="])) {
        Scene::parse(&text::decode(&text::read_small_file(path)?))
            .map(|scene| InputKind::Scene(Arc::new(scene)))
            .in_file(name)
    } else {
        let probe = Probe::run(path, name, &[]);
        let is_binary = head.iter().any(|&byte| byte < 9) || text.contains('\u{fffd}');
        let has_dump_extension = DUMP_EXTENSIONS.iter().any(|extension| has_extension(extension));
        let is_sure = probe
            .as_ref()
            .is_ok_and(|probe| probe.is_identified_by_content() || probe.is_still() && !has_dump_extension);
        match (probe, dump_advice) {
            (Err(ProbeError::ToolUnusable(error)), _) => Err(error),
            (_, Some(advice)) if !is_sure => {
                Err(Error::file(name, format!("not a picture or a video, but {advice}")))
            }
            _ if !is_sure && has_dump_extension => {
                Err(Error::file(name, format!("not a picture or a video; {RAW_ADVICE}")))
            }
            (Err(ProbeError::UnknownFormat(error)), _) if is_binary => {
                Err(Error::Failed(format!("{error}; {RAW_ADVICE}")))
            }
            (Err(error), _) => Err(error.into()),
            (Ok(probe), _) if probe.is_still() => open_picture(path, name, options, diagnostics),
            (Ok(probe), _) => {
                Ok(InputKind::Video(Box::new(VideoFile::new(path, name, probe, false, diagnostics)?)))
            }
        }
    }
}

const RAW_ADVICE: &str = "if it is a dump of a framebuffer, give its layout with --raw";

fn document_refusal(head: &[u8]) -> Option<&'static str> {
    let start = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head).trim_ascii_start();
    let opens = |mark: &[u8]| start.get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark));
    DOCUMENTS.iter().find_map(|&(mark, refusal)| opens(mark).then_some(refusal))
}

fn open_picture(
    path: &Path,
    name: &Path,
    options: &InputOptions,
    diagnostics: &Diagnostics,
) -> Result<InputKind> {
    let mut bytes = read_head(path, name, TWO_JPEGS_BYTES)?;
    if still::is_motion_jpeg(&bytes) {
        if options.fps.is_none() {
            diagnostics.note_about(name, format!("Motion JPEG records no rate, so it plays at {MOTION_JPEG_FPS} pictures a second; --fps sets another"));
        }
        let rate = options.fps.unwrap_or(MOTION_JPEG_FPS).to_string();
        let probe = Probe::run(path, name, &["-f", "mjpeg", "-framerate", &rate])?;
        return Ok(InputKind::Video(Box::new(VideoFile::new(path, name, probe, false, diagnostics)?)));
    }
    if bytes.len() as u64 == TWO_JPEGS_BYTES {
        bytes = std::fs::read(path).in_file(name)?;
    }
    let bytes: Arc<[u8]> = bytes.into();
    if let Some(animation) = Animation::open(&bytes, name)? {
        return Ok(InputKind::Animation(animation));
    }
    let picture = still::decode(&bytes, name, diagnostics)?;
    if picture.pixels().all(|pixel| pixel[3] == 0) {
        let advice = "if it is a grab of a framebuffer, remove its alpha channel";
        diagnostics
            .note_about(name, format!("it is wholly transparent, so only the background shows; {advice}"));
    }
    Ok(InputKind::Still(Arc::new(picture)))
}
