//! A product's catalogue, from one sheet of a spreadsheet.
//!
//! A row with a name in its first cell starts a table, and lists the parts that the table is about. Each
//! row below it leaves the first cell empty, and gives options for those parts that go together.

use chr_gen::Table;

use crate::text::LineError;

pub struct Rule {
    pub parts: Vec<String>,
    pub table: Table,
}

/// The separator that the first line has most of. Spreadsheets choose it by their language.
fn separator(text: &str) -> u8 {
    let first = text.lines().find(|line| line.contains([';', ',', '\t'])).unwrap_or_default();
    b",\t;"
        .iter()
        .copied()
        .max_by_key(|&it| first.bytes().filter(|&byte| byte == it).count())
        .unwrap_or(b';')
}

/// Each row that is not empty, with its line and without the empty cells that pad it.
fn rows(text: &str) -> Result<Vec<(usize, Vec<String>)>, LineError> {
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(separator(text)).has_headers(false).flexible(true).trim(csv::Trim::All);
    let mut rows = Vec::new();
    for record in reader.from_reader(text.as_bytes()).records() {
        let record = record.map_err(|error| LineError { line: 1, message: error.to_string() })?;
        // The reader's own count of lines starts before the blank ones that it skips.
        let start = record.position().map_or(0, |it| it.byte() as usize);
        let skipped = text[start..]
            .bytes()
            .take_while(|byte| matches!(byte, b'\r' | b'\n'))
            .filter(|&it| it == b'\n');
        let line = record.position().map_or(0, |it| it.line() as usize) + skipped.count();
        let mut cells = Vec::from_iter(record.iter().map(String::from));
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if cells.iter().any(|cell| cell.contains(char::REPLACEMENT_CHARACTER)) {
            return Err(LineError {
                line,
                message: "this is not UTF-8; save it as `CSV UTF-8`".into(),
            });
        }
        if cells.first().is_some_and(|first| !first.starts_with("sep=")) {
            rows.push((line, cells));
        }
    }
    Ok(rows)
}

pub fn parse(text: &str) -> Result<Vec<Rule>, LineError> {
    let rule = |block: &[(usize, Vec<String>)]| {
        let ((line, header), rows) = block.split_first().expect("no block is empty");
        let fail = |line: &usize, message: String| Err(LineError { line: *line, message });
        let (name, parts) = (&header[0], header[1..].to_vec());
        if name.is_empty() || parts.is_empty() || parts.iter().any(String::is_empty) {
            return fail(line, "expected the name of a table, and then its parts".into());
        }
        let is_whole = |cells: &[String]| {
            cells.len() == header.len() && !cells[1..].iter().any(String::is_empty)
        };
        match rows.iter().find(|(_, cells)| !is_whole(cells)) {
            Some((line, _)) => {
                fail(line, format!("expected one option for each of {}", parts.join(", ")))
            }
            None if rows.is_empty() => {
                fail(line, format!("`{name}` has no rows, so it allows nothing"))
            }
            None => {
                let table = Table::new(rows.iter().map(|(_, cells)| &cells[1..]))
                    .expect("the rows are whole");
                Ok(Rule { parts, table: table.named(name) })
            }
        }
    };
    let rows = rows(text)?;
    if rows.is_empty() {
        return Err(LineError { line: 1, message: "the catalogue has no table".into() });
    }
    rows.chunk_by(|_, (_, next)| next[0].is_empty()).map(rule).collect()
}

#[test]
fn reads_what_spreadsheets_save_and_names_the_line_of_a_fault() {
    let parts = |text| {
        parse(text)
            .map(|all| Vec::from_iter(all.into_iter().map(|it| it.parts)))
            .map_err(|it| it.line)
    };
    let expected = || Ok(vec![vec!["size".to_owned(), "a;b".to_owned()]]);
    assert_eq!(parts("\u{FEFF}fits;size;\"a;b\";;\r\n;;;;\r\n\r\n;1,6 L; x ;;\r\n"), expected());
    assert_eq!(parts("sep=,\nfits,size,a;b\n,1,2"), expected());
    assert_eq!(parts("fits;a;b\n;1;2\n\n\n;3\n"), Err(5));
    assert_eq!([parts(";1;2"), parts("fits;a\nnext;b\n;1"), parts("")], [Err(1), Err(1), Err(1)]);
}
