//! Warns about options that are given more than once but take only one value.
//!
//! The last value is used, so that a script can override its own defaults. The note keeps users from
//! believing that all the values were used.

use super::args::Cli;
use crate::support::diagnostics::Diagnostics;
use clap::{Arg, ArgAction, Command, CommandFactory};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;

/// Adds a note for each single-valued option that `arguments` gives different values.
///
/// clap forgets an overridden value, so the arguments are parsed again, with each option as a list.
pub fn note_overridden_values(arguments: &[OsString], diagnostics: &Diagnostics) {
    let as_list =
        |option: Arg| if has_one_value(&option) { option.action(ArgAction::Append) } else { option };
    // The arguments have been accepted already, perhaps without a panel or an input.
    let with_lists = |command: Command| command.mut_args(|option| as_list(option).required(false));
    let Ok(matches) = with_lists(Cli::command()).mut_subcommands(with_lists).try_get_matches_from(arguments)
    else {
        return;
    };
    let main = Cli::command();
    let subcommand = matches
        .subcommand()
        .and_then(|(name, subcommand_matches)| Some((main.find_subcommand(name)?, subcommand_matches)));
    let (command, matches) = subcommand.unwrap_or((&main, &matches));
    let mut last_values = BTreeMap::new();
    let mut repeated = BTreeSet::new();
    for option in command.get_arguments() {
        for value in matches.get_raw(option.get_id().as_str()).into_iter().flatten() {
            let value = value.to_string_lossy();
            let setting = match (option.get_long(), value.split_once('=')) {
                // `--wire` can be repeated, but each role takes only one wire.
                (Some("wire"), Some((role, _))) => format!("--wire {role}"),
                (Some(name), _) if has_one_value(option) => format!("--{name}"),
                _ => continue,
            };
            if last_values.insert(setting.clone(), value.clone()).is_some_and(|earlier| earlier != value) {
                repeated.insert(setting);
            }
        }
    }
    for setting in repeated {
        diagnostics.note(format!(
            "{setting} is given more than once; only the last, {}, is used",
            last_values[&setting]
        ));
    }
}

fn has_one_value(option: &Arg) -> bool {
    !option.is_positional() && matches!(option.get_action(), ArgAction::Set)
}
