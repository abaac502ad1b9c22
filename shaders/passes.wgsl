// The entry points: which stages run together, and where their results are kept.
//
// Frames and outputs are padded to whole workgroups, so no invocation has to check that it is inside.

override HOST_TRUNCATES: bool = false;
override HOST_DITHERS: bool = false;
override FAULTY: bool = false;
override FRC: bool = false;
override BLENDS: bool = false;

@group(0) @binding(18) var codes_out: texture_storage_2d_array<r32uint, write>;
@group(0) @binding(19) var states_out: texture_storage_2d_array<rg32uint, write>;
@group(0) @binding(20) var light_out: texture_storage_2d<rgba32float, write>;
@group(0) @binding(21) var words_in: texture_2d<u32>;
// Not 0 once a word has come without DE.
@group(0) @binding(22) var<storage, read_write> frame_lost: atomic<u32>;
// By code.
@group(0) @binding(23) var<storage> settled_states: array<u32>;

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

fn receive(quad: vec2u, words: vec4u) {
    if FAULTY && !all_enabled(words, quad) {
        atomicStore(&frame_lost, 1u);
    }
    var codes = unpack(words);
    if FRC {
        codes = dither(codes, quad, params.panel_phase);
    }
    store_codes(quad, codes);
}

fn respond_color(quad: vec2u, channel: u32) -> vec4f {
    let codes = codes_of(quad, channel);
    let response = look_up(quad, channel, codes, split_halves(textureLoad(states_now, quad, channel).xy));
    textureStore(states_out, quad, channel, join_halves(response.next).xyxy);
    if CROSSTALK {
        return pull_to_columns(response.light, codes, column_means[3u * quad.x + channel]);
    }
    return response.light;
}

fn respond(quad: vec2u) -> QuadLight {
    return QuadLight(respond_color(quad, 0u), respond_color(quad, 1u), respond_color(quad, 2u));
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

@compute @workgroup_size(32, 4)
fn cross_link(@builtin(global_invocation_id) id: vec3u) {
    receive(id.xy, transmit(id.xy));
}

@compute @workgroup_size(32, 4)
fn receive_words(@builtin(global_invocation_id) id: vec3u) {
    receive(id.xy, textureLoad(words_in, id.xy, 0));
}

@compute @workgroup_size(32, 4)
fn undrive_if_lost(@builtin(global_invocation_id) id: vec3u) {
    if atomicLoad(&frame_lost) != 0u {
        store_codes(id.xy, Quad(vec4u(params.undriven), vec4u(params.undriven), vec4u(params.undriven)));
    }
}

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
fn settle(@builtin(global_invocation_id) id: vec3u) {
    for (var channel = 0u; channel < 3u; channel++) {
        let codes = codes_of(id.xy, channel);
        let states = vec4u(settled_states[codes.x], settled_states[codes.y], settled_states[codes.z], settled_states[codes.w]);
        textureStore(states_out, id.xy, channel, join_halves(states).xyxy);
    }
}

@compute @workgroup_size(32, 4)
fn respond_unseen(@builtin(global_invocation_id) id: vec3u) {
    _ = respond(id.xy);
}

@compute @workgroup_size(32, 4)
fn respond_and_keep(@builtin(global_invocation_id) id: vec3u) {
    keep(id.xy, respond(id.xy));
}

@compute @workgroup_size(32, 4)
fn expose(@builtin(global_invocation_id) id: vec3u) {
    keep(id.xy, QuadLight(exposed(id.xy, 0u), exposed(id.xy, 1u), exposed(id.xy, 2u)));
}

// The rest fill one band of an output.

@compute @workgroup_size(32, 4)
fn respond_and_encode(@builtin(global_invocation_id) id: vec3u) {
    write_light(id.xy, respond(id.xy + vec2u(0u, params.band_top)));
}

@compute @workgroup_size(32, 4)
fn view(@builtin(global_invocation_id) id: vec3u) {
    let x = columns_of(id.x);
    let y = id.y + params.band_top;
    write_light(id.xy, as_quad(viewed(x.x, y), viewed(x.y, y), viewed(x.z, y), viewed(x.w, y)));
}

@compute @workgroup_size(32, 4)
fn output_words(@builtin(global_invocation_id) id: vec3u) {
    write_words(id.xy, 0u, transmit(id.xy + vec2u(0u, params.band_top)));
}

@compute @workgroup_size(32, 4)
fn output_codes(@builtin(global_invocation_id) id: vec3u) {
    let codes = load_codes(id.xy + vec2u(0u, params.band_top));
    write_bytes(id.xy, 0u, codes.red);
    write_bytes(id.xy, 1u, codes.green);
    write_bytes(id.xy, 2u, codes.blue);
}

// These two exist to be timed.

@compute @workgroup_size(32, 4)
fn quantize_alone(@builtin(global_invocation_id) id: vec3u) {
    store_codes(id.xy, dither(load_codes(id.xy), id.xy, 0u));
}

@compute @workgroup_size(32, 4)
fn pack_alone(@builtin(global_invocation_id) id: vec3u) {
    write_words(id.xy, 0u, pack(load_codes(id.xy + vec2u(0u, params.band_top))));
}
