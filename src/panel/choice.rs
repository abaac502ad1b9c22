//! Choosing among the displays of one file.

use super::partial_spec::PartialSpec;
use std::path::Path;

const MAX_LISTED: usize = 12;

/// How much a file means a display. Best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum CandidateRank {
    Preferred,
    Normal,
    Alternative,
    Disabled,
}

pub struct Candidate {
    /// Or why it cannot be used.
    pub spec: Result<PartialSpec, String>,
    pub rank: CandidateRank,
}

impl From<Result<PartialSpec, String>> for Candidate {
    fn from(spec: Result<PartialSpec, String>) -> Self {
        Self { spec, rank: CandidateRank::Normal }
    }
}

impl Candidate {
    pub fn is_same(&self, other: &Self) -> bool {
        matches!((&self.spec, &other.spec), (Ok(own), Ok(others)) if own.has_same_values(others) && self.rank == other.rank)
    }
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

/// `displays` is not empty.
pub fn choose(mut candidates: Vec<Candidate>, choice: Option<&str>) -> Result<PartialSpec, String> {
    let best = candidates.iter().map(|candidate| candidate.rank).min();
    let is_chosen = |index: &usize| match (choice, &candidates[*index]) {
        (None, candidate) => Some(candidate.rank) == best,
        (Some(number), _) if number.parse() == Ok(index + 1) => true,
        (Some(name), candidate) => candidate.spec.as_ref().is_ok_and(|spec| spec.to_spec().name == name),
    };
    let chosen: Vec<usize> = (0..candidates.len()).filter(is_chosen).collect();
    let list = |numbers: Vec<usize>| {
        let describe = |&index: &usize| match &candidates[index].spec {
            Ok(spec) => format!("#{} {}", index + 1, spec.summary()),
            Err(reason) => format!("#{} unusable ({reason})", index + 1),
        };
        let more = numbers.len().saturating_sub(MAX_LISTED);
        numbers.iter().take(MAX_LISTED).map(describe).collect::<Vec<_>>().join(", ")
            + &if more > 0 { format!(" and {more} more") } else { String::new() }
    };
    let index = match chosen[..] {
        [only] => only,
        [first, ..] if choice.is_some() => first,
        _ => {
            let all = list((0..candidates.len()).collect());
            return Err(format!(
                "it holds {all}; choose one by adding its number or name to the file's name, as in FILE#1"
            ));
        }
    };
    let others = list(
        (0..candidates.len())
            .filter(|&other| other != index && candidates[other].rank != CandidateRank::Disabled)
            .collect(),
    );
    let mut spec = candidates.swap_remove(index).spec?;
    if choice.is_none() && !others.is_empty() {
        spec.warn(format!("the file also holds {others}; FILE#N chooses another"));
    }
    Ok(spec)
}
