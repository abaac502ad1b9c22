//! Decodes HEIC and AVIF still pictures. ffmpeg only decodes the compressed (*coded*) pictures. Tiles,
//! transparency, colour and orientation are handled here, because each release of ffmpeg handles a different
//! subset of them.
//!
//! Both formats use the HEIF container, which is made of *boxes* whose types have four letters. It holds
//! numbered *items*, and the *primary* item is the picture to show. A large picture is a grid of smaller
//! ones, its *tiles*. An item has *properties*, such as its size, and *references* to other items.

mod items;

use crate::content::color_tags::ColorTags;
use crate::content::iso_bmff::{self, BoxReader};
use crate::content::metadata::{AlphaMode, ImageMetadata};
use crate::input::video::{Probe, Rgba16Image, StillDecoder};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::geometry::Size;
use crate::support::{TemporaryPath, limits};
use image::metadata::Orientation;
use image::{DynamicImage, imageops};
use items::HeifItems;
use std::path::{Path, PathBuf};

const MAX_TILES: usize = 1024;
/// The values of the `auxC` property that mark an auxiliary picture as the alpha channel.
const ALPHA_AUXILIARY_TYPES: [&[u8]; 2] =
    [b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", b"urn:mpeg:hevc:2015:auxid:1"];
/// The packet (open bitstream unit, OBU) that starts each picture in a raw AV1 stream.
const TEMPORAL_DELIMITER: [u8; 2] = [0x12, 0];

/// Whether a file that starts with `head` is a HEIF still. An image sequence is not: it is played as a video.
pub fn matches_header(head: &[u8]) -> bool {
    // A brand is a name at the start of the file for a format that the file follows.
    iso_bmff::has_brand(head, &[b"mif1", b"mif2", b"avif", b"heic", b"heix"])
        && !iso_bmff::has_brand(head, &[b"avis", b"msf1"])
}

/// Decodes the primary item, with its alpha channel if it has one.
pub fn decode(bytes: &[u8], name: &Path, diagnostics: &Diagnostics) -> Result<(DynamicImage, ImageMetadata)> {
    let items = HeifItems::read(bytes).ok_or_else(|| damaged(name))?;
    let file = HeifDecoder { bytes, items: &items, name, diagnostics };
    let primary = items.primary;
    let (mut picture, tags) = file.decode_item(primary)?;
    let mut metadata = ImageMetadata { tags, ..ImageMetadata::default() };

    let is_alpha = |item: usize| {
        let kind = items.property(item, b"auxC").and_then(|kind| kind.0.get(4..));
        kind.is_some_and(|kind| ALPHA_AUXILIARY_TYPES.iter().any(|alpha| kind.starts_with(alpha)))
    };
    // An `auxl` reference leads from an auxiliary picture to the picture that it belongs to.
    if let Some((alpha, _)) =
        items.references(b"auxl").find(|(from, to)| to.contains(&primary) && is_alpha(*from))
    {
        let (mut alphas, _) = file.decode_item(alpha)?;
        if alphas.dimensions() != picture.dimensions() {
            alphas =
                imageops::resize(&alphas, picture.width(), picture.height(), imageops::FilterType::Triangle);
        }
        for (pixel, alpha) in picture.pixels_mut().zip(alphas.pixels()) {
            // The alpha picture is grey, so any of its colour channels holds the value.
            pixel[3] = alpha[1];
        }
        // A `prem` reference says that the colours are premultiplied by alpha, that is, blended over black.
        if items.references(b"prem").any(|(from, _)| from == primary) {
            metadata.alpha = AlphaMode::Matted(0);
        }
    }

    // Some releases of ffmpeg apply the crop themselves, and it must not be applied twice.
    let is_uncropped = file
        .item_size(primary)
        .is_none_or(|size| size == Size::new(picture.width() as usize, picture.height() as usize));
    for (kind, content) in items.properties(primary) {
        use Orientation::{FlipHorizontal, FlipVertical, NoTransforms, Rotate90, Rotate180, Rotate270};
        let value = usize::from(content.0.first().copied().unwrap_or(0));
        // `irot` rotates the picture, `imir` mirrors it, and `clap` crops it.
        match kind {
            // HEIF rotates anticlockwise, but the `image` crate rotates clockwise.
            b"irot" => metadata.orientations.push([NoTransforms, Rotate270, Rotate180, Rotate90][value & 3]),
            b"imir" => metadata.orientations.push([FlipVertical, FlipHorizontal][value & 1]),
            b"clap" if is_uncropped => {
                picture = crop_to_clean_aperture(&picture, content).ok_or_else(|| damaged(name))?
            }
            _ => {}
        }
    }
    Ok((picture.into(), metadata))
}

fn damaged(name: &Path) -> Error {
    Error::file(name, "this HEIF picture is damaged or cut short")
}

/// Applies a `clap` (clean aperture) property, which gives the part of the picture to show. Its four fractions
/// are the width, the height, and the offset of the centre in x and y.
fn crop_to_clean_aperture(picture: &Rgba16Image, mut reader: BoxReader) -> Option<Rgba16Image> {
    let mut fraction = || Some(f64::from(reader.read_uint(4)? as i32) / reader.read_uint(4)? as f64);
    let width = fraction()?;
    let height = fraction()?;
    let left = (f64::from(picture.width()) - width) / 2.0 + fraction()?;
    let top = (f64::from(picture.height()) - height) / 2.0 + fraction()?;
    let part =
        imageops::crop_imm(picture, left as u32, top as u32, width.round() as u32, height.round() as u32)
            .to_image();
    (!part.is_empty()).then_some(part)
}

/// A temporary file from which ffmpeg can decode the tiles of a HEIF picture.
struct TileStreams {
    /// Dropping this deletes the file.
    _folder: TemporaryPath,
    path: PathBuf,
    /// What `ffprobe` found in the file.
    probe: Probe,
    /// The indexes of the file's streams that give the tiles, in order.
    streams: Vec<usize>,
}

/// Decodes the picture items of one HEIF file, with the help of ffmpeg.
struct HeifDecoder<'a> {
    bytes: &'a [u8],
    items: &'a HeifItems<'a>,
    name: &'a Path,
    diagnostics: &'a Diagnostics,
}

