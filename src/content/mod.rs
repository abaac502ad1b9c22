//! Pictures from bytes: the common file formats, their colour tags, and how a picture is fitted to a panel.
//!
//! `input` adds the formats that need files or ffmpeg.

pub mod color_tags;
pub mod framing;
pub mod image_crate;
pub mod iso_bmff;
pub mod jpeg;
pub mod metadata;
pub mod png_file;
