//! Reads the words, ruled lines and pictures of each page of a PDF.
//!
//! A PDF is untrusted, and a library call has no clock or child process to stop it. The PDF crates do not limit
//! their work or their recursion while they parse, so the parser and the interpreter are here, and count all work
//! against one `Budget`. Decryption, filters, CMaps and font tables come from crates. Images, glyph outlines and
//! the programs of Type 3 glyphs are never decoded.

mod budget;
mod characters;
mod cmaps;
mod composite_font;
mod content;
mod context;
mod file;
mod font;
mod graphics_state;
mod layout;
mod marks;
mod page_tree;
mod path;
mod rules;
mod simple_font;
mod standard_fonts;
mod streams;
mod syntax;
#[cfg(test)]
mod tests;
mod words;

use super::page::Page;
use crate::support::limits::MAX_PDF_BYTES;

/// Reads every page. The error is one line that says why the file is refused.
pub fn read_pages(bytes: &[u8]) -> Result<Vec<Page>, String> {
    if bytes.len() as u64 > MAX_PDF_BYTES {
        return Err(format!("the PDF is over the limit of {} MiB", MAX_PDF_BYTES >> 20));
    }
    let file = file::PdfFile::open(bytes)?;
    let mut interpreter = content::Interpreter::new(&file);
    let pages = page_tree::pages(&file)?;
    pages.iter().map(|page| interpreter.run_page(page).map(layout::arrange)).collect()
}
