//! Reads an LVGL image from C source, as LVGL's converters and SquareLine Studio write it: an array of bytes, and a
//! *descriptor* (a struct) that gives its size and format.

use super::c_initializers::{self, Initializer};
use super::formats::{FormatEntry, LvglVersion};
use super::pixels::{FLAG_COMPRESSED, FLAG_PREMULTIPLIED, LvglHeader, MAX_PADDING_BYTES};
use crate::panel::syntax::expression::{self, SourceValue};
use crate::panel::syntax::preprocess::{self, Language};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::geometry::Size;
use image::RgbaImage;
use std::collections::HashMap;
use std::path::Path;

const VERSION_8_TYPE: &str = "lv_img_dsc_t";
const VERSION_9_TYPE: &str = "lv_image_dsc_t";
/// The converters write this before the array, so it is near the start even of a long file.
const ARRAY_ATTRIBUTE: &str = "LV_ATTRIBUTE_MEM_ALIGN";
const FORMAT_PREFIXES: [(&str, LvglVersion); 2] =
    [("LV_IMG_CF_", LvglVersion::V8), ("LV_COLOR_FORMAT_", LvglVersion::V9)];
/// The order of a descriptor's first fields, for C++ that does not name them.
const VERSION_8_FIELDS: [&str; 5] = ["cf", "always_zero", "reserved", "w", "h"];
const VERSION_9_FIELDS: [&str; 6] = ["magic", "cf", "flags", "w", "h", "stride"];
const FLAGS: [(&str, usize); 2] =
    [("LV_IMAGE_FLAGS_PREMULTIPLIED", FLAG_PREMULTIPLIED), ("LV_IMAGE_FLAGS_COMPRESSED", FLAG_COMPRESSED)];
/// A file may have an `#if` block for each `LV_COLOR_DEPTH` and `LV_COLOR_16_SWAP`. The first with pixels is read.
const COLOR_SETTINGS: [(u8, bool); 5] = [(32, false), (24, false), (16, false), (16, true), (8, false)];

/// What the array of an LVGL image holds.
pub enum LvglContent {
    /// Pixels, which have been decoded.
    Picture(RgbaImage),
    /// A whole file, such as a PNG or a GIF. LVGL calls this format `RAW`.
    File(Vec<u8>),
}

/// Whether `head`, the first text of a file, looks like an LVGL image in C.
pub fn matches_header(head: &str) -> bool {
    [VERSION_8_TYPE, VERSION_9_TYPE, ARRAY_ATTRIBUTE].iter().any(|word| head.contains(word))
}

/// Decodes the first image in `source`. `name` is the file's name for messages.
pub fn decode(source: &str, name: &Path, diagnostics: &Diagnostics) -> Result<LvglContent> {
    let tests_swap = has_condition_on(source, "LV_COLOR_16_SWAP");
    let tests_depth = has_condition_on(source, "LV_COLOR_DEPTH");
    let settings = COLOR_SETTINGS.into_iter().filter(|&(_, is_swapped)| tests_swap || !is_swapped);
    let mut first_error = None;
    for (depth, is_swapped) in settings.take(if tests_depth { COLOR_SETTINGS.len() } else { 1 }) {
        let text = preprocess_for(source, depth, is_swapped).in_file(name)?;
        let variables = c_initializers::find_all(&text);
        let image = ImageDescriptor::find_first(&variables).and_then(|descriptor| {
            let data = descriptor.data(&variables)?;
            let header =
                descriptor.header(&data, tests_depth.then_some(depth), tests_swap.then_some(is_swapped))?;
            Ok((descriptor, header, data))
        });
        let (descriptor, header, data) = match image {
            Ok(image) => image,
            Err(reason) => {
                first_error.get_or_insert(reason);
                continue;
            }
        };
        if variables.iter().filter(|variable| is_descriptor(variable)).count() > 1 {
            let first = descriptor.name;
            diagnostics.note_about(
                name,
                format!("it holds several images, and only the first is shown: {first:.60}"),
            );
        }
        let Some(header) = header else { return Ok(LvglContent::File(data)) };
        if tests_depth {
            diagnostics
                .note_about(name, format!("it is shown as it is compiled with LV_COLOR_DEPTH {depth}"));
        }
        let (picture, metadata) = header.decode(&data).in_file(name)?;
        return Ok(LvglContent::Picture(metadata.apply(picture, name, diagnostics)));
    }
    Err(Error::file(name, first_error.unwrap_or_default()))
}

fn has_condition_on(source: &str, setting: &str) -> bool {
    source.lines().any(|line| line.trim_start().starts_with('#') && line.contains(setting))
}

fn preprocess_for(source: &str, depth: u8, is_swapped: bool) -> Result<String, String> {
    let swap = u8::from(is_swapped);
    let configured = format!(
        "#define LV_COLOR_DEPTH {depth}\n#define LV_COLOR_16_SWAP {swap}\n#define LV_BIG_ENDIAN_SYSTEM 0\n{source}"
    );
    // Any other condition, such as `#if LV_USE_DEMO`, only says whether the program needs the image.
    Ok(preprocess::expand(&configured, Language::Other, true)?.text)
}

fn is_descriptor(variable: &Initializer) -> bool {
    !variable.is_array && (variable.has_type(VERSION_8_TYPE) || variable.has_type(VERSION_9_TYPE))
}

