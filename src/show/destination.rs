//! The folder that results go to, and their names there: `STEM.MODEL.png` or `.mp4`.

use super::Setup;
use crate::input::{files_read_for, folder};
use crate::output;
use crate::panel::Panel;
use crate::support;
use crate::support::error::{Error, Result};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub enum Destination {
    /// The user's choice, where earlier results are replaced.
    Folder(PathBuf),
    /// The current folder, where nothing is.
    FreeNames,
}

/// Where one input's result goes. Which of the two is known only once the input is open.
pub struct Target {
    pub picture: PathBuf,
    pub film: PathBuf,
}

impl Target {
    pub fn name(&self, moves: bool) -> &Path {
        if moves { &self.film } else { &self.picture }
    }
}

impl Destination {
    pub fn make(&self) -> Result<()> {
        let Self::Folder(folder) = self else { return Ok(()) };
        std::fs::create_dir_all(folder)
            .map_err(|error| Error::file(folder, format!("cannot make this folder for the results: {error}")))
    }

    /// Tells the results of earlier runs, which must not become inputs of this one, from other files.
    pub fn earlier_results(&self, setup: &Setup) -> impl Fn(&Path) -> bool {
        let own = if let Self::Folder(folder) = self { folder } else { Path::new(".") };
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
                let head = folder::head_of(file);
                // A result of an earlier release has no mark, so its panel must be a known one.
                output::starts_as_written_here(&head)
                    && (output::is_marked(&head) || model.split('+').all(&is_model))
            };
            file.parent().is_some_and(|folder| same_file::is_same_file(folder, own).unwrap_or(false))
                && model.is_some_and(is_result_for)
        }
    }

    /// One for each input. They follow from the names alone, so a file that fails changes no other's.
    pub fn targets(&self, inputs: &[PathBuf], setup: &Setup) -> Vec<Target> {
        let read = inputs.iter().flat_map(|input| files_read_for(input)).chain(setup.panel_files());
        let protected: HashSet<_> = read.filter_map(|file| file.canonicalize().ok()).collect();
        let models = setup.models_stem();
        let names = |ending: &str, of_films: bool| {
            let name = |stem: &str| match self {
                Self::Folder(folder) => Some(folder.join(format!("{stem}.{models}.{ending}")))
                    .filter(|name| !name.canonicalize().is_ok_and(|file| protected.contains(&file))),
                Self::FreeNames => Some(support::free_name(&format!("{stem}.{models}"), ending)),
            };
            deal_names(inputs, |input| folder::is_named_as_film(input) == of_films, name)
        };
        let pairs = names("png", false).into_iter().zip(names("mp4", true));
        pairs.map(|(picture, film)| Target { picture, film }).collect()
    }
}

/// Gives each input the `name` of its stem, or of `STEM-2` and so on where that is taken or refused.
/// Case does not tell stems apart, as on most desktops' disks.
fn deal_names(
    inputs: &[PathBuf],
    goes_first: impl Fn(&Path) -> bool,
    name: impl Fn(&str) -> Option<PathBuf>,
) -> Vec<PathBuf> {
    let stems: Vec<_> = inputs.iter().map(|input| folder::stem_of(input)).collect();
    let spoken_for: HashSet<_> = stems.iter().map(|stem| stem.to_lowercase()).collect();
    let mut order: Vec<_> = (0..inputs.len()).collect();
    order.sort_by_key(|&index| !goes_first(&inputs[index]));
    let (mut names, mut taken) = (vec![PathBuf::new(); inputs.len()], HashSet::new());
    for index in order {
        let numbered = (2u64..).map(|number| format!("{}-{number}", stems[index]));
        names[index] = std::iter::once(stems[index].clone())
            .chain(numbered.filter(|stem| !spoken_for.contains(&stem.to_lowercase())))
            .filter(|stem| taken.insert(stem.to_lowercase()))
            .find_map(|stem| name(&stem))
            .unwrap_or_default();
    }
    names
}
