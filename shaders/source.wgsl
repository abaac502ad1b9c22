// Planes to the host's framebuffer. Twin of `cpu/source.rs`.

override SUBSAMPLED: bool = false;
override RGB565: bool = false;

@group(0) @binding(2) var plane_a: texture_2d<u32>;
@group(0) @binding(3) var plane_b: texture_2d<u32>;
@group(0) @binding(4) var plane_c: texture_2d<u32>;

fn sample_at(plane: texture_2d<u32>, at: vec2i, last: vec2i) -> i32 {
    return i32(textureLoad(plane, clamp(at, vec2i(0), last), 0).x);
}

// Four samples from `at` on, times 8.
fn full_samples(plane: texture_2d<u32>, at: vec2i) -> vec4i {
    let last = params.content_size - 1;
    return 8 * vec4i(
        sample_at(plane, at, last),
        sample_at(plane, at + vec2i(1, 0), last),
        sample_at(plane, at + vec2i(2, 0), last),
        sample_at(plane, at + vec2i(3, 0), last),
    );
}

fn chroma_row(plane: texture_2d<u32>, at: vec2i) -> vec3i {
    let last = (params.content_size - 1) / 2;
    return vec3i(
        sample_at(plane, at, last),
        sample_at(plane, at + vec2i(1, 0), last),
        sample_at(plane, at + vec2i(2, 0), last),
    );
}

// Chroma sits on even columns and between rows.
fn chroma_samples(plane: texture_2d<u32>, at: vec2i) -> vec4i {
    if !SUBSAMPLED {
        return full_samples(plane, at);
    }
    let near = at >> vec2u(1u);
    let blended = 3 * chroma_row(plane, near) + chroma_row(plane, near + vec2i(0, (at.y & 1) * 2 - 1));
    return select(blended.xxyy + blended.xyyz, blended.xyyz + blended.yyzz, (at.x & 1) == 1);
}

fn framebuffer_color(channel: u32, a: vec4i, b: vec4i, c: vec4i, inside: vec4<bool>, bits: u32) -> vec4u {
    let row = params.to_rgb[channel];
    let converted = vec4u(clamp((row.x * a + row.y * b + row.z * c + row.w) >> vec4u(16u), vec4i(0), vec4i(255)));
    let value = select(vec4u(params.background[channel]), converted, inside);
    if RGB565 {
        return (value & vec4u(0xff00u >> bits)) | (value >> vec4u(bits));
    }
    return value;
}

fn framebuffer(quad: vec2u) -> Quad {
    let at = vec2i(quad * vec2u(4u, 1u)) - params.content_origin;
    let size = vec2u(params.content_size);
    // Negative places wrap around to large ones.
    let inside = vec4u(at.x + vec4i(0, 1, 2, 3)) < vec4u(select(0u, size.x, u32(at.y) < size.y));
    let a = full_samples(plane_a, at);
    let b = chroma_samples(plane_b, at);
    let c = chroma_samples(plane_c, at);
    return Quad(
        framebuffer_color(0u, a, b, c, inside, 5u),
        framebuffer_color(1u, a, b, c, inside, 6u),
        framebuffer_color(2u, a, b, c, inside, 5u),
    );
}
