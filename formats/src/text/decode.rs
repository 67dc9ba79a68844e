//! Bytes as people save them, to the text that they meant.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use fwa_model::{Error, Result};

/// The text, with `\n` for every line end, and whether its encoding was a guess.
pub fn decode(bytes: Vec<u8>) -> Result<(String, bool)> {
    if let Some(advice) = foreign(&bytes) {
        return Err(Error::input(advice));
    }
    let (mut text, guessed) = match marked(&bytes) {
        Some(encoding) => (strictly(encoding, &bytes)?, false),
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, false),
            Err(failure) => legacy(failure.as_bytes())?,
        },
    };
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if let Cow::Owned(tidied) = tidy(&text) {
        text = tidied;
    }
    // DOS ends a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    if text.contains('\0') {
        return Err(Error::input("this is not a text file: it holds zero bytes"));
    }
    if text.trim().is_empty() {
        return Err(Error::input("the file is empty"));
    }
    Ok((text, guessed))
}

/// Replaces the characters that pass for a space or a minus, and drops the invisible ones.
pub fn tidy(text: &str) -> Cow<'_, str> {
    let plain = |c| match c {
        '\u{a0}' | '\u{2007}' | '\u{202f}' => Some(' '),
        '−' => Some('-'),
        '\u{200b}' | '\u{feff}' => None,
        c => Some(c),
    };
    if text.is_ascii() { text.into() } else { text.chars().filter_map(plain).collect() }
}

fn foreign(bytes: &[u8]) -> Option<&'static str> {
    Some(match bytes {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            "this is a workbook or an archive, not text; save a table as CSV"
        }
        [0x1f, 0x8b, ..] => "this file is compressed with gzip; unpack it first",
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "this is UTF-32; save it as UTF-8",
        _ => return None,
    })
}

/// Without a byte-order mark, UTF-16 shows by the zero half of its first character.
fn marked(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(bytes).map(|(encoding, _)| encoding),
    }
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String> {
    let (text, malformed) = encoding.decode_with_bom_removal(bytes);
    if !malformed {
        return Ok(text.into());
    }
    let error = Error::input(format!("the file is {}, but this line is not", encoding.name()));
    Err(match text.lines().enumerate().find(|(_, line)| line.contains('\u{fffd}')) {
        Some((index, line)) => error.on_line(index + 1, line),
        None => error,
    })
}

/// Text that is not UTF-8 is in the encoding that its XML declaration names, or else Western.
fn legacy(bytes: &[u8]) -> Result<(String, bool)> {
    let declared = || {
        let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
        let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
        let encoding = Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())?;
        Some(encoding).filter(|&encoding| encoding != UTF_8 && encoding.is_ascii_compatible())
    };
    match declared() {
        Some(encoding) => Ok((strictly(encoding, bytes)?, false)),
        None if mostly_utf8(bytes) => Ok((strictly(UTF_8, bytes)?, false)),
        None => Ok((strictly(WINDOWS_1252, bytes)?, true)),
    }
}

/// A stray byte must not turn every accent of a UTF-8 file into two other letters.
fn mostly_utf8(bytes: &[u8]) -> bool {
    let good =
        bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    good.count() >= bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum()
}
