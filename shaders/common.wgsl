// What all stages share. The files of this folder are joined into one module, after a few constants
// that `gpu/passes.rs` writes out from the Rust side.
//
// An invocation handles a *quad*: four neighbouring pixels of a row, as one vector a colour. Frames and
// tables are storage textures of whole words, with a colour a layer: they cache well on hardware, and on
// software Vulkan nothing is quicker to read.

struct Params {
    size: vec2u,
    // Where the source's planes lie on the panel, and how large they are.
    content_origin: vec2i,
    content_size: vec2i,
    // The part of the output that this dispatch fills: its width in quads, and its rows.
    band_quads: u32,
    band_top: u32,
    band_rows: u32,
    host_phase: u32,
    panel_phase: u32,
    undriven: u32,
    to_rgb: array<vec4i, 3>,
    // A byte each, as every uniform that is read costs software Vulkan time: R, G and B; and for both
    // ends of the link the main shift, extra shift and extra mask.
    background: u32,
    host_slots: u32,
    panel_slots: u32,
    // For each word of a pair, a byte a lane: the source lanes, bits to keep and bits to flip; then mirror.
    wiring: array<vec4u, 2>,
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

// `quad` counts rows from the band's top.
fn write_bytes(quad: vec2u, plane: u32, values: vec4u) {
    let at = (plane * params.band_rows + quad.y) * params.band_quads + quad.x;
    output[at] = join_bytes(values);
}

fn write_words(quad: vec2u, plane: u32, values: vec4u) {
    let at = 4u * ((plane * params.band_rows + quad.y) * params.band_quads + quad.x);
    output[at] = values.x;
    output[at + 1u] = values.y;
    output[at + 2u] = values.z;
    output[at + 3u] = values.w;
}
