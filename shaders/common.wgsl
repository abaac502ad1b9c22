// What all stages share. The files of this folder are joined into one module, after a few constants
// that `gpu/passes.rs` writes out from the Rust side.
//
// An invocation handles a *quad*: four neighbouring pixels of a row, as one vector a colour. Frames and
// tables are textures of whole words, with a colour a layer.
//
// All of this keeps to what every adapter has: a pass binds at most four storage textures and four storage
// buffers, the only storage format that is read is `r32uint`, and no vector is written by a variable index.

struct Params {
    size: vec2u,
    // Where the source's planes lie on the panel, and how large they are.
    content_origin: vec2i,
    content_size: vec2i,
    // The part of the output that this dispatch fills, in quads.
    band_origin: vec2u,
    band_size: vec2u,
    host_phase: u32,
    panel_phase: u32,
    to_rgb: array<vec4i, 3>,
    // A byte each, as every uniform that is read costs software Vulkan time: R, G and B; and for both
    // ends of the link the main shift, extra shift and extra mask.
    background: u32,
    host_slots: u32,
    panel_slots: u32,
    undriven: u32,
    // For each bit of a pair of words, a byte: the bit that it comes from. Then the bits to flip in a quad.
    wiring: array<vec4u, 4>,
    flips: vec4u,
    to_linear: array<vec4f, 3>,
    to_bytes: array<vec4f, 3>,
    blend: vec2f,
    root_scale: f32,
    fraction_bits: u32,
    codes: u32,
    slices: u32,
    row_delay: u32,
    shutter_taps: u32,
    shutter_middle: vec2u,
    view_taps: vec2u,
    // For the screen: the picture's size, and the quarter turns that make it upright.
    picture_size: vec2u,
    quarters: u32,
}

struct Quad {
    red: vec4u,
    green: vec4u,
    blue: vec4u,
}

struct QuadLight {
    red: vec4f,
    green: vec4f,
    blue: vec4f,
}

@group(0) @binding(0) var<uniform> params: Params;
// Three planes of the band's rows.
@group(0) @binding(1) var<storage, read_write> output: array<u32>;

fn columns_of(quad_x: u32) -> vec4u {
    return quad_x * 4u + vec4u(0u, 1u, 2u, 3u);
}

fn with_part(vector: vec4f, index: u32, value: f32) -> vec4f {
    return select(vector, vec4f(value), vec4u(index) == vec4u(0u, 1u, 2u, 3u));
}

fn split_bytes(word: u32) -> vec4u {
    return (vec4u(word) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(0xffu);
}

fn join_bytes(values: vec4u) -> u32 {
    return values.x | (values.y << 8u) | (values.z << 16u) | (values.w << 24u);
}

fn split_halves(words: vec2u) -> vec4u {
    return (words.xxyy >> vec4u(0u, 16u, 0u, 16u)) & vec4u(0xffffu);
}

fn join_halves(values: vec4u) -> vec2u {
    return values.xz | (values.yw << vec2u(16u));
}

fn place_in_band(quad: vec2u, plane: u32) -> u32 {
    let at = quad - params.band_origin;
    return (plane * params.band_size.y + at.y) * params.band_size.x + at.x;
}

fn write_bytes(quad: vec2u, plane: u32, values: vec4u) {
    output[place_in_band(quad, plane)] = join_bytes(values);
}

fn write_words(quad: vec2u, plane: u32, values: vec4u) {
    let at = 4u * place_in_band(quad, plane);
    output[at] = values.x;
    output[at + 1u] = values.y;
    output[at + 2u] = values.z;
    output[at + 3u] = values.w;
}
