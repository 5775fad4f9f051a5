//! Fleming's (1984, Section III) approximation of the round-robin wait: the interpolation of Reiman
//! and Simon between light and heavy traffic, E[W^k] ≈ ρ(ρH_k + (1 − ρ)L_k)/(1 − ρ)^k.

use crate::queueing::passes::{Coupling, PassOrder, Table, Waits};

/// Each class's approximate E[W] and E[W²].
pub fn interpolate(table: &Table) -> Vec<[f64; 2]> {
    let load = table.utilization();
    let shares = table.column(1);
    let mean_pass: f64 = shares.iter().zip(1..).map(|(share, j)| f64::from(j) * share / load).sum();
    // In heavy traffic every pass of a job waits alike, for an exponential time with this mean over 1 − ρ.
    let heavy = table.jobs[2] / (2.0 * load * mean_pass);
    let slopes = Waits::light_traffic(table, PassOrder::RoundRobin);
    let squares = light_traffic_squares(table, &shares);
    let ones = vec![1.0; shares.len()];
    let odd: Vec<f64> = (0..shares.len()).map(|j| (2 * j + 1) as f64).collect();
    let blend =
        |heavy: f64, light: f64| load * (load * heavy + (1.0 - load) * light) / (1.0 - load);
    let class = |class: usize| {
        let sum = |each: &[f64]| table.classes[class].sum_over_passes(each, 0.0);
        [
            blend(heavy * sum(&ones), slopes.of_class(table, class)),
            blend(2.0 * heavy * heavy * sum(&odd), sum(&squares) / load) / (1.0 - load),
        ]
    };
    (0..table.classes.len()).map(class).collect()
}

/// What each pass adds to E[W²] when a job meets at most one other (Section 3.2, extended to lists of
/// quanta and to overhead).
fn light_traffic_squares(table: &Table, shares: &[f64]) -> Vec<f64> {
    let lengths = table.lengths();
    let mut growth = Vec::new();
    let mut full_growth = Vec::new();
    let mut elapsed = 0.0;
    for (pass, length) in table.passes.iter().zip(&lengths) {
        growth.push(pass[2] + 2.0 * pass[1] * elapsed);
        full_growth.push(length * (length + 2.0 * elapsed));
        elapsed += length;
    }
    let mut squares = Coupling::new(&growth).apply(&lengths, &lengths);
    let served_before = Coupling::new(shares).apply(&[], &full_growth);
    squares.iter_mut().zip(served_before).for_each(|(square, before)| *square -= before);
    squares[0] = table.passes.iter().map(|pass| pass[3]).sum::<f64>() / 3.0;
    squares
}
