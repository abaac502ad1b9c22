//! HEIC and AVIF stills. ffmpeg decodes their coded pictures; tiles, transparency, colour and turns are put
//! together here, since each release of ffmpeg applies a different share of them.

mod items;

use super::presentation::{Alpha, Presentation};
use crate::input::boxes::{self, Fields};
use crate::input::tags::Tags;
use crate::input::video::{Pictures, Probe, Wide};
use crate::support::error::{Error, InFile, Result};
use crate::support::notes::Notes;
use crate::support::{Temporary, limits};
use image::metadata::Orientation;
use image::{DynamicImage, imageops};
use items::Items;
use std::path::Path;

const MOST_TILES: usize = 1024;
const ALPHA_KINDS: [&[u8]; 2] =
    [b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", b"urn:mpeg:hevc:2015:auxid:1"];
/// What starts each picture in a stream of AV1.
const TEMPORAL_DELIMITER: [u8; 2] = [0x12, 0];

/// One that moves is a video like any other.
pub fn starts(head: &[u8]) -> bool {
    boxes::has_brand(head, &[b"mif1", b"mif2", b"avif", b"heic", b"heix"])
        && !boxes::has_brand(head, &[b"avis", b"msf1"])
}

pub fn decode(bytes: &[u8], name: &Path, notes: &Notes) -> Result<(DynamicImage, Presentation)> {
    let items = Items::read(bytes).ok_or_else(|| damaged(name))?;
    let (file, primary) = (File { bytes, items: &items, name, notes }, items.primary);
    let (mut picture, tags) = file.picture(primary)?;
    let mut presentation = Presentation { tags, ..Presentation::default() };

    let is_alpha = |item: usize| {
        let kind = items.property(item, b"auxC").and_then(|kind| kind.0.get(4..));
        kind.is_some_and(|kind| ALPHA_KINDS.iter().any(|alpha| kind.starts_with(alpha)))
    };
    if let Some((alpha, _)) =
        items.references(b"auxl").find(|(from, to)| to.contains(&primary) && is_alpha(*from))
    {
        let (mut alphas, _) = file.picture(alpha)?;
        if alphas.dimensions() != picture.dimensions() {
            alphas =
                imageops::resize(&alphas, picture.width(), picture.height(), imageops::FilterType::Triangle);
        }
        picture.pixels_mut().zip(alphas.pixels()).for_each(|(pixel, alpha)| pixel[3] = alpha[1]);
        if items.references(b"prem").any(|(from, _)| from == primary) {
            presentation.alpha = Alpha::Matted(0);
        }
    }

    let is_uncut = file.size(primary).is_none_or(|size| size == [picture.width(), picture.height()]);
    for (kind, content) in items.properties(primary) {
        use Orientation::{FlipHorizontal, FlipVertical, NoTransforms, Rotate90, Rotate180, Rotate270};
        let value = usize::from(content.0.first().copied().unwrap_or(0));
        match kind {
            // HEIF turns anticlockwise.
            b"irot" => presentation.turns.push([NoTransforms, Rotate270, Rotate180, Rotate90][value & 3]),
            b"imir" => presentation.turns.push([FlipVertical, FlipHorizontal][value & 1]),
            b"clap" if is_uncut => {
                picture = clean_aperture(&picture, content).ok_or_else(|| damaged(name))?
            }
            _ => {}
        }
    }
    Ok((picture.into(), presentation))
}

fn damaged(name: &Path) -> Error {
    Error::file(name, "this HEIF picture is damaged or cut short")
}

/// Four fractions: the size, and how far its centre is from the picture's.
fn clean_aperture(picture: &Wide, mut fields: Fields) -> Option<Wide> {
    let mut fraction = || Some(f64::from(fields.number(4)? as i32) / fields.number(4)? as f64);
    let (size, shift) = ([fraction()?, fraction()?], [fraction()?, fraction()?]);
    let whole = [picture.width(), picture.height()].map(f64::from);
    let [left, top] = [0, 1].map(|i| ((whole[i] - size[i]) / 2.0 + shift[i]) as u32);
    let part =
        imageops::crop_imm(picture, left, top, size[0].round() as u32, size[1].round() as u32).to_image();
    (!part.is_empty()).then_some(part)
}

struct File<'a> {
    bytes: &'a [u8],
    items: &'a Items<'a>,
    name: &'a Path,
    notes: &'a Notes,
}

