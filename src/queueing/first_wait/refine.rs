//! Tails and quantiles from grids that are refined until the figure stands still.

use std::ops::RangeInclusive;

use crate::{
    math::roots::brent,
    report::{Form, Method, Quantity, Rows},
};

/// The grids of a law reach from 0 to its scale times 2 to this power, or to a higher one.
const LOWEST_OCTAVE: i32 = -200;
/// A figure that still moves by more than this share on the finest grid is left out.
const WORST_ERROR: f64 = 0.02;

/// One of a law's grids. Each level has twice the points of the one before; level 0 is for searching.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Grid {
    pub octave: i32,
    pub level: u32,
}

pub struct Accuracy {
    /// The absolute error allowed in a tail.
    pub tail: f64,
    /// The relative error allowed in a quantile.
    pub quantile: f64,
    /// Tails below this are lost in rounding.
    pub floor: f64,
}

/// The law of a time, known through grids.
pub trait GridLaw {
    /// The time up to which the grids of octave 0 reach.
    fn scale(&self) -> f64;
    fn accuracy(&self) -> Accuracy;
    /// P(X > 0).
    fn positive(&self) -> f64;
    /// The levels to try in turn. A single one is taken as it is.
    fn levels(&self, octave: i32, coarse: bool) -> RangeInclusive<u32>;
    /// P(X > t), for a t that the grid reaches.
    fn tail(&self, grid: Grid, t: f64) -> f64;
    /// The atom that lies at `t` but for rounding, or else `t`.
    fn snap(&self, _grid: Grid, t: f64) -> f64 {
        t
    }

    fn horizon(&self, octave: i32) -> f64 {
        self.scale() * f64::from(octave).exp2()
    }
}

pub struct Figure {
    pub value: f64,
    /// Whether it is within the tolerance.
    pub settled: bool,
    /// How far it moved on the last grid, and on the one before.
    moves: [f64; 2],
}

impl Figure {
    fn known(value: f64) -> Self {
        Self { value, settled: true, moves: [0.0; 2] }
    }

    /// Whether it may be off by more than [`WORST_ERROR`]. A figure that grids overshoot can stand still
    /// as it turns, so the move before the last counts too.
    fn is_unreliable(&self) -> bool {
        self.moves[0].max(self.moves[1] / 5.0) > WORST_ERROR * self.value
    }
}

/// Errors fall with the step or its square, so the last change bounds the error. That before it must be
/// small too, or two grids might agree by chance.
fn refine(
    levels: RangeInclusive<u32>,
    tolerance: impl Fn(f64) -> f64,
    mut figure: impl FnMut(u32) -> f64,
) -> Figure {
    let mut value = figure(*levels.start());
    let mut change = None;
    let mut moves = [0.0; 2];
    for level in levels.skip(1) {
        let previous = std::mem::replace(&mut value, figure(level));
        let earlier = change;
        moves = [(value - previous).abs(), moves[0]];
        let ratio = moves[0] / tolerance(value);
        change = Some(ratio);
        if ratio <= 0.5 && earlier.is_some_and(|earlier| earlier <= 8.0) {
            break;
        }
    }
    Figure { value, settled: change.is_none_or(|ratio| ratio <= 2.0), moves }
}

pub fn tail(law: &dyn GridLaw, t: f64, coarse: bool) -> Option<Figure> {
    if t == 0.0 {
        return Some(Figure::known(law.positive()));
    }
    let accuracy = law.accuracy();
    let octave = ((t / law.scale()).log2().ceil() as i32).max(LOWEST_OCTAVE);
    // Small tails are drawn on a logarithmic axis, so they need some digits of their own.
    let tolerance = |tail: f64| match coarse {
        true => (3e-3 * tail).max(100.0 * accuracy.floor),
        false => accuracy.tail,
    };
    let figure =
        refine(law.levels(octave, coarse), tolerance, |level| law.tail(Grid { octave, level }, t));
    let value = if figure.value < accuracy.floor { 0.0 } else { figure.value.min(law.positive()) };
    (figure.settled || !figure.is_unreliable()).then_some(Figure { value, ..figure })
}

