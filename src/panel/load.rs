//! From a name or a file of any kind to a panel.

use super::draft::Draft;
use super::{KEYS, Panel, catalog, device_tree, edid, measured};
use crate::support::error::{Error, InFile, Result};
use crate::support::{limits, text};
use std::path::{Path, PathBuf};

const DEVICE_TREE_BLOB: [u8; 4] = [0xd0, 0x0d, 0xfe, 0xed];

impl Panel {
    /// Loads a built-in panel by its name, or a panel file, an EDID or a device tree by its path.
    ///
    /// Names ignore case, spaces, dashes, dots and an `AUO` prefix. Of several displays in one file, `FILE#2` takes
    /// the second.
    pub fn load(model: impl AsRef<Path>) -> Result<Self> {
        find(model.as_ref(), Path::new(""), 0)?.finish().in_file(model.as_ref())
    }

    /// The panels that are built in.
    pub fn built_in() -> Vec<Self> {
        catalog::all()
    }
}

/// `FILE#2` is the second display in FILE.
fn split_choice(path: &Path) -> Option<(PathBuf, usize)> {
    let (file, number) = path.to_str()?.rsplit_once('#')?;
    Some((PathBuf::from(file), number.parse().ok()?)).filter(|_| !path.exists())
}

fn find(model: &Path, folder: &Path, depth: usize) -> Result<Draft> {
    let (name, path) = (model.to_string_lossy(), folder.join(model));
    let (path, choice) = split_choice(&path).map_or((path, None), |(path, choice)| (path, Some(choice)));
    let has_extension = path.extension().is_some_and(|extension| extension.len() > 2);
    match catalog::find(&name) {
        Some(draft) => Ok(draft),
        None if path.exists() && !path.is_dir() || has_extension || model.components().count() > 1 => {
            read(&text::read_small(&path)?, &path, choice, depth)
        }
        None => catalog::find_or_suggest(&name),
    }
}

/// Knows a file by its content.
pub fn read(bytes: &[u8], path: &Path, choice: Option<usize>, depth: usize) -> Result<Draft> {
    let text = text::decode(bytes);
    let sets = |key: &str| text::line_of(&text, key).is_some();
    let is_toml = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
    let mut displays = match () {
        () if bytes.starts_with(&DEVICE_TREE_BLOB) => {
            return Err(Error::file(
                path,
                "a compiled device tree; make source of it with `dtc -I dtb -O dts`",
            ));
        }
        () if measured::is_measurement(bytes) => {
            let advice = "name it in a panel file that gives the rest, as in resolution = [1366, 768] and measured = \"FILE\"";
            return Err(Error::file(
                path,
                format!("a profile or readings, which give only a panel's colours; {advice}"),
            ));
        }
        () if sets("resolution") || sets("base") => Vec::new(),
        () if !is_toml && device_tree::is_source(&text) => match edid::displays(bytes, &text) {
            found if found.is_empty() || text.contains("hactive") => {
                device_tree::displays(&text).in_file(path)?
            }
            found => found,
        },
        () => edid::displays(bytes, &text),
    };
    if displays.is_empty() {
        if !(is_toml
            || sets("base")
            || sets("measured")
            || sets("format")
            || KEYS.iter().any(|(key, _)| sets(key)))
        {
            let looked_for = "looked for a panel file (TOML with `resolution` or `base`), an EDID (bytes or a dump that starts \
                              00 ff ff ff ff ff ff 00) and device-tree source (a timing with `hactive`), and found none";
            return Err(Error::file(path, looked_for));
        }
        displays.push(Ok(panel_file(text, path, depth)?));
    }
    let mut draft = choose(displays, choice).in_file(path)?;
    draft.fill("name", path.file_stem().unwrap_or_default().to_string_lossy(), "the file's name");
    draft.files.push(path.to_owned());
    Ok(draft)
}

fn choose(mut displays: Vec<Result<Draft, String>>, choice: Option<usize>) -> Result<Draft, String> {
    match choice.unwrap_or(usize::from(displays.len() == 1)) {
        number if (1..=displays.len()).contains(&number) => displays.swap_remove(number - 1),
        _ => {
            let describe = |(number, display): (usize, &Result<Draft, String>)| match display {
                Ok(draft) => format!("#{number} {}", draft.summary()),
                Err(reason) => format!("#{number} unusable ({reason})"),
            };
            let list: Vec<_> = (1..).zip(&displays).map(describe).collect();
            Err(format!(
                "it holds {}; choose one by adding its number to the file's name, as in FILE#1",
                list.join(", ")
            ))
        }
    }
}

fn panel_file(text: String, path: &Path, depth: usize) -> Result<Draft> {
    let line = text::line_of(&text, "base").unwrap_or(1);
    let in_base = |reason: String| Error::file(path, format!("line {line}: `base`: {reason}"));
    let (mut draft, [base, measured]) = Draft::parse(&text, "panel file").in_file(path)?;
    if let Some(name) = measured {
        let line = text::line_of(&text, "measured").unwrap_or(1);
        draft = with_measurement(draft, &path.with_file_name("").join(name))
            .map_err(|error| Error::file(path, format!("line {line}: `measured`: {error}")))?;
    }
    let Some(base) = base else { return Ok(draft) };
    if depth >= limits::BASE_DEPTH {
        return Err(in_base(format!("bases lead in a circle, or more than {} deep", limits::BASE_DEPTH)));
    }
    // A changed panel must not pass for its base.
    draft.fill("name", path.file_stem().unwrap_or_default().to_string_lossy(), "the file's name");
    match find(Path::new(&base), path.parent().unwrap_or(Path::new("")), depth + 1) {
        Ok(base) => Ok(draft.over(base)),
        Err(Error::Invalid { reason, .. }) => Err(in_base(reason)),
        Err(error) if error.to_string().contains("`base`: ") => Err(error),
        Err(error) => Err(in_base(error.to_string())),
    }
}

fn with_measurement(mut draft: Draft, file: &Path) -> Result<Draft> {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let mut unit = measured::read(&text::read_small(file)?, &name).in_file(file)?;
    unit.files.push(file.to_owned());
    let stated = draft.shared_keys(&unit).join("`, `");
    if !stated.is_empty() {
        draft.warn(format!("the panel file states `{stated}` itself, so that is not taken from {name}"));
    }
    Ok(draft.over(unit))
}
