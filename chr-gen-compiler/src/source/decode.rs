//! From bytes to text, however an editor saved them.

/// What Windows-1252 has at 0x80 to 0x9F; elsewhere it agrees with Unicode. NUL marks a gap.
const WINDOWS_1252: [char; 32] = [
    '€', '\0', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\0', 'Ž', '\0', '\0', '‘',
    '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\0', 'ž', 'Ÿ',
];

/// Decodes UTF-8, UTF-16, UTF-32 or Windows-1252. An error is the cause and the mend, as a phrase.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=255, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ if bytes.contains(&0) => Err("it holds NUL bytes, so it is not a text file".to_owned()),
        _ => String::from_utf8(bytes.to_vec()).or_else(|_| windows_1252(bytes)),
    }
}

/// Drops a byte-order mark and a DOS end-of-file mark, and ends every line with `\n`.
pub fn normalise(text: &str) -> String {
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    let text = char::decode_utf16(units.iter().copied().map(unit)).collect::<Result<String, _>>();
    text.ok().filter(|_| rest.is_empty()).ok_or_else(|| damaged("UTF-16"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| damaged("UTF-32"))
}

fn damaged(encoding: &str) -> String {
    format!("it begins as {encoding} but is not valid {encoding}; save it as UTF-8")
}

/// Decodes bytes that are not UTF-8, unless some of them are: no one reading is right for those.
fn windows_1252(bytes: &[u8]) -> Result<String, String> {
    let refuse = |offset: usize, cause: &str| {
        let line = bytes[..offset].iter().filter(|&&byte| byte == b'\n').count() + 1;
        format!("line {line} has the byte 0x{:02X}, {cause}; save the file as UTF-8", bytes[offset])
    };
    if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        let offset = bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().len());
        return Err(refuse(offset, "which is not UTF-8 although other text in the file is"));
    }
    // Western words have an accent here and there. Cyrillic ones are high bytes throughout.
    if let Some(offset) = bytes.windows(4).position(|run| run.iter().all(|&byte| byte >= 0xA1)) {
        return Err(refuse(offset, "in a code page that does not look like Windows-1252"));
    }
    let decode = |(offset, &byte): (usize, &u8)| match byte {
        0x80..=0x9F => Some(WINDOWS_1252[usize::from(byte - 0x80)])
            .filter(|&decoded| decoded != '\0')
            .ok_or_else(|| refuse(offset, "which is neither UTF-8 nor Windows-1252")),
        _ => Ok(char::from(byte)),
    };
    bytes.iter().enumerate().map(decode).collect()
}
