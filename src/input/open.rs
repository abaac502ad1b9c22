//! Knows an input by its content, and makes a source of frames from it.

use super::Source;
use super::framing::Framing;
use super::recording::{Frames, Recording};
use super::scene::{Drawing, Scene};
use super::still::{self, Animation, Playback};
use super::svg::Svg;
use super::video::{Reel, Sound, Video};
use crate::capture::{self, Capture, Role, Socket};
use crate::emulator::frame::Frame;
use crate::support::Temporary;
use crate::support::error::{Error, InFile, Result};
use crate::support::notes::Notes;
use crate::support::pattern::Pattern;
use crate::support::text;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Enough of a file's start to tell its kind.
const HEAD_BYTES: u64 = 1 << 16;

#[derive(Clone)]
enum Kind {
    Still(Arc<image::RgbaImage>),
    Svg(Svg),
    Animation(Animation),
    Sequence(Arc<[PathBuf]>),
    Scene(Arc<Scene>),
    Video(Box<Video>),
    Capture(Box<Recording>),
}

/// What the user says about an input that the input cannot.
#[derive(Debug, Clone)]
pub struct Hints {
    /// What a capture is first read for.
    pub socket: Socket,
    /// A capture's wires, where the guess fails.
    pub wires: Vec<(Role, String)>,
    /// Pictures a second in a sequence; by default, one a refresh.
    pub fps: Option<f64>,
    /// The input will be read once, from its start, so a stream need not be stored.
    pub read_once: bool,
}

impl Hints {
    pub fn new(socket: Socket) -> Self {
        Self { socket, wires: Vec::new(), fps: None, read_once: false }
    }
}

#[derive(Clone)]
pub struct Input {
    pub name: PathBuf,
    kind: Kind,
    fps: Option<f64>,
    notes: Notes,
    /// A copy of what came through a pipe.
    _spool: Option<Arc<Temporary>>,
}

impl Input {
    pub fn open(name: &Path, hints: &Hints, notes: &Notes) -> Result<Self> {
        let is_stdin = name == Path::new("-");
        let (mut spool, shown) = (None, if is_stdin { Path::new("standard input") } else { name });
        let kind = match (name.metadata(), name.to_str().and_then(|name| name.strip_prefix("scene:"))) {
            (Ok(found), _) if found.is_dir() && !is_stdin => {
                return Err(Error::file(name, "a folder, not a file"));
            }
            (Ok(found), _) if found.is_file() && !is_stdin => identify(name, name, hints, notes)?,
            (Err(_), Some(scene)) => Kind::Scene(Arc::new(Scene::named(scene).in_file(name)?)),
            (Err(error), None) if !is_stdin => Kind::Sequence(sequence(name, error, notes)?),
            _ => {
                let pipe: Box<dyn Read> =
                    if is_stdin { Box::new(io::stdin()) } else { Box::new(File::open(name).in_file(name)?) };
                let (copy, streamed) = store(pipe, is_stdin && hints.read_once).in_file(shown)?;
                let path = spool.insert(Arc::new(copy)).path();
                if streamed {
                    Kind::Video(Box::new(Video::open(path, shown, true)?))
                } else {
                    identify(path, shown, hints, notes)?
                }
            }
        };
        if hints.fps.is_some() && !matches!(kind, Kind::Sequence(_)) {
            return Err(Error::invalid("--fps", "only an image sequence takes it"));
        }
        if !hints.wires.is_empty() && !matches!(kind, Kind::Capture(_)) {
            return Err(Error::invalid("--wire", "only a VCD or FST capture has wires"));
        }
        Ok(Self { name: name.to_owned(), kind, fps: hints.fps, notes: notes.clone(), _spool: spool })
    }

    pub fn moves(&self) -> bool {
        match &self.kind {
            Kind::Still(_) | Kind::Svg(_) => false,
            Kind::Animation(_) | Kind::Sequence(_) => true,
            Kind::Scene(scene) => scene.seconds().is_some(),
            Kind::Video(video) => !video.is_still(),
            Kind::Capture(recording) => recording.moves(),
        }
    }

