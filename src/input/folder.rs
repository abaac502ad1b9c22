//! Turns a list of names, which may include folders and wildcards, into a list of inputs.

pub use super::formats::{has_video_extension, is_showable, read_start};

use super::formats::{FormatKind, kind_by_extension};
use super::options::InputOptions;
use crate::capture;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::sequence_pattern::SequencePattern;
use crate::support::shorten_name;
use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};
use wildmatch::WildMatch;

/// A file name can have 255 bytes. This leaves room for the panels' names in an output's name.
const MAX_STEM_BYTES: usize = 150;
/// The note about skipped files names this many, and counts the rest.
const MAX_NAMES_IN_NOTE: usize = 3;

/// Whether a file in a folder counts as an input, given that the user may have said that the inputs are dumps.
pub fn is_wanted(file: &Path, options: &InputOptions) -> bool {
    match options.raw {
        Some(_) => file.extension().is_none() || kind_by_extension(file) == Some(FormatKind::Dump),
        None => is_showable(file),
    }
}

pub fn is_folder(name: &Path) -> bool {
    name != Path::new("-") && name.is_dir()
}

/// Reads `name` as a pattern such as `f%04d.png`, unless a file has exactly that name.
pub fn as_sequence(name: &Path) -> Option<SequencePattern> {
    let pattern = SequencePattern::parse(name)?;
    if name.exists() { None } else { Some(pattern) }
}

/// The first part of the name of an output that is named after this input. The input need not be open.
pub fn stem_of(name: &Path) -> String {
    let file_stem = name.file_stem().unwrap_or_default().to_string_lossy();
    let stem = if super::live::is_address(name) {
        "vnc".to_owned()
    } else if name == Path::new("-") {
        "stdin".to_owned()
    } else if as_sequence(name).is_some() {
        file_stem.replace('%', "")
    } else if let Some(scene) = file_stem.strip_prefix("scene:")
        && !name.exists()
    {
        scene.to_owned()
    } else {
        file_stem.into_owned()
    };
    shorten_name(&stem, MAX_STEM_BYTES)
}

/// From options that were given for several inputs, removes those that do not apply to the input called `name`.
pub fn options_for(name: &Path, options: &InputOptions) -> InputOptions {
    let mut own = options.clone();
    let accepts_frame_rate = options.raw.is_some()
        || as_sequence(name).is_some()
        || kind_by_extension(name) == Some(FormatKind::MotionJpeg);
    if !accepts_frame_rate {
        own.fps = None;
    }
    if !own.wires.is_empty() && capture::CaptureFormat::detect(&read_start(name), name).is_none() {
        own.wires.clear();
    }
    own
}

/// The inputs that were found for a list of files and folders.
#[derive(Clone, Default)]
pub struct InputList {
    pub inputs: Vec<PathBuf>,
    /// One error for each folder that cannot be read or has nothing to show.
    pub errors: Vec<Error>,
    /// The entries of the folders that are not inputs.
    skipped: Vec<PathBuf>,
}

impl InputList {
    pub fn single(input: &Path) -> Self {
        Self { inputs: vec![input.to_owned()], ..Self::default() }
    }

    pub fn note_skipped(&self, diagnostics: &Diagnostics) {
        let (named, rest) = self.skipped.split_at(self.skipped.len().min(MAX_NAMES_IN_NOTE));
        if named.is_empty() {
            return;
        }
        let named: Vec<_> = named.iter().map(|name| name.display().to_string()).collect();
        let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
        diagnostics.note(format!("not taken as inputs: {}{more}", named.join(", ")));
    }
}

