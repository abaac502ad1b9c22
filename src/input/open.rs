//! Opens an input by its name, and makes a source of frames from it.

use super::capture_input::CaptureSource;
use super::dump::RawFrames;
use super::files_read::files_read_for;
use super::folder;
use super::formats::{HEAD_BYTES, read_head};
use super::identify::{InputKind, identify};
use super::live::{self, LiveInput};
use super::options::InputOptions;
use super::source::FrameSource;
use super::spool::{self, Spool};
use super::still::AnimationSource;
use super::video::{AudioSource, Probe, VideoFile, VideoSource};
use crate::capture::{Capture, CaptureFormat, ReceiverConfig};
use crate::content::framing::Framing;
use crate::emulator::frame::Frame;
use crate::scene::{Scene, SceneRenderer};
use crate::support::TemporaryPath;
use crate::support::advice::Advice;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::limits;
use crate::support::message::Message;
use crate::support::sequence_pattern::SequencePattern;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// A pipe that ends within this time and size is opened as a file. Any other is played while it arrives.
const SHORT_PIPE_TIME: Duration = Duration::from_millis(400);
const SHORT_PIPE_BYTES: u64 = 64 << 20;

/// An opened input of any kind. It does not depend on a panel until [`Input::source`] is called.
#[derive(Clone)]
pub struct Input {
    /// The name that the user gave: a path, `-`, `scene:NAME` or a `vnc://` address.
    pub name: PathBuf,
    kind: InputKind,
    options: InputOptions,
    diagnostics: Diagnostics,
    /// The temporary copy of what came through a pipe.
    spool: Option<Arc<TemporaryPath>>,
    /// The content size of an SVG or a sequence, which is slow to find and so is found only once.
    cached_size: Arc<OnceLock<Option<[f64; 2]>>>,
}

impl Input {
    pub fn open(name: &Path, options: &InputOptions, diagnostics: &Diagnostics) -> Result<Self> {
        let (kind, spool) = match open_unless_pipe(name, options, diagnostics)? {
            Some(kind) => (kind, None),
            None => {
                let open =
                    if options.live.is_in_window { open_pipe_for_window } else { open_pipe_for_output };
                let (kind, copy) = open(name, options, diagnostics)?;
                (kind, Some(Arc::new(copy)))
            }
        };
        let input = Self {
            name: name.to_owned(),
            kind,
            options: options.clone(),
            diagnostics: diagnostics.clone(),
            spool,
            cached_size: Arc::default(),
        };
        input.reject_unused_options()?;
        Ok(input)
    }

    /// Fails if an option is set that has no meaning for this kind of input.
    fn reject_unused_options(&self) -> Result<()> {
        // It is not yet known what a live pipe contains.
        if self.spool.is_some() && self.live().is_some() {
            return Ok(());
        }
        let accepts_frame_rate = match &self.kind {
            InputKind::Video(video) => video.accepts_frame_rate(),
            kind => matches!(kind, InputKind::Sequence(_) | InputKind::Dump(_)),
        };
        if self.options.fps.is_some() && !accepts_frame_rate {
            return Err(Error::invalid("--fps", "only an image sequence, a dump or Motion JPEG takes it"));
        }
        if self.options.raw.is_some() && matches!(self.kind, InputKind::Scene(_) | InputKind::Live(_)) {
            return Err(Error::invalid("--raw", "a scene or a live screen is not a dump"));
        }
        if !self.options.wires.is_empty() && !self.is_capture() {
            return Err(Error::invalid("--wire", "only a capture has wires"));
        }
        Ok(())
    }

    pub fn live(&self) -> Option<&Arc<LiveInput>> {
        if let InputKind::Live(live) = &self.kind { Some(live) } else { None }
    }

    /// Opens the copy of a live pipe as a file. `None` unless the pipe has ended and its copy is complete.
    pub fn as_stored_file(&self) -> Option<Result<Self>> {
        let copy = self.spool.as_ref()?;
        if !self.live()?.is_stored() {
            return None;
        }
        let kind = identify(copy.path(), display_name(&self.name), &self.options, &self.diagnostics);
        Some(kind.map(|kind| Self { kind, ..self.clone() }))
    }

