//! Small pieces of messages, and the names that users give in reply.

use std::fmt::Display;

/// `1 row`, `2 rows`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `28 × 20`.
pub fn dimensions(shape: &[usize]) -> String {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ")
}

/// The first few items, and how many more there are.
pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    const SHOWN: usize = 12;
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(SHOWN).map(|item| item.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// Text from a file in quotes, shortened, and with nothing that a terminal would act on.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 48;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{:?}", format!("{}…", &text[..end])),
        None => format!("{text:?}"),
    }
}

/// Finds `choice` among `names`, or else takes it as a position counted from 1.
pub fn position_of(choice: &str, names: &[impl AsRef<str>]) -> Option<usize> {
    let by_number = || choice.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len());
    names.iter().position(|name| name.as_ref() == choice).or_else(by_number)
}

/// A value for a flag, in the quotes of a shell. What they cannot hold becomes the pattern `?`.
pub fn argument(text: &str) -> String {
    format!("'{}'", text.replace(|it: char| it == '\'' || it == '\\' || it.is_control(), "?"))
}
