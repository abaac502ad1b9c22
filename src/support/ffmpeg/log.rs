//! ffmpeg's log, without what it only repeats: a file's name and tags can say anything.

use std::hash::{BuildHasher, RandomState};
use std::process::Command;

const MAX_ERRORS_KEPT: usize = 8;
const END_MARKER_PREFIX: &str = "data:,fence-";

/// Adds an unused input with a name that no file can know. ffmpeg lists its inputs in order, so this name marks
/// where the tags of those before it end.
pub fn add_end_of_tags_marker(command: &mut Command) {
    command.args([
        "-f",
        "s16le",
        "-i",
        &format!("{END_MARKER_PREFIX}{:016x}", RandomState::new().hash_one(0)),
    ]);
}

pub struct FfmpegLog {
    end_marker: Option<String>,
    in_tags: bool,
    /// Each line of each file's name.
    file_names: Vec<String>,
    /// The first few, and the last.
    pub errors: Vec<String>,
}

impl FfmpegLog {
    pub fn for_command(command: &Command) -> Self {
        let arguments = || command.get_args().map(|argument| argument.to_string_lossy().into_owned());
        let files = arguments().filter(|argument| argument.starts_with("file:"));
        Self {
            end_marker: arguments().find(|argument| argument.starts_with(END_MARKER_PREFIX)),
            in_tags: false,
            // ffmpeg prints most control characters as question marks.
            file_names: files
                .map(|name| name.replace(|c| matches!(c, '\0'..'\x08' | '\x0e'..' '), "?"))
                .flat_map(|name| {
                    name.split('\n').filter(|line| line.len() > 5).map(str::to_owned).collect::<Vec<_>>()
                })
                .collect(),
            errors: Vec::new(),
        }
    }

    /// Passes on what ffmpeg says itself.
    pub fn process_line(&mut self, line: &str, on_line: &mut impl FnMut(&str)) {
        if let Some(end_marker) = &self.end_marker {
            self.in_tags |= line.contains("Input #0, ");
            if line.contains(end_marker) {
                (self.end_marker, self.in_tags) = (None, false);
            }
        }
        if self.in_tags {
            return;
        }
        let line = self.file_names.iter().fold(line.to_owned(), |line, name| line.replace(name, "the file"));
        on_line(&line);
        if let Some(error) = error_text(&line).filter(|error| !self.errors.contains(error)) {
            self.errors.truncate(MAX_ERRORS_KEPT - 1);
            self.errors.push(error);
        }
    }
}

/// The text of a log line that reports an error, without the level or a file's name.
pub fn error_text(line: &str) -> Option<String> {
    let untagged = !line.contains("] ") && !line.starts_with(' ') && !line.trim().is_empty();
    let text = match ["[error] ", "[fatal] ", "[panic] "].iter().find_map(|level| line.split_once(level)) {
        Some((before, _)) if before.contains("[info]") => return None,
        Some((_, text)) => text,
        None if untagged || line.contains("Packet corrupt") => line.rsplit("] ").next()?,
        None => return None,
    };
    let text = text.strip_prefix("the file: ").unwrap_or(text);
    // Frames are timed by the filter's log, so the raw muxer's view of their times does not matter.
    (!text.contains("non monotonically increasing")).then(|| text.trim().to_owned())
}
