//! Choosing among the displays of one file.

use super::draft::Draft;
use std::path::{Path, PathBuf};

const MOST_LISTED: usize = 12;

/// How much a file means a display. Best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Preferred,
    Plain,
    Spare,
    Off,
}

pub struct Display {
    /// Or why it cannot be used.
    pub draft: Result<Draft, String>,
    pub rank: Rank,
}

impl From<Result<Draft, String>> for Display {
    fn from(draft: Result<Draft, String>) -> Self {
        Self { draft, rank: Rank::Plain }
    }
}

impl Display {
    pub fn is_same(&self, other: &Self) -> bool {
        matches!((&self.draft, &other.draft), (Ok(own), Ok(others)) if own.says_the_same(others) && self.rank == other.rank)
    }
}

/// `FILE#2` is the second display in FILE, and `FILE#NAME` the one of that name.
pub fn split(path: &Path) -> Option<(PathBuf, &str)> {
    let (file, choice) = path.to_str()?.rsplit_once('#')?;
    let is_choice = choice.parse::<usize>().is_ok() || Path::new(file).is_file();
    Some((PathBuf::from(file), choice)).filter(|_| is_choice && !path.exists())
}

/// `displays` is not empty.
pub fn choose(mut displays: Vec<Display>, choice: Option<&str>) -> Result<Draft, String> {
    let best = displays.iter().map(|display| display.rank).min();
    let is_chosen = |index: &usize| match (choice, &displays[*index]) {
        (None, display) => Some(display.rank) == best,
        (Some(number), _) if number.parse() == Ok(index + 1) => true,
        (Some(name), display) => display.draft.as_ref().is_ok_and(|draft| draft.figures().name == name),
    };
    let chosen: Vec<usize> = (0..displays.len()).filter(is_chosen).collect();
    let list = |numbers: Vec<usize>| {
        let describe = |&index: &usize| match &displays[index].draft {
            Ok(draft) => format!("#{} {}", index + 1, draft.summary()),
            Err(reason) => format!("#{} unusable ({reason})", index + 1),
        };
        let more = numbers.len().saturating_sub(MOST_LISTED);
        numbers.iter().take(MOST_LISTED).map(describe).collect::<Vec<_>>().join(", ")
            + &if more > 0 { format!(" and {more} more") } else { String::new() }
    };
    let index = match chosen[..] {
        [only] => only,
        [first, ..] if choice.is_some() => first,
        _ => {
            let all = list((0..displays.len()).collect());
            return Err(format!(
                "it holds {all}; choose one by adding its number or name to the file's name, as in FILE#1"
            ));
        }
    };
    let others = list(
        (0..displays.len()).filter(|&other| other != index && displays[other].rank != Rank::Off).collect(),
    );
    let mut draft = displays.swap_remove(index).draft?;
    if choice.is_none() && !others.is_empty() {
        draft.warn(format!("the file also holds {others}; FILE#N chooses another"));
    }
    Ok(draft)
}
