//! Tests of the pictures that captures of four-wire SPI give. The expected values follow the ST7789V's datasheet.

use crate::spi_host::*;
use crate::support::*;

const WHITE: [u8; 3] = [255; 3];

#[test]
fn modes_0_and_3_are_read_whatever_cs_does() {
    let workspace = with_spi_panel(SIZE, "");
    for mode in [0, 3] {
        let mut host = SpiHost::in_mode(mode);
        host.setup().window([0, 0], SIZE).command(0x2c, &[]);
        for byte in pixel_bytes(SIZE, noise_565) {
            host.transfer(&[byte], 8, DC);
        }
        for capture in [host.vcd(&NAMES), host.vcd(&NAMES[..3]), host.map(|sample| sample & !CS).vcd(&NAMES)]
        {
            workspace.write("spi.vcd", capture);
            let notes = assert_shows_noise(&workspace, "spi.vcd");
            assert_eq!(notes.matches("spi.vcd: ").count(), 1, "only the wires are guessed: {notes}");
            assert_eq!(check(&workspace).1, "");
        }
    }
    let on_gpu = workspace.render("-m spi.toml --backend gpu --stage codes --fault swap-bytes spi.vcd");
    assert!(on_gpu.enumerate_pixels().all(|(x, y, pixel)| pixel.0 == codes_of(noise_565(x, y).swap_bytes())));
}

#[test]
fn wires_are_found_by_their_usual_names_or_are_named() {
    let workspace = with_spi_panel(SIZE, "");
    let host = SpiHost::ready().draw_noise().map(|sample| sample | EXTRA);
    for names in [
        ["SCL", "SDA", "D/C", "CS#", "RES"],
        ["spi_clk", "spi_sdo", "lcd_rs", "lcd_csn", "clk"],
        ["TFT_SCLK", "TFT_DIN", "A0", "nCS", "sd_cs"],
        ["o_sck", "o_mosi", "oDC", "tftcs", "cs"],
    ] {
        workspace.write("spi.vcd", host.vcd(&names));
        assert_shows_noise(&workspace, "spi.vcd");
    }
    workspace.write("spi.vcd", host.vcd(&["p", "q", "r", "s"]));
    assert_shows_noise(&workspace, "spi.vcd --wire sck=p --wire mosi=q --wire dc=r --wire cs=s");
    workspace.refused("panelemu check -m spi.toml spi.vcd", &["SPI needs sck, mosi and dc", "top.q"]);
    workspace.refused("panelemu check -m small.toml spi.vcd --wire sck=p", &["SPI needs sck, mosi and dc"]);
}

#[test]
fn logic_analyzers_files_are_read() {
    let workspace = with_spi_panel(SIZE, "");
    let samples = SpiHost::ready().draw_noise().samples.clone();
    workspace.write("samples.bin", &samples);
    let sigrok = "sigrok-cli -i samples.bin -I binary:numchannels=4:samplerate=20000000";
    workspace.sh(&format!("{sigrok} -o spi.sr && sigrok-cli -i spi.sr -O vcd -o sigrok.vcd"));
    for capture in ["spi.sr", "sigrok.vcd"] {
        assert_shows_noise(
            &workspace,
            &format!("{capture} --wire sck=0 --wire mosi=1 --wire dc=2 --wire cs=3"),
        );
    }
    let rows = samples.iter().enumerate().map(|(index, sample)| {
        let levels = [SCK, MOSI, DC, CS].map(|wire| u8::from(sample & wire != 0).to_string());
        format!("{:.9},{}\n", index as f64 * 50e-9, levels.join(","))
    });
    workspace.write("saleae.csv", format!("Time [s],Clock,MOSI,DC,Enable\n{}", rows.collect::<String>()));
    assert!(assert_shows_noise(&workspace, "saleae.csv").contains("cs=Enable"));
}

#[test]
fn reads_and_another_device_on_the_bus_change_nothing() {
    let workspace = with_spi_panel(SIZE, "");
    let bytes = pixel_bytes(SIZE, noise_565);
    let mut host = SpiHost::ready();
    // RDDID has a dummy clock period, so it ends inside a byte.
    host.command(0x04, &[]).transfer(&[0xff; 5], 5, DC);
    host.window([0, 0], SIZE).command(0x2c, &bytes[..50]).transfer(&[0x01, 0x28], 8, CS | EXTRA);
    host.transfer(&bytes[50..70], 8, DC).command(0x00, &[]).command(0x3c, &bytes[70..]);
    // The other device's chip select has a name that is as good, and comes first.
    let host = host.map(|sample| sample & 7 | (sample & CS) << 1 | (!sample & EXTRA) >> 1);
    workspace.write("spi.vcd", host.vcd(&["sck", "mosi", "dc", "cs0", "cs1"]));
    assert!(assert_shows_noise(&workspace, "spi.vcd").contains("cs=top.cs1;"));
    assert_eq!(check(&workspace).1, "");
}