    /// Prepares an input that was opened for a window to be rendered to a file. `reason` says why there is no window.
    pub fn without_window(self, reason: &str) -> Result<Self> {
        let Some(live) = self.live() else { return Ok(self) };
        if !self.options.live.is_in_window {
            return Ok(self);
        }
        if live.store_all(reason) {
            live.outcome()?;
            let reason = Message::advising("it was too long to keep", Advice::GiveOutput);
            let too_long = || Err(Error::file(display_name(&self.name), reason));
            return self.as_stored_file().unwrap_or_else(too_long);
        }
        let Self { name, kind, mut options, diagnostics, .. } = self;
        // The old connection or program must end before the new one starts.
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
            InputKind::Capture(capture) => capture.is_animated(),
        }
    }

    /// The duration, if it is known in advance. It is an estimate: the input ends when its source gives no more frames.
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

    /// The width and height of the upright content, in square pixels. They need not be whole numbers.
    ///
    /// A scene or a capture has no size of its own, and a live input has none before its first picture. If the content
    /// cannot be read, there is no size either, and [`Input::source`] or its frames give the error.
    pub fn content_size(&self) -> Option<[f64; 2]> {
        let size_of = |picture: &image::RgbaImage| [picture.width(), picture.height()].map(f64::from);
        match &self.kind {
            InputKind::Still(picture) => Some(size_of(picture)),
            InputKind::Animation(animation) => Some(animation.size.to_f64()),
            InputKind::Dump(dump) => Some(dump.size().to_f64()),
            InputKind::Video(video) => Some(video.display_size()),
            InputKind::Live(live) => live.feed.newest().map(|screen| size_of(&screen)),
            InputKind::Svg(svg) => *self.cached_size.get_or_init(|| svg.size()),
            InputKind::Sequence(files) => *self.cached_size.get_or_init(|| {
                let options = InputOptions { fps: None, ..self.options.clone() };
                Self::open(files.first()?, &options, &self.diagnostics).ok()?.content_size()
            }),
            InputKind::Scene(_) | InputKind::Capture(_) => None,
        }
    }

    pub fn is_capture(&self) -> bool {
        matches!(self.kind, InputKind::Capture(_))
    }

    /// The audio tracks, if this is a video that has any.
    pub fn audio(&self) -> Option<AudioSource> {
        if let InputKind::Video(video) = &self.kind { video.audio() } else { None }
    }

    /// The input's own files and those that they link to. No output may overwrite them.
    pub fn files_read(&self) -> Vec<PathBuf> {
        match &self.kind {
            // The SVG may have come through a pipe, which cannot be read again.
            InputKind::Svg(svg) => [self.files(), svg.linked_files()].concat(),
            _ => files_read_for(&self.name),
        }
    }

    /// The input's own files. Only a sequence has more than one.
    pub fn files(&self) -> Vec<PathBuf> {
        if let InputKind::Sequence(files) = &self.kind { files.to_vec() } else { vec![self.name.clone()] }
    }

    /// The input's name without folder and extension, for naming an output after it.
    pub fn stem(&self) -> String {
        folder::stem_of(&self.name)
    }

    /// The same input, for a panel with another receiver. This changes nothing unless it is a capture.
    pub fn with_receiver(&self, receiver: ReceiverConfig) -> Self {
        let mut input = self.clone();
        input.options.receiver = Some(receiver);
        input
    }

    /// The same input, for a single picture with no start time. That is the start of most inputs. An SPI panel is
    /// blank at the start of a capture, so it is the end of one.
    pub fn for_single_picture(&self) -> Self {
        let mut input = self.clone();
        if let InputKind::Capture(capture) = &mut input.kind {
            capture.keep_only_final_picture();
        }
        input
    }

    /// Makes a source of frames for one panel.
    pub fn source(&self, framing: &Framing) -> Result<Box<dyn FrameSource>> {
        let framing = *framing;
        let diagnostics = self.diagnostics.clone();
        let still = |frame: Frame| -> Box<dyn FrameSource> { Box::new(move |_| Ok(Some(frame.clone()))) };
        Ok(match &self.kind {
            InputKind::Still(picture) => still(framing.fit_image(image::RgbaImage::clone(picture))),
            InputKind::Svg(svg) => still(svg.frame(&framing)?),
            InputKind::Animation(animation) => {
                Box::new(AnimationSource::new(animation, &framing, &diagnostics))
            }
            InputKind::Video(video) => Box::new(VideoSource::new(video, &framing, &diagnostics)?),
            InputKind::Capture(capture) => Box::new(CaptureSource::new(
                capture,
                self.options.receiver_for(&self.name)?,
                framing.refresh_hz,
            )),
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
                let mut read = dump.reader()?;
                let frame = move |index| Ok(read(index)?.map(|picture| framing.fit_image(picture)));
                // At a rate of 0, the only frame stays for ever.
                let fps = if self.is_animated() { self.options.fps } else { Some(0.0) };
                source_at_rate(framing, fps, frame)
            }
            InputKind::Sequence(files) => {
                let files = Arc::clone(files);
                let options = InputOptions { fps: None, ..self.options.clone() };
                source_at_rate(framing, self.options.fps, move |index| {
                    let Some(path) = files.get(index) else { return Ok(None) };
                    let picture = Self::open(path, &options, &diagnostics)?;
                    if picture.is_animated() {
                        diagnostics
                            .note_about(path, "it is animated, and a sequence shows only its first frame");
                    }
                    picture.source(&framing)?.frame(0)
                })
            }
        })
    }
}

