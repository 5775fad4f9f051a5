//! Load tools' own summaries. Each example tells of the same test.

use sojourn::unstable::samples::{Format, TimeUnit::Milliseconds};

use super::*;

pub const REPORTS: [(&str, Format); 12] = [
    ("wrk.txt", Format::Wrk),
    ("ab.txt", Format::AbReport),
    ("hey.txt", Format::HeyReport),
    ("vegeta.txt", Format::VegetaReport),
    ("k6.txt", Format::K6Summary),
    ("fortio.txt", Format::Fortio),
    ("locust.csv", Format::Locust),
    ("jmeter-summary.csv", Format::JmeterSummary),
    ("k6-summary.json", Format::K6Summary),
    ("vegeta-report.json", Format::VegetaReport),
    ("oha.json", Format::Oha),
    ("fortio.json", Format::Fortio),
];

#[test]
fn each_report_keeps_the_figures_that_it_states() {
    for (name, format) in REPORTS {
        let read =
            fit_with(example(name), Options { unit: Some(Milliseconds), ..Options::default() });
        assert_eq!(
            (read.format, read.count, read.failed, per_second(&read)),
            (format, Some(5000.0), Some(50.0), 250.0),
            "{name}"
        );
        assert_near(read.mean, 30.0, 1e-9);
        // fortio gives buckets, within which a percentile is an estimate.
        let tolerance = if format == Format::Fortio { 0.05 } else { 1e-9 };
        for (probability, time) in [(0.5, 23.0), (0.9, 57.0), (0.99, 120.0)] {
            assert_near(percentile(&read, probability), time, tolerance);
        }
        assert!(atoms(&read).iter().all(|&(time, _)| time <= 410.001), "{name}");
        if matches!(format, Format::Wrk | Format::AbReport | Format::Fortio) {
            assert_near(read.cv, 0.8, 1e-3);
        }
    }
}

#[test]
fn a_mean_and_a_deviation_are_enough() {
    let lines = example("wrk.txt");
    let short: Vec<&str> = lines.lines().filter(|line| !line.contains("% ")).collect();
    let read = fit(short.join("\n"));
    assert_near(read.mean, 30.0, 1e-9);
    assert_near(read.cv, 0.8, 1e-3);
}

#[test]
fn another_metric_or_endpoint_can_be_named() {
    let iterations = fit_with(example("k6.txt"), column("iteration_duration"));
    assert_near(iterations.mean, 62_000.0, 1e-9);
    assert_eq!(iterations.count, None);
    for (name, key) in [("locust.csv", "name"), ("jmeter-summary.csv", "label")] {
        let cart = fit_with(example(name), only(key, "/cart"));
        assert_eq!((cart.count, per_second(&cart)), (Some(1000.0), 50.0));
        assert_near(cart.mean, 50.0, 1e-9);
        assert_eq!(means_by_answer(&example(name), only(key, "/*")).len(), 2);
    }
}

#[test]
fn vegetas_buckets_are_counts_and_not_times() {
    let read = fit(
        "Bucket # % Histogram\n[0s, 10ms] 30 75.00% ###\n[10ms, 1s] 10 25.00% #\n[1s, +Inf] 0 0.00%\n",
    );
    assert_eq!(read.count, Some(40.0));
    assert_near(tail(&read, 10.0), 0.25, 0.05);
}

#[test]
fn what_a_report_cannot_do_is_refused() {
    for name in ["wrk.txt", "oha.json"] {
        assert!(refusal(example(name).repeat(2)).contains("second report"));
        let message = read(example(name).as_bytes(), without_failed()).unwrap_err().to_string();
        assert!(message.contains("cannot be left out"));
    }
}

#[test]
fn abs_table_of_percentiles_is_no_table_of_requests() {
    let rows: String = (0..=100).map(|percent| format!("{percent},{}.5\n", percent + 1)).collect();
    let read = fit(format!("Percentage served,Time in ms\n{rows}"));
    assert_eq!((read.count, read.unit, percentile(&read, 0.99)), (None, Some(Milliseconds), 100.5));
}
