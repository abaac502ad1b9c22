//! Chooses the frame of a video that is shown on each refresh of the panel.

use super::cuts::JUMP_SECONDS;
use super::decoder::{DecodeRequest, DecodedFrame, VideoDecoder};
use super::file::VideoFile;
use super::filter_graph;
use super::sample_format::SampleFormat;
use crate::content::color_tags::ColorTags;
use crate::content::framing::Framing;
use crate::emulator::frame::{Frame, FrameContent};
use crate::input::source::FrameSource;
use crate::support::advice::Advice;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::ffmpeg::FfmpegOutcome;
use crate::support::message::Message;
use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;

/// To go further ahead than this, seeking is faster than decoding every frame.
const SEEK_FROM_SECONDS: f64 = 4.0;
/// A screen recorder sends nothing while nothing changes. A gap this long in an MPEG stream gets a note.
const IDLE_SECONDS: f64 = 10.0;
/// A seek aims this many frames early, because the deinterlacer needs the frame before the wanted one.
const LEAD_IN_FRAMES: f64 = 2.0;

/// The frames of a video, fitted to one panel.
pub struct VideoSource {
    video: VideoFile,
    framing: Framing,
    diagnostics: Diagnostics,
    samples: Arc<SampleFormat>,
    pass: Option<DecodePass>,
}

/// One run of the decoder through a video, from its beginning or from a key frame.
struct DecodePass {
    /// This is `None` after the last frame.
    decoder: Option<VideoDecoder>,
    /// The frame that is being shown.
    current: Option<Frame>,
    /// Earlier frames that the emulator may still hold. Their memory is reused once it has dropped them.
    retired: Vec<Frame>,
    next: Option<DecodedFrame>,
    /// The time at which `next` starts. After the last frame, it is the time at which the video ends.
    next_seconds: f64,
    /// The latest time between two frames, in seconds.
    interval: f64,
    /// This is added to timestamps, so that they start at 0 and do not jump.
    time_offset: f64,
    /// The number of frames so far. It is `None` if this pass began with a seek.
    frames_decoded: Option<u64>,
    last_refresh: u64,
}

impl DecodePass {
    /// Makes `frame` the current one, and gives the buffers of unused frames back to the decoder.
    fn show(&mut self, frame: Frame) {
        if let Some(previous) = self.current.replace(frame) {
            self.retired.push(previous);
        }
        for unused in self.retired.extract_if(.., |frame| Arc::strong_count(&frame.0) == 1) {
            if let Some(FrameContent::Planes(planes)) = Arc::into_inner(unused.0)
                && let Some(decoder) = &self.decoder
            {
                decoder.recycle(planes.data);
            }
        }
    }
}

impl VideoSource {
    pub fn new(video: &VideoFile, framing: &Framing, diagnostics: &Diagnostics) -> Result<Self> {
        let stream = &video.probe.stream;
        let size = stream.size();
        let unscaled = stream.has_square_pixels()
            && !stream.is_rotated()
            && framing.placement(size.to_f64()).scaled_size == size;
        let converter = video.srgb_converter(diagnostics);
        let samples = Arc::new(SampleFormat::choose(stream, unscaled, converter).in_file(&video.name)?);
        Ok(Self {
            video: video.clone(),
            framing: *framing,
            diagnostics: diagnostics.clone(),
            samples,
            pass: None,
        })
    }

