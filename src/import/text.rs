//! Text as people save it: in any of the usual encodings, with any line ends.

use std::io::{self, Read};
use std::path::Path;

use crate::error::{Error, Result};

/// The largest text that is read. Reading takes up to a hundred times its size in memory.
pub const MAX_BYTES: usize = 4 << 20;

/// What bytes that are not Unicode are taken to mean.
#[derive(Clone, Copy)]
pub enum Legacy {
    /// Code page 437.
    Dos,
    /// Code page 1252, which holds Latin-1.
    Windows,
}

/// Bytes 128 to 255 of code page 437.
const DOS: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                   └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

/// Bytes 128 to 159 of code page 1252; the rest are Latin-1.
const WINDOWS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Where DOS took a text file to end.
const CTRL_Z: char = '\u{1a}';

pub fn read(path: &Path, legacy: Legacy) -> Result<String> {
    let mut bytes = Vec::new();
    open(path)?.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    decode(&bytes, legacy)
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
pub fn decode(bytes: &[u8], legacy: Legacy) -> Result<String> {
    if bytes.len() > MAX_BYTES {
        return Err(Error::limit(format!("it is too large: the limit on its size is {} MiB", MAX_BYTES >> 20)));
    }
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => utf16(bytes, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => eight_bit(rest, legacy),
    };
    let text = text.split(CTRL_Z).next().unwrap_or_default().trim_start_matches('\u{feff}').trim_end_matches('\0');
    if text.contains('\0') {
        return Err(Error::input("it is not text in UTF-8, UTF-16 or an 8-bit code page"));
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

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    char::decode_utf16(units).map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn eight_bit(bytes: &[u8], legacy: Legacy) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let upper: Vec<char> = if matches!(legacy, Legacy::Dos) { DOS } else { WINDOWS }.chars().collect();
    let letter = |byte: u8| upper.get(usize::from(byte.checked_sub(128)?)).copied();
    bytes.iter().map(|&byte| letter(byte).unwrap_or(char::from(byte))).collect()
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
            wide(clean, u16::to_le_bytes),
            wide(clean, u16::to_be_bytes),
            b"a = '\xe9'\nb = 2\n".to_vec(),
        ] {
            assert_eq!(decode(&bytes, Legacy::Windows).unwrap(), clean, "{bytes:?}");
        }
        assert_eq!(decode(b"\x82\xe1\xfe", Legacy::Dos).unwrap(), "éß■");
        assert_eq!(decode(b"\x93\x9f\xa9", Legacy::Windows).unwrap(), "“Ÿ©");
    }

    #[test]
    fn a_code_fence_is_dropped() {
        assert_eq!(decode(b"```toml\r\na = 1\r\n```\r\n", Legacy::Windows).unwrap(), "\na = 1\n");
    }

    #[test]
    fn binary_and_oversized_input_is_refused() {
        assert!(decode(b"GIF89a\0\x01", Legacy::Dos).unwrap_err().message().contains("not text"));
        assert!(decode(&vec![b' '; MAX_BYTES], Legacy::Dos).is_ok());
        assert!(decode(&vec![b' '; MAX_BYTES + 1], Legacy::Dos).unwrap_err().message().contains("4 MiB"));
    }
}
