//! Tables with a row for each interval.

use serde_json::json;
use sojourn::unstable::samples::{Format, Rows, TimeUnit, read_intervals};

use super::*;

const COUNTS: [u32; 6] = [300, 900, 1500, 600, 0, 300];

/// Half an hour in steps of five minutes: 3,600 requests, or 2 a second, and 5 a second at the peak.
fn half_hour(header: &str, row: impl Fn(usize, u32) -> String) -> String {
    lines(header, COUNTS.len(), |index| row(5 * index, COUNTS[index]))
}

fn dated(minute: usize) -> String {
    format!("2024-03-01 10:{minute:02}:00")
}

#[test]
fn counts_and_rates_give_the_rate_and_a_profile() {
    let per_second = |count: u32| f64::from(count) / 300.0;
    let grouped =
        |count: u32, mark: &str| count.to_string().replace("1500", &format!("1{mark}500"));
    for file in [
        half_hour("timestamp,request_count", |at, count| format!("{},{count}", dated(at))),
        half_hour("period\tcount", |at, count| format!("{}\t{count}", 1_709_287_200 + 60 * at)),
        half_hour("Time,requests,errors,bytes", |at, count| {
            format!("{},{count},3,9000", dated(at))
        }),
        half_hour("Time,RPS", |at, count| format!("{},{}", dated(at), per_second(count))),
        half_hour("Time,req/min", |at, count| format!("{},{}", dated(at), count / 5)),
        half_hour("Time,web", |at, count| format!("{},{} req/s", dated(at), per_second(count))),
        half_hour("Time,sum(rate(http_requests_total[5m]))", |at, count| {
            format!("{},{}", dated(at), per_second(count))
        }),
        half_hour("Datum;Zeit;Anrufe", |at, count| {
            format!("01.03.2024;10:{at:02};{}", grouped(count, "."))
        }),
        half_hour("Interval,Calls", |at, count| {
            format!("10:{at:02}-10:{:02},\"{}\"", at + 5, grouped(count, ","))
        }),
        half_hour("Interval,Answered,Offered,Abandoned calls", |at, count| {
            format!("10:{at:02} AM,7,{count},1")
        }),
        half_hour("time,status,count", |at, count| {
            format!("{0},200,{1}\n{0},503,{2}", dated(at), count / 3, 2 * count / 3)
        }),
        half_hour("date,calls", |at, count| {
            format!("{:.8},{count}", 45_352.0 + at as f64 / 1440.0)
        }),
        half_hour("minute,requests", |at, count| format!("{at},{count}")),
        half_hour("", |at, count| json!({"time": dated(at), "requests": count}).to_string()),
        half_hour("time,host,requests", |at, count| {
            format!("{0},a,{1}\n{0},b,{2}", dated(at), count / 3, 2 * count / 3)
        }),
    ] {
        let log =
            log_with(&file, Options { unit: Some(TimeUnit::Milliseconds), ..arrivals_only() });
        assert_eq!(
            (log.format, log.count, log.arrivals.per_second),
            (Format::Intervals, 3600, 2.0),
            "{file}"
        );
        assert_eq!(log.arrivals.busiest_interval.unwrap().per_second, 5.0, "{file}");
        assert_eq!(
            log.arrivals.traffic,
            Some(json!({"kind": "profile", "step": 300_000.0, "levels": COUNTS})),
            "{file}"
        );
        assert!(
            log.warnings.iter().any(|warning| warning.contains("busiest has 5.00 a second")),
            "{file}"
        );
        assert!(question(&file, Options::default()).choices[0].options.arrivals, "{file}");
    }
}

#[test]
fn a_profile_from_a_file_is_a_scenarios_traffic() {
    let file = lines("time,count", 5000, |minute| {
        format!("{},{}", 1_709_287_200 + 60 * minute, 50 + minute % 20)
    });
    let arrivals = log_with(&file, arrivals_only()).arrivals;
    let scenario = json!({"model": "overload", "arrival_rate": arrivals.rate, "traffic": arrivals.traffic,
        "service": {"kind": "exponential", "mean": 0.5}, "policies": [{"kind": "fifo"}]});
    assert_eq!(scenario["traffic"]["step"], 300.0);
    sojourn::Scenario::from_json(scenario).unwrap();
}

