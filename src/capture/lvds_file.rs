//! `.lvds`: the link's words as they are, with no header.

use super::event::{CaptureEvent, EventListener};
use super::receiver_config::ReceiverConfig;
use crate::link::{DATA_ENABLE, Wiring};
use std::fs::File;
use std::io::Read;

pub fn play(
    mut file: File,
    receiver: &ReceiverConfig,
    note: &dyn Fn(&str),
    listener: EventListener,
) -> Result<(), String> {
    let (clock_bytes, mut offset, mut bytes) = (4 * receiver.timing.links, 0, Vec::new());
    let size = file.metadata().map_err(|error| error.to_string())?.len();
    if !size.is_multiple_of(clock_bytes as u64) {
        let whole = size - size % clock_bytes as u64;
        return Err(format!(
            "offset {whole}: the file ends inside a clock, which has {clock_bytes} bytes for this panel"
        ));
    }
    let mut order = receiver.slot_order;
    while file
        .by_ref()
        .take(1 << 18)
        .read_to_end(&mut bytes)
        .map_err(|error| format!("offset {offset}: {error}"))?
        > 0
    {
        if let Some(at) = bytes.iter().position(|byte| byte & 0x80 != 0) {
            return Err(format!("offset {}: bit 7 is set, but a lane has only seven slots", offset + at));
        }
        let mut words: Vec<u32> = bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
        if offset == 0 && receiver.may_be_unmirrored {
            let (mut mirrored, width) = (words.clone(), receiver.timing.active.width);
            order.apply(&mut mirrored);
            if starts_with_line(&words, width) && !starts_with_line(&mirrored, width) {
                note(
                    "its slots are not mirrored, though the device tree has data-mirror; they are read as they are",
                );
                order = Wiring::IDENTITY;
            }
        }
        order.apply(&mut words);
        receiver.wiring.apply(&mut words);
        if words
            .chunks(receiver.timing.links)
            .try_for_each(|clock| listener(CaptureEvent::Words(clock, None)))
            .is_break()
        {
            break;
        }
        offset += bytes.len();
        bytes.clear();
    }
    Ok(())
}

fn starts_with_line(words: &[u32], width: usize) -> bool {
    words.iter().position(|word| word & DATA_ENABLE == 0) == Some(width)
}
