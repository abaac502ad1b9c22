//! Handles `#if` conditions that depend on another file: guesses their result, and warns if the guess affects a
//! panel.

use super::keywords;
use crate::panel::choice::{Candidate, any_is_usable};
use crate::panel::syntax::cursor::is_word_char;
use crate::panel::syntax::preprocess::{self, Language, Preprocessed};

/// Preprocesses `text` and passes it to `read`. Each panel gets a warning if a guessed condition may affect it.
pub fn read_preprocessed(
    text: &str,
    language: Language,
    read: impl Fn(&mut Preprocessed) -> Result<Vec<Candidate>, String>,
) -> Result<Vec<Candidate>, String> {
    let attempt = |unknown_is_true: bool| {
        let mut preprocessed = preprocess::expand(text, language, unknown_is_true)?;
        let mut candidates = read(&mut preprocessed)?;
        let warning = warning(&preprocessed);
        if let Some(warning) = &warning {
            for spec in candidates.iter_mut().filter_map(|candidate| candidate.spec.as_mut().ok()) {
                spec.warn(warning);
            }
        }
        Ok::<_, String>((candidates, warning.is_some()))
    };
    let (candidates, has_guessed) = attempt(false)?;
    // A build option often selects one of several panels, with no `#else`. Then only a true condition gives a panel.
    if has_guessed
        && !any_is_usable(&candidates)
        && let Ok((other_candidates, _)) = attempt(true)
        && any_is_usable(&other_candidates)
    {
        return Ok(other_candidates);
    }
    Ok(candidates)
}

/// A warning that lists the guessed conditions whose lines may describe a panel, if there are any.
fn warning(Preprocessed { lines, unresolved, .. }: &Preprocessed) -> Option<String> {
    if unresolved.is_empty() {
        return None;
    }
    let may_describe_panel = |line: &String| {
        let mut words = line.split(|c| !is_word_char(c) && c != '-');
        let is_keyword = |word: &str| word != "compatible" && !keywords::meanings(word).is_empty();
        words.any(|word| {
            is_keyword(word)
                || ["define", "native-mode", "delete-node"].contains(&word)
                || word.contains("panel")
        })
    };
    let relevant_lines: Vec<usize> =
        (0..lines.len()).filter(|&index| may_describe_panel(&lines[index])).collect();
    let is_relevant = |condition: &&preprocess::UnresolvedCondition| {
        relevant_lines
            .get(relevant_lines.partition_point(|&index| index < condition.lines.start))
            .is_some_and(|&index| index < condition.lines.end)
    };
    let describe = |condition: &preprocess::UnresolvedCondition| {
        format!("line {} (`{:.60}`) as {}", condition.line, condition.name, condition.taken)
    };
    let guesses: Vec<_> = unresolved.iter().filter(is_relevant).take(6).map(describe).collect();
    (!guesses.is_empty()).then(|| {
        format!(
            "conditions on names that this file does not define were taken as follows: {}; add a #define to decide otherwise",
            guesses.join(", ")
        )
    })
}
