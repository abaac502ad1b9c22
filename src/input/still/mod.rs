//! Decodes still and animated pictures. The result is *upright* (rotated and mirrored as the file asks) and
//! in sRGB, whatever the file stores.

mod animation;
mod decode;
mod exr;
mod heif;
mod lvgl;
mod psd;

pub use animation::{Animation, AnimationSource};
pub use decode::{decode, is_picture};
pub use lvgl::c_source as lvgl_source;
