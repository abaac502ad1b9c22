//! From a name or a file of any kind to a panel.

use super::draft::Draft;
use super::{Panel, catalog};
use crate::error::{Error, InFile, Result};
use crate::{limits, text};
use std::path::Path;

pub fn load(model: &Path) -> Result<Panel> {
    let (draft, text) = find(model, Path::new(""), 0)?;
    finish(draft, &text).in_file(model)
}

/// `text` is the panel file that the draft came from, if it did, for the line of a mistake.
pub fn finish(draft: Draft, text: &str) -> Result<Panel, String> {
    draft.finish().map_err(|(key, reason)| match text::line_of(text, key) {
        Some(line) => format!("line {line}: `{key}`: {reason}"),
        None => format!("`{key}`: {reason}"),
    })
}

fn find(model: &Path, folder: &Path, depth: usize) -> Result<(Draft, String)> {
    let name = model.to_string_lossy();
    let path = folder.join(model);
    let is_file = path.exists() && !path.is_dir();
    let has_extension = model.extension().is_some_and(|extension| extension.len() > 2);
    if let Some(draft) = catalog::find(&name) {
        Ok((draft, String::new()))
    } else if is_file || has_extension || model.components().count() > 1 {
        read(&text::read_small(&path)?, &path, depth)
    } else {
        Ok((catalog::find_or_suggest(&name)?, String::new()))
    }
}

/// Knows a file by its content.
pub fn read(bytes: &[u8], path: &Path, depth: usize) -> Result<(Draft, String)> {
    let text = text::decode(bytes);
    let (mut draft, base) = Draft::parse(&text, "panel file").in_file(path)?;
    draft.fill("name", path.file_stem().unwrap_or_default().to_string_lossy(), "the file's name");
    let Some(base) = base else { return Ok((draft, text)) };
    let in_base = |reason: String| {
        Error::file(path, format!("line {}: `base`: {reason}", text::line_of(&text, "base").unwrap_or(1)))
    };
    if depth >= limits::BASE_DEPTH {
        return Err(in_base(format!("bases lead in a circle, or more than {} deep", limits::BASE_DEPTH)));
    }
    match find(Path::new(&base), path.parent().unwrap_or(Path::new("")), depth + 1) {
        Ok((base, _)) => Ok((draft.over(base), text)),
        Err(Error::Invalid { reason, .. }) => Err(in_base(reason)),
        Err(error) if error.to_string().contains("`base`: ") => Err(error),
        Err(error) => Err(in_base(error.to_string())),
    }
}
