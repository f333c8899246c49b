//! Lines that may be no data, and how to say so.

use glob::Pattern;
use laros_table::choice::Side;

use super::block::{Block, Lines};
use crate::ReadOptions;
use crate::wording::{argument, list, quoted};

#[derive(Clone)]
pub struct Finding {
    pub side: Side,
    /// Their places in the table, rising.
    pub lines: Vec<usize>,
    /// What follows "is" or "are".
    pub reason: String,
    /// Whether they are the classes of the lines across.
    pub holds_classes: bool,
    /// Whether the doubt is reason to stop where they would rule the result.
    pub is_grave: bool,
}

impl Finding {
    pub fn new(side: Side, lines: Vec<usize>, reason: impl Into<String>) -> Self {
        Self { side, lines, reason: reason.into(), holds_classes: false, is_grave: true }
    }

    /// The finding about these lines of a block, if there are any.
    pub fn of(
        block: &Block,
        lines: impl IntoIterator<Item = usize>,
        reason: impl Into<String>,
    ) -> Option<Self> {
        let mut places: Vec<_> = lines.into_iter().map(|line| block.lines.places[line]).collect();
        places.sort_unstable();
        (!places.is_empty()).then(|| Self::new(block.lines.side, places, reason))
    }

    /// The lines of one or more findings.
    pub fn union(findings: &[Self]) -> Self {
        let mut lines: Vec<_> = findings.iter().flat_map(|it| it.lines.iter().copied()).collect();
        lines.sort_unstable();
        Self::new(findings[0].side, lines, "")
    }

    /// As far as it concerns lines that are `kept`, and that the user did not ask for by name.
    pub fn among(&self, kept: &Lines, options: &ReadOptions) -> Option<Self> {
        let wanted = self.side.entries(options).0;
        let is_named = |name: &str| {
            wanted.iter().any(|entry| entry == name || entry.split(',').any(|part| part == name))
        };
        let mut finding = self.clone();
        finding.lines.retain(|&line| kept.has(line) && !is_named(&kept.name(line)));
        (!finding.lines.is_empty()).then_some(finding)
    }

    /// `the column "total" is the sum of other columns`.
    pub fn statement(&self, lines: &Lines) -> String {
        let (ending, verb) = if self.lines.len() == 1 { ("", "is") } else { ("s", "are") };
        let names = self.lines.iter().map(|&line| match lines.names {
            Some(names) => quoted(&names[line]),
            None => lines.name(line).into_owned(),
        });
        let origin = if lines.names.is_some() { "" } else { " (from 0)" };
        format!("the {}{ending} {}{origin} {verb} {}", self.side.noun(), list(names), self.reason)
    }

    pub fn pronoun(&self) -> &'static str {
        if self.lines.len() == 1 { "it" } else { "them" }
    }

    /// `--drop-columns 'total' leaves it out`.
    pub fn remedy(&self, lines: &Lines) -> String {
        /// More would not be typed.
        const SHOWN: usize = 24;
        let (noun, them) = (self.side.noun(), self.pronoun());
        let entry = |&line: &usize| {
            let name = lines.name(line);
            match name.strip_prefix('@') {
                Some(rest) => format!("[@]{}", Pattern::escape(rest)),
                None if name.contains([',', '\'']) => Pattern::escape(&name).replace(',', "?"),
                None => name.into_owned(),
            }
        };
        if self.lines.len() > SHOWN {
            return format!("--drop-{noun}s with a pattern leaves them out");
        }
        let names: Vec<String> = self.lines.iter().map(entry).collect();
        format!("--drop-{noun}s {} leaves {them} out", argument(&names.join(",")))
    }
}
