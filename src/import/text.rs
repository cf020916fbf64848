//! Text as people save it: in any usual encoding, and with any line ends.

use std::io::{self, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use crate::error::{Error, Result};

/// The largest text that is read. Reading takes up to a hundred times its size in memory.
pub const MAX_BYTES: usize = 4 << 20;

/// Where DOS took a text file to end.
const CTRL_Z: char = '\u{1a}';

pub fn read(path: &Path) -> Result<String> {
    from(open(path)?)
}

pub fn from(reader: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    reader.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    decode(&bytes)
}

pub fn open(path: &Path) -> Result<impl Read + io::Seek + use<>> {
    if path.is_dir() {
        Err(Error::input("it is a folder"))
    } else {
        crate::platform::output::open(path).map_err(unreadable)
    }
}

fn unreadable(cause: io::Error) -> Error {
    Error::input(if cause.kind() == io::ErrorKind::NotFound {
        "there is no such file".into()
    } else {
        cause.to_string()
    })
}

/// The text with no byte-order mark, and with LF for every line end.
pub fn decode(bytes: &[u8]) -> Result<String> {
    if bytes.len() > MAX_BYTES {
        return Err(Error::limit(format!("it is too large: the limit on its size is {} MiB", MAX_BYTES >> 20)));
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let (text, ..) = detector.guess(None, Utf8Detection::Allow).decode(bytes);
    let text = text.split(CTRL_Z).next().unwrap_or_default().trim_end_matches('\0');
    if text.contains('\0') {
        return Err(Error::input("it is not text, or it is UTF-16 with no byte-order mark"));
    }
    let text = text.replace('\r', if text.trim_end().contains('\n') { "" } else { "\n" });
    Ok(unfenced(&text).unwrap_or(text))
}

/// Text that was copied with the fence of a Markdown code block. Its lines keep their numbers.
fn unfenced(text: &str) -> Option<String> {
    let (before, fenced) = text.split_once("```").filter(|(before, _)| before.trim().is_empty())?;
    let code = fenced[fenced.find('\n')?..].trim_end().strip_suffix("```")?;
    Some(format!("{before}{code}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_clean_text() {
        let clean = "a = 'é'\nb = 2\n";
        let marked = format!("\u{feff}{clean}");
        let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        for bytes in [
            marked.replace('\n', "\r\n").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            format!("{clean}\u{1a}\0\0junk").into_bytes(),
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
        ] {
            assert_eq!(decode(&bytes).unwrap(), clean, "{bytes:?}");
        }
        assert_eq!(decode(b"; Ren\xe9\r\nF").unwrap(), "; René\nF");
    }

    #[test]
    fn a_code_fence_is_dropped() {
        assert_eq!(decode(b"```toml\r\na = 1\r\n```\r\n").unwrap(), "\na = 1\n");
    }

    #[test]
    fn binary_and_oversized_input_is_refused() {
        assert!(decode(b"GIF89a\0\x01").unwrap_err().message().contains("not text"));
        assert!(decode(&vec![b' '; MAX_BYTES]).is_ok());
        assert!(decode(&vec![b' '; MAX_BYTES + 1]).unwrap_err().message().contains("4 MiB"));
    }
}
