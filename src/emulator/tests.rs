//! Tests that skipping work does not change pictures, and that the CPU can take over from a GPU.

use super::engine::WindowTexture;
use super::frame::{Frame, FramePlanes, ToRgbMatrix};
use super::gpu::device::{self, GpuDevice};
use super::picture::Picture;
use super::settings::{Corner, Crop, Dither, Encoding, Rotation, Settings, Stage, View};
use super::{ActiveBackend, ComputeDevice, Emulator};
use crate::link::Fault;
use crate::panel::Panel;
use crate::support::diagnostics::Diagnostics;
use crate::support::geometry::{Rect, Size};
use std::sync::{Arc, Mutex};

/// This is three tiles by four. The last column and the last row of tiles are partial.
const SIZE: Size = Size::new(300, 54);

fn panel(size: Size) -> Panel {
    let mut panel = Panel::load("B116XW03").unwrap();
    panel.spec.resolution = size.into();
    panel
}

/// Opens a GPU with the lowest limits that wgpu allows.
fn gpu() -> GpuDevice {
    GpuDevice::open_with_limits(&device::best_adapter().unwrap().1, &wgpu::Limits::downlevel_defaults())
        .unwrap()
}

fn compute_devices() -> [ComputeDevice; 2] {
    [ComputeDevice::Cpu, ComputeDevice::Gpu(gpu(), None)]
}

/// A frame of a 4:2:0 video in which only a box moves. It crosses the corners of tiles, stops, and starts again.
fn video_frame(size: Size, refresh: usize) -> Frame {
    let to_rgb = ToRgbMatrix::ycbcr(crate::physics::color::BT709_LUMA, false);
    let size = Size::new(size.width - 2, size.height - 2);
    let mut planes =
        FramePlanes { data: Vec::new(), size, subsampled: true, to_rgb, background: [9, 90, 200] };
    let step = if refresh < 70 { refresh.min(9) } else { refresh - 70 };
    let left = size.width / 3 + 4 * step;
    let top = 6 + step;
    for plane in 0..3 {
        let Size { width, height } = planes.plane_size(plane);
        let scale = if plane == 0 { 1 } else { 2 };
        planes.data.extend((0..width * height).map(|i| {
            let is_in_box = (left..left + 9).contains(&(i % width * scale))
                && (top..top + 9).contains(&(i / width * scale));
            if is_in_box { 230 - 90 * plane as u8 } else { (60 + i * 37 % 131) as u8 }
        }));
    }
    planes.into()
}

fn settings_variants() -> Vec<Settings> {
    let plain = Settings::default;
    vec![
        plain(),
        Settings { dither: Dither::Temporal, distance_mm: Some(80.0), ..plain() },
        Settings { corner: Corner::Worst, rotation: Rotation::Half, ..plain() },
        Settings { slow_motion: 3, ..plain() },
        Settings { pursuit_px: Some(-5.5), ..plain() },
        Settings { faults: vec!["swap:0,1".parse::<Fault>().unwrap()], ..plain() },
    ]
}

#[track_caller]
fn assert_within_a_level(a: &Picture, b: &Picture, what: impl std::fmt::Debug) {
    let max_difference = a.planes().iter().zip(b.planes()).map(|(a, b)| a.abs_diff(*b)).max();
    assert!(
        a.size() == b.size() && max_difference <= Some(1) && max_difference.is_some(),
        "{what:?}: {max_difference:?}"
    );
}

