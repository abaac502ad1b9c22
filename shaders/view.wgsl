// Resamples the panel's light to output pixels, with a separable filter.
// The CPU does the same in `src/emulator/cpu/view.rs`.

// Whether an earlier pass has summed the rows. A much smaller picture needs that, because drivers cut long loops short.
override ROWS_SUMMED: bool = false;

// A texel holds the light of one panel pixel.
@group(0) @binding(15) var stored_light: texture_2d<f32>;
// Indexed by output pixel and tap: each colour's weight, and then the panel pixel that it applies to.
@group(0) @binding(16) var<storage> column_taps: array<vec4f>;
@group(0) @binding(17) var<storage> row_taps: array<vec4f>;

// The light of panel column `x`, summed over the panel rows under output row `y`.
fn resample_column(x: u32, y: u32) -> vec3f {
    if ROWS_SUMMED {
        return textureLoad(stored_light, vec2u(x, y), 0).xyz;
    }
    var light = vec3f(0.0);
    for (var down = 0u; down < params.view_taps.y; down++) {
        let row = row_taps[y * params.view_taps.y + down];
        light += row.x * textureLoad(stored_light, vec2u(x, u32(row.w)), 0).xyz;
    }
    return light;
}

fn resample_pixel(x: u32, y: u32) -> vec3f {
    var light = vec3f(0.0);
    for (var across = 0u; across < params.view_taps.x; across++) {
        let column = column_taps[min(x * params.view_taps.x + across, arrayLength(&column_taps) - 1u)];
        light += column.xyz * resample_column(u32(column.w), y);
    }
    return light;
}

fn as_quad(a: vec3f, b: vec3f, c: vec3f, d: vec3f) -> QuadLight {
    return QuadLight(vec4f(a.x, b.x, c.x, d.x), vec4f(a.y, b.y, c.y, d.y), vec4f(a.z, b.z, c.z, d.z));
}
