//! Which columns of a long table hold the row, the column and the value of an entry.

use std::cmp::Reverse;
use std::collections::HashSet;

use crate::ReadOptions;
use crate::error::{Result, refuse};
use crate::sift::{dialect, words::words};
use crate::wording::{argument, list, position_of, quoted};

/// Last words in the heading of a key, which may then hold numbers.
const KEYS: &str = "article barcode book cell col column compound metabolite customer day doc document feature film \
    from gene hour i id idx index item j month movie name otu patient peptide pixel probe product \
    protein row run sample site song source species subject target taxon term time timepoint to \
    track transcript uid user var1 var2 variable wavelength week word year";

/// A table with a key of each of these kinds is long, however many values a line has.
const FEATURES: &str = "compound feature gene metabolite otu peptide protein taxon term transcript";
const SAMPLES: &str = "barcode cell document run sample";

/// Last words in the heading of a value.
const VALUES: &str = "abundance amount count cpm expr expression fpkm freq frequency intensity n \
    play quantity rating read score tpm umi val value weight";

/// With more columns, a table is long only if the user or a dialect says so.
const MOST_COLUMNS: usize = 16;
/// The keys that are compared with each other.
const MOST_KEYS: usize = 6;

/// A sample of one column.
pub struct Column {
    /// Empty if there is none.
    pub heading: String,
    pub cells: Vec<String>,
    /// Those cells that are numbers.
    pub numbers: Vec<f64>,
    /// How many are neither numbers nor missing.
    pub texts: usize,
}

impl Column {
    pub fn is_used(&self) -> bool {
        self.texts + self.numbers.len() > 0
    }

    fn is_text(&self) -> bool {
        self.texts > self.numbers.len()
    }

    fn is_whole(&self) -> bool {
        !self.is_text() && self.numbers.iter().all(|it| it.fract() == 0.0 && *it >= 0.0)
    }

    /// Only the last word counts: `sample_1` is a sample, and no column of samples.
    fn is_named(&self, list: &str) -> bool {
        words(&self.heading).last().is_some_and(|word| {
            let stems = [Some(word.as_str()), word.strip_suffix("id"), word.strip_suffix('s')];
            list.split(' ').any(|known| stems.contains(&Some(known)))
        })
    }

    fn is_bare(&self) -> bool {
        !self.is_text() && !self.is_named(KEYS)
    }

    /// Seconds or milliseconds since 1970, or anything that is called a time stamp.
    fn is_stamp(&self) -> bool {
        let is_recent = |it: &f64| (5e8..5e9).contains(it) || (5e11..5e12).contains(it);
        self.is_whole() && self.numbers.iter().all(is_recent) && !self.is_named(VALUES)
            || self.is_named("timestamp date datetime")
    }

    fn repeats(&self) -> bool {
        self.cells.iter().collect::<HashSet<_>>().len() < self.cells.len()
    }
}

pub struct Roles {
    pub row: usize,
    pub column: usize,
    /// Without one, the lines are counted.
    pub value: Option<usize>,
    /// Whether the user or a dialect said that the table is long.
    pub is_certain: bool,
    pub has_named_keys: bool,
    /// Whether a key is numbers that no heading vouches for.
    pub has_bare_key: bool,
    /// Whether a further column might tell repeated pairs apart.
    pub has_spare_key: bool,
    /// Whether another column might as well be the value.
    pub is_open: bool,
    /// About the values of the sample.
    pub has_fractions: bool,
    pub largest: Option<f64>,
    /// The flag that gives these roles.
    pub flag: String,
    pub description: String,
}

impl Roles {
    /// `None` if the table cannot be long, and was not said to be.
    pub fn new(columns: &[Column], options: &ReadOptions) -> Result<Option<Self>> {
        let headings: Vec<&str> = columns.iter().map(|it| it.heading.as_str()).collect();
        let roles = match (options.long.as_deref(), known(&headings)) {
            (Some(names @ [_, ..]), _) => Self::at(columns, &named(names, &headings)?),
            (_, Some((name, places))) => {
                let roles = Self::at(columns, &places);
                Self { description: format!("as {name} writes it, {}", roles.description), ..roles }
            }
            (None, None) => return Ok(Self::guess(columns, false)),
            (Some([]), None) => match Self::guess(columns, true) {
                Some(roles) if !roles.is_open => roles,
                _ => refuse!(
                    "it is not clear which columns hold the row, the column and the value of an \
                     entry; name them as in --long=ROW,COLUMN,VALUE, from {}",
                    listed(&headings)
                ),
            },
        };
        Ok(Some(Self { is_certain: true, ..roles }))
    }

