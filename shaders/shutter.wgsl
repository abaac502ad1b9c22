// Computes the light for slow motion and pursuit, as a weighted sum of the light at several instants.
// The CPU does the same in `src/emulator/cpu/shutter.rs`.

// One term of the sum: the light of the pixel that is `shift` away, in the middle of one time slice.
struct Tap {
    shift: vec2u,
    slice: u32,
    weight: f32,
}

// The codes and states of this refresh and of the previous one. A texel holds one quad, and a layer one colour.
@group(0) @binding(9) var codes_now: texture_2d_array<u32>;
@group(0) @binding(10) var states_now: texture_2d_array<u32>;
@group(0) @binding(11) var codes_before: texture_2d_array<u32>;
@group(0) @binding(12) var states_before: texture_2d_array<u32>;
// The state in the middle of a slice, indexed by knot, slice and code.
@group(0) @binding(13) var mid_slice_states: texture_2d_array<u32>;
@group(0) @binding(14) var<storage> exposure_taps: array<Tap>;

fn channel_codes(quad: vec2u, channel: u32) -> vec4u {
    return split_bytes(textureLoad(codes_now, quad, channel, 0).x);
}

fn mid_slice_state(pixel: vec2u, channel: u32, slice: u32) -> u32 {
    // A row that the scan has not reached yet is still in the last refresh.
    let since_last = slice + params.slices - ((pixel.y * params.row_delay) >> 16u);
    let reached = since_last >= params.slices;
    let quad = vec2u(pixel.x / 4u, pixel.y);
    let codes = select(textureLoad(codes_before, quad, channel, 0), textureLoad(codes_now, quad, channel, 0), reached);
    let states = select(textureLoad(states_before, quad, channel, 0), textureLoad(states_now, quad, channel, 0), reached);
    let code = split_bytes(codes.x)[pixel.x % 4u];
    let state = split_halves(states.xy)[pixel.x % 4u];
    let one = 1u << params.fraction_bits;
    let fraction = state & (one - 1u);
    let at = vec2u(state >> params.fraction_bits, since_last - select(0u, params.slices, reached));
    let low = textureLoad(mid_slice_states, at, code, 0).x;
    let high = textureLoad(mid_slice_states, at + vec2u(min(fraction, 1u), 0u), code, 0).x;
    return (low * (one - fraction) + high * fraction + one / 2u) >> params.fraction_bits;
}

// Pixel `i` of a quad, moved by `shift`. It wraps around at the edges of the panel.
fn shifted(quad: vec2u, i: u32, shift: vec2u) -> vec2u {
    let pixel = min(vec2u(4u * quad.x + i, quad.y), params.size - 1u) + shift;
    return select(pixel, pixel - params.size, pixel >= params.size);
}

fn exposure_light(quad: vec2u, channel: u32) -> vec4f {
    var light = vec4f(0.0);
    for (var index = 0u; index < params.shutter_taps; index++) {
        let tap = exposure_taps[index];
        let states = vec4u(
            mid_slice_state(shifted(quad, 0u, tap.shift), channel, tap.slice),
            mid_slice_state(shifted(quad, 1u, tap.shift), channel, tap.slice),
            mid_slice_state(shifted(quad, 2u, tap.shift), channel, tap.slice),
            mid_slice_state(shifted(quad, 3u, tap.shift), channel, tap.slice),
        );
        light += tap.weight * look_up(quad, channel, vec4u(params.codes), states).light;
    }
    if CROSSTALK {
        // Crosstalk follows the content, so it is read where the eye is halfway through.
        var codes = vec4f(0.0);
        var means = vec4f(0.0);
        for (var i = 0u; i < 4u; i++) {
            let pixel = shifted(quad, i, params.shutter_middle);
            codes = with_component(codes, i, f32(channel_codes(vec2u(pixel.x / 4u, pixel.y), channel)[pixel.x % 4u]));
            means = with_component(means, i, dot(column_means[3u * (pixel.x / 4u) + channel], with_component(vec4f(0.0), pixel.x % 4u, 1.0)));
        }
        light = apply_crosstalk(light, vec4u(codes), means);
    }
    return light;
}
