//! Reads `.lvds` files. They have no header, only *link words*: the bits that one LVDS link sends in one
//! pixel clock. A word has four bytes, one for each of the data lanes 0 to 3.

use super::event::{CaptureEvent, EventListener};
use super::receiver_config::ReceiverConfig;
use crate::link::{DATA_ENABLE, Wiring};
use std::fs::File;
use std::io::Read;

const BYTES_PER_READ: u64 = 1 << 18;

/// Passes the words of each clock to `listener`, as they arrive through the receiver's wiring.
/// `note` takes messages for the user.
pub fn play(
    mut file: File,
    receiver: &ReceiverConfig,
    note: &dyn Fn(&str),
    listener: EventListener,
) -> Result<(), String> {
    let clock_bytes = 4 * receiver.timing.links;
    let size = file.metadata().map_err(|error| error.to_string())?.len();
    if !size.is_multiple_of(clock_bytes as u64) {
        let last_clock = size - size % clock_bytes as u64;
        return Err(format!(
            "offset {last_clock}: the file ends inside a clock, which has {clock_bytes} bytes for this panel"
        ));
    }
    let mut slot_order = receiver.slot_order;
    let mut offset = 0;
    let mut bytes = Vec::new();
    loop {
        bytes.clear();
        let read = file.by_ref().take(BYTES_PER_READ).read_to_end(&mut bytes);
        if read.map_err(|error| format!("offset {offset}: {error}"))? == 0 {
            return Ok(());
        }
        if let Some(index) = bytes.iter().position(|byte| byte & 0x80 != 0) {
            return Err(format!("offset {}: bit 7 is set, but a lane has only seven slots", offset + index));
        }
        let (word_bytes, _) = bytes.as_chunks();
        let mut words: Vec<u32> = word_bytes.iter().copied().map(u32::from_le_bytes).collect();
        if offset == 0 && receiver.may_be_unmirrored && is_unmirrored(&words, receiver) {
            note(
                "its slots are not mirrored, though the device tree has data-mirror; they are read as they are",
            );
            slot_order = Wiring::IDENTITY;
        }
        slot_order.apply(&mut words);
        receiver.wiring.apply(&mut words);
        for clock in words.chunks(receiver.timing.links) {
            if listener(CaptureEvent::Words(clock, None)).is_break() {
                return Ok(());
            }
        }
        offset += bytes.len();
    }
}

/// Whether the first `words` of a file start with a line as they are, but not after the receiver has mirrored them.
fn is_unmirrored(words: &[u32], receiver: &ReceiverConfig) -> bool {
    let width = receiver.timing.active.width;
    let mut mirrored = words.to_vec();
    receiver.slot_order.apply(&mut mirrored);
    starts_with_line(words, width) && !starts_with_line(&mirrored, width)
}

/// Whether DE is active in the first `width` words, and not in the next.
fn starts_with_line(words: &[u32], width: usize) -> bool {
    words.iter().position(|word| word & DATA_ENABLE == 0) == Some(width)
}
