//! The laws of a first pass, of the later passes and of a whole service. Masses are per arriving job.

use crate::{
    distribution::{Atom, Continuous, Distribution},
    math::panel::{Panel, TERMS},
    queueing::{
        first_wait::lengths::Lengths,
        passes::{
            Schedule, Table,
            cells::{Cell, fine_knots, for_each_cell},
        },
    },
};

/// Passes of continuous sizes that are laid out one by one in a service time, over all classes.
const SEPARATE_PASSES: usize = 1 << 17;

#[derive(Default)]
struct Pieces {
    atoms: Vec<Atom>,
    panels: Vec<Panel>,
}

fn sample(weight: f64, part: &Continuous, from: f64, to: f64) -> [f64; TERMS] {
    Panel::sample(|x| weight * part.density(x), from, to)
}

impl Pieces {
    fn add_atom(&mut self, value: f64, probability: f64) {
        self.atoms.push(Atom { value, probability });
    }

    /// Adds the sizes from `from` to `to`, each as the time that `time` makes of it.
    fn add_sizes(
        &mut self,
        weight: f64,
        part: &Continuous,
        [from, to]: [f64; 2],
        time: impl Fn(f64) -> f64,
    ) {
        self.panels.push(Panel::new(sample(weight, part, from, to), time(from), time(to)));
    }

    /// Adds the service times of the jobs that finish within `passes` passes.
    fn add_finished(&mut self, weight: f64, part: &Continuous, schedule: &Schedule, passes: usize) {
        let first = schedule.pass(0);
        let lowest = fine_knots(part)[0].min(first.quantum);
        let mass = weight * part.moment_below(0, lowest);
        if mass > 0.0 {
            self.panels.push(Panel::uniform(mass, first.overhead, first.overhead + lowest));
        }
        for_each_cell(part, schedule, 0..passes, |Cell { pass, from, to, .. }| {
            self.add_sizes(weight, part, [from, to], |size| size + schedule.pass(pass).paid);
        });
    }

    fn finish(self) -> Lengths {
        Lengths::new(self.atoms, self.panels)
    }
}

/// The sizes of one class, or of all jobs.
fn sizes(table: &Table, class: Option<usize>) -> Distribution {
    let classes = &table.traffic.classes;
    match class {
        Some(class) => classes[class].size.clone(),
        None => Distribution::mixture(classes.iter().map(|class| (class.rate, &class.size))),
    }
}

pub fn first_pass(table: &Table) -> Lengths {
    let size = sizes(table, None);
    let first = table.schedule.pass(0);
    let mut pieces = Pieces::default();
    for atom in size.atoms() {
        pieces.add_atom(first.last_length(atom.value), atom.probability);
    }
    for (weight, part) in size.parts() {
        pieces.add_finished(*weight, part, table.schedule, 1);
        pieces.add_atom(first.length(), weight * part.moment_above(0, first.quantum));
    }
    pieces.finish()
}

/// The service time of one class, or of all jobs.
pub fn service(table: &Table, class: Option<usize>) -> Lengths {
    let size = sizes(table, class);
    let schedule = table.schedule;
    let mut pieces = Pieces::default();
    for atom in size.atoms() {
        pieces.add_atom(atom.value + schedule.finish(atom.value).1.paid, atom.probability);
    }
    for (weight, part) in size.parts() {
        if schedule.is_whole() {
            pieces.add_finished(*weight, part, schedule, 1);
            continue;
        }
        // Once a pass holds next to no jobs, its overhead may be spread evenly over its sizes.
        let mut knots = fine_knots(part).into_iter();
        let quantum = schedule.repeating().quantum;
        let sparse =
            knots.find(|&x| part.moment_above(0, x) < 0.01 && quantum * part.density(x) < 1e-8);
        let most = table.passes.len().min(SEPARATE_PASSES / size.parts().len());
        let passes = sparse
            .map_or(most, |x| most.min(schedule.finish(x).0 as usize))
            .max(schedule.listed().len());
        pieces.add_finished(*weight, part, schedule, passes);
        let next = schedule.pass(passes);
        let time =
            |size: f64| size + next.paid + next.overhead * ((size - next.start) / quantum - 0.5);
        for pair in fine_knots(part).windows(2).filter(|pair| pair[1] > next.start) {
            pieces.add_sizes(*weight, part, [pair[0].max(next.start), pair[1]], time);
        }
    }
    pieces.finish()
}

/// The later passes after which a job needs another, by their lengths.
pub fn unfinished_passes(table: &Table, thinning: f64) -> Vec<Atom> {
    let rate = table.jobs[0];
    let count = table.passes.len();
    let mut atoms: Vec<Atom> = Vec::new();
    for j in 1..=count {
        let probability = match table.passes.get(j + 1) {
            Some(next) => (-thinning * j as f64).exp() * next[0] / rate,
            None => {
                let outlasting =
                    table.traffic.average(|class| table.classes[class].reaching[count]);
                if j < count {
                    (-thinning * j as f64).exp() * outlasting
                } else {
                    table.weight_beyond(thinning) * (table.beyond[0] / rate - outlasting).max(0.0)
                }
            }
        };
        let value = table.schedule.pass(j).length();
        match atoms.last_mut() {
            Some(last) if last.value == value => last.probability += probability,
            _ => atoms.push(Atom { value, probability }),
        }
    }
    atoms
}

/// All passes after the first, thinned as in [`Table::later_passes`].
pub fn later_passes(table: &Table, thinning: f64) -> Lengths {
    let size = sizes(table, None);
    let schedule = table.schedule;
    let count = table.passes.len();
    let share = |j: usize| {
        if j < count { (-thinning * j as f64).exp() } else { table.weight_beyond(thinning) }
    };
    let mut pieces = Pieces { atoms: unfinished_passes(table, thinning), panels: Vec::new() };
    for atom in size.atoms() {
        let (passes, last) = schedule.finish(atom.value);
        if passes > 1.0 {
            pieces.add_atom(
                last.last_length(atom.value),
                atom.probability * share(passes as usize - 1),
            );
        }
    }
    // Whole passes that are alike lie on one interval, so their samples add up.
    let mut folded = [0.0; TERMS];
    let repeating = schedule.repeating();
    for (weight, part) in size.parts() {
        for_each_cell(part, schedule, 1..count, |Cell { pass, from, to, whole, .. }| {
            if whole && pass + 1 >= schedule.listed().len() {
                let samples = sample(weight * share(pass), part, from, to);
                folded.iter_mut().zip(samples).for_each(|(sum, x)| *sum += x);
            } else {
                let time = |size| schedule.pass(pass).last_length(size);
                pieces.add_sizes(weight * share(pass), part, [from, to], time);
            }
        });
        let beyond = weight * share(count) * part.moment_above(0, schedule.pass(count).start);
        folded.iter_mut().for_each(|sum| *sum += beyond / 2.0);
    }
    if folded.iter().any(|&sum| sum > 0.0) {
        pieces.panels.push(Panel::new(folded, repeating.overhead, repeating.length()));
    }
    pieces.finish()
}
