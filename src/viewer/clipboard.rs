//! Pasting into the window: a copied file, a path as text, or a picture.
//!
//! The window library turns Ctrl+V into an event with the clipboard's text or picture. If the clipboard has neither,
//! which is so for a copied file on some systems, it sends no event, and only the release of the key is seen.

use crate::support::TemporaryPath;
use crate::support::error::{Error, Result};
use eframe::egui::{ColorImage, Context, Event, Key, ViewportCommand};
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The window library answers a request to paste in the next frame. This leaves it one frame more.
const FRAMES_TO_ANSWER: u64 = 2;

/// What the window library found on the clipboard.
#[derive(Clone)]
pub enum PastedContent {
    Text(String),
    Picture(Arc<ColorImage>),
    /// There is no text and no picture, but there may be copied files.
    Other,
}

/// Notices when the user pastes, by the keys or by a button.
#[derive(Default)]
pub struct PasteListener {
    /// The frame in which a button's request counts as unanswered.
    answer_deadline: Option<u64>,
    /// Whether the V key, since it was last released, has caused an event.
    is_key_press_seen: bool,
    /// Whether Ctrl has been down in that time. The user may release it before the V key.
    was_command_down: bool,
}

impl PasteListener {
    /// Pastes as if the keys had been pressed.
    pub fn request_paste(&mut self, context: &Context) {
        context.send_viewport_cmd(ViewportCommand::RequestPaste);
        self.answer_deadline = Some(context.cumulative_frame_nr() + FRAMES_TO_ANSWER);
    }

    /// What has been pasted in this frame. Call it once in every frame.
    pub fn poll(&mut self, context: &Context) -> Option<PastedContent> {
        let mut pasted = None;
        context.input(|input| {
            for event in &input.events {
                match event {
                    Event::Paste(text) => pasted = Some(PastedContent::Text(text.clone())),
                    Event::PasteImage(picture) => pasted = Some(PastedContent::Picture(Arc::clone(picture))),
                    Event::Key { key: Key::V, pressed: true, .. } => {}
                    Event::Key { key: Key::V, pressed: false, modifiers, .. } => {
                        let had_command = std::mem::take(&mut self.was_command_down) || modifiers.command;
                        if !std::mem::take(&mut self.is_key_press_seen) && had_command {
                            pasted = Some(PastedContent::Other);
                        }
                        continue;
                    }
                    Event::ModifiersChanged(modifiers) => {
                        self.was_command_down |= modifiers.command;
                        continue;
                    }
                    _ => continue,
                }
                self.is_key_press_seen = self.answer_deadline.is_none();
            }
        });
        if let Some(deadline) = self.answer_deadline {
            context.request_repaint();
            if pasted.is_some() || context.cumulative_frame_nr() >= deadline {
                self.answer_deadline = None;
                return pasted.or(Some(PastedContent::Other));
            }
        }
        pasted
    }
}

impl PastedContent {
    /// The files to open. A picture is written to a temporary folder, which is returned too. This can be slow.
    pub fn into_files(self) -> Result<(Vec<PathBuf>, Option<TemporaryPath>)> {
        let mut files = match self {
            Self::Picture(picture) => {
                let (folder, file) = store_picture(&picture).map_err(|error| {
                    Error::Failed(format!("The pasted picture cannot be stored: {error}"))
                })?;
                return Ok((vec![file], Some(folder)));
            }
            Self::Text(text) => text.lines().filter_map(existing_path).collect(),
            Self::Other => Vec::new(),
        };
        if files.is_empty() {
            let copied = arboard::Clipboard::new().and_then(|mut clipboard| clipboard.get().file_list());
            files = copied.unwrap_or_default();
        }
        if files.is_empty() {
            let reason = "The clipboard has no picture, no file and no path of an existing file.";
            return Err(Error::Failed(reason.to_owned()));
        }
        Ok((files, None))
    }
}

/// Reads a line as a path or a `file://` address. It may be in quotes, as "Copy as path" on Windows gives it.
fn existing_path(line: &str) -> Option<PathBuf> {
    let line = line.trim().trim_matches(['"', '\'']);
    let path = match line.strip_prefix("file://") {
        Some(address) => {
            let address = address.strip_prefix("localhost").unwrap_or(address);
            // On Windows, the address has a slash before the drive's letter.
            let address = if cfg!(windows) { address.trim_start_matches('/') } else { address };
            percent_encoding::percent_decode_str(address).decode_utf8().ok()?
        }
        None => line.into(),
    };
    std::path::absolute(Path::new(&*path)).ok().filter(|path| path.exists())
}

fn store_picture(picture: &ColorImage) -> std::io::Result<(TemporaryPath, PathBuf)> {
    let bytes: Vec<u8> = picture.pixels.iter().flat_map(|pixel| pixel.to_srgba_unmultiplied()).collect();
    let [width, height] = picture.size.map(|side| side as u32);
    let mut png = Cursor::new(Vec::new());
    let color = image::ColorType::Rgba8;
    image::write_buffer_with_format(&mut png, &bytes, width, height, color, image::ImageFormat::Png)
        .map_err(std::io::Error::other)?;
    let (folder, file) = TemporaryPath::folder_with_file(png.get_ref(), "png")?;
    // The name shows in the window, and exports are named after it.
    let named = file.with_file_name("pasted.png");
    std::fs::rename(file, &named)?;
    Ok((folder, named))
}
