//! Each format's column, unit, failures and timestamps.

use sojourn::unstable::samples::{Format, TimeUnit::*};

use super::*;

#[test]
fn each_load_tester_is_recognized() {
    let tools = [
        ("jmeter.csv", Format::Jmeter, "elapsed", Milliseconds, 6.0, 4356.0, 950.0, 5.0 / 1.585),
        ("k6.csv", Format::K6Csv, "http_req_duration", Milliseconds, 6.0, 4358.125, 950.0, 1.0),
        ("k6.jsonl", Format::K6Json, "http_req_duration", Milliseconds, 4.0, 2283.875, 950.0, 1.0),
        ("hey.csv", Format::Hey, "response-time", Seconds, 6.0, 4.3582, 0.95, 1.0 / 0.3),
        ("vegeta.csv", Format::Vegeta, "latency", Nanoseconds, 6.0, 4358.125e6, 950e6, 50.0),
        ("table.csv", Format::Table, "latency_ms", Milliseconds, 6.0, 4358.125, 950.0, 1.0),
    ];
    for (name, format, column, unit, count, sum, failed_time, per_second) in tools {
        let all = fit(example(name));
        assert_eq!(
            (all.format, all.column.as_deref(), all.unit, all.count, all.failed, all.skipped.count),
            (format, Some(column), Some(unit), Some(count), Some(1.0), 0)
        );
        assert_near(all.mean, sum / count, 1e-12);
        assert_near(all.arrivals.as_ref().unwrap().per_second, per_second, 1e-5);
        assert!(warns(&all, "Failed requests") && warns(&all, "count the wait twice"), "{name}");

        let good = fit_with(example(name), without_failed());
        assert_eq!(
            (good.count, good.failed, good.arrivals),
            (Some(count - 1.0), all.failed, all.arrivals)
        );
        assert_near(good.mean, (sum - failed_time) / (count - 1.0), 1e-12);
    }
}

#[test]
fn k6_records_may_have_their_keys_in_any_order() {
    let usual = example("k6.jsonl");
    let metric_last =
        |line: &str| match line.strip_prefix("{\"metric\"").and_then(|it| it.split_once(',')) {
            Some((name, rest)) => format!("{{{},\"metric\"{name}}}\n", &rest[..rest.len() - 1]),
            None => format!("{line}\n"),
        };
    for file in [usual.lines().map(metric_last).collect(), usual.replace("\":", "\": ")] {
        assert_eq!(fit(file), fit(&usual));
    }
    assert_eq!(fit(usual.replacen("}}}\n", "", 1)).skipped.first_line, Some(2));
}

#[test]
fn another_column_or_metric_can_be_named() {
    let latency = fit_with(example("jmeter.csv"), column("latency"));
    assert_eq!((latency.mean, latency.unit), (2177.0 / 6.0, Some(Milliseconds)));
    assert_eq!(fit_with(example("jmeter.csv"), column("8")).mean, 512.0);
    for name in ["k6.csv", "k6.jsonl"] {
        let requests = fit_with(example(name), column("http_reqs"));
        assert_eq!((requests.mean, requests.unit), (1.0, None));
        let other = example(name).replace("http_req_duration", "query_duration");
        assert!(means_by_answer(&other, Options::default()).contains(&fit(example(name)).mean));
    }
}

#[test]
fn conversion_applies_to_every_time_and_to_the_rate() {
    let seconds =
        fit_with(example("k6.csv"), Options { unit: Some(Seconds), ..Options::default() });
    let own = fit(example("k6.csv"));
    assert_eq!((seconds.unit, seconds.file_unit), (Some(Seconds), Some(Milliseconds)));
    assert_near(seconds.mean, own.mean / 1000.0, 1e-12);
    assert_near(moment(&seconds, 2), moment(&own, 2) / 1e6, 1e-12);
    assert_eq!(percentile(&seconds, 0.99), 2.04075);
    assert_eq!(
        (seconds.arrivals.unwrap().rate, own.arrivals.unwrap().rate),
        (Some(1.0), Some(0.001))
    );
}

#[test]
fn an_unknown_unit_is_asked_for_only_to_convert() {
    assert_eq!(fit("2\n4\n").unit, None);
    let options = Options { unit: Some(Milliseconds), ..Options::default() };
    assert_eq!(means_by_answer("2000\n4000\n", options), [0.003, 3.0, 3e3, 3e6, 1.8e8, 1.08e10]);
}