#[test]
fn skipping_unchanged_tiles_does_not_change_the_picture() {
    let cases =
        [(Settings::default(), 1.0), (Settings::default(), 0.7), (settings_variants().remove(2), 1.0)];
    for (compute_device, (settings, zoom)) in
        compute_devices().iter().flat_map(|on| cases.iter().map(move |case| (on, case)))
    {
        let [mut incremental, mut full] =
            [(); 2].map(|()| Emulator::on_device(&panel(SIZE), settings, compute_device).unwrap());
        let view = View::default().with_zoom(*zoom).with_encoding(Encoding::Linear);
        let mut reused = [Picture::default(), Picture::default()];
        for refresh in 0..76 {
            let frame = video_frame(SIZE, refresh);
            incremental.show(&frame).unwrap();
            // The hidden background differs each time, so no tile counts as unchanged.
            let super::frame::FrameContent::Planes(planes) = &*frame.0 else { unreachable!() };
            let pixels = super::cpu::framebuffer(planes, SIZE, Default::default(), Rect::from_size(SIZE));
            full.show(&FramePlanes::rgb(SIZE, pixels.bytes, [refresh as u8; 3]).into()).unwrap();
            if refresh % 5 != 3 {
                incremental.look_into(&view, &mut reused[refresh % 2]).unwrap();
                assert!(reused[refresh % 2] == full.look(&view).unwrap(), "{refresh} {zoom} {settings:?}");
            }
        }
    }
}

#[test]
fn emulating_only_a_crop_gives_the_same_picture() {
    for (compute_device, settings) in
        compute_devices().iter().flat_map(|on| settings_variants().into_iter().map(move |kind| (on, kind)))
    {
        let [mut part, mut whole] =
            [(); 2].map(|()| Emulator::on_device(&panel(SIZE), &settings, compute_device).unwrap());
        let view = View { crop: Some(Crop::new([128, 16], [40, 16])), zoom: 3.5, ..View::default() };
        part.limit_to_view(&view).unwrap();
        assert!(!part.covers_view(&View::default()).unwrap());
        for refresh in 0..9 {
            let [part, whole] = [&mut part, &mut whole].map(|emulator| {
                emulator.show(&video_frame(SIZE, refresh)).unwrap();
                emulator.look(&view).unwrap()
            });
            assert_within_a_level(&part, &whole, (refresh, &settings));
        }
    }
}

#[test]
fn the_gpu_reads_back_just_the_area_that_is_asked_for() {
    let [cpu, gpu] = compute_devices().map(|compute_device| {
        let mut emulator = Emulator::on_device(&panel(SIZE), &Settings::default(), &compute_device).unwrap();
        for refresh in 0..3 {
            emulator.show(&video_frame(SIZE, refresh)).unwrap();
        }
        let crop = Some(Crop::new([103, 7], [130, 19]));
        (
            emulator.link_words(crop.map(Rect::from)).unwrap(),
            emulator.look(&View { crop, stage: Stage::Codes, ..View::default() }).unwrap(),
        )
    });
    assert!(cpu == gpu && cpu.0.is_some_and(|words| words.len() == 130 * 19));
}

#[test]
fn the_cpu_takes_over_wherever_the_gpu_is_lost() {
    for (settings, lost_at) in settings_variants().into_iter().zip([45, 3, 0, 1, 6, 2]) {
        let device = gpu();
        let notes = Arc::new(Mutex::new(Vec::new()));
        let recorder = Arc::clone(&notes);
        let diagnostics = Diagnostics::new(move |note| recorder.lock().unwrap().push(note.to_owned()));
        let [cpu, after_fallback] =
            [ComputeDevice::Cpu, ComputeDevice::Gpu(device.clone(), Some(diagnostics))].map(
                |compute_device| {
                    let mut emulator = Emulator::on_device(&panel(SIZE), &settings, &compute_device).unwrap();
                    let mut pending = Vec::new();
                    let mut pictures = Vec::new();
                    for refresh in 0..lost_at + 4 {
                        if refresh == lost_at && emulator.is_on_gpu() {
                            device.device.destroy();
                        }
                        emulator.show(&video_frame(SIZE, (refresh + 35) % 80)).unwrap();
                        pending.push(emulator.begin_render(&View::default(), Picture::default()).unwrap());
                        if refresh >= 2 {
                            pictures.push(emulator.finish_render(pending.remove(0)).unwrap());
                        }
                    }
                    match emulator.active_backend() {
                        ActiveBackend::CpuFallback { reason } => {
                            assert!(reason.starts_with("the GPU failed: "), "{reason}")
                        }
                        other => assert!(
                            *other == ActiveBackend::CpuRequested
                                && matches!(compute_device, ComputeDevice::Cpu)
                        ),
                    }
                    pictures
                },
            );
        for (refresh, (a, b)) in cpu.iter().zip(&after_fallback).enumerate() {
            assert_within_a_level(a, b, (refresh, &settings));
        }
        let notes = notes.lock().unwrap();
        assert!(matches!(&notes[..], [note] if note.contains("continuing on the CPU")), "{notes:?}");
    }
}

