//! Finds jumps in the timestamps of an MPEG stream. Such a *cut* is where two recordings were joined.

use super::probe::Probe;
use crate::support::error::Result;
use crate::support::ffmpeg::{self, FfmpegProcess};
use std::path::Path;

/// A gap this long counts as a cut.
pub const JUMP_SECONDS: f64 = 3600.0;

/// Whether the file may have a cut. This reads all of it, but decodes nothing.
///
/// Even a cut after the wanted time matters, because ffmpeg finds a timestamp by a binary search of the file.
pub fn may_have_cuts(path: &Path, name: &Path, probe: &Probe) -> Result<bool> {
    if !probe.may_have_timestamp_jumps() {
        return Ok(false);
    }
    let mut command = ffmpeg::command("ffprobe", "error");
    command.args(ffmpeg::FILES_ONLY).args(["-select_streams", &probe.stream.index.to_string()]);
    command.args(["-show_entries", "packet=dts_time", "-of", "default=noprint_wrappers=1:nokey=1"]);
    command.arg("-i").arg(ffmpeg::file_url(path));
    let (printed, outcome) = FfmpegProcess::start(&mut command, name, |_| {})?.wait_with_output();
    let times: Vec<f64> =
        String::from_utf8_lossy(&printed).lines().filter_map(|line| line.parse().ok()).collect();
    let is_cut = |pair: &[f64]| !(0.0..=JUMP_SECONDS).contains(&(pair[1] - pair[0]));
    Ok(outcome.failure.is_some() || times.windows(2).any(is_cut))
}
