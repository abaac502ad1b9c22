// Types and helpers that all stages share. The files of this folder are joined into one module, after a few constants
// that `gpu/passes.rs` writes out from the Rust side.
//
// An invocation handles a *quad*: four neighbouring pixels of a row, as one vector for each colour. Frames
// and tables are textures of 32-bit words, with one layer for each colour.
//
// The shaders use only what every adapter has: a pass binds at most four storage textures and four storage
// buffers, the only storage format that is read is `r32uint`, and no vector is written by a variable index.

// This must match `ShaderParams` in `gpu/params.rs`.
struct Params {
    // The size of the panel, in pixels.
    size: vec2u,
    // Where the source's planes lie on the panel, and how large they are.
    content_origin: vec2i,
    content_size: vec2i,
    // The part of the output that this dispatch fills, in quads.
    band_origin: vec2u,
    band_size: vec2u,
    // The positions of the host and of the panel in the cycle of temporal dither.
    host_phase: u32,
    panel_phase: u32,
    // The fixed-point matrix from the source's samples to R, G and B.
    to_rgb: array<vec4i, 3>,
    // These three pack bytes into a word, because each uniform that is read is slow on software Vulkan. The first is
    // R, G and B. The others are the main shift, extra shift and extra mask at each end of the link.
    background: u32,
    host_slots: u32,
    panel_slots: u32,
    // The code that the panel shows without a valid frame.
    no_signal_code: u32,
    // One byte for each bit of a pair of link words: the number of the bit that it comes from.
    wiring: array<vec4u, 4>,
    // The bits of a quad's words that the wiring inverts.
    invert_mask: vec4u,
    // Affine maps from subpixel light to linear sRGB, and from gamma-encoded sRGB to output bytes.
    to_linear: array<vec4f, 3>,
    to_bytes: array<vec4f, 3>,
    // The weights of the stored light and of the new light.
    blend: vec2f,
    // Scales a table entry to the square root of light.
    root_scale: f32,
    // The low bits of a state, which give its position between two knots of the tables.
    fraction_bits: u32,
    // The number of codes, and of time slices in a refresh.
    codes: u32,
    slices: u32,
    // Each row is written this many 65536ths of a slice after the one above it.
    row_delay: u32,
    // The number of instants in an exposure, and the shift in pixels at its middle.
    shutter_taps: u32,
    shutter_middle: vec2u,
    // The panel pixels that count for one output pixel, across and down.
    view_taps: vec2u,
    // For a window: the picture's size, and the quarter turns that make it upright.
    picture_size: vec2u,
    quarter_turns: u32,
}

// The values or codes of four pixels.
struct Quad {
    red: vec4u,
    green: vec4u,
    blue: vec4u,
}

// The light of four pixels.
struct QuadLight {
    red: vec4f,
    green: vec4f,
    blue: vec4f,
}

@group(0) @binding(0) var<uniform> params: Params;
// The result for one band of rows, as three planes.
@group(0) @binding(1) var<storage, read_write> output: array<u32>;

fn columns_of(quad_x: u32) -> vec4u {
    return quad_x * 4u + vec4u(0u, 1u, 2u, 3u);
}

// Returns `vector` with one component replaced. This avoids a write through a variable index.
fn with_component(vector: vec4f, index: u32, value: f32) -> vec4f {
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

fn index_in_band(quad: vec2u, plane: u32) -> u32 {
    let at = quad - params.band_origin;
    return (plane * params.band_size.y + at.y) * params.band_size.x + at.x;
}

fn write_bytes(quad: vec2u, plane: u32, values: vec4u) {
    output[index_in_band(quad, plane)] = join_bytes(values);
}

fn write_words(quad: vec2u, plane: u32, values: vec4u) {
    let at = 4u * index_in_band(quad, plane);
    output[at] = values.x;
    output[at + 1u] = values.y;
    output[at + 2u] = values.z;
    output[at + 3u] = values.w;
}
