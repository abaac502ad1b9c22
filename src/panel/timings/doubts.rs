//! Conditions that only another file could decide.

use super::words;
use crate::panel::choice::Display;
use crate::panel::source::cursor::is_word;
use crate::panel::source::preprocess::{self, Expanded, Language};

/// Preprocesses `text` for `read`, and warns of each guess that bears on a panel.
pub fn with_doubts(
    text: &str,
    language: Language,
    read: impl Fn(&mut Expanded) -> Result<Vec<Display>, String>,
) -> Result<Vec<Display>, String> {
    let attempt = |hopeful: bool| {
        let mut expanded = preprocess::expand(text, language, hopeful)?;
        let (mut displays, warning) = (read(&mut expanded)?, warning(&expanded));
        for draft in displays.iter_mut().filter_map(|display| display.draft.as_mut().ok()) {
            warning.iter().for_each(|warning| draft.warn(warning));
        }
        Ok::<_, String>((displays, warning.is_some()))
    };
    let is_usable = |displays: &[Display]| displays.iter().any(|display| display.draft.is_ok());
    match attempt(false)? {
        // A build's configuration often picks one of several panels, and there is no `#else`.
        (displays, true) if !is_usable(&displays) => Ok(attempt(true)
            .ok()
            .map(|(hoped, _)| hoped)
            .filter(|hoped| is_usable(hoped))
            .unwrap_or(displays)),
        (displays, _) => Ok(displays),
    }
}

fn warning(Expanded { lines, doubts, .. }: &Expanded) -> Option<String> {
    if doubts.is_empty() {
        return None;
    }
    let matters = |line: &String| {
        let mut words = line.split(|c| !is_word(c) && c != '-');
        let is_figure = |word: &str| word != "compatible" && !words::meanings(word).is_empty();
        words.any(|word| {
            is_figure(word)
                || ["define", "native-mode", "delete-node"].contains(&word)
                || word.contains("panel")
        })
    };
    let telling: Vec<usize> = (0..lines.len()).filter(|&index| matters(&lines[index])).collect();
    let bears = |doubt: &&preprocess::Doubt| {
        telling
            .get(telling.partition_point(|&index| index < doubt.lines.start))
            .is_some_and(|&index| index < doubt.lines.end)
    };
    let say =
        |doubt: &preprocess::Doubt| format!("line {} (`{:.60}`) as {}", doubt.line, doubt.name, doubt.taken);
    let guesses: Vec<_> = doubts.iter().filter(bears).take(6).map(say).collect();
    (!guesses.is_empty()).then(|| {
        format!(
            "conditions on names that this file does not define were taken so: {}; add a #define to decide otherwise",
            guesses.join(", ")
        )
    })
}
