//! Columns and rows that look like requests' times, and are not.

use serde_json::json;

use super::*;

fn stamp(second: usize) -> String {
    format!("2024-03-01T10:00:{second:02}.000Z")
}

#[test]
fn a_field_that_few_records_have_is_passed_over_or_asked_about() {
    let with = |usual: &str, rare: &str| {
        lines("", 20, |i| {
            format!("time:{}\tstatus:200{usual}{}", stamp(i), if i == 7 { rare } else { "" })
        })
    };
    assert_eq!(fit(with("\tapptime:0.25", "\treqtime:1.5")).mean, 0.25);
    assert_eq!(fit(with("\tduration:40", "\tgc_elapsed:900")).mean, 40.0);
    for rare in ["\treqtime:1.5", "\tduration:1.5"] {
        assert!(
            question(&with("", rare), Options::default()).text.contains("Only 1 of the first 20")
        );
        assert_eq!(means_by_answer(&with("", rare), Options::default()), [1.5]);
    }
}

#[test]
fn the_numbers_of_rows_are_not_times() {
    let asked = question(&lines("Call", 9, |i| (i + 1).to_string()), Options::default());
    assert!(asked.text.contains("count up by one") && asked.choices[0].label.starts_with("Call"));
    assert_eq!(fit("ms\n1\n2\n3\n").mean, 2.0);
}

#[test]
fn rising_times_are_offered_as_arrivals() {
    let file = lines("", 41, |i| format!("{}.5", 10 * i + i % 2 * 3));
    let asked = question(&file, Options::default());
    assert_eq!(log_with(&file, asked.choices[0].options.clone()).arrivals.per_second, 0.1);
    assert_eq!(fit_with(&file, asked.choices[1].options.clone()).count, Some(41.0));
    assert!(!warns(&fit(format!("latency{file}")), "only rise"));
    assert!(warns(&fit(lines("", 41, |i| (i * i * i).to_string())), "only rise"));
}

#[test]
fn unanswered_calls_arrive_but_are_not_served() {
    let asterisk = lines("", 9, |i| {
        let (billed, outcome) = [(0, "NO ANSWER"), (100, "ANSWERED"), (0, "BUSY")][i % 3];
        let at = format!("2024-03-01 10:0{i}:00");
        format!(
            r#""","a","b","in","a","SIP/{i}","","Dial","","{at}","","{at}",{},{billed},"{outcome}","DOCUMENTATION""#,
            billed + 9
        )
    });
    let named = lines("start,seconds,result", 9, |i| {
        format!("2024-03-01 10:0{i}:00,{}", ["12,Abandoned", "100,Served", "7,Missed"][i % 3])
    });
    for file in [asterisk, named] {
        let read = fit(&file);
        assert_eq!(
            (read.count, read.mean, per_second(&read)),
            (Some(3.0), 100.0, 1.0 / 60.0),
            "{file}"
        );
        assert!(warns(&read, "6 of them"));
    }
}

#[test]
fn a_call_that_did_not_queue_arrives_at_its_service_and_dates_may_be_packed() {
    for date in ["99030", "1999030"] {
        let file = lines("date,q_start,ser_start,talk_seconds", 12, |i| {
            let at = format!("10:{}0:00", i % 6);
            let starts =
                if i % 2 == 0 { format!("{at},11:00:00") } else { format!("0:00:00,{at}") };
            format!("{date}{},{starts},90", 1 + i / 6)
        });
        assert_eq!(fit(file).arrivals.unwrap().seconds, 86_400.0 + 3000.0);
    }
}

#[test]
fn a_log_of_a_year_has_a_busiest_hour() {
    let at = |i: usize| {
        if i < 360 { 86_400 * i + i * i % 977 } else { 86_400 * 100 + 36_000 + 90 * (i - 360) }
    };
    let file = lines("start,duration_s", 400, |i| format!("{},60", 1_704_067_200 + at(i)));
    let hour = fit(&file).arrivals.unwrap().busiest_hour.unwrap();
    assert_eq!(hour.per_second, 40.0 / 3600.0);
    assert_eq!(
        fit_with(&file, Options { from: Some(hour.from), to: Some(hour.to), ..Options::default() })
            .count,
        Some(40.0)
    );
}

