//! Runs ffmpeg to decode frames. The raw frames come from its output, and their times and sizes from its log.
//!
//! Each frame is decoded once, however many refreshes it lasts, so a low frame rate costs little.

use super::sample_format::SampleFormat;
use crate::support;
use crate::support::error::Result;
use crate::support::ffmpeg::{self, FfmpegOutcome, FfmpegProcess};
use crate::support::geometry::Size;
use crate::support::limits;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::process::{ChildStdout, Stdio};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// How many decoded frames may wait to be used.
const FRAMES_AHEAD: usize = 2;
/// ffmpeg logs a frame before it writes the pixels, so the log line is never far behind them.
const HEADER_TIMEOUT: Duration = Duration::from_secs(20);

/// One frame from ffmpeg, in the sample format that was requested.
pub struct DecodedFrame {
    /// The file's own timestamp, in seconds.
    pub time: Option<f64>,
    pub size: Size,
    /// Neither a key frame nor those shown after it depend on earlier frames.
    pub is_key: bool,
    pub data: Vec<u8>,
}

/// What ffmpeg is to decode, and how.
pub struct DecodeRequest<'a> {
    /// Where the bytes are.
    pub path: &'a Path,
    /// What messages call the input.
    pub name: &'a Path,
    /// A stream to read instead of `path`, with ffmpeg's name for its format.
    pub piped: Option<(&'a str, Box<dyn Read + Send>)>,
    /// The ffmpeg options that go before the file's name.
    pub options: Vec<String>,
    /// The filter graph. It must name its input streams, and end in the requested sample format.
    pub graph: String,
    /// No frame may be larger.
    pub max_size: Size,
}

/// A running ffmpeg process, and the frames that it has decoded.
pub struct VideoDecoder {
    process: FfmpegProcess,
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

        let (header_sender, headers) = mpsc::channel();
        let has_profile = Arc::<OnceLock<()>>::default();
        let error_after_key_frame = Arc::<OnceLock<String>>::default();
        let mut log = LogListener {
            headers: header_sender,
            has_profile: Arc::clone(&has_profile),
            error_after_key_frame: Arc::clone(&error_after_key_frame),
            has_key_frame: false,
        };
        let mut process = FfmpegProcess::start(&mut command, name, move |line| log.handle_line(line))?;
        if let Some((_, mut pipe)) = piped
            && let Some(mut stdin) = process.child.0.stdin.take()
        {
            support::enlarge_pipe_buffer(&stdin);
            std::thread::spawn(move || io::copy(&mut pipe, &mut stdin));
        }
        let stdout = process.child.0.stdout.take().expect("the output was piped");
        support::enlarge_pipe_buffer(&stdout);

        let (frame_sender, frames) = mpsc::sync_channel(FRAMES_AHEAD);
        let (spare_buffers, buffers) = mpsc::channel();
        let reader = DecodedFrameReader { headers, buffers, samples: Arc::clone(samples), max_size };
        std::thread::spawn(move || reader.run(stdout, &frame_sender));
        Ok(Self { process, frames, spare_buffers, has_profile, error_after_key_frame })
    }

    /// Waits for the next frame. Returns `None` at the end.
    pub fn next(&mut self) -> Option<io::Result<DecodedFrame>> {
        self.frames.recv().ok()
    }

    /// Gives a frame's buffer back, to be used for a later frame.
    pub fn recycle(&self, buffer: Vec<u8>) {
        let _ = self.spare_buffers.send(buffer);
    }

    pub fn finish(self) -> FfmpegOutcome {
        drop(self.frames);
        self.process.finish()
    }
}

/// Picks the frame headers, ICC profiles and errors out of ffmpeg's log.
struct LogListener {
    headers: Sender<FrameHeader>,
    has_profile: Arc<OnceLock<()>>,
    error_after_key_frame: Arc<OnceLock<String>>,
    has_key_frame: bool,
}

impl LogListener {
    fn handle_line(&mut self, line: &str) {
        if let Some(header) = parse_header(line) {
            self.has_key_frame |= header.is_key;
            let _ = self.headers.send(header);
        } else if line.contains("side data") && line.contains("ICC") {
            let _ = self.has_profile.set(());
        } else if self.has_key_frame
            && let Some(error) = ffmpeg::error_text(line)
        {
            let _ = self.error_after_key_frame.set(error);
        }
    }
}

/// Splits ffmpeg's output into frames, using the sizes from its log.
struct DecodedFrameReader {
    headers: Receiver<FrameHeader>,
    /// Buffers of earlier frames, which can be used again.
    buffers: Receiver<Vec<u8>>,
    samples: Arc<SampleFormat>,
    max_size: Size,
}

impl DecodedFrameReader {
    /// Sends frames until the output ends, or the receiver is dropped.
    fn run(&self, stdout: ChildStdout, frames: &SyncSender<io::Result<DecodedFrame>>) {
        // One byte of buffer is enough to see whether another frame follows. Larger reads bypass it.
        let mut stdout = BufReader::with_capacity(1, stdout);
        while stdout.fill_buf().is_ok_and(|waiting| !waiting.is_empty()) {
            if frames.send(self.read_frame(&mut stdout)).is_err() {
                break;
            }
        }
    }

    fn read_frame(&self, stdout: &mut impl Read) -> io::Result<DecodedFrame> {
        let is_valid = |size: Size| size.fits_in(self.max_size) && limits::check_picture_size(size).is_ok();
        let FrameHeader { time, size, is_key } = match self.headers.recv_timeout(HEADER_TIMEOUT) {
            Ok(header) if is_valid(header.size) => header,
            _ => return Err(io::Error::other("a frame came without its time and size")),
        };
        let mut data = self.buffers.try_recv().unwrap_or_default();
        data.resize(self.samples.frame_bytes(size), 0);
        stdout.read_exact(&mut data)?;
        Ok(DecodedFrame { time, size, is_key, data })
    }
}

/// What ffmpeg's log says about one frame.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FrameHeader {
    time: Option<f64>,
    size: Size,
    is_key: bool,
}

/// Parses a log line such as `[Parsed_showinfo_3 @ 0x5] [info] n:   0 pts:  40000 ... s:1280x720 ...`.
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
