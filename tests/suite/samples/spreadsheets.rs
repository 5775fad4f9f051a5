//! Durations and dates as a call centre's export has them.

use sojourn::unstable::samples::TimeUnit::Seconds;

use super::*;

#[test]
fn an_unanswered_call_arrives_but_takes_no_time() {
    let choices = question(&example("calls.csv"), Options::default()).choices;
    let columns: Vec<_> = choices.iter().filter_map(|it| it.options.column.as_deref()).collect();
    assert_eq!(columns, ["Wait time", "Talk time"]);
    let talk = fit_with(example("calls.csv"), column("Talk time"));
    assert_eq!((talk.count, talk.mean, talk.unit), (Some(3.0), 1440.0, Some(Seconds)));
    assert_eq!((per_second(&talk), talk.skipped.count), (0.01, 0));
}

#[test]
fn two_parts_are_minutes_and_seconds_unless_the_header_says_hours() {
    for (header, mean, is_assumed) in [
        ("", 180.0, true),
        ("Length (mm:ss)\n", 180.0, false),
        ("Length (h:mm)\n", 10_800.0, false),
    ] {
        let read = fit(format!("{header}4:30\n1:30\n"));
        assert_eq!(
            (read.mean, read.unit, warns(&read, "minutes and seconds")),
            (mean, Some(Seconds), is_assumed)
        );
    }
}

#[test]
fn a_start_and_an_end_give_the_duration() {
    for file in [
        "start,end\n2024-03-01 23:58:00,2024-03-01 23:59:00\n2024-03-01 23:59:40,2024-03-02 00:02:40\n",
        "Date;Start time;End time\n01.03.2024;23:58:00;23:59:00\n01.03.2024;23:59:40;00:02:40\n",
        "Started,Finished\n11:58:00 PM,11:59:00 PM\n11:59:40 PM,12:02:40 AM\n",
        "Start,End\n3/1/24 23:58:00,3/1/24 23:59:00\n3/1/24 23:59:40,3/2/24 0:02:40\n",
        "id,start_s,end_s\n1,5,65\n2,105,285\n",
    ] {
        let read = fit(file);
        assert_eq!(
            (read.mean, read.unit, per_second(&read)),
            (120.0, Some(Seconds), 0.01),
            "{file}"
        );
    }
    assert_eq!(
        means_by_answer(
            "start,end,wait\n10:00:00,10:01:00,7\n10:02:00,10:05:00,1\n",
            Options::default()
        ),
        [120.0, 4.0]
    );
}

#[test]
fn the_order_of_day_and_month_is_taken_from_the_whole_file() {
    let calls = |dates: [&str; 2]| {
        fit(format!("date,time,duration\n{},10:00,5\n{},12:00,7\n", dates[0], dates[1]))
    };
    let hours = |fit: Fit| fit.arrivals.map(|it| it.seconds / 3600.0);
    assert_eq!(hours(calls(["12/03/2024", "13/03/2024"])), Some(26.0));
    assert_eq!(hours(calls(["03/12/2024", "03/13/2024"])), Some(26.0));
    assert_eq!(hours(calls(["03/04/2024", "03/04/2024"])), Some(2.0));
    let unclear = calls(["03/04/2024", "04/04/2024"]);
    assert!(warns(&unclear, "ambiguous") && unclear.arrivals.is_none());
}

#[test]
fn a_workbook_has_its_sheets_dates_and_durations() {
    let file = example_bytes("calls.xlsx");
    let Ok(Outcome::Question(question)) = read(&file, Options::default()) else { panic!() };
    let [calls, pings] =
        [0, 1].map(|index| fit_with(&file, question.choices[index].options.clone()));
    assert_eq!(
        (calls.mean, calls.unit, per_second(&calls)),
        (30_250.0, Some(Seconds), 1.0 / 3600.0)
    );
    assert_eq!(pings.mean, 450.5625);
}

#[test]
fn a_call_that_waited_has_two_starts_to_choose_from() {
    let file = "arrived,answered,ended\n10:00:00,10:01:00,10:03:00\n10:01:40,10:03:00,10:04:00\n";
    assert_eq!(means_by_answer(file, Options::default()), [90.0, 160.0]);
    assert_eq!(per_second(&fit_with(file, column("ended-answered"))), 0.01);
}
