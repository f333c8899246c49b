//! Named sets of rows, such as pathways, and the tests of features against them.

use laros::{Error, Extraction};
use laros_table::wording::{count, quoted};
use laros_table::{Axis, Values};
use rayon::prelude::*;
use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet};

use crate::cells::texts;
use crate::evidence::keep_best;
use crate::mismatch::likely_cause;
use crate::{Enrichment, Evidence, Note, tails};

/// The name of a set, and the names of its members.
pub type Named = (String, Vec<String>);

/// The sets that have a member among the rows, each with those rows.
#[derive(Clone, Debug)]
pub struct Sets(Vec<(String, Vec<usize>)>);

/// The sets in the lines of a file: GMT, or pairs of a set and a member in either order.
pub fn of_lines(mut lines: Vec<Vec<String>>, rows: &Axis) -> Result<Vec<Named>, Error> {
    let fail = |cause: &str| {
        Err(Error::Matrix(format!(
            "{cause}; give GMT (a line for each set: its name, a description and its members, \
             between tabs), or two columns of set and member"
        )))
    };
    for line in &mut lines {
        line.truncate(line.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    }
    lines.retain(|line| line.len() > 1 && !line[0].is_empty());
    let labels: HashSet<_> = rows.labels.iter().flatten().map(|it| it.to_lowercase()).collect();
    let is_row = |name: &String| labels.contains(&name.to_lowercase());
    let rows_in = |column: usize| {
        let names = lines.iter().map(|line| &line[column]).collect::<HashSet<_>>();
        names.into_iter().filter(|name| is_row(name)).count()
    };
    let Some(first) = lines.first() else { return fail("there is no set in it") };
    if lines.iter().all(|line| line.len() == 2) {
        let member = usize::from(rows_in(1) >= rows_in(0));
        let is_alone =
            lines.iter().filter(|line| line[1 - member] == first[1 - member]).count() == 1;
        let header = usize::from(is_alone && lines.len() > 1 && !is_row(&first[member]));
        let pair = |mut line: Vec<String>| {
            let member = line.remove(member);
            (line.remove(0), vec![member])
        };
        return Ok(lines.into_iter().skip(header).map(pair).collect());
    }
    if 2 * lines.iter().map(|line| &line[0]).collect::<HashSet<_>>().len() <= lines.len() {
        return fail("it has more than two columns, and the names in the first repeat");
    }
    if !first.iter().any(is_row) && 2 * rows_in(0).min(rows_in(1)) > lines.len() {
        return fail("it seems to have a column for each set");
    }
    let set = |mut line: Vec<String>| {
        let members = line.split_off(2);
        (line.swap_remove(0), members)
    };
    Ok(lines.into_iter().map(set).collect())
}

/// The rows that have each name.
struct Index {
    exact: HashMap<String, Vec<usize>>,
    lowered: HashMap<String, Vec<usize>>,
}

impl Index {
    fn new(names: Vec<String>) -> Self {
        let mut index = Self { exact: HashMap::default(), lowered: HashMap::default() };
        for (row, name) in names.into_iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            index.lowered.entry(name.to_lowercase()).or_default().push(row);
            index.exact.entry(name).or_default().push(row);
        }
        index
    }

    fn rows(&self, name: &str) -> Option<&Vec<usize>> {
        self.exact.get(name).or_else(|| self.lowered.get(&name.to_lowercase()))
    }
}

