use rand::{RngExt, SeedableRng};

use super::*;
use crate::distribution::Random;

/// When each job leaves the CPU. The jobs are in order of arrival, each with that time and its work.
fn ends(cpu: Cpu, phase: f64, jobs: &[(f64, f64)]) -> (Vec<f64>, CpuUse) {
    let mut processor = Processor::new(Some(cpu), 0.0, phase);
    let mut usage = CpuUse::default();
    let mut ends = vec![0.0; jobs.len()];
    let arrivals = jobs.iter().copied().chain([(f64::MAX, 0.0)]);
    for (index, (arrival, work)) in arrivals.enumerate() {
        while processor.next_end() <= arrival {
            let now = processor.next_end();
            ends[processor.finish(now, &mut usage).unwrap()] = now;
        }
        if index < jobs.len() {
            processor.start(arrival, index, work, &mut usage);
        }
    }
    (ends, usage)
}

/// The same by small steps of time, straight from the rules. It also counts the periods that ran out.
fn ends_by_steps(cpu: Cpu, first_period: f64, jobs: &[(f64, f64)], step: f64) -> (Vec<f64>, f64) {
    let limit = cpu.limit.unwrap();
    let cores = cpu.sharing.cores().unwrap();
    let mut left: Vec<f64> = jobs.iter().map(|job| job.1).collect();
    let mut ends = vec![0.0; jobs.len()];
    let mut quota = limit.cores * limit.period;
    let mut period_end = first_period;
    let mut throttled = 0.0;
    let mut has_run_out = false;
    let mut now = 0.0;
    while left.iter().any(|&work| work > 0.0) {
        if now >= period_end {
            (quota, has_run_out) = (limit.cores * limit.period, false);
            period_end += limit.period;
        }
        let mut on: Vec<usize> =
            (0..jobs.len()).filter(|&job| jobs[job].0 <= now && left[job] > 0.0).collect();
        if matches!(cpu.sharing, Sharing::InTurn { .. }) {
            on.truncate(cores);
        }
        now += step;
        let wanted = step * on.len().min(cores) as f64;
        let used = wanted.min(quota);
        quota -= used;
        if used < wanted && !std::mem::replace(&mut has_run_out, true) {
            throttled += 1.0;
        }
        for &job in &on {
            left[job] -= used / on.len() as f64;
            ends[job] = now;
        }
    }
    (ends, throttled)
}

fn limited(sharing: Sharing, cores: f64, period: f64) -> Cpu {
    Cpu { sharing, share: 1.0, limit: Some(CpuLimit { cores, period }) }
}

#[test]
fn a_limit_agrees_with_small_steps_of_time() {
    let mut random = Random::seed_from_u64(1);
    for sharing in [Sharing::TimeSliced { cores: 3 }, Sharing::InTurn { cores: 2 }] {
        for limit in [0.3, 1.4] {
            let mut arrival = 0.0;
            let mut job = |_| {
                arrival += random.random_range(0.0..2.0);
                (arrival, random.random_range(0.1..2.5))
            };
            let jobs: Vec<(f64, f64)> = (0..12).map(&mut job).collect();
            let cpu = limited(sharing, limit, 1.5);
            let (ends, usage) = ends(cpu, 0.4, &jobs);
            let (expected, throttled) = ends_by_steps(cpu, 0.6, &jobs, 1e-4);
            for (end, expected) in ends.iter().zip(expected) {
                assert!((end - expected).abs() < 0.01, "{cpu:?}: {end} against {expected}");
            }
            assert_eq!(usage.throttled_periods, throttled, "{cpu:?}");
            let work: f64 = jobs.iter().map(|job| job.1).sum();
            assert!((usage.work - work).abs() < 1e-9);
        }
    }
}

#[test]
fn work_of_exactly_one_quota_is_not_throttled() {
    let cpu = limited(Sharing::TimeSliced { cores: 1 }, 0.3, 0.1);
    let (ends, usage) = ends(cpu, 1.0, &[(0.0, 0.01), (0.02, 0.02)]);
    assert!((ends[1] - 0.04).abs() < 1e-12, "{ends:?}");
    assert_eq!((usage.periods, usage.throttled_periods), (1.0, 0.0));
}

#[test]
fn a_job_of_a_billion_periods_takes_one_step() {
    let (ends, usage) = ends(limited(Sharing::InTurn { cores: 1 }, 0.5, 1e-9), 1.0, &[(0.0, 1.0)]);
    assert!((ends[0] - 2.0).abs() < 1e-6 && (usage.throttled_periods / 2e9 - 1.0).abs() < 1e-6);
}

#[test]
fn a_stop_puts_off_the_work_under_way() {
    let cpu = Cpu { sharing: Sharing::TimeSliced { cores: 1 }, share: 0.5, limit: None };
    let mut processor = Processor::new(Some(cpu), 0.0, 0.0);
    let mut usage = CpuUse::default();
    processor.start(0.0, 'a', 4.0, &mut usage);
    processor.stop(1.0, 11.0, &mut usage);
    processor.start(5.0, 'b', 8.0, &mut usage);
    assert_eq!(processor.next_end(), 13.0);
    assert_eq!(processor.finish(13.0, &mut usage), Some('a'));
    assert_eq!((processor.end_of_rest(13.0, 4.0), processor.next_end()), (Some(15.0), 16.0));
}
