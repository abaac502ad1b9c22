//! Runs ffmpeg to decode a sound track. The samples come from its output, and their times from its log.

#[cfg(test)]
mod tests;

use super::samples::{SAMPLE_RATE, SILENCE, StereoSample, sample_count, seconds_of};
use crate::input::AudioSource;
use crate::support::diagnostics::Diagnostics;
use crate::support::ffmpeg::{self, FfmpegProcess};
use std::collections::VecDeque;
use std::io::Read;
use std::ops::Range;
use std::path::PathBuf;
use std::process::{ChildStdout, Command};
use std::sync::mpsc::{self, Receiver, SyncSender, TryRecvError};

/// Decoding starts this long before the wanted time, because a quick seek is not exact.
const SEEK_MARGIN_SECONDS: f64 = 3.0;
/// To go further ahead than this, seeking is faster than decoding everything.
const MAX_SKIP_SECONDS: f64 = 10.0;
/// This much of the sound is kept after it was played, so that a short loop or a step back needs no new ffmpeg.
const HISTORY_SECONDS: f64 = 30.0;
/// Containers round their timestamps. A smaller gap or overlap between two chunks is taken for such an error.
const TIMESTAMP_TOLERANCE_SECONDS: f64 = 0.01;
/// Timestamps that go back by more than this show that two recordings were joined.
const CUT_SECONDS: f64 = 0.1;
/// How many decoded chunks may wait to be used.
const CHUNKS_AHEAD: usize = 128;

/// The samples that ffmpeg decoded in one step.
struct SoundChunk {
    /// The index of the first sample. Index 0 is at the time that the picture counts as 0.
    start: i64,
    samples: Vec<StereoSample>,
}

impl SoundChunk {
    fn end(&self) -> i64 {
        self.start + self.samples.len() as i64
    }
}

/// One run of ffmpeg through a video's sound track, and the samples that it has decoded lately.
pub struct SoundDecoder {
    /// This is `None` once ffmpeg has ended.
    process: Option<FfmpegProcess>,
    incoming: Receiver<SoundChunk>,
    chunks: VecDeque<SoundChunk>,
    /// The samples at which a read can start.
    reachable: Range<i64>,
    name: PathBuf,
    diagnostics: Diagnostics,
}

impl SoundDecoder {
    /// Starts to decode the first usable track, for reading from `first_sample`. A failure gives a note and silence.
    pub fn start(source: &AudioSource, first_sample: i64, diagnostics: &Diagnostics) -> Self {
        let seek_seconds = seconds_of(first_sample) - SEEK_MARGIN_SECONDS;
        let (chunk_sender, incoming) = mpsc::sync_channel(CHUNKS_AHEAD);
        let (header_sender, headers) = mpsc::channel();
        let on_log_line = move |line: &str| {
            if let Some(header) = parse_header(line) {
                let _ = header_sender.send(header);
            }
        };
        let process = FfmpegProcess::start(&mut command(source, seek_seconds), &source.name, on_log_line);
        let mut process = process.inspect_err(|error| diagnostics.note(error.to_string())).ok();
        if let Some(stdout) = process.as_mut().and_then(|process| process.child.0.stdout.take()) {
            let origin = sample_count(source.origin);
            std::thread::spawn(move || read_chunks(stdout, &headers, origin, &chunk_sender));
        }
        let earliest = if seek_seconds > 0.0 { first_sample - sample_count(1.0) } else { i64::MIN };
        Self {
            process,
            incoming,
            chunks: VecDeque::new(),
            reachable: earliest..first_sample + sample_count(MAX_SKIP_SECONDS),
            name: source.name.clone(),
            diagnostics: diagnostics.clone(),
        }
    }

    /// Whether a read can start at this sample. If not, a new decoder is needed.
    pub fn can_reach(&self, sample: i64) -> bool {
        self.reachable.contains(&sample)
    }

    /// The samples in `range`. This does not wait: what the track lacks, or ffmpeg has not decoded yet, is silent.
    pub fn read(&mut self, range: Range<i64>) -> Vec<StereoSample> {
        self.reachable.start = self.reachable.start.max(range.start - sample_count(HISTORY_SECONDS));
        self.reachable.end = self.reachable.end.max(range.end + sample_count(MAX_SKIP_SECONDS));
        self.receive_until(range.end);
        while self.chunks.front().is_some_and(|chunk| chunk.end() <= self.reachable.start) {
            self.chunks.pop_front();
        }
        let mut samples = vec![SILENCE; (range.end - range.start) as usize];
        for chunk in &self.chunks {
            for index in chunk.start.max(range.start)..chunk.end().min(range.end) {
                samples[(index - range.start) as usize] = chunk.samples[(index - chunk.start) as usize];
            }
        }
        samples
    }