#[test]
fn an_unnamed_series_is_asked_about() {
    let file = half_hour("timestamp,value", |at, count| format!("{},{count}", dated(at)));
    for options in [Options::default(), arrivals_only()] {
        let asked = question(&file, options);
        assert!(
            asked.text.contains("5 min apart") && asked.text.contains("chart"),
            "{}",
            asked.text
        );
        let rate = |choice: usize| {
            log_with(&file, asked.choices[choice].options.clone()).arrivals.per_second
        };
        assert_eq!([rate(0), rate(1)], [2.0, 600.0]);
    }
    let of_hosts =
        half_hour("time,host,value", |at, count| format!("{0},a,{count}\n{0},b,7", dated(at)));
    assert!(question(&of_hosts, Options::default()).text.contains("chart"));
    let as_requests = fit_with(&file, Options { rows: Some(Rows::Requests), ..Options::default() });
    assert_eq!((as_requests.mean, per_second(&as_requests)), (600.0, 1.0 / 300.0));
}

#[test]
fn requests_at_an_even_pace_stay_requests() {
    for file in [
        lines("timestamp,latency_ms", 30, |i| format!("{},{}", 1_709_287_200 + i, 10 + i % 2 * 20)),
        lines("timestamp,ms,status", 30, |i| {
            format!("{},{},200", 1_709_287_200 + 60 * i, 10 + i % 2 * 20)
        }),
        lines("timestamp,duration_ms,count", 30, |i| {
            format!("{},{},7", 1_709_287_200 + i / 3, 10 + i % 2 * 20)
        }),
    ] {
        let read = fit(&file);
        assert_eq!((read.format, read.mean, read.cv), (Format::Table, 20.0, 0.5), "{file}");
    }
}

const REPORT: &str = "Date,Time,Queue,Calls Offered,ASA,Avg Talk Time,AHT
03/01/2024,09:00,Sales,30,0:20,1:00,2:00
03/01/2024,09:30,Sales,90,0:40,3:00,4:00
03/01/2024,09:30,Help,60,0:10,5:00,6:00
03/02/2024,09:00,Sales,0,0:00,0:00,0:00
03/02/2024,09:30,Sales,180,0:30,2:00,3:00
";

#[test]
fn averages_give_a_weighted_mean_and_no_spread() {
    let read = fit(REPORT);
    assert_eq!(
        (read.column.as_deref(), read.count, per_second(&read)),
        (Some("AHT"), Some(360.0), 0.05)
    );
    assert_near(read.mean, 220.0, 1e-12);
    assert!(read.cv_is_assumed && read.percentiles.is_empty() && warns(&read, "not the spread"));
    assert_eq!(read.family.distribution, json!({"kind": "exponential", "mean": 220.0}));
    assert_near(fit_with(REPORT, only("queue", "help")).mean, 360.0, 1e-12);
    assert_near(fit_with(REPORT, column("Avg Talk Time")).mean, 160.0, 1e-12);
    assert_near(fit("Agent,Calls,AHT (s)\nAda,10,100\nBo,30,200\n").mean, 175.0, 1e-12);
    let sums = half_hour("Time,Calls,Total handle time (s)", |at, count| {
        format!("{},{count},{}", dated(at), 90 * count)
    });
    assert_near(fit(sums).mean, 90.0, 1e-12);
}

#[test]
fn the_intervals_keep_their_days_and_times() {
    let intervals = read_intervals(REPORT.as_bytes(), Options::default()).unwrap().unwrap();
    let first = 1_709_283_600.0;
    let rows = intervals
        .list
        .iter()
        .map(|it| (it.start - first, it.count, it.average.map(|average| average.time)));
    assert_eq!(
        rows.collect::<Vec<_>>(),
        [
            (0.0, Some(30.0), Some(120.0)),
            (1800.0, Some(150.0), Some(288.0)),
            (86_400.0, Some(0.0), None),
            (88_200.0, Some(180.0), Some(180.0))
        ]
    );
    assert_eq!((intervals.step, intervals.missing()), (1800.0, 46.0));
}

#[test]
fn averages_without_counts_are_asked_about_however_they_are_named() {
    assert!(refusal("users,requests,avg ms\n1,900,10\n50,7000,70\n").contains("average"));
    for name in ["Talk Duration (AVG)", "avgLatencyMs", "latency.mean", "Average handle time"] {
        let file = lines(&format!("Day,{name}"), 8, |day| {
            format!("2024-03-0{},{}", day + 1, 100 + day % 2 * 50)
        });
        let asked = question(&file, Options::default());
        assert!(asked.text.contains("average"), "{}", asked.text);
        let read = fit_with(&file, asked.choices[0].options.clone());
        assert!(read.cv_is_assumed && read.arrivals.is_none(), "{name}");
        assert_near(read.mean, 125.0, 1e-12);
    }
}

