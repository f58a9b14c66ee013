//! Source text, and places in it.

use std::fmt;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::diagnostic::Diagnostic;
use super::error::{Error, Result};

const MAX_FILE_BYTES: u64 = 256 << 20;

/// The text of a program, theory, prelude or property, and the file name that it goes by.
///
/// The name's extension says which language the text is in.
#[derive(Clone)]
pub struct Source(Arc<Text>);

struct Text {
    path: PathBuf,
    name: String,
    text: String,
    /// True if nothing in the file said that it is in Windows-1252, as it was taken to be.
    is_guessed: bool,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// Text that is already in memory, under a name such as `"miner.asl"`.
    pub fn new(name: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        Self::decoded(name.into(), text.into(), false)
    }

    fn decoded(path: PathBuf, mut text: String, is_guessed: bool) -> Self {
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Self(Arc::new(Text { name: path.display().to_string(), path, text, is_guessed, line_starts: OnceLock::new() }))
    }

    /// Reads a file in UTF-8, UTF-16 or Windows-1252, with any line ends.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let refuse = |why: &str, help: &str| Diagnostic::error(format!("{} {why}", path.display())).help(help).into();
        if path.is_dir() {
            return Err(refuse("is a folder", "name a file in it"));
        }
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::Read { path: path.into(), cause })?;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(refuse("is past the file size limit of 256 MiB", "split it into several files"));
        }
        match decode(&bytes) {
            Some((text, encoding)) => Ok(Self::decoded(path.into(), text, encoding == WINDOWS_1252)),
            None => Err(refuse("is not text in UTF-8, UTF-16 or Windows-1252", "save it as plain text in UTF-8")),
        }
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The text, with `\n` for every line end.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// A warning if the file seems to be in some other code page. Western words seldom have four accents in a row.
    pub(crate) fn doubt(&self) -> Option<Diagnostic> {
        let mut words = self.text().split(|c: char| c.is_ascii()).take_while(|_| self.0.is_guessed);
        let odd = words.find(|word| word.chars().nth(3).is_some())?;
        let start = odd.as_ptr() as usize - self.text().as_ptr() as usize;
        let warning = Diagnostic::warning("encoding", "this file is not UTF-8, and was read as Windows-1252");
        Some(warning.at(self.span(start..start + odd.len())).help("if this text looks wrong, save the file as UTF-8"))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0.path
    }

    /// The extension, in lower case.
    pub(crate) fn extension(&self) -> String {
        self.path().extension().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    pub(crate) fn stem(&self) -> String {
        self.path().file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(crate) fn span(&self, range: Range<usize>) -> Span {
        Span { source: self.clone(), range }
    }

    fn line_starts(&self) -> &[usize] {
        self.0
            .line_starts
            .get_or_init(|| std::iter::once(0).chain(self.text().match_indices('\n').map(|(at, _)| at + 1)).collect())
    }
}

fn decode(bytes: &[u8]) -> Option<(String, &'static Encoding)> {
    let zeros_from = |start| bytes.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| {
        // Source text is mostly ASCII, so UTF-16 without a mark shows in its zero bytes.
        let encoding = match (zeros_from(0), zeros_from(1)) {
            (even, odd) if odd > even && odd * 8 > bytes.len() => UTF_16LE,
            (even, _) if even * 8 > bytes.len() => UTF_16BE,
            _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
            _ => WINDOWS_1252,
        };
        (encoding, 0)
    });
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])?;
    (!text.contains('\0')).then(|| (text.into_owned(), encoding))
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Source({:?})", self.name())
    }
}

/// A stretch of a [`Source`]. It displays as `file:line`.
#[derive(Clone, Debug)]
pub struct Span {
    pub(crate) source: Source,
    pub(crate) range: Range<usize>,
}

impl Span {
    /// The file that it lies in.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The line that it starts on, from 1.
    pub fn line(&self) -> usize {
        self.source.line_starts().partition_point(|&start| start <= self.range.start)
    }

    /// The character of that line that it starts at, from 1.
    pub fn column(&self) -> usize {
        let (line, start) = self.first_line();
        line[..start].chars().count() + 1
    }

    /// The line that it starts on, and its offset there.
    pub(crate) fn first_line(&self) -> (&str, usize) {
        let line_start = self.source.line_starts()[self.line() - 1];
        (self.source.text()[line_start..].split('\n').next().unwrap_or_default(), self.range.start - line_start)
    }

    /// The text that it covers.
    pub fn text(&self) -> &str {
        &self.source.text()[self.range.clone()]
    }
}

impl PartialEq for Span {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source.0, &other.source.0) && self.range == other.range
    }
}

impl Eq for Span {}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.source.name(), self.line())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "brew(\"café\").";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let saved = [
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [b"\xff\xfe", &little[..]].concat(),
            [b"\xfe\xff", &big[..]].concat(),
            little,
            big,
            WINDOWS_1252.encode(text).0.into_owned(),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes).unwrap().0, text);
        }
        assert_eq!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0"), None);
    }

    #[test]
    fn columns_count_characters() {
        let span = Source::new("a.asl", "a.\r\né. b.").span(7..8);
        assert_eq!((span.line(), span.column(), span.text()), (2, 4, "b"));
    }
}
