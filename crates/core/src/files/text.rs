//! Bytes to text, whichever way an editor or a spreadsheet saved them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// A byte-order mark decides. Without one: UTF-16 if every other byte is zero, UTF-8 if the
/// bytes are valid in it, and Windows-1252 otherwise. Every line ending becomes `\n`.
pub fn decode(bytes: &[u8]) -> Result<String> {
    decode_as(bytes, None)
}

/// As `decode`, but a named encoding takes the place of the guess.
pub fn decode_as(bytes: &[u8], name: Option<&str>) -> Result<String> {
    let unknown = |name| Error::unknown("encoding", name, ["utf-8", "windows-1252", "macintosh", "iso-8859-2"]);
    let named = name.map(|name| Encoding::for_label(name.as_bytes()).ok_or_else(|| unknown(name))).transpose()?;
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (named.unwrap_or_else(|| guess(bytes)), 0));
    // Western words have few accented letters in a row. Other scripts have nothing else.
    if named.is_none()
        && encoding == WINDOWS_1252
        && let Some(at) = bytes.windows(4).position(|run| run.iter().all(|&byte| byte >= 0xa1) && run[0] != run[1])
    {
        return Err(Error::input("the file's encoding is not known")
            .cause(format!(
                "line {} is neither UTF-8 nor Western text",
                bytes[..at].split(|&byte| byte == b'\n').count()
            ))
            .hint("save the file again as UTF-8, or set `encoding` in its `read` stage"));
    }
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if damaged || text.contains('\0') {
        let line = text.split(['\u{fffd}', '\0']).next().unwrap_or_default().matches('\n').count() + 1;
        return Err(Error::input("the file is not readable text")
            .cause(format!("line {line} holds bytes that are not text in {}", encoding.name()))
            .hint("save the file again as UTF-8"));
    }
    // Some editors write a second mark before the first.
    let text = text.trim_start_matches('\u{feff}');
    Ok(if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    })
}

/// Windows-1252 text hardly ever forms a valid sequence, so a file with many is UTF-8 with stray bytes.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        stray += chunk.invalid().len();
        if stray > 0 {
            valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        }
    }
    valid >= stray
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(2000)];
    let mostly_zero =
        |offset| 4 * start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() > start.len();
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if is_mostly_utf8(bytes) {
        UTF_8
    } else {
        WINDOWS_1252
    }
}
