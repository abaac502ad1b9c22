// Packs colours into LVDS words, and applies the faults of the wiring.
// The CPU does the same in `src/emulator/cpu/pack.rs`.

const DATA_ENABLE = 1u << 22u;

// The six bits of a colour that go on lanes 0 to 2, moved to bit `at`.
fn main_bits(values: vec4u, at: u32) -> vec4u {
    return ((values >> split_bytes(params.host_slots).xxxx) & vec4u(63u)) << vec4u(at);
}

// The two bits of a colour that go on lane 3, moved to bit `at`.
fn extra_bits(values: vec4u, at: u32) -> vec4u {
    return ((values >> split_bytes(params.host_slots).yyyy) & split_bytes(params.host_slots).zzzz) << vec4u(at);
}

// Each byte of a word holds one lane's seven bits.
fn pack(values: Quad) -> vec4u {
    let bits = main_bits(values.red, 0u) | main_bits(values.green, 6u) | main_bits(values.blue, 12u);
    let lanes = (bits & vec4u(0x7fu)) | ((bits << vec4u(1u)) & vec4u(0x7f00u)) | ((bits << vec4u(2u)) & vec4u(0xf0000u));
    let extra = extra_bits(values.red, 24u) | extra_bits(values.green, 26u) | extra_bits(values.blue, 28u);
    return lanes | vec4u(DATA_ENABLE) | extra;
}

// For two pairs of words, the first (`half` 0) or second (`half` 1) word of each pair as it arrives.
fn rewire_word(firsts: vec2u, seconds: vec2u, half: u32) -> vec2u {
    var arrived = vec2u(0u);
    for (var bit = 0u; bit < 32u; bit++) {
        let sources = params.wiring[2u * half + bit / 16u];
        let source = sources[bit / 4u % 4u] >> (8u * (bit % 4u));
        let sent = select(firsts, seconds, (source & 32u) != 0u) >> vec2u(source & 31u);
        arrived |= (sent & vec2u(1u)) << vec2u(bit);
    }
    return arrived;
}

// The wiring acts on pairs of words, because a dual link carries two pixels at once.
fn apply_wiring(words: vec4u) -> vec4u {
    let arrived = vec4u(rewire_word(words.xz, words.yw, 0u), rewire_word(words.xz, words.yw, 1u));
    return arrived.xzyw ^ params.invert_mask;
}
