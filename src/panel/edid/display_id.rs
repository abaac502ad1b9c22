//! DisplayID 1 and 2, as an EDID's extension.

use super::detailed_timing::DetailedTiming;

pub const TAG: u8 = 0x70;

/// Each data block's tag, revision and bytes.
fn data_blocks(extension: &[u8]) -> impl Iterator<Item = (u8, u8, &[u8])> {
    let mut rest = if extension[0] == TAG { &extension[5..] } else { &[] };
    std::iter::from_fn(move || {
        let [tag, revision, length, after @ ..] = rest else { return None };
        let data;
        (data, rest) = after.split_at_checked(usize::from(*length))?;
        Some((*tag, *revision, data))
    })
}

/// Each with whether it is marked as preferred.
pub fn timings(extension: &[u8]) -> impl Iterator<Item = (DetailedTiming, bool)> {
    let blocks = data_blocks(extension).filter(|(tag, ..)| [0x03, 0x22].contains(tag));
    let all = blocks.flat_map(|(tag, revision, data)| {
        let length = 20 + if tag == 0x22 { usize::from(revision >> 4 & 7) } else { 0 };
        data.chunks_exact(length).map(move |bytes| {
            let field = |at: usize| usize::from(u16::from_le_bytes([bytes[at], bytes[at + 1] & 0x7f])) + 1;
            let clock = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], 0]) as usize + 1;
            let [active, blanking, front_porch, sync] = [4, 6, 8, 10].map(|at| [field(at), field(at + 8)]);
            let (clock_khz, sync_is_positive) =
                (if tag == 0x03 { 10 * clock } else { clock }, Some([9, 17].map(|at| bytes[at] & 0x80 != 0)));
            // From revision 2 of the newer block, this bit means something else.
            let is_preferred = bytes[3] & 0x80 != 0 && (tag == 0x03 || revision & 7 < 2);
            (
                DetailedTiming {
                    clock_khz,
                    active,
                    blanking,
                    front_porch,
                    sync,
                    sync_is_positive,
                    size_mm: [0; 2],
                    interlaced: false,
                },
                is_preferred,
            )
        })
    });
    all.filter(|(timing, _)| timing.is_valid())
}

/// The timing at the stated native size, or else the preferred one. A tile of a display has none.
pub fn native<'a>(extensions: impl Iterator<Item = &'a [u8]> + Clone) -> Option<DetailedTiming> {
    let blocks = || extensions.clone().flat_map(data_blocks);
    let pixels = |(tag, _, data): (u8, u8, &[u8])| match (tag, data) {
        (0x01 | 0x21, &[_, _, _, _, a, b, c, d, ..]) => {
            Some([[a, b], [c, d]].map(|side| usize::from(u16::from_le_bytes(side))))
        }
        _ => None,
    };
    let size = blocks().find_map(pixels).filter(|size| !size.contains(&0));
    let is_tile = blocks().any(|(tag, ..)| [0x12, 0x28].contains(&tag));
    let fit = |(timing, is_preferred): &(DetailedTiming, bool)| (Some(timing.active) == size, *is_preferred);
    let candidates = extensions
        .clone()
        .flat_map(timings)
        .filter(|candidate| fit(candidate).0 || fit(candidate).1 && !is_tile);
    candidates.min_by_key(|candidate| std::cmp::Reverse(fit(candidate))).map(|(timing, _)| timing)
}