impl File<'_> {
    fn size(&self, item: usize) -> Option<[u32; 2]> {
        let mut fields = self.items.property(item, b"ispe")?;
        fields.version()?;
        Some([fields.number(4)? as u32, fields.number(4)? as u32])
    }

    /// The coded items that make a picture, row by row, and how many of them are in a row.
    fn tiles(&self, item: usize) -> Option<(Vec<usize>, usize)> {
        let parts = || self.items.references(b"dimg").find(|(from, _)| *from == item).map(|(_, parts)| parts);
        match self.items.kind(item)? {
            b"grid" => {
                let [_, _, rows, columns] =
                    self.items.data(item)?.first_chunk()?.map(|less| usize::from(less) + 1);
                Some((parts().filter(|parts| parts.len() == rows * columns)?, columns))
            }
            b"iden" => Some((parts().filter(|parts| parts.len() == 1)?, 1)),
            _ => Some((vec![item], 1)),
        }
    }

    fn picture(&self, item: usize) -> Result<(Wide, Tags)> {
        let (tiles, columns) = self.tiles(item).ok_or_else(|| damaged(self.name))?;
        let size = self.size(item).ok_or_else(|| damaged(self.name))?;
        limits::picture_size(size.map(|side| side as usize)).in_file(self.name)?;
        if tiles.len() > MOST_TILES {
            return Err(Error::file(self.name, format!("it is over the limit of {MOST_TILES} tiles")));
        }
        let (_folder, path, mut probe, streams) = self.streams(&tiles)?;

        // The container's word on colour overrides the coded picture's, and a profile overrides code points.
        let colors = || {
            let properties = [item, tiles[0]].into_iter().flat_map(|item| self.items.properties(item));
            properties.filter_map(|(kind, content)| (kind == b"colr").then_some(content))
        };
        let coded = colors().find_map(|mut colr| {
            (colr.take(4)? == b"nclx").then_some([
                colr.number(2)?,
                colr.number(2)?,
                colr.number(2)?,
                colr.number(1)?,
            ])
        });
        probe.stream.take_as_still(coded.map(|[_, _, matrix, range]| (matrix, range >= 0x80)));
        let coded = coded.map(|[primaries, transfer, ..]| Tags::Coded(primaries as u16, transfer as u16));
        let tags = colors().find_map(boxes::profile).or(coded).unwrap_or_else(|| probe.stream.tags());

        let mut pictures = Pictures::start(&probe, &path, self.name, &streams, false)?;
        let mut whole = Wide::new(size[0], size[1]);
        for index in 0..tiles.len() {
            let tile = pictures.next()?;
            if tiles.len() == 1 && (tile.width() < size[0] || tile.height() < size[1]) {
                // This ffmpeg has cut it to its clean aperture already.
                whole = tile;
                break;
            }
            let [x, y] = [(index % columns, tile.width()), (index / columns, tile.height())];
            imageops::replace(&mut whole, &tile, x.0 as i64 * i64::from(x.1), y.0 as i64 * i64::from(y.1));
        }
        pictures.finish(self.notes);
        Ok((whole, tags))
    }

    /// A file in which ffmpeg finds the tiles, and the streams of it that give them in order.
    fn streams(&self, tiles: &[usize]) -> Result<(Temporary, std::path::PathBuf, Probe, Vec<usize>)> {
        let name = self.name;
        match self.items.kind(tiles[0]).unwrap_or_default() {
            // Before 7.0, ffmpeg finds only the first picture of an AVIF file.
            b"av01" => {
                let mut coded = Vec::new();
                for &tile in tiles {
                    let data = self.items.data(tile).ok_or_else(|| damaged(name))?;
                    coded.extend(
                        [&TEMPORAL_DELIMITER, data.strip_prefix(&TEMPORAL_DELIMITER).unwrap_or(&data)]
                            .concat(),
                    );
                    if coded.len() > (self.bytes.len() + 2 * MOST_TILES).max(limits::PICTURE_PIXELS) {
                        return Err(damaged(name));
                    }
                }
                let (folder, path) = Temporary::holding(&coded, "obu").in_file(name)?;
                let probe = Probe::run(&path, name, &["-f", "obu"])?;
                Ok((folder, path, probe, vec![0]))
            }
            b"hvc1" => {
                let (folder, path) = Temporary::holding(self.bytes, "heic").in_file(name)?;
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
