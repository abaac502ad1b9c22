//! One run of ffmpeg: raw frames on its output, and each one's time and size in its log.
//!
//! Frames come once each, not once a refresh, so a slow film costs no more than it must.

use super::Video;
use super::samples::Samples;
use crate::input::framing::{Fit, Framing};
use crate::support;
use crate::support::error::{Error, Result};
use crate::support::ffmpeg::{self, Outcome, Running};
use crate::support::limits;
use std::io::{self, BufRead, BufReader, Read};
use std::process::Stdio;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

const FRAMES_AHEAD: usize = 2;

pub struct Decoded {
    /// The file's own timestamp, in seconds.
    pub time: Option<f64>,
    pub size: [usize; 2],
    pub data: Vec<u8>,
}

pub struct Decoder {
    running: Running,
    frames: Receiver<io::Result<Decoded>>,
    spare_buffers: Sender<Vec<u8>>,
}

impl Decoder {
    /// Starts at the key frame before `seek_seconds`, so that a frame which is being held then is not lost.
    pub fn start(
        video: &Video,
        framing: &Framing,
        samples: &Arc<Samples>,
        seek_seconds: f64,
    ) -> Result<Self> {
        let mut command = ffmpeg::command("ffmpeg", "info");
        command.args(["-nostdin", "-nostats", "-copyts", "-max_pixels", &limits::PICTURE_PIXELS.to_string()]);
        if video.streamed {
            command.stdin(Stdio::piped()).args(["-f", "yuv4mpegpipe", "-i", "pipe:0"]);
        } else {
            if seek_seconds > 0.0 {
                command.args(["-noaccurate_seek", "-ss", &format!("{seek_seconds:.6}")]);
            }
            command.args(ffmpeg::FILES_ONLY).arg("-i").arg(ffmpeg::file_url(&video.path));
        }
        command.args([
            "-map",
            &format!("0:{}", video.probe.stream.index),
            "-vf",
            &filters(video, framing, samples),
        ]);
        command.args(["-fps_mode", "passthrough", "-noautoscale", "-threads", "1", "-avioflags", "direct"]);
        command.args(["-f", "rawvideo", "pipe:1"]);

        let (header_sender, headers) = mpsc::channel();
        let listen = move |line: &str| _ = parse_header(line).map(|header| header_sender.send(header));
        let mut running = Running::start(&mut command, &video.name, listen)?;
        if let Some(mut stdin) = running.child.0.stdin.take() {
            let head = std::fs::File::open(&video.path).map_err(|error| Error::file(&video.name, error))?;
            support::widen_pipe(&stdin);
            std::thread::spawn(move || io::copy(&mut head.chain(io::stdin()), &mut stdin));
        }
        let stdout = running.child.0.stdout.take().expect("the output was piped");
        support::widen_pipe(&stdout);

        let ((frame_sender, frames), (spare_buffers, buffers)) =
            (mpsc::sync_channel(FRAMES_AHEAD), mpsc::channel());
        let (samples, canvas) = (Arc::clone(samples), framing.canvas);
        std::thread::spawn(move || {
            let mut stdout = BufReader::with_capacity(1, stdout);
            while stdout.fill_buf().is_ok_and(|waiting| !waiting.is_empty()) {
                // The log line is written before the pixels, so it cannot be far behind.
                let header = headers.recv_timeout(Duration::from_secs(20)).ok();
                let frame = match header
                    .filter(|(_, size): &Header| (0..2).all(|i| (1..=canvas[i]).contains(&size[i])))
                {
                    Some((time, size)) => {
                        let mut data: Vec<u8> = buffers.try_recv().unwrap_or_default();
                        data.resize(samples.frame_bytes(size), 0);
                        stdout.read_exact(&mut data).map(|()| Decoded { time, size, data })
                    }
                    None => Err(io::Error::other("a frame came without its time and size")),
                };
                if frame_sender.send(frame).is_err() {
                    break;
                }
            }
        });
        Ok(Self { running, frames, spare_buffers })
    }

