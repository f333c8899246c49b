//! What each tool calls the three files of a count matrix, and the way from any path to all three.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::error::{Result, refuse};
use crate::wording::list;

/// The names of a tool's files. The same prefix stands before each, and each may be gzipped.
pub struct Tool {
    pub name: &'static str,
    matrices: &'static [&'static str],
    pub genes: &'static [&'static str],
    pub cells: &'static [&'static str],
    pub lists: Lists,
    pub has_cells_as_rows: bool,
}

/// How the lists of genes and of cells are laid out.
#[derive(Clone, Copy)]
pub enum Lists {
    /// Tabs and no header. A gene has an id, and perhaps a symbol and a type.
    Tabs,
    /// A name to a line. The genes' symbols may be in a file of their own.
    Lines { symbols: &'static str },
    /// CSV, with these headings over the genes' ids and symbols, and over the cells' names.
    Csv { genes: [&'static str; 2], cells: &'static str },
}

/// Those with the longer names of matrices come first.
static TOOLS: [Tool; 3] = [
    Tool {
        name: "Parse",
        matrices: &["count_matrix.mtx", "DGE.mtx"],
        genes: &["all_genes.csv", "genes.csv"],
        cells: &["cell_metadata.csv"],
        lists: Lists::Csv { genes: ["gene_id", "gene_name"], cells: "bc_wells" },
        has_cells_as_rows: true,
    },
    Tool {
        name: "10x",
        matrices: &["matrix.mtx"],
        genes: &["features.tsv", "genes.tsv"],
        cells: &["barcodes.tsv"],
        lists: Lists::Tabs,
        has_cells_as_rows: false,
    },
    Tool {
        name: "kallisto | bustools",
        matrices: &[
            ".mtx",
            ".total.mtx",
            ".mature.mtx",
            ".nascent.mtx",
            ".ambiguous.mtx",
            ".cell.mtx",
            ".nucleus.mtx",
        ],
        genes: &[".genes.txt"],
        cells: &[".barcodes.txt"],
        lists: Lists::Lines { symbols: ".genes.names.txt" },
        has_cells_as_rows: true,
    },
];

static TENX: &Tool = &TOOLS[1];

/// A matrix file, and the tool that its neighbours point to.
pub struct Trio {
    pub tool: &'static Tool,
    pub matrix: PathBuf,
    prefix: String,
}

impl Trio {
    /// The trio of a matrix file. One with the name that Cell Ranger gives needs no neighbours.
    ///
    /// With `only_tenx` the other tools are unknown.
    pub fn of_matrix(matrix: &Path, only_tenx: bool) -> Option<Self> {
        let with = |tool: &'static Tool| {
            let prefixes = tool.matrices.iter().filter_map(|ending| prefix(matrix, ending));
            prefixes.map(move |prefix| Self { tool, matrix: matrix.into(), prefix: prefix.into() })
        };
        let tools = TOOLS.iter().filter(|_| !only_tenx);
        let mut listed = tools.flat_map(with).filter(|it| it.genes().or(it.cells()).is_some());
        listed.next().or_else(|| with(TENX).next())
    }

    /// The trio of a list of genes or cells, if all three files are there.
    pub fn of_list(path: &Path) -> Option<Self> {
        let with = |tool: &'static Tool, ending| {
            let mut trio = Self { tool, matrix: path.into(), prefix: prefix(path, ending)?.into() };
            trio.matrix = trio.beside(tool.matrices)?;
            trio.genes().and(trio.cells()).map(|_| trio)
        };
        TOOLS.iter().find_map(|tool| {
            tool.genes.iter().chain(tool.cells).find_map(|ending| with(tool, ending))
        })
    }

    /// The trio in `folder` or, as Cell Ranger 2 has one for each genome, in a subfolder.
    pub fn in_folder(folder: &Path, only_tenx: bool) -> Result<Option<Self>> {
        let at_depth = |depth| Self::all_at(folder, depth, only_tenx);
        Self::only([1, 2].into_iter().map(at_depth).find(|it| !it.is_empty()).unwrap_or_default())
    }

    /// The trio whose names start as `path` does, up to the end of a word.
    pub fn with_prefix(path: &Path) -> Result<Option<Self>> {
        let (Some(folder), Some(start)) = (path.parent(), name_of(path)) else { return Ok(None) };
        let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        let is_inside_word = |rest: &str| {
            start.ends_with(char::is_alphanumeric) && rest.starts_with(char::is_alphanumeric)
        };
        let mut trios = Self::all_at(folder, 1, false);
        trios.retain(|it| it.prefix.strip_prefix(start).is_some_and(|rest| !is_inside_word(rest)));
        Self::only(trios)
    }

    fn all_at(folder: &Path, depth: usize, only_tenx: bool) -> Vec<Self> {
        let files = WalkDir::new(folder).min_depth(depth).max_depth(depth).sort_by_file_name();
        let files = files.into_iter().flatten();
        let mut trios: Vec<_> =
            files.filter_map(|it| Self::of_matrix(it.path(), only_tenx)).collect();
        // An unpacked copy often lies beside the gzipped file.
        trios.dedup_by(|packed, plain| packed.matrix.with_extension("") == plain.matrix);
        trios
    }

    fn only(mut trios: Vec<Self>) -> Result<Option<Self>> {
        if trios.len() > 1 {
            let names = list(trios.iter().map(|trio| trio.matrix.display()));
            refuse!("the folder holds several matrices: {names}; name one of these files");
        }
        Ok(trios.pop())
    }

    pub fn genes(&self) -> Option<PathBuf> {
        self.beside(self.tool.genes)
    }

    pub fn cells(&self) -> Option<PathBuf> {
        self.beside(self.tool.cells)
    }

    /// The first file with one of these endings after the prefix.
    pub fn beside(&self, endings: &[&str]) -> Option<PathBuf> {
        let names =
            endings.iter().flat_map(|it| ["", ".gz"].map(|gz| format!("{}{it}{gz}", self.prefix)));
        names.map(|name| self.matrix.with_file_name(name)).find(|path| path.is_file())
    }
}

fn name_of(path: &Path) -> Option<&str> {
    path.file_name()?.to_str().filter(|name| !name.starts_with('.'))
}

/// What stands before `ending` in the name of a file.
fn prefix<'a>(path: &'a Path, ending: &str) -> Option<&'a str> {
    let name = name_of(path)?;
    name.strip_suffix(".gz").unwrap_or(name).strip_suffix(ending)
}
