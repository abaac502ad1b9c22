// Converts the planes of a frame to the RGB values of the host's framebuffer.
// The CPU does the same in `src/emulator/cpu/source.rs`.

override SUBSAMPLED: bool = false;
override RGB565: bool = false;

// The bytes of the three planes, one after the other, folded into rows of SOURCE_ROW_WORDS.
@group(0) @binding(2) var source: texture_storage_2d<r32uint, read>;

fn source_word(index: u32) -> u32 {
    return textureLoad(source, vec2u(index % SOURCE_ROW_WORDS, index / SOURCE_ROW_WORDS)).x;
}

// Four bytes from any offset. Bytes outside the content may have any value, because they are never used.
fn source_bytes(offset: i32) -> vec4i {
    let word = u32(offset >> 2u);
    let shift = 8u * u32(offset & 3);
    return vec4i(split_bytes((source_word(word) >> shift) | ((source_word(word + 1u) << 8u) << (24u - shift))));
}

// Four samples of the second or third plane, times 8.
fn chroma_samples(plane: i32, at: vec2i, content: vec2i) -> vec4i {
    let start = content.x * content.y;
    if !SUBSAMPLED {
        return 8 * source_bytes(start * plane + at.y * content.x + at.x);
    }
    // Chroma sits on even columns and between rows.
    let size = (content + 1) >> vec2u(1u);
    let near = at >> vec2u(1u);
    let far_row = clamp(near.y + (at.y & 1) * 2 - 1, 0, size.y - 1);
    let column = start + (plane - 1) * size.x * size.y + near.x;
    var blended = 3 * source_bytes(column + near.y * size.x) + source_bytes(column + far_row * size.x);
    blended.y = select(blended.y, blended.x, near.x + 1 >= size.x);
    blended.z = select(blended.z, blended.y, near.x + 2 >= size.x);
    return select(blended.xxyy + blended.xyyz, blended.xyyz + blended.yyzz, (at.x & 1) == 1);
}

// One colour of four pixels, from the samples of the three planes. `bits` is its depth in RGB565.
fn framebuffer_color(channel: u32, a: vec4i, b: vec4i, c: vec4i, inside: vec4<bool>, bits: u32) -> vec4u {
    let row = params.to_rgb[channel];
    let converted = vec4u(clamp((row.x * a + row.y * b + row.z * c + row.w) >> vec4u(16u), vec4i(0), vec4i(255)));
    let value = select(vec4u(split_bytes(params.background)[channel]), converted, inside);
    if RGB565 {
        return (value & vec4u(0xff00u >> bits)) | (value >> vec4u(bits));
    }
    return value;
}

fn framebuffer(quad: vec2u) -> Quad {
    let at = vec2i(quad * vec2u(4u, 1u)) - params.content_origin;
    let content = params.content_size;
    // Negative positions wrap around to large ones.
    let inside = vec4u(at.x + vec4i(0, 1, 2, 3)) < vec4u(select(0u, u32(content.x), u32(at.y) < u32(content.y)));
    let a = 8 * source_bytes(at.y * content.x + at.x);
    let b = chroma_samples(1, at, content);
    let c = chroma_samples(2, at, content);
    return Quad(
        framebuffer_color(0u, a, b, c, inside, 5u),
        framebuffer_color(1u, a, b, c, inside, 6u),
        framebuffer_color(2u, a, b, c, inside, 5u),
    );
}