impl Sets {
    /// Finds the members among `height` rows. Sets of one name are one set.
    pub fn matched(sets: &[Named], rows: &Axis, height: usize) -> Result<(Self, Note), Error> {
        let members = sets.iter().flat_map(|(_, members)| members).filter(|name| !name.is_empty());
        let Some(example) = members.clone().next() else {
            return Err(Error::Matrix("there is no set with a member in it".into()));
        };
        let names: HashSet<&str> = members.map(String::as_str).collect();
        let labels = match &rows.labels {
            Some(labels) => texts(&Values::Text(labels.clone())),
            None => (0..height).map(|row| row.to_string()).collect(),
        };
        let found = |index: &Index| names.iter().filter(|name| index.rows(name).is_some()).count();
        let mut index = Index::new(labels.clone());
        let mut matched = found(&index);
        let mut by = String::new();
        // Rows are often labelled by id, with their symbols beside them.
        for other in rows.annotations.iter().filter(|it| !matches!(it.values, Values::Numbers(_))) {
            if 2 * matched < names.len() {
                let candidate = Index::new(texts(&other.values));
                if found(&candidate) > 2 * matched {
                    matched = found(&candidate);
                    index = candidate;
                    by = format!(", by their {}", quoted(&other.name));
                }
            }
        }
        if matched == 0 {
            let ours: Vec<_> = labels.iter().map(String::as_str).collect();
            let cause = likely_cause(&ours, &names.iter().copied().collect::<Vec<_>>());
            let cause =
                cause.map_or("the two must use one kind of name".into(), |(_, cause)| cause);
            let [ours, theirs] = [ours.first().unwrap_or(&""), example.as_str()].map(quoted);
            return Err(Error::Matrix(format!(
                "none of its {} is a row: the matrix has {ours}, and the sets have {theirs}; {cause}",
                count(names.len(), "name")
            )));
        }

        // A name comes in many sets, so it is looked up only once.
        let rows_of: HashMap<_, _> = names.iter().map(|&name| (name, index.rows(name))).collect();
        let mut places = HashMap::default();
        let mut merged: Vec<(String, Vec<usize>)> = Vec::new();
        for (name, members) in sets {
            let place = *places.entry(name).or_insert_with(|| {
                merged.push((name.clone(), Vec::new()));
                merged.len() - 1
            });
            merged[place]
                .1
                .extend(members.iter().filter_map(|name| *rows_of.get(name.as_str())?).flatten());
        }
        merged.retain_mut(|(_, rows)| {
            rows.sort_unstable();
            rows.dedup();
            !rows.is_empty()
        });
        let by_case =
            matched - names.iter().filter(|&&name| index.exact.contains_key(name)).count();
        let mut text = format!("{matched} of its {} are rows{by}", count(names.len(), "name"));
        if by_case > 0 {
            text += &format!(" ({by_case} only if letter case is ignored)");
        }
        text += &format!("; {} of its {} can be tested", merged.len(), count(places.len(), "set"));
        let is_warning = by_case > 0 || 2 * matched < names.len().min(height);
        Ok((Self(merged), Note { text, is_warning }))
    }

    /// The best sets of each feature, and the number of tests, which are one family.
    pub fn test(&self, extraction: &Extraction) -> (Vec<Vec<Enrichment>>, usize) {
        let height = extraction.shape.0;
        let tests = extraction.features.par_iter().flat_map_iter(|feature| {
            let mut holds = vec![false; height];
            feature.rows.iter().for_each(|&row| holds[row] = true);
            self.0.iter().map(move |(_, rows)| {
                let overlap = rows.iter().filter(|&&row| holds[row]).count();
                (overlap, tails::hypergeometric(overlap, rows.len(), feature.rows.len(), height))
            })
        });
        let (overlaps, ln_p): (Vec<_>, Vec<_>) = tests.unzip();
        let evidence = Evidence::of_family(&ln_p);
        let best = |(overlaps, evidence): (&[usize], &[Evidence])| {
            let mut order: Vec<_> = (0..self.0.len()).collect();
            keep_best(&mut order, |&set| evidence[set]);
            let enrichment = |set: usize| Enrichment {
                set: self.0[set].0.clone(),
                overlap: overlaps[set],
                size: self.0[set].1.len(),
                evidence: evidence[set],
            };
            order.into_iter().map(enrichment).collect()
        };
        let features = overlaps.chunks(self.0.len()).zip(evidence.chunks(self.0.len()));
        (features.map(best).collect(), ln_p.len())
    }
}
