//! Bytes to text: UTF-8 or UTF-16, with or without a byte-order mark. Nothing else is guessed at.

use std::{fmt, io};

use super::limits;

/// Why a file gave no text.
#[derive(Debug)]
pub enum ReadError {
    /// The system could not read it.
    Io(io::Error),
    /// It is over [`limits::FILE_SIZE`].
    TooLarge,
    /// It has this byte, which UTF-8 does not allow there.
    NotUtf8 { byte: u8, line: usize, column: usize },
    /// It starts as UTF-16 and does not go on so.
    BrokenUtf16,
    /// It is UTF-32.
    Utf32,
}

/// Reads all of a source, but no more than a source may hold.
pub fn read_source(reader: impl io::Read) -> Result<String, ReadError> {
    let mut bytes = Vec::new();
    io::Read::read_to_end(&mut reader.take(limits::FILE_SIZE as u64 + 1), &mut bytes)?;
    match bytes[..] {
        _ if bytes.len() > limits::FILE_SIZE => Err(ReadError::TooLarge),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [_, 0, 0, 0, ..] | [0, 0, 0, _, ..] => Err(ReadError::Utf32),
        // Programs start with an ASCII character, so a zero byte beside it shows the order as well as a mark does.
        [0xff, 0xfe, ..] | [1..0x80, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..0x80, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, ReadError> {
    let (pairs, []) = bytes.as_chunks() else { return Err(ReadError::BrokenUtf16) };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().map_err(|_| ReadError::BrokenUtf16)
}

fn utf8(bytes: Vec<u8>) -> Result<String, ReadError> {
    String::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        let before = String::from_utf8_lossy(valid);
        let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
        ReadError::NotUtf8 { byte: rest[0], line: before.matches('\n').count() + 1, column }
    })
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::TooLarge => write!(f, "it is larger than the limit of {} MiB", limits::FILE_SIZE >> 20),
            Self::NotUtf8 { byte, line, column } => write!(
                f,
                "its encoding is not UTF-8 or UTF-16 (byte 0x{byte:02X} at line {line}, column {column}); save it as UTF-8"
            ),
            Self::BrokenUtf16 => f.write_str("its encoding starts as UTF-16 but is not valid; save it as UTF-8"),
            Self::Utf32 => f.write_str("its encoding is UTF-32; save it as UTF-8"),
        }
    }
}

impl std::error::Error for ReadError {}
