//! A page of a datasheet, reduced to what the table reader needs: words, ruled lines and pictures, each with its place.

/// An upright rectangle on a page, in points. The origin is the top left corner of the page as a reader sees it.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct PageBox {
    pub left: f32,
    pub top: f32,
    pub right: f32,
    pub bottom: f32,
}

/// Characters of one size that stand together on one baseline, with no space between them.
#[derive(Debug, Clone, PartialEq)]
pub struct Word {
    pub text: String,
    /// Its height is the font's size, of which a fifth is below the baseline.
    pub bounds: PageBox,
}

/// What is on one page.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Page {
    /// The upright, readable words, in no particular order.
    pub words: Vec<Word>,
    /// Thin horizontal and vertical lines, such as the borders of a table's cells.
    pub rules: Vec<PageBox>,
    /// Where pictures are pasted.
    pub pictures: Vec<PageBox>,
}

impl PageBox {
    pub fn width(&self) -> f32 {
        self.right - self.left
    }

    pub fn height(&self) -> f32 {
        self.bottom - self.top
    }

    pub fn middle_x(&self) -> f32 {
        self.left.midpoint(self.right)
    }

    pub fn middle_y(&self) -> f32 {
        self.top.midpoint(self.bottom)
    }
}
