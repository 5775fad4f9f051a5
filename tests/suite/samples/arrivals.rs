//! The shape of the traffic, from timestamps.

use serde_json::json;
use sojourn::unstable::samples::TimeUnit;

use super::*;
use crate::support::{find, simulate};

fn log_of(times: &[f64]) -> ArrivalLog {
    log_with(
        &times.iter().map(|time| format!("{time:.6}\n")).collect::<String>(),
        Options::default(),
    )
}

/// Poisson arrivals at a rate that may change with the time.
fn poisson(count: usize, rate: impl Fn(f64) -> f64) -> Vec<f64> {
    let next = |now: &mut f64, uniform: f64| {
        *now -= uniform.ln() / rate(*now);
        Some(*now)
    };
    distributions::uniforms(count).into_iter().scan(0.0, next).collect()
}

fn shape(log: &ArrivalLog) -> (Vec<f64>, f64) {
    let traffic = log.arrivals.traffic.as_ref().unwrap();
    let counts = traffic["counts"].as_array().unwrap().iter().filter_map(Value::as_f64);
    (counts.collect(), traffic["cv"].as_f64().unwrap())
}

#[test]
fn arrival_times_have_many_spellings() {
    for file in [
        "0\n1.5\n4\n",
        "0, 1.5, 4",
        "at (ms)\n0\n1500\n4000\n",
        "1709287200000\n1709287204000\n1709287201500\n",
        "2024-03-01 10:00:00\n2024-03-01 10:00:01,5\n2024-03-01 10:00:04\n",
        "23:59:58\n23:59:59\n00:00:02\n",
        "page,when\na,2024-03-01T10:00:00Z\nb,2024-03-01T10:00:01Z\nc,2024-03-01T10:00:04Z\n",
    ] {
        let log = log_with(file, Options { unit: Some(TimeUnit::Minutes), ..Options::default() });
        assert_eq!(
            (log.count, log.arrivals.per_second, log.arrivals.rate),
            (3, 0.5, Some(30.0)),
            "{file}"
        );
        assert_eq!(log.arrivals.traffic.unwrap()["kind"], "poisson");
    }
    assert_eq!(log_with(&example("nginx.log"), only("path", "/cart")).arrivals.seconds, 3.0);
}

#[test]
fn a_record_keeps_every_arrival_and_how_unevenly_they_come() {
    let random = poisson(20_000, |_| 7.0);
    let whole_seconds: Vec<f64> = random.iter().map(|time| time.floor()).collect();
    let even: Vec<f64> = (0..20_000).map(|i| f64::from(i) / 7.0).collect();
    // Groups of four make the counts vary four times as much, as gaps with a cv of 2 do.
    let fours: Vec<f64> = random[..5000].iter().flat_map(|&time| [4.0 * time; 4]).collect();
    for (times, expected) in [(&random, 1.0), (&whole_seconds, 1.0), (&fours, 2.0)] {
        let (counts, cv) = shape(&log_of(times));
        assert_eq!((counts.len(), counts.iter().sum()), (256, 20_000.0));
        assert_near(cv, expected, 0.1);
    }
    assert!(shape(&log_of(&even)).1 < 0.15);
    let backward: Vec<f64> = random.iter().rev().copied().collect();
    assert_eq!(shape(&log_of(&backward)), shape(&log_of(&random)));
}

#[test]
fn a_log_too_long_to_keep_still_has_its_shape() {
    let (counts, cv) =
        shape(&log_of(&poisson(600_000, |now| if now < 3000.0 { 50.0 } else { 150.0 })));
    let mean = |counts: &[f64]| counts.iter().sum::<f64>() / counts.len() as f64;
    assert!((512..=1024).contains(&counts.len()));
    assert_near(mean(&counts[counts.len() - 200..]) / mean(&counts[..200]), 3.0, 0.02);
    assert_near(cv, 1.0, 0.05);
}

#[test]
fn a_slow_swell_is_called_bursty() {
    let swell = log_of(&poisson(20_000, |now| 5.0 + (now / 300.0).sin()));
    assert!(swell.arrivals.burstiness.unwrap() < 1.5);
    assert!(swell.warnings.iter().any(|warning| warning.contains("burstier")));
    assert_eq!(log_of(&poisson(20_000, |_| 5.0)).warnings, [""; 0]);
}

/// The waits when the log itself is played to four servers, several times over, in rising order.
fn replayed_waits(times: &[f64], mean_service: f64) -> Vec<f64> {
    const ROUNDS: usize = 20;
    // The first numbers made the log.
    let uniforms = distributions::uniforms((ROUNDS + 1) * times.len()).split_off(times.len());
    let mut free = [0f64; 4];
    let wait = |(i, uniform): (usize, f64)| {
        let now = (i / times.len()) as f64 * times[times.len() - 1] + times[i % times.len()];
        free.sort_by(f64::total_cmp);
        let start = free[0].max(now);
        free[0] = start - mean_service * uniform.ln();
        start - now
    };
    let mut waits: Vec<f64> = uniforms.into_iter().enumerate().map(wait).collect();
    waits.sort_by(f64::total_cmp);
    waits
}

#[test]
fn a_fitted_scenario_waits_as_the_log_does() {
    let times =
        poisson(15_000, |now| if now % 170.0 < 40.0 { 12.0 } else { 2.5 + (now / 400.0).sin() });
    let arrivals = log_of(&times).arrivals;
    for load in [0.5, 0.8] {
        let mean = 4.0 * load / arrivals.per_second;
        let report = simulate(&json!({
            "model": "overload", "arrival_rate": arrivals.rate, "traffic": arrivals.traffic, "servers": 4,
            "service": {"kind": "exponential", "mean": mean}, "policies": [{"kind": "fifo"}],
            "simulation": {"replications": 8, "arrivals": 30_000},
        }));
        let figure = |metric, at| find(&report, "fifo", "all", metric, at).unwrap().value.unwrap();
        let waits = replayed_waits(&times, mean);
        assert_near(figure("wait_mean", None), waits.iter().sum::<f64>() / waits.len() as f64, 0.3);
        assert_near(figure("wait_quantile", Some(0.99)), waits[waits.len() * 99 / 100], 0.3);
    }
}

#[test]
fn the_busiest_hour_can_be_read_alone() {
    let is_busy = |now: f64| (9000.0..12_600.0).contains(&now);
    let row = |&now: &f64| {
        format!("{:.3},{}\n", 1_709_287_200.0 + now, if is_busy(now) { 80 } else { 20 })
    };
    let rows: String =
        poisson(20_000, |now| if is_busy(now) { 3.0 } else { 0.5 }).iter().map(row).collect();
    let file = format!("timestamp,latency_ms\n{rows}");
    let hour = fit(&file).arrivals.unwrap().busiest_hour.unwrap();
    let options = Options { from: Some(hour.from), to: Some(hour.to), ..Options::default() };
    let busiest = fit_with(&file, options.clone());
    assert_near(per_second(&busiest), 3.0, 0.03);
    assert_near(hour.per_second, 3.0, 0.03);
    assert_near(busiest.mean, 80.0, 0.01);
    for file in ["5\n7\n".to_owned(), example("wrk.txt"), example("k6.jsonl")] {
        assert!(read(file.as_bytes(), options.clone()).unwrap_err().to_string().contains("window"));
    }
}
