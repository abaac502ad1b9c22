// A state and a code to the next state and the light. Twin of `cpu/cell.rs`.

override FIELD: bool = false;
override CROSSTALK: bool = false;

// By knot, row and colour; see `bake/glow.rs`.
@group(0) @binding(4) var entries: texture_2d_array<u32>;
// These two hold eight numbers in two texels side by side; see `bake/field.rs`.
@group(0) @binding(5) var shapes: texture_2d<f32>;
@group(0) @binding(6) var mixtures: texture_2d_array<f32>;
// By code.
@group(0) @binding(7) var<storage> crosstalk_gains: array<f32>;
// By quad and colour.
@group(0) @binding(8) var<storage, read_write> column_means: array<vec4f>;

struct Response {
    next: vec4u,
    light: vec4f,
}

fn mixture_half(at: vec2f, half: u32, channel: u32) -> vec4f {
    let node = min(vec2u(at), GRID - 2u);
    let share = at - vec2f(node);
    let texel = vec2u(2u * node.x + half, node.y);
    let above = mix(textureLoad(mixtures, texel, channel, 0), textureLoad(mixtures, texel + vec2u(2u, 0u), channel, 0), share.x);
    let below = mix(
        textureLoad(mixtures, texel + vec2u(0u, 1u), channel, 0),
        textureLoad(mixtures, texel + vec2u(2u, 1u), channel, 0),
        share.x,
    );
    return mix(above, below, share.y);
}

fn mixed_half(at: vec2f, half: u32, channel: u32, row: u32, knot: u32, share: f32) -> f32 {
    let next = min(knot + 1u, textureDimensions(entries).x - 1u);
    let low = textureLoad(shapes, vec2u(2u * knot + half, row), 0);
    let high = textureLoad(shapes, vec2u(2u * next + half, row), 0);
    return dot(mix(low, high, share), mixture_half(at, half, channel));
}

// The light where it differs over the screen.
fn mixed_light(pixel: vec2u, channel: u32, row: u32, knot: u32, share: f32) -> f32 {
    let at = (vec2f(pixel) + 0.5) / vec2f(params.size) * vec2f(GRID - 1u);
    return max(mixed_half(at, 0u, channel, row, knot, share) + mixed_half(at, 1u, channel, row, knot, share), 0.0);
}

fn between(pairs: vec4u, shares: vec4i) -> vec4i {
    let low = vec4i(pairs << vec4u(16u)) >> vec4u(16u);
    let high = vec4i(pairs) >> vec4u(16u);
    return (low << vec4u(params.fraction_bits)) + (high - low) * shares;
}

// `rows` are codes, or `params.codes` for the light of the states as they are.
fn look_up(quad: vec2u, channel: u32, rows: vec4u, states: vec4u) -> Response {
    let one = 1i << params.fraction_bits;
    let knots = states >> vec4u(params.fraction_bits);
    let shares = vec4i(states) & vec4i(one - 1);
    let a = textureLoad(entries, vec2u(knots.x, rows.x), channel, 0);
    let b = textureLoad(entries, vec2u(knots.y, rows.y), channel, 0);
    let c = textureLoad(entries, vec2u(knots.z, rows.z), channel, 0);
    let d = textureLoad(entries, vec2u(knots.w, rows.w), channel, 0);
    let steps = between(vec4u(a.x, b.x, c.x, d.x), shares);
    // Rounded away from zero, so that no pixel stalls short of its target.
    let next = vec4i(states) + ((steps + select(vec4i(0), vec4i(one - 1), steps > vec4i(0))) >> vec4u(params.fraction_bits));
    let root = vec4f(between(vec4u(a.y, b.y, c.y, d.y), shares)) * params.root_scale;
    var light = root * root;
    if FIELD {
        for (var i = 0u; i < 4u; i++) {
            light = with_part(light, i, mixed_light(vec2u(4u * quad.x + i, quad.y), channel, rows[i], knots[i], f32(shares[i]) / f32(one)));
        }
    }
    return Response(vec4u(next), light);
}

fn pull_to_columns(light: vec4f, codes: vec4u, means: vec4f) -> vec4f {
    let gains = vec4f(crosstalk_gains[codes.x], crosstalk_gains[codes.y], crosstalk_gains[codes.z], crosstalk_gains[codes.w]);
    return light * max(1.0 + gains * (means - vec4f(codes)), vec4f(0.0));
}
