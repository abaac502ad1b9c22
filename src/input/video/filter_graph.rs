//! Builds ffmpeg's filter graph, which deinterlaces, crops and scales a video for the panel.

use super::file::VideoFile;
use super::sample_format::SampleFormat;
use crate::content::framing::{Fit, Framing};
use crate::support::geometry::Size;

/// The filter graph as text. Sizes are expressions, so ffmpeg computes them again if the video's size changes.
/// In them, `iw` and `ih` are the input's size, `sar` is the aspect ratio of a pixel, and `dar` that of the picture.
pub fn filters(video: &VideoFile, framing: &Framing, samples: &SampleFormat) -> String {
    let stream = &video.probe.stream;
    let Size { width, height } = framing.canvas;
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
        // `alphamerge` needs 8 bits. ffmpeg's automatic conversion to them would change the range.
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
