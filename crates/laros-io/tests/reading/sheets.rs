//! Tables of text that describe samples.

use laros_io::{ReadOptions, Values, read_sheet};

/// A sheet on one line: `id: a b | age: 1 2`.
fn shown(content: &str) -> String {
    let columns = read_sheet(&crate::written(content), &ReadOptions::default()).unwrap();
    let shown = columns.iter().map(|column| match &column.values {
        Values::Text(cells) => format!("{}: {}", column.name, cells.join("/")),
        other => panic!("{other:?} is not text"),
    });
    shown.collect::<Vec<_>>().join(" | ")
}

#[test]
fn a_sheet_of_text_is_read_in_any_layout() {
    for content in [
        "id,cell type\ns1,T cell\ns2,B cell\n",
        "id;cell type\r\ns1;T cell\r\n;\r\ns2;B cell\r\n",
        "id\tcell type\t\ns1\tT cell\t\ns2\tB cell\t\n",
        "id \"cell type\"\ns1 \"T cell\"\ns2 \"B cell\"\n",
        "# by hand\nOur samples\n\nid,cell type\ns1,T cell\ns2,B cell\n\nSource: our lab\n",
    ] {
        assert_eq!(shown(content), "id: s1/s2 | cell type: T cell/B cell", "{content:?}");
    }
}

#[test]
fn the_headers_of_r_and_qiime_are_headers() {
    assert_eq!(shown("kind\tsex\ns1\tp\tf\ns2\tq\tm\n"), ": s1/s2 | kind: p/q | sex: f/m");
    assert_eq!(shown("kind\ns1\tp\ns2\tq\n"), ": s1/s2 | kind: p/q");
    assert_eq!(
        shown("#SampleID\tkind\n#q2:types\tcategorical\ns1\tp\n"),
        "#SampleID: s1 | kind: p"
    );
}

#[test]
fn gaps_are_empty_and_decimal_commas_become_points() {
    let content = "id;age;drug\nNA;1,5;None\ns2;NA;x\ns3;2\ns4;3;y\n";
    assert_eq!(shown(content), "id: NA/s2/s3/s4 | age: 1.5//2/3 | drug: None/x//y");
}
