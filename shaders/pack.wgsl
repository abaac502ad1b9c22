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
fn carry_half(firsts: vec2u, seconds: vec2u, wiring: vec4u) -> vec2u {
    var arrived = vec2u(0u);
    for (var shift = 0u; shift < 32u; shift += 8u) {
        let source = wiring.x >> shift;
        var bits = (select(firsts, seconds, (source & 4u) != 0u) >> vec2u(8u * (source & 3u))) & vec2u(0x7fu);
        bits = select(bits, reverseBits(bits) >> vec2u(25u), wiring.w != 0u);
        arrived |= bits << vec2u(shift);
    }
    return (arrived & wiring.yy) ^ wiring.zz;
}

fn carry(words: vec4u) -> vec4u {
    return vec4u(carry_half(words.xz, words.yw, params.wiring[0]), carry_half(words.xz, words.yw, params.wiring[1])).xzyw;
}
