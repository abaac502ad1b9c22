//! Opens an input by its name, and makes a source of frames from it.

use super::Source;
use super::dump::Dump;
use super::files_read::files_read_for;
use super::folder;
use super::framing::Framing;
use super::identify::{HEAD_BYTES, Hints, Kind, identify, read_head};
use super::live::{self, Live};
use super::recording::Frames;
use super::scene::{Drawing, Scene};
use super::spool::{self, Spool};
use super::still::Playback;
use super::video::{Probe, Reel, Sound, Video};
use crate::capture::{self, Capture, Socket};
use crate::emulator::frame::Frame;
use crate::support::Temporary;
use crate::support::error::{Error, InFile, Result};
use crate::support::limits;
use crate::support::notes::Notes;
use crate::support::pattern::Pattern;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A pipe that ends within this time and size is a file like any other, and is not played as it comes.
const SHORT_PIPE: (Duration, u64) = (Duration::from_millis(400), 64 << 20);

#[derive(Clone)]
pub struct Input {
    pub name: PathBuf,
    kind: Kind,
    hints: Hints,
    notes: Notes,
    /// A copy of what came through a pipe.
    spool: Option<Arc<Temporary>>,
}

impl Input {
    pub fn open(name: &Path, hints: &Hints, notes: &Notes) -> Result<Self> {
        let is_stdin = name == Path::new("-");
        let (mut spool, shown) = (None, shown_name(name));
        let kind = match (name.metadata(), name.to_str().and_then(|name| name.strip_prefix("scene:"))) {
            _ if live::is_address(name) || !hints.live.program.is_empty() => {
                Kind::Live(Arc::new(Live::connect(name, &hints.live, notes)?))
            }
            (Ok(found), _) if found.is_dir() && !is_stdin => {
                return Err(Error::file(name, "a folder, not a file"));
            }
            (Ok(found), _) if found.is_file() && !is_stdin => identify(name, name, hints, notes)?,
            (Err(_), Some(scene)) => Kind::Scene(Arc::new(Scene::named(scene).in_file(name)?)),
            (Err(error), None) if !is_stdin => Kind::Sequence(sequence(name, error, notes)?),
            _ if hints.live.is_in_window => {
                let owned = name.to_owned();
                let (mut pipe, copy) =
                    Spool::start(move || open_pipe(&owned), limits::PIPE_BYTES).in_file(shown)?;
                let (path, raw) = (
                    spool.insert(Arc::new(copy)).path(),
                    hints.raw.map(|raw| (raw, hints.socket.timing.active)),
                );
                match pipe.gather(Instant::now() + SHORT_PIPE.0, SHORT_PIPE.1).in_file(shown)? {
                    true => identify(path, shown, hints, notes)?,
                    false => Kind::Live(Arc::new(Live::pipe(shown, pipe, raw, hints.fps, notes))),
                }
            }
            _ => {
                let pipe = open_pipe(name).in_file(name)?;
                let panel = hints.socket.timing.active;
                // Two frames tell a still from a film.
                let two_frames = hints.raw.map(|raw| 2 * raw.shape(panel).2 as u64);
                let (copy, streamed) = store(pipe, is_stdin && hints.read_once, two_frames).in_file(shown)?;
                let path = spool.insert(Arc::new(copy)).path();
                match hints.raw {
                    _ if !streamed => identify(path, shown, hints, notes)?,
                    Some(raw) => Kind::Dump(Dump::open(path, shown, raw, panel, true, notes)?),
                    None => Kind::Video(Box::new(Video::new(
                        path,
                        shown,
                        Probe::run(path, shown, &[])?,
                        true,
                        notes,
                    )?)),
                }
            }
        };
        let is_live_pipe = spool.is_some() && matches!(kind, Kind::Live(_));
        let takes_a_rate = match &kind {
            Kind::Live(_) => is_live_pipe,
            Kind::Video(video) => video.takes_a_rate(),
            kind => matches!(kind, Kind::Sequence(_) | Kind::Dump(_)),
        };
        if hints.fps.is_some() && !takes_a_rate {
            return Err(Error::invalid("--fps", "only an image sequence, a dump or Motion JPEG takes it"));
        }
        if hints.raw.is_some() && matches!(kind, Kind::Scene(_) | Kind::Live(_)) && !is_live_pipe {
            return Err(Error::invalid("--raw", "a scene or a live screen is no dump"));
        }
        if !hints.wires.is_empty() && !matches!(kind, Kind::Capture(_)) && !is_live_pipe {
            return Err(Error::invalid("--wire", "only a capture has wires"));
        }
        Ok(Self { name: name.to_owned(), kind, hints: hints.clone(), notes: notes.clone(), spool })
    }

