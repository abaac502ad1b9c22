//! The items of a HEIF file (ISO/IEC 23008-12): their bytes, their properties, and how they refer to each other.

use crate::input::boxes::Fields;

pub struct Items<'a> {
    file: &'a [u8],
    meta: Fields<'a>,
    pub primary: usize,
}

/// Item numbers grew from two bytes to four with each box's version.
fn id_bytes(is_wide: bool) -> usize {
    if is_wide { 4 } else { 2 }
}

impl<'a> Items<'a> {
    pub fn read(file: &'a [u8]) -> Option<Self> {
        let mut meta = Fields(file).find(b"meta")?;
        meta.version()?;
        let mut primary = meta.find(b"pitm")?;
        let (version, _) = primary.version()?;
        Some(Self { file, meta, primary: primary.number(id_bytes(version > 0))? })
    }

    /// Such as `av01`, `hvc1` or `grid`.
    pub fn kind(&self, item: usize) -> Option<&'a [u8]> {
        let mut list = self.meta.find(b"iinf")?;
        let (version, _) = list.version()?;
        list.take(id_bytes(version > 0))?;
        list.boxes().find_map(|(_, mut entry)| {
            let (version, _) = entry.version()?;
            (version >= 2 && entry.number(id_bytes(version > 2))? == item).then(|| entry.0.get(2..6))?
        })
    }

    /// Each reference of a kind: the item that it is from, and those that it is to.
    pub fn references(&self, wanted: &'a [u8; 4]) -> impl Iterator<Item = (usize, Vec<usize>)> {
        let mut list = self.meta.find(b"iref").unwrap_or(Fields(&[]));
        let width = id_bytes(list.version().is_some_and(|(version, _)| version > 0));
        list.boxes().filter(move |(kind, _)| kind == wanted).filter_map(move |(_, mut entry)| {
            let (from, count) = (entry.number(width)?, entry.number(2)?);
            Some((from, (0..count).map(|_| entry.number(width)).collect::<Option<_>>()?))
        })
    }

    /// In the order in which they apply.
    pub fn properties(&self, item: usize) -> Vec<(&'a [u8], Fields<'a>)> {
        let read = || {
            let both = self.meta.find(b"iprp")?;
            let (all, mut links): (Vec<_>, _) = (both.find(b"ipco")?.boxes().collect(), both.find(b"ipma")?);
            let ((version, flags), count) = (links.version()?, links.number(4)?);
            let width = 1 + (flags & 1);
            for _ in 0..count {
                let (id, count) = (links.number(id_bytes(version > 0))?, links.number(1)?);
                let mut own = Fields(links.take(count * width)?);
                if id == item {
                    // The top bit marks a property as essential, and they count from 1.
                    let places =
                        std::iter::from_fn(|| Some(own.number(width)? & ((1 << (8 * width - 1)) - 1)));
                    return Some(
                        places.filter_map(|place| all.get(place.checked_sub(1)?).copied()).collect(),
                    );
                }
            }
            None
        };
        read().unwrap_or_default()
    }

    pub fn property(&self, item: usize, wanted: &[u8; 4]) -> Option<Fields<'a>> {
        self.properties(item).into_iter().find_map(|(kind, content)| (kind == wanted).then_some(content))
    }

    pub fn data(&self, item: usize) -> Option<Vec<u8>> {
        let mut list = self.meta.find(b"iloc")?;
        let ((version, _), widths) = (list.version()?, list.number(2)?);
        let [offset_bytes, length_bytes, base_bytes, index_bytes] =
            [12, 8, 4, 0].map(|shift| widths >> shift & 15);
        for _ in 0..list.number(id_bytes(version > 1))? {
            let id = list.number(id_bytes(version > 1))?;
            let method = if version > 0 { list.number(2)? & 15 } else { 0 };
            let (_other_file, base, extents) = (list.take(2)?, list.number(base_bytes)?, list.number(2)?);
            let index_bytes = if version > 0 { index_bytes } else { 0 };
            let mut extents_list = Fields(list.take(extents * (index_bytes + offset_bytes + length_bytes))?);
            if id != item {
                continue;
            }
            let (store, mut data) =
                (if method == 1 { self.meta.find(b"idat")?.0 } else { self.file }, Vec::new());
            for _ in 0..extents {
                extents_list.take(index_bytes)?;
                let rest = store.get(base.checked_add(extents_list.number(offset_bytes)?)?..)?;
                data.extend_from_slice(match extents_list.number(length_bytes)? {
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
