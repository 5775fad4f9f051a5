//! What a dashboard shows.

use sojourn::unstable::samples::{Format, Percentile, TimeUnit, from_percentiles};

use super::*;

#[test]
fn two_percentiles_give_the_lognormal_law_through_them() {
    let given =
        [(0.99, 300.0), (0.5, 20.0)].map(|(probability, value)| Percentile { probability, value });
    let Ok(Outcome::Fit(read)) = from_percentiles(&given, &Options::default()) else { panic!() };
    // 2.326… is the normal law's 99th percentile.
    let variance = (15f64.ln() / 2.326_347_874_040_841).powi(2);
    assert_near(read.mean, 20.0 * (variance / 2.0).exp(), 1e-6);
    assert_near(read.cv, variance.exp_m1().sqrt(), 1e-5);
    assert_near(moment(&read, 2), 400.0 * (2.0 * variance).exp(), 1e-5);
    assert_eq!((percentile(&read, 0.5), percentile(&read, 0.99)), (20.0, 300.0));
    assert_eq!((read.count, &read.family.distribution["kind"]), (None, &"lognormal".into()));
}

#[test]
fn percentiles_are_recognized_as_people_write_them() {
    let expected = fit("median 20 ms, 99th percentile 300 ms");
    assert_eq!(
        (expected.format, expected.unit),
        (Format::Percentiles, Some(TimeUnit::Milliseconds))
    );
    assert_eq!((percentile(&expected, 0.5), percentile(&expected, 0.99)), (20.0, 300.0));
    for text in [
        "p50=20ms p99=300ms",
        "P50: 20 ms; P99: 0,3 s",
        "min=1ms med=20ms max=2s p(99)=300ms",
        "Latency Distribution\n  50.000%  20.00ms\n  99.000% 300.00ms\n 100.000% 2.00s\n",
        "20 ms median, 300 ms at the 99th percentile",
        "The median is 20 milliseconds and the 99th percentile is 300.",
        "latency (ms)\np50\t20\np99\t300\n",
        "p50,p99\n20ms,300ms\n",
        "percentile,latency_ms\n50,20\n99,300\n",
        "quantile;latency_ms\n0,5;20\n0,99;300\n",
        "{\"p50_ms\": 20, \"p99_ms\": 300}",
    ] {
        let read = fit(text);
        assert_eq!(
            (read.unit, &read.distribution),
            (expected.unit, &expected.distribution),
            "{text}"
        );
    }
}

#[test]
fn every_given_percentile_is_kept() {
    let read = fit("p25 4 ms, p50 5 ms, p75 5 ms, p99 1,200 ms, p999 2 s");
    for (probability, time) in
        [(0.25, 4.0), (0.5, 5.0), (0.75, 5.0), (0.99, 1200.0), (0.999, 2000.0)]
    {
        assert_eq!(percentile(&read, probability), time);
        assert!(
            tail(&read, time) <= 1.0 - probability
                && tail(&read, 0.9999 * time) > 1.0 - probability
        );
    }
}

#[test]
fn only_the_percentiles_of_a_whole_report_are_read() {
    let figures = "  50% 20\n  75% 40\n  90% 80\n  99% 300\n";
    let report = format!(
        "Running 30s test\n  2 threads and 10 connections\n  Latency 41ms 60ms 990ms 93.69%\n\
         Total:\t30.1 secs\nServed within a certain time (ms)\n{figures}7000 requests in 30.1s\n"
    );
    let read = fit(report);
    assert_eq!(
        (read.unit, read.distribution),
        (Some(TimeUnit::Milliseconds), fit(figures).distribution)
    );
}

#[test]
fn a_mean_stands_in_for_a_second_percentile() {
    for (text, probability, time) in
        [("mean 30, median 20", 0.5, 20.0), ("avg=30 p99=200", 0.99, 200.0)]
    {
        assert_near(fit(text).mean, 30.0, 1e-5);
        assert_eq!(percentile(&fit(text), probability), time);
    }
    assert!(warns(&fit("mean 99, p50 20, p99 300"), "was not used"));
}

#[test]
fn times_with_a_summary_or_percentages_beside_them_are_still_times() {
    assert_eq!(fit("10\n20\n30\nmedian 20\np99 30\n").count, Some(3.0));
    assert_eq!(fit("cpu,latency\n50%,10\n99%,30\n").count, Some(2.0));
}

#[test]
fn impossible_percentiles_are_refused() {
    assert!(refusal("median 20 ms").contains("at least two"));
    assert!(refusal("p50 300, p99 20").contains("p50 is 300 and p99 is 20"));
    assert!(refusal("p50 20, p50 30").contains("one value"));
    assert!(refusal("p50 -20, p99 300").contains("negative"));
    assert!(refusal("p50 20, p150 300").contains("p150"));
    assert!(refusal("mean 10, median 20").contains("second percentile"));
    assert!(refusal("p50 1, p51 1e9").contains("limit"));
}