fn is_stdin(name: &Path) -> bool {
    name == Path::new("-")
}

/// What messages call the input.
fn display_name(name: &Path) -> &Path {
    if is_stdin(name) { Path::new("standard input") } else { name }
}

/// Opens a live screen, a file, a built-in scene or a sequence. Returns `None` if `name` is a pipe or a device.
fn open_unless_pipe(
    name: &Path,
    options: &InputOptions,
    diagnostics: &Diagnostics,
) -> Result<Option<InputKind>> {
    if live::is_address(name) || !options.live.program.is_empty() {
        return Ok(Some(InputKind::Live(Arc::new(LiveInput::connect(name, &options.live, diagnostics)?))));
    }
    if is_stdin(name) {
        return Ok(None);
    }
    let kind = match name.metadata() {
        Ok(metadata) if metadata.is_dir() => return Err(Error::file(name, "a folder, not a file")),
        Ok(metadata) if metadata.is_file() => identify(name, name, options, diagnostics)?,
        Ok(_) => return Ok(None),
        Err(error) => match name.to_str().and_then(|name| name.strip_prefix("scene:")) {
            Some(scene) => InputKind::Scene(Arc::new(Scene::named(scene).in_file(name)?)),
            None => InputKind::Sequence(sequence_files(name, error, diagnostics)?),
        },
    };
    Ok(Some(kind))
}

fn pipe_reader(name: &Path) -> io::Result<Box<dyn Read>> {
    Ok(if is_stdin(name) { Box::new(io::stdin()) } else { Box::new(File::open(name)?) })
}

/// Opens a short pipe as a file, and any other as a live input. Also returns the pipe's temporary copy.
fn open_pipe_for_window(
    name: &Path,
    options: &InputOptions,
    diagnostics: &Diagnostics,
) -> Result<(InputKind, TemporaryPath)> {
    let pipe_path = name.to_owned();
    let name = display_name(name);
    let (mut spool, copy) =
        Spool::start(move || pipe_reader(&pipe_path), limits::MAX_PIPE_BYTES).in_file(name)?;
    let has_ended = spool.fill_until(Instant::now() + SHORT_PIPE_TIME, SHORT_PIPE_BYTES).in_file(name)?;
    let kind = if has_ended {
        identify(copy.path(), name, options, diagnostics)?
    } else {
        let live = LiveInput::pipe(name, spool, options.raw, options.panel_size, options.fps, diagnostics);
        InputKind::Live(Arc::new(live))
    };
    Ok((kind, copy))
}

/// Opens a pipe as a stream if possible, or else copies all of it first. Also returns the pipe's temporary copy.
fn open_pipe_for_output(
    name: &Path,
    options: &InputOptions,
    diagnostics: &Diagnostics,
) -> Result<(InputKind, TemporaryPath)> {
    let pipe = pipe_reader(name).in_file(name)?;
    let may_stream = is_stdin(name) && options.read_once;
    let name = display_name(name);
    // Two frames are enough to tell a still picture from a video.
    let two_frames = options.raw.map(|raw| 2 * raw.frame_geometry(options.panel_size).bytes() as u64);
    let (copy, is_streamed) = spool_pipe(pipe, may_stream, two_frames).in_file(name)?;
    let path = copy.path();
    let kind = if !is_streamed {
        identify(path, name, options, diagnostics)?
    } else if let Some(raw) = options.raw {
        InputKind::Dump(RawFrames::open(path, name, raw, options.panel_size, true, diagnostics)?)
    } else {
        let probe = Probe::run(path, name, &[])?;
        InputKind::Video(Box::new(VideoFile::new(path, name, probe, true, diagnostics)?))
    };
    Ok((kind, copy))
}

