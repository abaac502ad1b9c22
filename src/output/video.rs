//! Writes video files by piping raw frames to ffmpeg, which also adds the input's audio.

use super::picture_file::check_sides;
use super::sink::{AudioExcerpt, Chroma, PictureSink, SinkConfig, rate_as_fraction};
use crate::content::png_file::WRITER_NAME;
use crate::emulator::picture::{Picture, split_planes};
use crate::emulator::settings::Encoding;
use crate::input::AudioTrack;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::ffmpeg::{self, FfmpegCodecs, FfmpegProcess};
use crate::support::geometry::Size;
use crate::support::{self, StagedFile};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

/// GIF counts in hundredths of a second, and viewers slow down any frame shorter than two.
const MAX_GIF_HZ: f64 = 50.0;
/// The longest side that x264 takes, and libvpx as it is usually built.
const MAX_VIDEO_SIDE: usize = 16_384;
/// MPEG-4 part 2 stores a side in 13 bits, and 4:2:0 needs it to be even.
const MAX_MPEG4_SIDE: usize = 8190;

/// Audio is read from this long before the start time, because a quick seek is not exact.
const AUDIO_SEEK_MARGIN_SECONDS: f64 = 5.0;

/// The file format of a video output.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum VideoContainer {
    Mp4,
    Mov,
    WebM,
    Gif,
    Matroska,
}

/// The audio that a video container can hold, by ffmpeg's names.
struct ContainerAudio {
    /// Audio in one of these codecs is copied without encoding it again.
    copied_codecs: &'static [&'static str],
    /// The encoders for any other audio, the best first.
    encoders: &'static [&'static str],
}

impl VideoContainer {
    pub fn from_extension(extension: &str) -> Option<Self> {
        Some(match extension {
            "mp4" | "m4v" => Self::Mp4,
            "mov" => Self::Mov,
            "webm" => Self::WebM,
            "gif" => Self::Gif,
            "mkv" => Self::Matroska,
            _ => return None,
        })
    }

    /// The pixel encoding in which ffmpeg gets the frames for this container.
    pub fn encoding(self) -> Encoding {
        if matches!(self, Self::Gif | Self::Matroska) { Encoding::Srgb } else { Encoding::YCbCr }
    }

    /// `None` if the container cannot hold audio.
    fn audio_codecs(self) -> Option<ContainerAudio> {
        match self {
            Self::Mp4 | Self::Mov => Some(ContainerAudio {
                copied_codecs: &["aac", "mp3", "ac3", "eac3", "alac"],
                encoders: &["aac"],
            }),
            Self::WebM => Some(ContainerAudio {
                copied_codecs: &["opus", "vorbis"],
                encoders: &["libopus", "libvorbis"],
            }),
            Self::Matroska => Some(ContainerAudio {
                copied_codecs: &["aac", "mp3", "ac3", "eac3", "opus", "vorbis", "flac"],
                encoders: &["flac"],
            }),
            Self::Gif => None,
        }
    }
}

/// Writes pictures to a video file through a running ffmpeg.
pub struct VideoSink {
    /// This field is dropped first, so that ffmpeg has ended before its file is removed.
    process: Option<FfmpegProcess>,
    file: StagedFile,
    /// The order in which ffmpeg expects a picture's planes. Its planar RGB is green, blue, red.
    plane_order: [usize; 3],
    diagnostics: Diagnostics,
}

impl VideoSink {
    pub fn start(name: &Path, container: VideoContainer, config: &SinkConfig) -> Result<Self> {
        let Size { width, height } = config.size;
        let (numerator, denominator) = rate_as_fraction(config.rate_hz);
        let is_rgb = container.encoding() == Encoding::Srgb;
        let file = StagedFile::new(name)?;
        let mut command = ffmpeg::command("ffmpeg", "error");
        command.stdin(Stdio::piped()).stdout(Stdio::null());
        command.args([
            "-y",
            "-copyts",
            "-f",
            "rawvideo",
            "-pix_fmt",
            if is_rgb { "gbrp" } else { "yuv444p" },
        ]);
        command.args([
            "-s",
            &format!("{width}x{height}"),
            "-framerate",
            &format!("{numerator}/{denominator}"),
            "-i",
            "pipe:0",
        ]);
        let codecs = ffmpeg::codecs(name)?;
        let mut map_options = Vec::new();
        if let Some((excerpt, audio_codecs)) = config.audio.as_ref().zip(container.audio_codecs()) {
            map_options = add_audio_options(&mut command, excerpt, audio_codecs, codecs, &config.diagnostics);
        }
        add_video_options(&mut command, name, container, config, codecs)?;
        command.args(map_options);
        let process = FfmpegProcess::start(command.arg(ffmpeg::file_url(file.path())), name, |_| {})?;
        if let Some(stdin) = &process.child.0.stdin {
            support::enlarge_pipe_buffer(stdin);
        }
        Ok(Self {
            process: Some(process),
            file,
            diagnostics: config.diagnostics.clone(),
            plane_order: if is_rgb { [1, 2, 0] } else { [0, 1, 2] },
        })
    }

