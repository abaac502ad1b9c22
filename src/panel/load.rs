//! From a name or a file of any kind to a panel.

use super::choice::{self, Candidate};
use super::partial_spec::{PanelFile, PartialSpec};
use super::provenance::ValueSource;
use super::{KEYS, Panel, catalog, device_tree, edid, measured, pasted, timings};
use crate::support::error::{Error, InFile, Result};
use crate::support::{limits, text};
use std::path::Path;

const NOTHING_FOUND: &str = "looked for a panel file (TOML with `resolution` or `base`), an EDID (bytes or a dump that starts \
                             00 ff ff ff ff ff ff 00), a device tree, and a timing (a modeline, a driver's struct or a boot \
                             configuration's), and found none";

impl Panel {
    /// Loads a built-in panel by its name, its board's or its Linux `compatible`. Or by its path, a panel file, an
    /// EDID, a device tree or any text with a timing in it.
    ///
    /// Names ignore case, spaces, dashes, dots and an `AUO` prefix. Of several displays in one file, `FILE#2` takes
    /// the second.
    pub fn load(model: impl AsRef<Path>) -> Result<Self> {
        find(model.as_ref(), Path::new(""), 0)?.into_panel().in_file(model.as_ref())
    }

    /// The panels that are built in from datasheets. Those from Linux are only [`load`](Self::load)ed by name.
    pub fn built_in() -> Vec<Self> {
        catalog::all()
    }
}

fn find(model: &Path, folder: &Path, depth: usize) -> Result<PartialSpec> {
    let (name, whole) = (model.to_string_lossy(), folder.join(model));
    let (path, choice) =
        choice::split_choice(&whole).map_or((whole.clone(), None), |(path, choice)| (path, Some(choice)));
    let is_file = path.exists() && !path.is_dir();
    let has_extension = path.extension().is_some_and(|extension| extension.len() > 2);
    // Only the first five names come before a file's, so that a new name hides nobody's file.
    match if is_file { catalog::find_reference(&name).map(Ok) } else { catalog::find(&name) } {
        Some(found) => found.map_err(|reason| Error::invalid("--model", reason)),
        None if is_file || has_extension || model.components().count() > 1 => {
            read(&text::read_small_file(&path)?, &path, choice, depth)
        }
        None => Err(Error::invalid("--model", catalog::not_found_message(&name))),
    }
}

/// Knows a file by its content. A refusal comes from the reader of the format that it most resembles.
pub fn read(bytes: &[u8], path: &Path, choice: Option<&str>, depth: usize) -> Result<PartialSpec> {
    let saved = text::decode(bytes);
    let text = pasted::clean_up(&saved);
    let sets = |key: &str| text::line_number_of_key(&text, key).is_some();
    let is_toml = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    let as_panel_file = || {
        // What is sound as it was saved stays so, to the letter.
        let text = if saved.parse::<toml::Table>().is_ok() { &saved } else { &text };
        panel_file(text, path, depth).map(|partial| vec![Candidate::from(Ok(partial))])
    };
    let edids = || edid::displays(bytes, &saved).into_iter().map(Candidate::from).collect::<Vec<_>>();
    let is_usable = |candidates: &Vec<Candidate>| candidates.iter().any(|candidate| candidate.spec.is_ok());
    let candidates = if device_tree::is_blob(bytes) {
        let found = device_tree::in_blob(bytes).in_file(path)?;
        if is_usable(&found) { found } else { Some(edids()).filter(is_usable).unwrap_or(found) }
    } else if measured::is_measurement(bytes) {
        let advice = "name it in a panel file that gives the rest, as in resolution = [1366, 768] and measured = \"FILE\"";
        return Err(Error::file(
            path,
            format!("a profile or readings, which give only a panel's colours; {advice}"),
        ));
    } else if (sets("resolution") || sets("base")) && (is_toml || resembles_panel_file(&text)) {
        as_panel_file()?
    } else {
        let is_tree = !is_toml && device_tree::is_source(&text);
        let mut found = if is_tree && text.contains("hactive") { Vec::new() } else { edids() };
        if found.is_empty() && (is_toml || resembles_panel_file(&text)) {
            found = as_panel_file()?;
        } else if found.is_empty() {
            found = if is_tree { device_tree::in_source(&text) } else { timings::candidates(&text) }
                .in_file(path)?;
        }
        found
    };
    if candidates.is_empty() {
        return Err(Error::file(path, NOTHING_FOUND));
    }
    let mut partial = choice::choose(candidates, choice).in_file(path)?;
    partial.set_if_missing(
        "name",
        path.file_stem().unwrap_or_default().to_string_lossy(),
        &ValueSource::stated("the file's name"),
    );
    partial.files.push(path.to_owned());
    Ok(partial)
}

/// Whether at least half of what it sets, before any table, is a panel file's.
fn resembles_panel_file(text: &str) -> bool {
    let top = text.lines().map(str::trim).take_while(|line| !line.starts_with('[') || !line.ends_with(']'));
    let keys = top
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.split_once('=')?.0.split('.').next());
    let is_known = |key: &str| {
        ["format", "base", "measured", "source", "sources"].contains(&key)
            || KEYS.iter().any(|(known, _)| *known == key)
    };
    let known: Vec<bool> = keys.map(|key| is_known(key.trim_matches([' ', '\t', '"', '\'']))).collect();
    !known.is_empty() && 2 * known.iter().filter(|known| **known).count() >= known.len()
}

fn panel_file(text: &str, path: &Path, depth: usize) -> Result<PartialSpec> {
    let line = text::line_number_of_key(text, "base").unwrap_or(1);
    let in_base = |reason: String| Error::file(path, format!("line {line}: `base`: {reason}"));
    let PanelFile { spec: mut partial, base, measured } =
        PanelFile::parse(text, &ValueSource::stated("panel file")).in_file(path)?;
    if let Some(name) = measured {
        let line = text::line_number_of_key(text, "measured").unwrap_or(1);
        partial = with_measurement(partial, &path.with_file_name("").join(name))
            .map_err(|error| Error::file(path, format!("line {line}: `measured`: {error}")))?;
    }
    let Some(base) = base else { return Ok(partial) };
    if depth >= limits::MAX_BASE_DEPTH {
        return Err(in_base(format!("bases lead in a circle, or more than {} deep", limits::MAX_BASE_DEPTH)));
    }
    // A changed panel must not pass for its base.
    partial.set_if_missing(
        "name",
        path.file_stem().unwrap_or_default().to_string_lossy(),
        &ValueSource::stated("the file's name"),
    );
    match find(Path::new(&base), path.parent().unwrap_or(Path::new("")), depth + 1) {
        Ok(base) => Ok(partial.merge_over(base)),
        Err(Error::Invalid { reason, .. }) => Err(in_base(reason)),
        Err(error) if error.to_string().contains("`base`: ") => Err(error),
        Err(error) => Err(in_base(error.to_string())),
    }
}

fn with_measurement(mut partial: PartialSpec, file: &Path) -> Result<PartialSpec> {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let mut measurement = measured::read(&text::read_small_file(file)?, &name).in_file(file)?;
    measurement.files.push(file.to_owned());
    let stated = partial.shared_keys(&measurement).join("`, `");
    if !stated.is_empty() {
        partial.warn(format!("the panel file states `{stated}` itself, so that is not taken from {name}"));
    }
    Ok(partial.merge_over(measurement))
}
