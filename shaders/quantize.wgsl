// 8 bits to 6. Twin of `cpu/quantize.rs`.

// A quad a texel, with the phases one below the other.
@group(0) @binding(3) var thresholds: texture_storage_2d<r32uint, read>;

fn truncate(values: Quad) -> Quad {
    return Quad(values.red >> vec4u(2u), values.green >> vec4u(2u), values.blue >> vec4u(2u));
}

fn dither_color(values: vec4u, threshold: vec4u) -> vec4u {
    // Division by 255, exact in this range.
    return ((values * 63u + threshold + 1u) * 257u) >> vec4u(16u);
}

fn dither(values: Quad, quad: vec2u, phase: u32) -> Quad {
    let threshold = split_bytes(textureLoad(thresholds, vec2u(quad.x % (TILE / 4u), phase * TILE + quad.y % TILE)).x);
    return Quad(
        dither_color(values.red, threshold),
        dither_color(values.green, threshold),
        dither_color(values.blue, threshold),
    );
}