    /// `None` at the end.
    pub fn next(&mut self) -> Option<io::Result<Decoded>> {
        self.frames.recv().ok()
    }

    pub fn recycle(&self, buffer: Vec<u8>) {
        let _ = self.spare_buffers.send(buffer);
    }

    pub fn finish(self) -> Outcome {
        drop(self.frames);
        self.running.finish()
    }
}

/// Sizes are expressions, which ffmpeg works out anew when the stream's size changes.
fn filters(video: &Video, framing: &Framing, samples: &Samples) -> String {
    let (stream, [width, height]) = (&video.probe.stream, framing.canvas);
    let mut filters = Vec::new();
    // Some codecs mark only their frames as interlaced, not the stream.
    if stream.field_order != "progressive" && !samples.is_rgb && stream.width.min(stream.height) >= 8 {
        filters.push("bwdif=mode=send_field:deint=interlaced".to_owned());
    }
    let crop = |w: String, h: String| {
        format!("crop=w='max(1,min(iw,round({w})))':h='max(1,min(ih,round({h})))':exact=1")
    };
    let size = match framing.fit {
        Fit::Contain => {
            format!("w='max(1,round(min({width},{height}*dar)))':h='max(1,round(min({height},{width}/dar)))'")
        }
        Fit::Cover | Fit::Stretch => format!("w={width}:h={height}"),
        Fit::None => format!("w='max(1,min({width},round(iw*sar)))':h=ih"),
    };
    match framing.fit {
        Fit::Cover => {
            filters.push(crop(format!("ih*{width}/{height}/sar"), format!("iw*sar*{height}/{width}")))
        }
        Fit::None => filters.push(crop(format!("{width}/sar"), height.to_string())),
        Fit::Contain | Fit::Stretch => {}
    }
    let range = if samples.full_range { "pc" } else { "tv" };
    let colors = match samples.is_rgb {
        true => "flags=bicubic+accurate_rnd+full_chroma_int+full_chroma_inp".to_owned(),
        false => format!("flags=bicubic:in_range={range}:out_range={range}"),
    };
    filters.push(format!("scale={size}:{colors},format={}", samples.pixel_format));
    filters.push("settb=1/1000000,showinfo=checksum=0".to_owned());
    filters.join(",")
}

type Header = (Option<f64>, [usize; 2]);

/// From a line such as `[Parsed_showinfo_3 @ 0x5] [info] n:   0 pts:  40000 ... s:1280x720 ...`.
fn parse_header(line: &str) -> Option<Header> {
    // A file's own tags are logged too, indented, and must not pass for frames.
    if line.starts_with("[info]  ") {
        return None;
    }
    let field = |name: &str| line.split_once(name)?.1.split_whitespace().next();
    let (width, height) = field(" s:")?.split_once('x')?;
    let time = field(" pts:")?.parse::<i64>().ok().map(|microseconds| microseconds as f64 / 1e6);
    Some((time, [width.parse().ok()?, height.parse().ok()?]))
}

#[cfg(test)]
mod tests {
    use super::parse_header;

    #[test]
    fn frame_lines_of_old_and_new_releases_are_read() {
        let old = "[Parsed_showinfo_3 @ 0x55] [info] n:   1 pts:  40000 pts_time:0.04 pos: 9 fmt:yuv420p sar:1/1 s:320x240 i:P";
        let new = "[Parsed_showinfo_3 @ 0x55] [info] n:   1 pts:  40000 pts_time:0.04 duration: 40000 duration_time:0.04 \
                   fmt:yuv420p cl:left sar:1/1 s:320x240 i:P iskey:0 type:B";
        assert_eq!([old, new].map(parse_header), [Some((Some(0.04), [320, 240])); 2]);
        assert_eq!(parse_header("[info]     title           : n: 0 pts: 5 s:1x1"), None);
    }
}