    pub fn live(&self) -> Option<&Arc<Live>> {
        if let Kind::Live(live) = &self.kind { Some(live) } else { None }
    }

    /// A pipe that was played as it came and has ended, as a file.
    pub fn stored(&self) -> Option<Result<Self>> {
        let copy = self.spool.as_ref().filter(|_| self.live().is_some_and(|live| live.is_stored()))?;
        let kind = identify(copy.path(), shown_name(&self.name), &self.hints, &self.notes);
        Some(kind.map(|kind| Self { kind, ..self.clone() }))
    }

    /// For an input that was opened for a window, when there turns out to be none.
    pub fn without_window(self, reason: &str) -> Result<Self> {
        let Some(live) = self.live().filter(|_| self.hints.live.is_in_window) else { return Ok(self) };
        if live.store_all(reason) {
            let too_long = || Err(Error::file(shown_name(&self.name), "it was too long to keep; give -o"));
            return live.outcome().and_then(|()| self.stored().unwrap_or_else(too_long));
        }
        let Self { name, kind, mut hints, notes, .. } = self;
        drop(kind);
        hints.live.is_in_window = false;
        Self::open(&name, &hints, &notes)
    }

    pub fn moves(&self) -> bool {
        match &self.kind {
            Kind::Still(_) | Kind::Svg(_) => false,
            Kind::Animation(_) | Kind::Sequence(_) | Kind::Video(_) | Kind::Live(_) => true,
            Kind::Dump(dump) => dump.frames != Some(1),
            Kind::Scene(scene) => scene.seconds().is_some(),
            Kind::Capture(recording) => recording.moves(),
        }
    }

    /// The length, where it is known before the end. Only the source has the last word.
    pub fn seconds(&self, refresh_hz: f64) -> Option<f64> {
        match &self.kind {
            Kind::Still(_) | Kind::Svg(_) | Kind::Capture(_) | Kind::Live(_) => None,
            Kind::Animation(animation) => Some(animation.seconds()),
            Kind::Sequence(files) => Some(files.len() as f64 / self.hints.fps.unwrap_or(refresh_hz)),
            Kind::Dump(dump) => {
                Some(dump.frames.filter(|&frames| frames > 1)? as f64 / self.hints.fps.unwrap_or(refresh_hz))
            }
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

    /// Its own files and those that they link to, which must not be written over.
    pub fn files_read(&self) -> Vec<PathBuf> {
        match &self.kind {
            // It may have come through a pipe, which cannot be read again.
            Kind::Svg(svg) => [self.files(), svg.linked_files()].concat(),
            _ => files_read_for(&self.name),
        }
    }

    /// Its own files: one, or those of a sequence.
    pub fn files(&self) -> Vec<PathBuf> {
        if let Kind::Sequence(files) = &self.kind { files.to_vec() } else { vec![self.name.clone()] }
    }

    /// For naming an output after the input.
    pub fn stem(&self) -> String {
        folder::stem_of(&self.name)
    }

    pub fn source(&self, framing: &Framing, socket: &Socket) -> Result<Box<dyn Source>> {
        let (framing, notes) = (*framing, self.notes.clone());
        let still = |frame: Frame| -> Box<dyn Source> { Box::new(move |_| Ok(Some(frame.clone()))) };
        Ok(match &self.kind {
            Kind::Still(picture) => still(framing.frame(image::RgbaImage::clone(picture))),
            Kind::Svg(svg) => still(svg.frame(&framing)?),
            Kind::Animation(animation) => Box::new(Playback::new(animation, &framing, &notes)),
            Kind::Video(video) => Box::new(Reel::new(video, &framing, &notes)?),
            Kind::Capture(recording) => Box::new(Frames::new(recording, socket)),
            Kind::Live(live) => live.source(framing),
            Kind::Scene(scene) => {
                let drawing = Drawing::new(scene, &framing, &notes).in_file(&self.name)?;
                let Some(seconds) = scene.seconds() else { return Ok(still(drawing.at(0.0))) };
                let end = framing.refresh_at(seconds).max(1);
                Box::new(move |refresh| {
                    Ok((refresh < end).then(|| drawing.at(refresh as f64 / framing.refresh_hz)))
                })
            }
            Kind::Dump(dump) => {
                let (mut read, moves) = (dump.reader()?, self.moves());
                let frame = move |index| Ok(read(index)?.map(|picture| framing.frame(picture)));
                paced(framing, if moves { self.hints.fps } else { Some(0.0) }, frame)
            }
            Kind::Sequence(files) => {
                let (files, socket) = (Arc::clone(files), *socket);
                let hints = Hints { fps: None, ..self.hints.clone() };
                paced(framing, self.hints.fps, move |index| {
                    let Some(path) = files.get(index) else { return Ok(None) };
                    let picture = Self::open(path, &hints, &notes)?;
                    if picture.moves() {
                        notes.about(path, "it moves, and a sequence shows only its first frame");
                    }
                    picture.source(&framing, &socket)?.frame(0)
                })
            }
        })
    }
}

fn shown_name(name: &Path) -> &Path {
    if name == Path::new("-") { Path::new("standard input") } else { name }
}

fn open_pipe(name: &Path) -> io::Result<Box<dyn Read>> {
    Ok(if name == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(name)?) })
}

