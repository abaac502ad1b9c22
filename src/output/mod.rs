//! Writes rendered pictures to files. The extension of the output's name chooses the format.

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
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use video::{VideoContainer, VideoSink};

/// The format of an output.
#[derive(Debug, Clone)]
pub enum OutputKind {
    /// One image file.
    Still(PictureFormat),
    /// One numbered image file for each frame.
    Sequence(PictureFormat, SequencePattern),
    /// A video file, encoded by ffmpeg.
    Video(VideoContainer),
    /// Uncompressed video, in a file or on standard output.
    Y4m,
    /// The words on the panel's link, in this program's own format.
    Lvds,
    /// The signals on the panel's link, as a Value Change Dump.
    Vcd,
}

/// The name and the format of an output. Nothing is created until it is opened.
#[derive(Debug, Clone)]
pub struct OutputFile {
    pub name: PathBuf,
    pub kind: OutputKind,
}

impl OutputFile {
    /// Finds the format from the extension of `name`. The name `-` means Y4M on standard output.
    pub fn new(name: &Path) -> Result<Self> {
        let extension = name.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let kind = if let Some(format) = PictureFormat::from_extension(&extension) {
            match SequencePattern::parse(name) {
                Some(pattern) => OutputKind::Sequence(format, pattern),
                None => OutputKind::Still(format),
            }
        } else if let Some(container) = VideoContainer::from_extension(&extension) {
            OutputKind::Video(container)
        } else if extension == "lvds" {
            OutputKind::Lvds
        } else if extension == "vcd" {
            OutputKind::Vcd
        } else if extension == "y4m" || name == Path::new("-") {
            OutputKind::Y4m
        } else {
            let extensions = ".png .jpg .tiff .webp .exr .mp4 .mov .webm .gif .mkv .y4m .lvds .vcd";
            let reason = format!("{} must end in one of {extensions}, or be -", name.display());
            return Err(Error::invalid("--output", reason));
        };
        Ok(Self { name: name.to_owned(), kind })
    }

    /// Like [`new`](Self::new), but `%d` does not make a sequence. Use it for a name that is derived from an
    /// input's name, which may contain `%d` by chance.
    pub fn single_file(name: &Path) -> Result<Self> {
        let mut output = Self::new(name)?;
        if let OutputKind::Sequence(format, _) = output.kind {
            output.kind = OutputKind::Still(format);
        }
        Ok(output)
    }

    /// Rejects an output that would replace one of `inputs`, even through a link or another path.
    pub fn check_not_an_input(&self, inputs: &[PathBuf]) -> Result<()> {
        let OutputKind::Sequence(_, pattern) = &self.kind else {
            return check_not_an_input(&self.name, inputs);
        };
        // Both lists can be long, so canonical paths are looked up in a set. Standard input has no path, and is
        // compared with each file.
        let standard_input: Vec<_> =
            inputs.iter().filter(|input| *input == Path::new("-")).cloned().collect();
        let input_files: HashSet<_> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        for number in pattern.existing_numbers() {
            let name = pattern.path(number);
            let is_input = name.canonicalize().is_ok_and(|file| input_files.contains(&file));
            let suspects = if is_input { std::slice::from_ref(&name) } else { &standard_input };
            check_not_an_input(&name, suspects)?;
        }
        Ok(())
    }

    /// The pixel encoding in which this output needs its pictures.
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

    /// Starts to write the output.
    pub fn open(&self, config: SinkConfig) -> Result<Box<dyn PictureSink>> {
        let depth = config.depth;
        if let OutputKind::Still(format) | OutputKind::Sequence(format, _) = self.kind {
            format.check_size(config.size).in_file(&self.name)?;
        }
        Ok(match &self.kind {
            OutputKind::Still(format) => {
                Box::new(StillSink { file: StagedFile::new(&self.name)?, format: *format, depth })
            }
            OutputKind::Sequence(format, pattern) => Box::new(SequenceSink {
                folder: StagedFolder::new(&self.name)?,
                pattern: pattern.clone(),
                format: *format,
                depth,
                count: 0,
                diagnostics: config.diagnostics,
            }),
            OutputKind::Video(container) => Box::new(VideoSink::start(&self.name, *container, &config)?),
            OutputKind::Y4m => Box::new(y4m::Y4mSink::start(&self.name, &config)?),
            OutputKind::Lvds | OutputKind::Vcd => {
                return Err(Error::file(&self.name, "it holds a link's words, not pictures"));
            }
        })
    }
}

/// Rejects the output `name` if it is the same file as one of `inputs`. The name `-` stands for the file that
/// standard output or standard input is redirected to, if there is one.
pub fn check_not_an_input(name: &Path, inputs: &[PathBuf]) -> Result<()> {
    use same_file::Handle;
    let handle = |path: &Path, standard_stream: fn() -> std::io::Result<Handle>| {
        let handle = if path == Path::new("-") {
            standard_stream().ok()
        } else if path.is_file() {
            Handle::from_path(path).ok()
        } else {
            // Opening a named pipe could block.
            None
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

/// Writes one 8-bit sRGB picture as a PNG file.
pub fn save_png(name: &Path, picture: &Picture) -> Result<()> {
    support::write_file(
        name,
        &picture_file::encode(picture, PictureFormat::Png, BitDepth::Eight)
            .map_err(|reason| Error::file(name, reason))?,
    )
}
