//! The numbered objects of a PDF.
//!
//! They are found by reading the file from start to end, and a later object replaces an earlier one of its number.
//! The cross-reference table is not needed for that. It is often wrong, and it can make a reader loop.

use super::budget::{Budget, damaged};
use super::streams;
use super::syntax::{Parser, last_numbers};
use crate::support::limits::MAX_PDF_VALUES;
use lopdf::{Dictionary, EncryptionState, Object, ObjectId};
use memchr::memmem;
use std::collections::BTreeMap;

/// A numbered object. A stream is a dictionary that has data.
struct NumberedObject<'a> {
    value: Object,
    generation: u16,
    /// Where the object, or the object stream that holds it, is in the file.
    position: usize,
    /// All bytes up to `endstream`, still encrypted and compressed.
    stream_data: Option<&'a [u8]>,
}

/// An open PDF file.
pub struct PdfFile<'a> {
    entries: BTreeMap<u32, NumberedObject<'a>>,
    pub trailer: Dictionary,
    key: Option<EncryptionState>,
    pub budget: Budget,
    value_count: usize,
}

impl<'a> PdfFile<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, String> {
        let mut file = Self {
            entries: BTreeMap::new(),
            trailer: Dictionary::new(),
            key: None,
            budget: Budget::new(),
            value_count: 0,
        };
        file.read_objects(bytes)?;
        if let Some(encryption) = file.dictionary(&file.trailer, b"Encrypt") {
            file.key = Some(streams::find_key(encryption.clone(), file.get(&file.trailer, b"ID").clone())?);
        }
        let is_object_stream = |entry: &NumberedObject| {
            entry.value.as_dict().is_ok_and(|dictionary| dictionary.has_type(b"ObjStm"))
        };
        let object_streams = file.entries.iter().filter(|(_, entry)| is_object_stream(entry));
        for (number, position) in
            Vec::from_iter(object_streams.map(|(&number, entry)| (number, entry.position)))
        {
            file.read_object_stream(number, position)?;
        }
        Ok(file)
    }

    fn read_objects(&mut self, bytes: &'a [u8]) -> Result<(), String> {
        let mut position = 0;
        loop {
            let rest = &bytes[position..];
            let header = memmem::find_iter(rest, b"obj").find_map(|at| Some((at, trailing_id(&rest[..at])?)));
            let gap = &rest[..header.map_or(rest.len(), |(at, _)| at)];
            for at in memmem::find_iter(gap, b"trailer") {
                if let (Object::Dictionary(trailer), ..) = self.parse(&gap[at + b"trailer".len()..])? {
                    self.update_trailer(&trailer);
                }
            }
            let Some((at, id)) = header else {
                return memmem::find(gap, b"%%EOF").map(drop).ok_or_else(|| damaged("its end is missing"));
            };
            position += at + b"obj".len();
            position += self.read_object(id, &bytes[position..], position)?;
        }
    }

    /// Reads the object that `bytes` start with. Returns how many bytes the search for the next one must skip.
    fn read_object(&mut self, id: ObjectId, bytes: &'a [u8], position: usize) -> Result<usize, String> {
        let (value, keyword, mut parser) = self.parse(bytes)?;
        let mut entry = NumberedObject { value, generation: id.1, position, stream_data: None };
        let mut length = if keyword == b"endobj" { parser.position } else { 0 };
        if let (Object::Dictionary(dictionary), b"stream") = (&entry.value, keyword) {
            while parser.skip(b' ') {}
            parser.skip(b'\r');
            parser.skip(b'\n');
            let rest = &bytes[parser.position..];
            let data =
                &rest[..stream_length(dictionary, rest).ok_or_else(|| damaged("its end is missing"))?];
            entry.stream_data = Some(data);
            length = parser.position + data.len();
            if dictionary.has_type(b"XRef") {
                self.update_trailer(dictionary);
            }
        }
        self.entries.insert(id.0, entry);
        Ok(length)
    }

    fn read_object_stream(&mut self, number: u32, position: usize) -> Result<(), String> {
        let reference = Object::Reference((number, 0));
        let data = self.stream_data(&reference)?;
        let first = self.resolve(&reference).as_dict().ok().and_then(|stream| self.number(stream, b"First"));
        let (header, body) = first
            .and_then(|first| data.split_at_checked(first as usize))
            .ok_or_else(|| damaged("an object stream has no index"))?;
        let mut index = Vec::new();
        Parser::new(header, MAX_PDF_VALUES).read_values(&mut index)?;
        let members: Vec<[f64; 2]> = index.chunks(2).filter_map(last_numbers).collect();
        drop(index);
        for (i, &[number, start]) in members.iter().enumerate() {
            let end = members.get(i + 1).map_or(body.len(), |&[_, next_start]| next_start as usize);
            let (value, ..) = self.parse(body.get(start as usize..end).unwrap_or_default())?;
            if self.entries.get(&(number as u32)).is_none_or(|other| other.position < position) {
                self.entries.insert(
                    number as u32,
                    NumberedObject { value, generation: 0, position, stream_data: None },
                );
            }
        }
        Ok(())
    }

    /// Returns the first value in `bytes`, the keyword after it, and the parser, which stands after the keyword.
    fn parse<'b>(&mut self, bytes: &'b [u8]) -> Result<(Object, &'b [u8], Parser<'b>), String> {
        let mut parser = Parser::new(bytes, MAX_PDF_VALUES);
        // An empty object takes memory too.
        parser.value_count = self.value_count + 1;
        let mut values = Vec::new();
        let keyword = parser.read_values(&mut values)?.unwrap_or_default();
        self.value_count = parser.value_count;
        self.budget.spend(parser.position + if values.is_empty() { 256 } else { 0 })?;
        Ok((values.into_iter().next().unwrap_or(Object::Null), keyword, parser))
    }

    fn update_trailer(&mut self, newer: &Dictionary) {
        for key in ["Root", "Encrypt", "ID"] {
            if let Some(value) = newer.as_hashmap().get(key.as_bytes()) {
                self.trailer.set(key, value.clone());
            }
        }
    }

    /// Follows a reference. A missing object is null.
    pub fn resolve<'s>(&'s self, value: &'s Object) -> &'s Object {
        match value {
            Object::Reference((number, _)) => {
                self.entries.get(number).map_or(&Object::Null, |entry| &entry.value)
            }
            _ => value,
        }
    }

    /// The value of a key, after following a reference. A missing value is null.
    pub fn get<'s>(&'s self, dictionary: &'s Dictionary, key: &[u8]) -> &'s Object {
        self.resolve(unresolved(dictionary, key))
    }

    pub fn dictionary<'s>(&'s self, dictionary: &'s Dictionary, key: &[u8]) -> Option<&'s Dictionary> {
        self.get(dictionary, key).as_dict().ok()
    }

    /// The items of an array. A missing array is empty.
    pub fn array<'s>(&'s self, dictionary: &'s Dictionary, key: &[u8]) -> &'s [Object] {
        self.get(dictionary, key).as_array().map_or(&[], Vec::as_slice)
    }

    /// The items of a value that can be an array or a single item. References among them are not followed.
    pub fn one_or_many<'s>(&'s self, dictionary: &'s Dictionary, key: &[u8]) -> &'s [Object] {
        match self.get(dictionary, key) {
            Object::Null => &[],
            Object::Array(items) => items,
            _ => std::slice::from_ref(unresolved(dictionary, key)),
        }
    }

    /// A name's bytes. A missing name is empty.
    pub fn name<'s>(&'s self, dictionary: &'s Dictionary, key: &[u8]) -> &'s [u8] {
        self.get(dictionary, key).as_name().unwrap_or_default()
    }

    pub fn number(&self, dictionary: &Dictionary, key: &[u8]) -> Option<f64> {
        self.get(dictionary, key).as_float_f64().ok()
    }

    /// An array of exactly `N` numbers.
    pub fn numbers<const N: usize>(&self, dictionary: &Dictionary, key: &[u8]) -> Option<[f64; N]> {
        let items: &[Object; N] = self.array(dictionary, key).try_into().ok()?;
        let numbers = items.iter().map(|item| self.resolve(item).as_float_f64().ok());
        numbers.collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    /// The decoded data of the stream that a key refers to, if it refers to one.
    pub fn optional_stream(&self, dictionary: &Dictionary, key: &[u8]) -> Result<Option<Vec<u8>>, String> {
        self.dictionary(dictionary, key).map(|_| self.stream_data(unresolved(dictionary, key))).transpose()
    }

    /// Decodes the stream that `reference` refers to. Each call is counted against the budget.
    pub fn stream_data(&self, reference: &Object) -> Result<Vec<u8>, String> {
        let number = reference.as_reference().map_or(0, |(number, _)| number);
        let Some(NumberedObject {
            value: Object::Dictionary(dictionary),
            stream_data: Some(raw),
            generation,
            ..
        }) = self.entries.get(&number)
        else {
            return Err(damaged("a stream is missing"));
        };
        self.budget.spend(raw.len() + 256)?;
        // A line break can stand between the data and `endstream`.
        let length = self.number(dictionary, b"Length").map_or(raw.len(), |length| length as usize);
        let mut data = match raw.split_at_checked(length) {
            Some((data, rest)) if rest.trim_ascii().is_empty() => data.to_vec(),
            _ => raw.to_vec(),
        };
        if let Some(key) = &self.key {
            data = streams::decrypt(key, (number, *generation), data)?;
        }
        let all_parameters = self.one_or_many(dictionary, b"DecodeParms");
        for (i, filter) in self.one_or_many(dictionary, b"Filter").iter().enumerate() {
            let given = all_parameters.get(i).and_then(|parameters| self.resolve(parameters).as_dict().ok());
            let parameters = ["Predictor", "Columns", "Colors", "BitsPerComponent", "EarlyChange"]
                .into_iter()
                .filter_map(|key| Some((key, Object::Integer(self.number(given?, key.as_bytes())? as i64))));
            let filter = self.resolve(filter).as_name().unwrap_or_default();
            data = streams::decode(data, filter, parameters.collect(), &self.budget)?;
        }
        Ok(data)
    }
}

