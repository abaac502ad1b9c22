//! Reads ffmpeg's log, and collects its errors.
//!
//! The log repeats the names and the metadata tags of input files. Those can contain any text, even text that
//! looks like an error or a frame's timestamp, so they are removed first.

use std::hash::{BuildHasher, RandomState};
use std::process::Command;

const MAX_ERRORS_KEPT: usize = 8;
const END_MARKER_PREFIX: &str = "data:,fence-";

/// Adds an unused input with a random name, which no file's tags can contain. ffmpeg lists its inputs in
/// order, so this name marks the place in the log where the tags of the earlier inputs end.
pub fn add_end_of_tags_marker(command: &mut Command) {
    command.args([
        "-f",
        "s16le",
        "-i",
        &format!("{END_MARKER_PREFIX}{:016x}", RandomState::new().hash_one(0)),
    ]);
}

/// Filters the log of one run of ffmpeg line by line, and collects the errors in it.
pub struct FfmpegLog {
    /// The name that ends the inputs' tags, until it has appeared in the log.
    end_marker: Option<String>,
    /// Whether the log is now listing the inputs' tags.
    in_tags: bool,
    /// The file names to hide. A name that contains line breaks has one entry for each line.
    file_names: Vec<String>,
    /// The first few distinct errors, and the last one.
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

    /// Takes the next line of the log. Unless it is part of the tags, `on_line` gets it, with file names
    /// replaced.
    pub fn process_line(&mut self, line: &str, on_line: &mut impl FnMut(&str)) {
        if let Some(end_marker) = &self.end_marker {
            self.in_tags |= line.contains("Input #0, ");
            if line.contains(end_marker) {
                self.end_marker = None;
                self.in_tags = false;
            }
        }
        if self.in_tags {
            return;
        }
        let mut line = line.to_owned();
        for name in &self.file_names {
            line = line.replace(name, "the file");
        }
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
    // Frame times are read from the `showinfo` filter, so the muxer's complaint about them does not matter.
    (!text.contains("non monotonically increasing")).then(|| text.trim().to_owned())
}
