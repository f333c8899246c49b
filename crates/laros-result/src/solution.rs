//! A solution of the convex problem as JSON, and its certificate as a NumPy archive.

use std::io::{self, BufWriter, Seek, Write};

use laros::{Certificate, Solution, Solve, Status};
use npyz::{AutoSerialize, WriteOptions, WriterBuilder};
use serde::{Deserialize, Serialize};
use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

use crate::version::{Head, format};
use crate::{Error, OutputFile, json};

/// The fields of `solution`, with the labels of all rows and columns of its matrix.
pub fn solution_json(
    solution: &Solution,
    row_labels: Option<&[String]>,
    column_labels: Option<&[String]>,
) -> String {
    #[derive(Serialize)]
    struct Body<'a> {
        #[serde(flatten)]
        solution: &'a Solution,
        row_labels: Option<&'a [String]>,
        column_labels: Option<&'a [String]>,
    }
    json::document(format(solution.settings.contrast), Body { solution, row_labels, column_labels })
}

/// Fails if the JSON of a solution is from a later laros.
pub fn check_solution(text: &str) -> Result<(), Error> {
    #[derive(Deserialize)]
    struct Names {
        #[expect(dead_code, reason = "reading it is the check")]
        status: Status,
    }
    Head::read::<Solve>(text, Solve::KEYS)?.parse::<Names>(text).map(drop)
}

/// Writes an `.npz` archive of `rows`, `columns`, `Y`, `theta` and `lower_bound`.
pub fn save_certificate(solution: &Solution, file: OutputFile) -> Result<(), Error> {
    let certificate = solution.certificate.as_ref().ok_or_else(|| {
        let cause = "there is no certificate to write: its matrix would be too large to hold";
        Error::Invalid(cause.into())
    })?;
    file.write_with(|out| {
        let mut archive = ZipWriter::new(BufWriter::new(out));
        let Certificate { rows, columns, y, .. } = certificate;
        for (name, indices) in [("rows", rows), ("columns", columns)] {
            add(&mut archive, name, &[indices.len()], indices.iter().map(|&index| index as i64))?;
        }
        let entries = y.row_iter().flat_map(|row| row.iter().copied());
        add(&mut archive, "Y", &[y.nrows(), y.ncols()], entries)?;
        add(&mut archive, "theta", &[], [solution.theta])?;
        add(&mut archive, "lower_bound", &[], [solution.lower_bound])?;
        archive.finish()?.flush()
    })
}

fn add<T: AutoSerialize>(
    archive: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    shape: &[usize],
    values: impl IntoIterator<Item = T>,
) -> io::Result<()> {
    // As `numpy.savez` writes it: uncompressed, and with room for more than 4 GB.
    let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored);
    archive.start_file(format!("{name}.npy"), options.large_file(true))?;
    let shape: Vec<_> = shape.iter().map(|&length| length as u64).collect();
    let options = WriteOptions::new().default_dtype().shape(&shape);
    let mut array = options.writer(BufWriter::new(archive)).begin_nd()?;
    array.extend(values)?;
    array.finish()
}
