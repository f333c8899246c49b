//! What other programs write beside their values.
//!
//! Each field is a list with `, ` between its entries. An entry may have one `*`, and any mark in
//! it matches any other, since R turns them all into points. Case matters only in short ones.

pub struct Dialect {
    pub name: &'static str,
    /// Headings that together give the program away.
    pub signs: &'static str,
    /// Lines that each give it away, and count what it could not assign or weigh the others.
    pub counters: &'static str,
    /// The columns that together name a row, where the first text would not.
    pub names: &'static str,
    /// Columns of numbers that describe a row.
    pub annotations: &'static str,
    /// The sets of values, the most useful first. `*` is the sample. If there is one, nothing else
    /// is a value.
    pub families: &'static str,
    /// The last column before the values, where those before it are too many to list.
    pub values_after: &'static str,
    /// A column that is followed by its share in each class of samples.
    pub tally: &'static str,
    /// Rows that are not measurements of the sample.
    pub strays: &'static str,
    /// What to keep where rows are parts of other rows, as `a|b` is of `a`.
    pub nesting: Nesting,
    /// Where rows about the samples stand above the header: the cells in the last of them that
    /// mark a column as a statistic.
    pub marks_above: &'static str,
    /// Where each line is one entry: its row, its column and its value.
    pub long: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Nesting {
    Flat,
    KeepParts,
    KeepWholes,
}

const NONE: Dialect = Dialect {
    name: "",
    signs: "",
    counters: "",
    names: "",
    annotations: "",
    families: "",
    values_after: "",
    tally: "",
    strays: "",
    nesting: Nesting::Flat,
    marks_above: "",
    long: "",
};

/// One row of the table for each program, or for each of its kinds of file.
macro_rules! dialects {
    ($($name:literal { $($field:ident: $value:expr),* $(,)? })*) => {
        &[$(Dialect { name: $name, $($field: $value,)* ..NONE }),*]
    };
}

pub const DIALECTS: &[Dialect] = dialects! {
    // Counting reads.
    "HTSeq" {
        counters: "__no_feature, __ambiguous, __too_low_aQual, __not_aligned, \
            __alignment_not_unique, no_feature, too_low_aQual, not_aligned, alignment_not_unique, \
            X__no_feature, X__ambiguous, X__too_low_aQual, X__not_aligned, X__alignment_not_unique",
        strays: "ambiguous",
    }
    "STAR" { counters: "N_unmapped, N_multimapping, N_noFeature, N_ambiguous" }
    "featureCounts" { signs: "Geneid, Length", annotations: "Start, End, Length" }
    "Salmon" { signs: "Name, EffectiveLength, NumReads", families: "NumReads, TPM" }
    "kallisto" { signs: "target_id, eff_length, est_counts", families: "est_counts, tpm" }
    "RSEM" { signs: "effective_length, expected_count", families: "expected_count, TPM, FPKM" }
    "StringTie" { signs: "Gene ID, Reference, Coverage, FPKM", families: "TPM, FPKM, Coverage" }
    "Ballgown" { signs: "t_name, num_exons", names: "t_name", families: "FPKM.*, FPKM, cov.*, cov" }
    "Cufflinks" { signs: "tracking_id, locus", families: "*_FPKM, FPKM, *_count" }
    "GDC" {
        signs: "unstranded, stranded_first, tpm_unstranded",
        families: "unstranded, stranded_first, stranded_second, tpm_unstranded, fpkm_unstranded, \
            fpkm_uq_unstranded",
    }
    "HOMER" {
        signs: "Length, Copies, Annotation/Divergence",
        values_after: "Annotation/Divergence",
    }
    "BED" { signs: "chromStart, chromEnd", names: "chrom, chromStart, chromEnd",
        annotations: "score, thickStart, thickEnd, blockCount" }
    "deepTools" { signs: "'start', 'end'", names: "'chr', 'start', 'end'" }
    "GenomicRanges" { signs: "seqnames, start, end", names: "seqnames, start, end",
        annotations: "width" }

    // Tests for differences.
    "DESeq2" {
        signs: "*log2FoldChange, *padj",
        annotations: "*baseMean, baseMeanA, baseMeanB, foldChange, *log2FoldChange, *lfcSE, stat, \
            *_stat, *pvalue, pval, svalue, *padj",
    }
    "edgeR" { signs: "logFC*, logCPM", annotations: "logFC*, unshrunk.logFC, logCPM, LR, F, PValue, FDR, FWER" }
    "limma" { signs: "AveExpr, P.Value", annotations: "logFC, CI.L, CI.R, AveExpr, t, F, P.Value, adj.P.Val, B" }

    // Arrays.
    "Cluster 3.0" { counters: "EWEIGHT, EORDER" }
    "Cluster 3.0" { signs: "GWEIGHT", annotations: "GWEIGHT, GORDER" }
    "GenomeStudio" { signs: "*.AVG_Signal", families: "*.AVG_Signal, *.Detection Pval" }
    "GenomeStudio" { signs: "*.AVG_Beta", families: "*.AVG_Beta, *.Intensity, *.Detection Pval" }

    // Proteins.
    "MaxQuant" { signs: "Protein IDs", families: MAXQUANT, annotations: MAXQUANT_FACTS, strays: "REV__*, CON__*" }
    "MaxQuant" { signs: "Majority protein IDs", families: MAXQUANT, annotations: MAXQUANT_FACTS, strays: "REV__*, CON__*" }
    "MaxQuant" { signs: "Leading razor protein, PEP", families: MAXQUANT, annotations: MAXQUANT_FACTS }
    "FragPipe" {
        signs: "Protein ID, Entry Name",
        annotations: "Protein Length, Coverage, *Probability, Combined *",
        families: "* MaxLFQ Intensity, * Intensity, * Spectral Count, * MaxLFQ Unique Intensity, \
            * MaxLFQ Total Intensity, * Unique Intensity, * Total Intensity, \
            * Unique Spectral Count, * Total Spectral Count",
    }
    "FragPipe" { signs: "Index, ReferenceIntensity", values_after: "ReferenceIntensity" }
    "DIA-NN" {
        signs: "Protein.Group, First.Protein.Description",
        annotations: "N.Sequences, N.Proteotypic.Sequences, Proteotypic, Precursor.Charge",
    }
    "DIA-NN" { signs: "Protein.Group, Precursor.Id", names: "Precursor.Id" }
    "DIA-NN" { signs: "Run, Precursor.Id, Precursor.Normalised", long: "Precursor.Id, Run, Precursor.Normalised" }
    "Spectronaut" { signs: "*.PG.Quantity", families: "*.PG.Quantity, *.PG.IBAQ" }
    "Proteome Discoverer" {
        signs: "Accession, Abundance*",
        names: "Accession",
        annotations: "# *, MW [kDa], calc. pI, Coverage [%], Sum PEP Score, Exp. q-value*, Score *",
        families: "Abundances (Normalized): *, Abundance: *, Abundances (Scaled): *, \
            Abundances (Grouped): *, Abundances Count: *, Abundance Ratio: *",
    }

    // Metabolites.
    "MZmine" { signs: "row m/z", names: "row ID", families: "* Peak area, * Peak height", annotations: "row *" }
    "MZmine" { signs: "mz, datafile:*", names: "id", families: "datafile:*:area, datafile:*:height" }
    "XCMS" { signs: "mzmin, mzmax, rtmin", annotations: "fold, tstat, pvalue, anova, mz, mzmed, \
        mzmin, mzmax, rt, rtmed, rtmin, rtmax, npeaks, maxint, ms_level, pcgroup", tally: "npeaks" }
    "MS-DIAL" {
        signs: "Alignment ID, Average Rt(min)",
        names: "Metabolite name, Alignment ID",
        annotations: "Average *, Stdev *, Fill %, S/N average",
        values_after: "MS/MS spectrum, EI spectrum",
        marks_above: "Average, Stdev",
    }
    "Compound Discoverer" { signs: "RT [min], Area: *", families: "Norm. Area: *, Area: *, Group Area: *" }

    // Microbes.
    "mothur" { signs: "Representative_Sequence, total", annotations: "total" }
    "mothur" { signs: "label, Group, num*", annotations: "numOtus, numASVs, numPhylos" }
    "mothur" { signs: "taxlevel, rankID, daughterlevels", names: "taxon, rankID", values_after: "total" }
    "QIIME" { signs: "*OTU ID", annotations: "Confidence, Consensus" }
    "QIIME" { signs: "Taxon, Confidence", annotations: "Confidence" }
    "MetaPhlAn" { signs: "clade_name", annotations: "NCBI_tax_id, clade_taxid", nesting: Nesting::KeepParts }
    "MetaPhlAn" { signs: "clade_name, relative_abundance", families: "relative_abundance, coverage, estimated_number_of_reads_from_the_clade" }
    "Kraken" { signs: "Classification", nesting: Nesting::KeepParts }
    "Kraken" { signs: "tot_all, tot_lvl, lvl_type", names: "name", annotations: "tot_*, *perc, taxid", families: "*_lvl, *_all" }
    "Bracken" { signs: "taxonomy_id, taxonomy_lvl", families: "*_num, *_frac, new_est_reads, fraction_total_reads" }
    "HUMAnN" { signs: "*Gene Family", strays: "UNMAPPED, UNGROUPED", nesting: Nesting::KeepWholes }
    "HUMAnN" { counters: "UNINTEGRATED, UNGROUPED", strays: "UNMAPPED", nesting: Nesting::KeepWholes }

    // Ratings.
    "MovieLens" { signs: "userId, movieId, rating", long: "userId, movieId, rating" }
};

const MAXQUANT: &str = "LFQ intensity *, Reporter intensity corrected *, Ratio H/L normalized *, \
    Intensity *, iBAQ *, Reporter intensity *, Reporter intensity count *, MS/MS count *, \
    Peptides *, Razor + unique peptides *, Unique peptides *, Sequence coverage *";

const MAXQUANT_FACTS: &str = "Number of proteins, Peptides, Razor + unique peptides, \
    Unique peptides, Sequence coverage [%], Mol. weight [kDa], Sequence length, Q-value, PEP, \
    Score, Intensity, iBAQ, iBAQ peptides, MS/MS count, id";