pub fn quantile(law: &dyn GridLaw, p: f64, coarse: bool) -> Option<Figure> {
    // A probability that is not exact in binary must still meet the edge of an atom.
    let target = (1.0 - p) * (1.0 + 1e-11);
    let accuracy = law.accuracy();
    if law.positive() <= target {
        return Some(Figure::known(0.0));
    }
    if target < 50.0 * accuracy.floor {
        return None;
    }
    let beyond = |octave, level| law.tail(Grid { octave, level }, law.horizon(octave)) > target;
    let reaching =
        |from, level| (from..-LOWEST_OCTAVE).find(|&octave| !beyond(octave, level)).unwrap_or(from);
    let mut octave = reaching(0, 0);
    while octave > LOWEST_OCTAVE && !beyond(octave - 1, 0) {
        octave -= 1;
    }
    let tolerance =
        |t: f64| (t * if coarse { 3e-3 } else { accuracy.quantile }).max(f64::MIN_POSITIVE);
    let root = |grid: Grid| {
        let surplus = |t: f64| if t == 0.0 { law.positive() } else { law.tail(grid, t) } - target;
        law.snap(grid, brent(surplus, 0.0, law.horizon(grid.octave)))
    };
    // Coarse grids overshoot a far quantile, and so lead to a horizon that wastes the finest.
    let on_shorter_grids = |mut figure: Figure, mut octave: i32| {
        while figure.is_unreliable() {
            let shorter = (1.1 * figure.value / law.scale()).log2().ceil() as i32;
            if shorter >= octave || shorter < LOWEST_OCTAVE {
                return None;
            }
            octave = shorter;
            let (first, last) = law.levels(octave, coarse).into_inner();
            let capped = |level| match beyond(octave, level) {
                true => law.horizon(octave),
                false => root(Grid { octave, level }),
            };
            figure = refine(first.max(last.saturating_sub(2))..=last, tolerance, capped);
        }
        (figure.value < law.horizon(octave)).then_some(figure)
    };
    // A finer grid may put the quantile past the horizon. The next octave has levels of its own.
    for octave in octave..octave + 64 {
        let mut reached = true;
        let figure = refine(law.levels(octave, coarse), tolerance, |level| {
            reached = reached && !beyond(octave, level);
            if reached { root(Grid { octave, level }) } else { 0.0 }
        });
        if reached {
            return if figure.is_unreliable() {
                on_shorter_grids(figure, octave)
            } else {
                Some(figure)
            };
        }
    }
    None
}

/// Writes the wanted quantiles and tails of one law, as those of each of these classes and quantities.
pub fn put_distribution(
    rows: &mut Rows,
    names: &[(&str, Quantity)],
    law: &dyn GridLaw,
    method: Method,
) {
    for form in [Form::Quantile, Form::Exceeds] {
        let wanted = |(class, quantity): &&(&str, Quantity)| {
            rows.wants_class(class) && rows.wants(quantity.of(form))
        };
        let names: Vec<_> = names.iter().filter(wanted).collect();
        let Some((_, quantity)) = names.first() else { continue };
        let label = quantity.about().label;
        let coarse = rows.coarse();
        for at in rows.points(quantity.of(form)).into_iter().flatten() {
            let figure = if form == Form::Quantile {
                quantile(law, at, coarse)
            } else {
                tail(law, at, coarse)
            };
            let Some(Figure { value, settled, .. }) = figure else {
                rows.note(format!("Some percentiles or tails of the {label} are left out, because they cannot be computed to within 2%."));
                continue;
            };
            if !settled && !coarse {
                rows.note(format!("Some figures of the {label} still moved on the finest grid, so they are marked approximate."));
            }
            let method = if settled || coarse { method } else { Method::Approximate };
            for (class, quantity) in &names {
                rows.put_at(class, quantity.of(form), Some(at), value, method);
            }
        }
    }
}