    fn has_decoded(&self, end: i64) -> bool {
        self.chunks.back().is_some_and(|chunk| chunk.end() >= end)
    }

    fn receive_until(&mut self, end: i64) {
        while !self.has_decoded(end) {
            match self.incoming.try_recv() {
                Ok(chunk) => self.chunks.push_back(chunk),
                Err(TryRecvError::Empty) => return,
                Err(TryRecvError::Disconnected) => {
                    if let Some(reason) = self.process.take().and_then(|process| process.finish().failure) {
                        let note = format!("ffmpeg cannot decode its sound: {reason}");
                        self.diagnostics.note_about(&self.name, note);
                    }
                    return;
                }
            }
        }
    }
}

fn command(source: &AudioSource, seek_seconds: f64) -> Command {
    let mut command = ffmpeg::command("ffmpeg", "info");
    command.args(["-nostdin", "-nostats", "-copyts"]);
    if seek_seconds > 0.0 {
        command.args(["-noaccurate_seek", "-ss", &format!("{seek_seconds:.6}")]);
    }
    command.args(ffmpeg::FILES_ONLY).arg("-i").arg(ffmpeg::file_url(&source.path));
    ffmpeg::add_end_of_tags_marker(&mut command);
    let track = source.tracks.iter().find(|track| track.has_format);
    command.args(["-map", &track.map_or("0:a:0".to_owned(), |track| format!("0:{}", track.stream))]);
    // For integer samples, ffmpeg lowers the level of a downmix so that it cannot clip.
    let format = format!("aformat=sample_fmts=s16:sample_rates={SAMPLE_RATE}:channel_layouts=stereo");
    command.args(["-af", &format!("{format},asettb=1/{SAMPLE_RATE},ashowinfo")]);
    command.args(["-map_metadata", "-1", "-map_chapters", "-1", "-f", "s16le", "pipe:1"]);
    command
}

/// What ffmpeg's log says about one chunk.
struct ChunkHeader {
    /// The file's own timestamp, in samples.
    timestamp: Option<i64>,
    length: u32,
}

/// Parses a log line such as `[Parsed_ashowinfo_2 @ 0x5] [info] n:1 pts:1024 ... nb_samples:1024 ...`.
fn parse_header(line: &str) -> Option<ChunkHeader> {
    let field = |name: &str| line.split_once(name)?.1.split_whitespace().next();
    Some(ChunkHeader {
        timestamp: field(" pts:")?.parse().ok(),
        length: field(" nb_samples:")?.parse().ok()?,
    })
}

/// Splits ffmpeg's output into chunks, until it ends or the receiver is dropped. `origin` is the timestamp that
/// counts as 0.
fn read_chunks(
    mut stdout: ChildStdout,
    headers: &Receiver<ChunkHeader>,
    origin: i64,
    chunks: &SyncSender<SoundChunk>,
) {
    // Timestamps come from the file, and must not overflow the arithmetic.
    let limit = |timestamp: i64| timestamp.clamp(-(1 << 52), 1 << 52);
    let mut origin = limit(origin);
    let mut previous_end = None;
    for ChunkHeader { timestamp, length } in headers {
        let mut bytes = vec![0; length as usize * size_of::<StereoSample>()];
        if stdout.read_exact(&mut bytes).is_err() {
            return;
        }
        let stated_start = timestamp.map(|timestamp| limit(timestamp) - origin);
        let mut start = stated_start.or(previous_end).unwrap_or(0);
        let gap = previous_end.map_or(0, |end| start - end);
        // A cut is removed, as it is from the picture.
        let is_cut = gap < -sample_count(CUT_SECONDS);
        if is_cut {
            origin += gap;
        }
        if is_cut || gap.abs() < sample_count(TIMESTAMP_TOLERANCE_SECONDS) {
            start -= gap;
        }
        let to_sample = |&[a, b, c, d]: &[u8; 4]| [i16::from_le_bytes([a, b]), i16::from_le_bytes([c, d])];
        let chunk = SoundChunk { start, samples: bytes.as_chunks().0.iter().map(to_sample).collect() };
        previous_end = Some(chunk.end());
        if chunks.send(chunk).is_err() {
            return;
        }
    }
}
