//! Loads what a link in an SVG points to: a `data:` URL or a local file. It never uses the network.

use super::diagnostics::excerpt;
use super::xml;
use std::path::{Path, PathBuf};

const REMOTE_LINK_ERROR: &str = "it is not on this machine, and nothing is fetched";

/// The content of an image or a font that an SVG links to.
pub struct LinkedResource {
    pub bytes: Vec<u8>,
    /// The file that was read, or `None` for a `data:` URL.
    pub path: Option<PathBuf>,
}

/// Returns a short form of the link for messages, or `None` for a `data:` URL.
pub fn display_name(link: &str) -> Option<String> {
    (scheme(link).as_deref() != Some("data")).then(|| excerpt(&percent_decode(link)))
}

/// Loads the target of a link. A relative link starts from `folder`.
pub fn read(link: &str, folder: &Path) -> Result<LinkedResource, String> {
    if scheme(link).as_deref() == Some("data") {
        let data = data_url::DataUrl::process(link).ok().and_then(|url| url.decode_to_vec().ok());
        return Ok(LinkedResource { bytes: data.ok_or("its data is damaged")?.0, path: None });
    }
    let path = local_file(link, folder)?;
    let bytes = std::fs::File::open(&path).and_then(xml::read_bounded).map_err(|error| error.to_string())?;
    Ok(LinkedResource { bytes, path: Some(path) })
}

/// Returns the path of the regular file that a link points to, or the reason why there is none.
pub fn local_file(link: &str, folder: &Path) -> Result<PathBuf, String> {
    let local = match scheme(link).as_deref() {
        Some("file") => file_path(&link["file:".len()..]),
        Some(_) => return Err(REMOTE_LINK_ERROR.to_owned()),
        None => link,
    };
    let unescaped = percent_decode(local.split(['?', '#']).next().unwrap_or_default()).replace('\\', "/");
    if unescaped.starts_with("//") {
        return Err(REMOTE_LINK_ERROR.to_owned());
    }
    // Some programs write a plain file name without percent-encoding, so both forms are tried.
    let path = [folder.join(unescaped), folder.join(local)].into_iter().find(|path| path.exists());
    let path = path.ok_or("there is no such file")?;
    // Reading a device or a pipe might never end.
    if !path.is_file() {
        return Err("it is not a regular file".to_owned());
    }
    Ok(path)
}

/// Returns the URL's scheme in lower case. A single letter is a Windows drive, not a scheme.
fn scheme(link: &str) -> Option<String> {
    let (scheme, _) = link.split_once(':')?;
    (scheme.len() > 1 && scheme.bytes().all(|byte| byte.is_ascii_alphabetic()))
        .then(|| scheme.to_ascii_lowercase())
}

/// Returns the path in the part of a URL after `file:`. A path on another host keeps its leading `//`.
fn file_path(rest: &str) -> &str {
    let here = ["//localhost", "//"]
        .iter()
        .find_map(|host| rest.strip_prefix(host).filter(|path| path.starts_with('/')));
    let path = here.unwrap_or(rest);
    match path.as_bytes() {
        [b'/', drive, b':', ..] if drive.is_ascii_alphabetic() => &path[1..],
        _ => path,
    }
}

fn percent_decode(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned()
}
