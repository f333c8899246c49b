//! What the name of a row or column suggests, in no tool's own dialect.

use laros_table::choice::Side;

use super::block::{Block, Lines, spaced};
use crate::wording::argument;

/// Words, or two run together, that name a statistic or a position wherever they stand.
const SURE: &str = "adjp aveexpr basemean bonferroni fdr foldchange fwer latitude lfc lfcse \
    libsize librarysize log2fc logcpm logfc longitude molweight molecularweight ncount nfeature \
    padj padjust pval pvalue pvalues pwert qval qvalue retentiontime sizefactor stderr stddev \
    stdev timestamp tstat unixtime wavelength wavenumber";

/// Whole names that do.
const SURE_ALONE: &str = "mz mzmed mzmin mzmax rtmed rtmin rtmax rtsec";

/// Words that do in a table of samples, but that may also be what was measured.
const LIKELY: &str = "altitude ambiguous anfang charge coord coordinate coverage cv date debut \
    début depth distance elevation end ende entrez epoch fc fin gc id inicio iqr laenge lat len \
    length lng locus lon longitud longueur länge mass masse max maximum median min minimum mw \
    offset pct percent pos posicion posición position ppm prevalence rank ratio rsd rt score sd \
    se sem size start stat statistic std stop taxid time tss unaligned unassigned unmapped \
    variance weight width zeit";

/// Words for a sum or a mean. They only lower the proof that the numbers have to give.
const SUMMARY: &str = "all average avg celkem durchschnitt gemiddelde gesamt insgesamt mean means \
    media medel mittel mittelwert moyenne média overall promedio razem soma som somma somme \
    subtotal sum suma summa summe sums toplam totaal totais total totale totales totals totalt \
    totaux yhteensä összesen всего итого среднее сумма 合計 合计 平均 总计 總計 평균 합계";

const AXES: &str = "2theta chemicalshift cm1 energy frequency lambda mz nm ppm ramanshift \
    retentiontime rt time wavelength wavenumber wavenumbers wellenlänge wellenzahl zeit";

const CLASS: &str = "batch category clase class classe classes cluster cohort condition diagnosis \
    genotype group groupe grupo gruppe klasse label labels outcome phenotype replicate sex \
    target treatment";

/// Units of which a table may hold several for each sample.
const MEASURES: &str = "abundance area count counts coverage cpm fpkm height intensity norm \
    normalised normalized peptides raw reads rpkm rpm tpm";

