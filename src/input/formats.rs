//! The table of file formats, and the signs by which each is recognized.
//!
//! The table answers two questions. When a file is opened: which reader gets it? When a folder is listed: is this
//! file an input? Opening goes by the content where it can. Listing also accepts a file by its extension alone, so
//! that a damaged picture is reported and not skipped.

use super::still;
use super::svg::SvgDocument;
use crate::capture::CaptureFormat;
use crate::scene::Scene;
use crate::support::error::{Error, InFile, Result};
use crate::support::text;
use Sign::{Content, Extension, SharedExtension, Signature, TextStart};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// How much of a file is read to choose its reader.
pub const HEAD_BYTES: u64 = 1 << 16;
/// How much of each file is read to list a folder.
const LISTING_BYTES: u64 = 4096;
const JPEG_SIGNATURE: &[u8] = b"\xff\xd8\xff";

/// A group of file formats that are handled in the same way.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FormatKind {
    /// A recording of the signals between a host and a panel.
    Capture,
    /// A still or animated picture that has a decoder in this program.
    Picture,
    /// A document that contains pictures, but cannot be read. The text tells the user what to do.
    Document(&'static str),
    Svg,
    /// C source, which may hold an LVGL image.
    CSource,
    Scene,
    /// Probably raw pixels. They have no header, so the user must give their layout.
    Dump,
    /// JPEG pictures, one after another, with no frame rate.
    MotionJpeg,
    /// A picture that only ffmpeg decodes.
    FfmpegPicture,
    Video,
}

/// The name, the first bytes and the length of a file: all that its format is recognized by.
pub struct FileStart<'a> {
    pub name: &'a Path,
    pub head: &'a [u8],
    pub length: u64,
}

/// One way to recognize a format. A list of extensions is separated by spaces, and case is ignored.
enum Sign {
    /// The name has one of these extensions.
    Extension(&'static str),
    /// The name has one of these extensions, and the first bytes pass the test. Other formats use them too.
    SharedExtension(&'static str, fn(&[u8]) -> bool),
    /// The file starts with one of these byte sequences. `?` matches any byte.
    Signature(&'static [&'static [u8]]),
    /// The file starts with one of these, if case, a byte order mark and leading white space are ignored.
    TextStart(&'static [&'static [u8]]),
    /// The file passes this test.
    Content(fn(&FileStart) -> bool),
}

/// A row of the table. In each list of signs, one match is enough.
struct FileFormat {
    kind: FormatKind,
    /// What makes a file open as this kind. A file that matches no row is given to ffprobe.
    opened_by: &'static [Sign],
    /// What makes a file in a folder count as an input.
    listed_by: &'static [Sign],
}

