//! Text that a terminal shows as it is.

/// Spells out, as `\u{1b}`, whatever in `text` a terminal would obey instead of showing.
///
/// Tabs and line feeds stay.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match is_command(character) {
            true => shown.extend(character.escape_unicode()),
            false => shown.push(character),
        }
    }
    shown
}

/// Control characters, and those that reverse the direction of the text after them.
pub(crate) fn is_command(character: char) -> bool {
    let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    reorders || (character.is_control() && !matches!(character, '\t' | '\n'))
}
