// Colours to lane words, and the cable that carries them. Twin of `cpu/pack.rs`.

const DATA_ENABLE = 1u << 22u;

fn main_bits(values: vec4u, at: u32) -> vec4u {
    return ((values >> split_bytes(params.host_slots).xxxx) & vec4u(63u)) << vec4u(at);
}

fn extra_bits(values: vec4u, at: u32) -> vec4u {
    return ((values >> split_bytes(params.host_slots).yyyy) & split_bytes(params.host_slots).zzzz) << vec4u(at);
}

fn pack(values: Quad) -> vec4u {
    let bits = main_bits(values.red, 0u) | main_bits(values.green, 6u) | main_bits(values.blue, 12u);
    let lanes = (bits & vec4u(0x7fu)) | ((bits << vec4u(1u)) & vec4u(0x7f00u)) | ((bits << vec4u(2u)) & vec4u(0xf0000u));
    let extra = extra_bits(values.red, 24u) | extra_bits(values.green, 26u) | extra_bits(values.blue, 28u);
    return lanes | vec4u(DATA_ENABLE) | extra;
}

// One word of each of two pairs, as it arrives.
fn carry_half(firsts: vec2u, seconds: vec2u, half: u32) -> vec2u {
    var arrived = vec2u(0u);
    for (var bit = 0u; bit < 32u; bit++) {
        let sources = params.wiring[2u * half + bit / 16u];
        let source = sources[bit / 4u % 4u] >> (8u * (bit % 4u));
        let sent = select(firsts, seconds, (source & 32u) != 0u) >> vec2u(source & 31u);
        arrived |= (sent & vec2u(1u)) << vec2u(bit);
    }
    return arrived;
}

fn carry(words: vec4u) -> vec4u {
    let arrived = vec4u(carry_half(words.xz, words.yw, 0u), carry_half(words.xz, words.yw, 1u));
    return arrived.xzyw ^ params.flips;
}