impl HeifDecoder<'_> {
    /// Returns the size that an item's `ispe` property declares.
    fn item_size(&self, item: usize) -> Option<Size> {
        let mut reader = self.items.property(item, b"ispe")?;
        reader.read_version_and_flags()?;
        Some(Size::new(reader.read_uint(4)?, reader.read_uint(4)?))
    }

    /// Returns the IDs of the coded items that make up a picture, row by row, and the number of columns.
    fn tiles(&self, item: usize) -> Option<(Vec<usize>, usize)> {
        // A `dimg` reference lists the items that a picture is made from: many for `grid`, and one for `iden`.
        let parts = || self.items.references(b"dimg").find(|(from, _)| *from == item).map(|(_, parts)| parts);
        match self.items.item_type(item)? {
            b"grid" => {
                let [_, _, rows, columns] =
                    self.items.data(item)?.first_chunk()?.map(|minus_one| usize::from(minus_one) + 1);
                Some((parts().filter(|parts| parts.len() == rows * columns)?, columns))
            }
            b"iden" => Some((parts().filter(|parts| parts.len() == 1)?, 1)),
            _ => Some((vec![item], 1)),
        }
    }

    /// Decodes a picture item and joins its tiles. Also returns the colour space of the values.
    fn decode_item(&self, item: usize) -> Result<(Rgba16Image, ColorTags)> {
        let (tiles, columns) = self.tiles(item).ok_or_else(|| damaged(self.name))?;
        let size = self.item_size(item).ok_or_else(|| damaged(self.name))?;
        limits::check_picture_size(size).in_file(self.name)?;
        if tiles.len() > MAX_TILES {
            return Err(Error::file(self.name, format!("it is over the limit of {MAX_TILES} tiles")));
        }
        let TileStreams { _folder, path, mut probe, streams } = self.prepare_streams(&tiles)?;

        // The container's colour boxes override the coded picture's tags, and an ICC profile overrides code points
        // (the standard numbers for primaries and transfer functions).
        let colors = || {
            let properties = [item, tiles[0]].into_iter().flat_map(|item| self.items.properties(item));
            properties.filter_map(|(kind, content)| (kind == b"colr").then_some(content))
        };
        // An `nclx` box holds the primaries, the transfer function, the matrix, and a flag for full range.
        let coded = colors().find_map(|mut colr| {
            (colr.take(4)? == b"nclx").then_some([
                colr.read_uint(2)?,
                colr.read_uint(2)?,
                colr.read_uint(2)?,
                colr.read_uint(1)?,
            ])
        });
        probe.stream.treat_as_still(coded.map(|[_, _, matrix, range]| (matrix, range >= 0x80)));
        let coded =
            coded.map(|[primaries, transfer, ..]| ColorTags::CodePoints(primaries as u16, transfer as u16));
        let tags = colors().find_map(iso_bmff::icc_profile).or(coded).unwrap_or_else(|| probe.stream.tags());

        let mut pictures = StillDecoder::start(&probe, &path, self.name, &streams, false)?;
        let mut whole = Rgba16Image::new(size.width as u32, size.height as u32);
        for index in 0..tiles.len() {
            let tile = pictures.next()?;
            if tiles.len() == 1 && (tile.width() < whole.width() || tile.height() < whole.height()) {
                // This release of ffmpeg has already cropped the picture to its clean aperture.
                whole = tile;
                break;
            }
            let left = (index % columns) as i64 * i64::from(tile.width());
            let top = (index / columns) as i64 * i64::from(tile.height());
            imageops::replace(&mut whole, &tile, left, top);
        }
        pictures.finish(self.diagnostics);
        Ok((whole, tags))
    }

    /// Writes a temporary file from which ffmpeg can decode the tiles.
    fn prepare_streams(&self, tiles: &[usize]) -> Result<TileStreams> {
        let name = self.name;
        // `av01` is AV1, the codec of AVIF. `hvc1` is HEVC, the codec of HEIC.
        match self.items.item_type(tiles[0]).unwrap_or_default() {
            // Before 7.0, ffmpeg finds only the first picture of an AVIF file. So the tiles are joined into
            // one raw AV1 stream.
            b"av01" => {
                let mut coded = Vec::new();
                for &tile in tiles {
                    let data = self.items.data(tile).ok_or_else(|| damaged(name))?;
                    coded.extend(
                        [&TEMPORAL_DELIMITER, data.strip_prefix(&TEMPORAL_DELIMITER).unwrap_or(&data)]
                            .concat(),
                    );
                    if coded.len() > (self.bytes.len() + 2 * MAX_TILES).max(limits::MAX_PICTURE_PIXELS) {
                        return Err(damaged(name));
                    }
                }
                let (folder, path) = TemporaryPath::folder_with_file(&coded, "obu").in_file(name)?;
                let probe = Probe::run(&path, name, &["-f", "obu"])?;
                Ok(TileStreams { _folder: folder, path, probe, streams: vec![0] })
            }
            b"hvc1" => {
                let (folder, path) = TemporaryPath::folder_with_file(self.bytes, "heic").in_file(name)?;
                let found = Probe::run(&path, name, &[]).ok().and_then(|probe| probe.of_items(tiles));
                let (probe, streams) = found.ok_or_else(|| {
                    Error::file(name, "a HEIC picture, and there is no ffmpeg here that reads it; install ffmpeg 8 or later, or export it as PNG or JPEG")
                })?;
                Ok(TileStreams { _folder: folder, path, probe, streams })
            }
            other => Err(Error::file(
                name,
                format!(
                    "a HEIF picture of the kind `{}`, which is not read; export it as PNG",
                    other.escape_ascii()
                ),
            )),
        }
    }
}
