// Converts the light of the subpixels to the samples of a picture.
// The CPU does the same in `src/emulator/cpu/gamut.rs`.

// Whether the output is linear light as floats, not bytes.
override LINEAR: bool = false;

fn affine(row: vec4f, light: QuadLight) -> vec4f {
    return row.x * light.red + row.y * light.green + row.z * light.blue + row.w;
}

// The sRGB transfer function, approximated by a polynomial in the square root of light.
fn srgb_curve(unclipped: vec4f) -> vec4f {
    let light = clamp(unclipped, vec4f(0.0), vec4f(1.0));
    let root = sqrt(light);
    let c = SRGB_POLYNOMIAL;
    let curved = (c[0] + c[1] * root) + light * ((c[2] + c[3] * root) + light * ((c[4] + c[5] * root) + light * c[6]));
    return select(curved, light * 12.92, light <= vec4f(0.0031308));
}

fn write_light(quad: vec2u, light: QuadLight) {
    let red = affine(params.to_linear[0], light);
    let green = affine(params.to_linear[1], light);
    let blue = affine(params.to_linear[2], light);
    if LINEAR {
        write_words(quad, 0u, bitcast<vec4u>(red));
        write_words(quad, 1u, bitcast<vec4u>(green));
        write_words(quad, 2u, bitcast<vec4u>(blue));
    } else {
        let curved = QuadLight(srgb_curve(red), srgb_curve(green), srgb_curve(blue));
        write_bytes(quad, 0u, to_byte(affine(params.to_bytes[0], curved)));
        write_bytes(quad, 1u, to_byte(affine(params.to_bytes[1], curved)));
        write_bytes(quad, 2u, to_byte(affine(params.to_bytes[2], curved)));
    }
}

fn to_byte(values: vec4f) -> vec4u {
    return vec4u(vec4i(values + 0.5));
}
