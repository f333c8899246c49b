//! Matrix Market files.

use serde_json::json;

use crate::{assert_all_read, assert_all_refused, read};

macro_rules! market {
    ($rest:literal) => {
        concat!("%%MatrixMarket matrix ", $rest)
    };
}

#[test]
fn every_kind_of_real_matrix_is_read() {
    assert_all_read(&[
        (market!("array real general\n% note\n2 2\n1\n2\n3\n0.1\n"), "1 3 | 2 0.1"),
        (market!("array real symmetric\n2 2\n1\n2\n3\n"), "1 2 | 2 3"),
        (market!("array integer skew-symmetric\n2 2\n5\n"), "0 -5 | 5 0"),
        ("\x1b[1m%%MatrixMarket matrix coordinate real general\n1 2 1\n1 2 3\n", "0 3"),
        (market!("coordinate pattern general\r\n2 3 2\r\n1 3\r\n2 1\r\n"), "0 0 1 | 1 0 0"),
        (market!("coordinate real symmetric\n2 2 2\n1 1 4\n2 1 5\n"), "4 5 | 5 0"),
        (market!("coordinate real general\n2 2 4\n2 2 1\n1 1 2\n2 2 3\n1 2 0.1\n"), "2 0.1 | 0 4"),
        (market!("coordinate integer general\n1 2 2\n1 1 1\n1 2 16777217\n"), "1 16777217"),
        (market!("coordinate real general\n1 2 0\n"), "0 0"),
    ]);
}

#[test]
fn a_sparse_matrix_is_not_made_dense() {
    let content = market!("coordinate real general\n200000 300000 1\n7 9 1.5\n");
    let data = read(content, json!({})).unwrap().data;
    assert!(data.is_sparse());
    assert_eq!((data.shape(), data.block(&[6], &[8])[(0, 0)]), ((200_000, 300_000), 1.5));
}

#[test]
fn a_wrong_entry_or_size_is_named() {
    assert_all_refused(&[
        (
            market!("coordinate real general\n2 2 1\n3 1 1\n"),
            "line 3: \"3\" is not a row from 1 to 2",
        ),
        (market!("coordinate real general\n2 2 1\n1 0 1\n"), "line 3: \"0\" is not a column"),
        (market!("coordinate real general\n2 2 1\n1 1 inf\n"), "line 3: \"inf\" is infinite"),
        (market!("coordinate real general\n2 2 2\n1 1 1\n"), "ends after 1 of 2 values"),
        (
            market!("coordinate real general\n2 2 1\n1 1 1\n2 2 1\n"),
            "line 4: the header announces 1",
        ),
        (market!("coordinate complex general\n1 1 1\n1 1 1 1\n"), "line 1: the array is complex"),
        (market!("array real general\n900000 900000\n1\n"), "need at least 1620000000000 bytes"),
        (market!("coordinate real general\n4000000000 4000000000 0\n"), "would need 2.0 TB"),
    ]);
}