    fn guess(columns: &[Column], is_asked: bool) -> Option<Self> {
        let mut used: Vec<usize> = (0..columns.len()).filter(|&at| columns[at].is_used()).collect();
        // R and pandas number the lines.
        let first = &columns[*used.first()?];
        if used.len() > 3 && first.is_whole() && !first.repeats() {
            used.remove(0);
        }
        if used.len() < 2 || used.len() > MOST_COLUMNS && !is_asked {
            return None;
        }
        let is_key = |&(place, &at): &(usize, &usize)| {
            let column = &columns[at];
            match place {
                0 | 1 if column.is_bare() => {
                    (is_asked || column.is_whole()) && !column.is_named(VALUES)
                }
                0 | 1 => true,
                _ => {
                    !column.is_stamp()
                        && (column.is_text() || !column.is_bare() && place + 1 < used.len())
                }
            }
        };
        let mut keys: Vec<usize> = used.iter().enumerate().filter(is_key).map(|it| *it.1).collect();
        let is_value = |at: &usize| !keys.contains(at) && !columns[*at].is_text();
        let mut values: Vec<usize> = used.iter().copied().filter(is_value).collect();
        if values.len() > 1 || values.iter().all(|&at| columns[at].is_named("timestamp date")) {
            values.retain(|&at| !columns[at].is_stamp());
        }
        let named: Vec<usize> =
            values.iter().copied().filter(|&at| columns[at].is_named(VALUES)).collect();
        let may_choose =
            is_asked || values.len() <= 4 && !keys.iter().any(|&at| columns[at].is_bare());
        let has_key = |list| {
            let has_word = |word: &String| str::split(list, ' ').any(|known| known == word);
            keys.iter().any(|&at| {
                columns[at].is_text()
                    && columns[at].is_named(KEYS)
                    && words(&columns[at].heading).iter().any(has_word)
            })
        };
        let (value, is_open) = match (&values[..], &named[..]) {
            ([], _) if keys.len() == 2 || is_asked => (None, false),
            ([only], _) => (Some(*only), false),
            // `a_count` and `b_count` are two samples.
            ([_, _, ..], [first, others @ ..])
                if may_choose && (is_asked || words(&columns[*first].heading).len() == 1) =>
            {
                (Some(*first), !others.is_empty())
            }
            ([first, ..], _)
                if values.len() <= MOST_KEYS && has_key(FEATURES) && has_key(SAMPLES) =>
            {
                (Some(*named.first().unwrap_or(first)), true)
            }
            _ => return None,
        };
        let has_spare_key = keys.len() > 2;
        if has_spare_key {
            keys.retain(|&at| columns[at].repeats());
            keys.truncate(MOST_KEYS);
        }
        // The pair that tells the most lines apart, and of those the first.
        let pairs = (0..keys.len()).flat_map(|k| keys[k + 1..].iter().map(move |&b| (k, b)));
        let told_apart = |&[a, b]: &[usize; 2]| {
            Reverse(columns[a].cells.iter().zip(&columns[b].cells).collect::<HashSet<_>>().len())
        };
        let pair = pairs.map(|(k, b)| [keys[k], b]).min_by_key(told_apart)?;
        let places: Vec<usize> = pair.into_iter().chain(value).collect();
        Some(Self { is_open, has_spare_key, ..Self::at(columns, &places) })
    }

    fn at(columns: &[Column], places: &[usize]) -> Self {
        let name = |&at: &usize| match columns[at].heading.as_str() {
            heading if heading.is_empty() || heading.contains([',', '\'']) => (at + 1).to_string(),
            heading => heading.to_owned(),
        };
        let names = places.iter().map(name).collect::<Vec<_>>().join(",");
        let is_plain = names.chars().all(|it| it.is_alphanumeric() || ",_.".contains(it));
        let said = |at: usize| match columns[at].heading.as_str() {
            "" => format!("column {}", at + 1),
            heading => quoted(heading),
        };
        let keys = [&columns[places[0]], &columns[places[1]]];
        let value = places.get(2).copied();
        let numbers = value.map_or(&[][..], |at| &columns[at].numbers);
        Self {
            row: places[0],
            column: places[1],
            value,
            is_certain: false,
            has_named_keys: keys.iter().all(|key| key.is_named(KEYS)),
            has_bare_key: keys.iter().any(|key| key.is_bare()),
            has_spare_key: false,
            is_open: false,
            has_fractions: numbers.iter().any(|number| number.fract() != 0.0),
            largest: numbers.iter().copied().reduce(f64::max),
            flag: format!("--long={}", if is_plain { names } else { argument(&names) }),
            description: format!(
                "long, with rows from {}, columns from {} and {}",
                said(places[0]),
                said(places[1]),
                value.map_or("the lines counted".into(), |at| format!("values from {}", said(at)))
            ),
        }
    }
}

/// The program that writes a long table under these `headings`, and the places of its roles.
fn known(headings: &[&str]) -> Option<(&'static str, Vec<usize>)> {
    let mut dialects = dialect::of_header(headings).into_iter();
    dialects.find_map(|it| Some((it.name, dialect::places(it.long, headings)?)))
}

/// Whether a table under these `headings` with so many `numbers` in a line is long only if the user
/// says so.
pub fn is_plainly_wide(headings: &[String], numbers: usize) -> bool {
    let headings: Vec<&str> = headings.iter().map(String::as_str).collect();
    numbers > MOST_COLUMNS + 1 && known(&headings).is_none()
}

/// The places of the columns that `--long` names.
fn named(names: &[String], headings: &[&str]) -> Result<Vec<usize>> {
    let mut places = Vec::new();
    for name in names {
        let Some(place) = position_of(name.trim(), headings) else {
            refuse!("the long table has no column {}; it has {}", quoted(name), listed(headings));
        };
        places.push(place);
    }
    if !(2..=3).contains(&places.len())
        || places.iter().collect::<HashSet<_>>().len() < places.len()
    {
        refuse!("--long=ROW,COLUMN,VALUE takes two or three different columns");
    }
    Ok(places)
}

fn listed(headings: &[&str]) -> String {
    let name = |(at, heading): (usize, &&str)| match *heading {
        "" => (at + 1).to_string(),
        heading => quoted(heading),
    };
    list(headings.iter().enumerate().map(name))
}
