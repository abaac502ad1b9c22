//! Loads a panel from a built-in name, a file or bytes, and also loads what a panel file refers to: `base`
//! (another panel that gives the missing values) and `measured` (colour measurements).
//!
//! A file's format is detected from its content.

use super::choice::{self, Candidate};
use super::partial_spec::{PanelFile, PartialSpec};
use super::provenance::ValueSource;
use super::{KEYS, Panel, catalog, datasheet, device_tree, edid, measured, pasted, projects, timings};
use crate::support::advice::Advice;
use crate::support::error::{Error, InFile, Result};
use crate::support::message::Message;
use crate::support::{limits, text};
use std::io::Read;
use std::path::Path;

const NOTHING_FOUND: &str = "looked for a panel file (TOML with `resolution` or `base`), an EDID (bytes or a dump that starts \
                             00 ff ff ff ff ff ff 00), a device tree, a timing (a modeline, a driver's struct or a boot \
                             configuration's), a project's display settings and a datasheet's tables, and found none";
const ONLY_COLORS: &str = "a profile or readings, which give only a panel's colours; name it in a panel file that gives the \
                           rest, as in resolution = [1366, 768] and measured = \"FILE\"";
const NO_FILE_ACCESS: &str = "a panel that is loaded from bytes cannot read other files";
const DEVICE_TREE: &str = "device tree";
const PANEL_FILE: &ValueSource = &ValueSource::stated("panel file");
const FILE_NAME: &ValueSource = &ValueSource::stated("the file's name");

impl Panel {
    /// Loads a built-in panel or a file.
    ///
    /// A built-in panel is found by its part number, its board's name or its Linux `compatible`. Names ignore case,
    /// spaces, dashes, dots and an `AUO` prefix.
    ///
    /// A file may be a panel file, a datasheet (a PDF or its text), an EDID, a device tree, a project's display settings or
    /// any text with a timing in it. If it describes several displays, `FILE#2` takes the second.
    pub fn load(model: impl AsRef<Path>) -> Result<Self> {
        let model = model.as_ref();
        let loader = PanelLoader { may_read_files: true, read_pdf: datasheet::read_pdf, base_depth: 0 };
        finish(loader.find(model, Path::new(""))?).in_file(model)
    }

    /// Loads a panel from the content of any file that [`load`](Self::load) reads. It never uses the file system.
    ///
    /// `name` is the file's name. It appears in errors, and it names a panel that has no name of its own. To choose
    /// among several displays, add a number or a name to it, as in `dump#2` or `driver.c#acme,a7`. Choosing by name
    /// needs a file name with an extension.
    ///
    /// A panel file's `base` may name a built-in panel. A `base` or `measured` that names a file is an error.
    ///
    /// ```
    /// use panelemu::Panel;
    ///
    /// let modeline = br#"Modeline "800x480" 29.5 800 824 896 992 480 485 492 504"#;
    /// assert_eq!(Panel::from_bytes("xorg.conf", modeline)?.resolution(), [800, 480]);
    ///
    /// let panel = Panel::from_bytes("dimmed.toml", b"base = 'B101EW05'\nwhite_nits = 120")?;
    /// assert_eq!(panel.name(), "dimmed");
    /// assert_eq!(panel.resolution(), [1280, 800]);
    ///
    /// assert!(Panel::from_bytes("mine.toml", b"base = 'other.toml'").is_err());
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        PanelLoader::without_files(datasheet::read_pdf).load_bytes(name, bytes)
    }

    /// Like [`from_bytes`](Self::from_bytes). A program that calls only this is linked without the PDF reader.
    pub(crate) fn from_bytes_without_pdf(name: &str, bytes: &[u8]) -> Result<Self> {
        PanelLoader::without_files(|_| Err("a PDF is not read here".to_owned())).load_bytes(name, bytes)
    }

    /// Finds a built-in panel as [`load`](Self::load) does, but never looks for a file.
    pub(crate) fn built_in_named(name: &str) -> Result<Self> {
        let unknown = || {
            Err(format!(
                "no panel is called `{name}`; the nearest names are {}",
                catalog::nearest_names(name).join(", ")
            ))
        };
        catalog::find(name)
            .unwrap_or_else(unknown)
            .and_then(finish)
            .map_err(|reason| Error::invalid("--model", reason))
    }

    /// Whether a file is in one of the formats that describe a panel. It may still have errors.
    pub(crate) fn is_in_file(path: &Path) -> bool {
        let Ok(bytes) = read_description(path) else { return false };
        let loader = PanelLoader::without_files(datasheet::read_pdf);
        datasheet::is_pdf(&bytes)
            || !loader.candidates(&bytes, path).is_ok_and(|displays| displays.is_empty())
    }

    /// The panels that are built in from datasheets. Those from Linux are only [`load`](Self::load)ed by name.
    pub fn built_in() -> Vec<Self> {
        catalog::all()
    }
}

