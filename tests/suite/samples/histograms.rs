//! HdrHistogram's spectrum and Prometheus's buckets.

use sojourn::unstable::samples::{Format, TimeUnit};

use super::*;

/// The spectrum of a million exponential times with mean 10, five rows to each halving of the tail.
fn spectrum() -> String {
    let row = |step: u32| {
        let beyond = 0.5f64.powf(f64::from(step) / 5.0);
        let count = (1e6 * (1.0 - beyond)).ceil().max(1.0);
        format!(
            "{:12.3} {:.6} {count} {:.2}\n",
            (-10.0 * beyond.ln()).abs(),
            1.0 - beyond,
            1.0 / beyond
        )
    };
    format!(
        "Value Percentile TotalCount 1/(1-Percentile)\n\n{}",
        (0..110).map(row).collect::<String>()
    )
}

const FOOTER: &str =
    "#[Mean = 10.000, StdDeviation = 10.000]\n#[Max = 138.2, Total count = 1000000]\n";

#[test]
fn a_spectrum_has_its_footers_mean_and_deviation() {
    let before = "Running 30s test\n  Latency Distribution\n 50.000%  6.93ms\n 99.000% 46.05ms\n";
    let read = fit(format!("{before}{}{FOOTER}-----\n  1000000 requests in 30.00s\n", spectrum()));
    assert_eq!((read.format, read.count, read.unit), (Format::HdrHistogram, Some(1e6), None));
    assert_eq!(read.skipped.count, 0);
    assert_near(read.mean, 10.0, 1e-12);
    assert_near(read.cv, 1.0, 1e-6);
    assert_near(moment(&read, 2), 200.0, 1e-5);
    for shown in &read.percentiles {
        assert_near(shown.value, -10.0 * (1.0 - shown.probability).ln(), 0.01);
    }
    assert_eq!(read.family.distribution["kind"], "exponential");
}

#[test]
fn a_missing_or_impossible_mean_is_estimated_and_said_to_be() {
    for file in [spectrum(), spectrum() + &FOOTER.replace("Mean = 10", "Mean = 70")] {
        let read = fit(file);
        assert_near(read.mean, 10.0, 0.01);
        assert!(warns(&read, "estimated"));
    }
}

#[test]
fn of_several_spectra_the_first_is_read_unless_another_is_named() {
    let file = format!("{}{FOOTER}{}", spectrum(), example("spectrum.hgrm"));
    assert!(fit(&file).count == Some(1e6) && warns(&fit(&file), "2 histograms"));
    assert_near(fit_with(&file, column("2")).mean, 29.5, 1e-12);
}

/// The buckets of exponential times with mean 0.1, in falling order, at 7.5 times a second.
fn rates(name: &str) -> String {
    let bounds = [f64::INFINITY, 2.5, 1.0, 0.5, 0.25, 0.1, 0.05, 0.025, 0.01];
    let line = |bound: f64| {
        let le = bound.to_string().replace("inf", "+Inf");
        format!(
            "{name}_bucket{{path=\"/a,\\\"}} b\",le=\"{le}\"}} {}\n",
            7.5 * (1.0 - (-bound / 0.1).exp())
        )
    };
    bounds.map(line).concat() + &format!("{name}_sum{{path=\"/a,\\\"}} b\"}} 0.75 1709287200000\n")
}

#[test]
fn buckets_may_be_unordered_and_fractional_and_the_sum_gives_the_mean() {
    let gauges = "# TYPE up gauge\n".to_owned() + &"up 1\n".repeat(3000);
    let read = fit(gauges + &rates("api_seconds") + &rates("reply_bytes"));
    assert_eq!((read.format, read.unit), (Format::Prometheus, Some(TimeUnit::Seconds)));
    assert_eq!(read.column.as_deref(), Some("api_seconds"));
    assert_near(read.count.unwrap(), 7.5, 1e-12);
    assert_near(read.mean, 0.1, 1e-12);
    assert_near(read.cv, 1.0, 0.1);
    for bound in [0.025, 0.1, 0.25, 0.5] {
        assert_near(tail(&read, bound), (-bound / 0.1f64).exp(), 0.2);
    }
}

#[test]
fn several_histograms_are_asked_about_and_label_sets_are_added() {
    let file = rates("api_seconds") + &example("metrics.prom");
    let means = means_by_answer(&file, Options::default());
    assert_near(means[0], 0.1, 1e-12);
    assert_near(means[1], 0.19, 1e-12);
    let all = fit(example("metrics.prom"));
    assert_eq!((all.count, all.failed), (Some(110.0), Some(10.0)));
    assert!(warns(&all, "2 label sets"));
    assert_eq!(fit_with(example("metrics.prom"), without_failed()).count, Some(100.0));
}

#[test]
fn the_open_bucket_reaches_as_far_as_the_sum_demands() {
    let buckets = "t_bucket{le=\"1\"} 90\nt_bucket{le=\"+Inf\"} 100\n";
    let read = fit(format!("{buckets}t_sum 1045\nt_count 100\n"));
    assert_near(read.mean, 10.45, 1e-12);
    assert_near(tail(&read, 1.0), 0.1, 1e-3);
    assert!(warns(&read, "10% of the times lie above the last bound"));
    assert!(warns(&fit(buckets), "+Inf") && warns(&fit(buckets), "states no mean"));
    // Every time may lie far down in the first bucket.
    assert_near(
        fit("t_bucket{le=\"5\"} 10\nt_bucket{le=\"+Inf\"} 10\nt_sum 0.02\n").mean,
        0.002,
        1e-9,
    );
}
