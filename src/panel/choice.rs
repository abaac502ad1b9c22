//! Chooses one display from a file that describes several, by the user's `FILE#2` or else by the file's own
//! preference.

use super::partial_spec::PartialSpec;
use std::path::Path;

/// The most displays that one message lists.
const MAX_LISTED: usize = 12;

/// How likely it is that a display is the one which its file is about. The most likely comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum CandidateRank {
    /// The file marks it as preferred.
    Preferred,
    /// Nothing speaks for it or against it.
    Normal,
    /// It is a second mode of a panel, or an incomplete description.
    Alternative,
    /// The file switches it off.
    Disabled,
}

/// One of the displays that a file describes.
pub struct Candidate {
    /// Its values, or the reason why it cannot be used.
    pub spec: Result<PartialSpec, String>,
    pub rank: CandidateRank,
}

impl From<Result<PartialSpec, String>> for Candidate {
    fn from(spec: Result<PartialSpec, String>) -> Self {
        Self { spec, rank: CandidateRank::Normal }
    }
}

impl Candidate {
    /// Whether both are usable, and have the same values and rank.
    fn is_same(&self, other: &Self) -> bool {
        match (&self.spec, &other.spec) {
            (Ok(spec), Ok(other_spec)) => spec.has_same_values(other_spec) && self.rank == other.rank,
            _ => false,
        }
    }
}

/// The candidates, without those that are the same as an earlier one.
pub fn without_repeats(candidates: impl Iterator<Item = Candidate>) -> Vec<Candidate> {
    let mut kept: Vec<Candidate> = Vec::new();
    for candidate in candidates {
        if !kept.iter().any(|earlier| earlier.is_same(&candidate)) {
            kept.push(candidate);
        }
    }
    kept
}

/// Whether at least one of the candidates can be used.
pub fn any_is_usable(candidates: &[Candidate]) -> bool {
    candidates.iter().any(|candidate| candidate.spec.is_ok())
}

/// Splits `FILE#2` or `FILE#NAME` into the file and the choice of a display. A file that exists is never split.
pub fn split_choice(path: &Path) -> (&Path, Option<&str>) {
    if let Some((file, choice)) = path.to_str().and_then(|text| text.rsplit_once('#'))
        && (choice.parse::<usize>().is_ok() || Path::new(file).is_file())
        && !path.exists()
    {
        return (Path::new(file), Some(choice));
    }
    (path, None)
}

/// Like [`split_choice`], without the file system. A `#` starts a choice if a number follows it, or if an extension
/// comes before it. So `panel #3.toml` stays whole.
pub fn split_choice_in_name(name: &str) -> (&str, Option<&str>) {
    let has_extension = |file: &str| {
        file.rsplit_once('.').is_some_and(|(_, extension)| extension.chars().all(char::is_alphabetic))
    };
    match name.rsplit_once('#') {
        Some((file, choice)) if choice.parse::<usize>().is_ok() || has_extension(file) => {
            (file, Some(choice))
        }
        _ => (name, None),
    }
}

/// Takes the display that `choice` names by its number or its name. Without a choice, it takes the one with the best
/// rank, and refuses if several share it. `candidates` must not be empty.
pub fn choose(mut candidates: Vec<Candidate>, choice: Option<&str>) -> Result<PartialSpec, String> {
    let best_rank = candidates.iter().map(|candidate| candidate.rank).min();
    let is_chosen = |index: usize| match choice {
        None => Some(candidates[index].rank) == best_rank,
        Some(choice) => {
            choice.parse() == Ok(index + 1)
                || candidates[index].spec.as_ref().is_ok_and(|spec| spec.to_spec().name == choice)
        }
    };
    let all: Vec<usize> = (0..candidates.len()).collect();
    let chosen: Vec<usize> = all.iter().copied().filter(|&index| is_chosen(index)).collect();
    let index = match chosen[..] {
        [only] => only,
        [first, ..] if choice.is_some() => first,
        _ => {
            return Err(format!(
                "it holds {}; choose one by adding its number or name to the file's name, as in FILE#1",
                list(&candidates, &all)
            ));
        }
    };
    let is_other = |&other: &usize| other != index && candidates[other].rank != CandidateRank::Disabled;
    let others: Vec<usize> = all.into_iter().filter(is_other).collect();
    let other_names = list(&candidates, &others);
    let mut spec = candidates.swap_remove(index).spec?;
    if choice.is_none() && !others.is_empty() {
        spec.warn(format!("the file also holds {other_names}; FILE#N chooses another"));
    }
    Ok(spec)
}

/// Lists the candidates at `indices` for a message, each with the number that chooses it.
fn list(candidates: &[Candidate], indices: &[usize]) -> String {
    let describe = |&index: &usize| match &candidates[index].spec {
        Ok(spec) => format!("#{} {}", index + 1, spec.summary()),
        Err(reason) => format!("#{} unusable ({reason})", index + 1),
    };
    let mut text = indices.iter().take(MAX_LISTED).map(describe).collect::<Vec<_>>().join(", ");
    if indices.len() > MAX_LISTED {
        text += &format!(" and {} more", indices.len() - MAX_LISTED);
    }
    text
}
