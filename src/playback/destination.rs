//! Chooses the file names of results that are written to a folder: `STEM.MODEL.png` or `STEM.MODEL.mp4`.
//!
//! `STEM` is the name of the input without its extension, and `MODEL` is the name of the panel.

use crate::input::{files_read_for, folder};
use crate::output;
use crate::panel::Panel;
use crate::support;
use crate::support::error::{Error, Result};
use crate::viewing::PlaybackSetup;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// The folder that results are written to when the user has not named an output file.
pub enum OutputFolder {
    /// A folder that the user chose. Earlier results in it are replaced.
    Chosen(PathBuf),
    /// The current folder. No file in it is replaced: a name that is taken gets a number.
    Current,
}

/// The two possible paths of one input's result. Which one is used is known only after the input is opened.
pub struct OutputPaths {
    pub picture: PathBuf,
    pub video: PathBuf,
}

impl OutputPaths {
    pub fn path(&self, is_video: bool) -> &Path {
        if is_video { &self.video } else { &self.picture }
    }
}

impl OutputFolder {
    pub fn create(&self) -> Result<()> {
        let Self::Chosen(folder) = self else { return Ok(()) };
        std::fs::create_dir_all(folder)
            .map_err(|error| Error::file(folder, format!("cannot make this folder for the results: {error}")))
    }

    /// Returns a test for whether a file is the result of an earlier run into this folder. Such files must not
    /// become inputs of this run.
    pub fn earlier_result_detector(&self, setup: &PlaybackSetup) -> impl Fn(&Path) -> bool {
        let output_folder = if let Self::Chosen(folder) = self { folder } else { Path::new(".") };
        let models = std::cell::LazyCell::new(|| {
            setup.panels.iter().chain(&Panel::built_in()).map(Panel::file_stem).collect::<Vec<_>>()
        });
        let is_model = move |word: &str| {
            // A name that was taken has `-2`, `-3` and so on after the model.
            let unnumbered = word.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix('-');
            models.iter().any(|model| model == word || Some(model.as_str()) == unnumbered)
        };
        move |file| {
            let model = file.file_stem().and_then(|stem| Path::new(stem).extension()?.to_str());
            let is_result_for = |model: &str| {
                let head = folder::read_start(file);
                // Earlier releases did not write the program's name into the file. Their results count only if
                // the file's name has known panels in it.
                output::has_our_color_tags(&head)
                    && (output::has_our_writer_name(&head) || model.split('+').all(&is_model))
            };
            file.parent()
                .is_some_and(|folder| same_file::is_same_file(folder, output_folder).unwrap_or(false))
                && model.is_some_and(is_result_for)
        }
    }

    /// The paths for each input's result. They depend only on file names, so an input that fails does not
    /// change the names of the others. No path is one of the files that are read.
    pub fn output_paths(&self, inputs: &[PathBuf], setup: &PlaybackSetup) -> Vec<OutputPaths> {
        let files_read = inputs.iter().flat_map(|input| files_read_for(input)).chain(setup.panel_files());
        let protected: HashSet<_> = files_read.filter_map(|file| file.canonicalize().ok()).collect();
        let models = setup.models_stem();
        let names = |extension: &str, for_videos: bool| {
            let name = |stem: &str| match self {
                Self::Chosen(folder) => {
                    let path = folder.join(format!("{stem}.{models}.{extension}"));
                    let is_protected = path.canonicalize().is_ok_and(|file| protected.contains(&file));
                    if is_protected { None } else { Some(path) }
                }
                Self::Current => Some(support::unused_file_name(&format!("{stem}.{models}"), extension)),
            };
            // Of `a.png` and `a.mp4`, the picture gets `a.MODEL.png` and the video gets `a.MODEL.mp4`.
            assign_unique_names(inputs, |input| folder::has_video_extension(input) == for_videos, name)
        };
        let pairs = names("png", false).into_iter().zip(names("mp4", true));
        pairs.map(|(picture, video)| OutputPaths { picture, video }).collect()
    }
}

/// Gives each input the path that `path_for_stem` makes from its stem. If that stem is taken, or
/// `path_for_stem` refuses it, `STEM-2`, `STEM-3` and so on are tried. Inputs with priority choose first.
///
/// Stems that differ only in case count as equal, as they do on most desktop file systems.
fn assign_unique_names(
    inputs: &[PathBuf],
    has_priority: impl Fn(&Path) -> bool,
    path_for_stem: impl Fn(&str) -> Option<PathBuf>,
) -> Vec<PathBuf> {
    let stems: Vec<_> = inputs.iter().map(|input| folder::stem_of(input)).collect();
    let input_stems: HashSet<_> = stems.iter().map(|stem| stem.to_lowercase()).collect();
    let mut order: Vec<_> = (0..inputs.len()).collect();
    order.sort_by_key(|&index| !has_priority(&inputs[index]));
    let mut names = vec![PathBuf::new(); inputs.len()];
    let mut taken = HashSet::new();
    for index in order {
        // A numbered stem must not be the real stem of another input.
        let numbered = (2u64..)
            .map(|number| format!("{}-{number}", stems[index]))
            .filter(|stem| !input_stems.contains(&stem.to_lowercase()));
        for stem in std::iter::once(stems[index].clone()).chain(numbered) {
            let is_free = taken.insert(stem.to_lowercase());
            if is_free && let Some(path) = path_for_stem(&stem) {
                names[index] = path;
                break;
            }
        }
    }
    names
}
