//! Decodes the images of the embedded graphics library LVGL, in `.bin` files and in C source.

pub mod bin_file;
mod formats;
mod pixels;
