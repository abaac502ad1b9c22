// The entry points: which stages run together, and where their results are kept.
//
// Frames and outputs are padded to whole tiles, so no invocation has to check that it is inside.

override HOST_TRUNCATES: bool = false;
override HOST_DITHERS: bool = false;
override FAULTY: bool = false;
override FRC: bool = false;
override ONE_PASS: bool = false;
override BLENDS: bool = false;

@group(0) @binding(18) var codes_out: texture_storage_2d_array<r32uint, write>;
@group(0) @binding(19) var states_out: texture_storage_2d_array<rg32uint, write>;
@group(0) @binding(20) var light_out: texture_storage_2d<rgba32float, write>;
@group(0) @binding(21) var words_in: texture_2d<u32>;
// Not 0 once a word has come without DE.
@group(0) @binding(22) var<storage, read_write> frame_lost: atomic<u32>;
// By code.
@group(0) @binding(23) var<storage> settled_states: array<u32>;
// The first quad of each tile that is due.
@group(0) @binding(24) var<storage> tiles: array<vec2u>;
@group(0) @binding(25) var screen: texture_storage_2d<rgba8unorm, write>;

// The tiles that are due lie side by side in the dispatch.
fn in_tile(id: vec3u) -> vec2u {
    return tiles[id.x / 32u] + vec2u(id.x % 32u, id.y);
}

fn load_codes(quad: vec2u) -> Quad {
    return Quad(codes_of(quad, 0u), codes_of(quad, 1u), codes_of(quad, 2u));
}

fn store_codes(quad: vec2u, codes: Quad) {
    textureStore(codes_out, quad, 0, vec4u(join_bytes(codes.red)));
    textureStore(codes_out, quad, 1, vec4u(join_bytes(codes.green)));
    textureStore(codes_out, quad, 2, vec4u(join_bytes(codes.blue)));
}

fn transmit(quad: vec2u) -> vec4u {
    var values = framebuffer(quad);
    if HOST_TRUNCATES {
        values = truncate(values);
    }
    if HOST_DITHERS {
        values = dither(values, quad, params.host_phase);
    }
    if FAULTY {
        return carry(pack(values));
    }
    return pack(values);
}

fn received(quad: vec2u, words: vec4u) -> Quad {
    if FRC {
        return dither(unpack(words), quad, params.panel_phase);
    }
    return unpack(words);
}

fn receive(quad: vec2u, words: vec4u) {
    if FAULTY && !all_enabled(words, quad) {
        atomicStore(&frame_lost, 1u);
    }
    store_codes(quad, received(quad, words));
}

fn respond_color(quad: vec2u, channel: u32, codes: vec4u) -> vec4f {
    let response = look_up(quad, channel, codes, split_halves(textureLoad(states_now, quad, channel, 0).xy));
    textureStore(states_out, quad, channel, join_halves(response.next).xyxy);
    if CROSSTALK {
        return pull_to_columns(response.light, codes, column_means[3u * quad.x + channel]);
    }
    return response.light;
}

fn respond(quad: vec2u) -> QuadLight {
    var codes: Quad;
    if ONE_PASS {
        codes = received(quad, transmit(quad));
    } else {
        codes = load_codes(quad);
    }
    return QuadLight(respond_color(quad, 0u, codes.red), respond_color(quad, 1u, codes.green), respond_color(quad, 2u, codes.blue));
}

fn keep_pixel(pixel: vec2u, light: vec3f) {
    var blended = vec4f(light * params.blend.y, 0.0);
    if BLENDS {
        blended += textureLoad(light_kept, pixel, 0) * params.blend.x;
    }
    textureStore(light_out, pixel, blended);
}

fn keep(quad: vec2u, light: QuadLight) {
    let x = columns_of(quad.x);
    keep_pixel(vec2u(x.x, quad.y), vec3f(light.red.x, light.green.x, light.blue.x));
    keep_pixel(vec2u(x.y, quad.y), vec3f(light.red.y, light.green.y, light.blue.y));
    keep_pixel(vec2u(x.z, quad.y), vec3f(light.red.z, light.green.z, light.blue.z));
    keep_pixel(vec2u(x.w, quad.y), vec3f(light.red.w, light.green.w, light.blue.w));
}