/// Why a panel could not be loaded. A panel file uses the kind to decide how it reports an error in its `base`.
enum PanelLoadError {
    /// The name fits no built-in panel, or several. The text says which.
    Name(Message),
    /// A file cannot be read or understood.
    File(Error),
    /// A panel file's `base` cannot be loaded. The error already names that file and line.
    Base(Error),
}

impl From<Error> for PanelLoadError {
    fn from(error: Error) -> Self {
        Self::File(error)
    }
}

impl From<PanelLoadError> for Error {
    fn from(error: PanelLoadError) -> Self {
        match error {
            PanelLoadError::Name(reason) => Error::invalid("--model", reason),
            PanelLoadError::File(error) | PanelLoadError::Base(error) => error,
        }
    }
}

/// The displays of one file.
struct FileDisplays {
    /// What the file was taken for, such as "device tree". Panel files and datasheets speak for themselves.
    format: Option<&'static str>,
    candidates: Result<Vec<Candidate>, String>,
}

impl FileDisplays {
    fn new(format: &'static str, candidates: Result<Vec<Candidate>, String>) -> Self {
        Self { format: Some(format), candidates }
    }

    /// The one panel of a panel file or a datasheet.
    fn only(spec: Result<PartialSpec, String>) -> Self {
        Self { format: None, candidates: Ok(vec![Candidate::from(spec)]) }
    }

    fn has_usable(&self) -> bool {
        self.candidates.as_deref().is_ok_and(choice::any_is_usable)
    }

    /// Whether nothing in the file looks like a display.
    fn is_empty(&self) -> bool {
        self.candidates.as_ref().is_ok_and(Vec::is_empty)
    }

    /// The display that `choice` names. A refusal says what the file was taken for.
    fn choose(self, choice: Option<&str>) -> Result<PartialSpec, String> {
        let chosen = self.candidates.and_then(|candidates| choice::choose(candidates, choice));
        let Some(format) = self.format else { return chosen };
        let mut spec = chosen.map_err(|reason| with_format(&reason, format))?;
        spec.read_from = Some(format);
        Ok(spec)
    }
}

/// A function that reads a datasheet in PDF.
type PdfReader = fn(&[u8]) -> Result<PartialSpec, String>;

/// The state of loading one panel, which may lead through several files.
#[derive(Clone, Copy)]
struct PanelLoader {
    /// False for a panel from bytes, which must not use the file system.
    may_read_files: bool,
    read_pdf: PdfReader,
    /// How many `base` keys have been followed to get here.
    base_depth: usize,
}

impl PanelLoader {
    fn without_files(read_pdf: PdfReader) -> Self {
        Self { may_read_files: false, read_pdf, base_depth: 0 }
    }

    /// Loads the panel in a file's content. `name` may choose among several displays.
    fn load_bytes(self, name: &str, bytes: &[u8]) -> Result<Panel> {
        let (file_name, choice) = choice::split_choice_in_name(name);
        let path = Path::new(file_name);
        finish(self.read(bytes, path, choice)?).in_file(path)
    }

    /// Finds `model` among the built-in panels, or as a file relative to `folder`.
    fn find(self, model: &Path, folder: &Path) -> Result<PartialSpec, PanelLoadError> {
        let name = model.to_string_lossy();
        if !self.may_read_files {
            return find_built_in(&name).map_err(|reason| PanelLoadError::Name(reason.into()));
        }
        let full_path = folder.join(model);
        let (path, choice) = choice::split_choice(&full_path);
        if path.exists() && !path.is_dir() {
            // Only the reference panels come before a file, so that a newly built-in name hides nobody's file.
            if let Some(spec) = catalog::find_reference(&name) {
                return Ok(spec);
            }
        } else if let Some(found) = catalog::find(&name) {
            return found.map_err(|reason| PanelLoadError::Name(reason.into()));
        } else if !has_long_extension(path) && model.components().count() <= 1 {
            let nearest = catalog::nearest_names(&name).join(", ");
            let cause = format!("no panel or file is called `{name}`; the nearest names are {nearest}");
            return Err(PanelLoadError::Name(Message::advising(cause, Advice::SearchPanels)));
        }
        let mut spec = self.read(&read_description(path)?, path, choice)?;
        spec.files.push(path.to_owned());
        Ok(spec)
    }

