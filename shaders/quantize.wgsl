// Reduces 8-bit values to 6 bits, by truncation or by ordered dither.
// The CPU does the same in `src/emulator/cpu/quantize.rs`.

// The dither patterns. A texel holds one quad's thresholds, and the phases are one below the other.
@group(0) @binding(3) var thresholds: texture_storage_2d<r32uint, read>;

fn truncate(values: Quad) -> Quad {
    return Quad(values.red >> vec4u(2u), values.green >> vec4u(2u), values.blue >> vec4u(2u));
}

fn dither_color(values: vec4u, threshold: vec4u) -> vec4u {
    // Multiplying by 257 and shifting divides by 255, exactly in this range.
    return ((values * 63u + threshold + 1u) * 257u) >> vec4u(16u);
}

fn dither(values: Quad, quad: vec2u, phase: u32) -> Quad {
    let threshold = split_bytes(textureLoad(thresholds, vec2u(quad.x % (PATTERN_SIZE / 4u), phase * PATTERN_SIZE + quad.y % PATTERN_SIZE)).x);
    return Quad(
        dither_color(values.red, threshold),
        dither_color(values.green, threshold),
        dither_color(values.blue, threshold),
    );
}