/// The value of a key as it is written, which can be a reference. A missing value is null.
pub fn unresolved<'a>(dictionary: &'a Dictionary, key: &[u8]) -> &'a Object {
    dictionary.as_hashmap().get(key).unwrap_or(&Object::Null)
}

/// The object number and the generation that `bytes` end with.
fn trailing_id(bytes: &[u8]) -> Option<ObjectId> {
    fn split_number(bytes: &[u8]) -> Option<(&[u8], u32)> {
        let bytes = bytes.trim_ascii_end();
        let digit_count = bytes.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
        let (rest, digits) = bytes.split_at(bytes.len() - digit_count);
        Some((rest, str::from_utf8(digits).ok()?.parse().ok()?))
    }
    let (rest, generation) = split_number(bytes)?;
    Some((split_number(rest)?.1, generation as u16))
}

/// Finds `endstream`. A stated length is used if it is right, because the data can contain that word.
fn stream_length(dictionary: &Dictionary, bytes: &[u8]) -> Option<usize> {
    let stated =
        unresolved(dictionary, b"Length").as_i64().ok().and_then(|length| usize::try_from(length).ok());
    let is_right = |&length: &usize| {
        bytes
            .get(length..)
            .is_some_and(|rest| memmem::find(&rest[..rest.len().min(12)], b"endstream").is_some())
    };
    stated.filter(is_right).or_else(|| memmem::find(bytes, b"endstream"))
}
