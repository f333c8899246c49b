//! What is known of a matrix's rows and columns, from its own file and from others.

use laros::Error;
use laros_table::wording::{count, list, quoted};
use laros_table::{Annotation, Axis, Table, Values};
use rayon::prelude::*;

use crate::Note;
use crate::cells::{is_missing, texts};
use crate::sets::{self, Sets};
use crate::sheet::{self, Subject};
use crate::variable::{Category, Variable};

/// The name of the annotation that column labels make where they repeat.
const LABEL: &str = "label";

/// The annotations of the columns and the sets of rows that features are tested against.
#[derive(Clone, Debug)]
pub struct Known {
    pub(crate) shape: (usize, usize),
    rows: Axis,
    columns: Axis,
    pub(crate) sets: Option<Sets>,
    /// Whether a sheet has been added.
    pub(crate) has_sheet: bool,
}

impl From<&Table> for Known {
    fn from(table: &Table) -> Self {
        Self::new(table.data.shape(), table.rows(), table.columns())
    }
}

impl Known {
    /// What a matrix of this shape says of itself. Whatever does not fit the shape is ignored.
    pub fn new(shape: (usize, usize), mut rows: Axis, mut columns: Axis) -> Self {
        for (axis, length) in [(&mut rows, shape.0), (&mut columns, shape.1)] {
            axis.labels.take_if(|labels| labels.len() != length);
            axis.annotations.retain(|annotation| annotation.values.len() == length);
        }
        let own = std::mem::take(&mut columns.annotations);
        let mut known = Self { shape, rows, columns, sets: None, has_sheet: false };
        let classes = known.columns.labels.as_ref().filter(|it| !Category::of(it).identifies());
        let classes = classes.map(|labels| Annotation::new(LABEL, Values::categories(labels)));
        known.add(own.into_iter().chain(classes).collect());
        known
    }

    /// Adds a table with a line for each column, in any order, or with a column for each.
    ///
    /// It fails if few labels match. An annotation takes the place of one of the same name.
    pub fn add_sheet(&mut self, sheet: Vec<Annotation>) -> Result<Note, Error> {
        let subject = Subject {
            columns: self.shape.1,
            labels: self.columns.labels.as_deref(),
            row_labels: self.rows.labels.as_deref(),
        };
        let (annotations, mut note) = sheet::align(sheet, &subject)?;
        let doubt = |annotation: &Annotation| {
            let doubt =
                Variable::of(&annotation.name, &annotation.values)?.doubt(&annotation.values);
            Some(doubt.map(|doubt| format!("{} {doubt}", quoted(&annotation.name))))
        };
        let usable: Vec<_> = annotations.par_iter().filter_map(doubt).collect();
        let doubts = match usable.is_empty() {
            true => "it holds only identifiers and constants, which are not tested".into(),
            false => list(usable.into_iter().flatten()),
        };
        if !doubts.is_empty() {
            note = Note { text: format!("{}; {doubts}", note.text), is_warning: true };
        }
        self.add(annotations);
        self.has_sheet = true;
        Ok(note)
    }

    /// Adds annotations that have a value for each column. A name that repeats is numbered.
    fn add(&mut self, mut annotations: Vec<Annotation>) {
        let mut seen = std::collections::HashSet::new();
        for annotation in &mut annotations {
            let name = if annotation.name.is_empty() { "unnamed" } else { &annotation.name };
            let numbered = (1..).map(|number| format!("{name}.{number}"));
            let free = [name.to_owned()].into_iter().chain(numbered).find(|it| !seen.contains(it));
            annotation.name = free.expect("the numbers do not run out");
            seen.insert(annotation.name.clone());
        }
        self.columns.annotations.retain(|old| !seen.contains(&old.name));
        self.columns.annotations.extend(annotations);
    }

    /// Takes sets as their names with the names of their members. It fails if no member is a row.
    pub fn add_sets(&mut self, sets: &[(String, Vec<String>)]) -> Result<Note, Error> {
        let (sets, note) = Sets::matched(sets, &self.rows, self.shape.0)?;
        self.sets = Some(sets);
        Ok(note)
    }

    /// [`add_sets`](Self::add_sets), from the cells in the lines of GMT or of two columns.
    pub fn add_set_lines(&mut self, lines: Vec<Vec<String>>) -> Result<Note, Error> {
        self.add_sets(&sets::of_lines(lines, &self.rows)?)
    }

    /// Whether the columns have an annotation of this name.
    pub fn has(&self, name: &str) -> bool {
        self.annotations().iter().any(|annotation| annotation.name == name)
    }

    /// The batch of each column, from the annotation of this name.
    pub fn batches(&self, name: &str) -> Result<Vec<String>, Error> {
        let Some(annotation) = self.annotations().iter().find(|it| it.name == name) else {
            let there = match list(self.annotations().iter().map(|it| quoted(&it.name))) {
                none if none.is_empty() => "they have none, so give --column-data".into(),
                some => format!("they have {some}"),
            };
            let problem = format!("{} is no annotation of the columns; {there}", quoted(name));
            return Err(Error::Setting { name: "batch", problem });
        };
        self.batches_of(&annotation.values)
    }

    /// `values` as the batch of each column. It fails unless every column has one.
    pub fn batches_of(&self, values: &Values) -> Result<Vec<String>, Error> {
        let batches = texts(values);
        let columns = count(self.shape.1, "column");
        if batches.len() != self.shape.1 {
            let problem = format!("has {} for {columns}", count(batches.len(), "value"));
            return Err(Error::Setting { name: "batch", problem });
        }
        let label = |column: usize| match &self.columns.labels {
            Some(labels) => quoted(&labels[column]),
            None => column.to_string(),
        };
        let lacking: Vec<_> = (0..batches.len()).filter(|&j| is_missing(&batches[j])).collect();
        match lacking.len() {
            0 => Ok(batches),
            missing => Err(Error::Matrix(format!(
                "the batch is missing for {missing} of the {columns} ({}); give each one, or leave \
                 them out",
                list(lacking.into_iter().map(label))
            ))),
        }
    }

    pub(crate) fn annotations(&self) -> &[Annotation] {
        &self.columns.annotations
    }
}
