//! Reading text files as the examples' users save them.

use std::fmt;

/// What is wrong with a line of a file.
#[derive(Debug, PartialEq)]
pub struct LineError {
    pub line: usize,
    pub message: String,
}

impl fmt::Display for LineError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

/// Parses a file in UTF-8, or in UTF-16 with a byte-order mark. An error names the file.
pub fn read<T>(path: &str, parse: impl Fn(&str) -> Result<T, LineError>) -> Result<T, String> {
    let bytes = std::fs::read(path).map_err(|error| format!("{path}: {error}"))?;
    parse(&decode(&bytes)).map_err(|error| format!("{path}, {error}"))
}

fn decode(bytes: &[u8]) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
        String::from_utf16_lossy(&Vec::from_iter(units))
    };
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    // Files that were joined have a mark in the middle, and those from DOS may end in Ctrl-Z.
    text.replace(['\u{FEFF}', '\u{1A}'], "").replace("\r\n", "\n").replace('\r', "\n")
}

/// The number and the text of each line that holds more than a `#` comment. Comments alone may be
/// in another encoding.
pub fn lines(text: &str) -> impl Iterator<Item = Result<(usize, &str), LineError>> {
    let code = text.lines().map(|line| line.split_once('#').map_or(line, |(code, _)| code).trim());
    (1..).zip(code).filter(|(_, code)| !code.is_empty()).map(|(line, code)| {
        if code.contains(['\0', char::REPLACEMENT_CHARACTER]) {
            return Err(LineError { line, message: "this is not UTF-8; save it as that".into() });
        }
        Ok((line, code))
    })
}

#[test]
fn decodes_marks_and_line_ends() {
    assert_eq!(decode(b"\xEF\xBB\xBFa\r\nb\rc"), "a\nb\nc");
    assert_eq!(decode(b"\xFF\xFEa\0\r\0\n\0"), "a\n");
    let text = decode(b"a # caf\xE9\n\ncaf\xE9");
    let read = lines(&text).map(|line| line.map_err(|error| error.line));
    assert_eq!(Vec::from_iter(read), [Ok((1, "a")), Err(3)]);
}