#[test]
fn a_requested_gpu_that_fails_gives_an_error() {
    let device = gpu();
    let too_wide = |diagnostics| {
        Emulator::on_device(
            &panel(Size::new(2100, 16)),
            &Settings::default(),
            &ComputeDevice::Gpu(device.clone(), diagnostics),
        )
    };
    assert!(too_wide(None).err().unwrap().to_string().contains("the GPU has 2048"));
    let on_cpu = too_wide(Some(Diagnostics::new(|_| {}))).unwrap();
    assert!(
        matches!(on_cpu.active_backend(), ActiveBackend::CpuFallback { reason } if reason.contains("2048"))
    );

    let mut emulator =
        Emulator::on_device(&panel(SIZE), &Settings::default(), &ComputeDevice::Gpu(device.clone(), None))
            .unwrap();
    emulator.hold(&video_frame(SIZE, 0)).unwrap();
    device.device.destroy();
    assert!(emulator.look(&View::default()).unwrap_err().to_string().starts_with("the GPU failed: "));
}

#[test]
fn the_largest_panel_of_the_smallest_adapter_is_shown_in_bands() {
    let size = Size::new(2048, 2048);
    let [cpu, gpu] = compute_devices().map(|compute_device| {
        let mut emulator = Emulator::on_device(&panel(size), &Settings::default(), &compute_device).unwrap();
        emulator.hold(&Frame::from_fn(size, |x, y| [x as u8, (y / 8) as u8, (x + y) as u8])).unwrap();
        emulator.look(&View { encoding: Encoding::Linear, ..View::default() }).unwrap()
    });
    assert!(cpu.linear_planes().iter().zip(gpu.linear_planes()).all(|(a, b)| (a - b).abs() < 0.01));
    assert!(gpu.pixel(255, 2047)[1] > 150.0);
}

/// Reads back the R, G and B bytes of each pixel.
fn read_texture(gpu: &GpuDevice, texture: &WindowTexture) -> Vec<u8> {
    let texture = texture.texture();
    let row_bytes = 4096;
    let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
    let buffer = gpu.create_buffer(row_bytes * texture.height() as usize, usage);
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes as u32), ..Default::default() };
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        texture.size(),
    );
    gpu.submit(encoder);
    buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    gpu.wait_until_idle().unwrap();
    let bytes = buffer.get_mapped_range(..).unwrap();
    bytes
        .chunks(row_bytes)
        .flat_map(|row| row.chunks(4).take(texture.width() as usize))
        .flat_map(|pixel| &pixel[..3])
        .copied()
        .collect()
}

#[test]
fn the_texture_for_a_window_holds_the_bytes_of_the_picture() {
    let device = gpu();
    for rotation in [Rotation::None, Rotation::Quarter, Rotation::Half, Rotation::ThreeQuarters] {
        let settings = Settings { rotation, ..Settings::default() };
        let mut emulator =
            Emulator::on_device(&panel(SIZE), &settings, &ComputeDevice::Gpu(device.clone(), None)).unwrap();
        emulator.hold(&video_frame(emulator.canvas_size(), 0)).unwrap();
        for view in
            [View::default(), View { crop: Some(Crop::new([5, 9], [31, 17])), zoom: 4.0, ..View::default() }]
        {
            let texture = emulator.render_for_window(&view, &mut Picture::default()).unwrap().unwrap();
            assert!(
                read_texture(&device, &texture) == emulator.look(&view).unwrap().interleaved(),
                "{rotation} {view:?}"
            );
        }
    }
}
