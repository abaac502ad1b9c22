// The liquid-crystal stage: from a subpixel's state and code (grey level), it looks up the next state and the light.
// The tables are sampled at *knots*, which are states, and are interpolated linearly between them.
// The CPU does the same in `src/emulator/cpu/cell.rs`.

// Whether the light differs over the screen.
override FIELD: bool = false;
override CROSSTALK: bool = false;

// Indexed by knot, row and colour. See `bake/response_lut.rs`.
@group(0) @binding(4) var response_entries: texture_2d_array<u32>;
// These two textures hold eight numbers in two texels side by side. See `bake/light_field.rs`.
@group(0) @binding(5) var basis_curves: texture_2d<f32>;
@group(0) @binding(6) var basis_weights: texture_2d_array<f32>;
// Indexed by code.
@group(0) @binding(7) var<storage> crosstalk_gains: array<f32>;
// Each column's mean code, indexed by quad and colour.
@group(0) @binding(8) var<storage, read_write> column_means: array<vec4f>;

// The next states of four subpixels, and their mean light during the refresh.
struct Response {
    next: vec4u,
    light: vec4f,
}

// Four of the eight weights, interpolated bilinearly at a position on the grid.
fn basis_weights_half(at: vec2f, half: u32, channel: u32) -> vec4f {
    let node = min(vec2u(at), GRID - 2u);
    let fraction = at - vec2f(node);
    let texel = vec2u(2u * node.x + half, node.y);
    let above = mix(textureLoad(basis_weights, texel, channel, 0), textureLoad(basis_weights, texel + vec2u(2u, 0u), channel, 0), fraction.x);
    let below = mix(
        textureLoad(basis_weights, texel + vec2u(0u, 1u), channel, 0),
        textureLoad(basis_weights, texel + vec2u(2u, 1u), channel, 0),
        fraction.x,
    );
    return mix(above, below, fraction.y);
}

fn mix_basis_half(at: vec2f, half: u32, channel: u32, row: u32, knot: u32, fraction: f32) -> f32 {
    let next = min(knot + 1u, textureDimensions(response_entries).x - 1u);
    let low = textureLoad(basis_curves, vec2u(2u * knot + half, row), 0);
    let high = textureLoad(basis_curves, vec2u(2u * next + half, row), 0);
    return dot(mix(low, high, fraction), basis_weights_half(at, half, channel));
}

// The light of a subpixel where light differs over the screen: a weighted sum of eight basis curves.
fn mix_basis_curves(pixel: vec2u, channel: u32, row: u32, knot: u32, fraction: f32) -> f32 {
    let at = (vec2f(pixel) + 0.5) / vec2f(params.size) * vec2f(GRID - 1u);
    return max(mix_basis_half(at, 0u, channel, row, knot, fraction) + mix_basis_half(at, 1u, channel, row, knot, fraction), 0.0);
}

// Interpolates between the two signed 16-bit halves of each word. The result has `fraction_bits` more bits.
fn interpolate_pairs(pairs: vec4u, fractions: vec4i) -> vec4i {
    let low = vec4i(pairs << vec4u(16u)) >> vec4u(16u);
    let high = vec4i(pairs) >> vec4u(16u);
    return (low << vec4u(params.fraction_bits)) + (high - low) * fractions;
}

// Each of `rows` is a code. The extra row `params.codes` gives the light of a state at one instant.
fn look_up(quad: vec2u, channel: u32, rows: vec4u, states: vec4u) -> Response {
    let one = 1i << params.fraction_bits;
    let knots = states >> vec4u(params.fraction_bits);
    let fractions = vec4i(states) & vec4i(one - 1);
    let a = textureLoad(response_entries, vec2u(knots.x, rows.x), channel, 0);
    let b = textureLoad(response_entries, vec2u(knots.y, rows.y), channel, 0);
    let c = textureLoad(response_entries, vec2u(knots.z, rows.z), channel, 0);
    let d = textureLoad(response_entries, vec2u(knots.w, rows.w), channel, 0);
    let steps = interpolate_pairs(vec4u(a.x, b.x, c.x, d.x), fractions);
    // Rounded away from zero, so that no pixel stalls short of its target.
    let next = vec4i(states) + ((steps + select(vec4i(0), vec4i(one - 1), steps > vec4i(0))) >> vec4u(params.fraction_bits));
    let root = vec4f(interpolate_pairs(vec4u(a.y, b.y, c.y, d.y), fractions)) * params.root_scale;
    var light = root * root;
    if FIELD {
        for (var i = 0u; i < 4u; i++) {
            light = with_component(light, i, mix_basis_curves(vec2u(4u * quad.x + i, quad.y), channel, rows[i], knots[i], f32(fractions[i]) / f32(one)));
        }
    }
    return Response(vec4u(next), light);
}

// Changes each subpixel's light by how far its column's mean code is from its own.
fn apply_crosstalk(light: vec4f, codes: vec4u, means: vec4f) -> vec4f {
    let gains = vec4f(crosstalk_gains[codes.x], crosstalk_gains[codes.y], crosstalk_gains[codes.z], crosstalk_gains[codes.w]);
    return light * max(1.0 + gains * (means - vec4f(codes)), vec4f(0.0));
}
