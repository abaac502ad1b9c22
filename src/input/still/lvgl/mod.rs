//! Decodes the images of the embedded graphics library LVGL, in `.bin` files and in C source.

pub mod bin_file;
mod c_initializers;
pub mod c_source;
mod formats;
mod pixels;
