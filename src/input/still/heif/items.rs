//! The items of a HEIF file (ISO/IEC 23008-12): their bytes, their properties, and how they refer to each other.

use crate::input::iso_bmff::BoxReader;

pub struct HeifItems<'a> {
    file: &'a [u8],
    meta: BoxReader<'a>,
    pub primary: usize,
}

/// Item numbers grew from two bytes to four with each box's version.
fn id_bytes(is_wide: bool) -> usize {
    if is_wide { 4 } else { 2 }
}

impl<'a> HeifItems<'a> {
    pub fn read(file: &'a [u8]) -> Option<Self> {
        let mut meta = BoxReader(file).find_box(b"meta")?;
        meta.read_version_and_flags()?;
        let mut primary = meta.find_box(b"pitm")?;
        let (version, _) = primary.read_version_and_flags()?;
        Some(Self { file, meta, primary: primary.read_uint(id_bytes(version > 0))? })
    }

    /// Such as `av01`, `hvc1` or `grid`.
    pub fn item_type(&self, item: usize) -> Option<&'a [u8]> {
        let mut list = self.meta.find_box(b"iinf")?;
        let (version, _) = list.read_version_and_flags()?;
        list.take(id_bytes(version > 0))?;
        list.boxes().find_map(|(_, mut entry)| {
            let (version, _) = entry.read_version_and_flags()?;
            (version >= 2 && entry.read_uint(id_bytes(version > 2))? == item).then(|| entry.0.get(2..6))?
        })
    }

    /// Each reference of a kind: the item that it is from, and those that it is to.
    pub fn references(&self, wanted: &'a [u8; 4]) -> impl Iterator<Item = (usize, Vec<usize>)> {
        let mut list = self.meta.find_box(b"iref").unwrap_or(BoxReader(&[]));
        let width = id_bytes(list.read_version_and_flags().is_some_and(|(version, _)| version > 0));
        list.boxes().filter(move |(kind, _)| kind == wanted).filter_map(move |(_, mut entry)| {
            let (from, count) = (entry.read_uint(width)?, entry.read_uint(2)?);
            Some((from, (0..count).map(|_| entry.read_uint(width)).collect::<Option<_>>()?))
        })
    }

    /// In the order in which they apply.
    pub fn properties(&self, item: usize) -> Vec<(&'a [u8], BoxReader<'a>)> {
        let read = || {
            let both = self.meta.find_box(b"iprp")?;
            let (all, mut associations): (Vec<_>, _) =
                (both.find_box(b"ipco")?.boxes().collect(), both.find_box(b"ipma")?);
            let ((version, flags), count) =
                (associations.read_version_and_flags()?, associations.read_uint(4)?);
            let width = 1 + (flags & 1);
            for _ in 0..count {
                let (id, count) =
                    (associations.read_uint(id_bytes(version > 0))?, associations.read_uint(1)?);
                let mut own = BoxReader(associations.take(count * width)?);
                if id == item {
                    // The top bit marks a property as essential, and they count from 1.
                    let indexes =
                        std::iter::from_fn(|| Some(own.read_uint(width)? & ((1 << (8 * width - 1)) - 1)));
                    return Some(
                        indexes.filter_map(|place| all.get(place.checked_sub(1)?).copied()).collect(),
                    );
                }
            }
            None
        };
        read().unwrap_or_default()
    }

    pub fn property(&self, item: usize, wanted: &[u8; 4]) -> Option<BoxReader<'a>> {
        self.properties(item).into_iter().find_map(|(kind, content)| (kind == wanted).then_some(content))
    }

    pub fn data(&self, item: usize) -> Option<Vec<u8>> {
        let mut list = self.meta.find_box(b"iloc")?;
        let ((version, _), widths) = (list.read_version_and_flags()?, list.read_uint(2)?);
        let [offset_bytes, length_bytes, base_bytes, index_bytes] =
            [12, 8, 4, 0].map(|shift| widths >> shift & 15);
        for _ in 0..list.read_uint(id_bytes(version > 1))? {
            let id = list.read_uint(id_bytes(version > 1))?;
            let method = if version > 0 { list.read_uint(2)? & 15 } else { 0 };
            let (_other_file, base, extents) =
                (list.take(2)?, list.read_uint(base_bytes)?, list.read_uint(2)?);
            let index_bytes = if version > 0 { index_bytes } else { 0 };
            let mut extents_list =
                BoxReader(list.take(extents * (index_bytes + offset_bytes + length_bytes))?);
            if id != item {
                continue;
            }
            let (store, mut data) =
                (if method == 1 { self.meta.find_box(b"idat")?.0 } else { self.file }, Vec::new());
            for _ in 0..extents {
                extents_list.take(index_bytes)?;
                let rest = store.get(base.checked_add(extents_list.read_uint(offset_bytes)?)?..)?;
                data.extend_from_slice(match extents_list.read_uint(length_bytes)? {
                    0 => rest,
                    length => rest.get(..length)?,
                });
                (data.len() <= self.file.len()).then_some(())?;
            }
            return Some(data);
        }
        None
    }
}