#[test]
fn websockets_and_a_sidecars_outbound_calls_are_left_out_unless_picked() {
    let nginx = lines("", 10, |i| {
        let (status, time) = if i == 4 { (101, "300.000") } else { (200, "0.050") };
        format!(
            r#"192.0.2.1 - - [01/Mar/2024:10:00:0{i} +0000] "GET / HTTP/1.1" {status} 5 "-" "x" {time}"#
        )
    });
    assert!(fit(&nginx).mean == 0.05 && warns(&fit(&nginx), "WebSocket"));
    assert_eq!(fit_with(&nginx, only("status", "101")).mean, 300.0);

    let sidecar = |clusters: [&'static str; 2]| {
        lines("", 10, |i| {
            let duration = [60, 4][i % 2];
            json!({"start_time": stamp(i), "response_flags": "-", "duration": duration, "upstream_cluster": clusters[i % 2]}).to_string()
        })
    };
    let both = sidecar(["inbound|80||", "outbound|5432||db"]);
    assert!(
        fit(&both).mean == 60.0 && per_second(&fit(&both)) == 0.5 && warns(&fit(&both), "outbound")
    );
    assert_eq!(fit_with(&both, only("upstream_cluster", "outbound*")).mean, 4.0);
    // A gateway has no inbound rows.
    assert_eq!(fit(sidecar(["outbound|80||a", "outbound|80||b"])).mean, 32.0);
}

#[test]
fn a_timeout_without_a_time_is_a_failure() {
    let alb = lines("", 9, |i| {
        let outcome =
            ["0.000 0.040 0.000 200 200", "0.000 0.040 0.000 500 500", "0.001 -1 -1 504 -"][i % 3];
        format!(
            r#"https {} app/a/1 192.0.2.1:1 192.0.2.2:80 {outcome} 3 4 "GET https://a.example/ HTTP/1.1""#,
            stamp(i)
        )
    });
    let read = fit(&alb);
    assert_eq!((read.count, read.failed, per_second(&read)), (Some(6.0), Some(6.0), 1.0));
    assert!(warns(&read, "have no time: 3 of them") && warns(&read, "included: 3 of 6"));

    for (name, errors) in [
        ("wrk.txt", "  Socket errors: connect 2, read 0, write 0, timeout 5"),
        (
            "hey.txt",
            "Error distribution:\n  [7]\tGet \"http://a\": context deadline exceeded\n  [3] aborted due to deadline",
        ),
    ] {
        let before = fit(example(name)).failed.unwrap_or_default();
        assert_eq!(
            fit(format!("{}\n{errors}\n", example(name))).failed,
            Some(before + 7.0),
            "{name}"
        );
    }
}

#[test]
fn in_grpc_0_is_a_success() {
    let outcome = |i: usize| if i == 2 { (14, 900) } else { (0, 40) };
    let k6 = lines("", 5, |i| {
        let data = json!({"time": stamp(i), "value": outcome(i).1, "tags": {"status": outcome(i).0.to_string()}});
        json!({"metric": "grpc_req_duration", "type": "Point", "data": data}).to_string()
    });
    let k6_table = lines("metric_name,timestamp,metric_value,status", 5, |i| {
        format!("grpc_req_duration,170928720{i},{},{}", outcome(i).1, outcome(i).0)
    });
    let coded =
        lines("ms,status,grpc_status", 5, |i| format!("{},200,{}", outcome(i).1, outcome(i).0));
    let named = "duration (ms),status\n40,OK\n900,DeadlineExceeded\n".to_owned();
    for file in [k6, k6_table, coded, named] {
        let read = fit_with(&file, without_failed());
        assert_eq!((read.mean, read.failed), (40.0, Some(1.0)), "{file}");
    }
}

#[test]
fn paths_with_ids_are_one_endpoint() {
    let items = lines("path,ms", 600, |i| format!("/items/{i}?from=home,10"));
    let carts = "\n/v2/carts/3f2b8c1e-0a4d-4e6f-9b7a-1c2d3e4f5a6b/lines,30\n/v2/carts/77/lines,30";
    let endpoints = |file: &str| -> Vec<(String, f64)> {
        let picked = |value: &str| fit_with(file, only("path", value)).count.unwrap();
        let values = fit(file).groups.remove(0).values.into_iter();
        values
            .inspect(|it| assert_eq!(picked(&it.value), it.count))
            .map(|it| (it.value, it.count))
            .collect()
    };
    assert_eq!(
        endpoints(&format!("{items}{carts}")),
        [("/items/*".into(), 600.0), ("/v2/carts/*/lines".into(), 2.0)]
    );
    // Here /items/* would take in the reviews too.
    let nested = format!("{items}\n/items/4/reviews,50");
    assert_eq!(
        endpoints(&nested),
        [("/items/{id}".into(), 600.0), ("/items/*/reviews".into(), 1.0)]
    );
    assert_eq!(fit_with(&nested, only("path", "/items/*")).count, Some(601.0));
    assert_eq!(fit_with(&nested, only("path", "/items/4")).count, Some(1.0));
}