    /// Starts a decoder near `seconds`. Earlier frames are kept, because one of them may still be shown at that time.
    fn decoder(&self, seconds: f64) -> Result<VideoDecoder> {
        let VideoFile { path, name, probe, streamed, .. } = &self.video;
        let mut options = probe.options.clone();
        if seconds > 0.0 {
            options.extend(["-noaccurate_seek".to_owned(), "-ss".to_owned(), format!("{seconds:.6}")]);
            // The frames before the first key frame may not decode, and near the end they are the majority.
            options.extend(["-max_error_rate", "1"].map(str::to_owned));
        }
        let graph = filter_graph::filters(&self.video, &self.framing, &self.samples);
        let mut piped = None;
        if *streamed {
            let whole_stream: Box<dyn Read + Send> =
                Box::new(File::open(path).in_file(name)?.chain(io::stdin()));
            piped = Some(("yuv4mpegpipe", whole_stream));
        }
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

    /// Starts a pass whose first frame is at or before `refresh`.
    fn start(&self, refresh: u64) -> Result<DecodePass> {
        let probe = &self.video.probe;
        let wanted = refresh as f64 / self.framing.refresh_hz;
        let interval = probe.stream.frame_seconds();
        let time_offset = -probe.start_timestamp();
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

    /// Decodes a frame into `pass.next`, and finds its time. A jump in the timestamps is removed.
    fn decode_next(&self, pass: &mut DecodePass) -> Result<()> {
        let expected = pass.next_seconds + pass.interval;
        let Some(mut decoder) = pass.decoder.take() else { return Ok(()) };
        match decoder.next() {
            Some(Ok(frame)) => {
                let mut time = frame.time.map_or(expected, |time| time + pass.time_offset);
                let gap = time - pass.next_seconds;
                let is_idle = gap > IDLE_SECONDS && self.video.probe.may_have_timestamp_jumps();
                let is_cut = gap < -pass.interval.min(0.1) || (is_idle && gap > JUMP_SECONDS);
                if is_idle {
                    let treatment =
                        if is_cut { "treated as a cut, and removed" } else { "kept, with the picture held" };
                    let at = pass.next_seconds;
                    self.diagnostics.note_about(
                        &self.video.name,
                        format!("a gap of {gap:.0} s at {at:.1} s is {treatment}"),
                    );
                }
                if is_cut {
                    pass.time_offset = pass.time_offset + expected - time;
                    time = expected;
                } else if gap > 0.0 && !is_idle {
                    pass.interval = gap;
                }
                pass.next = Some(frame);
                pass.next_seconds = time;
                pass.decoder = Some(decoder);
                pass.frames_decoded = pass.frames_decoded.map(|count| count + 1);
            }
            Some(Err(error)) => {
                let reason = decoder.finish().failure.unwrap_or_else(|| error.to_string());
                return Err(Error::file(&self.video.name, format!("ffmpeg failed: {reason}")));
            }
            None => pass.next_seconds = self.finish_pass(pass, decoder)?,
        }
        Ok(())
    }

    /// Returns the time at which the last frame ends. It is an error if the file is truncated.
    fn finish_pass(&self, pass: &DecodePass, decoder: VideoDecoder) -> Result<f64> {
        let error_after_key_frame = Arc::clone(&decoder.error_after_key_frame);
        let FfmpegOutcome { failure, errors, .. } = decoder.finish();
        // After a seek, the decoder reports errors about the frames that it skipped. Those are not damage.
        let damage = if pass.frames_decoded.is_some() { errors.first() } else { error_after_key_frame.get() };
        let VideoFile { name, probe, .. } = &self.video;
        let last = pass.next_seconds;
        if let Some(reason) = failure {
            return Err(Error::file(name, format!("ffmpeg failed at {last:.2} s: {reason}")));
        }
        let recorded = probe.recorded_end().filter(|&end| end > last + 1e-3);
        let falls_short = recorded.is_some_and(|end| end > last + 3.0 * pass.interval);
        let lacks_frames =
            pass.frames_decoded.zip(probe.stream.frames()).is_some_and(|(count, recorded)| count < recorded);
        // ffmpeg tells this only in its log. "runcat" matches "Truncating" and "truncated".
        let reports_truncation = |error: &&String| {
            ["partial file", "ended prematurely", "runcat"].iter().any(|words| error.contains(words))
        };
        let mut cause = errors.iter().find(reports_truncation);
        if cause.is_none() && falls_short {
            cause = damage;
        }
        if cause.is_some() || (falls_short && lacks_frames && !probe.may_skip_frames()) {
            let cause = cause.map_or(String::new(), |cause| format!(" ({cause})"));
            return Err(Error::file(
                name,
                Message::advising(
                    format!("the video is cut short at {last:.2} s{cause}"),
                    Advice::LimitDuration,
                ),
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
        let max_skip =
            if self.video.streamed { u64::MAX } else { self.framing.refresh_at(SEEK_FROM_SECONDS) };
        let can_continue =
            |pass: &DecodePass| refresh.checked_sub(pass.last_refresh).is_some_and(|skip| skip <= max_skip);
        let mut pass = match self.pass.take().filter(can_continue) {
            Some(pass) => pass,
            None => self.start(refresh)?,
        };
        pass.last_refresh = refresh;

        // Find the last frame that is due. The first frame of a pass is used even if it is not due yet.
        let mut due = None;
        while (pass.current.is_none() && due.is_none())
            || self.framing.refresh_at(pass.next_seconds) <= refresh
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
            pass.show(self.samples.frame(size, data, self.framing.background));
        }
        let is_over = pass.next.is_none() && refresh >= self.framing.refresh_at(pass.next_seconds).max(1);
        let frame = if is_over { None } else { pass.current.clone() };
        self.pass = Some(pass);
        Ok(frame)
    }
}
