//! Messages name the command's flags. This turns them into Python's keywords.

/// The flags that take no value.
const SWITCHES: [&str; 8] =
    ["as-is", "by-position", "contrast", "force", "long", "negative", "transpose", "verbose"];

/// The words that are a flag's value where they follow it, and not the rest of the sentence.
const WORDS: [&str; 9] = ["all", "columns", "comma", "id", "none", "point", "raw", "rows", "tab"];

/// `message` with `--header-rows 1` as `header_rows=1`, and so on. Text in double quotes is the
/// user's and text in backquotes is another program's, so both are left alone.
pub fn keyworded(message: &str) -> String {
    let mut out = String::with_capacity(message.len());
    let mut rest = message;
    while let Some(first) = rest.chars().next() {
        let starts_word = out.is_empty() || out.ends_with([' ', '(', '\n']);
        if starts_word && let Some((keyword, after)) = keyword(rest) {
            out += &keyword;
            rest = after;
            continue;
        }
        let length = match first {
            '"' | '`' if starts_word => quotation(rest).map_or(1, str::len),
            _ => first.len_utf8(),
        };
        out += &rest[..length];
        rest = &rest[length..];
    }
    out
}

/// The keyword for the flag that `text` starts with, and the text after it and its value.
fn keyword(text: &str) -> Option<(String, &str)> {
    let text =
        text.strip_prefix("--").filter(|it| it.starts_with(|c: char| c.is_ascii_lowercase()))?;
    let end = text.find(|it: char| !it.is_ascii_lowercase() && it != '-').unwrap_or(text.len());
    let (flag, rest) = text.split_at(end);
    let name = flag.replace('-', "_");
    let is_switch = SWITCHES.contains(&flag);
    let argument = rest.strip_prefix('=').or(rest.strip_prefix(' ').filter(|_| !is_switch));
    Some(match argument.and_then(|argument| value(argument, rest.starts_with('='))) {
        Some((value, rest)) => (format!("{name}={value}"), rest),
        None if is_switch => (format!("{name}=True"), rest),
        None => (name, rest),
    })
}

/// The value that `text` starts with, in Python, and the text after it.
fn value(text: &str, is_attached: bool) -> Option<(String, &str)> {
    if text.starts_with(['"', '\'']) {
        return quotation(text).map(|quoted| (quoted.to_owned(), &text[quoted.len()..]));
    }
    let word = text.split([' ', ';', ')', '\n']).next()?.trim_end_matches([',', '.', ':']);
    let is_number = |text: &str| text.parse::<f64>().is_ok_and(f64::is_finite);
    let value = match word.split_once('x') {
        _ if is_number(word) => word.to_owned(),
        Some((height, width)) if is_number(height) && is_number(width) || word == "HxW" => {
            format!("({height}, {width})")
        }
        _ if is_attached || WORDS.contains(&word) => format!("{word:?}"),
        _ => return None,
    };
    Some((value, &text[word.len()..]))
}

/// The quotation that `text` starts with, up to its closing mark.
fn quotation(text: &str) -> Option<&str> {
    let bytes = text.as_bytes();
    let mut at = 1;
    while *bytes.get(at)? != bytes[0] {
        at += if bytes[at] == b'\\' && bytes[0] == b'"' { 2 } else { 1 };
    }
    Some(&text[..=at])
}

#[cfg(test)]
mod tests {
    use super::keyworded;

    #[test]
    fn flags_become_keywords_with_their_values() {
        for (command, python) in [
            ("give --header-rows 1, or --header-rows 0", "give header_rows=1, or header_rows=0"),
            ("--decimal point or --decimal comma", r#"decimal="point" or decimal="comma""#),
            ("use --transpose if so (--as-is)", "use transpose=True if so (as_is=True)"),
            ("--resize 4x3 scales; --missing names", "resize=(4, 3) scales; missing names"),
            ("--drop-columns 'm/z,--x' helps", "drop_columns='m/z,--x' helps"),
            ("--long=a,b,c or --long='a b,c'", r#"long="a,b,c" or long='a b,c'"#),
        ] {
            assert_eq!(keyworded(command), python);
        }
    }

    #[test]
    fn the_text_of_users_and_other_programs_is_left_alone() {
        for text in [r#"a--b.csv: "x \" --long" is é"#, "run `biom convert --to-tsv`", "-- \"--"] {
            assert_eq!(keyworded(text), text);
        }
    }
}
