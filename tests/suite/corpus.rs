//! Links and scenario files as users stored them. Every release must open them to the same figures.

use std::{fs, path::Path};

use serde_json::Value;
use sojourn::{
    Report, Row,
    unstable::{questions::advise, scenario::link},
};

use crate::support::command;

#[test]
fn every_stored_link_and_file_opens_whole_with_its_figures() {
    let formats: Vec<_> =
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/corpus")).unwrap().collect();
    assert!(!formats.is_empty());
    for folder in formats.into_iter().map(|entry| entry.unwrap().path()) {
        let entries: Vec<Value> =
            serde_json::from_slice(&fs::read(folder.join("entries.json")).unwrap()).unwrap();
        for entry in entries {
            let file = folder.join(entry["file"].as_str().unwrap());
            let address = entry["link"].as_str().unwrap();
            assert_eq!(link::decode(address).unwrap().view, entry["view"], "{file:?}");
            if let Some(answer) = entry["answer"].as_str() {
                let view = &entry["view"];
                let advice = advise(view["question"].as_str().unwrap(), &view["answers"]).unwrap();
                assert!(
                    advice.verdict.to_string().contains(answer),
                    "{file:?}: {}",
                    advice.verdict
                );
            }
            let expected: Vec<Row> = serde_json::from_value(entry["rows"].clone()).unwrap();
            assert!(!expected.is_empty());
            let [from_file, from_link] = [file.to_str().unwrap(), address].map(|source| {
                let output =
                    command(&[entry["command"].as_str().unwrap(), source, "--format", "json"], b"");
                assert!(
                    output.status.success(),
                    "{file:?}: {}",
                    String::from_utf8_lossy(&output.stderr)
                );
                serde_json::from_slice::<Report>(&output.stdout).unwrap()
            });
            assert_eq!(from_file, from_link, "{file:?}");
            for stored in &expected {
                assert!(
                    from_file.rows.iter().any(|row| agrees(row, stored)),
                    "{file:?}: {stored:?}"
                );
            }
        }
    }
}

/// A later release may draw other random numbers, so a simulated figure only has to agree within its noise.
fn agrees(row: &Row, stored: &Row) -> bool {
    let width = |row: &Row| row.low.zip(row.high).map_or(0.0, |(low, high)| high - low);
    let close = match (row.value, stored.value) {
        (Some(new), Some(old)) => {
            (new - old).abs() <= 2e-4 * old.abs() + 1e-9 + width(row) + width(stored)
        }
        (new, old) => new == old,
    };
    close
        && (&row.policy, &row.class, row.metric, row.at, row.method)
            == (&stored.policy, &stored.class, stored.metric, stored.at, stored.method)
}
