//! Tables whose columns have types, as in Parquet and in Python's frames. They are read as text
//! tables are, once it is known which cells are numbers.

use laros::{Data, Order};
use laros_table::arrange::MOST_ANNOTATIONS;
use laros_table::choice::{self, Side};

use crate::array::sparse::Entries;
use crate::error::{Result, refuse};
use crate::found::Found;
use crate::labels::Labels;
use crate::long::entries::{BYTES_PER_ENTRY, Coder, Keys, Lines};
use crate::long::{self, Column, LINES_IN_A_RUN, RUNS, Roles, WIDEST};
use crate::sift::{Candidates, dialect, sift};
use crate::text::is_identifying;
use crate::wording::{count, list, position_of, quoted};
use crate::{Annotation, Axis, ReadOptions, Values};
use crate::{annotation, budget};

/// The matrix in `columns`, of which `index` names the rows if the file says so.
pub fn read(
    columns: Vec<Annotation>,
    index: Option<usize>,
    options: &ReadOptions,
) -> Result<Found> {
    if let Some(found) = pivot(&columns, options)? {
        return Ok(found);
    }
    let height = columns.first().map_or(0, |column| column.values.len());
    let headings: Vec<String> = columns.iter().map(|column| column.name.clone()).collect();
    let (labels, names) = label_columns(&columns, &headings, index, options)?;
    let values: Vec<usize> = (0..columns.len()).filter(|at| !labels.contains(at)).collect();
    if values.is_empty() {
        refuse!(
            "no column holds numbers; there are {}",
            list(headings.iter().map(|it| quoted(it)))
        );
    }
    let mut notes = Vec::new();
    let row_labels = row_labels(&columns, &labels, &names, options, &mut notes)?;

    laros::check_memory("the table", 16 * height as u128 * columns.len() as u128)?;
    let mut cells = Vec::with_capacity(height * columns.len());
    for column in &columns {
        match &column.values {
            Values::Numbers(numbers) => cells.extend_from_slice(numbers),
            _ => cells.resize(cells.len() + height, f64::NAN),
        }
    }
    let data = Data::dense(height, columns.len(), Order::ColumnMajor, cells)?;
    let table = Candidates {
        data: &data,
        headings: Some(&headings),
        columns: &values,
        height,
        row_labels: row_labels.as_deref(),
    };
    let sifted = sift(&table, options)?;

    let is_fact = |at: &usize| {
        names != [*at]
            && sifted.columns.binary_search(at).is_err()
            && (labels.contains(at) || values.len() - sifted.columns.len() <= MOST_ANNOTATIONS)
    };
    let mut found = Found::new(data.select(&sifted.rows, &sifted.columns)?);
    for &row in &sifted.class_rows {
        let codes = data.block(&[row], &sifted.columns);
        let codes: Vec<String> = codes.row(0).iter().map(|&code| text_of(code)).collect();
        let name = row_labels.as_ref().map_or("class", |labels| &labels[row]);
        found.columns.annotations.push(Annotation::new(name, Values::categories(&codes)));
    }
    let numbered =
        || Side::Rows.is_chosen(options).then(|| choice::names(None, height).into_owned());
    let mut rows = Axis::new(row_labels.or_else(numbered));
    rows.annotations =
        columns.into_iter().enumerate().filter(|it| is_fact(&it.0)).map(|it| it.1).collect();
    found.rows = rows.select(&sifted.rows);
    found.columns.labels = sifted.column_labels;
    found.details = sifted.details;
    found.details.push(count(labels.len(), "label column"));
    found.notes = [notes, sifted.notes].concat();
    found.is_chosen = true;
    Ok(found.honouring(&["name_column", "label_columns"]))
}

