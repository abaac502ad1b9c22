//! Lists a PDF's pages in order.

use super::budget::damaged;
use super::file::PdfFile;
use crate::support::limits::MAX_PDF_PAGES;
use kurbo::Rect;
use lopdf::Dictionary;
use std::collections::HashSet;

/// A page's dictionary, with the attributes that it can inherit from its parents.
#[derive(Clone, Copy)]
pub struct PageNode<'a> {
    pub dictionary: &'a Dictionary,
    pub resources: Option<&'a Dictionary>,
    media_box: Option<Rect>,
    crop_box: Option<Rect>,
    /// How many quarter turns clockwise a viewer gives the page.
    pub quarter_turns: usize,
}

impl<'a> PageNode<'a> {
    fn new(file: &'a PdfFile, dictionary: &'a Dictionary, parent: Option<&Self>) -> Self {
        let rectangle =
            |key| file.numbers(dictionary, key).map(|[x0, y0, x1, y1]| Rect::new(x0, y0, x1, y1).abs());
        let turns =
            file.number(dictionary, b"Rotate").map(|degrees| (degrees / 90.0).rem_euclid(4.0) as usize);
        Self {
            dictionary,
            resources: file.dictionary(dictionary, b"Resources").or_else(|| parent?.resources),
            media_box: rectangle(b"MediaBox").or_else(|| parent?.media_box),
            crop_box: rectangle(b"CropBox").or_else(|| parent?.crop_box),
            quarter_turns: turns.or_else(|| Some(parent?.quarter_turns)).unwrap_or(0),
        }
    }

    /// The part of the page that a viewer shows. A page without a valid size is A4.
    pub fn visible_area(&self) -> Rect {
        let is_valid =
            |area: &Rect| [area.width(), area.height()].iter().all(|side| (1.0..1e6).contains(side));
        let media_box = self.media_box.filter(is_valid).unwrap_or(Rect::new(0.0, 0.0, 595.0, 842.0));
        self.crop_box.map(|crop_box| crop_box.intersect(media_box)).filter(is_valid).unwrap_or(media_box)
    }
}

pub fn pages<'a>(file: &'a PdfFile) -> Result<Vec<PageNode<'a>>, String> {
    let root = file.dictionary(&file.trailer, b"Root").and_then(|catalog| file.dictionary(catalog, b"Pages"));
    let mut pending = vec![PageNode::new(file, root.ok_or_else(|| damaged("it has no pages"))?, None)];
    let mut visited = HashSet::new();
    let mut pages = Vec::new();
    while let Some(node) = pending.pop() {
        if !node.dictionary.has(b"Kids") {
            pages.push(node);
        } else if !visited.insert(std::ptr::from_ref(node.dictionary)) {
            return Err(damaged("its list of pages has a loop"));
        }
        let children = file.array(node.dictionary, b"Kids");
        if pages.len() + pending.len() + children.len() > MAX_PDF_PAGES {
            return Err(format!("the PDF has more than the limit of {MAX_PDF_PAGES} pages"));
        }
        for child in children.iter().rev() {
            let child = file.resolve(child).as_dict().map_err(|_| damaged("a page is missing"))?;
            pending.push(PageNode::new(file, child, Some(&node)));
        }
    }
    if pages.is_empty() { Err(damaged("it has no pages")) } else { Ok(pages) }
}
