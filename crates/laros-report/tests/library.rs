//! What only a caller of the library can ask for: results with no file or no matrix behind them.

use laros::{Extract, Negative, faer::Mat};
use laros_report::{Report, summary_html};
use laros_result::Record;
use laros_table::{ImageShape, PixelOrder};

fn dark_block() -> Record {
    let matrix = Mat::from_fn(12, 9, |i, j| if i < 4 && j < 3 { 1.0 } else { 9.0 });
    Record::new(Extract::new().n_features(3).negative(Negative::FromLargest).run(&matrix).unwrap())
}

#[test]
fn without_the_matrix_the_features_are_still_drawn() {
    let mut record = dark_block();
    record.image = Some(ImageShape { height: 4, width: 3, order: PixelOrder::Rows });
    let report = Report::draw(&record, None).unwrap();
    assert!(report.html.contains("drawn without the matrix"));
    let names: Vec<_> = report.pictures.iter().map(|file| &file.name).collect();
    assert_eq!(names, ["feature-01.png", "contact-sheet.png"]);
}

#[test]
fn data_in_memory_gets_a_python_call_for_another_theta() {
    let html = Report::draw(&dark_block(), None).unwrap().html;
    assert!(html.contains("laros.extract(data, n_features=3, negative=True, theta=[<b>"));
}

#[test]
fn labels_that_do_not_fit_are_an_error() {
    let mut record = dark_block();
    record.column_labels = Some(vec!["only".into()]);
    let message = Report::draw(&record, None).unwrap_err().to_string();
    assert!(message.contains("1 label for 9 columns"), "{message}");
}

#[test]
fn the_notebook_view_has_a_line_for_each_feature() {
    let html = summary_html(&dark_block());
    assert!(html.matches("<tr>").count() == 2 && html.contains("<td>4 × 3</td>"), "{html}");
}
