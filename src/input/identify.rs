//! Knows an input by its content.

use super::dump::{self, Dump, Raw};
use super::live::{Live, Wishes};
use super::recording::Recording;
use super::scene::Scene;
use super::still::{self, Animation};
use super::svg::Svg;
use super::video::{Probe, Video};
use crate::capture::{self, Capture, Role, Socket};
use crate::support::error::{Error, InFile, Result};
use crate::support::notes::Notes;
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
pub const DUMP_ENDINGS: &[&str] =
    &["bin", "raw", "data", "dump", "fb", "rgb", "rgba", "rgb565", "565", "yuv"];

#[derive(Clone)]
pub enum Kind {
    Still(Arc<image::RgbaImage>),
    Svg(Svg),
    Animation(Animation),
    Sequence(Arc<[PathBuf]>),
    Dump(Dump),
    Scene(Arc<Scene>),
    Video(Box<Video>),
    Capture(Box<Recording>),
    Live(Arc<Live>),
}

/// What the user says about an input that the input cannot.
#[derive(Debug, Clone)]
pub struct Hints {
    /// What a capture is first read for.
    pub socket: Socket,
    /// A capture's wires, where the guess fails.
    pub wires: Vec<(Role, String)>,
    /// Pictures a second, where the input records none.
    pub fps: Option<f64>,
    /// The input is bare pixels.
    pub raw: Option<Raw>,
    /// The input will be read once, from its start, so a stream need not be stored.
    pub read_once: bool,
    pub live: Wishes,
}

impl Hints {
    pub fn new(socket: Socket) -> Self {
        Self { socket, wires: Vec::new(), fps: None, raw: None, read_once: false, live: Wishes::default() }
    }
}

pub fn read_head(path: &Path, name: &Path, most: u64) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    File::open(path).and_then(|file| file.take(most).read_to_end(&mut head)).in_file(name)?;
    if head.is_empty() {
        return Err(Error::file(name, "it is empty"));
    }
    Ok(head)
}

/// `path` is where the bytes are, and `name` what the user calls them.
pub fn identify(path: &Path, name: &Path, hints: &Hints, notes: &Notes) -> Result<Kind> {
    let panel = hints.socket.timing.active;
    if let Some(raw) = hints.raw {
        return Dump::open(path, name, raw, panel, false, notes).map(Kind::Dump);
    }
    let (head, length) = (read_head(path, name, HEAD_BYTES)?, path.metadata().in_file(name)?.len());
    let (text, is_picture) = (text::decode(&head), still::is_picture(&head, length));
    let has_ending =
        |wanted: &str| name.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(wanted));
    let dump_advice = dump::suggestion(length, panel);
    // Bare words can start like anything, so their name decides.
    let may_be_words = has_ending("lvds") && head.iter().all(|byte| byte & 0x80 == 0);

    if let Some(format) = capture::Format::of(&head, name).filter(|_| !is_picture || may_be_words) {
        let (path, name) = (path.to_owned(), name.to_owned());
        let capture = Capture { path, name, format, wires: hints.wires.clone(), notes: notes.clone() };
        Ok(Kind::Capture(Box::new(Recording::open(capture, &hints.socket)?)))
    } else if is_picture {
        // So can bare pixels.
        picture(path, name, hints, notes).map_err(|error| match dump_advice {
            Some(advice) => Error::Failed(format!("{error}; {advice}")),
            None => error,
        })
    } else if let Some(refusal) = document(&head) {
        Err(Error::file(name, refusal))
    } else if Svg::starts(&head) {
        Svg::open(path, name, notes).map(Kind::Svg)
    } else if !text.contains('\0') && (has_ending("toml") || Scene::is_in(&text, &["format="])) {
        Scene::parse(&text::decode(&text::read_small(path)?))
            .map(|scene| Kind::Scene(Arc::new(scene)))
            .in_file(name)
    } else {
        let probe = Probe::run(path, name, &[]);
        let is_binary = head.iter().any(|&byte| byte < 9) || text.contains('\u{fffd}');
        let has_dump_ending = DUMP_ENDINGS.iter().any(|ending| has_ending(ending));
        let is_sure =
            probe.as_ref().is_ok_and(|probe| probe.is_sure() || probe.is_still() && !has_dump_ending);
        match (probe, dump_advice) {
            (Err(error), _) if error.to_string().contains("ffprobe") => Err(error),
            (_, Some(advice)) if !is_sure => {
                Err(Error::file(name, format!("not a picture or a video, but {advice}")))
            }
            _ if !is_sure && has_dump_ending => {
                Err(Error::file(name, format!("not a picture or a video; {RAW_ADVICE}")))
            }
            (Err(error), _) if is_binary && error.to_string().ends_with(')') => {
                Err(Error::Failed(format!("{error}; {RAW_ADVICE}")))
            }
            (Err(error), _) => Err(error),
            (Ok(probe), _) if probe.is_still() => picture(path, name, hints, notes),
            (Ok(probe), _) => Ok(Kind::Video(Box::new(Video::new(path, name, probe, false, notes)?))),
        }
    }
}

const RAW_ADVICE: &str = "if it is a dump of a framebuffer, give its layout with --raw";

fn document(head: &[u8]) -> Option<&'static str> {
    let start = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head).trim_ascii_start();
    let opens = |mark: &[u8]| start.get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark));
    DOCUMENTS.iter().find_map(|&(mark, refusal)| opens(mark).then_some(refusal))
}

fn picture(path: &Path, name: &Path, hints: &Hints, notes: &Notes) -> Result<Kind> {
    let mut bytes = read_head(path, name, TWO_JPEGS_BYTES)?;
    if still::is_motion_jpeg(&bytes) {
        if hints.fps.is_none() {
            notes.about(name, format!("Motion JPEG records no rate, so it plays at {MOTION_JPEG_FPS} pictures a second; --fps sets another"));
        }
        let rate = hints.fps.unwrap_or(MOTION_JPEG_FPS).to_string();
        let probe = Probe::run(path, name, &["-f", "mjpeg", "-framerate", &rate])?;
        return Ok(Kind::Video(Box::new(Video::new(path, name, probe, false, notes)?)));
    }
    if bytes.len() as u64 == TWO_JPEGS_BYTES {
        bytes = std::fs::read(path).in_file(name)?;
    }
    let bytes: Arc<[u8]> = bytes.into();
    if let Some(animation) = Animation::open(&bytes, name)? {
        return Ok(Kind::Animation(animation));
    }
    let picture = still::decode(&bytes, name, notes)?;
    if picture.pixels().all(|pixel| pixel[3] == 0) {
        let advice = "if it is a grab of a framebuffer, remove its alpha channel";
        notes.about(name, format!("it is wholly transparent, so only the background shows; {advice}"));
    }
    Ok(Kind::Still(Arc::new(picture)))
}
