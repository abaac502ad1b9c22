//! Chooses the frame of a video that is shown on each refresh.

use super::cuts::JUMP_SECONDS;
use super::decoder::{DecodeRequest, DecodedFrame, VideoDecoder};
use super::file::VideoFile;
use super::filter_graph;
use super::sample_format::SampleFormat;
use crate::emulator::frame::{Frame, FrameContent};
use crate::input::FrameSource;
use crate::input::color_tags::ColorTags;
use crate::input::framing::Framing;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::ffmpeg::FfmpegOutcome;
use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;

/// Further ahead than this, seeking is quicker than decoding on.
const SEEK_FROM_SECONDS: f64 = 4.0;
/// A screen recorder sends nothing while nothing changes. A gap this long in a broadcast's timestamps gets a note.
const IDLE_SECONDS: f64 = 10.0;
/// A seek aims this many frames early, because the deinterlacer needs the frame before the wanted one.
const LEAD_IN_FRAMES: f64 = 2.0;

/// Gives the frame of a video file for each refresh of a panel.
pub struct VideoSource {
    video: VideoFile,
    framing: Framing,
    diagnostics: Diagnostics,
    samples: Arc<SampleFormat>,
    pass: Option<DecodePass>,
}

/// One pass through the file, from some point on.
struct DecodePass {
    decoder: Option<VideoDecoder>,
    current: Option<Frame>,
    /// Frames that were shown, until the emulator lets go of them and their memory can be reused.
    retired: Vec<Frame>,
    next: Option<DecodedFrame>,
    /// When `ahead` starts; after the last frame, when that ends.
    next_seconds: f64,
    /// The time from the frame before to `ahead`.
    interval: f64,
    /// Added to timestamps, to start at 0 and to close jumps.
    time_offset: f64,
    /// Frames decoded, if this run began at the beginning.
    frames_decoded: Option<u64>,
    last_refresh: u64,
}

impl VideoSource {
    pub fn new(video: &VideoFile, framing: &Framing, diagnostics: &Diagnostics) -> Result<Self> {
        let stream = &video.probe.stream;
        let size = stream.size();
        let unscaled = stream.has_square_pixels()
            && !stream.is_rotated()
            && framing.placement(size.to_f64()).scaled_size == size;
        let converter = video
            .tags
            .converter(stream.is_grey())
            .inspect_err(|reason| diagnostics.note_about(&video.name, reason));
        let samples =
            Arc::new(SampleFormat::choose(stream, unscaled, converter.ok().flatten()).in_file(&video.name)?);
        Ok(Self {
            video: video.clone(),
            framing: *framing,
            diagnostics: diagnostics.clone(),
            samples,
            pass: None,
        })
    }

    /// Keeps the frames before `seconds`, so that a frame which is being held then is not lost.
    fn decoder(&self, seconds: f64) -> Result<VideoDecoder> {
        let VideoFile { path, name, probe, streamed, .. } = &self.video;
        let mut options = probe.options.clone();
        if seconds > 0.0 {
            options.extend(["-noaccurate_seek".to_owned(), "-ss".to_owned(), format!("{seconds:.6}")]);
            // The frames before the first key frame may not decode, and near the end they are the majority.
            options.extend(["-max_error_rate", "1"].map(str::to_owned));
        }
        let graph = filter_graph::filters(&self.video, &self.framing, &self.samples);
        let head = streamed.then(|| File::open(path)).transpose().in_file(name)?;
        let piped =
            head.map(|head| ("yuv4mpegpipe", Box::new(head.chain(io::stdin())) as Box<dyn Read + Send>));
        VideoDecoder::start(
            DecodeRequest { path, name, piped, options, graph, max_size: self.framing.canvas },
            &self.samples,
        )
    }

    /// A decoder that has just given a key frame at or before `seconds`, and that frame. `None` where only
    /// decoding from the beginning is sure to give the right frames.
    fn seek(&self, seconds: f64) -> Result<Option<(VideoDecoder, DecodedFrame)>> {
        if seconds < 1.0 || !self.video.can_seek()? {
            return Ok(None);
        }
        let origin = self.video.probe.start_timestamp();
        // Some containers land after the place that was asked for, so back off until one does not.
        let mut margin = 0.0;
        while margin < seconds {
            let mut decoder = self.decoder(seconds - margin)?;
            // Without an index, ffmpeg lands between key frames, and some decoders make up what they lack.
            let key_frame = std::iter::from_fn(|| decoder.next()?.ok())
                .take_while(|frame| frame.time.is_some_and(|time| time - origin <= seconds))
                .find(|frame| frame.is_key);
            if let Some(key_frame) = key_frame {
                return Ok(Some((decoder, key_frame)));
            }
            margin = margin * 4.0 + 1.0;
        }
        Ok(None)
    }

    fn start(&self, refresh: u64) -> Result<DecodePass> {
        let (probe, wanted) = (&self.video.probe, refresh as f64 / self.framing.refresh_hz);
        let (interval, time_offset) = (probe.stream.frame_seconds(), -probe.start_timestamp());
        let (decoder, first, frames_decoded) = match self.seek(wanted - LEAD_IN_FRAMES * interval)? {
            Some((decoder, first)) => (decoder, first, None),
            None => {
                let mut decoder = self.decoder(0.0)?;
                let Some(Ok(first)) = decoder.next() else {
                    let reason = decoder.finish().no_frames_reason();
                    return Err(Error::file(&self.video.name, format!("ffmpeg cannot decode it: {reason}")));
                };
                (decoder, first, Some(1))
            }
        };
        Ok(DecodePass {
            decoder: Some(decoder),
            current: None,
            retired: Vec::new(),
            next_seconds: first.time.map_or(0.0, |time| time + time_offset),
            next: Some(first),
            interval,
            time_offset,
            frames_decoded,
            last_refresh: refresh,
        })
    }

