//! Exports the review's HTML report for all inputs of the playlist.

use super::progress::ExportProgress;
use super::snapshot::ExportSnapshot;
use crate::emulator::frame::Frame;
use crate::emulator::settings::Settings;
use crate::input::live;
use crate::review::report::counted;
use crate::review::{Condition, DEFAULT_MIN_CONTRAST};
use crate::support::error::{Error, Result};
use crate::tools::review::{ReviewOptions, ReviewRun};
use crate::viewing::{PlaybackSetup, ReviewCriteria};
use std::path::Path;

/// The share of the progress bar for reviewing the inputs. The rest is for the page and its pictures.
const REVIEW_SHARE: f32 = 0.8;

/// Writes the report, and returns the remarks about it. An input that cannot be read stops none of the others.
pub fn write_report(
    path: &Path,
    snapshot: &ExportSnapshot,
    progress: &ExportProgress,
) -> Result<Vec<String>> {
    let settings = &snapshot.setup.settings;
    let present = Condition::from_settings(settings);
    let standard = Condition::standard().into_iter().filter(|&condition| condition != present);
    // The conditions take the place of the angle, the light and the unit, and a review knows no motion.
    let setup = PlaybackSetup {
        settings: Settings { slow_motion: 1, pursuit_px: None, ..Condition::default().applied_to(settings) },
        compare: false,
        ..snapshot.setup.clone()
    };
    let outputs = [path.to_owned()];
    let options = ReviewOptions {
        criteria: ReviewCriteria {
            conditions: std::iter::once(present).chain(standard).collect(),
            vision: snapshot.view.vision,
            min_contrast: DEFAULT_MIN_CONTRAST,
            min_height_arcmin: None,
        },
        baseline: None,
        outputs: &outputs,
    };
    let mut run = ReviewRun::new(&setup, options, &snapshot.diagnostics)?;

    let count = snapshot.names.len();
    let mut errors = Vec::new();
    for (done, name) in snapshot.names.iter().enumerate() {
        progress
            .advance(REVIEW_SHARE * done as f32 / count as f32, format!("Screen {} of {count}", done + 1))?;
        match frames_of(name, snapshot, &mut run) {
            Ok(frames) => run.add(name, &frames)?,
            Err(error) => {
                run.add_failure(&error, name);
                errors.push(error);
            }
        }
    }
    if errors.len() == count {
        return Err(errors.swap_remove(0));
    }
    progress.advance(REVIEW_SHARE, "Making the page".to_owned())?;
    run.finish_cancellable(&snapshot.device, &|| progress.check_not_cancelled())?;
    let unread = counted(errors.len(), "input");
    let remark = |first: &Error| format!("{unread} could not be read. {}", first.for_window());
    Ok(errors.first().map(remark).into_iter().collect())
}

/// The frame of the input `name` for each panel. It also mounts the panels of `run` for that input.
///
/// The frame on screen is used for an input that moves or cannot be read again. Other inputs give their first.
fn frames_of(name: &Path, snapshot: &ExportSnapshot, run: &mut ReviewRun) -> Result<Vec<Frame>> {
    let is_stream = name == Path::new("-") || (name.exists() && !name.is_file());
    let is_live = live::is_address(name) || !snapshot.input_options.live.program.is_empty();
    let can_be_read_again = !is_stream && !is_live;
    let on_screen = snapshot.input.as_ref().filter(|input| input.name == name && !snapshot.frames.is_empty());
    match on_screen {
        Some(input) if input.is_capture() => Err(Error::file(name, "a captured signal cannot be reviewed")),
        Some(input) if input.is_animated() || !can_be_read_again => {
            run.mount_panels(&snapshot.setup);
            Ok(snapshot.frames.clone())
        }
        _ if can_be_read_again => run.open(name, 0.0, &snapshot.input_options),
        _ => Err(Error::file(name, "a live input or a pipe is reviewed only while it is on screen")),
    }
}
