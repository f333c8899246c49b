//! Headers, labels, and what surrounds a table.

use serde_json::json;

use crate::{assert_all_read, assert_noted, assert_read_with, read};

const CLEAN: &str = "a b | x: 1 2 | y: 3 4";

#[test]
fn header_and_labels_are_each_optional() {
    assert_all_read(&[
        ("gene,a,b\nx,1,2\ny,3,4\n", CLEAN),
        (",a,b\nx,1,2\ny,3,4\n", CLEAN),
        ("a,b\n1,2\n3,4\n", "a b | 1 2 | 3 4"),
        ("x,1,2\ny,3,4\n", "x: 1 2 | y: 3 4"),
        ("1,2\n3,4\n", "1 2 | 3 4"),
        ("7", "7"),
        ("1,2,3", "1 2 3"),
        ("1\n2\n3\n", "1 | 2 | 3"),
        ("my dose\n1.5\n2.5\n", "my dose | 1.5 | 2.5"),
        ("dose in run 2\n1\n2\n", "dose in run 2 | 1 | 2"),
        ("a,b\n1,5\n", "a b | 1 5"),
        ("gene,a,b\nx,1,2\n", "a b | x: 1 2"),
        ("gene,a\nx,1\ny,2\n", "a | x: 1 | y: 2"),
    ]);
}

#[test]
fn a_header_that_is_one_cell_short_has_no_corner() {
    assert_all_read(&[
        ("a\tb\nx\t1\t2\ny\t3\t4\n", CLEAN),
        ("\"a\" \"b\"\n\"x\" 1 2\n\"y\" 3 4\n", CLEAN),
        ("a,b,\nx,1,2\ny,3,4\n", CLEAN),
        ("a,b,\nx,1,2,\ny,3,4,\n", CLEAN),
        ("a b\n1 5 6\n2 7 8\n", "a b | 1: 5 6 | 2: 7 8"),
        ("\"1\" \"2\"\n\"1\" 5 6\n\"2\" 7 8\n", "1 2 | 1: 5 6 | 2: 7 8"),
        ("10\t20\nx\t5\t6\ny\t7\t8\n", "10 20 | x: 5 6 | y: 7 8"),
        (" 0 1\n0 5 6\n1 7 8\n", "0 1 | 0: 5 6 | 1: 7 8"),
        ("a\nx\t1\ny\t2\n", "a | x: 1 | y: 2"),
        ("      a  b\ngene      \nx     1  2\ny     3  4\n", CLEAN),
        ("gene,a,\nx,1,2\ny,3,4\n", "a  | x: 1 2 | y: 3 4"),
    ]);
}

#[test]
fn numbers_are_labels_where_the_corner_or_the_layout_says_so() {
    assert_all_read(&[
        ("GENES,a,b\n72,1,2\n72,3,4\n,5,6\n", "a b | 72: 1 2 | 72: 3 4 | : 5 6"),
        ("probe_id,a,b\n007,1,2\n1e3,3,4\n", "a b | 007: 1 2 | 1e3: 3 4"),
        (",a,b\n10,1,2\n20,3,4\n", "a b | 10: 1 2 | 20: 3 4"),
        ("Unnamed: 0,a,b\n0,1,2\n1,3,4\n", "a b | 0: 1 2 | 1: 3 4"),
        ("\"\",\"V1\"\n\"1\",5\n\"2\",6\n", "V1 | 1: 5 | 2: 6"),
        ("\"7\",1,2\n\"9\",3,4\n", "7: 1 2 | 9: 3 4"),
        ("gene,0,30\nx,1,2\ny,3,4\n", "0 30 | x: 1 2 | y: 3 4"),
        ("gene,ctrl,10,20\nx,1,2,3\n", "ctrl 10 20 | x: 1 2 3"),
        (",0.5,0.1\nx,1,2\ny,3,4\n", "0.5 0.1 | x: 1 2 | y: 3 4"),
        (",0,1\n0,5,6\n1,7,8\n", "0 1 | 0: 5 6 | 1: 7 8"),
        ("0,1\n0.5,1.5\n2.5,3.5\n", "0 1 | 0.5 1.5 | 2.5 3.5"),
        ("#\tGID\t10\t30\n21\tx \t1\t2\n39\ty \t3\t4\n", "10 30 | x: 1 2 | y: 3 4"),
        ("Country,2019,2020\nFR,5,7\nDE,6,9\n", "2019 2020 | FR: 5 7 | DE: 6 9"),
        (",0\n0,5\n1,7\n", "0 | 0: 5 | 1: 7"),
        ("Ort,72,15,33,48,21\nx,.5,.5,.5,.5,.5\n", "72 15 33 48 21 | x: 0.5 0.5 0.5 0.5 0.5"),
        ("Ort,10,20,30,40,50\nx,3,1,4,1,5\n", "10 20 30 40 50 | x: 3 1 4 1 5"),
        (
            "Sonde,S1,S2,S3\n11,1,2,3\n27,1,2,3\n35,1,2,3\n48,1,2,3\n59,1,2,3\n",
            "S1 S2 S3 | 11: 1 2 3 | 27: 1 2 3 | 35: 1 2 3 | 48: 1 2 3 | 59: 1 2 3",
        ),
    ]);
}