    fn decode_next(&self, pass: &mut DecodePass) -> Result<()> {
        let expected = pass.next_seconds + pass.interval;
        let Some(mut decoder) = pass.decoder.take() else { return Ok(()) };
        match decoder.next() {
            Some(Ok(frame)) => {
                let mut time = frame.time.map_or(expected, |time| time + pass.time_offset);
                let gap = time - pass.next_seconds;
                let is_idle = gap > IDLE_SECONDS && self.video.probe.may_have_timestamp_jumps();
                let is_cut = gap < -pass.interval.min(0.1) || is_idle && gap > JUMP_SECONDS;
                if is_idle {
                    let taken =
                        if is_cut { "taken for a cut, and closed" } else { "kept, with the picture held" };
                    let at = pass.next_seconds;
                    self.diagnostics
                        .note_about(&self.video.name, format!("a gap of {gap:.0} s at {at:.1} s is {taken}"));
                }
                if is_cut {
                    (pass.time_offset, time) = (pass.time_offset + expected - time, expected);
                } else if gap > 0.0 && !is_idle {
                    pass.interval = gap;
                }
                (pass.next, pass.next_seconds, pass.decoder) = (Some(frame), time, Some(decoder));
                pass.frames_decoded = pass.frames_decoded.map(|count| count + 1);
            }
            Some(Err(error)) => {
                let reason = decoder.finish().failure.unwrap_or_else(|| error.to_string());
                return Err(Error::file(&self.video.name, format!("ffmpeg failed: {reason}")));
            }
            None => pass.next_seconds = self.end(pass, decoder)?,
        }
        Ok(())
    }

    /// When the last frame ends, unless the file turns out to be cut short.
    fn end(&self, pass: &DecodePass, decoder: VideoDecoder) -> Result<f64> {
        let error_after_key_frame = Arc::clone(&decoder.error_after_key_frame);
        let FfmpegOutcome { failure, errors, .. } = decoder.finish();
        // After a seek, the decoder complains of the frames that it has not seen. The file is not to blame.
        let damage = if pass.frames_decoded.is_some() { errors.first() } else { error_after_key_frame.get() };
        let (name, probe, last) = (&self.video.name, &self.video.probe, pass.next_seconds);
        if let Some(reason) = failure {
            return Err(Error::file(name, format!("ffmpeg failed at {last:.2} s: {reason}")));
        }
        let recorded = probe.recorded_end().filter(|&end| end > last + 1e-3);
        let falls_short = recorded.is_some_and(|end| end > last + 3.0 * pass.interval);
        let lacks_frames =
            pass.frames_decoded.zip(probe.stream.frames()).is_some_and(|(count, recorded)| count < recorded);
        let says_so = |error: &&String| {
            ["partial file", "ended prematurely", "runcat"].iter().any(|words| error.contains(words))
        };
        let cause = errors.iter().find(says_so).or(damage.filter(|_| falls_short));
        if cause.is_some() || falls_short && lacks_frames && !probe.may_skip_frames() {
            let cause = cause.map_or(String::new(), |cause| format!(" ({cause})"));
            return Err(Error::file(
                name,
                format!("the video is cut short at {last:.2} s{cause}; --duration renders what is there"),
            ));
        }
        if let Some(error) = damage {
            self.diagnostics.note(format!(
                "{} is damaged or cut short, and frames may be wrong or missing: {error}",
                name.display()
            ));
        }
        Ok(recorded.unwrap_or(last + pass.interval))
    }
}

impl FrameSource for VideoSource {
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>> {
        let reach = if self.video.streamed { u64::MAX } else { self.framing.refresh_at(SEEK_FROM_SECONDS) };
        let near = self
            .pass
            .take()
            .filter(|pass| refresh.checked_sub(pass.last_refresh).is_some_and(|ahead| ahead <= reach));
        let mut pass = near.map_or_else(|| self.start(refresh), Ok)?;
        pass.last_refresh = refresh;

        let mut due = None;
        while pass.current.is_none() && due.is_none() || self.framing.refresh_at(pass.next_seconds) <= refresh
        {
            let Some(frame) = pass.next.take() else { break };
            due = Some(frame);
            self.decode_next(&mut pass)?;
        }
        if !matches!(self.video.tags, ColorTags::IccProfile(_))
            && pass.decoder.as_ref().is_some_and(|decoder| decoder.has_profile.get().is_some())
        {
            self.diagnostics
                .note_about(&self.video.name, "its colour profile is not used: ffmpeg does not pass it on");
        }
        if let Some(DecodedFrame { size, data, .. }) = due {
            pass.retired.extend(pass.current.replace(self.samples.frame(
                size,
                data,
                self.framing.background,
            )));
            for frame in pass.retired.extract_if(.., |frame| Arc::strong_count(&frame.0) == 1) {
                if let (Some(FrameContent::Planes(planes)), Some(decoder)) =
                    (Arc::into_inner(frame.0), &pass.decoder)
                {
                    decoder.recycle(planes.data);
                }
            }
        }
        let is_over = pass.next.is_none() && refresh >= self.framing.refresh_at(pass.next_seconds).max(1);
        let frame = pass.current.clone().filter(|_| !is_over);
        self.pass = Some(pass);
        Ok(frame)
    }
}
