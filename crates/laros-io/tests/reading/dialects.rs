//! Delimiters, quotes, encodings and the spelling of numbers.

use serde_json::json;

use crate::{assert_all_read, assert_noted, assert_read_with, read};

const CLEAN: &str = "a b | x: 1.5 2 | y: -3 4";

#[test]
fn the_delimiter_is_the_one_that_makes_numbers() {
    assert_all_read(&[
        ("gene,a,b\nx,1.5,2\ny,-3,4\n", CLEAN),
        ("gene\ta\tb\nx\t1.5\t2\ny\t-3\t4", CLEAN),
        ("gene;a;b\nx;1.5;2\ny;-3;4\n", CLEAN),
        ("gene|a|b\nx|1.5|2\ny|-3|4\n", CLEAN),
        ("gene a b\nx 1.5 2\ny -3 4\n", CLEAN),
        ("  gene    a  b \n     x  1.5  2 \n     y   -3  4\n", CLEAN),
        ("gene, a, b\nx, 1.5, 2\ny, -3, 4\n", CLEAN),
        ("gene , \"a\" , b\n\"x\" , 1.5 , 2\ny , -3 , 4\n", CLEAN),
        ("sep=;\ngene;a;b\nx;1.5;2\ny;-3;4\n", CLEAN),
        ("id,a\ngene 12 x,1\ngene 13 x,2\n", "a | gene 12 x: 1 | gene 13 x: 2"),
        ("day 1,5\nday 2,6\n", "day 1: 5 | day 2: 6"),
        ("id\ta\nx,1,2\t3\ny,4,5\t6\n", "a | x,1,2: 3 | y,4,5: 6"),
        ("id,a,b\np;1;q,1,2\nr;2;s,3,4\n", "a b | p;1;q: 1 2 | r;2;s: 3 4"),
        (" a b\nx  2\ny 3 4\n", "a b | x: NaN 2 | y: 3 4"),
    ]);
}

#[test]
fn lines_may_end_in_any_way() {
    for ending in ["\r\n", "\r", "\r\r\n", "\n\n"] {
        let lines = ["gene,a,b", "x,1.5,2", "y,-3,4", "\x1a"];
        assert_read_with(lines.join(ending), json!({}), CLEAN);
    }
}

#[test]
fn quotes_protect_delimiters_and_stray_ones_are_text() {
    assert_all_read(&[
        ("\"gene\",\"a\",\"b\"\n\"x\",\"1.5\",\"2\"\n\"y\",\"-3\",\"4\"\n", CLEAN),
        (",a\n\"x, \"\"y\"\"\",1\n\"two\r\nlines\",2\n", "a | x, \"y\": 1 | two lines: 2"),
        ("\"a\"\n\"say \\\"x\\\"\" 1\n\"y z\" 2\n", "a | say \"x\": 1 | y z: 2"),
        ("\ta\n5\" UTR\t1\n3\" UTR\t2\n", "a | 5\" UTR: 1 | 3\" UTR: 2"),
        ("\ta\n\"new\" gene\t1\n\"open\t2\nz\t3\n", "a | \"new\" gene: 1 | \"open: 2 | z: 3"),
    ]);
}

#[test]
fn the_decimal_mark_is_the_one_that_the_numbers_allow() {
    assert_all_read(&[
        ("gene;a;b\nx;1,5;2\ny;-3;4\n", CLEAN),
        ("gene\ta\tb\nx\t1,5\t2\ny\t-3\t4\n", CLEAN),
        ("gene a b\nx 1,5 2\ny -3 4\n", CLEAN),
        ("gene,a,b\nx,\"1,5\",2\ny,-3,4\n", CLEAN),
        ("1,5;2,5\n3,5;4,5\n", "1.5 2.5 | 3.5 4.5"),
        ("1,5 2,5\n3,5 4,5\n", "1.5 2.5 | 3.5 4.5"),
        ("1,5\n2,5\n", "1 5 | 2 5"),
        ("1.234,5;2,5e3\n1.234;1\u{a0}234,5\n", "1234.5 2500 | 1234 1234.5"),
        ("1,234.5\t1,234\n1'234\t1,234,567\n", "1234.5 1234 | 1234 1234567"),
        ("1 234,5;2\n3;4 000\n", "1234.5 2 | 3 4000"),
        ("1.234\t5\n2.345\t6\n", "1.234 5 | 2.345 6"),
        ("1,234;2,345\n3,456;4,567\n", "1.234 2.345 | 3.456 4.567"),
        ("x,\"1,234\",5\ny,6,7\n", "x: 1234 5 | y: 6 7"),
        ("dose\n1,5\n2,25\n", "dose | 1.5 | 2.25"),
        (";0;1\n0;3.661;8.575\n1;3.606;5.838\n", "0 1 | 0: 3.661 8.575 | 1: 3.606 5.838"),
    ]);
    assert_noted("x,\"1,234\",5\ny,6,7\n", "--decimal comma");
    assert_read_with("1,234\t5\n6\t7\n", json!({"decimal": "comma"}), "1.234 5 | 6 7");
    assert_read_with("1,234\t5\n6\t7\n", json!({"decimal": "point"}), "1234 5 | 6 7");
}