/// When a file is opened, the first row that matches is used.
const FORMATS: &[FileFormat] = &[
    FileFormat {
        kind: FormatKind::Capture,
        opened_by: &[Content(is_capture)],
        listed_by: &[
            Extension("lvds vcd fst sr"),
            SharedExtension("csv", |head| CaptureFormat::detect(head, Path::new("")).is_some()),
        ],
    },
    FileFormat {
        kind: FormatKind::Picture,
        opened_by: &[Content(|file| still::is_picture(file.head, file.length))],
        listed_by: &[
            Extension("png apng jpg jpeg jpe jfif gif webp tif tiff bmp avif heic heif psd exr"),
            Signature(&[b"\x89PNG", JPEG_SIGNATURE, b"GIF8?a", b"RIFF????WEBP", b"II*\0", b"MM\0*"]),
            Signature(&[b"BM????\0\0\0\0", b"8BPS", b"v/1\x01"]),
            Signature(&[b"????ftypavi", b"????ftyphei", b"????ftypmif1"]),
            SharedExtension("bin", may_be_lvgl_image),
        ],
    },
    document(
        &[TextStart(&[b"%PDF-"])],
        "a PDF, which is not read; export the page as PNG or SVG, for example with `pdftoppm -png`",
    ),
    document(
        &[TextStart(&[b"%!PS", b"\xc5\xd0\xd3\xc6"])],
        "PostScript or EPS, which is not read; export it as PNG or SVG",
    ),
    document(
        &[TextStart(&[b"PK\x03\x04"])],
        "a ZIP archive, probably from a design or office program; export the screen as PNG or SVG",
    ),
    document(&[TextStart(&[b"fig-"])], "a Figma document, which is not read; export the frame as PNG or SVG"),
    document(&[TextStart(&[b"gimp xcf"])], "a GIMP document, which is not read; export it as PNG"),
    document(&[TextStart(&[b"<mxfile"])], "a draw.io document, which is not read; export it as PNG or SVG"),
    document(
        &[TextStart(&[b"<!doctype html", b"<html"])],
        "a web page, which is not read; take a screenshot of it",
    ),
    FileFormat {
        kind: FormatKind::Svg,
        opened_by: &[Content(|file| SvgDocument::matches_header(file.head))],
        listed_by: &[Extension("svg svgz"), Signature(&[b"<svg"])],
    },
    FileFormat {
        kind: FormatKind::CSource,
        opened_by: &[Content(is_c_source)],
        listed_by: &[SharedExtension("c cpp", |head| {
            still::lvgl_source::matches_header(&text::decode(head))
        })],
    },
    FileFormat {
        kind: FormatKind::Scene,
        opened_by: &[Content(is_scene)],
        listed_by: &[SharedExtension("toml", |head| Scene::is_in(&text::decode(head), &[]))],
    },
    FileFormat {
        kind: FormatKind::Dump,
        opened_by: &[Extension("bin raw data dump fb rgb rgba rgb565 565 yuv")],
        // Dumps are listed only if the user says that the inputs are dumps.
        listed_by: &[],
    },
    // This starts like a JPEG, so it opens as a picture. The second picture shows that it is a video.
    FileFormat { kind: FormatKind::MotionJpeg, opened_by: &[], listed_by: &[Extension("mjpeg mjpg")] },
    FileFormat {
        kind: FormatKind::FfmpegPicture,
        opened_by: &[],
        listed_by: &[
            Extension("ppm pgm pbm pnm pam tga qoi jxl jp2"),
            Signature(&[b"P5\n", b"P6\n", b"P7\n", b"qoif", b"\xff\x0a", b"\0\0\0\x0cJXL "]),
        ],
    },
    FileFormat {
        kind: FormatKind::Video,
        opened_by: &[],
        listed_by: &[
            Extension("mp4 m4v mov mkv webm avi wmv flv mpg mpeg m2ts ogv 3gp mxf y4m h264 h265"),
            Signature(&[b"????ftypiso", b"????ftypmp4", b"????ftypqt"]),
            Signature(&[b"\x1a\x45\xdf\xa3", b"RIFF????AVI ", b"YUV4MPEG2"]),
            SharedExtension("ts mts", is_transport_stream),
        ],
    },
];

const fn document(opened_by: &'static [Sign], advice: &'static str) -> FileFormat {
    FileFormat { kind: FormatKind::Document(advice), opened_by, listed_by: &[] }
}

fn is_capture(file: &FileStart) -> bool {
    // A `.lvds` file has no header and can start like a picture, so its extension decides. Its bytes have 7 bits.
    let may_be_lvds = has_extension(file.name, "lvds") && file.head.iter().all(|byte| byte & 0x80 == 0);
    CaptureFormat::detect(file.head, file.name).is_some()
        && (may_be_lvds || !still::is_picture(file.head, file.length))
}

fn is_c_source(file: &FileStart) -> bool {
    let text = text::decode(file.head);
    !text.contains('\0')
        && (has_extension(file.name, "c h cpp hpp") || still::lvgl_source::matches_header(&text))
}

fn is_scene(file: &FileStart) -> bool {
    let text = text::decode(file.head);
    !text.contains('\0') && (has_extension(file.name, "toml") || Scene::is_in(&text, &["format="]))
}

/// An MPEG transport stream has packets of 188 bytes that start with `G`. Camcorders put 4 more bytes before each.
fn is_transport_stream(head: &[u8]) -> bool {
    let has_three_packets =
        |prefix: usize| (0..3).all(|packet| head.get(prefix + packet * (188 + prefix)) == Some(&b'G'));
    has_three_packets(0) || has_three_packets(4)
}

/// LVGL 9 starts with a magic number. Its older header and LVGL 8 start with a colour format and zero bits.
fn may_be_lvgl_image(head: &[u8]) -> bool {
    let [first, second, ..] = *head else { return false };
    first == 0x19 || ((4..=20).contains(&first) && second & 3 == 0)
}

fn has_extension(name: &Path, extensions: &str) -> bool {
    name.extension()
        .is_some_and(|own| extensions.split(' ').any(|extension| own.eq_ignore_ascii_case(extension)))
}

