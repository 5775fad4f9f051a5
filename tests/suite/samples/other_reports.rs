//! The summaries of database benchmarks, of Artillery and ghz, and of JMeter's summariser.

use serde_json::json;
use sojourn::unstable::samples::{Format, TimeUnit};

use super::*;

fn in_milliseconds(file: &str) -> Fit {
    fit_with(file, Options { unit: Some(TimeUnit::Milliseconds), ..Options::default() })
}

#[test]
fn each_gives_its_count_mean_and_rate() {
    for (name, format, failed, has_spread) in [
        ("pgbench.txt", Format::Pgbench, Some(3.0), false),
        ("sysbench.txt", Format::Sysbench, None, true),
        ("ycsb.txt", Format::Ycsb, Some(0.0), true),
        ("memtier.txt", Format::Memtier, None, true),
        ("jmeter-summariser.txt", Format::JmeterSummary, Some(3.0), false),
        ("artillery.json", Format::Artillery, Some(3.0), true),
        ("ghz.json", Format::GhzReport, Some(3.0), true),
        ("ghz.txt", Format::GhzReport, Some(3.0), true),
    ] {
        let read = in_milliseconds(&example(name));
        assert_eq!(
            (read.format, read.count, read.failed, per_second(&read), read.cv_is_assumed),
            (format, Some(6000.0), failed, 100.0, !has_spread),
            "{name}"
        );
        assert_near(read.mean, 20.0, 1e-6);
    }
}

#[test]
fn their_other_figures_are_kept() {
    let pgbench = example("pgbench.txt").replace("tps =", "latency stddev = 10.000 ms\ntps =");
    assert_near(fit(pgbench).cv, 0.5, 1e-3);
    assert_near(percentile(&fit(example("sysbench.txt")), 0.95), 45.0, 0.01);
    assert_near(percentile(&fit(example("artillery.json")), 0.999), 150.0, 0.01);
    assert_near(percentile(&fit(example("memtier.txt")), 0.99), 80.0, 0.01);
    assert_near(fit_with(example("ycsb.txt"), only("operation", "update")).mean, 40_000.0, 1e-6);
    for name in ["pgbench.txt", "sysbench.txt", "ycsb.txt"] {
        assert!(refusal(example(name).repeat(2)).contains("second report"), "{name}");
    }
}

#[test]
fn ghzs_details_give_each_time() {
    let mut report: Value = serde_json::from_str(&example("ghz.json")).unwrap();
    let call = |second: u32, latency: f64, status: &str| json!({"timestamp": format!("2024-03-01T10:00:0{second}Z"), "latency": latency, "error": "", "status": status});
    report["count"] = 2.into();
    report["details"] = json!([call(0, 1e7, "OK"), call(2, 3e7, "Unavailable")]);
    let read = in_milliseconds(&report.to_string());
    assert_eq!((read.mean, read.cv, read.failed, per_second(&read)), (20.0, 0.5, Some(1.0), 0.5));
}
