//! Prometheus's queries and summaries, and HdrHistogram's logs.

use sojourn::unstable::samples::{Format, TimeUnit::Seconds};

use super::*;

#[test]
fn a_query_gives_the_histogram_of_the_page() {
    let lines = |line: fn(&str, u32) -> String| {
        [("0.1", 60), ("+Inf", 100), ("0.5", 100)].map(|(le, count)| line(le, count)).join("\n")
    };
    let page = fit(lines(|le, count| format!("shop_seconds_bucket{{le=\"{le}\"}} {count}")));
    assert_eq!(fit(example("query.json")), page);
    for file in [
        lines(|le, count| format!("{{le=\"{le}\"}} {count}")),
        lines(|le, count| format!("{{le=\"{le}\"}} => {count} @[1709287200]")),
        lines(|le, count| format!("{{\"shop.time_bucket\", \"a.b\"=\"c\", le=\"{le}\"}} {count}")),
        lines(|le, count| {
            format!(r#"{{"metric":{{"le":"{le}"}},"values":[[1,"0"],[2,"{}"]]}}"#, 2 * count)
        }),
        lines(|le, count| {
            format!(
                r#"{{"metric":{{"__name__":"t_bucket","le":"{le}"}},"values":[[1,"7"],[2,"{}"]]}}"#,
                count + 7
            )
        }),
    ] {
        let read = fit(&file);
        assert_eq!((read.unit, &read.distribution), (None, &page.distribution), "{file}");
    }
}

#[test]
fn a_runtimes_own_histogram_is_not_taken_for_the_requests() {
    let pauses = "go_gc_pauses_seconds_bucket{le=\"1\"} 9\n";
    for file in [pauses.to_owned(), format!("{pauses}latency_bucket{{le=\"50\"}} 9\n")] {
        let choices = question(&file, Options::default()).choices;
        assert_eq!(choices.last().unwrap().label, "go_gc_pauses_seconds");
    }
    let page = example("metrics.prom");
    assert_eq!(fit(format!("go_gc_duration_seconds{{quantile=\"0.5\"}} 0.001\n{page}")), fit(page));
}

#[test]
fn a_label_can_be_picked_and_tells_of_failures() {
    assert_eq!(fit_with(example("metrics.prom"), only("code", "500")).count, Some(10.0));
    for (good, bad) in [
        ("response_code=\"200\"", "response_code=\"0\""),
        (
            "grpc_response_status=\"0\",response_code=\"200\"",
            "grpc_response_status=\"14\",response_code=\"200\"",
        ),
    ] {
        let file =
            example("metrics.prom").replace("code=\"200\"", good).replace("code=\"500\"", bad);
        assert_eq!(fit(file).failed, Some(10.0));
    }
}

#[test]
fn summaries_are_read_one_label_set_at_a_time() {
    let summary = |path: &str, scale: f64| {
        let lines = [
            ("", ",quantile=\"0.5\"", 0.02),
            ("", ",quantile=\"0.99\"", 0.3),
            ("_sum", "", 4.0),
            ("_count", "", 100.0 / scale),
        ];
        lines
            .map(|(part, label, value)| {
                format!("rpc_seconds{part}{{path=\"{path}\"{label}}} {}\n", scale * value)
            })
            .concat()
    };
    let one = fit(summary("/a", 1.0));
    assert_eq!(
        (one.format, one.unit, one.count),
        (Format::PrometheusSummary, Some(Seconds), Some(100.0))
    );
    assert_eq!((percentile(&one, 0.5), percentile(&one, 0.99)), (0.02, 0.3));
    let means = means_by_answer(&(summary("/a", 1.0) + &summary("/b", 2.0)), Options::default());
    assert_near(means[0], 0.04, 1e-9);
    assert_near(means[1], 0.08, 1e-9);
}

#[test]
fn the_intervals_of_one_tag_are_added() {
    assert_eq!(means_by_answer(&example("intervals.hlog"), Options::default()), [24.0, 500.0]);
    assert!(
        refusal(example("intervals.hlog").replace("HISTFAAAA", "HISTF"))
            .contains("HdrHistogram log")
    );
}
