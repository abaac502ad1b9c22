//! Tests LVGL images in C source, in the forms that LVGL's converters, SquareLine Studio and people write.

use crate::support::*;
use image::RgbImage;

const RENDER: &str = "panelemu -m small.toml --backend cpu --stage source image.c -o out.png";

/// A gradient whose colours RGB565 holds exactly.
fn gradient(x: u32, y: u32) -> [u8; 3] {
    let (red, green, blue) = (x as u8 / 2, y as u8, 31 - x as u8 / 3);
    [red << 3 | red >> 2, green << 2 | green >> 4, blue << 3 | blue >> 2]
}

fn rgb565(x: u32, y: u32) -> u16 {
    let [red, green, blue] = gradient(x, y).map(u16::from);
    (red >> 3) << 11 | (green >> 2) << 5 | blue >> 3
}

fn bgra([red, green, blue]: [u8; 3]) -> [u8; 4] {
    [blue, green, red, 255]
}

fn pixels<T, const N: usize>(pixel: impl Fn(u32, u32) -> [T; N]) -> Vec<T> {
    (0..64 * 48).flat_map(|index| pixel(index % 64, index / 64)).collect()
}

fn hex(bytes: &[u8]) -> String {
    let line = |line: &[u8]| line.iter().map(|byte| format!("0x{byte:02x}, ")).collect::<String>() + "\n";
    bytes.chunks(16).map(line).collect()
}

fn source(elements: &str, descriptor: &str) -> String {
    format!(
        "#include \"lvgl.h\"\n#if LV_USE_DEMO && !LV_DEMO_LARGE\n#ifndef LV_ATTRIBUTE_MEM_ALIGN\n\
         #define LV_ATTRIBUTE_MEM_ALIGN\n#endif\n// IMAGE DATA: 0x40.png\n\
         const LV_ATTRIBUTE_MEM_ALIGN uint8_t icon_map[] = {{\n{elements}}};\n{descriptor}\n#endif\n"
    )
}

fn version_8(format: &str, elements: &str) -> String {
    let fields =
        ".header.always_zero = 0, .header.w = 64, .header.h = 48, .data_size = 3072 * LV_COLOR_SIZE / 8";
    source(
        elements,
        &format!(
            "const lv_img_dsc_t icon = {{ .header.cf = LV_IMG_CF_{format}, {fields}, .data = icon_map }};"
        ),
    )
}

/// `format` may be followed by more fields of the header.
fn version_9(format: &str, bytes: &[u8]) -> String {
    let header =
        format!(".magic = LV_IMAGE_HEADER_MAGIC,\n.cf = LV_COLOR_FORMAT_{format},\n.w = 64,\n.h = 48,");
    source(
        &hex(bytes),
        &format!("const lv_image_dsc_t icon = {{\n.header = {{ {header} }},\n.data = icon_map,\n}};"),
    )
}

/// Asserts that `source` shows `expected`, and returns the notes.
#[track_caller]
fn assert_shows(workspace: &Workspace, source: &str, expected: impl Fn(u32, u32) -> [u8; 3]) -> String {
    workspace.write("image.c", source);
    let notes = workspace.notes(RENDER);
    let wanted = RgbImage::from_fn(64, 48, |x, y| expected(x, y).into());
    assert!(workspace.picture("out.png") == wanted, "{}{notes}", &source[source.len() - 250..]);
    notes
}

#[test]
fn version_9_arrays_are_read_in_each_format() {
    let workspace = Workspace::new();
    let words = pixels(|x, y| rgb565(x, y).to_le_bytes());
    let padded: Vec<u8> = words.chunks(128).flat_map(|row| [row, &[9; 32]].concat()).collect();
    let lz4 = lz4_flex::block::compress(&words);
    let compressed = [[2, lz4.len() as u32, 6144].map(u32::to_le_bytes).concat(), lz4].concat();
    for (format, bytes) in [
        ("RGB565", words.clone()),
        ("RGB565_SWAPPED", pixels(|x, y| rgb565(x, y).to_be_bytes())),
        ("RGB565, .stride = 2 * 80", padded),
        ("RGB565, .flags = 0 | LV_IMAGE_FLAGS_COMPRESSED", compressed),
        ("NATIVE", words.clone()),
        ("NATIVE", pixels(|x, y| bgra(gradient(x, y)))),
    ] {
        assert_eq!(assert_shows(&workspace, &version_9(format, &bytes), gradient), "");
    }
    let planes = [words, pixels(|x, y| [if x < y { 0 } else { 255 }])].concat();
    let masked = |x, y| if x < y { [0; 3] } else { gradient(x, y) };
    assert_shows(&workspace, &version_9("NATIVE_WITH_ALPHA", &planes), masked);
    let indexed = [&bgra([1, 2, 3])[..], &bgra([200, 0, 9]), &[0x0f; 8 * 48]].concat();
    assert_shows(
        &workspace,
        &version_9("I1", &indexed),
        |x, _| if x % 8 < 4 { [1, 2, 3] } else { [200, 0, 9] },
    );
    workspace.png("file.png", [64, 48], noise);
    assert_shows(&workspace, &version_9("RAW_ALPHA", &workspace.read("file.png")), noise);
}

