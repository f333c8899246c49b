//! Why two lists of names that should agree do not.

use std::collections::HashSet;

/// What the user should be told about a match.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// One sentence.
    pub text: String,
    /// Whether something was left out or guessed, rather than only counted.
    pub is_warning: bool,
}

/// The ways in which tools rewrite names: what to tell the user, and what undoes it on both sides.
type Habit = (&'static str, fn(&str) -> String);

const HABITS: [Habit; 6] = [
    ("they differ in letter case", str::to_lowercase),
    ("one side has a suffix such as \"-1\"", without_suffix),
    (
        "R has put an X before digits, or dots for other signs (check.names = FALSE stops that)",
        as_in_r,
    ),
    ("one side has lost its leading zeros, as in a spreadsheet", |name| {
        name.trim_start_matches('0').into()
    }),
    ("one side has the names of files, with a folder or an ending", |name| {
        let file = name.rsplit(['/', '\\']).next().unwrap_or(name);
        file.split('.').next().unwrap_or(file).into()
    }),
    ("one side has a prefix, such as the name of a sample", |name| {
        name.rsplit(['_', ':', '#']).next().unwrap_or(name).into()
    }),
];

fn without_suffix(name: &str) -> String {
    let is_count = |text: &str| (1..=2).contains(&text.len()) && text.parse::<u8>().is_ok();
    name.rsplit_once('-').filter(|(_, end)| is_count(end)).map_or(name, |(stem, _)| stem).into()
}

fn as_in_r(name: &str) -> String {
    let bare = name.strip_prefix('X').filter(|rest| !rest.starts_with(char::is_alphabetic));
    bare.unwrap_or(name).replace(|it: char| !it.is_alphanumeric() && it != '_', ".")
}

/// The habit that would pair most of these unmatched names, with the number of pairs.
pub fn likely_cause(ours: &[&str], theirs: &[&str]) -> Option<(usize, String)> {
    let pairs = |undo: &dyn Fn(&str) -> String| {
        let undone = |names: &[&str]| names.iter().map(|name| undo(name)).collect::<HashSet<_>>();
        undone(ours).intersection(&undone(theirs)).count()
    };
    let enough = ours.len().min(theirs.len()).div_ceil(2).max(1);
    let alone = HABITS.iter().map(|(cause, undo)| (pairs(undo), cause.to_string()));
    // Of those that tie, the first is the more usual.
    let best = alone.rev().max_by_key(|(pairs, _)| *pairs).filter(|(pairs, _)| *pairs >= enough);
    best.or_else(|| {
        [(1, 0), (2, 0), (1, 2)].into_iter().find_map(|(first, second)| {
            let [(one, undo_one), (other, undo_other)] = [HABITS[first], HABITS[second]];
            let pairs = pairs(&|name| undo_other(&undo_one(name)));
            (pairs >= enough).then(|| (pairs, format!("{one}, and {other}")))
        })
    })
}

#[cfg(test)]
mod tests {
    use super::likely_cause;

    #[test]
    fn each_habit_of_other_tools_is_named() {
        for (ours, theirs, cause) in [
            (["AAC-1", "AAG-1"], ["AAC", "AAG"], "suffix"),
            (["AAC-1", "AAG-1"], ["AAC.1", "AAG.1"], "R has"),
            (["X1.a", "X2.a"], ["1-a", "2 a"], "R has"),
            (["s-1", "s-2"], ["S-1", "S-2"], "letter case"),
            (["001", "002"], ["1", "2"], "zeros"),
            (["bam/a.sorted.bam", "bam/b.sorted.bam"], ["a", "b"], "files"),
            (["ctrl_AAC", "stim_AAG"], ["AAC", "AAG"], "prefix"),
            (["aac-1", "aag-1"], ["AAC", "AAG"], "\"-1\", and they differ in letter case"),
        ] {
            let (pairs, found) = likely_cause(&ours, &theirs).unwrap();
            assert!(pairs == 2 && found.contains(cause), "{ours:?}: {found}");
        }
        assert_eq!(likely_cause(&["a", "b"], &["c", "d"]), None);
    }
}
