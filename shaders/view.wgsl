// The panel's light to output pixels. Twin of `cpu/view.rs`.

// A picture that is much reduced has its rows summed in a pass before, since drivers cut a long loop short.
override ROWS_SUMMED: bool = false;

// A pixel a texel.
@group(0) @binding(15) var light_kept: texture_2d<f32>;
// By output pixel and tap: each colour's weight, and the panel pixel that it applies to.
@group(0) @binding(16) var<storage> column_taps: array<vec4f>;
@group(0) @binding(17) var<storage> row_taps: array<vec4f>;

// Column `x` of the panel in row `y` of the output.
fn rows_summed(x: u32, y: u32) -> vec3f {
    if ROWS_SUMMED {
        return textureLoad(light_kept, vec2u(x, y), 0).xyz;
    }
    var light = vec3f(0.0);
    for (var down = 0u; down < params.view_taps.y; down++) {
        let row = row_taps[y * params.view_taps.y + down];
        light += row.x * textureLoad(light_kept, vec2u(x, u32(row.w)), 0).xyz;
    }
    return light;
}

fn viewed(x: u32, y: u32) -> vec3f {
    var light = vec3f(0.0);
    for (var across = 0u; across < params.view_taps.x; across++) {
        let column = column_taps[min(x * params.view_taps.x + across, arrayLength(&column_taps) - 1u)];
        light += column.xyz * rows_summed(u32(column.w), y);
    }
    return light;
}

fn as_quad(a: vec3f, b: vec3f, c: vec3f, d: vec3f) -> QuadLight {
    return QuadLight(vec4f(a.x, b.x, c.x, d.x), vec4f(a.y, b.y, c.y, d.y), vec4f(a.z, b.z, c.z, d.z));
}
