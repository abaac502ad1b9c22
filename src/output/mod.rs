//! Where pictures go, chosen by the name's ending.

mod film;
pub mod icc;
pub mod picture_file;
mod sink;
mod y4m;

pub use picture_file::PictureFormat;
pub use sink::{Chroma, Excerpt, Plan, Sink};

use crate::emulator::picture::Picture;
use crate::emulator::settings::Encoding;
use crate::support::error::{Error, InFile, Result};
use crate::support::notes::Notes;
use crate::support::pattern::Pattern;
use crate::support::{self, Staged, StagedFolder};
use film::{Container, Film};
use picture_file::{Depth, WRITER};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// An MP4's colour box, with the code points of ITU-T H.273.
const BT709_WITH_SRGB_CURVE: &[u8] = b"colrnclx\0\x01\0\x0d\0\x01";

#[derive(Debug, Clone)]
pub enum Kind {
    Still(PictureFormat),
    Sequence(PictureFormat, Pattern),
    Film(Container),
    Y4m,
    Lvds,
    Vcd,
}

#[derive(Debug, Clone)]
pub struct Output {
    pub name: PathBuf,
    pub kind: Kind,
}

impl Output {
    pub fn new(name: &Path) -> Result<Self> {
        let extension = name.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let kind = match (PictureFormat::of(&extension), Container::of(&extension), extension.as_str()) {
            (Some(format), ..) => {
                Pattern::parse(name).map_or(Kind::Still(format), |pattern| Kind::Sequence(format, pattern))
            }
            (_, Some(container), _) => Kind::Film(container),
            (.., "lvds") => Kind::Lvds,
            (.., "vcd") => Kind::Vcd,
            _ if extension == "y4m" || name == Path::new("-") => Kind::Y4m,
            _ => {
                let endings = ".png .jpg .tiff .webp .exr .mp4 .mov .webm .gif .mkv .y4m .lvds .vcd";
                return Err(Error::invalid(
                    "--output",
                    format!("{} must end in one of {endings}, or be -", name.display()),
                ));
            }
        };
        Ok(Self { name: name.to_owned(), kind })
    }

    /// For a name that was made from an input's, in which `%d` is no pattern.
    pub fn single_file(name: &Path) -> Result<Self> {
        let mut output = Self::new(name)?;
        if let Kind::Sequence(format, _) = output.kind {
            output.kind = Kind::Still(format);
        }
        Ok(output)
    }

    /// Refuses an output that would land on one of `inputs`, however its path is spelt.
    pub fn protect(&self, inputs: &[PathBuf]) -> Result<()> {
        match &self.kind {
            Kind::Sequence(_, pattern) => {
                let standard_input: Vec<_> =
                    inputs.iter().filter(|input| *input == Path::new("-")).cloned().collect();
                let files: std::collections::HashSet<_> =
                    inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
                pattern.existing().into_iter().map(|number| pattern.name(number)).try_for_each(|name| {
                    let is_input = name.canonicalize().is_ok_and(|file| files.contains(&file));
                    protect(&name, if is_input { std::slice::from_ref(&name) } else { &standard_input })
                })
            }
            _ => protect(&self.name, inputs),
        }
    }

    pub fn encoding(&self, sixteen_bits: bool) -> Result<Encoding> {
        use PictureFormat::{Exr, Png, Tiff};
        match &self.kind {
            Kind::Still(Png | Tiff) | Kind::Sequence(Png | Tiff, _) if sixteen_bits => Ok(Encoding::Linear),
            _ if sixteen_bits => Err(Error::invalid("--depth", "only PNG and TIFF hold 16 bits")),
            Kind::Still(Exr) | Kind::Sequence(Exr, _) => Ok(Encoding::Linear),
            Kind::Film(container) => Ok(container.encoding()),
            Kind::Y4m => Ok(Encoding::YCbCr),
            _ => Ok(Encoding::Srgb),
        }
    }