/// The struct that describes an LVGL image in C.
struct ImageDescriptor<'a> {
    name: &'a str,
    /// The version that the struct's type and fields are from. The name of the format can overrule it.
    version: LvglVersion,
    /// The source text of each field's value.
    fields: HashMap<&'a str, &'a str>,
}

impl<'a> ImageDescriptor<'a> {
    fn find_first(variables: &[Initializer<'a>]) -> Result<Self, String> {
        let variable = variables.iter().find(|variable| is_descriptor(variable)).ok_or_else(|| {
            format!("C source with no complete LVGL image ({VERSION_9_TYPE} or {VERSION_8_TYPE}) to give a size and a format")
        })?;
        let values = variable.fields();
        let has_magic = values.iter().any(|(_, value)| *value == "LV_IMAGE_HEADER_MAGIC");
        let (version, order) = if has_magic || variable.has_type(VERSION_9_TYPE) {
            (LvglVersion::V9, &VERSION_9_FIELDS[..])
        } else {
            (LvglVersion::V8, &VERSION_8_FIELDS[..])
        };
        let mut fields = HashMap::new();
        let mut unnamed = order.iter().copied();
        for (field, value) in values {
            // Without a name, the data is the only value that is an array.
            let is_array =
                || variables.iter().any(|array| array.is_array && array.name() == array_name(value));
            let field = match field {
                Some("header") => unnamed.next(),
                Some(field) => Some(field),
                None if fields.len() < 16 && is_array() => Some("data"),
                None => unnamed.next(),
            };
            fields.insert(field.unwrap_or_default(), value);
        }
        Ok(Self { name: variable.name(), version, fields })
    }

    fn data(&self, variables: &[Initializer]) -> Result<Vec<u8>, String> {
        let wanted =
            array_name(self.fields.get("data").ok_or("the LVGL image's descriptor gives no `data`")?);
        let array = variables.iter().find(|variable| variable.is_array && variable.name() == wanted);
        array
            .ok_or_else(|| {
                format!("the LVGL image's data, `{wanted:.60}`, is not an array of numbers in this file")
            })?
            .bytes()
    }

    /// As in C, a field that is left out is 0.
    fn value(&self, field: &str) -> Option<SourceValue> {
        let flag = |name: &str| {
            let known = FLAGS.iter().find(|(known, _)| *known == name).map(|&(_, flag)| flag as f64);
            known.or(name.starts_with("LV_IMAGE_FLAGS_").then_some(0.0))
        };
        expression::evaluate(self.fields.get(field).unwrap_or(&"0"), &flag)
    }

    /// Every number in a header has 16 bits at most.
    fn number(&self, field: &str) -> Result<usize, String> {
        match self.value(field) {
            Some(SourceValue::Number(number)) if (0.0..65536.0).contains(&number) => Ok(number as usize),
            _ => Err(self.field_error(field, "a number from 0 to 65535")),
        }
    }

    fn field_error(&self, field: &str, expected: &str) -> String {
        format!(
            "the LVGL image's `{field}` is `{:.60}`, which is not {expected}",
            self.fields.get(field).unwrap_or(&"0")
        )
    }

    /// Returns the header that fits `data`, or `None` if `data` is a file of another format.
    /// `depth` and `is_swapped` are the settings that the source was preprocessed with, if it tests them.
    fn header(
        &self,
        data: &[u8],
        depth: Option<u8>,
        is_swapped: Option<bool>,
    ) -> Result<Option<LvglHeader>, String> {
        let (version, format_name, format_number) = match self.value("cf") {
            Some(SourceValue::Name(name)) => {
                let split =
                    |&(prefix, version)| Some((version, name.strip_prefix::<&str>(prefix)?.to_owned(), None));
                FORMAT_PREFIXES.iter().find_map(split).unwrap_or((self.version, String::new(), None))
            }
            _ => (self.version, String::new(), u8::try_from(self.number("cf")?).ok()),
        };
        if format_name.starts_with("RAW") || matches!(format_number, Some(1..=3)) {
            return Ok(None);
        }
        let is_meant = |entry: &&FormatEntry| {
            entry.name == format_name || (format_number.is_some() && entry.number == format_number)
        };
        let entries: Vec<_> = version.formats().iter().filter(is_meant).collect();
        if entries.is_empty() {
            return Err(self.field_error("cf", "a colour format that is read"));
        }
        let size = Size::new(self.number("w")?, self.number("h")?);
        let (stride, flags) = (self.number("stride")?, self.number("flags")?);
        let is_swapped = if version == LvglVersion::V8 { is_swapped } else { Some(false) };
        let fitting = entries.iter().find_map(|entry| {
            let header = LvglHeader { format: entry.format, size, stride, flags, is_swapped };
            let padding = data.len().checked_sub(header.stored_bytes(data)?)?;
            // Where the source does not test the depth, only the length of the data shows it.
            let has_right_depth = entry.depth.is_none()
                || entry.depth == depth
                || (depth.is_none() && padding <= MAX_PADDING_BYTES);
            has_right_depth.then_some(header)
        });
        let length = data.len();
        fitting.map(Some).ok_or_else(|| {
            format!("the LVGL image's {length} bytes do not fit its format and its size, {size}")
        })
    }
}

/// The name of the array in a pointer such as `map`, `&map[0]` or `(const uint8_t *)map`.
fn array_name(pointer: &str) -> &str {
    let after_cast = pointer.split_once("*)").or(pointer.split_once("* )")).map_or(pointer, |(_, rest)| rest);
    after_cast.trim().trim_start_matches('&').trim_end_matches("[0]")
}
