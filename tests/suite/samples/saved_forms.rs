//! Files as people save them give the clean file's result, or a question.

use proptest::prelude::*;
use sojourn::unstable::samples::{Reader, Skipped};

use super::*;
use crate::support::cases;

const EXAMPLES: [&str; 12] = [
    "array.json",
    "hey.csv",
    "jmeter.csv",
    "k6.csv",
    "k6.jsonl",
    "list.txt",
    "metrics.prom",
    "percentiles.txt",
    "spectrum.hgrm",
    "spreadsheet.csv",
    "table.csv",
    "vegeta.csv",
];

/// What must not depend on how a file was saved.
fn essence(fit: Fit) -> impl PartialEq + std::fmt::Debug {
    (fit.format, fit.unit, fit.count, fit.failed, fit.mean, fit.distribution, fit.arrivals)
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|c| u8::try_from(c).unwrap_or(b'?')).collect(),
    ]
}

#[test]
fn every_format_survives_encodings_line_ends_case_and_clutter() {
    for name in EXAMPLES {
        let clean = example(name);
        let edits = [
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            clean.replace('\n', "\n  \n\n"),
            clean.trim_end().to_owned(),
            clean.to_uppercase(),
            clean.to_lowercase(),
            clean.lines().map(|line| format!("\x1b[1;32m{line}\x1b[0m\n")).collect(),
            format!("```\n{clean}```\n"),
            format!("Checkout load test\n\n{clean}"),
        ];
        for file in encodings(&clean).into_iter().chain(edits.map(String::into_bytes)) {
            let shown = String::from_utf8_lossy(&file);
            assert_eq!(essence(fit(&file)), essence(fit(&clean)), "{shown}");
        }
    }
}

fn logs_and_reports() -> Vec<&'static str> {
    logs::LOGS
        .into_iter()
        .chain(reports::REPORTS)
        .map(|(name, _)| name)
        .chain(["query.json"])
        .collect()
}

#[test]
fn every_log_and_report_survives_encodings_line_ends_and_clutter() {
    for name in logs_and_reports() {
        let clean = example(name).replace('✓', " ");
        let edits = [
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            clean.replace('\n', "\n  \n\n"),
            clean.trim_end().to_owned(),
            format!("```\n{clean}```\n"),
            format!("Checkout load test\n\n{clean}"),
        ];
        let expected = essence(fit(&clean));
        for file in encodings(&clean).into_iter().chain(edits.map(String::into_bytes)) {
            assert_eq!(essence(fit(&file)), expected, "{}", String::from_utf8_lossy(&file));
        }
    }
}

#[test]
fn every_table_survives_a_spreadsheet() {
    for name in ["hey.csv", "jmeter.csv", "k6.csv", "table.csv", "vegeta.csv"] {
        let clean = example(name);
        let each_line =
            |edit: fn(&str) -> String| clean.lines().map(|it| edit(it) + "\n").collect();
        for file in [
            clean.replace(',', ";"),
            clean.replace(',', ";").replace('.', ","),
            clean.replace(',', "\t").replace('.', ","),
            clean.replace(',', ", "),
            format!("sep=;\n{}", clean.replace(',', ";")),
            format!("{clean},,,,\n,,,,\n,,,,\n,,,,\n"),
            each_line(|line| format!("\"{}\"", line.replace(',', "\",\""))),
            each_line(|line| format!("{line},")),
        ] {
            assert_eq!(essence(fit(&file)), essence(fit(&clean)), "{file}");
        }
    }
    let spectrum = example("spectrum.hgrm");
    for file in [spectrum.replace('.', ","), spectrum.replace(' ', "\u{a0}")] {
        assert_eq!(essence(fit(file)), essence(fit(&spectrum)));
    }
}

#[test]
fn numbers_and_units_may_be_written_in_many_ways() {
    let clean = essence(fit("latency (ms)\n1234.5\n950\n2000\n12.25\n"));
    for cells in [
        "1,234.5|950|2,000|12.25",
        "1.234,5|950|2.000|12,25",
        "1 234,5|950|2\u{a0}000|12,25",
        "1'234.5|+950|2'000|１２.２５",
        "1.2345E+03|9.5e2|2e3|1225e-2",
        "1.2345 s|950ms|2 Sec|12250 µs",
        "\"1,234.5\"| 950 |\"2,000\"|12.25",
    ] {
        let file = format!("latency (ms)\n{}\n", cells.replace('|', "\n"));
        assert_eq!(essence(fit(&file)), clean, "{cells}");
    }
    assert_eq!(essence(fit("1.2345 s\n950 ms\n2000 ms\n12.25 ms\n")), clean);
    assert_eq!(essence(fit(b"Dauer (ms)\n1234,5\n950\n2000\n12250 \xb5s\n")), clean);
}