#[test]
fn headers_name_their_unit_in_many_ways() {
    for (header, unit) in [
        ("Response time (ms)", Some(Milliseconds)),
        ("LATENCYMS", Some(Milliseconds)),
        ("durationMicros", Some(Microseconds)),
        ("Zeit [µs]", Some(Microseconds)),
        ("t/ms", None),
        ("time/ms", Some(Milliseconds)),
        ("elapsed_s", Some(Seconds)),
        ("wait (min)", Some(Minutes)),
        ("latency_min", None),
        ("us_latency", None),
        ("bytes_per_second", None),
    ] {
        assert_eq!(fit(format!("{header}\n1\n2\n")).unit, unit, "{header}");
    }
}

#[test]
fn the_one_plausible_column_is_taken_and_else_asked_for() {
    for file in [
        "id,status,value\n1,200,10\n2,200,30\n3,200,20\n",
        "time,latency,bytes\n0.5,10,7\n0.7,30,8\n",
        "1,10\t\n2,30\t\n3,20\t\n".replace(',', "\t").as_str(),
        "1709287200000,10\n1709287201000,30\n",
        "GET /cart 200 10 ms\nGET /home 200 30 ms\n",
        "| page | took |\n|---|---|\n| a | 10 |\n| b | 30 |\n",
    ] {
        assert_eq!(fit(file).mean, 20.0, "{file}");
    }
    let default = Options::default;
    assert_eq!(means_by_answer("read_ms,write_ms\n1,20\n3,40\n", default()), [2.0, 30.0]);
    assert_eq!(means_by_answer("1.5;20\n2.5;40\n", default()), [2.0, 30.0, 16.0]);
}

#[test]
fn a_list_may_have_several_times_on_a_line() {
    for file in [
        "100, 200, 600",
        "100,200,600",
        "100 200 600",
        "100;200;600",
        "[100,200,600]",
        "[\n100,\n200,\n600\n]",
        "100 ms, 0.2 s, 600 ms",
    ] {
        let list = fit(file);
        assert_eq!(
            (list.format, list.count, list.mean),
            (Format::List, Some(3.0), 300.0),
            "{file}"
        );
    }
}

#[test]
fn a_quoted_cell_may_span_lines_and_a_stray_quote_swallows_none() {
    let spanning = fit("message,latency\n\"failed:\n7,8\n\"\"x\"\"\",10\nfine,30\n");
    assert_eq!((spanning.count, spanning.mean, spanning.skipped.count), (Some(2.0), 20.0, 0));
    for rest in ["b,20\nc,30\n", "b,20\n\"c,30\n"] {
        assert_eq!(fit(format!("name,latency\n\"a,10\n{rest}")).count, Some(3.0));
    }
}

/// A table of requests that arrive at these seconds.
fn stamped(seconds: impl Iterator<Item = f64>) -> String {
    let rows: String = seconds.map(|at| format!("{:.0},5\n", 1709287200e3 + 1e3 * at)).collect();
    format!("timestamp,latency_ms\n{rows}")
}

#[test]
fn only_bursts_are_called_bursty() {
    for per_second in [0.05, 20.0, 3000.0] {
        let gaps = distributions::uniforms(40_000).into_iter().map(|u| -u.ln() / per_second);
        let times: Vec<f64> = gaps
            .scan(0.0, |now, gap| {
                *now += gap;
                Some(*now)
            })
            .collect();
        let poisson = fit(stamped(times.iter().copied()));
        let arrivals = poisson.arrivals.as_ref().unwrap();
        assert_near(arrivals.per_second, per_second, 0.02);
        assert_near(arrivals.burstiness.unwrap(), 1.0, 0.2);
        assert!(!warns(&poisson, "burstier"));
        assert_eq!(
            fit(stamped(times.iter().rev().copied())).arrivals.unwrap().seconds,
            arrivals.seconds
        );

        // Timestamps in whole seconds bunch the arrivals, but they are not bursts.
        assert!(!warns(&fit(stamped(times.iter().map(|at| at.floor()))), "burstier"));

        // Batches of 20 have an index of dispersion of 20.
        let batches = fit(stamped(times[..2000].iter().flat_map(|&at| [20.0 * at; 20])));
        assert_near(batches.arrivals.as_ref().unwrap().burstiness.unwrap(), 20.0, 0.2);
        assert!(warns(&batches, "burstier"));
    }
}
