//! A number that may be no time is asked about, and never guessed at.

use super::*;

#[test]
fn a_lone_column_is_not_taken_just_for_being_alone() {
    for (file, cause) in [
        ("shop|8080|up\ncart|8080|up\nauth|8080|up\n", "same number"),
        ("visit by user 17 began\nvisit by user 4 began\nvisit by user 9 began\n", "No header"),
        ("page,bytes\nhome,5120\ncart,830\n", "No column looks like"),
        ("name,user\nhome,12\ncart,7\n", "No column looks like"),
        ("call,queue wait (s)\na,12\nb,70\n", "waits"),
        ("note\nup\ndown\n443\nup\ndown\n80\nup\n", "Only 2 of"),
    ] {
        let asked = question(file, Options::default());
        assert!(asked.text.contains(cause), "{file}: {}", asked.text);
        assert_eq!(means_by_answer(file, Options::default()).len(), 1, "{file}");
    }
    assert!(question("200 5120\n200 830\n404 17\n", Options::default()).text.contains("No header"));
    assert!(warns(&fit("page,value\nhome,10\ncart,30\n"), "only column"));
}

#[test]
fn timestamps_and_addresses_are_never_offered_as_times() {
    let file = "1709287200000,192.168.100.200,a,7\n1709287200500,192.168.100.201,b,3\n";
    assert_eq!(means_by_answer(file, Options::default()), [5.0]);
    assert!(read(file.as_bytes(), column("1")).unwrap_err().to_string().contains("timestamps"));
    let stamps = question("1709287200\n1709287207\n1709287209\n", Options::default());
    assert!(stamps.choices[0].options.arrivals);
}

#[test]
fn a_charts_points_are_not_requests() {
    let chart = |series: &str| -> String {
        let rows =
            (0..6).map(|minute| format!("2024-03-01 10:0{minute}:00,{}\n", 200 + minute * minute));
        format!("Time,{series}\n{}", rows.collect::<String>())
    };
    assert!(refusal(chart("p99 latency")).contains("percentile"));
    assert!(question(&chart("latency"), Options::default()).text.contains("chart's points"));
    for read in
        [fit_with(chart("latency"), column("latency")), fit_with(chart("p99"), column("p99"))]
    {
        assert!(read.arrivals.is_none() && warns(&read, "chart's points"));
    }
}

#[test]
fn a_table_is_not_taken_for_what_it_resembles() {
    assert_eq!(fit("timestamp,elapsed,label\n1709287200,0.5,a\n1709287205,0.7,b\n").unit, None);
    assert_eq!(fit("cold_start_ms,id\n7,1\n5,2\n").mean, 6.0);
    assert_eq!(
        fit("2024-03-01 10:00:00,123 took 35 ms\n2024-03-01 10:00:01,456 took 45 ms\n").mean,
        40.0
    );
    assert!(
        refusal(example("oha.json").replace("0.41", "NaN")).contains("not valid JSON on line 4")
    );
}