/// Replaces each folder by the files directly in it that pass `is_wanted`, in natural order.
///
/// Other names stay as they are, and duplicates are removed. It is an error if no input is left.
pub fn expand(names: &[PathBuf], is_wanted: impl Fn(&Path) -> bool) -> Result<InputList> {
    let mut listing = InputList::default();
    for name in names {
        if !is_folder(name) {
            listing.inputs.push(name.clone());
            continue;
        }
        let entries = match visible_entries(name) {
            Ok(entries) => entries,
            Err(error) => {
                listing.errors.push(error);
                continue;
            }
        };
        // A broken link counts as a file, and gets its error when it is opened.
        let is_input = |path: &PathBuf| (path.is_file() || !path.exists()) && is_wanted(path);
        let (inputs, others): (Vec<_>, Vec<_>) = entries.into_iter().partition(is_input);
        if inputs.is_empty() {
            let reason = "no picture, video, scene or capture is directly in this folder";
            listing.errors.push(Error::file(name, reason));
        } else {
            listing.inputs.extend(inputs);
            listing.skipped.extend(others);
        }
    }
    let mut seen = HashSet::new();
    listing.inputs.retain(|input| seen.insert(canonical_location(input)));
    listing.skipped.retain(|other| seen.insert(canonical_location(other)));
    match listing.errors.first() {
        Some(error) if listing.inputs.is_empty() => Err(error.clone()),
        _ => Ok(listing),
    }
}

/// Replaces a name that has `*` or `?` by the paths that match it. Shells on Windows leave this to the program.
/// A name stays as it is if it exists, or if nothing matches it.
pub fn expand_wildcards(names: &[PathBuf]) -> Vec<PathBuf> {
    let expand = |name: &PathBuf| {
        let mut paths = vec![PathBuf::new()];
        for part in name.components() {
            paths = paths.iter().flat_map(|folder| matches_in(folder, part)).collect();
        }
        paths.retain(|path| path.exists());
        if paths.is_empty() { vec![name.clone()] } else { paths }
    };
    names.iter().flat_map(|name| if name.exists() { vec![name.clone()] } else { expand(name) }).collect()
}

/// The paths in `folder` that match one component of a path with wildcards.
fn matches_in(folder: &Path, part: Component) -> Vec<PathBuf> {
    let text = part.as_os_str().to_string_lossy();
    if !matches!(part, Component::Normal(_)) || !text.contains(['*', '?']) {
        return vec![folder.join(part)];
    }
    let pattern = if cfg!(windows) { WildMatch::new_case_insensitive(&text) } else { WildMatch::new(&text) };
    let entries = visible_entries(&Path::new(".").join(folder)).unwrap_or_default();
    let names = entries.iter().filter_map(|entry| entry.file_name());
    names.filter(|name| pattern.matches(&name.to_string_lossy())).map(|name| folder.join(name)).collect()
}

/// A path that is equal for all spellings of `path`. A symbolic link is not followed, because it has its own name.
fn canonical_location(path: &Path) -> PathBuf {
    let canonical = || Some(Path::new(".").join(path.parent()?).canonicalize().ok()?.join(path.file_name()?));
    canonical().unwrap_or_else(|| path.to_owned())
}

/// The entries of a folder that are not hidden, in natural order.
pub fn visible_entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder).in_file(folder)?.map(|entry| Ok(entry?.file_name()));
    let mut names = entries.collect::<std::io::Result<Vec<_>>>().in_file(folder)?;
    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
    names.sort_by_cached_key(|name| {
        (natural_key(Path::new(name).file_stem().unwrap_or(name)), natural_key(name), name.clone())
    });
    Ok(names.into_iter().map(|name| folder.join(name)).collect())
}

/// One character, or one whole number, of a name. Parts are compared field by field.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct NamePart {
    /// A number sorts where the character `0` does.
    character: char,
    digit_count: usize,
    /// The digits of a number, without leading zeros.
    digits: String,
}

/// The key for a natural sort, which ignores case and compares numbers by value: `a2` comes before `A10`.
fn natural_key(name: &OsStr) -> Vec<NamePart> {
    let characters: Vec<_> = name.to_string_lossy().to_lowercase().chars().collect();
    let part = |run: &[char]| {
        if !run[0].is_ascii_digit() {
            return NamePart { character: run[0], digit_count: 0, digits: String::new() };
        }
        let digits: String = run.iter().skip_while(|&&digit| digit == '0').collect();
        NamePart { character: '0', digit_count: digits.len(), digits }
    };
    characters.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(part).collect()
}
