// The entry points. Each runs some stages together, and stores their result.
//
// Frames and outputs are padded to whole tiles, so no invocation has to check that it is inside.

override HOST_TRUNCATES: bool = false;
override HOST_DITHERS: bool = false;
// Whether words may arrive changed, so that DE must be checked.
override FAULTY: bool = false;
// Whether the panel dithers 8 bits to 6 in time (frame rate control).
override FRC: bool = false;
// Whether `step_cells` sends the frame over the link itself, instead of loading stored codes.
override ONE_PASS: bool = false;
// Whether new light is blended with the stored light, instead of replacing it.
override BLENDS: bool = false;

@group(0) @binding(18) var codes_out: texture_storage_2d_array<r32uint, write>;
@group(0) @binding(19) var states_out: texture_storage_2d_array<rg32uint, write>;
@group(0) @binding(20) var light_out: texture_storage_2d<rgba32float, write>;
@group(0) @binding(21) var words_in: texture_2d<u32>;
// This is not 0 if a word has arrived without DE.
@group(0) @binding(22) var<storage, read_write> frame_lost: atomic<u32>;
// Indexed by code.
@group(0) @binding(23) var<storage> settled_states: array<u32>;
// The first quad of each tile to work on.
@group(0) @binding(24) var<storage> tiles: array<vec2u>;
@group(0) @binding(25) var window_texture: texture_storage_2d<rgba8unorm, write>;

// The quad of an invocation. The tiles to work on are side by side in the dispatch.
fn quad_in_tile(id: vec3u) -> vec2u {
    return tiles[id.x / 32u] + vec2u(id.x % 32u, id.y);
}

fn load_codes(quad: vec2u) -> Quad {
    return Quad(channel_codes(quad, 0u), channel_codes(quad, 1u), channel_codes(quad, 2u));
}

fn store_codes(quad: vec2u, codes: Quad) {
    textureStore(codes_out, quad, 0, vec4u(join_bytes(codes.red)));
    textureStore(codes_out, quad, 1, vec4u(join_bytes(codes.green)));
    textureStore(codes_out, quad, 2, vec4u(join_bytes(codes.blue)));
}

// The host's side: from the framebuffer to the words that arrive at the panel.
fn transmit(quad: vec2u) -> vec4u {
    var values = framebuffer(quad);
    if HOST_TRUNCATES {
        values = truncate(values);
    }
    if HOST_DITHERS {
        values = dither(values, quad, params.host_phase);
    }
    if FAULTY {
        return apply_wiring(pack(values));
    }
    return pack(values);
}

fn words_to_codes(quad: vec2u, words: vec4u) -> Quad {
    if FRC {
        return dither(unpack(words), quad, params.panel_phase);
    }
    return unpack(words);
}

fn receive(quad: vec2u, words: vec4u) {
    if FAULTY && !all_enabled(words, quad) {
        atomicStore(&frame_lost, 1u);
    }
    store_codes(quad, words_to_codes(quad, words));
}

fn step_channel(quad: vec2u, channel: u32, codes: vec4u) -> vec4f {
    let response = look_up(quad, channel, codes, split_halves(textureLoad(states_now, quad, channel, 0).xy));
    textureStore(states_out, quad, channel, join_halves(response.next).xyxy);
    if CROSSTALK {
        return apply_crosstalk(response.light, codes, column_means[3u * quad.x + channel]);
    }
    return response.light;
}

// Stores the next states of a quad, and returns its mean light during the refresh.
fn step_cells(quad: vec2u) -> QuadLight {
    var codes: Quad;
    if ONE_PASS {
        codes = words_to_codes(quad, transmit(quad));
    } else {
        codes = load_codes(quad);
    }
    return QuadLight(step_channel(quad, 0u, codes.red), step_channel(quad, 1u, codes.green), step_channel(quad, 2u, codes.blue));
}

fn store_pixel_light(pixel: vec2u, light: vec3f) {
    var blended = vec4f(light * params.blend.y, 0.0);
    if BLENDS {
        blended += textureLoad(stored_light, pixel, 0) * params.blend.x;
    }
    textureStore(light_out, pixel, blended);
}

fn store_light(quad: vec2u, light: QuadLight) {
    let x = columns_of(quad.x);
    store_pixel_light(vec2u(x.x, quad.y), vec3f(light.red.x, light.green.x, light.blue.x));
    store_pixel_light(vec2u(x.y, quad.y), vec3f(light.red.y, light.green.y, light.blue.y));
    store_pixel_light(vec2u(x.z, quad.y), vec3f(light.red.z, light.green.z, light.blue.z));
    store_pixel_light(vec2u(x.w, quad.y), vec3f(light.red.w, light.green.w, light.blue.w));
}

fn write_window_pixel(pixel: vec2u, color: vec3u) {
    let last = params.picture_size - 1u;
    // Each quarter turn clockwise makes the bottom row the first column.
    let rotated = select(pixel, vec2u(last.y - pixel.y, pixel.x), params.quarter_turns % 2u == 1u);
    let upright = select(rotated, textureDimensions(window_texture) - 1u - rotated, params.quarter_turns >= 2u);
    if all(pixel <= last) {
        textureStore(window_texture, upright, vec4f(vec3f(color) / 255.0, 1.0));
    }
}

