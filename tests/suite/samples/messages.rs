//! Durations within the messages of a log.

use serde_json::json;
use sojourn::unstable::samples::TimeUnit;

use super::*;

#[test]
fn durations_are_found_in_messages() {
    let log = |line: &dyn Fn(String, usize) -> String| {
        lines("the server has started", 6, |i| {
            line(format!("2024-03-01T10:00:{i}0"), 10 + i % 2 * 20)
        })
    };
    let report = |ms| {
        format!(
            "REPORT RequestId: a1\tDuration: {ms}.00 ms\tBilled Duration: 99 ms\tMemory Size: 128 MB"
        )
    };
    for file in [
        log(&|at, ms| {
            let prefix = format!("{} CET [7] LOG: ", at.replace('T', " "));
            format!(
                "{prefix} duration: 0.200 ms  bind s1: SELECT 1\n{prefix} duration: {ms}.000 ms  execute s1: SELECT 1"
            )
        }),
        log(&|at, ms| format!("{at}Z START RequestId: a1\n{at}Z {}", report(ms))),
        log(&|at, ms| json!({"timestamp": at, "message": report(ms)}).to_string()),
        log(&|at, ms| format!("{at},\"{}\"", report(ms))),
        log(&|at, ms| {
            format!(
                "# Time: {at}Z\n# Query_time: 0.0{ms}000  Lock_time: 0.000100 Rows_sent: 1\nSELECT '2001-01-01 00:00:00';"
            )
        }),
        log(&|at, ms| {
            format!(
                "Started GET \"/\" at {at} +0100\nCompleted 200 OK in {ms}ms (Views: 4.0ms | ActiveRecord: 1.0ms)"
            )
        }),
        log(&|at, ms| format!("Mar  1 {} web app[7]: request took {ms} ms.", &at[11..])),
    ] {
        let read =
            fit_with(&file, Options { unit: Some(TimeUnit::Milliseconds), ..Options::default() });
        assert_eq!((read.count, read.skipped.count), (Some(6.0), 0), "{file}");
        assert_near(read.mean, 20.0, 1e-12);
        assert_near(per_second(&read), 0.1, 1e-12);
    }
}

#[test]
fn a_field_goes_before_a_message_and_the_user_may_name_the_word() {
    let records =
        lines("", 4, |_| json!({"duration_ms": 7, "message": "retry in 500 ms"}).to_string());
    assert_eq!(fit(records).mean, 7.0);
    let rails = lines("", 4, |_| "Completed 200 OK in 30ms (Views: 4.0ms)".to_owned());
    assert_eq!(fit_with(rails, column("Views")).mean, 4.0);
}

#[test]
fn an_unknown_format_is_called_so() {
    for file in [
        r#"{"benchmark": "x", "latency": {"typical": 62, "worst": 900}, "total": 3000}"#,
        "Benchmark of the shop\nduration: 30 s\nwe sent 19200 orders from 8 hosts\nall went well",
    ] {
        assert!(refusal(file).contains("format is not known"), "{}", refusal(file));
    }
}
