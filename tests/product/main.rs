//! The product as its users meet it. One binary, because linking wgpu is slow.
//!
//! Every test makes its own inputs. The GPU tests need an adapter, a software one if need be.

mod backends;
mod bus;
mod captures;
mod catalog;
mod command_line;
mod drawings;
mod dumps;
mod exports;
mod films;
mod glass;
mod instruments;
mod kinds;
mod link;
mod live;
mod live_window;
mod measured;
mod monitor;
mod motion;
mod optics;
mod panels;
mod parallel;
mod pins;
mod review;
mod safe_output;
mod seeking;
mod several;
mod shapes;
mod stills;
mod support;
mod tagged;
mod timings;
mod trees;
mod videos;
mod view;
mod window;
mod xvnc;