#[test]
fn a_decimal_comma_in_the_last_row_alone_is_found() {
    let table = read("1\t2\n".repeat(20_000) + "3\t4,5\n", json!({})).unwrap();
    assert_eq!(table.data.block(&[20_000], &[1])[(0, 0)], 4.5);
}

#[test]
fn numbers_may_be_spelled_in_many_ways() {
    assert_all_read(&[
        ("+1,.5,2.,1E2\n−3,1.5D+01,1e-1,007\n", "1 0.5 2 100 | -3 15 0.1 7"),
        (",a,b\nx,True,FALSE\ny,false,TRUE\n", "a b | x: 1 0 | y: 0 1"),
        ("0.1,0.30000000000000004\n", "0.1 0.30000000000000004"),
    ]);
}

#[test]
fn missing_values_become_nan_and_are_counted() {
    let content = "id,a,b,c\nx,,NA,1\ny,NaN,#N/A,2\nz,null,n/a,\nw,1,2,3\n";
    let expected = "a b c | x: NaN NaN 1 | y: NaN NaN 2 | z: NaN NaN NaN | w: 1 2 3";
    assert_read_with(content, json!({}), expected);
    assert!(read(content, json!({})).unwrap().description.ends_with(", 7 missing values"));
    assert_all_read(&[
        ("#N/A,1\n2,3\n#N/A,#N/A\n", "NaN 1 | 2 3 | NaN NaN"),
        ("id,a,b\nx,NA,NA\ny,1,2\n", "a b | x: NaN NaN | y: 1 2"),
        ("id,a,b\nx,,\ny,1,2\nz,,\n", "a b | x: NaN NaN | y: 1 2 | z: NaN NaN"),
        ("id,a,b,c\nx,,1,\ny,,2,\n", "a b c | x: NaN 1 NaN | y: NaN 2 NaN"),
        ("NA,NA\n1,2\n", "NaN NaN | 1 2"),
        ("1,\"NA\"\n2,3\n", "1 NaN | 2 3"),
    ]);
    let own = json!({"missing": ["?", "-999", "inf"]});
    assert_read_with("1,?,2\n-999.0,3,Inf\n", own, "1 NaN 2 | NaN 3 NaN");
}

#[test]
fn the_encoding_is_taken_from_the_mark_or_the_content() {
    let (text, expected) = ("gene\tµg\nCafé\t1\n", "µg | Café: 1");
    for mark in ["", "\u{feff}"] {
        let marked = format!("{mark}{text}");
        assert_read_with(&marked, json!({}), expected);
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = marked.encode_utf16().flat_map(order).collect();
            assert_read_with(bytes, json!({}), expected);
        }
    }
    let windows = b"gene\t\xb5g\nCaf\xe9\t1\n";
    assert_read_with(windows, json!({}), expected);
    assert_noted(windows, "--encoding");
    assert_read_with(b"id,\xc2\xb5g\nCaf\xc3\xa9,1\n\xc4,2\n", json!({}), "µg | Café: 1 | Ä: 2");
    assert_read_with(b"id,a\n\x93\xfa,1\n", json!({"encoding": "cp932"}), "a | 日: 1");
}

#[test]
fn an_option_that_the_format_cannot_use_is_noted() {
    let table = read("1,2\n3,4\n", json!({"sheet": 2, "delimiter": "comma"})).unwrap();
    assert_eq!(table.notes, ["--sheet has no effect on this input"]);
}