fn find(list: &'static str, word: &str) -> Option<&'static str> {
    // Most words are in no list, which one search shows.
    list.contains(word).then(|| list.split(' ').find(|known| *known == word))?
}

/// `log2FoldChange` is `log2`, `fold` and `change`.
pub fn words(name: &str) -> Vec<String> {
    let mut words = Vec::<String>::new();
    let mut previous = ' ';
    for letter in name.chars().take(200) {
        let starts =
            !previous.is_alphanumeric() || letter.is_uppercase() && !previous.is_uppercase();
        match words.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some(word) if !starts => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
        previous = letter;
    }
    words
}

/// How surely a name is that of a statistic or a position.
pub enum Heading {
    /// With the word that says so.
    Sure(&'static str),
    Likely,
}

pub fn heading(name: &str, side: Side) -> Option<Heading> {
    let words = words(name);
    let pairs = words.windows(2).map(<[String]>::concat);
    let sure = words.iter().cloned().chain(pairs).find_map(|word| find(SURE, &word));
    if let Some(word) = sure.or_else(|| find(SURE_ALONE, &words.concat())) {
        return Some(Heading::Sure(word));
    }
    // Rows have names such as `Glycine max`.
    let telling = if side == Side::Rows { &words[..words.len().min(1)] } else { &words[..] };
    let is_known = |word: &String| {
        find(LIKELY, word).is_some()
            || !matches!(&**word, "all" | "media") && find(SUMMARY, word).is_some()
    };
    (words.len() <= 4 && !has_digit(name) && telling.iter().any(is_known))
        .then_some(Heading::Likely)
}

/// Whether a name is that of a spectrum's or a series' axis, perhaps with its unit.
pub fn is_axis_name(name: &str) -> bool {
    let words = words(name);
    let starts = [words.first().cloned(), words.get(..2).map(<[String]>::concat)];
    starts.iter().flatten().any(|word| find(AXES, word).is_some())
        && !words.last().is_some_and(|last| has_digit(last) && !words.contains(&"cm".into()))
}

pub fn is_summary(name: &str) -> bool {
    // `ALL` is a leukaemia.
    let words = words(name);
    name != "ALL" && !has_digit(name) && words.iter().any(|word| find(SUMMARY, word).is_some())
}

pub fn is_class(name: &str) -> bool {
    let words = words(name);
    let is_known = |word: &String| find(CLASS, word).is_some();
    let is_filler = |word: &String| matches!(&**word, "code" | "id" | "sample" | "true");
    words.iter().any(is_known) && words.iter().all(|word| is_known(word) || is_filler(word))
}

/// Whether R or pandas gives this name to an index that it saved and read again. `X` may also be
/// a coordinate, so it counts only where the numbers make it `is_plausible`.
pub fn is_index(name: &str, is_plausible: bool) -> bool {
    let stem = name.trim_end_matches(|it: char| it.is_ascii_digit() || it == '.');
    name.starts_with("Unnamed: 0")
        || name.starts_with("...") && stem.is_empty()
        || is_plausible
            && (matches!(name, "X" | "index" | "level_0") || name.starts_with("X.") && stem == "X")
}

fn has_digit(name: &str) -> bool {
    name.contains(|it: char| it.is_ascii_digit())
}

fn is_symbol(name: &str) -> bool {
    name.contains(char::is_uppercase) && !name.contains(char::is_lowercase)
}

/// What most names of one side are like.
pub struct Peers {
    /// `ctrl_1`, `ENSG00000141510`.
    pub are_numbered: bool,
    /// `ACTB`, `TP53`.
    are_symbols: bool,
    /// The words of a vocabulary, over mostly zeros. Any word may then be a name.
    pub are_terms: bool,
}

impl Peers {
    pub fn of(block: &Block) -> Self {
        let lines = spaced(block.len(), 64);
        let most = |is: &dyn Fn(&str) -> bool| {
            2 * lines.clone().filter(|&line| is(block.name(line))).count() > lines.clone().count()
        };
        let cells = lines.clone().flat_map(|line| block.sampled(line));
        let is_sparse = 2 * cells.clone().filter(|&cell| cell == 0.0).count() > cells.count();
        Self {
            are_numbered: most(&has_digit),
            are_symbols: most(&is_symbol),
            are_terms: is_sparse
                && most(&|name| !name.is_empty() && name.chars().all(char::is_lowercase)),
        }
    }

    /// Whether a name is like most of the others.
    pub fn include(&self, name: &str) -> bool {
        self.are_numbered && has_digit(name) || self.are_symbols && is_symbol(name)
    }

    /// Whether a name such as `MAX` is a gene here.
    pub fn has_symbol(&self, name: &str) -> bool {
        self.are_symbols && is_symbol(name) && name.len() <= 4
    }
}

/// A note if the columns come in equal sets of different units, such as `S1_count` and `S1_tpm`.
pub fn families(columns: &Lines) -> Option<String> {
    /// Wider tables have genes or terms as columns.
    const WIDEST: usize = 4000;
    let names = columns.names.filter(|_| columns.places.len() <= WIDEST)?;
    let mut families: Vec<(String, usize)> = Vec::new();
    for name in columns.places.iter().map(|&place| &names[place]) {
        let mut parts =
            name.split(|it: char| !it.is_alphanumeric()).filter(|it| it.len() < name.len());
        let Some(unit) = parts.find(|part| find(MEASURES, &part.to_lowercase()).is_some()) else {
            continue;
        };
        let star = |is_wanted: bool| if is_wanted { "*" } else { "" };
        let pattern =
            format!("{}{unit}{}", star(!name.starts_with(unit)), star(!name.ends_with(unit)));
        match families.iter_mut().find(|family| family.0 == pattern) {
            Some(family) => family.1 += 1,
            None => families.push((pattern, 1)),
        }
    }
    families.retain(|family| family.1 >= 2);
    let flag = |family: &(String, usize)| format!("--columns {}", argument(&family.0));
    let flags: Vec<String> = families.iter().map(flag).collect();
    let is_mixed = families.len() > 1 && families.iter().all(|family| family.1 == families[0].1);
    is_mixed.then(|| {
        format!("the columns mix several kinds of value; {} takes one", flags.join(" or "))
    })
}
