//! The product as its users meet it. One binary, because linking wgpu is slow.
//!
//! Every test makes its own inputs. The GPU tests need an adapter, a software one if need be.

#![cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "some helpers serve only the window's tests"))]

mod adaptation;
mod assumed_colors;
mod backends;
mod captures;
mod catalog;
mod check_parallel_bus;
mod check_spi;
mod color_tags;
mod command_line;
mod datasheet_refusals;
mod datasheet_support;
mod datasheet_text;
mod datasheets;
mod device_trees;
mod dumps;
mod exports;
mod instruments;
mod kinds;
mod link;
mod live;
#[cfg(feature = "viewer")]
mod live_window;
mod lvgl_source;
mod measured;
#[cfg(feature = "viewer")]
mod monitor;
mod motion;
mod multiple_inputs;
mod optics;
mod panels;
mod parallel;
mod parallel_design;
mod pdf_limits;
mod pdf_writer;
mod project_files;
#[cfg(feature = "viewer")]
#[expect(dead_code, reason = "the benchmark uses the rest")]
mod pulse_server;
mod real_displays;
mod review;
mod review_ci;
mod review_graphics;
mod review_properties;
mod review_report;
mod review_scenes;
mod review_support;
mod review_text;
mod safe_output;
mod seeking;
mod shapes;
#[cfg(feature = "viewer")]
mod sound;
mod spi;
mod spi_host;
mod stills;
mod support;
mod svg;
mod svg_text;
mod timings;
mod unrelated_text;
mod video_output;
mod videos;
mod view;
mod viewing_options;
#[cfg(feature = "viewer")]
mod window;
mod xvnc;
