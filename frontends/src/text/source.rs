//! The one reader that turns a user's file into text.
//!
//! It unpacks gzip, drops a byte-order mark, decodes UTF-16, reads bytes that are not UTF-8 as
//! Latin-1, and ends every line with `\n`. A binary AIGER file keeps its bytes.

use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use flate2::bufread::GzDecoder;

use super::InputError;
use super::kind::is_aiger_header;

/// A range of bytes in a [`Source`].
pub type Span = std::ops::Range<usize>;

const MAX_BYTES: u64 = 2 << 30;
/// Packed input larger than this is measured before it is kept, so that a bomb costs no memory.
const UNPACK_UNMEASURED: u64 = 16 << 20;

/// A decoded input with its name. Clones share the text.
#[derive(Clone, Debug)]
pub struct Source(Arc<Named>);

#[derive(Debug)]
struct Named {
    name: String,
    text: String,
    binary: Option<Vec<u8>>,
    is_latin_1: bool,
    line_ends: OnceLock<Vec<usize>>,
}

impl Source {
    /// Text that is already in memory. `name` is what diagnostics call it.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::decoded(name.into(), text.into(), false)
    }

    fn decoded(name: String, mut text: String, is_latin_1: bool) -> Self {
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Self(Arc::new(Named { name, text, binary: None, is_latin_1, line_ends: OnceLock::new() }))
    }

    /// Reads a file, or standard input for `-`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let path = path.as_ref();
        let is_stdin = path.as_os_str() == "-";
        let name = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let failed = |error: io::Error| InputError::in_file(&name, format!("cannot read `{name}`: {error}"));
        let mut bytes = Vec::new();
        if is_stdin {
            io::stdin().take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
        } else {
            let file = std::fs::File::open(path).map_err(failed)?;
            let metadata = file.metadata().map_err(failed)?;
            if metadata.is_dir() {
                return Err(InputError::in_file(&name, format!("`{name}` is a directory, not a file")));
            }
            check_size(&name, metadata.len())?;
            bytes.reserve(metadata.len() as usize + 1);
            file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
        }
        Self::from_bytes(name, bytes)
    }

    /// Decodes the contents of a file.
    pub fn from_bytes(name: impl Into<String>, mut bytes: Vec<u8>) -> Result<Self, InputError> {
        let name = name.into();
        check_size(&name, bytes.len() as u64)?;
        if bytes.starts_with(&[0x1f, 0x8b]) {
            bytes = unpack(&name, &bytes)?;
        }
        if is_aiger_header(&bytes, "aig") {
            let lines = bytes.split(|&byte| byte == b'\n');
            let text = lines.fold(String::new(), |mut text, line| {
                text.extend(line.escape_ascii().map(char::from).chain(['\n']));
                text
            });
            return Ok(Self(Arc::new(Named {
                name,
                text,
                binary: Some(bytes),
                is_latin_1: false,
                line_ends: OnceLock::new(),
            })));
        }
        match decode(bytes) {
            Some((text, is_latin_1)) if !text.contains('\0') => Ok(Self::decoded(name, text, is_latin_1)),
            _ => Err(InputError::in_file(&name, format!("`{name}` is not a text file"))
                .note("input is text in UTF-8, UTF-16 or Latin-1, and may be packed with gzip")),
        }
    }

    /// What diagnostics call this input.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The bytes of a binary file, which its spans count.
    pub(crate) fn binary(&self) -> Option<&[u8]> {
        self.0.binary.as_deref()
    }

    /// Whether some bytes were not UTF-8, so that their meaning is a guess.
    pub(crate) fn is_latin_1(&self) -> bool {
        self.0.is_latin_1
    }

    /// The decoded text. A binary file's bytes are escaped, so different files have different texts.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The name's extension in lower case, without a final `.gz`.
    #[doc(hidden)]
    pub fn extension(&self) -> Option<String> {
        let name = self.name().to_lowercase();
        Some(Path::new(name.strip_suffix(".gz").unwrap_or(&name)).extension()?.to_str()?.to_owned())
    }

    /// The line, counted from 1, that holds the byte at `offset`.
    pub(crate) fn line_of(&self, offset: usize) -> usize {
        let ends = self.0.line_ends.get_or_init(|| self.text().match_indices('\n').map(|(end, _)| end).collect());
        1 + ends.partition_point(|&end| end < offset)
    }

    /// The place of a slice of this source's text.
    #[doc(hidden)]
    pub fn span_of(&self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.text().as_ptr().addr();
        start..start + part.len()
    }

    /// An error that underlines `span`.
    pub fn error(&self, span: Span, message: impl Into<String>) -> InputError {
        InputError::new(message).label(self, span, "")
    }
}

fn check_size(name: &str, size: u64) -> Result<(), InputError> {
    if size <= MAX_BYTES {
        return Ok(());
    }
    Err(InputError::in_file(
        name,
        format!("`{name}` is larger than the limit of 2 GiB for an input after decompression"),
    ))
}

/// The members of a gzip file, one after another. Like `gzip`, it ignores zeros after the last.
struct Members<'b>(GzDecoder<&'b [u8]>);

impl<'b> Members<'b> {
    fn new(packed: &'b [u8]) -> Self {
        Self(GzDecoder::new(packed))
    }
}

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (count, rest) = (self.0.read(buffer)?, *self.0.get_ref());
            if count > 0 || buffer.is_empty() || rest.iter().all(|&byte| byte == 0) {
                return Ok(count);
            }
            *self = Self::new(rest);
        }
    }
}

fn unpack(name: &str, packed: &[u8]) -> Result<Vec<u8>, InputError> {
    let damaged = |error: io::Error| InputError::in_file(name, format!("`{name}` is a damaged gzip file: {error}"));
    let mut decoder = Members::new(packed);
    let mut bytes = Vec::new();
    decoder.by_ref().take(UNPACK_UNMEASURED).read_to_end(&mut bytes).map_err(damaged)?;
    if bytes.len() as u64 == UNPACK_UNMEASURED {
        let mut whole = io::BufReader::with_capacity(1 << 18, Members::new(packed).take(MAX_BYTES + 1));
        check_size(name, io::copy(&mut whole, &mut io::sink()).map_err(damaged)?)?;
        decoder.read_to_end(&mut bytes).map_err(damaged)?;
    }
    Ok(bytes)
}

/// The text, and whether it took Latin-1.
fn decode(bytes: Vec<u8>) -> Option<(String, bool)> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = bytes.as_chunks();
        let text = char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>();
        text.ok().filter(|_| rest.is_empty()).map(|text| (text, false))
    };
    // Without a mark, UTF-16 shows in the zero byte of its first character: every format begins with ASCII.
    match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(u16::from_be_bytes),
        _ => {
            Some(String::from_utf8(bytes).map_or_else(|error| (text_of(error.as_bytes()), true), |text| (text, false)))
        }
    }
}

/// UTF-8, and Latin-1 where the bytes are not that.
pub fn text_of(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}
