//! Opens an input by its name, and makes a source of frames from it.

use super::FrameSource;
use super::capture_input::CaptureSource;
use super::dump::RawFrames;
use super::files_read::files_read_for;
use super::folder;
use super::formats::{HEAD_BYTES, read_head};
use super::framing::Framing;
use super::identify::{InputKind, identify};
use super::live::{self, LiveInput};
use super::options::InputOptions;
use super::spool::{self, Spool};
use super::still::AnimationSource;
use super::video::{AudioSource, Probe, VideoFile, VideoSource};
use crate::capture::{self, Capture, ReceiverConfig};
use crate::emulator::frame::Frame;
use crate::scene::{Scene, SceneRenderer};
use crate::support::TemporaryPath;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::limits;
use crate::support::sequence_pattern::SequencePattern;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A pipe that ends within this time and size is a file like any other, and is not played as it comes.
const SHORT_PIPE: (Duration, u64) = (Duration::from_millis(400), 64 << 20);

/// An opened input of any kind, from which sources of frames are made.
#[derive(Clone)]
pub struct Input {
    pub name: PathBuf,
    kind: InputKind,
    options: InputOptions,
    diagnostics: Diagnostics,
    /// A copy of what came through a pipe.
    spool: Option<Arc<TemporaryPath>>,
}

impl Input {
    pub fn open(name: &Path, options: &InputOptions, diagnostics: &Diagnostics) -> Result<Self> {
        let is_stdin = name == Path::new("-");
        let (mut spool, display) = (None, display_name(name));
        let kind = match (name.metadata(), name.to_str().and_then(|name| name.strip_prefix("scene:"))) {
            _ if live::is_address(name) || !options.live.program.is_empty() => {
                InputKind::Live(Arc::new(LiveInput::connect(name, &options.live, diagnostics)?))
            }
            (Ok(found), _) if found.is_dir() && !is_stdin => {
                return Err(Error::file(name, "a folder, not a file"));
            }
            (Ok(found), _) if found.is_file() && !is_stdin => identify(name, name, options, diagnostics)?,
            (Err(_), Some(scene)) => InputKind::Scene(Arc::new(Scene::named(scene).in_file(name)?)),
            (Err(error), None) if !is_stdin => InputKind::Sequence(sequence_files(name, error, diagnostics)?),
            _ if options.live.is_in_window => {
                let owned = name.to_owned();
                let (mut pipe, copy) =
                    Spool::start(move || open_pipe(&owned), limits::MAX_PIPE_BYTES).in_file(display)?;
                let (path, raw) =
                    (spool.insert(Arc::new(copy)).path(), options.raw.map(|raw| (raw, options.panel_size)));
                match pipe.fill_until(Instant::now() + SHORT_PIPE.0, SHORT_PIPE.1).in_file(display)? {
                    true => identify(path, display, options, diagnostics)?,
                    false => InputKind::Live(Arc::new(LiveInput::pipe(
                        display,
                        pipe,
                        raw,
                        options.fps,
                        diagnostics,
                    ))),
                }
            }
            _ => {
                let pipe = open_pipe(name).in_file(name)?;
                let panel = options.panel_size;
                // Two frames are enough to learn whether the input is a still image or a video.
                let two_frames = options.raw.map(|raw| 2 * raw.frame_geometry(panel).2 as u64);
                let (copy, streamed) =
                    spool_pipe(pipe, is_stdin && options.read_once, two_frames).in_file(display)?;
                let path = spool.insert(Arc::new(copy)).path();
                match options.raw {
                    _ if !streamed => identify(path, display, options, diagnostics)?,
                    Some(raw) => {
                        InputKind::Dump(RawFrames::open(path, display, raw, panel, true, diagnostics)?)
                    }
                    None => InputKind::Video(Box::new(VideoFile::new(
                        path,
                        display,
                        Probe::run(path, display, &[])?,
                        true,
                        diagnostics,
                    )?)),
                }
            }
        };
        let is_live_pipe = spool.is_some() && matches!(kind, InputKind::Live(_));
        let takes_a_rate = match &kind {
            InputKind::Live(_) => is_live_pipe,
            InputKind::Video(video) => video.accepts_frame_rate(),
            kind => matches!(kind, InputKind::Sequence(_) | InputKind::Dump(_)),
        };
        if options.fps.is_some() && !takes_a_rate {
            return Err(Error::invalid("--fps", "only an image sequence, a dump or Motion JPEG takes it"));
        }
        if options.raw.is_some() && matches!(kind, InputKind::Scene(_) | InputKind::Live(_)) && !is_live_pipe
        {
            return Err(Error::invalid("--raw", "a scene or a live screen is no dump"));
        }
        if !options.wires.is_empty() && !matches!(kind, InputKind::Capture(_)) && !is_live_pipe {
            return Err(Error::invalid("--wire", "only a capture has wires"));
        }
        Ok(Self {
            name: name.to_owned(),
            kind,
            options: options.clone(),
            diagnostics: diagnostics.clone(),
            spool,
        })
    }