    /// The length, where it is known before the end. Only the source has the last word.
    pub fn seconds(&self, refresh_hz: f64) -> Option<f64> {
        match &self.kind {
            Kind::Still(_) | Kind::Svg(_) | Kind::Capture(_) => None,
            Kind::Animation(animation) => Some(animation.seconds()),
            Kind::Sequence(files) => Some(files.len() as f64 / self.fps.unwrap_or(refresh_hz)),
            Kind::Scene(scene) => scene.seconds(),
            Kind::Video(video) => video.seconds(),
        }
    }

    pub fn is_capture(&self) -> bool {
        matches!(self.kind, Kind::Capture(_))
    }

    pub fn sound(&self) -> Option<Sound> {
        if let Kind::Video(video) = &self.kind { video.sound() } else { None }
    }

    /// The files that must not be written over.
    pub fn files(&self) -> Vec<PathBuf> {
        if let Kind::Sequence(files) = &self.kind { files.to_vec() } else { vec![self.name.clone()] }
    }

    /// For naming an output after the input.
    pub fn stem(&self) -> String {
        let stem = self.name.file_stem().unwrap_or_default().to_string_lossy();
        let stem: String = stem.trim_start_matches("scene:").replace('%', "").chars().take(50).collect();
        if stem == "-" { "stdin".to_owned() } else { stem }
    }

    pub fn source(&self, framing: &Framing, socket: &Socket) -> Result<Box<dyn Source>> {
        let (framing, notes) = (*framing, self.notes.clone());
        let still = |frame: Frame| -> Box<dyn Source> { Box::new(move |_| Ok(Some(frame.clone()))) };
        Ok(match &self.kind {
            Kind::Still(picture) => still(framing.frame(image::RgbaImage::clone(picture))),
            Kind::Svg(svg) => still(svg.frame(&framing)?),
            Kind::Animation(animation) => Box::new(Playback::new(animation, &framing, &notes)),
            Kind::Video(video) => Box::new(Reel::new(video, &framing, &notes)),
            Kind::Capture(recording) => Box::new(Frames::new(recording, socket)),
            Kind::Scene(scene) => {
                let drawing = Drawing::new(scene, &framing, &notes).in_file(&self.name)?;
                let Some(seconds) = scene.seconds() else { return Ok(still(drawing.at(0.0))) };
                let end = framing.refresh_at(seconds).max(1);
                Box::new(move |refresh| {
                    Ok((refresh < end).then(|| drawing.at(refresh as f64 / framing.refresh_hz)))
                })
            }
            Kind::Sequence(files) => {
                let (files, fps, mut held) =
                    (Arc::clone(files), self.fps.unwrap_or(framing.refresh_hz), None);
                Box::new(move |refresh| {
                    let index = ((refresh as f64 + 0.4999) / framing.refresh_hz * fps) as usize;
                    let Some(path) = files.get(index) else { return Ok(None) };
                    let frame = match held.take() {
                        Some((at, frame)) if at == index => frame,
                        _ => framing.frame(still::decode(&std::fs::read(path).in_file(path)?, path, &notes)?),
                    };
                    Ok(Some(held.insert((index, frame)).1.clone()))
                })
            }
        })
    }
}

/// Opens a capture as a signal, not as frames, and lends it to `examine`.
pub fn with_capture<T>(
    name: &Path,
    hints: &Hints,
    notes: &Notes,
    examine: impl FnOnce(&Capture) -> Result<T>,
) -> Result<T> {
    let spool = (name == Path::new("-")).then(|| store(io::stdin(), false)).transpose().in_file(name)?;
    let path = spool.as_ref().map_or(name, |(copy, _)| copy.path());
    let format =
        capture::Format::of(&read_head(path, name)?, name).or(spool.as_ref().map(|_| capture::Format::Lvds));
    let format =
        format.ok_or_else(|| Error::file(name, "not a capture: neither VCD nor FST, and not named .lvds"))?;
    examine(&Capture {
        path: path.to_owned(),
        name: name.to_owned(),
        format,
        wires: hints.wires.clone(),
        notes: notes.clone(),
    })
}