#[test]
fn numbers_that_only_resemble_labels_stay_values() {
    assert_all_read(&[
        ("0,1,2\n3,4,5\n", "0 1 2 | 3 4 5"),
        ("1,2,3,4,5\n2,4,6,8,10\n", "1 2 3 4 5 | 2 4 6 8 10"),
        ("1,2,3\n4.5,5.5,6.5\n", "1 2 3 | 4.5 5.5 6.5"),
        ("g1,1,2,3,4,5\ng2,.5,.5,.5,.5,.5\n", "g1: 1 2 3 4 5 | g2: 0.5 0.5 0.5 0.5 0.5"),
        ("A,B\n1,2\n2,4\n3,6\n4,8\n5,10\n", "A B | 1 2 | 2 4 | 3 6 | 4 8 | 5 10"),
        ("gene1,gene2\n1,2\n3,4\n", "gene1 gene2 | 1 2 | 3 4"),
        ("time,speed\n1,2\n3,4\n", "speed | 1: 2 | 3: 4"),
        ("id,time,a\nx,0.5,2\ny,1.5,4\n", "time a | x: 0.5 2 | y: 1.5 4"),
        (",0.5,0.7\n0.3,0.1,0.2\n0.2,0.4,0.6\n", "NaN 0.5 0.7 | 0.3 0.1 0.2 | 0.2 0.4 0.6"),
        ("word,1,2\nhouse,3,4\nterm,5,6\n", "1 2 | house: 3 4 | term: 5 6"),
    ]);
    assert_noted("1,0.5\n2,0.5\n3,0.5\n4,0.5\n5,0.5\n", "--label-columns 1");
    assert_noted("400.5,401.1,402.4,403.2,404.9\n3,1,4,1,5\n", "--header-rows 1");
}

#[test]
fn an_id_with_a_letter_far_down_is_no_mistake() {
    let rows: String = (0..5000).map(|id| format!("{id},1,2\n")).collect();
    let table = read(format!("GENES,a,b\n{rows}LC4103,3,4\n"), json!({})).unwrap();
    assert_eq!(table.data.shape(), (5001, 2));
    assert_eq!(table.row_labels.unwrap()[5000], "LC4103");
}

#[test]
fn a_last_column_that_starts_with_gaps_is_no_trailing_separator() {
    let table = read(format!("a,b\n{}y,3,4\n", "x,1,\n".repeat(5000)), json!({})).unwrap();
    assert_eq!(table.column_labels.unwrap(), ["a", "b"]);
}

#[test]
fn labels_are_kept_as_they_are_written() {
    assert_all_read(&[("term,a\n!,1\n%,2\nthe,3\n", "a | !: 1 | %: 2 | the: 3")]);
    assert_all_read(&[("#1,5,6\n#2,7,8\n", "#1: 5 6 | #2: 7 8")]);
    assert_all_read(&[(
        "gene,a,a,\n2-Sep,1,2,3\nNA,1,2,3\n,1,2,3\n2310009E13,1,2,3\nInf,1,2,3\n#12,1,2,3\n",
        "a a  | 2-Sep: 1 2 3 | NA: 1 2 3 | : 1 2 3 | 2310009E13: 1 2 3 | Inf: 1 2 3 | #12: 1 2 3",
    )]);
}