fn show_pixel(pixel: vec2u, color: vec3u) {
    let last = params.picture_size - 1u;
    // Each quarter turn clockwise makes the bottom row the first column.
    let turned = select(pixel, vec2u(last.y - pixel.y, pixel.x), params.quarters % 2u == 1u);
    let upright = select(turned, textureDimensions(screen) - 1u - turned, params.quarters >= 2u);
    if all(pixel <= last) {
        textureStore(screen, upright, vec4f(vec3f(color) / 255.0, 1.0));
    }
}

// These work on tiles.

@compute @workgroup_size(32, 4)
fn cross_link(@builtin(global_invocation_id) id: vec3u) {
    let quad = in_tile(id);
    receive(quad, transmit(quad));
}

@compute @workgroup_size(32, 4)
fn receive_words(@builtin(global_invocation_id) id: vec3u) {
    let quad = in_tile(id);
    receive(quad, textureLoad(words_in, quad, 0));
}

@compute @workgroup_size(32, 4)
fn undrive_if_lost(@builtin(global_invocation_id) id: vec3u) {
    if atomicLoad(&frame_lost) != 0u {
        store_codes(in_tile(id), Quad(vec4u(params.undriven), vec4u(params.undriven), vec4u(params.undriven)));
    }
}

@compute @workgroup_size(32, 4)
fn settle(@builtin(global_invocation_id) id: vec3u) {
    let quad = in_tile(id);
    for (var channel = 0u; channel < 3u; channel++) {
        let codes = codes_of(quad, channel);
        let states = vec4u(settled_states[codes.x], settled_states[codes.y], settled_states[codes.z], settled_states[codes.w]);
        textureStore(states_out, quad, channel, join_halves(states).xyxy);
    }
}

@compute @workgroup_size(32, 4)
fn respond_unseen(@builtin(global_invocation_id) id: vec3u) {
    _ = respond(in_tile(id));
}

@compute @workgroup_size(32, 4)
fn respond_and_keep(@builtin(global_invocation_id) id: vec3u) {
    let quad = in_tile(id);
    keep(quad, respond(quad));
}

@compute @workgroup_size(32, 4)
fn respond_and_encode(@builtin(global_invocation_id) id: vec3u) {
    let quad = in_tile(id);
    write_light(quad, respond(quad));
}

@compute @workgroup_size(32, 4)
fn expose(@builtin(global_invocation_id) id: vec3u) {
    let quad = in_tile(id);
    keep(quad, QuadLight(exposed(quad, 0u), exposed(quad, 1u), exposed(quad, 2u)));
}

// These work on columns.

@compute @workgroup_size(32, 4)
fn average_columns(@builtin(global_invocation_id) id: vec3u) {
    if id.y < 3u {
        var sum = vec4u(0u);
        for (var y = 0u; y < params.size.y; y++) {
            sum += codes_of(vec2u(id.x, y), id.y);
        }
        column_means[3u * id.x + id.y] = vec4f(sum) / f32(params.size.y);
    }
}

@compute @workgroup_size(32, 4)
fn sum_rows(@builtin(global_invocation_id) id: vec3u) {
    for (var x = 4u * id.x; x < 4u * id.x + 4u; x++) {
        textureStore(light_out, vec2u(x, id.y), vec4f(rows_summed(x, id.y), 0.0));
    }
}

// These work on one band of an output.

@compute @workgroup_size(32, 4)
fn view(@builtin(global_invocation_id) id: vec3u) {
    let quad = params.band_origin + id.xy;
    let x = columns_of(quad.x);
    write_light(quad, as_quad(viewed(x.x, quad.y), viewed(x.y, quad.y), viewed(x.z, quad.y), viewed(x.w, quad.y)));
}

@compute @workgroup_size(32, 4)
fn present(@builtin(global_invocation_id) id: vec3u) {
    let quad = params.band_origin + id.xy;
    let red = split_bytes(output[place_in_band(quad, 0u)]);
    let green = split_bytes(output[place_in_band(quad, 1u)]);
    let blue = split_bytes(output[place_in_band(quad, 2u)]);
    for (var i = 0u; i < 4u; i++) {
        show_pixel(vec2u(4u * quad.x + i, quad.y), vec3u(red[i], green[i], blue[i]));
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
    let quad = in_tile(id);
    store_codes(quad, dither(load_codes(quad), quad, 0u));
}

@compute @workgroup_size(32, 4)
fn pack_alone(@builtin(global_invocation_id) id: vec3u) {
    let quad = params.band_origin + id.xy;
    write_words(quad, 0u, pack(load_codes(quad)));
}
