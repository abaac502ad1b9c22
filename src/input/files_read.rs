//! The files that an input stands for or links to. No output may replace one of them.

use super::folder;
use super::formats::{HEAD_BYTES, read_head};
use super::svg::SvgDocument;
use crate::support::diagnostics::Diagnostics;
use crate::support::text;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// All that is read for the input called `name`. It need not be open, and no pipe is used up.
pub fn files_read_for(name: &Path) -> Vec<PathBuf> {
    let mut waiting = match folder::as_sequence(name) {
        Some(pattern) => pattern.existing_numbers().into_iter().map(|number| pattern.path(number)).collect(),
        None => vec![name.to_owned()],
    };
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    while let Some(file) = waiting.pop() {
        if file.is_file() && seen.insert(file.canonicalize().ok()) {
            let head = read_head(&file, &file, HEAD_BYTES).unwrap_or_default();
            if SvgDocument::matches_header(&head) {
                files.extend(
                    SvgDocument::open(&file, &file, &Diagnostics::new(|_| {}))
                        .iter()
                        .flat_map(SvgDocument::linked_files),
                );
            } else if head.starts_with(b"ffconcat") || head.starts_with(b"#EXTM3U") {
                waiting.extend(playlist_entries(&file));
            }
        }
        files.push(file);
    }
    files
}

/// The files that ffmpeg reads for a concat script or an HLS playlist.
fn playlist_entries(playlist: &Path) -> Vec<PathBuf> {
    let text = text::decode(&text::read_small_file(playlist).unwrap_or_default());
    let entry = |line: &str| {
        let name = match (line.strip_prefix("file "), line.split_once("URI=\"")) {
            (Some(quoted), _) => quoted.trim().replace(['\'', '\\'], ""),
            (_, Some((_, rest))) => rest.split('"').next().unwrap_or_default().to_owned(),
            _ => line.to_owned(),
        };
        playlist.with_file_name(name)
    };
    text.lines().map(str::trim).map(entry).filter(|file| file.is_file()).collect()
}
