//! The filters that bring a video to the size that it is shown at.

use super::file::VideoFile;
use super::sample_format::SampleFormat;
use crate::input::framing::{Fit, Framing};
use crate::support::geometry::Size;

/// Sizes are expressions, which ffmpeg works out anew when the stream's size changes.
pub fn filters(video: &VideoFile, framing: &Framing, samples: &SampleFormat) -> String {
    let (stream, Size { width, height }) = (&video.probe.stream, framing.canvas);
    let mut filters = Vec::new();
    // Some codecs mark only their frames as interlaced, not the stream.
    if stream.field_order != "progressive" && !samples.is_rgb && stream.width.min(stream.height) >= 8 {
        filters.push("bwdif=mode=send_field:deint=interlaced".to_owned());
    }
    let crop = |w: String, h: String| {
        format!("crop=w='max(1,min(iw,round({w})))':h='max(1,min(ih,round({h})))':exact=1")
    };
    let size = match framing.fit {
        Fit::Contain => {
            format!("w='max(1,round(min({width},{height}*dar)))':h='max(1,round(min({height},{width}/dar)))'")
        }
        Fit::Cover | Fit::Stretch => format!("w={width}:h={height}"),
        Fit::None => format!("w='max(1,min({width},round(iw*sar)))':h=ih"),
    };
    match framing.fit {
        Fit::Cover => {
            filters.push(crop(format!("ih*{width}/{height}/sar"), format!("iw*sar*{height}/{width}")))
        }
        Fit::None => filters.push(crop(format!("{width}/sar"), height.to_string())),
        Fit::Contain | Fit::Stretch => {}
    }
    filters.push(samples.filter(&size));
    let input = match video.probe.alpha_stream {
        None => format!("[0:{}]", stream.index),
        // `alphamerge` takes 8 bits, and ffmpeg's own way there would change the range.
        Some(alpha) => {
            let eight_bits = if samples.is_rgb { "gbrap" } else { "yuva444p" };
            format!(
                "[0:{}]{},format={eight_bits}[colors];[colors][0:{alpha}]alphamerge,",
                stream.index,
                samples.filter("w=iw:h=ih")
            )
        }
    };
    input + &filters.join(",")
}