/// `missing` is why `name` is no plain file.
fn sequence(name: &Path, missing: io::Error, notes: &Notes) -> Result<Arc<[PathBuf]>> {
    let pattern = Pattern::parse(name).ok_or_else(|| Error::file(name, missing))?;
    let numbers = pattern.existing();
    if numbers.is_empty() {
        return Err(Error::file(name, "no file has this name, and none fits it as a numbered sequence"));
    }
    if let Some(pair) = numbers.windows(2).find(|pair| pair[1] > pair[0] + 1) {
        notes.say(format!(
            "{} is missing; the sequence goes on with the next that exists",
            pattern.name(pair[0] + 1).display()
        ));
    }
    Ok(numbers.into_iter().map(|number| pattern.name(number)).collect())
}

/// Copies a pipe to a file, where it can be probed and sought. Of Y4M, which may be endless and needs
/// neither, `may_stream` copies only the start; the result says whether it did.
fn store(mut pipe: impl Read, may_stream: bool) -> io::Result<(Temporary, bool)> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let (copy, mut file) =
        Temporary::new(&std::env::temp_dir(), |path| options.write(true).create_new(true).open(path))?;
    let mut head = Vec::new();
    pipe.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    file.write_all(&head)?;
    let streamed = may_stream && head.starts_with(b"YUV4MPEG2");
    if !streamed {
        io::copy(&mut pipe, &mut file)?;
    }
    Ok((copy, streamed))
}

fn read_head(path: &Path, name: &Path) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head)).in_file(name)?;
    if head.is_empty() {
        return Err(Error::file(name, "it is empty"));
    }
    Ok(head)
}

/// `path` is where the bytes are, and `name` what the user calls them.
fn identify(path: &Path, name: &Path, hints: &Hints, notes: &Notes) -> Result<Kind> {
    let head = read_head(path, name)?;
    let text = text::decode(&head);
    let has_extension =
        |wanted: &str| name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
    let is_scene_line = |line: &str| {
        let line = line.replace([' ', '\t'], "");
        ["[[layer]]", "layer=[", "format=", "background="].iter().any(|start| line.starts_with(start))
    };
    // Bare words can start like anything, so their name decides.
    let picture = still::format_of(&head)
        .filter(|_| !has_extension("lvds") || head.iter().any(|byte| byte & 0x80 != 0));
    if let Some(format) = capture::Format::of(&head, name).filter(|_| picture.is_none()) {
        let capture = Capture {
            path: path.to_owned(),
            name: name.to_owned(),
            format,
            wires: hints.wires.clone(),
            notes: notes.clone(),
        };
        Ok(Kind::Capture(Box::new(Recording::open(capture, &hints.socket)?)))
    } else if picture.is_some() {
        let bytes: Arc<[u8]> = std::fs::read(path).in_file(name)?.into();
        match Animation::open(&bytes, name)? {
            Some(animation) => Ok(Kind::Animation(animation)),
            None => Ok(Kind::Still(Arc::new(still::decode(&bytes, name, notes)?))),
        }
    } else if Svg::starts(&head) {
        Svg::open(path, name, notes).map(Kind::Svg)
    } else if !text.contains('\0') && (has_extension("toml") || text.lines().any(is_scene_line)) {
        Scene::parse(&text::decode(&text::read_small(path)?))
            .map(|scene| Kind::Scene(Arc::new(scene)))
            .in_file(name)
    } else {
        Video::open(path, name, false).map(|video| Kind::Video(Box::new(video)))
    }
}
