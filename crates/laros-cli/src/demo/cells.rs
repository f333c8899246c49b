//! The demo of contrast: counts of genes in blood cells, with a few programmes planted in them.
//!
//! The markers' names are well known. Their counts, and the other genes, are made up.

use std::ops::Range;

use laros::{Data, Extract, Feature, Order};
use laros_io::result::{File, Record};
use laros_table::{Axis, Table};

use super::example::Example;

const GENES: usize = 500;
const CELLS: usize = 400;
/// Genes that are high in every cell, and so hide the programmes from a search for what is large.
const HOUSEKEEPING: &str = "MALAT1 ACTB B2M RPL13 RPS18 RPL10 EEF1A1 TMSB4X GAPDH RPS27";

struct Programme {
    name: &'static str,
    markers: &'static str,
    /// Its cells, by their [`place`].
    cells: Range<usize>,
}

/// The last is a state that cells of two types are in.
const PROGRAMMES: [Programme; 4] = [
    Programme {
        name: "monocytes",
        markers: "LYZ S100A9 S100A8 CD14 FCN1 CST3 AIF1 LST1 VCAN MS4A6A CTSS CSTA",
        cells: 0..90,
    },
    Programme {
        name: "B cells",
        markers: "CD79A MS4A1 CD79B CD19 TCL1A BANK1 IGHM IGHD FCER2 CD22 VPREB3 PAX5",
        cells: 90..160,
    },
    Programme {
        name: "NK cells",
        markers: "NKG7 GNLY GZMB PRF1 KLRD1 GZMA CST7 FGFBP2 KLRF1 CTSW SPON2 NCAM1",
        cells: 160..210,
    },
    Programme {
        name: "dividing cells",
        markers: "MKI67 TOP2A STMN1 TYMS PCNA CDK1 BIRC5 UBE2C CCNB1 RRM2 CENPF NUSAP1",
        cells: 200..235,
    },
];

/// Mixes the cells, since the stride shares no factor with their number.
fn place(cell: usize) -> usize {
    cell * 163 % CELLS
}

impl Programme {
    fn holds(&self, cell: usize) -> bool {
        self.cells.contains(&place(cell))
    }
}

pub fn example() -> Result<Example, laros::Error> {
    let mut random = Random(1);
    // One cell may yield four times the counts of another.
    let depths: Vec<_> = (0..CELLS).map(|_| 0.5 * 4f64.powf(random.uniform())).collect();
    let common = HOUSEKEEPING.split(' ').map(|name| (name.to_owned(), 40.0, None));
    let markers = PROGRAMMES.iter().flat_map(|programme| {
        programme.markers.split(' ').map(move |name| (name.to_owned(), 0.3, Some(programme)))
    });
    let others = (1..).map(|number| (format!("GENE{number}"), 1.5, None));

    let cells: Vec<_> = (1..=CELLS).map(|number| format!("cell{number}")).collect();
    let mut csv = format!("gene,{}\n", cells.join(","));
    let mut genes = Vec::new();
    let mut counts = Vec::new();
    for (name, typical, programme) in common.chain(markers).chain(others).take(GENES) {
        let level = typical * (0.5 + random.uniform());
        csv += &name;
        for (cell, depth) in depths.iter().enumerate() {
            let rise = if programme.is_some_and(|p| p.holds(cell)) { 25.0 } else { 1.0 };
            let count = random.poisson(level * rise * depth);
            csv += &format!(",{count}");
            counts.push(count);
        }
        csv.push('\n');
        genes.push(name);
    }
    let data = Data::dense(GENES, CELLS, Order::RowMajor, counts)?;
    Ok(Example {
        table: Table::new(data, Axis::new(Some(genes)), Axis::new(Some(cells))),
        file: File::new("cells.csv", csv),
        settings: Extract::new().contrast(true),
        story,
    })
}

fn story(record: &Record) -> String {
    let matches: String = (1..).zip(&record.extraction.features).map(compared).collect();
    format!(
        "These are drawn counts of {GENES} genes in {CELLS} cells of unequal depth. A few genes\n\
         are high in every cell. Hidden beneath them are {} programmes of 12 marker genes.\n\
         Told nothing but --contrast, laros finds:\n\n{}\nBeside what was planted:\n\n{matches}\n",
        PROGRAMMES.len(),
        laros_report::summary_text_within(record, 80),
    )
}

/// A feature, named after the programme whose cells it turns out to share most.
fn compared((number, feature): (usize, &Feature)) -> String {
    let shared = |p: &&Programme| feature.columns.iter().filter(|&&cell| p.holds(cell)).count();
    let nearest = PROGRAMMES.iter().max_by_key(shared).expect("there are programmes");
    let found = shared(&nearest);
    format!(
        "{number}  {:14}  {found} of the {} cells, and {} others\n",
        nearest.name,
        nearest.cells.len(),
        feature.columns.len() - found
    )
}

/// SplitMix64, so that the demo's file is the same in every release.
struct Random(u64);

impl Random {
    fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// The arrivals in a time of `mean`, when the waits between them are exponential.
    fn poisson(&mut self, mean: f64) -> u16 {
        let mut time = 0.0;
        let arrives = |_: &u16| {
            time -= (1.0 - self.uniform()).ln();
            time < mean
        };
        (0..u16::MAX).take_while(arrives).count() as u16
    }
}
