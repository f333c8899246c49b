//! What the names in a header say about their columns.

use std::collections::HashSet;
use std::hash::Hash;

/// Headings of columns that identify rows, even if they hold numbers.
const IDENTIFYING: &[&str] = &[
    "accession",
    "barcode",
    "cell",
    "clid",
    "clone",
    "date",
    "description",
    "doc",
    "document",
    "entrez",
    "entrezgene",
    "entrezid",
    "feature",
    "gene",
    "geneid",
    "gid",
    "id",
    "identifier",
    "idx",
    "index",
    "item",
    "key",
    "label",
    "name",
    "nr",
    "orf",
    "otu",
    "patient",
    "pixel",
    "probe",
    "probeid",
    "probeset",
    "protein",
    "ref",
    "rn",
    "row",
    "rowid",
    "rowname",
    "sample",
    "subject",
    "symbol",
    "term",
    "time",
    "timestamp",
    "transcript",
    "uid",
    "uniqid",
    "wavelength",
    "word",
    "year",
];

/// Headings of the numbers that describe a gene, which stand between its name and its values.
const DESCRIBING: &[&str] =
    &["chr", "chrom", "chromosome", "end", "gorder", "gweight", "pos", "position", "start", "stop"];

/// Whether a heading announces labels: `Gene`, `probe_id`, `EntrezID`, `#`, `Unnamed: 0`.
pub fn is_identifying(heading: &str) -> bool {
    let lower = heading.to_lowercase();
    let words: Vec<&str> =
        lower.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty()).collect();
    let is_known = |word: &&str| {
        IDENTIFYING.contains(word)
            || word.strip_suffix('s').is_some_and(|it| IDENTIFYING.contains(&it))
    };
    let is_camel_id = |rest: &str| rest.ends_with(|it: char| it.is_lowercase());
    match words[..] {
        [] => heading == "#",
        // Not `NO`, which is a gas.
        ["no"] => heading.starts_with("No"),
        [_, .., "id" | "ids"] | ["unnamed", "0"] => true,
        _ => {
            words.iter().all(is_known)
                || ["ID", "Id"].iter().any(|id| heading.strip_suffix(id).is_some_and(is_camel_id))
        }
    }
}

/// Whether a heading announces a position on the genome or the like.
///
/// `Length` is a measurement in most tables, but featureCounts puts it after `Strand`.
pub fn is_describing(heading: &str, previous: &str) -> bool {
    DESCRIBING.iter().any(|known| heading.eq_ignore_ascii_case(known))
        || (previous, heading) == ("Strand", "Length")
}

/// Whether a name announces sums of the other rows or columns.
pub fn is_total(name: &str) -> bool {
    // pandas calls its margins `All`, while `ALL` is a leukaemia.
    name == "All"
        || ["total", "totals", "sum", "grand total"].iter().any(|it| name.eq_ignore_ascii_case(it))
}

/// What the names of a series share: `S` of `S12`.
pub fn stem(name: &str) -> &str {
    name.trim_end_matches(|it: char| it.is_ascii_digit())
}

pub fn are_distinct<T: Hash + Eq>(items: impl IntoIterator<Item = T>) -> bool {
    let mut seen = HashSet::new();
    items.into_iter().all(|item| seen.insert(item))
}
