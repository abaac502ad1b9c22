//! Checks that no message which can reach the window quotes an option or a command.
//!
//! Such words belong in the table of advice, which has another wording for the window.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::path::Path;

const ADVICE_TABLE: &str = "src/support/advice.rs";
/// The starts of the names of the files whose text is never a message in the window.
const NOT_IN_THE_WINDOW: &[&str] = &[
    ADVICE_TABLE,
    "src/browser/command_line.rs",
    "src/cli/",
    "src/fuzz/",
    "src/playback/batch.rs",
    "src/review/report/html/",
    "src/review/report/junit.rs",
    "src/review/report/terminal.rs",
    "src/tools/check/",
    "src/tools/export/",
    "src/tools/faults.rs",
    "src/tools/list.rs",
    "src/viewer/command_line.rs",
    // Its errors say why no window could be opened.
    "src/viewer/window.rs",
];
const COMMANDS: &[&str] = &["bench", "check", "export", "faults", "info", "list", "measure", "review", "run"];

/// The string literals in `tokens`, apart from those in attributes, doc comments and `mod tests`.
fn string_literals(tokens: TokenStream) -> Vec<String> {
    let mut literals = Vec::new();
    let mut previous = [String::new(), String::new()];
    for token in tokens {
        let mut text = String::new();
        match token {
            TokenTree::Group(group) => {
                let is_attribute =
                    group.delimiter() == Delimiter::Bracket && (previous[1] == "#" || previous == ["#", "!"]);
                if !is_attribute && previous != ["mod", "tests"] {
                    literals.extend(string_literals(group.stream()));
                }
            }
            TokenTree::Literal(literal) => {
                if let syn::Lit::Str(string) = syn::Lit::new(literal) {
                    literals.push(string.value());
                }
            }
            other => text = other.to_string(),
        }
        previous = [previous[1].clone(), text];
    }
    literals
}

fn quotes_the_command_line(text: &str) -> bool {
    let words: Vec<_> =
        text.split(|letter: char| letter.is_whitespace() || "`'\"(),.;:".contains(letter)).collect();
    let is_option = |word: &&str| {
        let is_long = word.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_alphabetic));
        is_long || ["-m", "-o"].contains(word)
    };
    let is_command = |pair: &[&str]| pair[0] == "panelemu" && COMMANDS.contains(&pair[1]);
    words.iter().any(is_option) || words.windows(2).any(is_command)
}

fn literals_in_file(name: &str) -> Vec<String> {
    let code = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap();
    string_literals(code.parse().unwrap())
}

#[test]
fn only_the_table_of_advice_quotes_options_and_commands() {
    // A bare option, as in `Error::invalid("--zoom", ..)`, is allowed if the table has a name for it.
    let mut named_options = literals_in_file(ADVICE_TABLE);
    named_options.retain(|text| !text.contains(' '));
    let mut found = Vec::new();
    for file in crate::source_tree().0.values() {
        let name = &file.name;
        let is_test = name.contains("/tests/") || name.ends_with("tests.rs");
        if is_test || NOT_IN_THE_WINDOW.iter().any(|start| name.starts_with(start)) {
            continue;
        }
        for text in literals_in_file(name) {
            if quotes_the_command_line(&text) && !named_options.contains(&text) {
                found.push(format!("{name}: {text}"));
            }
        }
    }
    assert!(found.is_empty(), "move the options and commands to {ADVICE_TABLE}: {found:#?}");
}

#[test]
fn options_are_found_in_strings_and_macros_but_not_in_comments_or_tests() {
    let code = r#"
        //! Reads `--wire`.
        /// Reads `--fps`.
        fn read() {
            note(format!("too fast; give --fps {rate}"), ["give -o.", "see `panelemu list`"]);
            note("-c:v ffv1", "this panelemu reads format 1", "--");
        }
        mod tests { const LINE: &str = "--zoom 2"; }
    "#;
    let mut found = string_literals(code.parse().unwrap());
    found.retain(|text| quotes_the_command_line(text));
    assert_eq!(found, ["too fast; give --fps {rate}", "give -o.", "see `panelemu list`"]);
}