#[test]
fn a_number_that_reads_two_ways_is_asked_about_unless_the_file_tells() {
    let means = |file| means_by_answer(file, Options::default());
    assert_eq!(means("900\n1,500\n"), [1200.0, 450.75]);
    assert_eq!(means("900\n1.500\n"), [450.75, 1200.0]);
    assert_eq!(means("page;latency\na;1.500\nb;2.500\n"), [2.0, 2000.0]);
    assert_eq!(means("1,25\n2,75\n"), [2.0, 1.5, 50.0]);
    assert!(question("900\n1,500\n", Options::default()).text.starts_with("Line 2 has 1,500"));
    assert_eq!(means("900 ms\n1.5 s\n600\n")[2], 1000.0);

    assert_eq!(fit("1.500\n2.500\n").mean, 2.0);
    assert_eq!(fit("page;latency\na;1,500\nb;2,500\n").mean, 2.0);
    assert_eq!(fit("cpu;latency\n0,5;1.500\n0,7;2.500\n").mean, 2000.0);
    // The row that tells may be the very last.
    let many = format!("latency\n{}", "1,500\n".repeat(5000));
    assert_eq!(percentile(&fit(format!("{many}1,5\n")), 0.5), 1.5);
    assert_eq!(percentile(&fit(format!("{many}1.5\n")), 0.5), 1500.0);
}

#[test]
fn titles_details_and_units_above_the_rows_are_not_data() {
    for top in [
        "Latency report 2024\n\npage,value\n",
        "Report,Latency by page\n\npage,value\n",
        "Rows,2\nExported,2024-03-01\npage,latency\n",
        "Request,Timing\npage,latency\n",
        "page,value\n,ms\n",
        "# page,value\n",
    ] {
        let read = fit(format!("{top}home,10\ncart,30\n"));
        assert_eq!((read.count, read.mean), (Some(2.0), 20.0), "{top}");
        assert!(matches!(read.column.as_deref(), Some("value" | "latency")), "{top}");
    }
}

#[test]
fn skipped_rows_are_counted_with_the_first_ones_line() {
    for (file, count, line) in [
        ("10\r\n\r\nn/a\r\n30\r\n12x\r\n", 2, 3),
        ("NaN\n10\n30\n", 1, 1),
        ("page,value\na,#DIV/0!\nb,10\nc,30\n", 1, 2),
        ("page,value\na,about 5\nb,10\nc,30\n", 1, 2),
        ("page,latency\na,10\nb,\nc,30\n", 1, 3),
        ("page,latency\na,10\nb,30\nTotal,40\nAverage,20\n", 2, 4),
        ("page,latency\na,10\nb,1,234\nc,30\n", 1, 3),
        ("page,latency,ok\na,10,true\nb,30,true\nc,2", 1, 4),
        ("page,latency\na,10\npage,latency\nb,30\n", 1, 3),
    ] {
        let read = fit(file);
        assert_eq!(
            (read.mean, read.skipped),
            (20.0, Skipped { count, first_line: Some(line) }),
            "{file}"
        );
        assert!(warns(&read, &format!("line {line}")));
    }
    assert!(warns(&fit("3\n9\n4\n5\n21\n"), "sum of all the others"));
    assert!(warns(&fit("latency,count\n10,500\n30,2\n"), "\"count\" was not used"));
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn the_outcome_does_not_depend_on_where_a_file_is_cut(
        name in prop::sample::select([&EXAMPLES[..], &logs_and_reports(), &["jaeger.json", "calls.csv"]].concat()),
        copies in prop::sample::select(&[1, 3, 200][..]),
        encoding in 0..5usize,
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 0..3),
        piece in 1..70usize,
    ) {
        let mut file = encodings(&example(name).replace('\n', "\r\n").repeat(copies)).swap_remove(encoding);
        for (place, byte) in damage {
            *place.get_mut(&mut file) = byte;
        }
        let mut reader = Reader::new(Options::default());
        let pushed = file.chunks(piece).try_for_each(|piece| reader.push(piece));
        prop_assert_eq!(pushed.and_then(|()| reader.finish()), read(&file, Options::default()));
    }
}