    pub fn open(&self, plan: Plan) -> Result<Box<dyn Sink>> {
        let depth = plan.depth;
        if let Kind::Still(format) | Kind::Sequence(format, _) = self.kind {
            format.check_size(plan.size).in_file(&self.name)?;
        }
        Ok(match &self.kind {
            Kind::Still(format) => Box::new(Still { file: Staged::new(&self.name)?, format: *format, depth }),
            Kind::Sequence(format, pattern) => {
                let (folder, pattern) = (StagedFolder::new(&self.name)?, pattern.clone());
                Box::new(Sequence { folder, pattern, format: *format, depth, count: 0, notes: plan.notes })
            }
            Kind::Film(container) => Box::new(Film::start(&self.name, *container, &plan)?),
            Kind::Y4m => Box::new(y4m::Y4m::start(&self.name, &plan)?),
            Kind::Lvds | Kind::Vcd => {
                return Err(Error::file(&self.name, "it holds a link's words, not pictures"));
            }
        })
    }
}

/// Refuses a name that is one of `inputs`, where `-` is whatever standard input or output is.
pub fn protect(name: &Path, inputs: &[PathBuf]) -> Result<()> {
    use same_file::Handle;
    let handle = |path: &Path, standard: fn() -> std::io::Result<Handle>| {
        let handle = if path == Path::new("-") {
            standard().ok()
        } else {
            path.is_file().then(|| Handle::from_path(path).ok())?
        };
        handle.filter(|handle| handle.as_file().metadata().is_ok_and(|found| found.is_file()))
    };
    match handle(name, Handle::stdout) {
        Some(output) if inputs.iter().any(|input| handle(input, Handle::stdin).as_ref() == Some(&output)) => {
            Err(Error::file(name, "this is an input, and is never replaced; choose another name"))
        }
        _ => Ok(()),
    }
}

/// Whether a PNG or an MP4 starts as those do that are written here: with these colour tags and no others.
pub fn starts_as_written_here(head: &[u8]) -> bool {
    let has = |at: usize, bytes: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(bytes));
    let is_rgb_png = has(1, b"PNG") && has(25, &[png::ColorType::Rgb as u8]);
    is_rgb_png && has(37, b"sRGB") && (has(50, b"IDAT") || has(50, b"tEXt"))
        || has(4, b"ftyp") && (0..head.len()).any(|at| has(at, BT709_WITH_SRGB_CURVE))
}

/// Whether the start of a PNG or an MP4 names this program as its writer.
pub fn is_marked(head: &[u8]) -> bool {
    head.windows(WRITER.len()).any(|bytes| bytes == WRITER.as_bytes())
}

/// Writes one 8-bit sRGB picture.
pub fn save(name: &Path, picture: &Picture) -> Result<()> {
    support::write_file(
        name,
        &picture_file::encode(picture, PictureFormat::Png, Depth::Eight)
            .map_err(|reason| Error::file(name, reason))?,
    )
}

fn write_picture(
    mut file: BufWriter<std::fs::File>,
    name: &Path,
    picture: &Picture,
    format: PictureFormat,
    depth: Depth,
) -> Result<()> {
    let bytes = picture_file::encode(picture, format, depth).map_err(|reason| Error::file(name, reason))?;
    file.write_all(&bytes).and_then(|()| file.flush()).map_err(|error| Error::writing(name, error))
}

struct Still {
    file: Staged,
    format: PictureFormat,
    depth: Depth,
}

impl Sink for Still {
    fn write(&mut self, picture: &Picture) -> Result<()> {
        write_picture(BufWriter::new(self.file.file()?), self.file.name(), picture, self.format, self.depth)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.file.commit()
    }
}

struct Sequence {
    folder: StagedFolder,
    pattern: Pattern,
    format: PictureFormat,
    depth: Depth,
    count: u64,
    notes: Notes,
}

impl Sink for Sequence {
    fn write(&mut self, picture: &Picture) -> Result<()> {
        let name = self.pattern.name(self.count);
        self.count += 1;
        write_picture(self.folder.add(name.clone())?, &name, picture, self.format, self.depth)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.folder.commit()?;
        // They may be the user's own files, so they are not removed.
        let later: Vec<_> =
            self.pattern.existing().into_iter().filter(|&number| number >= self.count).collect();
        let names = match later[..] {
            [] => return Ok(()),
            [only] => self.pattern.name(only).display().to_string(),
            [first, .., last] => {
                format!("{} to {}", self.pattern.name(first).display(), self.pattern.name(last).display())
            }
        };
        self.notes.say(format!("left from before, and not part of this sequence: {names}"));
        Ok(())
    }
}
