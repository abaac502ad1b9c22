//! The folder that results go to, and their names there: `STEM.MODEL.png` or `.mp4`.

use super::PlaybackSetup;
use crate::input::{files_read_for, folder};
use crate::output;
use crate::panel::Panel;
use crate::support;
use crate::support::error::{Error, Result};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub enum OutputFolder {
    /// The user's choice, where earlier results are replaced.
    Chosen(PathBuf),
    /// The current folder, where nothing is.
    Current,
}

/// Where one input's result goes. Which of the two is known only once the input is open.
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

    /// Tells the results of earlier runs, which must not become inputs of this one, from other files.
    pub fn earlier_result_detector(&self, setup: &PlaybackSetup) -> impl Fn(&Path) -> bool {
        let output_folder = if let Self::Chosen(folder) = self { folder } else { Path::new(".") };
        let models = std::cell::LazyCell::new(|| {
            setup.panels.iter().chain(&Panel::built_in()).map(Panel::file_stem).collect::<Vec<_>>()
        });
        let is_model = move |word: &str| {
            let unnumbered = word.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix('-');
            models.iter().any(|model| model == word || Some(model.as_str()) == unnumbered)
        };
        move |file| {
            let model = file.file_stem().and_then(|stem| Path::new(stem).extension()?.to_str());
            let is_result_for = |model: &str| {
                let head = folder::read_start(file);
                // A result of an earlier release has no mark, so its panel must be a known one.
                output::has_our_color_tags(&head)
                    && (output::has_our_writer_name(&head) || model.split('+').all(&is_model))
            };
            file.parent()
                .is_some_and(|folder| same_file::is_same_file(folder, output_folder).unwrap_or(false))
                && model.is_some_and(is_result_for)
        }
    }

    /// One for each input. They follow from the names alone, so a file that fails changes no other's.
    pub fn output_paths(&self, inputs: &[PathBuf], setup: &PlaybackSetup) -> Vec<OutputPaths> {
        let files_read = inputs.iter().flat_map(|input| files_read_for(input)).chain(setup.panel_files());
        let protected: HashSet<_> = files_read.filter_map(|file| file.canonicalize().ok()).collect();
        let models = setup.models_stem();
        let names = |extension: &str, for_videos: bool| {
            let name = |stem: &str| match self {
                Self::Chosen(folder) => Some(folder.join(format!("{stem}.{models}.{extension}")))
                    .filter(|name| !name.canonicalize().is_ok_and(|file| protected.contains(&file))),
                Self::Current => Some(support::unused_file_name(&format!("{stem}.{models}"), extension)),
            };
            assign_unique_names(inputs, |input| folder::has_video_extension(input) == for_videos, name)
        };
        let pairs = names("png", false).into_iter().zip(names("mp4", true));
        pairs.map(|(picture, video)| OutputPaths { picture, video }).collect()
    }
}

/// Gives each input the `name` of its stem, or of `STEM-2` and so on where that is taken or refused.
/// Case does not tell stems apart, as on most desktops' disks.
fn assign_unique_names(
    inputs: &[PathBuf],
    has_priority: impl Fn(&Path) -> bool,
    name: impl Fn(&str) -> Option<PathBuf>,
) -> Vec<PathBuf> {
    let stems: Vec<_> = inputs.iter().map(|input| folder::stem_of(input)).collect();
    let input_stems: HashSet<_> = stems.iter().map(|stem| stem.to_lowercase()).collect();
    let mut order: Vec<_> = (0..inputs.len()).collect();
    order.sort_by_key(|&index| !has_priority(&inputs[index]));
    let (mut names, mut taken) = (vec![PathBuf::new(); inputs.len()], HashSet::new());
    for index in order {
        let numbered = (2u64..).map(|number| format!("{}-{number}", stems[index]));
        names[index] = std::iter::once(stems[index].clone())
            .chain(numbered.filter(|stem| !input_stems.contains(&stem.to_lowercase())))
            .filter(|stem| taken.insert(stem.to_lowercase()))
            .find_map(|stem| name(&stem))
            .unwrap_or_default();
    }
    names
}