    /// Closes ffmpeg's input and waits for it to end. Its log is checked too, because some releases report a
    /// failed write and still exit with status 0.
    fn close(&mut self) -> Result<()> {
        let Some(mut process) = self.process.take() else { return Ok(()) };
        drop(process.child.0.stdin.take());
        let outcome = process.finish();
        let is_about_writing = |error: &String| {
            ["No space left", "Error writing", "Error closing", "too large"]
                .iter()
                .any(|words| error.contains(words))
        };
        if let Some(reason) =
            outcome.failure.or(outcome.errors.iter().find(|error| is_about_writing(error)).cloned())
        {
            return Err(Error::file(self.file.name(), format!("ffmpeg failed: {reason}")));
        }
        if let Some(error) = outcome.errors.first() {
            self.diagnostics
                .note_about(self.file.name(), format!("its sound may be wrong or have gaps: {error}"));
        }
        Ok(())
    }
}

/// Adds the audio input and its encoder to `command`. Returns the `-map` options that choose the tracks,
/// which the caller adds after the video's.
///
/// The input's timestamps are kept and shifted explicitly, because ffmpeg's own zero point differs by
/// container.
fn add_audio_options(
    command: &mut Command,
    AudioExcerpt { audio, start, seconds }: &AudioExcerpt,
    ContainerAudio { copied_codecs, encoders }: ContainerAudio,
    codecs: &FfmpegCodecs,
    diagnostics: &Diagnostics,
) -> Vec<String> {
    let is_usable = |track: &&AudioTrack| track.has_format && codecs.can_decode(&track.codec);
    let (tracks, unusable): (Vec<_>, Vec<_>) = audio.tracks.iter().partition(is_usable);
    for AudioTrack { stream, codec, .. } in unusable {
        diagnostics.note_about(
            &audio.name,
            format!("the sound of stream {stream} ({codec}) is left out: this ffmpeg cannot decode it"),
        );
    }
    if tracks.is_empty() {
        return Vec::new();
    }
    let is_uncut = *start == 0.0 && seconds.is_none();
    let copy = is_uncut && tracks.iter().all(|track| copied_codecs.contains(&track.codec.as_str()));
    let encoder = if copy {
        Some("copy")
    } else {
        encoders.iter().copied().find(|encoder| codecs.has_encoder(encoder))
    };
    let Some(encoder) = encoder else {
        let note = format!("its sound is left out: this ffmpeg has no {} encoder", encoders[0]);
        diagnostics.note_about(&audio.name, note);
        return Vec::new();
    };
    if copy {
        command.args(["-itsoffset", &format!("{:.6}", -audio.origin)]);
    } else if *start > AUDIO_SEEK_MARGIN_SECONDS {
        command.args(["-noaccurate_seek", "-ss", &format!("{:.6}", start - AUDIO_SEEK_MARGIN_SECONDS)]);
    }
    command.args(ffmpeg::FILES_ONLY).arg("-i").arg(ffmpeg::file_url(&audio.path));
    command.args(["-map_chapters", "-1", "-c:a", encoder]);
    if !copy {
        // These filters cut the audio at an exact sample, which copying cannot do, and fill gaps with silence.
        let shift = format!(
            "asetpts=PTS-({:.6})/TB,aresample=async=1:min_hard_comp=0.01:first_pts=0",
            audio.origin + start
        );
        let cut = seconds.map_or(String::new(), |seconds| format!(",atrim=end={seconds:.6}"));
        let layouts = if encoder == "libopus" { ",aformat=channel_layouts=7.1|5.1|stereo|mono" } else { "" };
        command.args(["-af", &format!("{shift}{cut}{layouts}")]);
    }
    tracks.iter().flat_map(|track| ["-map".to_owned(), format!("1:{}", track.stream)]).collect()
}