#[test]
fn several_columns_may_hold_labels() {
    assert_all_read(&[
        ("id,about,a,b\nx,first gene,1,2\ny,,3,4\n", CLEAN),
        ("id,description,a,b\nx,,1,2\ny,,3,4\n", CLEAN),
        ("n,symbol,a,b\n11,x,1,2\n12,y,3,4\n", CLEAN),
        ("gene,EntrezID,a,b\nx,11,1,2\ny,12,3,4\n", CLEAN),
        ("Geneid,Chr,Start,End,Strand,Length,a,b\nx,1,5,9,+,4,1,2\ny,X,6,8,-,2,3,4\n", CLEAN),
        (
            "Geneid,Chr,Start,End,Strand,Length,a,b\nx,1;1,5;7,6;9,+;+,4,1,2\ny,X,6,8,-,2,3,4\n",
            CLEAN,
        ),
        ("a,b,species\n1,2,x\n3,4,y\n", CLEAN),
        ("id,a,remark\n7,1,fine\n9,2,fine\n", "a | 7: 1 | 9: 2"),
        ("a,GeneID\n1,11\n1,27\n1,35\n1,48\n1,59\n", "a | 11: 1 | 27: 1 | 35: 1 | 48: 1 | 59: 1"),
        ("probe,a,call,b,call\nx,1,P,2,A\ny,3,A,4,A\n", CLEAN),
    ]);
    assert_noted("a,b,species\n1,2,x\n3,4,y\n", "column \"species\"");
    assert_noted("id,a,b\nx,5%,2\ny,7%,4\n", "\"7%\" is not a plain number");
    let content = "id,symbol,a\np,x,1\nq,y,2\n";
    assert_read_with(content, json!({"name_column": "symbol"}), "a | x: 1 | y: 2");
    assert_read_with(content, json!({"name_column": 2}), "a | x: 1 | y: 2");
    assert_noted("gene,sample,value\nx,a,1\nx,b,2\ny,a,3\ny,b,4\n", "pivot");
}

#[test]
fn what_surrounds_the_table_is_skipped() {
    let table = "gene,a,b\nx,1,2\ny,3,4\n";
    let above = [
        "Counts\n",
        "Counts of the second run,,\n,,\n",
        "Table 1: counts, raw\n\n",
        "# made by me, in 2020, at home\n# 1,2,3\n",
        "% from MATLAB\n",
        "Plate,3\nTemperature,37\n",
        "Plate,3,\nOperator,Ann,\n,,\n",
        "!Sample_title,c,d\n!Sample_taxid,9606,9606\n!series_matrix_table_begin\n",
    ];
    let below = [",,\n,,\n", "\nSource: our lab\n", "* estimated,,\n", "# end\n", "Total,4,6\n"];
    let above = above.map(|above| format!("{above}{table}"));
    let below = below.map(|below| format!("{table}{below}"));
    assert_all_read(&above.iter().chain(&below).map(|it| (it.as_str(), CLEAN)).collect::<Vec<_>>());
    assert_all_read(&[
        ("gene,a,b\n\nx,1,2\n,,\n# x,5,6\n  \ny,3,4\n", CLEAN),
        ("gene,a,b,,\nx,1,2,,\ny,3,4,,\n", CLEAN),
        ("gene,a,b\nx,1,2,\ny,3,4,\n", CLEAN),
        ("gene,a,b,\nx,1,2\ny,3,4,\n", CLEAN),
        (",gene,a,,b\n,x,1,,2\n,y,3,,4\n", CLEAN),
        ("Counts of run 2\ngene a b\nx 1 2\ny 3 4\n", CLEAN),
        ("My counts\n1,2,3\n4,5,6\n", "1 2 3 | 4 5 6"),
        ("gene,a,b\nx,1,2\ny,3,4\nTotal,9,9\n", "a b | x: 1 2 | y: 3 4 | Total: 9 9"),
    ]);
    assert_noted(&above[0], "skipped 1 line above the table");
    assert_noted(&below[1], "skipped 1 line below the table");
    assert_noted(&below[4], "--skip-footer 0");
    assert_noted("gene,a,b\nx,1,2\n#y,3,4\n", "--comment '#'");
    assert_noted("gene,a,b\nx,1,2\n% mapped,3,4\n", "--comment none");
    assert_noted("\ta\n\"x\t1\ny\"\t2\nz\t3\n", "a quote on line 2");
}