    pub fn live(&self) -> Option<&Arc<LiveInput>> {
        if let InputKind::Live(live) = &self.kind { Some(live) } else { None }
    }

    /// A pipe that was played as it came and has ended, as a file.
    pub fn as_stored_file(&self) -> Option<Result<Self>> {
        let copy = self.spool.as_ref().filter(|_| self.live().is_some_and(|live| live.is_stored()))?;
        let kind = identify(copy.path(), display_name(&self.name), &self.options, &self.diagnostics);
        Some(kind.map(|kind| Self { kind, ..self.clone() }))
    }

    /// For an input that was opened for a window, when there turns out to be none.
    pub fn without_window(self, reason: &str) -> Result<Self> {
        let Some(live) = self.live().filter(|_| self.options.live.is_in_window) else { return Ok(self) };
        if live.store_all(reason) {
            let too_long = || Err(Error::file(display_name(&self.name), "it was too long to keep; give -o"));
            return live.outcome().and_then(|()| self.as_stored_file().unwrap_or_else(too_long));
        }
        let Self { name, kind, mut options, diagnostics, .. } = self;
        drop(kind);
        options.live.is_in_window = false;
        Self::open(&name, &options, &diagnostics)
    }

    pub fn is_animated(&self) -> bool {
        match &self.kind {
            InputKind::Still(_) | InputKind::Svg(_) => false,
            InputKind::Animation(_) | InputKind::Sequence(_) | InputKind::Video(_) | InputKind::Live(_) => {
                true
            }
            InputKind::Dump(dump) => dump.frames != Some(1),
            InputKind::Scene(scene) => scene.duration_seconds().is_some(),
            InputKind::Capture(recording) => recording.is_animated(),
        }
    }

    /// The length, where it is known before the end. Only the source has the last word.
    pub fn duration_seconds(&self, refresh_hz: f64) -> Option<f64> {
        match &self.kind {
            InputKind::Still(_) | InputKind::Svg(_) | InputKind::Capture(_) | InputKind::Live(_) => None,
            InputKind::Animation(animation) => Some(animation.duration_seconds()),
            InputKind::Sequence(files) => Some(files.len() as f64 / self.options.fps.unwrap_or(refresh_hz)),
            InputKind::Dump(dump) => Some(
                dump.frames.filter(|&frames| frames > 1)? as f64 / self.options.fps.unwrap_or(refresh_hz),
            ),
            InputKind::Scene(scene) => scene.duration_seconds(),
            InputKind::Video(video) => video.duration_seconds(),
        }
    }

    pub fn is_capture(&self) -> bool {
        matches!(self.kind, InputKind::Capture(_))
    }

    pub fn audio(&self) -> Option<AudioSource> {
        if let InputKind::Video(video) = &self.kind { video.audio() } else { None }
    }

    /// Its own files and those that they link to, which must not be written over.
    pub fn files_read(&self) -> Vec<PathBuf> {
        match &self.kind {
            // It may have come through a pipe, which cannot be read again.
            InputKind::Svg(svg) => [self.files(), svg.linked_files()].concat(),
            _ => files_read_for(&self.name),
        }
    }

    /// Its own files: one, or those of a sequence.
    pub fn files(&self) -> Vec<PathBuf> {
        if let InputKind::Sequence(files) = &self.kind { files.to_vec() } else { vec![self.name.clone()] }
    }

    /// For naming an output after the input.
    pub fn stem(&self) -> String {
        folder::stem_of(&self.name)
    }

    /// The same input, for a panel with another receiver. This changes nothing unless it is a capture.
    pub fn with_receiver(&self, receiver: ReceiverConfig) -> Self {
        let mut input = self.clone();
        input.options.receiver = Some(receiver);
        input
    }