// These work on tiles.

@compute @workgroup_size(32, 4)
fn transmit_and_receive(@builtin(global_invocation_id) id: vec3u) {
    let quad = quad_in_tile(id);
    receive(quad, transmit(quad));
}

@compute @workgroup_size(32, 4)
fn receive_words(@builtin(global_invocation_id) id: vec3u) {
    let quad = quad_in_tile(id);
    receive(quad, textureLoad(words_in, quad, 0));
}

@compute @workgroup_size(32, 4)
fn clear_if_frame_lost(@builtin(global_invocation_id) id: vec3u) {
    if atomicLoad(&frame_lost) != 0u {
        store_codes(quad_in_tile(id), Quad(vec4u(params.no_signal_code), vec4u(params.no_signal_code), vec4u(params.no_signal_code)));
    }
}

@compute @workgroup_size(32, 4)
fn settle(@builtin(global_invocation_id) id: vec3u) {
    let quad = quad_in_tile(id);
    for (var channel = 0u; channel < 3u; channel++) {
        let codes = channel_codes(quad, channel);
        let states = vec4u(settled_states[codes.x], settled_states[codes.y], settled_states[codes.z], settled_states[codes.w]);
        textureStore(states_out, quad, channel, join_halves(states).xyxy);
    }
}

@compute @workgroup_size(32, 4)
fn step_and_discard(@builtin(global_invocation_id) id: vec3u) {
    _ = step_cells(quad_in_tile(id));
}

@compute @workgroup_size(32, 4)
fn step_and_store(@builtin(global_invocation_id) id: vec3u) {
    let quad = quad_in_tile(id);
    store_light(quad, step_cells(quad));
}

@compute @workgroup_size(32, 4)
fn step_and_encode(@builtin(global_invocation_id) id: vec3u) {
    let quad = quad_in_tile(id);
    write_light(quad, step_cells(quad));
}

@compute @workgroup_size(32, 4)
fn integrate_exposure(@builtin(global_invocation_id) id: vec3u) {
    let quad = quad_in_tile(id);
    store_light(quad, QuadLight(exposure_light(quad, 0u), exposure_light(quad, 1u), exposure_light(quad, 2u)));
}

// These work on columns.

@compute @workgroup_size(32, 4)
fn average_columns(@builtin(global_invocation_id) id: vec3u) {
    if id.y < 3u {
        var sum = vec4u(0u);
        for (var y = 0u; y < params.size.y; y++) {
            sum += channel_codes(vec2u(id.x, y), id.y);
        }
        column_means[3u * id.x + id.y] = vec4f(sum) / f32(params.size.y);
    }
}

@compute @workgroup_size(32, 4)
fn sum_rows(@builtin(global_invocation_id) id: vec3u) {
    for (var x = 4u * id.x; x < 4u * id.x + 4u; x++) {
        textureStore(light_out, vec2u(x, id.y), vec4f(resample_column(x, id.y), 0.0));
    }
}

// These work on one band of an output.

@compute @workgroup_size(32, 4)
fn render_view(@builtin(global_invocation_id) id: vec3u) {
    let quad = params.band_origin + id.xy;
    let x = columns_of(quad.x);
    write_light(quad, as_quad(resample_pixel(x.x, quad.y), resample_pixel(x.y, quad.y), resample_pixel(x.z, quad.y), resample_pixel(x.w, quad.y)));
}

@compute @workgroup_size(32, 4)
fn copy_to_window(@builtin(global_invocation_id) id: vec3u) {
    let quad = params.band_origin + id.xy;
    let red = split_bytes(output[index_in_band(quad, 0u)]);
    let green = split_bytes(output[index_in_band(quad, 1u)]);
    let blue = split_bytes(output[index_in_band(quad, 2u)]);
    for (var i = 0u; i < 4u; i++) {
        write_window_pixel(vec2u(4u * quad.x + i, quad.y), vec3u(red[i], green[i], blue[i]));
    }
}

@compute @workgroup_size(32, 4)
fn output_words(@builtin(global_invocation_id) id: vec3u) {
    let quad = params.band_origin + id.xy;
    write_words(quad, 0u, transmit(quad));
}

@compute @workgroup_size(32, 4)
fn output_codes(@builtin(global_invocation_id) id: vec3u) {
    let quad = params.band_origin + id.xy;
    let codes = load_codes(quad);
    write_bytes(quad, 0u, codes.red);
    write_bytes(quad, 1u, codes.green);
    write_bytes(quad, 2u, codes.blue);
}

// These two exist to be timed.

@compute @workgroup_size(32, 4)
fn quantize_alone(@builtin(global_invocation_id) id: vec3u) {
    let quad = quad_in_tile(id);
    store_codes(quad, dither(load_codes(quad), quad, 0u));
}

@compute @workgroup_size(32, 4)
fn pack_alone(@builtin(global_invocation_id) id: vec3u) {
    let quad = params.band_origin + id.xy;
    write_words(quad, 0u, pack(load_codes(quad)));
}
