//! A fuzzer for the parsers of this crate: a damaged file is read or refused, and never panics.
//!
//! It is seeded and takes a second. For a longer run, set `LAROS_FUZZ_ROUNDS`, and perhaps
//! `LAROS_FUZZ_FILES` to a folder of further samples. The input that failed stays in `target/tmp`.

use serde_json::{Value, json};

use crate::read;

const TEXTS: [&str; 9] = [
    "# note\nTitle,,\n\ngene,a,b\n\"x,1\",1.5,NA\ny,-3,4e2\nTotal,-1.5,400\n\nSource: us\n",
    "\"a\" \"b\"\n\"1\" 1 2\n\"2\" 3 4\n",
    "#\tGID\t10\t30\t\n21\tx\t1,5\t2\t\n39\té\t3\t1.234,5\t\n",
    "sep=;\n;0;1;2;3;4\n0;1;2;3;4;5\n1;.5;;1;2;3\n2;1;1;1;1;1\n3;1;1;1;1;1\n4;1;1;1;1;1\n",
    "group,T,T\nsample,a,b\ngene,,\nx,1,2\ny,3,4\n",
    "#1.3\n2\t2\t1\t1\nid\tk\ta\tb\ndose\tna\t5\t6\nx\t7\t1\t2\ny\t8\t3\t4\n",
    "%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n3 1 4\n2 1 0.1\n3 1 1\n",
    "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n",
    "1\n2\n",
];

const PIECES: [&[u8]; 24] = [
    b",",
    b"\t",
    b";",
    b" ",
    b"\n",
    b"\r",
    b"\"",
    b"\"\"",
    b"\\",
    b"#",
    b".",
    b"0",
    b"-1",
    b"1e999",
    b"NA",
    b"id",
    b",,,,",
    b"\n\n",
    b"4294967295",
    b"18446744073709551615",
    b"\xc3\xa9",
    b"\0",
    b"\xff\xff\xff\x7f",
    b"\0\0\0\0",
];

/// An element of a MATLAB file: its type, its length, and its content padded to eight bytes.
fn element(kind: u32, content: &[u8]) -> Vec<u8> {
    let mut bytes = [&kind.to_le_bytes(), &(content.len() as u32).to_le_bytes(), content].concat();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

fn integers(numbers: &[i32]) -> Vec<u8> {
    element(5, &numbers.iter().flat_map(|it| it.to_le_bytes()).collect::<Vec<_>>())
}

fn variable(class: i32, shape: &[i32], parts: &[Vec<u8>]) -> Vec<u8> {
    let start = [integers(&[class, 0]), integers(shape), element(1, b"X")];
    element(14, &[start.concat(), parts.concat()].concat())
}

fn samples() -> Vec<Vec<u8>> {
    let dense = variable(6, &[2, 1, 2], &[integers(&[1, 2, 3, 4])]);
    let sparse =
        variable(5, &[2, 2], &[integers(&[1, 0, 1]), integers(&[0, 2, 3]), integers(&[1, 2, 3])]);
    let nested = variable(
        2,
        &[1, 1],
        &[integers(&[2]), element(1, b"a\0"), variable(1, &[1, 1], std::slice::from_ref(&dense))],
    );
    let matlab = [dense, sparse, nested].map(|variable| {
        [format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes(), variable].concat()
    });
    let header = "{'descr': '>i2', 'fortran_order': False, 'shape': (2, 2, 1), }";
    let numpy =
        [&b"\x93NUMPY\x01\0\x46\0"[..], format!("{header:69}\n12345678").as_bytes()].concat();
    TEXTS.map(Vec::from).into_iter().chain(matlab).chain([numpy]).collect()
}

struct Dice(fastrand::Rng);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0.usize(..limit)
    }

    fn damage(&mut self, bytes: &mut Vec<u8>) {
        let at = self.below(bytes.len() + 1);
        let piece = PIECES[self.below(PIECES.len())];
        let within = |length: usize| at..bytes.len().min(at + length);
        let (span, new) = match self.below(12) {
            0 => (at..bytes.len(), Vec::new()),
            1 | 2 => (within(self.below(12)), Vec::new()),
            3 => (at..at, bytes[within(self.below(40))].to_vec()),
            4..=6 => (at..at, piece.to_vec()),
            7..=9 => (within(piece.len()), piece.to_vec()),
            _ => (within(1), vec![self.below(256) as u8 >> self.below(8)]),
        };
        bytes.splice(span, new);
    }

    fn options(&mut self) -> Value {
        let mut options = json!({});
        for name in ["skip_rows", "skip_footer", "header_rows", "label_columns", "name_column"] {
            if self.below(10) == 0 {
                options[name] = json!([0, 1, 2, 3, usize::MAX][self.below(5)]);
            }
        }
        match self.below(20) {
            0 => options["delimiter"] = json!(["space", " ", ",", "\\"][self.below(4)]),
            1 => options["image_shape"] = json!([self.below(3), self.below(3)]),
            2 => options["transpose"] = json!(true),
            _ => {}
        }
        options
    }
}

#[test]
fn a_damaged_file_is_read_or_refused() {
    let rounds = std::env::var("LAROS_FUZZ_ROUNDS").map_or(5000, |it| it.parse().unwrap());
    let mut samples = samples();
    for sample in &samples {
        read(sample, json!({})).unwrap();
    }
    if let Some(folder) = std::env::var_os("LAROS_FUZZ_FILES") {
        let mut paths: Vec<_> =
            std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
        paths.sort();
        samples.extend(paths.iter().filter_map(|path| std::fs::read(path).ok()));
    }
    let mut dice = Dice(fastrand::Rng::with_seed(rounds));
    for _ in 0..rounds {
        let mut bytes = samples[dice.below(samples.len())].clone();
        (0..=dice.below(6)).for_each(|_| dice.damage(&mut bytes));
        let Ok(table) = read(&bytes, dice.options()) else { continue };
        let (rows, columns) = table.data.shape();
        assert!(rows > 0 && columns > 0);
        assert!(table.row_labels.is_none_or(|labels| labels.len() == rows));
        assert!(table.column_labels.is_none_or(|labels| labels.len() == columns));
        table.data.for_each_entry(|_, _, value| assert!(!value.is_infinite()));
    }
}