    pub fn source(&self, framing: &Framing) -> Result<Box<dyn FrameSource>> {
        let (framing, diagnostics) = (*framing, self.diagnostics.clone());
        let still = |frame: Frame| -> Box<dyn FrameSource> { Box::new(move |_| Ok(Some(frame.clone()))) };
        Ok(match &self.kind {
            InputKind::Still(picture) => still(framing.fit_image(image::RgbaImage::clone(picture))),
            InputKind::Svg(svg) => still(svg.frame(&framing)?),
            InputKind::Animation(animation) => {
                Box::new(AnimationSource::new(animation, &framing, &diagnostics))
            }
            InputKind::Video(video) => Box::new(VideoSource::new(video, &framing, &diagnostics)?),
            InputKind::Capture(recording) => {
                Box::new(CaptureSource::new(recording, self.options.receiver_for(&self.name)?))
            }
            InputKind::Live(live) => live.source(framing),
            InputKind::Scene(scene) => {
                let renderer = SceneRenderer::new(scene, framing.canvas, framing.background, &diagnostics)
                    .in_file(&self.name)?;
                let Some(seconds) = scene.duration_seconds() else {
                    return Ok(still(renderer.frame_at(0.0)));
                };
                let end = framing.refresh_at(seconds).max(1);
                Box::new(move |refresh| {
                    Ok((refresh < end).then(|| renderer.frame_at(refresh as f64 / framing.refresh_hz)))
                })
            }
            InputKind::Dump(dump) => {
                let (mut read, moves) = (dump.reader()?, self.is_animated());
                let frame = move |index| Ok(read(index)?.map(|picture| framing.fit_image(picture)));
                source_at_rate(framing, if moves { self.options.fps } else { Some(0.0) }, frame)
            }
            InputKind::Sequence(files) => {
                let files = Arc::clone(files);
                let options = InputOptions { fps: None, ..self.options.clone() };
                source_at_rate(framing, self.options.fps, move |index| {
                    let Some(path) = files.get(index) else { return Ok(None) };
                    let picture = Self::open(path, &options, &diagnostics)?;
                    if picture.is_animated() {
                        diagnostics.note_about(path, "it moves, and a sequence shows only its first frame");
                    }
                    picture.source(&framing)?.frame(0)
                })
            }
        })
    }
}

fn display_name(name: &Path) -> &Path {
    if name == Path::new("-") { Path::new("standard input") } else { name }
}

fn open_pipe(name: &Path) -> io::Result<Box<dyn Read>> {
    Ok(if name == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(name)?) })
}

/// Shows numbered frames at `fps`, or one a refresh. Each is made once, however long it is up.
fn source_at_rate(
    framing: Framing,
    fps: Option<f64>,
    mut make: impl FnMut(usize) -> Result<Option<Frame>> + 'static,
) -> Box<dyn FrameSource> {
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
    options: &InputOptions,
    diagnostics: &Diagnostics,
    examine: impl FnOnce(&Capture) -> Result<T>,
) -> Result<T> {
    let spool =
        (name == Path::new("-")).then(|| spool_pipe(io::stdin(), false, None)).transpose().in_file(name)?;
    let path = spool.as_ref().map_or(name, |(copy, _)| copy.path());
    let format = capture::CaptureFormat::detect(&read_head(path, name, HEAD_BYTES)?, name)
        .or(spool.as_ref().map(|_| capture::CaptureFormat::Lvds));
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
        wire_options: options.wires.clone(),
        diagnostics: diagnostics.clone(),
    })
}

/// `missing` is why `name` is no plain file.
fn sequence_files(name: &Path, missing: io::Error, diagnostics: &Diagnostics) -> Result<Arc<[PathBuf]>> {
    let pattern = SequencePattern::parse(name).ok_or_else(|| Error::file(name, missing))?;
    let numbers = pattern.existing_numbers();
    if numbers.is_empty() {
        return Err(Error::file(name, "no file has this name, and none fits it as a numbered sequence"));
    }
    if let Some(pair) = numbers.windows(2).find(|pair| pair[1] > pair[0] + 1) {
        diagnostics.note(format!(
            "{} is missing; the sequence goes on with the next that exists",
            pattern.path(pair[0] + 1).display()
        ));
    }
    Ok(numbers.into_iter().map(|number| pattern.path(number)).collect())
}

/// Copies a pipe to a file, where it can be probed and sought. Y4M and dumps may be endless and need
/// neither, so `may_stream` copies only their start, which for a dump is `dump_bytes`. The result says whether it did.
fn spool_pipe(
    mut pipe: impl Read,
    may_stream: bool,
    dump_bytes: Option<u64>,
) -> io::Result<(TemporaryPath, bool)> {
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

#[cfg(test)]
mod tests {
    use super::{Diagnostics, Framing, Input, InputOptions, TemporaryPath};
    use crate::input::framing::Fit;
    use crate::support::geometry::Size;
    use std::io::Cursor;

    #[test]
    fn only_a_capture_needs_a_receiver() {
        let size = Size::new(4, 3);
        let options = InputOptions::new(size);
        let diagnostics = Diagnostics::new(|_| {});

        let mut png = Cursor::new(Vec::new());
        image::RgbImage::new(4, 3).write_to(&mut png, image::ImageFormat::Png).unwrap();
        let (_folder, path) = TemporaryPath::folder_with_file(png.get_ref(), "png").unwrap();
        let framing = Framing { canvas: size, fit: Fit::None, background: [0; 3], refresh_hz: 60.0 };
        let picture = Input::open(&path, &options, &diagnostics).unwrap();
        assert!(picture.source(&framing).unwrap().frame(0).unwrap().is_some());

        let (_folder, path) = TemporaryPath::folder_with_file(&[0; 48], "lvds").unwrap();
        let error = Input::open(&path, &options, &diagnostics).err().unwrap();
        assert!(error.to_string().contains("for a panel"), "{error}");
    }
}
