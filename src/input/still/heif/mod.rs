//! HEIC and AVIF stills. ffmpeg decodes their coded pictures; tiles, transparency, colour and turns are put
//! together here, since each release of ffmpeg applies a different share of them.

mod items;

use super::metadata::{AlphaMode, ImageMetadata};
use crate::input::color_tags::ColorTags;
use crate::input::iso_bmff::{self, BoxReader};
use crate::input::video::{Probe, Rgba16Image, StillDecoder};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::geometry::Size;
use crate::support::{TemporaryPath, limits};
use image::metadata::Orientation;
use image::{DynamicImage, imageops};
use items::HeifItems;
use std::path::Path;

const MAX_TILES: usize = 1024;
const ALPHA_AUXILIARY_TYPES: [&[u8]; 2] =
    [b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", b"urn:mpeg:hevc:2015:auxid:1"];
/// What starts each picture in a stream of AV1.
const TEMPORAL_DELIMITER: [u8; 2] = [0x12, 0];

/// One that moves is a video like any other.
pub fn matches_header(head: &[u8]) -> bool {
    iso_bmff::has_brand(head, &[b"mif1", b"mif2", b"avif", b"heic", b"heix"])
        && !iso_bmff::has_brand(head, &[b"avis", b"msf1"])
}

pub fn decode(bytes: &[u8], name: &Path, diagnostics: &Diagnostics) -> Result<(DynamicImage, ImageMetadata)> {
    let items = HeifItems::read(bytes).ok_or_else(|| damaged(name))?;
    let (file, primary) = (HeifDecoder { bytes, items: &items, name, diagnostics }, items.primary);
    let (mut picture, tags) = file.decode_item(primary)?;
    let mut metadata = ImageMetadata { tags, ..ImageMetadata::default() };

    let is_alpha = |item: usize| {
        let kind = items.property(item, b"auxC").and_then(|kind| kind.0.get(4..));
        kind.is_some_and(|kind| ALPHA_AUXILIARY_TYPES.iter().any(|alpha| kind.starts_with(alpha)))
    };
    if let Some((alpha, _)) =
        items.references(b"auxl").find(|(from, to)| to.contains(&primary) && is_alpha(*from))
    {
        let (mut alphas, _) = file.decode_item(alpha)?;
        if alphas.dimensions() != picture.dimensions() {
            alphas =
                imageops::resize(&alphas, picture.width(), picture.height(), imageops::FilterType::Triangle);
        }
        picture.pixels_mut().zip(alphas.pixels()).for_each(|(pixel, alpha)| pixel[3] = alpha[1]);
        if items.references(b"prem").any(|(from, _)| from == primary) {
            metadata.alpha = AlphaMode::Matted(0);
        }
    }

    let is_uncropped = file
        .item_size(primary)
        .is_none_or(|size| size == Size::new(picture.width() as usize, picture.height() as usize));
    for (kind, content) in items.properties(primary) {
        use Orientation::{FlipHorizontal, FlipVertical, NoTransforms, Rotate90, Rotate180, Rotate270};
        let value = usize::from(content.0.first().copied().unwrap_or(0));
        match kind {
            // HEIF turns anticlockwise.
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

/// Four fractions: the size, and how far its centre is from the picture's.
fn crop_to_clean_aperture(picture: &Rgba16Image, mut reader: BoxReader) -> Option<Rgba16Image> {
    let mut fraction = || Some(f64::from(reader.read_uint(4)? as i32) / reader.read_uint(4)? as f64);
    let (size, shift) = ([fraction()?, fraction()?], [fraction()?, fraction()?]);
    let whole = [picture.width(), picture.height()].map(f64::from);
    let [left, top] = [0, 1].map(|i| ((whole[i] - size[i]) / 2.0 + shift[i]) as u32);
    let part =
        imageops::crop_imm(picture, left, top, size[0].round() as u32, size[1].round() as u32).to_image();
    (!part.is_empty()).then_some(part)
}

struct HeifDecoder<'a> {
    bytes: &'a [u8],
    items: &'a HeifItems<'a>,
    name: &'a Path,
    diagnostics: &'a Diagnostics,
}

impl HeifDecoder<'_> {
    fn item_size(&self, item: usize) -> Option<Size> {
        let mut reader = self.items.property(item, b"ispe")?;
        reader.read_version_and_flags()?;
        Some(Size::new(reader.read_uint(4)?, reader.read_uint(4)?))
    }

    /// The coded items that make a picture, row by row, and how many of them are in a row.
    fn tiles(&self, item: usize) -> Option<(Vec<usize>, usize)> {
        let parts = || self.items.references(b"dimg").find(|(from, _)| *from == item).map(|(_, parts)| parts);
        match self.items.item_type(item)? {
            b"grid" => {
                let [_, _, rows, columns] =
                    self.items.data(item)?.first_chunk()?.map(|less| usize::from(less) + 1);
                Some((parts().filter(|parts| parts.len() == rows * columns)?, columns))
            }
            b"iden" => Some((parts().filter(|parts| parts.len() == 1)?, 1)),
            _ => Some((vec![item], 1)),
        }
    }

    fn decode_item(&self, item: usize) -> Result<(Rgba16Image, ColorTags)> {
        let (tiles, columns) = self.tiles(item).ok_or_else(|| damaged(self.name))?;
        let size = self.item_size(item).ok_or_else(|| damaged(self.name))?;
        limits::check_picture_size(size).in_file(self.name)?;
        if tiles.len() > MAX_TILES {
            return Err(Error::file(self.name, format!("it is over the limit of {MAX_TILES} tiles")));
        }
        let (_folder, path, mut probe, streams) = self.prepare_streams(&tiles)?;

        // The container's word on colour overrides the coded picture's, and a profile overrides code points.
        let colors = || {
            let properties = [item, tiles[0]].into_iter().flat_map(|item| self.items.properties(item));
            properties.filter_map(|(kind, content)| (kind == b"colr").then_some(content))
        };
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
                // This ffmpeg has cut it to its clean aperture already.
                whole = tile;
                break;
            }
            let [x, y] = [(index % columns, tile.width()), (index / columns, tile.height())];
            imageops::replace(&mut whole, &tile, x.0 as i64 * i64::from(x.1), y.0 as i64 * i64::from(y.1));
        }
        pictures.finish(self.diagnostics);
        Ok((whole, tags))
    }

    /// A file in which ffmpeg finds the tiles, and the streams of it that give them in order.
    fn prepare_streams(
        &self,
        tiles: &[usize],
    ) -> Result<(TemporaryPath, std::path::PathBuf, Probe, Vec<usize>)> {
        let name = self.name;
        match self.items.item_type(tiles[0]).unwrap_or_default() {
            // Before 7.0, ffmpeg finds only the first picture of an AVIF file.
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
                Ok((folder, path, probe, vec![0]))
            }
            b"hvc1" => {
                let (folder, path) = TemporaryPath::folder_with_file(self.bytes, "heic").in_file(name)?;
                let found = Probe::run(&path, name, &[]).ok().and_then(|probe| probe.of_items(tiles));
                let (probe, streams) = found.ok_or_else(|| {
                    Error::file(name, "a HEIC picture, and there is no ffmpeg here that reads it; install ffmpeg 8 or later, or export it as PNG or JPEG")
                })?;
                Ok((folder, path, probe, streams))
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
