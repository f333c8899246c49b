//! From bytes to text. This is the one place that knows about encodings.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Fault, Result, refuse};
use crate::{ReadOptions, budget};

/// The number of bytes at the start of a file that tell text from binary data.
const SAMPLE: usize = 4096;

pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// Says so if the encoding was a guess.
    pub note: Option<String>,
}

/// Goes by the byte-order mark, then the option, then the content. UTF-8 is not copied.
pub fn decode<'a>(bytes: &'a [u8], options: &ReadOptions) -> Result<Decoded<'a>> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        refuse!("the file is in UTF-32; save it as UTF-8");
    }
    let named = options.encoding.as_deref().map(by_name).transpose()?;
    let (known, bytes) = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => (Some(encoding), &bytes[mark..]),
        None => (named.or_else(|| unmarked_utf16(bytes)), bytes),
    };
    let encoding = known.unwrap_or(UTF_8);
    if encoding != UTF_8 {
        budget::ask("the decoded text", bytes.len(), 3)?;
    }
    let (text, note) = match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => (text, None),
        None if known.is_some() => {
            budget::ask("the decoded text", bytes.len(), 3)?;
            let (text, _) = encoding.decode_without_bom_handling(bytes);
            let line = super::lines(&text).find(|(_, line)| line.contains('\u{fffd}'));
            let cause = format!("the text is not valid {}", encoding.name());
            return Err(Fault::new(cause).at_line(line.map_or(1, |(number, _)| number)));
        }
        None => {
            budget::ask("the decoded text", bytes.len(), 3)?;
            let note = "the file is not UTF-8 and was read as Windows-1252; \
                        if names look wrong, give --encoding";
            (legacy(bytes).into(), Some(note.into()))
        }
    };
    let text = trimmed(text);
    if let Some(at) = text.bytes().take(SAMPLE).position(|byte| byte < b'\t') {
        let cause = "there is a control character, so the file is damaged text, or in a binary \
                     format that laros does not read";
        return Err(Fault::new(cause).at_line(super::lines(&text[..=at]).count()));
    }
    Ok(Decoded { text, note })
}

/// Windows-1252, unless the file is UTF-8 into which someone pasted a few such bytes.
fn legacy(bytes: &[u8]) -> String {
    let decode = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let (accents, strays) = bytes.utf8_chunks().fold((0, 0), |(accents, strays), chunk| {
        let more = chunk.valid().chars().filter(|it| !it.is_ascii()).count();
        (accents + more, strays + chunk.invalid().len())
    });
    if accents < strays {
        return decode(bytes).into_owned();
    }
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), decode(chunk.invalid())]).collect()
}

/// Takes the names of the WHATWG standard, and Python's spellings of them.
fn by_name(name: &str) -> Result<&'static Encoding> {
    let dashed = name.to_ascii_lowercase().replace('_', "-");
    let usual = match dashed.as_str() {
        "utf-8-sig" => "utf-8",
        "utf-16-le" => "utf-16le",
        "utf-16-be" => "utf-16be",
        "latin-1" => "latin1",
        "mac-roman" | "macroman" => "macintosh",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        other => other,
    };
    let known = |name: &str| Encoding::for_label_no_replacement(name.as_bytes());
    known(name).or_else(|| known(usual)).ok_or_else(|| {
        Fault::new(format!("--encoding {name:?} is unknown; try utf-8, windows-1250 or shift_jis"))
    })
}

/// A table is mostly ASCII, so in UTF-16 most of every second byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>();
    let mostly_ascii = |high: usize| {
        let is_ascii =
            |pair: &&[u8; 2]| pair[high] == 0 && (b'\t'..=b'~').contains(&pair[1 - high]);
        2 * pairs.iter().filter(is_ascii).count() > pairs.len()
    };
    [UTF_16BE, UTF_16LE].into_iter().enumerate().find(|it| mostly_ascii(it.0)).map(|it| it.1)
}

/// Drops a second byte-order mark, and the end-of-file marks of old programs.
fn trimmed(text: Cow<str>) -> Cow<str> {
    fn trim(text: &str) -> &str {
        text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\x1a'])
    }
    match text {
        Cow::Borrowed(text) => trim(text).into(),
        Cow::Owned(text) if trim(&text).len() == text.len() => text.into(),
        Cow::Owned(text) => trim(&text).to_owned().into(),
    }
}