/// Adds the video's filters, encoder and colour tags to `command`.
fn add_video_options(
    command: &mut Command,
    name: &Path,
    container: VideoContainer,
    config: &SinkConfig,
    codecs: &FfmpegCodecs,
) -> Result<()> {
    let tags = |range: &str, matrix: &str| {
        format!(
            "setsar=1,setparams=range={range}:colorspace={matrix}:color_primaries=bt709:color_trc=iec61966-2-1"
        )
    };
    let ycbcr = match config.chroma {
        // 4:2:0 has no odd sizes, so the last column or row is repeated.
        Chroma::Half => {
            let right = config.size.width % 2;
            let bottom = config.size.height % 2;
            let even = format!("pad=iw+{right}:ih+{bottom},fillborders=right={right}:bottom={bottom},");
            format!("{},{}format=yuv420p", tags("tv", "bt709"), if right + bottom > 0 { &even } else { "" })
        }
        Chroma::Full => tags("tv", "bt709"),
    };
    let (filters, options) = match container {
        VideoContainer::Mp4 | VideoContainer::Mov => {
            let encoder = if codecs.has_encoder("libx264") {
                check_sides(config.size, "H.264", MAX_VIDEO_SIDE).in_file(name)?;
                "libx264 -preset veryfast -crf 16"
            } else {
                check_sides(config.size, "MPEG-4", MAX_MPEG4_SIDE).in_file(name)?;
                let note = "this ffmpeg has no libx264 encoder, so the video is MPEG-4 part 2 in 4:2:0, which \
                            is coarser and does not play in browsers; .mkv is lossless";
                config.diagnostics.note_about(name, note);
                "mpeg4 -q:v 2"
            };
            let muxer = if container == VideoContainer::Mp4 { "mp4" } else { "mov" };
            // The handler's name marks the file as ours. Unlike a comment, it is near the start of the file.
            let mark = format!("-metadata:s:v:0 handler_name={WRITER_NAME}");
            (ycbcr, format!("-c:v {encoder} {mark} -movflags +faststart+write_colr -f {muxer}"))
        }
        VideoContainer::WebM if !codecs.has_encoder("libvpx-vp9") => {
            return Err(Error::file(name, "this ffmpeg has no libvpx-vp9 encoder; write .mp4 or .mkv"));
        }
        VideoContainer::WebM => {
            check_sides(config.size, "VP9", MAX_VIDEO_SIDE).in_file(name)?;
            let options = "-c:v libvpx-vp9 -crf 20 -b:v 0 -deadline realtime -cpu-used 6 -row-mt 1 -f webm";
            (ycbcr, options.to_owned())
        }
        VideoContainer::Matroska => {
            (format!("format=bgr0,{}", tags("pc", "gbr")), "-c:v ffv1 -level 3 -f matroska".to_owned())
        }
        // Each frame gets its own palette, because a shared one would need the whole video in memory.
        VideoContainer::Gif => (
            format!(
                "fps={},split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1",
                config.rate_hz.min(MAX_GIF_HZ)
            ),
            "-f gif".to_owned(),
        ),
    };
    command.args(["-map", "0:v", "-vf", &filters]).args(options.split(' '));
    if container.encoding() == Encoding::YCbCr {
        command.args(
            "-color_range tv -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1".split(' '),
        );
    }
    Ok(())
}

impl PictureSink for VideoSink {
    fn write(&mut self, picture: &Picture) -> Result<()> {
        let planes = split_planes(picture.planes());
        let stdin = self.process.as_mut().and_then(|process| process.child.0.stdin.as_mut());
        if stdin
            .is_some_and(|stdin| self.plane_order.iter().all(|&plane| stdin.write_all(planes[plane]).is_ok()))
        {
            return Ok(());
        }
        // The write failed, and ffmpeg's log usually says why.
        self.close()?;
        Err(Error::file(self.file.name(), "ffmpeg stopped taking frames"))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.close()?;
        self.file.commit()
    }
}
