//! Packed files, and JSON documents of any length.

use std::io::{Cursor, Write};

use flate2::{Compression, write::GzEncoder};
use zip::{ZipWriter, write::SimpleFileOptions};

use super::*;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(name: &str, bytes: &[u8]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    writer.start_file(name, SimpleFileOptions::default()).unwrap();
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap().into_inner()
}

#[test]
fn a_packed_file_reads_as_the_plain_one() {
    let plain = example("envoy.log").repeat(300);
    let (front, back) = plain.as_bytes().split_at(1001);
    for packed in
        [gzip(plain.as_bytes()), [gzip(front), gzip(back)].concat(), zip("a.log", plain.as_bytes())]
    {
        assert_eq!(fit(&packed), fit(&plain));
        assert!(refusal(&packed[..packed.len() - 30]).contains("damaged"));
    }
}

#[test]
fn what_unpacks_beyond_reason_is_refused() {
    let blank = format!("{}\n", " ".repeat(999)).repeat(21_000);
    for packed in [
        gzip(blank.as_bytes()),
        zip("a.csv", blank.as_bytes()),
        zip("xl/workbook.xml", blank.as_bytes()),
    ] {
        assert!(refusal(packed).contains("200 times its size"));
    }
}

#[test]
fn a_json_list_may_be_longer_than_any_line() {
    let numbers = fit(format!("[{}900]", "1.125,        ".repeat(400_000)));
    assert_eq!((numbers.count, percentile(&numbers, 0.5)), (Some(400_001.0), 1.125));
    let record = format!(r#"{{"body":"{}\"]}}","latency_ms":8}}"#, "x".repeat(50_000));
    let records = fit(format!(r#"{{"results":[{}],"next":"{{"}}"#, vec![record; 100].join(",")));
    assert_eq!((records.count, records.mean, records.skipped.count), (Some(100.0), 8.0, 0));
    let pairs = fit("[[1709287200000,10],[1709287202000,30]]");
    assert_eq!((pairs.mean, per_second(&pairs)), (20.0, 0.5));
}
