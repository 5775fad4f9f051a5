//! Logs of servers and load tools. Each example tells of the same four requests.

use sojourn::unstable::samples::{Format, TimeUnit::*};

use super::*;

pub const LOGS: [(&str, Format); 13] = [
    ("nginx.log", Format::AccessLog),
    ("envoy.log", Format::Envoy),
    ("istio.log", Format::Envoy),
    ("haproxy.log", Format::Haproxy),
    ("alb.log", Format::Alb),
    ("iis.log", Format::W3c),
    ("gatling.log", Format::Gatling),
    ("caddy.jsonl", Format::JsonLines),
    ("vegeta.jsonl", Format::VegetaJson),
    ("ltsv.log", Format::Pairs),
    ("logfmt.log", Format::Pairs),
    ("page.har", Format::Har),
    ("jmeter.xml", Format::JmeterXml),
];

fn in_ms(options: Options) -> Options {
    Options { unit: Some(Milliseconds), ..options }
}

#[test]
fn each_log_gives_its_times_failures_rate_and_endpoints() {
    for (name, format) in LOGS {
        let all = fit_with(example(name), in_ms(Options::default()));
        assert_eq!((all.format, all.count, all.failed), (format, Some(4.0), Some(1.0)), "{name}");
        assert_near(all.mean, 280.0, 1e-12);
        assert_near(per_second(&all), 0.5, 1e-9);
        let endpoints: Vec<_> =
            all.groups[0].values.iter().map(|it| (&it.value[..], it.count)).collect();
        assert_eq!(endpoints, [("/cart", 2.0), ("/items", 2.0)], "{name}");

        for options in [only(&all.groups[0].key, "/items"), only("endpoint", "/IT*")] {
            let items = fit_with(example(name), in_ms(options));
            assert_near(items.mean, 50.0, 1e-12);
            assert_near(per_second(&items), 0.2, 1e-9);
            assert_eq!(items.groups[0].values, all.groups[0].values);
        }
    }
}

#[test]
fn a_pick_that_finds_nothing_says_what_there_is() {
    let message = |file: String, options| read(file.as_bytes(), options).unwrap_err().to_string();
    assert!(message(example("envoy.log"), only("path", "/home")).ends_with("are /cart, /items"));
    assert!(message(example("envoy.log"), only("colour", "red")).contains("status, flags"));
    assert!(
        message(example("wrk.txt"), only("path", "/")).contains("does not tell requests apart")
    );
    let named = example("k6.jsonl").replacen("\"tags\":{", "\"tags\":{\"name\":\"Home\",", 1);
    assert_eq!(fit_with(named, only("name", "Home")).mean, 1234.5);
}

#[test]
fn the_part_of_a_time_that_is_no_wait_can_be_named() {
    for (name, part) in [("haproxy.log", "response"), ("page.har", "timings.wait")] {
        assert!(warns(&fit(example(name)), part));
        let read = fit_with(example(name), column(part));
        assert_eq!((read.mean, read.unit), (270.0, Some(Milliseconds)));
    }
}

#[test]
fn a_request_that_reached_no_server_is_an_arrival_without_a_time() {
    for file in [
        example("alb.log").replace("0.001 0.060 0.000", "-1 -1 -1"),
        example("nginx.log").replace(" 0.060", " -"),
    ] {
        let read = fit(file);
        assert_eq!((read.count, read.skipped.count, per_second(&read)), (Some(3.0), 1, 0.5));
    }
}

#[test]
fn an_access_log_is_read_only_for_a_duration_that_it_shows() {
    let ending = |end: fn(&str) -> String| -> String {
        let line =
            |line: &str| line.rsplit_once(' ').map(|(line, time)| format!("{line}{}\n", end(time)));
        example("nginx.log").lines().filter_map(line).collect()
    };
    let stock = question(&ending(|_| String::new()), Options::default());
    assert!(stock.text.contains("$request_time"));
    assert!(stock.choices.iter().all(|choice| choice.options.arrivals));

    let micros = ending(|time| format!(" {}000", &time[2..]));
    assert!(question(&micros, Options::default()).text.contains("%D"));
    assert_eq!(means_by_answer(&micros, Options::default()), [280_000.0]);

    for file in [
        ending(|time| format!(" rt={time} urt=\"0.001\"")),
        ending(|time| format!(" 1709287200.123 {time} 0.001")),
        ending(|time| format!(" 310 {time} [shop-80] [] 203.0.113.9:80 5120 0.001 200")),
    ] {
        let read = fit(file);
        assert_near(read.mean, 0.28, 1e-12);
        assert_eq!(read.unit, Some(Seconds));
    }
}

#[test]
fn a_request_time_without_decimals_has_no_known_unit() {
    assert_eq!(fit("{\"request_time\":40}\n{\"request_time\":60}\n").unit, None);
    assert_eq!(
        fit("{\"request_time\":\"0.040\"}\n{\"request_time\":\"1.060\"}\n").unit,
        Some(Seconds)
    );
}

#[test]
fn older_gatling_logs_have_more_cells_and_newer_ones_are_refused() {
    let old = example("gatling.log").replace("REQUEST\t", "REQUEST\tBuy\t7\t");
    assert_eq!(fit(old), fit(example("gatling.log")));
    assert!(refusal(b"\0\0\0\0\x063.14.3\0\0\0\x09shop.Load").contains("Gatling"));
}

#[test]
fn jmeter_counts_a_request_once() {
    let file = |rows: &[(u32, u32, &str, &str)]| -> String {
        let row = |(at, elapsed, label, thread): &(u32, u32, &str, &str)| {
            let message = if *label == "Buy" {
                "\"Number of samples in transaction : 2, failing : 0\""
            } else {
                "OK"
            };
            format!("1709287200{at:03},{elapsed},{label},200,{message},{thread},text,true\n")
        };
        rows.iter().map(row).collect()
    };
    let mixed = file(&[
        (0, 100, "orders", "a"),
        (5, 20, "step", "b"),
        (0, 60, "orders-0", "a"),
        (60, 40, "orders-1", "a"),
        (30, 30, "step-0", "b"),
        (5, 50, "Buy", "b"),
    ]);
    let read = fit(&mixed);
    assert_eq!((read.format, read.count, read.mean), (Format::Jmeter, Some(3.0), 50.0));
    assert!(warns(&read, "left out: 3"));
    assert_eq!(fit_with(&mixed, only("label", "Buy")).count, Some(1.0));
    assert_eq!(fit(file(&[(0, 50, "Buy", "a"), (90, 70, "Buy", "a")])).mean, 60.0);
}

#[test]
fn a_failure_is_seen_behind_a_message_of_several_lines() {
    let file = "elapsed,responseMessage,threadName,success\n900,\"{\"\"a\"\":\"\"b\"\",\"\"c\"\":1}\nlate\",t,false\n20,OK,t,true\n";
    assert_eq!(fit_with(file, without_failed()).mean, 20.0);
}

#[test]
fn ab_has_its_total_and_hey_does_not_know_its_failures() {
    let ab = fit(
        "starttime\tseconds\tctime\tdtime\tttime\twait\nFri\t1709287204\t1\t9\t10\t8\nFri\t1709287200\t1\t29\t30\t8\n",
    );
    assert_eq!((ab.mean, ab.unit, per_second(&ab)), (20.0, Some(Milliseconds), 0.25));
    assert_eq!(fit("response-time,status-code,offset\n0.1,200,0.5\n0.3,200,0.9\n").failed, None);
}
