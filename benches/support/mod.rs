//! Measuring CPU time and memory.

use std::{fs, hint::black_box, time::Instant};

/// This thread's CPU seconds, where the system tells them.
fn cpu_seconds() -> Option<f64> {
    // Yielding makes the kernel bring the figure up to date.
    std::thread::yield_now();
    let statistics = fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    Some(statistics.split(' ').next()?.parse::<f64>().ok().filter(|&time| time > 0.0)? / 1e9)
}

/// The least CPU time of some tries, or else the least wall time.
pub fn least_seconds<T>(tries: u32, mut work: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let cpu = cpu_seconds();
        let wall = Instant::now();
        black_box(work());
        cpu_seconds().zip(cpu).map_or(wall.elapsed().as_secs_f64(), |(end, start)| end - start)
    };
    (0..tries).map(once).fold(f64::INFINITY, f64::min)
}

/// The most memory that this process has held, where the system tells it.
pub fn peak_megabytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}