fn starts_with_signature(head: &[u8], signature: &[u8]) -> bool {
    head.len() >= signature.len()
        && signature.iter().zip(head).all(|(&wanted, &found)| wanted == b'?' || wanted == found)
}

fn starts_with_text(head: &[u8], wanted: &[u8]) -> bool {
    let text = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head).trim_ascii_start();
    text.get(..wanted.len()).is_some_and(|start| start.eq_ignore_ascii_case(wanted))
}

impl Sign {
    fn matches(&self, file: &FileStart) -> bool {
        match *self {
            Extension(extensions) => has_extension(file.name, extensions),
            SharedExtension(extensions, test) => has_extension(file.name, extensions) && test(file.head),
            Signature(signatures) => signatures.iter().any(|start| starts_with_signature(file.head, start)),
            TextStart(starts) => starts.iter().any(|start| starts_with_text(file.head, start)),
            Content(test) => test(file),
        }
    }
}

/// The kind that a file is opened as. `None` means that only ffprobe can tell.
pub fn kind_by_content(file: &FileStart) -> Option<FormatKind> {
    let format = FORMATS.iter().find(|format| format.opened_by.iter().any(|sign| sign.matches(file)))?;
    Some(format.kind)
}

/// The kind that a name's extension stands for. The file is not read.
pub fn kind_by_extension(name: &Path) -> Option<FormatKind> {
    let matches = |sign: &Sign| matches!(sign, Extension(extensions) if has_extension(name, extensions));
    let format =
        FORMATS.iter().find(|format| format.opened_by.iter().chain(format.listed_by).any(matches))?;
    Some(format.kind)
}

/// Whether a file in a folder counts as an input. It may still turn out to be damaged.
pub fn is_showable(name: &Path) -> bool {
    // Most files are accepted by their extension, and need not be read.
    if kind_by_extension(name).is_some_and(|kind| kind != FormatKind::Dump) {
        return true;
    }
    let length = name.metadata().map_or(0, |metadata| metadata.len());
    let file = FileStart { name, head: &read_start(name), length };
    FORMATS.iter().flat_map(|format| format.listed_by).any(|sign| sign.matches(&file))
}

/// Whether the name suggests an input with many frames. The answer is the same when the file is damaged.
pub fn has_video_extension(name: &Path) -> bool {
    matches!(kind_by_extension(name), Some(FormatKind::Video | FormatKind::MotionJpeg | FormatKind::Capture))
}

pub fn starts_like_jpeg(path: &Path) -> bool {
    read_start(path).starts_with(JPEG_SIGNATURE)
}

/// The first bytes of a file, or none if it cannot be read. A pipe is not read, because that would use it up.
pub fn read_start(path: &Path) -> Vec<u8> {
    if path.is_file() { read_head(path, path, LISTING_BYTES).unwrap_or_default() } else { Vec::new() }
}

/// Reads up to `max_bytes` from `path`. An empty file is an error. Errors call the file `name`.
pub fn read_head(path: &Path, name: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    File::open(path).in_file(name)?.take(max_bytes).read_to_end(&mut head).in_file(name)?;
    if head.is_empty() {
        return Err(Error::file(name, "it is empty"));
    }
    Ok(head)
}

#[cfg(test)]
mod tests {
    use super::{FileStart, FormatKind, kind_by_content};
    use std::path::Path;

    #[test]
    fn content_decides_before_the_extension_except_for_lvds() {
        let png: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR";
        let gif: &[u8] = b"GIF89a\x01\0\x01\0\0\0\0";
        for (name, head, expected) in [
            ("picture.bin", png, Some(FormatKind::Picture)),
            ("picture.vcd", png, Some(FormatKind::Picture)),
            ("picture.lvds", png, Some(FormatKind::Picture)),
            ("words.lvds", gif, Some(FormatKind::Capture)),
            ("signals.png", b"$timescale 1ns $end\n", Some(FormatKind::Capture)),
            ("scene.txt", b"[[layer]]\n", Some(FormatKind::Scene)),
            ("grab.RAW", &[0; 64], Some(FormatKind::Dump)),
            ("clip.y4m", b"YUV4MPEG2 W4 H4", None),
        ] {
            let file = FileStart { name: Path::new(name), head, length: head.len() as u64 };
            assert_eq!(kind_by_content(&file), expected, "{name}");
        }
    }
}