#[test]
fn each_pixel_format_is_decoded() {
    let workspace = with_spi_panel([2, 1], "bits = 8");
    type TwoPixels = [[u8; 3]; 2];
    let cases: [(u8, &[u8], TwoPixels); 4] = [
        (0x03, &[0x12, 0x3a, 0xbf], [[0x11, 0x22, 0x33], [0xaa, 0xbb, 0xff]]),
        (0x05, &[0x80, 0x01, 0x04, 0x10], [[0x84, 0, 0x08], [0, 0x82, 0x84]]),
        (0x66, &[0x83, 0x04, 0xfc, 0, 0x40, 3], [[0x82, 0x04, 0xff], [0, 0x41, 0]]),
        (0x77, &[1, 2, 3, 4, 5, 6], [[1, 2, 3], [4, 5, 6]]),
    ];
    for (colmod, bytes, expected) in cases {
        SpiHost::ready().command(0x3a, &[colmod]).command(0x2c, bytes).save(&workspace);
        assert_shows(&workspace, "spi.vcd", |x, _| expected[x as usize]);
        assert_eq!(check(&workspace).1, "");
    }
}

#[test]
fn madctl_and_inversion_have_their_plain_meaning_on_an_unknown_module() {
    let workspace = with_spi_panel(SIZE, "");
    let [width, height] = SIZE;
    for madctl in (0..8).map(|bits: u8| bits << 5) {
        let [my, mx, mv] = [0x80, 0x40, 0x20].map(|bit| madctl & bit != 0);
        let size = if mv { [height, width] } else { SIZE };
        SpiHost::ready().command(0x36, &[madctl]).draw([0, 0], size, noise_565).save(&workspace);
        assert_shows(&workspace, "spi.vcd", |x, y| {
            let (x, y) = (if mx { width - 1 - x } else { x }, if my { height - 1 - y } else { y });
            codes_of(if mv { noise_565(y, x) } else { noise_565(x, y) })
        });
    }
    SpiHost::ready().command(0x36, &[0x08]).draw_noise().command(0x21, &[]).save(&workspace);
    let notes = assert_shows(&workspace, "spi.vcd", |x, y| {
        let [red, green, blue] = codes_of(noise_565(x, y));
        [!blue, !green, !red]
    });
    assert!(notes.contains("`upright_madctl`") && notes.contains("`needs_invon`"), "{notes}");
}

#[test]
fn the_usual_modules_are_shown_as_their_drivers_mean() {
    // The MADCTL, the inversion and the offsets are TFT_eSPI's and Adafruit's. The last number counts quarter turns.
    let cases = [
        ([240, 320], 0x48, 0x20, [0, 0], 0),
        ([240, 320], 0x28, 0x20, [0, 0], 1),
        ([320, 240], 0x28, 0x20, [0, 0], 0),
        ([135, 240], 0x00, 0x21, [52, 40], 0),
        ([135, 240], 0x68, 0x21, [40, 53], 1),
        ([240, 135], 0xa0, 0x21, [40, 52], 0),
        ([240, 240], 0xc0, 0x21, [0, 80], 2),
        ([240, 240], 0x48, 0x21, [0, 0], 0),
        ([128, 128], 0xc8, 0x20, [2, 3], 0),
    ];
    for (size @ [width, height], madctl, inversion, [column, row], turns) in cases {
        let workspace = with_spi_panel(size, "");
        let [columns, rows] = if turns == 1 { [height, width] } else { size };
        let mut host = SpiHost::ready();
        host.command(0x36, &[madctl]).command(inversion, &[]).draw([column, row], [3, 2], noise_565);
        host.draw([column + columns - 1, row + rows - 1], [1, 1], |_, _| 0xf800).save(&workspace);
        assert_shows(&workspace, "spi.vcd", |x, y| {
            match [(x, y), (y, width - 1 - x), (width - 1 - x, height - 1 - y)][turns] {
                (x @ 0..3, y @ 0..2) => codes_of(noise_565(x, y)),
                corner if corner == (columns - 1, rows - 1) => [255, 0, 0],
                _ => [0; 3],
            }
        });
        assert_eq!(check(&workspace).1, "", "{size:?} {madctl:x}");
    }
}

#[test]
fn a_stated_module_shows_what_a_wrong_driver_does() {
    let keys = "memory_size = [20, 10]\nmemory_offset = [2, 1]\nupright_madctl = 0x08\nneeds_invon = true";
    let workspace = with_spi_panel(SIZE, keys);
    SpiHost::ready().draw_noise().save(&workspace);
    assert_shows(&workspace, "spi.vcd", |x, y| {
        let [red, green, blue] = codes_of(if x < 10 && y < 5 { noise_565(x + 2, y + 1) } else { 0 });
        [!blue, !green, !red]
    });
    let (status, problems, _) = check(&workspace);
    for words in
        ["exchanges red and blue", "Send INVON", "columns 2 to 13 and rows 1 to 6", "offset is wrong"]
    {
        assert!(status == 3 && problems.contains(words), "{words}: {problems}");
    }
}

