//! Several inputs: the files that a list of names stands for.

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

/// This leaves room for the panels' names in the 255 bytes of a file's name.
const STEM_BYTES: usize = 150;
/// A note names this many of the files that were left out, and counts the rest.
const NAMED_IN_NOTE: usize = 3;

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

/// The pattern that `name` is, unless a file has that very name.
pub fn as_sequence(name: &Path) -> Option<SequencePattern> {
    SequencePattern::parse(name).filter(|_| !name.exists())
}

/// For naming a result after an input that is not open yet.
pub fn stem_of(name: &Path) -> String {
    let stem = name.file_stem().unwrap_or_default().to_string_lossy();
    let stem = match stem.strip_prefix("scene:") {
        _ if super::live::is_address(name) => "vnc".to_owned(),
        _ if name == Path::new("-") => "stdin".to_owned(),
        _ if as_sequence(name).is_some() => stem.replace('%', ""),
        Some(scene) if !name.exists() => scene.to_owned(),
        _ => stem.into_owned(),
    };
    shorten_name(&stem, STEM_BYTES)
}

/// Those of the `hints` for several inputs that concern this one.
pub fn options_for(name: &Path, options: &InputOptions) -> InputOptions {
    let mut own = options.clone();
    own.fps.take_if(|_| {
        options.raw.is_none()
            && as_sequence(name).is_none()
            && kind_by_extension(name) != Some(FormatKind::MotionJpeg)
    });
    if !own.wires.is_empty() && capture::CaptureFormat::detect(&read_start(name), name).is_none() {
        own.wires.clear();
    }
    own
}

/// What some names stand for.
#[derive(Clone, Default)]
pub struct InputList {
    pub inputs: Vec<PathBuf>,
    /// One for each folder that cannot be read or has nothing to show.
    pub errors: Vec<Error>,
    skipped: Vec<PathBuf>,
}

impl InputList {
    pub fn single(input: &Path) -> Self {
        Self { inputs: vec![input.to_owned()], ..Self::default() }
    }

    pub fn note_skipped(&self, diagnostics: &Diagnostics) {
        let (named, rest) = self.skipped.split_at(self.skipped.len().min(NAMED_IN_NOTE));
        let named: Vec<_> = named.iter().map(|name| name.display().to_string()).collect();
        match rest.len() {
            _ if named.is_empty() => {}
            0 => diagnostics.note(format!("not taken as inputs: {}", named.join(", "))),
            more => diagnostics.note(format!("not taken as inputs: {} and {more} more", named.join(", "))),
        }
    }
}

/// Puts in each folder's place the files directly in it that `is_wanted`, usually by [`is_wanted`], in natural
/// order. Other names stay as they are, and each input comes once. It is an error if none is left.
pub fn expand(names: &[PathBuf], is_wanted: impl Fn(&Path) -> bool) -> Result<InputList> {
    let mut listing = InputList::default();
    for name in names {
        if !is_folder(name) {
            listing.inputs.push(name.clone());
            continue;
        }
        // A link that leads nowhere counts as a file, and gets its error when it is opened.
        let is_input = |path: &PathBuf| (path.is_file() || !path.exists()) && is_wanted(path);
        match visible_entries(name).map(|entries| entries.into_iter().partition::<Vec<_>, _>(is_input)) {
            Ok((inputs, _)) if inputs.is_empty() => listing
                .errors
                .push(Error::file(name, "no picture, film, scene or capture lies directly in this folder")),
            Ok((inputs, others)) => {
                listing.inputs.extend(inputs);
                listing.skipped.extend(others);
            }
            Err(error) => listing.errors.push(error),
        }
    }
    let mut seen = HashSet::new();
    listing.inputs.retain(|input| seen.insert(canonical_location(input)));
    listing.skipped.retain(|other| seen.insert(canonical_location(other)));
    match listing.errors.first() {
        Some(refusal) if listing.inputs.is_empty() => Err(refusal.clone()),
        _ => Ok(listing),
    }
}

/// Puts in the place of a name with `*` or `?` the paths that match it, which Windows' shells leave to the program.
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

/// The same for all spellings of a path. A link is not followed, as it has a name of its own.
fn canonical_location(path: &Path) -> PathBuf {
    let place = || Some(Path::new(".").join(path.parent()?).canonicalize().ok()?.join(path.file_name()?));
    place().unwrap_or_else(|| path.to_owned())
}

fn visible_entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder).in_file(folder)?.map(|entry| Ok(entry?.file_name()));
    let mut names = entries.collect::<std::io::Result<Vec<_>>>().in_file(folder)?;
    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
    names.sort_by_cached_key(|name| {
        (natural_key(Path::new(name).file_stem().unwrap_or(name)), natural_key(name), name.clone())
    });
    Ok(names.into_iter().map(|name| folder.join(name)).collect())
}

/// Orders by letters without their case and by numbers of any length: `a2` before `A10`.
fn natural_key(name: &OsStr) -> Vec<(char, usize, String)> {
    let characters: Vec<_> = name.to_string_lossy().to_lowercase().chars().collect();
    let part = |run: &[char]| {
        if !run[0].is_ascii_digit() {
            return (run[0], 0, String::new());
        }
        let digits: String = run.iter().skip_while(|&&digit| digit == '0').collect();
        ('0', digits.len(), digits)
    };
    characters.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(part).collect()
}
