//! One run of ffmpeg: raw frames on its output, and each one's time and size in its log.
//!
//! Each frame is read once, not once for each refresh, so a video with a low frame rate needs less work.

use super::sample_format::SampleFormat;
use crate::support;
use crate::support::error::Result;
use crate::support::ffmpeg::{self, FfmpegOutcome, FfmpegProcess};
use crate::support::geometry::Size;
use crate::support::limits;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::process::Stdio;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

const FRAMES_AHEAD: usize = 2;

/// One frame of raw samples from ffmpeg.
pub struct DecodedFrame {
    /// The file's own timestamp, in seconds.
    pub time: Option<f64>,
    pub size: Size,
    /// Neither a key frame nor those shown after it depend on earlier frames.
    pub is_key: bool,
    pub data: Vec<u8>,
}

/// The input, options and filters for one run of ffmpeg.
pub struct DecodeRequest<'a> {
    /// Where the bytes are, and what the user calls them.
    pub path: &'a Path,
    pub name: &'a Path,
    /// ffmpeg's name for a format, and the bytes in it, in place of those at `path`.
    pub piped: Option<(&'a str, Box<dyn Read + Send>)>,
    /// The ffmpeg options that go before the file's name.
    pub options: Vec<String>,
    /// Filters from named streams to frames of the right samples.
    pub graph: String,
    /// No frame may be larger.
    pub max_size: Size,
}

/// A running ffmpeg process, and the frames that it decodes.
pub struct VideoDecoder {
    running: FfmpegProcess,
    frames: Receiver<io::Result<DecodedFrame>>,
    spare_buffers: Sender<Vec<u8>>,
    /// Set once a frame has come with an ICC profile.
    pub has_profile: Arc<OnceLock<()>>,
    /// The first error after the first key frame. Earlier ones may only mean that decoding began midway.
    pub error_after_key_frame: Arc<OnceLock<String>>,
}

impl VideoDecoder {
    pub fn start(request: DecodeRequest, samples: &Arc<SampleFormat>) -> Result<Self> {
        let DecodeRequest { path, name, piped, options, graph, max_size } = request;
        let mut command = ffmpeg::command("ffmpeg", "info");
        command.args([
            "-nostdin",
            "-nostats",
            "-copyts",
            "-max_pixels",
            &limits::MAX_PICTURE_PIXELS.to_string(),
        ]);
        if let Some((format, _)) = piped {
            command.stdin(Stdio::piped()).args(options).args(["-f", format, "-i", "pipe:0"]);
        } else {
            command.args(options).args(ffmpeg::FILES_ONLY).arg("-i").arg(ffmpeg::file_url(path));
        }
        ffmpeg::add_end_of_tags_marker(&mut command);
        command.args(["-filter_complex", &format!("{graph},settb=1/1000000,showinfo=checksum=0[frames]")]);
        command.args(["-map", "[frames]", "-map_metadata", "-1", "-map_chapters", "-1"]);
        command.args(["-fps_mode", "passthrough", "-noautoscale", "-threads", "1", "-avioflags", "direct"]);
        command.args(["-f", "rawvideo", "pipe:1"]);

        let ((header_sender, headers), has_profile) = (mpsc::channel(), Arc::<OnceLock<()>>::default());
        let profile_mark = Arc::clone(&has_profile);
        let error_after_key_frame = Arc::<OnceLock<String>>::default();
        let (error_mark, mut has_key_frame) = (Arc::clone(&error_after_key_frame), false);
        let listen = move |line: &str| match parse_header(line) {
            Some(header) => {
                has_key_frame |= header.is_key;
                _ = header_sender.send(header);
            }
            None if line.contains("side data") && line.contains("ICC") => _ = profile_mark.set(()),
            None => {
                if let Some(error) = ffmpeg::error_text(line).filter(|_| has_key_frame) {
                    _ = error_mark.set(error);
                }
            }
        };
        let mut running = FfmpegProcess::start(&mut command, name, listen)?;
        if let Some((mut stdin, (_, mut pipe))) = running.child.0.stdin.take().zip(piped) {
            support::enlarge_pipe_buffer(&stdin);
            std::thread::spawn(move || io::copy(&mut pipe, &mut stdin));
        }
        let stdout = running.child.0.stdout.take().expect("the output was piped");
        support::enlarge_pipe_buffer(&stdout);

        let ((frame_sender, frames), (spare_buffers, buffers)) =
            (mpsc::sync_channel(FRAMES_AHEAD), mpsc::channel());
        let samples = Arc::clone(samples);
        std::thread::spawn(move || {
            let mut stdout = BufReader::with_capacity(1, stdout);
            while stdout.fill_buf().is_ok_and(|waiting| !waiting.is_empty()) {
                // The log line is written before the pixels, so it cannot be far behind.
                let header = headers.recv_timeout(Duration::from_secs(20)).ok();
                let frame = match header.filter(|FrameHeader { size, .. }| {
                    size.shorter_side() > 0
                        && size.fits_in(max_size)
                        && limits::check_picture_size(*size).is_ok()
                }) {
                    Some(FrameHeader { time, size, is_key }) => {
                        let mut data: Vec<u8> = buffers.try_recv().unwrap_or_default();
                        data.resize(samples.frame_bytes(size), 0);
                        stdout.read_exact(&mut data).map(|()| DecodedFrame { time, size, is_key, data })
                    }
                    None => Err(io::Error::other("a frame came without its time and size")),
                };
                if frame_sender.send(frame).is_err() {
                    break;
                }
            }
        });
        Ok(Self { running, frames, spare_buffers, has_profile, error_after_key_frame })
    }

    /// `None` at the end.
    pub fn next(&mut self) -> Option<io::Result<DecodedFrame>> {
        self.frames.recv().ok()
    }

    pub fn recycle(&self, buffer: Vec<u8>) {
        let _ = self.spare_buffers.send(buffer);
    }

    pub fn finish(self) -> FfmpegOutcome {
        drop(self.frames);
        self.running.finish()
    }
}

/// What ffmpeg's log says of one frame.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FrameHeader {
    time: Option<f64>,
    size: Size,
    is_key: bool,
}

/// From a line such as `[Parsed_showinfo_3 @ 0x5] [info] n:   0 pts:  40000 ... s:1280x720 ...`.
pub fn parse_header(line: &str) -> Option<FrameHeader> {
    let field = |name: &str| line.split_once(name)?.1.split_whitespace().next();
    let (width, height) = field(" s:")?.split_once('x')?;
    let time = field(" pts:")?.parse::<i64>().ok().map(|microseconds| microseconds as f64 / 1e6);
    let size = Size::new(width.parse().ok()?, height.parse().ok()?);
    Some(FrameHeader { time, size, is_key: field(" iskey:") == Some("1") })
}

#[cfg(test)]
mod tests {
    use super::{FrameHeader, Size, parse_header};

    #[test]
    fn frame_lines_of_old_and_new_releases_are_read() {
        let old = "[Parsed_showinfo_3 @ 0x55] [info] n:   1 pts:  40000 pts_time:0.04 pos: 9 fmt:yuv420p sar:1/1 s:320x240 i:P iskey:1";
        let new = "[Parsed_showinfo_3 @ 0x55] [info] n:   1 pts:  40000 pts_time:0.04 duration: 40000 duration_time:0.04 \
                   fmt:yuv420p cl:left sar:1/1 s:320x240 i:P iskey:0 type:B";
        let header = |is_key| Some(FrameHeader { time: Some(0.04), size: Size::new(320, 240), is_key });
        assert_eq!([old, new].map(parse_header), [header(true), header(false)]);
    }
}
