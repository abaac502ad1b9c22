//! Where pictures go, chosen by the name's ending.

pub mod icc;
mod own_results;
pub mod picture_file;
mod picture_sinks;
mod sink;
mod video;
mod y4m;

pub use own_results::{has_our_color_tags, has_our_writer_name};
pub use picture_file::PictureFormat;
pub use sink::{AudioExcerpt, Chroma, PictureSink, SinkConfig};

use crate::emulator::picture::Picture;
use crate::emulator::settings::Encoding;
use crate::support::error::{Error, InFile, Result};
use crate::support::sequence_pattern::SequencePattern;
use crate::support::{self, StagedFile, StagedFolder};
use picture_file::BitDepth;
use picture_sinks::{SequenceSink, StillSink};
use std::path::{Path, PathBuf};
use video::{VideoContainer, VideoSink};

#[derive(Debug, Clone)]
pub enum OutputKind {
    Still(PictureFormat),
    Sequence(PictureFormat, SequencePattern),
    Video(VideoContainer),
    Y4m,
    Lvds,
    Vcd,
}

#[derive(Debug, Clone)]
pub struct OutputFile {
    pub name: PathBuf,
    pub kind: OutputKind,
}

impl OutputFile {
    pub fn new(name: &Path) -> Result<Self> {
        let extension = name.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let kind = match (
            PictureFormat::from_extension(&extension),
            VideoContainer::from_extension(&extension),
            extension.as_str(),
        ) {
            (Some(format), ..) => SequencePattern::parse(name)
                .map_or(OutputKind::Still(format), |pattern| OutputKind::Sequence(format, pattern)),
            (_, Some(container), _) => OutputKind::Video(container),
            (.., "lvds") => OutputKind::Lvds,
            (.., "vcd") => OutputKind::Vcd,
            _ if extension == "y4m" || name == Path::new("-") => OutputKind::Y4m,
            _ => {
                let extensions = ".png .jpg .tiff .webp .exr .mp4 .mov .webm .gif .mkv .y4m .lvds .vcd";
                return Err(Error::invalid(
                    "--output",
                    format!("{} must end in one of {extensions}, or be -", name.display()),
                ));
            }
        };
        Ok(Self { name: name.to_owned(), kind })
    }

    /// For a name that was made from an input's, in which `%d` is no pattern.
    pub fn single_file(name: &Path) -> Result<Self> {
        let mut output = Self::new(name)?;
        if let OutputKind::Sequence(format, _) = output.kind {
            output.kind = OutputKind::Still(format);
        }
        Ok(output)
    }

    /// Refuses an output that would land on one of `inputs`, however its path is spelt.
    pub fn check_not_an_input(&self, inputs: &[PathBuf]) -> Result<()> {
        match &self.kind {
            OutputKind::Sequence(_, pattern) => {
                let standard_input: Vec<_> =
                    inputs.iter().filter(|input| *input == Path::new("-")).cloned().collect();
                let files: std::collections::HashSet<_> =
                    inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
                pattern.existing_numbers().into_iter().map(|number| pattern.path(number)).try_for_each(
                    |name| {
                        let is_input = name.canonicalize().is_ok_and(|file| files.contains(&file));
                        check_not_an_input(
                            &name,
                            if is_input { std::slice::from_ref(&name) } else { &standard_input },
                        )
                    },
                )
            }
            _ => check_not_an_input(&self.name, inputs),
        }
    }

    pub fn encoding(&self, sixteen_bits: bool) -> Result<Encoding> {
        use PictureFormat::{Exr, Png, Tiff};
        match &self.kind {
            OutputKind::Still(Png | Tiff) | OutputKind::Sequence(Png | Tiff, _) if sixteen_bits => {
                Ok(Encoding::Linear)
            }
            _ if sixteen_bits => Err(Error::invalid("--depth", "only PNG and TIFF hold 16 bits")),
            OutputKind::Still(Exr) | OutputKind::Sequence(Exr, _) => Ok(Encoding::Linear),
            OutputKind::Video(container) => Ok(container.encoding()),
            OutputKind::Y4m => Ok(Encoding::YCbCr),
            _ => Ok(Encoding::Srgb),
        }
    }

    pub fn open(&self, config: SinkConfig) -> Result<Box<dyn PictureSink>> {
        let depth = config.depth;
        if let OutputKind::Still(format) | OutputKind::Sequence(format, _) = self.kind {
            format.check_size(config.size).in_file(&self.name)?;
        }
        Ok(match &self.kind {
            OutputKind::Still(format) => {
                Box::new(StillSink { file: StagedFile::new(&self.name)?, format: *format, depth })
            }
            OutputKind::Sequence(format, pattern) => {
                let (folder, pattern) = (StagedFolder::new(&self.name)?, pattern.clone());
                Box::new(SequenceSink {
                    folder,
                    pattern,
                    format: *format,
                    depth,
                    count: 0,
                    diagnostics: config.diagnostics,
                })
            }
            OutputKind::Video(container) => Box::new(VideoSink::start(&self.name, *container, &config)?),
            OutputKind::Y4m => Box::new(y4m::Y4mSink::start(&self.name, &config)?),
            OutputKind::Lvds | OutputKind::Vcd => {
                return Err(Error::file(&self.name, "it holds a link's words, not pictures"));
            }
        })
    }
}

/// Refuses a name that is one of `inputs`, where `-` is whatever standard input or output is.
pub fn check_not_an_input(name: &Path, inputs: &[PathBuf]) -> Result<()> {
    use same_file::Handle;
    let handle = |path: &Path, standard_stream: fn() -> std::io::Result<Handle>| {
        let handle = if path == Path::new("-") {
            standard_stream().ok()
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

/// Writes one 8-bit sRGB picture.
pub fn save_png(name: &Path, picture: &Picture) -> Result<()> {
    support::write_file(
        name,
        &picture_file::encode(picture, PictureFormat::Png, BitDepth::Eight)
            .map_err(|reason| Error::file(name, reason))?,
    )
}
