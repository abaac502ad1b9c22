//! ffmpeg's log, without what it only repeats: a file's name and tags can say anything.

use std::hash::{BuildHasher, RandomState};
use std::process::Command;

const ERRORS_KEPT: usize = 8;
const FENCE: &str = "data:,fence-";

/// Adds an unused input with a name that no file can know. ffmpeg lists its inputs in order, so this name marks
/// where the tags of those before it end.
pub fn fence_off_tags(command: &mut Command) {
    command.args(["-f", "s16le", "-i", &format!("{FENCE}{:016x}", RandomState::new().hash_one(0))]);
}

pub struct Log {
    fence: Option<String>,
    in_tags: bool,
    /// Each line of each file's name.
    names: Vec<String>,
    /// The first few, and the last.
    pub errors: Vec<String>,
}

impl Log {
    pub fn of(command: &Command) -> Self {
        let arguments = || command.get_args().map(|argument| argument.to_string_lossy().into_owned());
        let files = arguments().filter(|argument| argument.starts_with("file:"));
        Self {
            fence: arguments().find(|argument| argument.starts_with(FENCE)),
            in_tags: false,
            // ffmpeg prints most control characters as question marks.
            names: files
                .map(|name| name.replace(|c| matches!(c, '\0'..'\x08' | '\x0e'..' '), "?"))
                .flat_map(|name| {
                    name.split('\n').filter(|line| line.len() > 5).map(str::to_owned).collect::<Vec<_>>()
                })
                .collect(),
            errors: Vec::new(),
        }
    }

    /// Passes on what ffmpeg says itself.
    pub fn hear(&mut self, line: &str, listen: &mut impl FnMut(&str)) {
        if let Some(fence) = &self.fence {
            self.in_tags |= line.contains("Input #0, ");
            if line.contains(fence) {
                (self.fence, self.in_tags) = (None, false);
            }
        }
        if self.in_tags {
            return;
        }
        let line = self.names.iter().fold(line.to_owned(), |line, name| line.replace(name, "the file"));
        listen(&line);
        if let Some(error) = as_error(&line).filter(|error| !self.errors.contains(error)) {
            self.errors.truncate(ERRORS_KEPT - 1);
            self.errors.push(error);
        }
    }
}

/// The text of a log line that reports an error, without the level or a file's name.
pub fn as_error(line: &str) -> Option<String> {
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
