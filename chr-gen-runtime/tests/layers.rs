//! Each layer of the runtime imports only those before it.

use std::fs;
use std::path::Path;

const LAYERS: [&str; 9] =
    ["core", "terms", "resolve", "propagators", "chr", "prove", "search", "api", "abi"];

fn text(path: &Path) -> String {
    if !path.is_dir() {
        return fs::read_to_string(path).expect("a file");
    }
    fs::read_dir(path)
        .expect("a folder")
        .map(|entry| text(&entry.expect("an entry").path()))
        .collect()
}

#[test]
fn no_layer_names_a_later_one() {
    for (at, layer) in LAYERS.iter().enumerate() {
        let code = text(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer));
        for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
            let named =
                LAYERS[at + 1..].iter().find(|later| line.contains(&format!("crate::{later}")));
            assert_eq!(named, None, "in `{layer}`: {line}");
        }
    }
}
