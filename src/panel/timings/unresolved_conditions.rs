//! Conditions that only another file could decide.

use super::keywords;
use crate::panel::choice::Candidate;
use crate::panel::syntax::cursor::is_word_char;
use crate::panel::syntax::preprocess::{self, Language, Preprocessed};

/// Preprocesses `text` for `read`, and warns of each guess that bears on a panel.
pub fn read_preprocessed(
    text: &str,
    language: Language,
    read: impl Fn(&mut Preprocessed) -> Result<Vec<Candidate>, String>,
) -> Result<Vec<Candidate>, String> {
    let attempt = |unknown_is_true: bool| {
        let mut expanded = preprocess::expand(text, language, unknown_is_true)?;
        let (mut candidates, warning) = (read(&mut expanded)?, warning(&expanded));
        for spec in candidates.iter_mut().filter_map(|candidate| candidate.spec.as_mut().ok()) {
            warning.iter().for_each(|warning| spec.warn(warning));
        }
        Ok::<_, String>((candidates, warning.is_some()))
    };
    let is_usable = |candidates: &[Candidate]| candidates.iter().any(|candidate| candidate.spec.is_ok());
    match attempt(false)? {
        // A build's configuration often picks one of several panels, and there is no `#else`.
        (candidates, true) if !is_usable(&candidates) => Ok(attempt(true)
            .ok()
            .map(|(hoped, _)| hoped)
            .filter(|hoped| is_usable(hoped))
            .unwrap_or(candidates)),
        (candidates, _) => Ok(candidates),
    }
}

fn warning(Preprocessed { lines, unresolved, .. }: &Preprocessed) -> Option<String> {
    if unresolved.is_empty() {
        return None;
    }
    let matters = |line: &String| {
        let mut words = line.split(|c| !is_word_char(c) && c != '-');
        let is_keyword = |word: &str| word != "compatible" && !keywords::meanings(word).is_empty();
        words.any(|word| {
            is_keyword(word)
                || ["define", "native-mode", "delete-node"].contains(&word)
                || word.contains("panel")
        })
    };
    let relevant_lines: Vec<usize> = (0..lines.len()).filter(|&index| matters(&lines[index])).collect();
    let is_relevant = |condition: &&preprocess::UnresolvedCondition| {
        relevant_lines
            .get(relevant_lines.partition_point(|&index| index < condition.lines.start))
            .is_some_and(|&index| index < condition.lines.end)
    };
    let say = |condition: &preprocess::UnresolvedCondition| {
        format!("line {} (`{:.60}`) as {}", condition.line, condition.name, condition.taken)
    };
    let guesses: Vec<_> = unresolved.iter().filter(is_relevant).take(6).map(say).collect();
    (!guesses.is_empty()).then(|| {
        format!(
            "conditions on names that this file does not define were taken so: {}; add a #define to decide otherwise",
            guesses.join(", ")
        )
    })
}