/// The columns that hold labels, and those of them that name the rows.
fn label_columns(
    columns: &[Annotation],
    headings: &[String],
    index: Option<usize>,
    options: &ReadOptions,
) -> Result<(Vec<usize>, Vec<usize>)> {
    let is_text = |at: usize| !matches!(columns[at].values, Values::Numbers(_));
    let is_id = |at: usize| {
        at == 0
            && is_identifying(&headings[0])
            && headings.last().is_some_and(|it| !is_identifying(it))
    };
    let dialects = if options.as_is { Vec::new() } else { dialect::of_header(headings) };
    let names = match options.name_column.as_deref() {
        Some(choice) => match position_of(choice, headings) {
            Some(at) => Some(vec![at]),
            None => refuse!(
                "--name-column {choice:?} is none of {}",
                list(headings.iter().map(|it| quoted(it)))
            ),
        },
        None => index
            .map(|at| vec![at])
            .or(dialects.iter().find_map(|it| dialect::places(it.names, headings))),
    };
    let is_label = |&at: &usize| {
        is_text(at)
            || Some(at) == index
            || names.iter().flatten().any(|&name| name == at)
            || options.label_columns.map_or(is_id(at), |leading| at < leading)
    };
    let labels: Vec<usize> = (0..columns.len()).filter(is_label).collect();
    let first = labels.iter().copied().find(|&at| is_text(at)).or(labels.first().copied());
    Ok((labels, names.unwrap_or(first.into_iter().collect())))
}

fn row_labels(
    columns: &[Annotation],
    labels: &[usize],
    names: &[usize],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Option<Vec<String>>> {
    let is_open = !options.as_is && options.name_column.is_none();
    let start = names.iter().max().map_or(0, |last| last + 1);
    let later: Vec<usize> = (start..).take_while(|at| is_open && labels.contains(at)).collect();
    let labels = Labels {
        cells: &|at| annotation::into_texts(columns[at].values.clone()),
        name: &|at| format!("column {}", quoted(&columns[at].name)),
        continues: &|_| false,
    };
    labels.joined(names, &later, notes)
}

fn text_of(number: f64) -> String {
    if number.is_nan() { String::new() } else { number.to_string() }
}

fn cell(values: &Values, row: usize) -> String {
    match values {
        Values::Numbers(numbers) => text_of(numbers[row]),
        _ => values.text(row).unwrap_or_default().to_owned(),
    }
}

/// The matrix, if each row of `columns` is one entry of it.
pub fn pivot(columns: &[Annotation], options: &ReadOptions) -> Result<Option<Found>> {
    let height = columns.first().map_or(0, |column| column.values.len());
    if !long::is_possible(options) || options.long.is_none() && columns.len() > WIDEST {
        return Ok(None);
    }
    let stride = (height / (RUNS * LINES_IN_A_RUN)).max(1);
    let rows = (0..height).filter(|row| (row / LINES_IN_A_RUN).is_multiple_of(stride));
    let sample = |Annotation { name, values, .. }: &Annotation| {
        let cells: Vec<String> = rows.clone().map(|row| cell(values, row)).collect();
        let (numbers, texts) = match values {
            Values::Numbers(all) => {
                (rows.clone().map(|row| all[row]).filter(|it| !it.is_nan()).collect(), 0)
            }
            _ => (Vec::new(), cells.iter().filter(|cell| !cell.is_empty()).count()),
        };
        Column { heading: name.clone(), cells, numbers, texts }
    };
    let sampled: Vec<Column> = columns.iter().map(sample).collect();
    let Some(roles) = Roles::new(&sampled, options)? else { return Ok(None) };
    budget::ask("the entries", height, BYTES_PER_ENTRY)?;
    let mut values = Entries::Narrow(Vec::with_capacity(height));
    match roles.value.map(|at| &columns[at]) {
        None => (0..height).try_for_each(|_| values.push(1.0))?,
        Some(Annotation { values: Values::Numbers(numbers), .. }) => {
            numbers.iter().try_for_each(|&it| values.push(it))?
        }
        Some(other) => refuse!("the column {} does not hold numbers", quoted(&other.name)),
    }
    let lines = Lines {
        rows: keys(&columns[roles.row].values)?,
        columns: keys(&columns[roles.column].values)?,
        values,
    };
    long::matrix(Lines::joined(vec![lines])?, &roles, options)
}

fn keys(values: &Values) -> Result<Keys> {
    if let Values::Numbers(numbers) = values {
        let mut coder = Coder::with_capacity(numbers.len());
        numbers.iter().try_for_each(|number| coder.push(number.to_bits()))?;
        return Ok(coder.named(|bits| text_of(f64::from_bits(bits))));
    }
    let mut coder = Coder::with_capacity(values.len());
    (0..values.len()).try_for_each(|row| coder.push(values.text(row).unwrap_or_default()))?;
    Ok(coder.named(String::from))
}