#[test]
fn the_deepest_block_of_several_colour_depths_is_shown() {
    let workspace = Workspace::new();
    let block = |condition: &str, bytes: Vec<u8>| {
        format!("#if {condition}\n/*Pixel format*/\n{}#endif\n", hex(&bytes))
    };
    let blocks = [
        block("LV_COLOR_DEPTH == 1 || LV_COLOR_DEPTH == 8", pixels(|_, _| [0xe0])),
        block("LV_COLOR_DEPTH == 16 && LV_COLOR_16_SWAP != 0", pixels(|x, y| rgb565(x, y).to_be_bytes())),
        block("LV_COLOR_DEPTH == 16 && LV_COLOR_16_SWAP == 0", pixels(|_, _| [0x1f, 0])),
        block("LV_COLOR_DEPTH == 32", pixels(|x, y| bgra(noise(x, y)))),
    ];
    let first = |count: usize| version_8("TRUE_COLOR", &blocks[..count].concat());
    assert!(assert_shows(&workspace, &first(4), noise).contains("LV_COLOR_DEPTH 32"));
    assert!(assert_shows(&workspace, &first(3), |_, _| [0, 0, 255]).contains("LV_COLOR_DEPTH 16"));
    assert!(!assert_shows(&workspace, &first(2), gradient).contains("does not record"));
    assert_shows(&workspace, &first(1), |_, _| [255, 0, 0]);
}

#[test]
fn an_order_of_bytes_that_is_not_recorded_is_found_and_noted() {
    let workspace = Workspace::new();
    for (is_swapped, note) in [(false, "read as not swapped"), (true, "read as swapped")] {
        let bytes = pixels(|x, y| {
            let [low, high] = rgb565(x, y).to_le_bytes();
            if is_swapped { [high, low, 255] } else { [low, high, 255] }
        });
        assert!(
            assert_shows(&workspace, &version_8("TRUE_COLOR_ALPHA", &hex(&bytes)), gradient).contains(note)
        );
    }
}

#[test]
fn descriptors_written_by_hand_are_read() {
    let workspace = Workspace::new();
    let elements = hex(&pixels(|x, y| rgb565(x, y).to_le_bytes()));
    for descriptor in [
        "const lv_img_dsc_t icon = { { LV_IMG_CF_TRUE_COLOR, 0, 0, 64, 48 }, 6144, icon_map };",
        "lv_image_dsc_t icon = {{ LV_IMAGE_HEADER_MAGIC, 0x12, 0, 64, 48, 128, 0 }, sizeof(icon_map), icon_map, NULL };",
        "#define W 64\nlv_img_dsc_t icon = { .header = { 4, 0, 0, W, 48 }, .data = (const uint8_t *) &icon_map[0] };",
    ] {
        assert_shows(&workspace, &source(&elements, descriptor), gradient);
    }
    let words = pixels(|x, y| [rgb565(x, y).to_string()]).join(",");
    let two =
        version_8("RGB565", &words).replace("uint8_t", "uint16_t") + "lv_img_dsc_t other = { .data = b };";
    assert!(assert_shows(&workspace, &two, gradient).contains("only the first is shown: icon"));
}

#[test]
fn c_source_that_cannot_be_shown_is_refused_with_the_cause() {
    let workspace = Workspace::new();
    let whole = version_9("L8", &[7; 64 * 48]);
    for (source, cause) in [
        (version_9("RGB565", &[7; 100]), "100 bytes do not fit"),
        (version_8("TRUE_COLOR", &hex(&[7; 5000])), "5000 bytes do not fit"),
        (version_9("NEMA_TSC4", &[7; 100]), "NEMA_TSC4"),
        (version_9("RAW", &[7; 100]), "RAW"),
        (whole.replace(".w = 64", ".w = WIDTH"), "WIDTH"),
        (whole.replace("= icon_map", "= icon_map + 8"), "`icon_map + 8`, is not an array"),
        (whole.replacen("0x07", "0x107", 1), "0x107"),
        (whole[..2000].to_owned(), "no complete LVGL image"),
        ("int main(void) { return 0; }".to_owned(), "no complete LVGL image"),
    ] {
        workspace.write("image.c", source);
        workspace.refused(RENDER, &["image.c", cause]);
    }
}

#[test]
fn a_folder_lists_its_images_in_c_but_no_other_source() {
    let workspace = Workspace::new();
    workspace.sh("mkdir ui");
    workspace.write("ui/icon.c", version_9("L8", &[7; 64 * 48]));
    workspace.write("ui/main.c", "#include \"lvgl.h\"\nint main(void) { return 0; }");
    let notes = workspace.notes("panelemu -m small.toml --backend cpu ui -o out/");
    assert!(notes.contains("not taken as inputs: ui/main.c"), "{notes}");
    assert!(text(&workspace.sh("ls out")).starts_with("icon."));
}
