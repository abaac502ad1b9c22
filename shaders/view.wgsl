// The panel's light to output pixels. Twin of `cpu/view.rs`.

// A pixel a texel.
@group(0) @binding(15) var light_kept: texture_2d<f32>;
// By output pixel and tap: each colour's weight, and the panel pixel that it applies to.
@group(0) @binding(16) var<storage> column_taps: array<vec4f>;
@group(0) @binding(17) var<storage> row_taps: array<vec4f>;

fn viewed(x: u32, y: u32) -> vec3f {
    let count = params.view_taps;
    var light = vec3f(0.0);
    for (var across = 0u; across < count.x; across++) {
        let column = column_taps[min(x * count.x + across, arrayLength(&column_taps) - 1u)];
        for (var down = 0u; down < count.y; down++) {
            let row = row_taps[y * count.y + down];
            light += column.xyz * row.x * textureLoad(light_kept, vec2i(vec2f(column.w, row.w)), 0).xyz;
        }
    }
    return light;
}

fn as_quad(a: vec3f, b: vec3f, c: vec3f, d: vec3f) -> QuadLight {
    return QuadLight(vec4f(a.x, b.x, c.x, d.x), vec4f(a.y, b.y, c.y, d.y), vec4f(a.z, b.z, c.z, d.z));
}
