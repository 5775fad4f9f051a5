//! `sojourn fit`.

use super::*;
use crate::support::command;

/// What a successful `sojourn fit -` prints.
#[track_caller]
fn printed(flags: &[&str], file: &str) -> String {
    let output = command(&[&["fit", "-"], flags].concat(), file.as_bytes());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn json_has_the_figures_in_the_files_unit_unless_converted() {
    let json = |flags: &[&str]| -> Value {
        let flags = [flags, &["--format", "json"]].concat();
        serde_json::from_str(&printed(&flags, "took (s)\n1\n3\n")).unwrap()
    };
    let keys = |fit: Value| ["count", "mean", "cv", "unit"].map(|key| fit[key].to_string());
    assert_eq!(keys(json(&[])), ["2", "2.0", "0.5", "\"s\""]);
    assert_eq!(keys(json(&["--unit", "ms"])), ["2", "2000.0", "0.5", "\"ms\""]);
    assert_eq!(json(&["--unit", "ms"])["distribution"]["values"].to_string(), "[1000,3000]");
}

#[test]
fn the_table_shows_what_was_understood_and_csv_the_distribution() {
    let table = printed(&["--drop-failed"], &(example("jmeter.csv") + "cut off"));
    let table = table.split_whitespace().collect::<Vec<_>>().join(" ");
    for words in [
        "format JMeter CSV column elapsed unit ms count 5 failed 1, left out",
        "skipped rows 1, the first on line 8 mean 681.2 ms",
        "p99 2040 ms",
        "arrivals 3.15457 a second",
        "warning: Response times",
    ] {
        assert!(table.contains(words), "{table}");
    }
    assert_eq!(printed(&["--format", "csv"], "2.5\n7\n7\n"), "value,weight\n2.5,1\n7,2\n");
}

#[test]
fn a_question_is_bad_input_that_names_the_flag_which_answers_it() {
    for (given, file, answer) in [
        (&[][..], "read_ms,write_ms\n1,2\n", ["--column", "write_ms"]),
        (&[], "900\n1,500\n", ["--decimal", "comma"]),
        (&["--unit", "ms"], "1\n2\n", ["--file-unit", "s"]),
        (&[], &example("zipkin.json"), ["--where", "service=stock"]),
    ] {
        let output = command(&[&["fit", "-"], given].concat(), file.as_bytes());
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0));
        assert!(String::from_utf8_lossy(&output.stderr).contains(&answer.join(" ")));
        assert!(printed(&[given, &answer].concat(), file).contains("mean"));
    }
}

#[test]
fn arrivals_alone_give_a_rate_and_a_traffic() {
    let json = printed(&["--arrivals", "--unit", "ms", "--format", "json"], "0\n1\n4\n");
    let arrivals = &serde_json::from_str::<Value>(&json).unwrap()["arrivals"];
    assert_eq!(
        (&arrivals["rate"], &arrivals["traffic"]["kind"]),
        (&0.0005.into(), &"poisson".into())
    );
    assert!(printed(&["--arrivals"], "0\n1\n4\n").contains("0.5 a second, over 4 s"));
}

#[test]
fn a_file_past_the_limit_is_refused_by_its_size() {
    let path = format!("{}/too-large.csv", env!("CARGO_TARGET_TMPDIR"));
    // The file is all a hole, and takes no space.
    std::fs::File::create(&path).unwrap().set_len(2_000_000_001).unwrap();
    let output = command(&["fit", &path], b"");
    std::fs::remove_file(&path).unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("limit of 2 GB"));
}
