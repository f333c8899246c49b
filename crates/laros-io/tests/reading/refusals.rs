//! Tables that are wrong or ambiguous, and what is said about them.

use serde_json::json;

use crate::{assert_all_refused, read};

#[test]
fn a_ragged_row_is_named() {
    assert_all_refused(&[
        ("id,a,b\nx,1,2\ny,3\nz,5,6\n", "line 3: the row has 2 cells, but the table has 3"),
        ("id,a,b\nx,1,2\ny,3,4,9\nz,5,6\n", "line 3: the row has 4 cells, but the table has 3"),
        ("id,a,b\nx,1\ny,3,4\n", "line 2: the row has 2 cells"),
        ("a,b,c\n1,2,3\n4,5\n", "line 3: the row has 2 cells"),
        ("1,2\n3,4,5\n6,7,8\n", "line 1: the row has 2 cells"),
        ("x,1\ny,3,4\nz,5,6\n", "line 1: the row has 2 cells"),
        ("1,2,3\n4\n5\n6\n7\n", "line 1: the row has 3 cells"),
        ("1 2 3\n4 5\n6 7 8\n", "line 2: the row has 2 cells"),
        ("1\t2\t3\n4\t\t5\n6\t7\n8\t9\t1\n", "line 3: the row has 2 cells"),
        ("id,a\n\"two\nlines\",1\ny,2,3\nz,4\n", "line 4: the row has 3 cells"),
        (
            "id,a,b\nx,1,2\ny,3,4\nz",
            "line 4: the row has 1 cell, but the table has 3; the file may be truncated",
        ),
        ("a,b,c,d\n1,2,3\n4,5,6\n", "line 1: the header has 4 cells, but the rows below it have 3"),
        ("a,b\n0.5,2,3\n1.5,5,6\n", "line 1: the header has 2 cells"),
    ]);
}

#[test]
fn text_among_numbers_is_named() {
    assert_all_refused(&[
        ("id,S2,S3\nx,1,2\ny,3,1.2.3\n", "line 3, column \"S3\": \"1.2.3\" is not a number"),
        ("id,a,b\nx,oops,2\ny,3,4\n", "line 2, column \"a\": \"oops\" is not a number"),
        (
            "id,a,b\ng1,oops,oops\ng2,3,4\ng3,5,6\n",
            "line 2, column \"a\": \"oops\" is not a number",
        ),
        ("id,a\nx,oops\ny,3\nz,4\n", "line 2, column \"a\": \"oops\" is not a number"),
        ("a,b\n1,2\noops,4\n5,6\n", "line 3, column \"a\": \"oops\" is not a number"),
        ("1,oops,3\n4,5,6\n", "line 1, column 2: \"oops\" is not a number"),
        ("id,a,b\nx,<0.1,2\ny,<0.1,4\nz,0.5,6\n", "\"<0.1\" is not a number"),
        ("id,a,b\nx,1,#DIV/0!\ny,3,4\n", "--missing"),
        ("id,a,b\nx,1,2\nid,a,b\ny,3,4\n", "line 3, column \"a\""),
        ("1.5\t2.5\n3,5\t4.5\n", "--decimal"),
        ("id,a,b\nx,1,\x1b[2J\ny,3,4\n", "\"\\u{1b}[2J\" is not a number"),
    ]);
}

#[test]
fn infinity_is_refused() {
    assert_all_refused(&[
        ("id,a,b\nx,1,2\ny,-Inf,4\n", "line 3, column \"a\": \"-Inf\" is infinite"),
        ("1,1e999\n3,4\n", "line 1, column 2: \"1e999\" is infinite"),
    ]);
}

#[test]
fn a_toss_up_names_its_flag() {
    assert_all_refused(&[
        ("1,234\t5\n6\t7,890\n", "--decimal point or --decimal comma"),
        ("1.234;5\n6;7.890\n", "--decimal point or --decimal comma"),
        (",5,3\n4,1,2\n7,3,4\n", "--header-rows 1 or --header-rows 0"),
    ]);
}

#[test]
fn a_file_without_a_matrix_says_what_it_has() {
    assert_all_refused(&[
        ("", "the file is empty"),
        ("\n \n# only this\n", "there is no table"),
        ("gene,a,b\n", "no row holds numbers"),
        ("Dear Ann,\nhere are the counts.\n", "no row holds numbers"),
        ("\x01\x02\x03", "line 1: there is a control character"),
        ("[[1 2 3]\n [4 5 6]]\n", "a nested list"),
        ("<html><table>", "a web page"),
        ("#1.2\n", "truncated"),
        ("#1.2\n3\t1\nName\tDescription\ta\nx\tna\t1\n", "announces 3 × 1 values but holds 1 × 1"),
    ]);
}

#[test]
fn an_impossible_option_is_refused() {
    for (options, words) in [
        (json!({"label_columns": 3}), "leaves no values"),
        (json!({"label_columns": 0}), "\"x\" is not a number"),
        (json!({"header_rows": 0}), "\"a\" is not a number"),
        (json!({"header_rows": usize::MAX}), "--header-rows"),
        (json!({"skip_rows": usize::MAX}), "there is no table"),
        (json!({"name_column": "b"}), "not a label column"),
        (json!({"delimiter": "comas"}), "--delimiter must be"),
        (json!({"encoding": "klingon"}), "is unknown"),
        (json!({"image_shape": [3, 3]}), "needs 9 values in each column"),
    ] {
        let error = read("id,a,b\nx,1,2\ny,3,4\n", options).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
