//! Decrypts and decompresses a PDF's streams.

use super::budget::{Budget, damaged};
use lopdf::encryption::{DecryptionError, decrypt_object};
use lopdf::{DecompressError, Dictionary, Document, EncryptionState, Error, Object, ObjectId, Stream};
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

/// What it costs to start a filter, in bytes of the budget.
const FILTER_COST: usize = 1024;

/// Finds the key of an encrypted file that opens with the empty password.
pub fn find_key(encryption: Dictionary, file_id: Object) -> Result<EncryptionState, String> {
    let mut document = Document::new();
    let reference = document.add_object(encryption);
    document.trailer.set("Encrypt", reference);
    document.trailer.set("ID", file_id);
    let key = document.authenticate_password("").and_then(|()| EncryptionState::decode(&document, ""));
    key.map_err(|error| match error {
        Error::Decryption(DecryptionError::IncorrectPassword) => "the PDF needs a password".to_owned(),
        _ => "the PDF is encrypted in a way that cannot be read".to_owned(),
    })
}

pub fn decrypt(key: &EncryptionState, id: ObjectId, data: Vec<u8>) -> Result<Vec<u8>, String> {
    let mut object = Object::Stream(Stream::new(Dictionary::new(), data));
    match (decrypt_object(key, id, &mut object), object) {
        (Ok(()), Object::Stream(stream)) => Ok(stream.content),
        _ => Err(damaged("a stream cannot be decrypted")),
    }
}

/// Undoes one filter. Each filter of a chain is counted, because a later one can shrink the data again.
pub fn decode(
    data: Vec<u8>,
    filter: &[u8],
    parameters: Dictionary,
    budget: &Budget,
) -> Result<Vec<u8>, String> {
    budget.spend(FILTER_COST)?;
    let unreadable = || damaged("a stream cannot be decompressed");
    let decoded = if filter == b"FlateDecode" && !parameters.has(b"Predictor") {
        // lopdf would ignore a wrong checksum, and damaged text can have wrong digits.
        match decompress_to_vec_zlib_with_limit(&data, budget.bytes_left()) {
            Ok(decoded) => decoded,
            Err(error) if error.status == TINFLStatus::HasMoreOutput => return Err(budget.exhaust()),
            // Some programs leave out the end of the stream.
            Err(error) if error.status == TINFLStatus::FailedCannotMakeProgress => error.output,
            Err(error) => return budget.spend(error.output.len()).and(Err(unreadable())),
        }
    } else {
        let entries = [("Filter", Object::Name(filter.to_vec())), ("DecodeParms", parameters.into())];
        let stream = Stream::new(Dictionary::from_iter(entries), data);
        stream.decompressed_content_with_limit(budget.bytes_left()).map_err(|error| match error {
            Error::Decompress(DecompressError::MemoryLimitExceeded { .. }) => budget.exhaust(),
            _ => unreadable(),
        })?
    };
    budget.spend(decoded.len())?;
    Ok(decoded)
}