#[test]
fn a_blank_count_shifts_nothing_and_times_without_dates_go_on_to_the_next_day() {
    let file = "time,calls\n09:00,10\n09:30,\n10:00,30\n10:30,20\n09:00,40\n09:30,50\n";
    let intervals = read_intervals(file.as_bytes(), arrivals_only()).unwrap().unwrap();
    let hours: Vec<f64> = intervals.list.iter().map(|interval| interval.start / 3600.0).collect();
    assert_eq!(hours, [9.0, 10.0, 10.5, 33.0, 33.5]);
    assert_eq!(log_with(file, arrivals_only()).skipped.first_line, Some(3));
}

#[test]
fn the_seconds_that_a_count_of_a_log_lacks_are_empty() {
    let file =
        lines("time,count", 40, |i| format!("{},{}", 1_709_287_200 + i + i / 4 * 2, 1 + i % 2));
    assert_eq!(log_with(&file, arrivals_only()).arrivals.per_second, 60.0 / 58.0);
}

#[test]
fn the_busiest_hour_can_be_read_alone() {
    let file = lines("time,calls", 48, |i| {
        format!("{:02}:{:02},{}", i / 2, i % 2 * 30, if (21..23).contains(&i) { 900 } else { 90 })
    });
    let hour = log_with(&file, arrivals_only()).arrivals.busiest_hour.unwrap();
    assert_eq!((hour.from, hour.per_second), (10.5 * 3600.0, 0.5));
    let alone =
        log_with(&file, Options { from: Some(hour.from), to: Some(hour.to), ..arrivals_only() });
    assert_eq!((alone.count, alone.arrivals.per_second), (1800, 0.5));
}

#[test]
fn a_running_total_gives_its_growth() {
    let table = lines("time,http_requests_total", 7, |i| {
        format!("{},{}", 1_709_287_200 + 60 * i, 9000 + 120 * i)
    });
    let answer = |name: Value, value: &dyn Fn(u32) -> u32| {
        let values: Vec<Value> =
            (0..7).map(|i| json!([1_709_287_200 + 60 * i, value(i).to_string()])).collect();
        json!({"status": "success", "data": {"resultType": "matrix", "result": [{"metric": name, "values": values}]}}).to_string()
    };
    let counter =
        answer(json!({"__name__": "http_requests_total"}), &|i| (600 + 120 * i) % 960 + 120);
    for file in [table, counter] {
        assert_eq!(log_with(&file, arrivals_only()).arrivals.per_second, 2.0, "{file}");
    }
    let rates = answer(json!({}), &|_| 2);
    let per_second = question(&rates, Options::default()).choices.remove(1).options;
    assert_eq!(log_with(&rates, per_second).arrivals.per_second, 2.0);
}

#[test]
fn what_cannot_be_counted_is_refused_or_asked_about() {
    let as_counts = Options { rows: Some(Rows::Counts), ..arrivals_only() };
    assert!(
        read(&example_bytes("jmeter.csv"), as_counts)
            .unwrap_err()
            .to_string()
            .contains("rows of intervals")
    );
    let refusal = |file: &str| read(file.as_bytes(), arrivals_only()).unwrap_err().to_string();
    assert!(refusal("time,calls\n09:00,10\n09:30,-4\n10:00,7\n").contains("line 3 has -4"));
    for uneven in [
        "calls\n12\n40\n9\n",
        "time,calls\n2024-03-01 09:00,5\n2024-03-01 09:07,9\n2024-03-01 09:31,2\n",
    ] {
        assert!(question(uneven, arrivals_only()).text.contains("length of its intervals"));
    }
    assert!(refusal("time,calls\n09:00,0\n09:30,0\n10:00,0\n").contains("no request"));
    assert!(
        question("time,calls\n09:00,1.250\n09:30,2.100\n", arrivals_only())
            .text
            .contains("ambiguous")
    );
    assert_eq!(
        question("time,calls,chats\n09:00,1,5\n09:30,2,9\n", arrivals_only()).choices.len(),
        2
    );
}
