// Unpacks LVDS words into colours.
// The CPU does the same in `src/emulator/cpu/unpack.rs`.

fn unpack_color(bits: vec4u, words: vec4u, main_at: u32, extra_at: u32) -> vec4u {
    let slots = split_bytes(params.panel_slots);
    let main = (bits >> vec4u(main_at)) & vec4u(63u);
    let extra = (words >> vec4u(extra_at)) & slots.zzzz;
    return (main << slots.xxxx) | (extra << slots.yyyy);
}

fn unpack(words: vec4u) -> Quad {
    let bits = (words & vec4u(0x7fu)) | ((words >> vec4u(1u)) & vec4u(0x3f80u)) | ((words >> vec4u(2u)) & vec4u(0x3c000u));
    return Quad(unpack_color(bits, words, 0u, 24u), unpack_color(bits, words, 6u, 26u), unpack_color(bits, words, 12u, 28u));
}

// Whether DE is set in each of a quad's words. The padding outside the panel does not count.
fn all_enabled(words: vec4u, quad: vec2u) -> bool {
    let past_the_edge = columns_of(quad.x) >= vec4u(select(0u, params.size.x, quad.y < params.size.y));
    return all(select(words & vec4u(DATA_ENABLE), vec4u(1u), past_the_edge) != vec4u(0u));
}