#[test]
fn a_capture_may_start_anywhere_after_the_setup() {
    let workspace = with_spi_panel(SIZE, "");
    let mut host = SpiHost::ready();
    let first_write = host.samples.len();
    host.draw([0, 0], SIZE, |_, _| 0x1234).window([0, 0], SIZE);
    let last_command = host.samples.len();
    host.command(0x2c, &pixel_bytes(SIZE, noise_565));
    for start in [first_write, first_write + 5, first_write + 1001, first_write + 1010, last_command] {
        let mut late = host.clone();
        late.samples.drain(..start);
        for names in [&NAMES[..], &NAMES[..3]] {
            workspace.write("spi.vcd", late.vcd(names));
            let notes = assert_shows_noise(&workspace, "spi.vcd");
            assert!(
                notes.contains("assumed to be awake, switched on, set to 16 bits a pixel, upright"),
                "{notes}"
            );
            assert_eq!(check(&workspace).1, "");
        }
    }
    // The size of the writes shows the pixel format.
    SpiHost::in_mode(0).window([0, 0], SIZE).command(0x2c, &[0xfc, 0, 0x80].repeat(72)).save(&workspace);
    assert!(assert_shows(&workspace, "spi.vcd", |_, _| [255, 0, 0x82]).contains("18 bits"));
}

#[test]
fn a_picture_is_the_end_of_the_capture_and_a_video_follows_its_time() {
    let workspace = with_spi_panel(SIZE, "");
    let mut host = SpiHost::in_mode(0);
    host.pause_ms(20).setup().draw_noise().pause_ms(40).draw([3, 1], [4, 2], |_, _| 0x07e0).save(&workspace);
    let updated = |x, y| if (3..7).contains(&x) && (1..3).contains(&y) { 0x07e0 } else { noise_565(x, y) };
    assert_shows(&workspace, "spi.vcd", |x, y| codes_of(updated(x, y)));
    assert_shows_noise(&workspace, "spi.vcd --start 0.035");
    workspace.sh("panelemu -m spi.toml --backend cpu --stage codes spi.vcd --frames 4 -o f%d.png");
    let names = workspace.files().into_iter().filter(|name| name.starts_with('f'));
    let seen: Vec<_> = names.map(|name| workspace.picture(&name)[(3, 1)].0).collect();
    assert_eq!(seen, [WHITE, codes_of(noise_565(3, 1)), codes_of(noise_565(3, 1)), [0, 255, 0]]);
}

#[test]
fn a_reset_blanks_the_panel_and_keeps_its_memory() {
    let workspace = with_spi_panel(SIZE, "");
    let mut host = SpiHost::ready();
    host.draw_noise().command(0x01, &[]).save(&workspace);
    assert!(assert_shows(&workspace, "spi.vcd", |_, _| WHITE).contains("asleep"));
    host.command(0x11, &[]).command(0x29, &[]).save(&workspace);
    assert_shows_noise(&workspace, "spi.vcd");
    let mut host = host.map(|sample| sample | EXTRA);
    host.samples.extend([CS, CS | EXTRA]);
    workspace.write("spi.vcd", host.vcd(&["sck", "mosi", "dc", "cs", "lcd_rst_n"]));
    assert_shows(&workspace, "spi.vcd", |_, _| WHITE);
    // A design's own reset is not the panel's.
    workspace.write("spi.vcd", host.vcd(&["sck", "mosi", "dc", "cs", "rst_n"]));
    assert_shows_noise(&workspace, "spi.vcd");
}

#[test]
fn scrolling_moves_only_its_area() {
    let workspace = with_spi_panel(SIZE, "");
    SpiHost::ready().draw_noise().command(0x33, &[0, 1, 0, 4, 0, 1]).command(0x37, &[0, 3]).save(&workspace);
    assert_shows(&workspace, "spi.vcd", |x, y| codes_of(noise_565(x, [0, 3, 4, 1, 2, 5][y as usize])));
}

#[test]
fn the_spi_verilog_example_decodes_to_its_picture() {
    let workspace = Workspace::new();
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");
    workspace.sh(&format!("cp '{examples}'/spi_tx.* . && mv spi_tx.toml spi.toml"));
    workspace.sh("iverilog -Wall -o tx spi_tx.v && vvp tx && mv spi_tx.vcd spi.vcd");
    assert_shows(&workspace, "spi.vcd", |x, y| {
        codes_of(((x * 32 / 135) << 11 | (y * 64 / 240) << 5 | (((x ^ y) >> 4 & 1) * 31)) as u16)
    });
    let (status, problems, report) = check(&workspace);
    assert!(status == 0 && problems.is_empty() && report["frames"] == 1, "{problems}");
    assert_near(report["spi"]["frame_rate_hz"].as_f64().unwrap(), 12.5e6 / (135.0 * 240.0 * 16.0), 0.001);

    // This short dump is FST, which is known by its content.
    workspace.sh("iverilog -Pbench.COLUMN_OFFSET=0 -Pbench.HEIGHT=2 -o tx spi_tx.v && vvp tx -fst");
    workspace.sh("mv spi_tx.vcd spi.vcd");
    assert!(check(&workspace).1.contains("outside has columns 0 to 134 and rows 40 to 41"));
}
