//! Which frame of a video is up on each refresh.

use super::decoder::{Decoded, Decoder, Request};
use super::file::Video;
use super::graph;
use super::samples::Samples;
use crate::emulator::frame::{Content, Frame};
use crate::input::Source;
use crate::input::framing::Framing;
use crate::input::tags::Tags;
use crate::support::error::{Error, InFile, Result};
use crate::support::ffmpeg::Outcome;
use crate::support::notes::Notes;
use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;

/// Further ahead than this, seeking is quicker than decoding on.
const SEEK_FROM_SECONDS: f64 = 4.0;
/// A screen recorder sends nothing while nothing changes. A gap this long in a broadcast's timestamps gets a note,
/// and one as long as the second is taken for a cut between two recordings.
const IDLE_SECONDS: f64 = 10.0;
const JUMP_SECONDS: f64 = 3600.0;

pub struct Reel {
    video: Video,
    framing: Framing,
    notes: Notes,
    samples: Arc<Samples>,
    run: Option<Run>,
}

/// One pass through the file, from some point on.
struct Run {
    decoder: Option<Decoder>,
    shown: Option<Frame>,
    /// Frames that were shown, until the emulator lets go of them and their memory can be reused.
    retired: Vec<Frame>,
    ahead: Option<Decoded>,
    /// When `ahead` starts; after the last frame, when that ends.
    ahead_seconds: f64,
    /// The time from the frame before to `ahead`.
    interval: f64,
    /// Added to timestamps, to start at 0 and to close jumps.
    shift: f64,
    /// Frames decoded, if this run began at the beginning.
    count: Option<u64>,
    asked: u64,
}

impl Reel {
    pub fn new(video: &Video, framing: &Framing, notes: &Notes) -> Result<Self> {
        let stream = &video.probe.stream;
        let size = [stream.width, stream.height];
        let unscaled = stream.has_square_pixels()
            && !stream.is_turned()
            && framing.place(size.map(|side| side as f64)).size == size;
        let converter =
            video.tags.converter(stream.is_grey()).inspect_err(|reason| notes.about(&video.name, reason));
        let samples =
            Arc::new(Samples::choose(stream, unscaled, converter.ok().flatten()).in_file(&video.name)?);
        Ok(Self { video: video.clone(), framing: *framing, notes: notes.clone(), samples, run: None })
    }

    /// Starts at the key frame before `seconds`, so that a frame which is being held then is not lost.
    fn decoder(&self, seconds: f64) -> Result<Decoder> {
        let Video { path, name, probe, streamed, .. } = &self.video;
        let mut options = probe.options.clone();
        if seconds > 0.0 {
            options.extend(["-noaccurate_seek".to_owned(), "-ss".to_owned(), format!("{seconds:.6}")]);
        }
        let graph = graph::filters(&self.video, &self.framing, &self.samples);
        let head = streamed.then(|| File::open(path)).transpose().in_file(name)?;
        let piped =
            head.map(|head| ("yuv4mpegpipe", Box::new(head.chain(io::stdin())) as Box<dyn Read + Send>));
        Decoder::start(
            Request { path, name, piped, options, graph, largest: self.framing.canvas },
            &self.samples,
        )
    }

    fn start(&self, refresh: u64) -> Result<Run> {
        let wanted = refresh as f64 / self.framing.refresh_hz;
        // Some containers land after the place that was asked for, so back off until one does not.
        let mut margin = 0.0;
        loop {
            let seek = if self.video.streamed || self.video.takes_a_rate() || wanted < 1.0 {
                0.0
            } else {
                (wanted - margin).max(0.0)
            };
            let mut run = Run {
                decoder: Some(self.decoder(seek)?),
                shown: None,
                retired: Vec::new(),
                ahead: None,
                ahead_seconds: 0.0,
                interval: self.video.probe.stream.frame_seconds(),
                shift: -self.video.probe.origin(),
                count: (seek == 0.0).then_some(0),
                asked: refresh,
            };
            let first = run.decoder.as_mut().and_then(Decoder::next).and_then(|first| first.ok());
            let time = first.as_ref().and_then(|first| first.time).map(|time| time + run.shift);
            if seek > 0.0 && time.is_none_or(|time| self.framing.refresh_at(time) > refresh) {
                margin = margin * 4.0 + 1.0;
                continue;
            }
            if first.is_none() {
                let reason = run.decoder.take().map(Decoder::finish).unwrap_or_default().reason();
                return Err(Error::file(&self.video.name, format!("ffmpeg cannot decode it: {reason}")));
            }
            (run.ahead, run.ahead_seconds, run.count) = (first, time.unwrap_or(0.0), run.count.map(|_| 1));
            return Ok(run);
        }
    }