    /// Reads the display that `choice` names from a file's content. `path` is not opened.
    fn read(self, bytes: &[u8], path: &Path, choice: Option<&str>) -> Result<PartialSpec, PanelLoadError> {
        check_size(bytes, path)?;
        let displays = self.candidates(bytes, path)?;
        if displays.is_empty() {
            return Err(Error::file(path, NOTHING_FOUND).into());
        }
        let mut spec = displays.choose(choice).in_file(path)?;
        name_after_file(&mut spec, path);
        Ok(spec)
    }

    /// Detects a file's format, and gives each display in it. An error comes from the reader of the format that the
    /// file most resembles.
    fn candidates(self, bytes: &[u8], path: &Path) -> Result<FileDisplays, PanelLoadError> {
        if datasheet::is_pdf(bytes) {
            return Ok(FileDisplays::only(Ok((self.read_pdf)(bytes).in_file(path)?)));
        }
        let original = text::decode(bytes);
        let edids = || {
            let displays = edid::displays(bytes, &original).into_iter().map(Candidate::from);
            FileDisplays::new("EDID", Ok(displays.collect()))
        };
        if device_tree::is_blob(bytes) {
            let tree = FileDisplays::new(DEVICE_TREE, device_tree::in_blob(bytes));
            // A tree without a usable panel may still hold an EDID.
            let may_hold_edid = tree.candidates.is_ok() && !tree.has_usable();
            return Ok(may_hold_edid.then(edids).filter(FileDisplays::has_usable).unwrap_or(tree));
        }
        if measured::is_measurement(bytes) {
            return Err(Error::file(path, ONLY_COLORS).into());
        }

        let text = pasted::clean_up(&original);
        let has_toml_extension =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
        let may_be_panel_file = has_toml_extension || resembles_panel_file(&text);
        let has_required_key =
            ["resolution", "base"].iter().any(|key| text::line_number_of_key(&text, key).is_some());
        let is_tree = !has_toml_extension && device_tree::is_source(&text);
        // An EDID can be pasted into any text, so look for one unless the file surely describes a panel itself.
        let describes_panel =
            (may_be_panel_file && has_required_key) || (is_tree && text.contains("hactive"));
        if !describes_panel {
            let edids = edids();
            // A display's set-up bytes may happen to start like an EDID.
            if edids.has_usable() || !edids.is_empty() && projects::read(&text).is_none() {
                // A laptop panel's datasheet lists its EDID, which has no optics.
                if let Some(Ok(spec)) = datasheet::read_text(&text)
                    && spec.has("contrast")
                {
                    return Ok(FileDisplays::only(Ok(spec)));
                }
                return Ok(edids);
            }
        }
        if may_be_panel_file {
            // Valid TOML is read exactly as it was saved, since cleaning up could change its strings.
            let toml = if original.parse::<toml::Table>().is_ok() { &original } else { &text };
            Ok(FileDisplays::only(Ok(self.read_panel_file(toml, path)?)))
        } else if let Some((format, candidates)) = projects::read(&text) {
            Ok(FileDisplays::new(format, candidates))
        } else if is_tree {
            Ok(FileDisplays::new(DEVICE_TREE, device_tree::in_source(&text)))
        } else {
            let timings = FileDisplays::new("timing", timings::candidates(&text));
            // A driver's comments may quote a datasheet, so a usable timing comes first.
            if !timings.has_usable()
                && let Some(spec) = datasheet::read_text(&text)
            {
                return Ok(FileDisplays::only(spec));
            }
            Ok(timings)
        }
    }