/// Plays numbered frames at `fps`, or else one for each refresh. A frame that lasts several refreshes is made once.
fn source_at_rate(
    framing: Framing,
    fps: Option<f64>,
    mut make_frame: impl FnMut(usize) -> Result<Option<Frame>> + 'static,
) -> Box<dyn FrameSource> {
    let fps = fps.unwrap_or(framing.refresh_hz);
    let mut cached: Option<(usize, Option<Frame>)> = None;
    Box::new(move |refresh| {
        // A frame first shows on the refresh that is nearest to its time.
        let index = ((refresh as f64 + 0.4999) / framing.refresh_hz * fps) as usize;
        let frame = match cached.take() {
            Some((cached_index, frame)) if cached_index == index => frame,
            _ => make_frame(index)?,
        };
        cached = Some((index, frame.clone()));
        Ok(frame)
    })
}

/// Opens a capture as signals, not as frames, and passes it to `examine`.
pub fn with_capture<T>(
    name: &Path,
    options: &InputOptions,
    diagnostics: &Diagnostics,
    examine: impl FnOnce(&Capture) -> Result<T>,
) -> Result<T> {
    let mut stdin_copy = None;
    if is_stdin(name) {
        let (copy, _) = spool_pipe(io::stdin(), false, None).in_file(name)?;
        stdin_copy = Some(copy);
    }
    let path = stdin_copy.as_ref().map_or(name, TemporaryPath::path);
    let format = match CaptureFormat::detect(&read_head(path, name, HEAD_BYTES)?, name) {
        Some(format) => format,
        // The `.lvds` format is known only by its extension, and standard input has none.
        None if is_stdin(name) => CaptureFormat::Lvds,
        None => {
            let expected = "expected VCD, FST, .sr, a logic analyser's CSV, or a file named .lvds";
            return Err(Error::file(name, format!("not a capture: {expected}")));
        }
    };
    examine(&Capture {
        path: path.to_owned(),
        name: name.to_owned(),
        format,
        wire_options: options.wires.clone(),
        diagnostics: diagnostics.clone(),
    })
}

/// The files that match a pattern such as `f%04d.png`. If `name` is not a pattern, `not_found` is the error.
fn sequence_files(name: &Path, not_found: io::Error, diagnostics: &Diagnostics) -> Result<Arc<[PathBuf]>> {
    let pattern = SequencePattern::parse(name).ok_or_else(|| Error::file(name, not_found))?;
    let numbers = pattern.existing_numbers();
    if numbers.is_empty() {
        return Err(Error::file(name, "no file has this name, and none matches it as a numbered sequence"));
    }
    if let Some(pair) = numbers.windows(2).find(|pair| pair[1] > pair[0] + 1) {
        diagnostics.note(format!(
            "{} is missing; the sequence continues with the next file that exists",
            pattern.path(pair[0] + 1).display()
        ));
    }
    Ok(numbers.into_iter().map(|number| pattern.path(number)).collect())
}

/// Copies a pipe to a temporary file, which allows probing and seeking. Also returns whether the rest is streamed.
///
/// Y4M and dumps may be endless, and can be read without seeking. With `may_stream`, only their start is copied.
/// For a dump, `dump_bytes` is the length of that start.
fn spool_pipe(
    mut pipe: impl Read,
    may_stream: bool,
    dump_bytes: Option<u64>,
) -> io::Result<(TemporaryPath, bool)> {
    let (copy, mut file) = spool::create()?;
    let mut head = Vec::new();
    pipe.by_ref().take(dump_bytes.unwrap_or(HEAD_BYTES)).read_to_end(&mut head)?;
    file.write_all(&head)?;
    let can_stream = match dump_bytes {
        Some(bytes) => head.len() as u64 == bytes,
        None => head.starts_with(b"YUV4MPEG2"),
    };
    let is_streamed = may_stream && can_stream;
    if !is_streamed {
        io::copy(&mut pipe, &mut file)?;
    }
    Ok((copy, is_streamed))
}

#[cfg(test)]
mod tests {
    use super::{Diagnostics, Framing, Input, InputOptions, TemporaryPath};
    use crate::content::framing::Fit;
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