    fn decode_ahead(&self, run: &mut Run) -> Result<()> {
        let expected = run.ahead_seconds + run.interval;
        let Some(mut decoder) = run.decoder.take() else { return Ok(()) };
        match decoder.next() {
            Some(Ok(frame)) => {
                let mut time = frame.time.map_or(expected, |time| time + run.shift);
                let gap = time - run.ahead_seconds;
                let is_idle = gap > IDLE_SECONDS && self.video.probe.may_jump();
                let is_cut = gap < -run.interval.min(0.1) || is_idle && gap > JUMP_SECONDS;
                if is_idle {
                    let taken =
                        if is_cut { "taken for a cut, and closed" } else { "kept, with the picture held" };
                    let at = run.ahead_seconds;
                    self.notes
                        .about(&self.video.name, format!("a gap of {gap:.0} s at {at:.1} s is {taken}"));
                }
                if is_cut {
                    (run.shift, time) = (run.shift + expected - time, expected);
                } else if gap > 0.0 && !is_idle {
                    run.interval = gap;
                }
                (run.ahead, run.ahead_seconds, run.decoder) = (Some(frame), time, Some(decoder));
                run.count = run.count.map(|count| count + 1);
            }
            Some(Err(error)) => {
                let reason = decoder.finish().failure.unwrap_or_else(|| error.to_string());
                return Err(Error::file(&self.video.name, format!("ffmpeg failed: {reason}")));
            }
            None => run.ahead_seconds = self.end(run, decoder.finish())?,
        }
        Ok(())
    }

    /// When the last frame ends, unless the file turns out to be cut short.
    fn end(&self, run: &Run, Outcome { failure, errors }: Outcome) -> Result<f64> {
        let (name, probe, last) = (&self.video.name, &self.video.probe, run.ahead_seconds);
        if let Some(reason) = failure {
            return Err(Error::file(name, format!("ffmpeg failed at {last:.2} s: {reason}")));
        }
        let recorded = probe.recorded_end().filter(|&end| end > last + 1e-3);
        let falls_short = recorded.is_some_and(|end| end > last + 3.0 * run.interval);
        let lacks_frames =
            run.count.zip(probe.stream.frames()).is_some_and(|(count, recorded)| count < recorded);
        let says_so = |error: &&String| {
            ["partial file", "ended prematurely", "runcat"].iter().any(|words| error.contains(words))
        };
        let cause = errors.iter().find(says_so).or(errors.first().filter(|_| falls_short));
        if cause.is_some() || falls_short && lacks_frames && !probe.may_skip_frames() {
            let cause = cause.map_or(String::new(), |cause| format!(" ({cause})"));
            return Err(Error::file(
                name,
                format!("the video is cut short at {last:.2} s{cause}; --duration renders what is there"),
            ));
        }
        if let Some(error) = errors.first() {
            self.notes.say(format!(
                "{} is damaged or cut short, and frames may be wrong or missing: {error}",
                name.display()
            ));
        }
        Ok(recorded.unwrap_or(last + run.interval))
    }
}

impl Source for Reel {
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>> {
        let reach = if self.video.streamed { u64::MAX } else { self.framing.refresh_at(SEEK_FROM_SECONDS) };
        let near =
            self.run.take().filter(|run| refresh.checked_sub(run.asked).is_some_and(|ahead| ahead <= reach));
        let mut run = near.map_or_else(|| self.start(refresh), Ok)?;
        run.asked = refresh;

        let mut due = None;
        while run.shown.is_none() && due.is_none() || self.framing.refresh_at(run.ahead_seconds) <= refresh {
            let Some(frame) = run.ahead.take() else { break };
            due = Some(frame);
            self.decode_ahead(&mut run)?;
        }
        if !matches!(self.video.tags, Tags::Profile(_))
            && run.decoder.as_ref().is_some_and(|decoder| decoder.has_profile.get().is_some())
        {
            self.notes.about(&self.video.name, "its colour profile is not used: ffmpeg does not pass it on");
        }
        if let Some(Decoded { size, data, .. }) = due {
            run.retired.extend(run.shown.replace(self.samples.frame(size, data, self.framing.background)));
            for frame in run.retired.extract_if(.., |frame| Arc::strong_count(&frame.0) == 1) {
                if let (Some(Content::Planes(planes)), Some(decoder)) =
                    (Arc::into_inner(frame.0), &run.decoder)
                {
                    decoder.recycle(planes.data);
                }
            }
        }
        let is_over = run.ahead.is_none() && refresh >= self.framing.refresh_at(run.ahead_seconds).max(1);
        let frame = run.shown.clone().filter(|_| !is_over);
        self.run = Some(run);
        Ok(frame)
    }
}
