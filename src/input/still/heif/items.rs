//! Reads the items of a HEIF file (ISO/IEC 23008-12). An item is a compressed picture, a grid of such
//! pictures (*tiles*), or metadata. Each has a numeric ID, data, properties, and references to other items.

use crate::content::iso_bmff::BoxReader;

/// The index of the items in a HEIF file, which is read from its `meta` box on demand.
pub struct HeifItems<'a> {
    file: &'a [u8],
    meta: BoxReader<'a>,
    /// The ID of the item that is the main picture.
    pub primary: usize,
}

/// The size of an item ID or count: 2 bytes in a box's early versions, and 4 in later ones.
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

    /// Returns an item's type from the `iinf` box, such as `av01`, `hvc1` or `grid`.
    pub fn item_type(&self, item: usize) -> Option<&'a [u8]> {
        let mut list = self.meta.find_box(b"iinf")?;
        let (version, _) = list.read_version_and_flags()?;
        list.take(id_bytes(version > 0))?;
        list.boxes().find_map(|(_, mut entry)| {
            let (version, _) = entry.read_version_and_flags()?;
            if version < 2 || entry.read_uint(id_bytes(version > 2))? != item {
                return None;
            }
            // The type follows a protection index of 2 bytes.
            entry.0.get(2..6)
        })
    }

    /// Returns each reference of the type `wanted`, as the ID of its source item and the IDs of its targets.
    pub fn references(&self, wanted: &'a [u8; 4]) -> impl Iterator<Item = (usize, Vec<usize>)> {
        let mut list = self.meta.find_box(b"iref").unwrap_or(BoxReader(&[]));
        let width = id_bytes(list.read_version_and_flags().is_some_and(|(version, _)| version > 0));
        list.boxes().filter(move |(kind, _)| kind == wanted).filter_map(move |(_, mut entry)| {
            let from = entry.read_uint(width)?;
            let count = entry.read_uint(2)?;
            Some((from, (0..count).map(|_| entry.read_uint(width)).collect::<Option<_>>()?))
        })
    }

    /// Returns the type and the content of each property of an item, in the order in which they apply.
    pub fn properties(&self, item: usize) -> Vec<(&'a [u8], BoxReader<'a>)> {
        self.read_properties(item).unwrap_or_default()
    }

    /// The `ipco` box lists all the properties of the file, and `ipma` gives each item's indexes into that list.
    fn read_properties(&self, item: usize) -> Option<Vec<(&'a [u8], BoxReader<'a>)>> {
        let container = self.meta.find_box(b"iprp")?;
        let all: Vec<_> = container.find_box(b"ipco")?.boxes().collect();
        let mut associations = container.find_box(b"ipma")?;
        let (version, flags) = associations.read_version_and_flags()?;
        let index_bytes = 1 + (flags & 1);
        // The top bit of an index marks the property as essential. The other bits count from 1.
        let index_mask = (1 << (8 * index_bytes - 1)) - 1;
        for _ in 0..associations.read_uint(4)? {
            let id = associations.read_uint(id_bytes(version > 0))?;
            let count = associations.read_uint(1)?;
            let mut entry = BoxReader(associations.take(count * index_bytes)?);
            if id == item {
                let indexes = std::iter::from_fn(|| Some(entry.read_uint(index_bytes)? & index_mask));
                return Some(indexes.filter_map(|index| all.get(index.checked_sub(1)?).copied()).collect());
            }
        }
        None
    }

    /// Returns the content of an item's first property of the type `wanted`.
    pub fn property(&self, item: usize, wanted: &[u8; 4]) -> Option<BoxReader<'a>> {
        self.properties(item).into_iter().find_map(|(kind, content)| (kind == wanted).then_some(content))
    }

    /// Returns an item's bytes. The `iloc` box lists them as extents of the file or of the `idat` box.
    pub fn data(&self, item: usize) -> Option<Vec<u8>> {
        let mut list = self.meta.find_box(b"iloc")?;
        let (version, _) = list.read_version_and_flags()?;
        let widths = list.read_uint(2)?;
        let [offset_bytes, length_bytes, base_bytes, index_bytes] =
            [12, 8, 4, 0].map(|shift| widths >> shift & 15);
        for _ in 0..list.read_uint(id_bytes(version > 1))? {
            let id = list.read_uint(id_bytes(version > 1))?;
            let method = if version > 0 { list.read_uint(2)? & 15 } else { 0 };
            let _data_reference_index = list.take(2)?;
            let base = list.read_uint(base_bytes)?;
            let extents = list.read_uint(2)?;
            let index_bytes = if version > 0 { index_bytes } else { 0 };
            let mut extents_list =
                BoxReader(list.take(extents * (index_bytes + offset_bytes + length_bytes))?);
            if id != item {
                continue;
            }
            let store = if method == 1 { self.meta.find_box(b"idat")?.0 } else { self.file };
            let mut data = Vec::new();
            for _ in 0..extents {
                extents_list.take(index_bytes)?;
                let rest = store.get(base.checked_add(extents_list.read_uint(offset_bytes)?)?..)?;
                data.extend_from_slice(match extents_list.read_uint(length_bytes)? {
                    0 => rest,
                    length => rest.get(..length)?,
                });
                // Overlapping extents could make the data far larger than the file.
                if data.len() > self.file.len() {
                    return None;
                }
            }
            return Some(data);
        }
        None
    }
}
