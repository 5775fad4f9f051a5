//! A law of times made of atoms and polynomial panels, and its projections onto grids.

use crate::{
    distribution::{Atom, Distribution},
    math::{
        panel::{Panel, flatten},
        special::ln_poisson,
    },
    queueing::passes::cells::fine_knots,
};

/// Mass on the times from 0 up. It need not add up to 1.
pub struct Lengths {
    pub atoms: Vec<Atom>,
    panels: Vec<Panel>,
    /// The mass and the first moment from each atom on, and from each panel on.
    atom_tails: Vec<[f64; 2]>,
    panel_tails: Vec<[f64; 2]>,
}

/// Which of the mass to take.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Atoms,
    Density,
    Both,
}

fn running_tails(items: impl DoubleEndedIterator<Item = [f64; 2]>) -> Vec<[f64; 2]> {
    let mut tails = vec![[0.0; 2]];
    for [mass, moment] in items.rev() {
        let last = tails[tails.len() - 1];
        tails.push([last[0] + mass, last[1] + moment]);
    }
    tails.reverse();
    tails
}

fn above(panel: &Panel, x: f64) -> [f64; 2] {
    let mut sums = [0.0; 2];
    panel.for_each_point(x.max(panel.from), panel.to, |x, mass| {
        sums = [sums[0] + mass, sums[1] + mass * x]
    });
    sums
}

impl Lengths {
    pub fn new(mut atoms: Vec<Atom>, panels: Vec<Panel>) -> Self {
        atoms.retain(|atom| atom.probability > 0.0);
        atoms.sort_by(|a, b| a.value.total_cmp(&b.value));
        let panels = flatten(panels);
        Self {
            atom_tails: running_tails(
                atoms.iter().map(|a| [a.probability, a.probability * a.value]),
            ),
            panel_tails: running_tails(panels.iter().map(|panel| above(panel, 0.0))),
            atoms,
            panels,
        }
    }

    pub fn of(law: &Distribution) -> Self {
        let mut panels = Vec::new();
        for (weight, part) in law.parts() {
            let knots = fine_knots(part);
            let below = weight * part.moment_below(0, knots[0]);
            panels.extend((below > 0.0).then(|| Panel::uniform(below, 0.0, knots[0])));
            for pair in knots.windows(2) {
                let density = Panel::sample(|x| weight * part.density(x), pair[0], pair[1]);
                panels.push(Panel::new(density, pair[0], pair[1]));
            }
        }
        Self::new(law.atoms().to_vec(), panels)
    }

    pub fn has_density(&self) -> bool {
        !self.panels.is_empty()
    }

    /// The mass and the first moment above `x`.
    fn above(&self, part: Part, x: f64) -> [f64; 2] {
        let mut sums = [0.0; 2];
        if part != Part::Density {
            sums = self.atom_tails[self.atoms.partition_point(|atom| atom.value <= x)];
        }
        let index = self.panels.partition_point(|panel| panel.to <= x);
        if let Some(panel) = self.panels.get(index).filter(|_| part != Part::Atoms) {
            let own = above(panel, x);
            let later = self.panel_tails[index + 1];
            sums = [sums[0] + own[0] + later[0], sums[1] + own[1] + later[1]];
        }
        sums
    }

    /// The mass above `x`.
    pub fn tail(&self, part: Part, x: f64) -> f64 {
        self.above(part, x)[0]
    }

    /// E[(X − x)⁺].
    pub fn excess(&self, x: f64) -> f64 {
        let [mass, moment] = self.above(Part::Both, x);
        (moment - x * mass).max(0.0)
    }

    /// For each of `count` cells of width `step`, the moments 0 to 2 of the position within it, from 0
    /// to 1.
    fn cells(&self, part: Part, step: f64, count: usize) -> Vec<[f64; 3]> {
        let mut cells = vec![[0.0; 3]; count];
        let end = step * count as f64;
        let mut add = |k: usize, x: f64, mass: f64| {
            let u = x / step - k as f64;
            let cell = &mut cells[k];
            *cell = [cell[0] + mass, cell[1] + mass * u, cell[2] + mass * u * u];
        };
        let cell_of = |x: f64| ((x / step) as usize).min(count - 1);
        for atom in self.atoms.iter().take_while(|atom| part != Part::Density && atom.value <= end)
        {
            add(cell_of(atom.value), atom.value, atom.probability);
        }
        for panel in self.panels.iter().take_while(|panel| part != Part::Atoms && panel.from < end)
        {
            let mut from = panel.from;
            let last = cell_of(panel.to);
            for k in cell_of(from)..=last {
                let to = if k == last { end } else { step * (k + 1) as f64 }.clamp(from, panel.to);
                panel.for_each_point(from, to, |x, mass| add(k, x, mass));
                from = to;
            }
        }
        cells
    }

    /// The masses at the first `count` multiples of `step`, and then all the rest, when every time is
    /// split between its two neighbours so as to keep its mean.
    pub fn lattice(&self, part: Part, step: f64, count: usize) -> Vec<f64> {
        let mut masses = vec![0.0; count + 1];
        for (k, [mass, upper, _]) in self.cells(part, step, count).into_iter().enumerate() {
            masses[k] += mass - upper;
            masses[k + 1] += upper;
        }
        masses[count] += self.tail(part, step * count as f64);
        masses
    }

    /// The average of [`excess`](Self::excess) over each of `count` cells of width `step`.
    pub fn cell_excesses(&self, step: f64, count: usize) -> Vec<f64> {
        let end = step * count as f64;
        let mut tail = self.tail(Part::Both, end);
        let mut excess = self.excess(end);
        let mut averages = vec![0.0; count];
        for (k, [mass, first, second]) in
            self.cells(Part::Both, step, count).into_iter().enumerate().rev()
        {
            averages[k] = excess + step * (tail + second) / 2.0;
            excess += step * (tail + first);
            tail += mass;
        }
        averages
    }

    /// For k = 0 to `most`, the mass of the times during which more than k Poisson arrivals come.
    pub fn arrival_tails(&self, rate: f64, most: usize) -> Vec<f64> {
        let mut masses = vec![0.0; most + 2];
        let surely_more = (most as f64 + 10.0 * (most as f64).sqrt() + 50.0) / rate;
        masses[most + 1] = self.tail(Part::Both, surely_more);
        let mut add = |x: f64, mass: f64| {
            let mean = rate * x;
            let spread = 9.0 * (rate * x).sqrt();
            let first = (mean - spread).max(0.0) as usize;
            let mut term = ln_poisson(first as f64, mean).exp();
            for k in first..(mean + spread + 20.0) as usize {
                masses[k.min(most + 1)] += mass * term;
                term *= mean / (k + 1) as f64;
            }
        };
        for atom in self.atoms.iter().take_while(|atom| atom.value <= surely_more) {
            add(atom.value, atom.probability);
        }
        for panel in &self.panels {
            let mut from = panel.from;
            let end = panel.to.min(surely_more);
            while from < end {
                let to = (from + (rate * from).sqrt().max(1.0) / (2.0 * rate)).min(end);
                panel.for_each_point(from, to, &mut add);
                from = to;
            }
        }
        (0..=most).rev().for_each(|k| masses[k] += masses[k + 1]);
        masses.split_off(1)
    }
}