    /// Reads a panel file. Its own keys come first, then its `measured` file, then its `base`.
    fn read_panel_file(self, text: &str, path: &Path) -> Result<PartialSpec, PanelLoadError> {
        let error_at = |key: &str, reason: Message| {
            let line = text::line_number_of_key(text, key).unwrap_or(1);
            Error::file(path, Message::from(format!("line {line}: `{key}`: ")).then(reason))
        };
        let folder = path.parent().unwrap_or(Path::new(""));
        let PanelFile { mut spec, base, measured } = PanelFile::parse(text, PANEL_FILE).in_file(path)?;
        if let Some(name) = measured {
            if !self.may_read_files {
                let reason = format!("`{name}` is a file, and {NO_FILE_ACCESS}");
                return Err(error_at("measured", reason.into()).into());
            }
            spec = with_measurement(spec, &folder.join(name))
                .map_err(|error| error_at("measured", error.message()))?;
        }
        let Some(base) = base else { return Ok(spec) };

        let base_error = |reason: Message| PanelLoadError::Base(error_at("base", reason));
        if self.base_depth >= limits::MAX_BASE_DEPTH {
            let reason = format!("bases lead in a circle, or more than {} deep", limits::MAX_BASE_DEPTH);
            return Err(base_error(reason.into()));
        }
        // A changed panel must not take the name of its base.
        name_after_file(&mut spec, path);
        let base_loader = Self { base_depth: self.base_depth + 1, ..self };
        match base_loader.find(Path::new(&base), folder) {
            Ok(base) => Ok(spec.merge_over(base)),
            Err(PanelLoadError::Name(reason)) => Err(base_error(reason)),
            Err(PanelLoadError::File(error)) => Err(base_error(error.message())),
            // Only the innermost `base` is reported, so that a long chain still gives a short message.
            Err(error @ PanelLoadError::Base(_)) => Err(error),
        }
    }
}

/// Adds to a refusal what the file was taken for.
fn with_format(reason: &str, format: &str) -> String {
    let article = if format.starts_with(['A', 'E', 'I', 'O']) { "an" } else { "a" };
    format!("{reason} (the file was taken for {article} {format})")
}

/// Assumes the missing values and validates the panel.
fn finish(spec: PartialSpec) -> Result<Panel, String> {
    let format = spec.read_from;
    spec.into_panel().map_err(|reason| format.map(|format| with_format(&reason, format)).unwrap_or(reason))
}

/// Reads a file that may describe a panel.
fn read_description(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path).in_file(path)?;
    file.take(limits::MAX_PDF_BYTES + 1).read_to_end(&mut bytes).in_file(path)?;
    check_size(&bytes, path)?;
    Ok(bytes)
}

/// Refuses a file that is too large for its format.
fn check_size(bytes: &[u8], path: &Path) -> Result<()> {
    let limit = if datasheet::is_pdf(bytes) { limits::MAX_PDF_BYTES } else { limits::MAX_TEXT_FILE_BYTES };
    if bytes.len() as u64 > limit {
        return Err(Error::file(path, format!("over the limit of {} MiB", limit >> 20)));
    }
    Ok(())
}

/// Finds a `base` where no file may be read.
fn find_built_in(name: &str) -> Result<PartialSpec, String> {
    catalog::find(name).unwrap_or_else(|| {
        let mut reason = format!("`{name}` is not a built-in panel, and {NO_FILE_ACCESS}");
        if !has_long_extension(Path::new(name)) {
            reason += &format!("; the nearest names are {}", catalog::nearest_names(name).join(", "));
        }
        Err(reason)
    })
}

/// Whether a name ends like a file's. A short extension may be the end of a part number, as in `B140XW03 V.1`.
fn has_long_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.len() > 2)
}

/// Gives a panel without a name that of its file.
fn name_after_file(spec: &mut PartialSpec, path: &Path) {
    spec.set_if_missing("name", path.file_stem().unwrap_or_default().to_string_lossy(), FILE_NAME);
}

/// Whether at least half of the keys before the first TOML table are keys of a panel file.
fn resembles_panel_file(text: &str) -> bool {
    let mut key_count = 0;
    let mut known_count = 0;
    for line in text.lines().map(str::trim) {
        if line.starts_with('[') && line.ends_with(']') {
            break;
        }
        if line.starts_with('#') {
            continue;
        }
        let Some((dotted_key, _)) = line.split_once('=') else { continue };
        let key = dotted_key.split('.').next().unwrap_or_default().trim_matches([' ', '\t', '"', '\'']);
        key_count += 1;
        if ["format", "base", "measured", "source", "sources"].contains(&key)
            || KEYS.iter().any(|(known, _)| *known == key)
        {
            known_count += 1;
        }
    }
    key_count > 0 && 2 * known_count >= key_count
}

/// Adds the values of an ICC profile or of colorimeter readings to those that `spec` already has.
fn with_measurement(mut spec: PartialSpec, file: &Path) -> Result<PartialSpec> {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let mut measurement = measured::read(&text::read_small_file(file)?, &name).in_file(file)?;
    measurement.files.push(file.to_owned());
    let stated = spec.shared_keys(&measurement).join("`, `");
    if !stated.is_empty() {
        spec.warn(format!("the panel file states `{stated}` itself, so that is not taken from {name}"));
    }
    Ok(spec.merge_over(measurement))
}