#[test]
fn a_comment_may_be_the_header() {
    assert_all_read(&[
        ("# a b\n1 2\n3 4\n", "a b | 1 2 | 3 4"),
        ("# from a biom file\n#OTU ID\ta\tb\nx\t1\t2\ny\t3\t4\n", CLEAN),
        ("#OTU ID\ta\tb\n11\t1\t2\n12\t3\t4\n", "a b | 11: 1 2 | 12: 3 4"),
        ("# nothing to see\n1 2\n3 4\n", "1 2 | 3 4"),
    ]);
}

#[test]
fn the_row_of_a_header_that_tells_columns_apart_names_them() {
    assert_all_read(&[
        ("gene,a,b\n,mg,mg\nx,1,2\ny,3,4\n", CLEAN),
        (",Treated,\ngene,a,b\nx,1,2\ny,3,4\n", CLEAN),
        ("group,T,T\nsample,a,b\ngene,,\nx,1,2\ny,3,4\n", CLEAN),
        (",T,T,C\n,p,q,p\nx,1,2,3\n", "T / p T / q C / p | x: 1 2 3"),
    ]);
    assert_noted("gene,a,b\nclass,T,T\nx,1,2\n", "--header-rows");
}

#[test]
fn options_override_the_guesses() {
    let (numbers, named) = ("9,8,7\n6,1,2\n5,3,4\n", "id,a\n1,2\n3,4\n");
    let both = json!({"header_rows": 1, "label_columns": 1});
    assert_read_with(numbers, both, "8 7 | 6: 1 2 | 5: 3 4");
    assert_read_with(numbers, json!({"skip_rows": 1, "skip_footer": 1}), "6 1 2");
    assert_read_with(numbers, json!({"comment": "6"}), "9 8 7 | 5 3 4");
    assert_read_with(named, json!({"label_columns": 0}), "id a | 1 2 | 3 4");
    assert_read_with(named, json!({"transpose": true}), "1 3 | a: 2 4");
    assert_read_with("0,1\n0.5,1.5\n", json!({"header_rows": 0}), "0 1 | 0.5 1.5");
    assert_read_with("x:1\ny:2\n", json!({"delimiter": ":"}), "x: 1 | y: 2");
    assert_read_with("# x,1\ny,2\n", json!({"comment": "none"}), "# x: 1 | y: 2");
    assert_read_with("x,1\ny,2\nSum,3\n", json!({"skip_footer": 0}), "x: 1 | y: 2 | Sum: 3");
}

#[test]
fn gct_files_follow_their_second_line() {
    assert_all_read(&[
        ("#1.2\n2\t2\nName\tDescription\ta\tb\nx\t7\t1\t2\ny\t8\t3\t4\n", CLEAN),
        (
            "#1.2\t\t\t\n2\t2\t\t\n\t\t\t\nName\tDescription\ta\tb\nx\t\t1\t2\ny\t\t3\t4\n\t\t\t\n",
            CLEAN,
        ),
        ("#1.2,,,\n2,2,,\nName,Description,a,b\nx,na,1,2\ny,na,3,4\n", CLEAN),
        ("#1.2\n2 2\nName\tDescription\ta\tb\nx\tthe first\t1\t2\ny\t\t3\t4\n", CLEAN),
        (
            "#1.3\n2\t2\t1\t2\nid\tk\ta\tb\ndose\tna\t5\t6\nkind\tna\tp\tq\nx\t7\t1\t2\ny\t8\t3\t4\n",
            CLEAN,
        ),
        ("#1.3\n1\t2\t0\t0\nid\t10\t20\n7\t1\t2\n", "10 20 | 7: 1 2"),
    ]);
}
