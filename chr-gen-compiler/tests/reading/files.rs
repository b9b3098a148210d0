use std::fs;
use std::path::Path;

use chr_gen_compiler::Compilation;
use chr_gen_compiler::source::{Dialect, File};

use crate::{assert_error, checked, clauses};

const CLEAN: &str = "% Menu\ndish('crème brûlée', '€5').\ndish(thé, X) :-\n    X = 'a b'.\n";

fn read(bytes: &[u8]) -> Result<Vec<String>, String> {
    let file = File::from_reader(Path::new("menu.pl"), bytes, Dialect::Prolog);
    file.map(|file| clauses(&checked(Compilation::of_file(file))))
        .map_err(|error| error.to_string())
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let marked = format!("\u{FEFF}{CLEAN}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let utf32 = |text: &str, bytes: fn(u32) -> [u8; 4]| {
        text.chars().map(u32::from).flat_map(bytes).collect()
    };
    let variants: [Vec<u8>; 14] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        utf32(&marked, u32::to_le_bytes),
        utf32(&marked, u32::to_be_bytes),
        CLEAN.chars().map(|letter| u8::try_from(letter).unwrap_or(0x80)).collect(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace("    ", "\t").into(),
        CLEAN.replace(", ", ",\u{A0}").replace(" = ", "\u{202F}=\u{200B}").into(),
        CLEAN.trim_end().into(),
        format!("{CLEAN}\u{1A}").into(),
    ];
    for bytes in variants {
        assert_eq!(
            read(&bytes).unwrap(),
            ["dish('crème brûlée', '€5')", "dish('thé', X) :- X = 'a b'"]
        );
    }
}

#[test]
fn bytes_with_no_one_reading_are_refused() {
    let cases: [(&[u8], &str); 5] = [
        (b"p('\xEC\xE8\xED\xF3\xF1').", "does not look like Windows-1252"),
        (b"p('\xC3\xA9').\np('\xE9').", "line 2 has the byte 0xE9, which is not UTF-8 although"),
        (b"p('\x81').", "neither UTF-8 nor Windows-1252"),
        (b"\xFF\xFEp\0.", "not valid UTF-16"),
        (b"PK\x03\x04\0\0", "not a text file"),
    ];
    for (bytes, expected) in cases {
        assert!(read(bytes).unwrap_err().contains(expected), "{expected}");
    }
}

/// Compiles the first of `files`, after writing them to a folder of their own.
fn compile_files<T: AsRef<str>>(folder: &str, files: &[(T, T)]) -> Compilation {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("includes").join(folder);
    for (name, text) in files {
        let path = folder.join(name.as_ref());
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text.as_ref()).unwrap();
    }
    Compilation::of_file(File::open(&folder.join(files[0].0.as_ref()), None).unwrap())
}

#[test]
fn includes_are_relative_to_their_file_and_read_once() {
    let compilation = compile_files(
        "nested",
        &[
            ("top.chrgen", "mod top; include \"lib/middle.chrgen\"; include \"lib/facts.pl\""),
            ("lib/middle.chrgen", "mod middle; include \"facts.pl\"; program { q(X) :- p(X). }"),
            ("lib/facts.pl", ":- ensure_loaded(more).\np(1)."),
            ("lib/more.pl", "p(2)."),
        ],
    );
    assert_eq!(&*compilation.header.name, "top");
    assert_eq!(clauses(&checked(compilation)), ["p(2)", "p(1)", "q(X) :- p(X)"]);
}

#[test]
fn a_faulty_include_is_one_clear_error() {
    let top = ("top.chrgen", "include \"a.chrgen\"; base { p(X) }");
    assert_error(&compile_files("missing", &[top]), "a.chrgen`: there is no such file");
    assert_error(
        &compile_files("cycle", &[top, ("a.chrgen", "include \"./top.chrgen\"")]),
        "makes a cycle",
    );
    assert_error(&compile_files("folder", &[top, ("a.chrgen/b", "")]), "it is not a file");
    let table = [top, ("a.chrgen", "include \"b.csv\""), ("b.csv", "")];
    assert_error(&compile_files("extension", &table), "does not end in `.chrgen`");
    let typo = [top, ("a.chrgen", "program {\n\tp(é) :- q.\n}")];
    assert_error(&compile_files("typo", &typo), "a.chrgen:2:10\n2 |  p(é) :- q.\n  |          ^\n");
    let chain: Vec<_> =
        (0..40).map(|at| (format!("{at}.pl"), format!(":- include('{}').", at + 1))).collect();
    assert_error(&compile_files("chain", &chain), "deeper than the limit of 32");
}