/// Shows numbered frames at `fps`, or one a refresh. Each is made once, however long it is up.
fn paced(
    framing: Framing,
    fps: Option<f64>,
    mut make: impl FnMut(usize) -> Result<Option<Frame>> + 'static,
) -> Box<dyn Source> {
    let (fps, mut held) = (fps.unwrap_or(framing.refresh_hz), None);
    Box::new(move |refresh| {
        let index = ((refresh as f64 + 0.4999) / framing.refresh_hz * fps) as usize;
        let frame = match held.take() {
            Some((at, frame)) if at == index => frame,
            _ => make(index)?,
        };
        Ok(held.insert((index, frame)).1.clone())
    })
}

/// Opens a capture as a signal, not as frames, and lends it to `examine`.
pub fn with_capture<T>(
    name: &Path,
    hints: &Hints,
    notes: &Notes,
    examine: impl FnOnce(&Capture) -> Result<T>,
) -> Result<T> {
    let spool =
        (name == Path::new("-")).then(|| store(io::stdin(), false, None)).transpose().in_file(name)?;
    let path = spool.as_ref().map_or(name, |(copy, _)| copy.path());
    let format = capture::Format::of(&read_head(path, name, HEAD_BYTES)?, name)
        .or(spool.as_ref().map(|_| capture::Format::Lvds));
    let format = format.ok_or_else(|| {
        Error::file(
            name,
            "not a capture: it is no VCD, FST or .sr, no ILA's or Saleae's CSV, and not named .lvds",
        )
    })?;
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

/// Copies a pipe to a file, where it can be probed and sought. Y4M and dumps may be endless and need
/// neither, so `may_stream` copies only their start, which for a dump is `dump_bytes`. The result says whether it did.
fn store(mut pipe: impl Read, may_stream: bool, dump_bytes: Option<u64>) -> io::Result<(Temporary, bool)> {
    let (copy, mut file) = spool::create()?;
    let mut head = Vec::new();
    pipe.by_ref().take(dump_bytes.unwrap_or(HEAD_BYTES)).read_to_end(&mut head)?;
    file.write_all(&head)?;
    let streamed =
        may_stream && dump_bytes.map_or(head.starts_with(b"YUV4MPEG2"), |bytes| head.len() as u64 == bytes);
    if !streamed {
        io::copy(&mut pipe, &mut file)?;
    }
    Ok((copy, streamed))
}
