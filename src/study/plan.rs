//! A study that has been checked against its scenario.

use super::{
    figure::{RowFilter, choose, find_class, find_metric},
    knob::Knob,
    limit::Bounds,
    place::{resolve, set},
    request::{Goal, Study},
    series::{Family, Member},
};
use crate::{
    input::{Error, Result, show_number},
    present::Place,
    report::{ALL, Form, Metric, format::rounded},
    scenario::Scenario,
};

/// The most points in a sweep.
pub const MOST_STEPS: u32 = 10_000;
const USUAL_STEPS: u32 = 40;
const REPLICATIONS_AT_A_GLANCE: u32 = 5;
const MOST_TUNES: usize = 32;

/// The numbers that move together, and the range that they move in.
#[derive(Clone)]
pub(super) struct Axis {
    pub places: Vec<Place>,
    pub from: f64,
    pub to: f64,
    pub whole: bool,
}

impl Axis {
    fn new(scenario: &Scenario, pointers: &[String], from: f64, to: f64) -> Result<Self> {
        let places = resolve(scenario, pointers)?;
        let but = |key: &str, x: f64, rule: String| {
            Err(Error::at(key, format!("is {}, but {rule}", show_number(x))))
        };
        for (key, x) in [("from", from), ("to", to)] {
            if !(0.0..=1e100).contains(&x) {
                let rule = if x < 0.0 { "cannot be negative" } else { "must stay below 1e100" };
                return but(key, x, format!("{} {rule}", pointers[0]));
            }
        }
        let start = show_number(from);
        if to <= from {
            return but(
                "to",
                to,
                format!("it must be above from, which is {start}: the range is empty"),
            );
        }
        let whole = places.iter().any(|place| place.range.whole);
        if whole && to.floor() < from.ceil() {
            let rule = format!(
                "{} takes whole numbers, and the range from {start} is empty of them",
                pointers[0]
            );
            return but("to", to, rule);
        }
        let (from, to) = if whole { (from.ceil(), to.floor()) } else { (from + 0.0, to) };
        Ok(Self { places, from, to, whole })
    }

    /// `steps` points, in order, or fewer where some round to the same number.
    pub fn grid(&self, steps: u32, log: bool) -> Vec<f64> {
        let Self { from, to, .. } = *self;
        let inner = (1..steps - 1).map(|step| {
            let share = f64::from(step) / f64::from(steps - 1);
            let x = if log {
                rounded((from.ln() + share * (to.ln() - from.ln())).exp(), 13)
            } else {
                rounded(from + share * (to - from), 14)
            };
            if self.whole { x.round() } else { x }.clamp(from, to)
        });
        let mut points: Vec<f64> = [from].into_iter().chain(inner).chain([to]).collect();
        points.dedup();
        points
    }
}

/// A checked study. It lists its points and computes one at a time, so that they can run anywhere.
#[derive(Clone)]
pub struct Plan {
    pub(super) scenario: Scenario,
    pub(super) axis: Axis,
    pub(super) knob: Knob,
    pub(super) points: Vec<f64>,
    /// The metric, then the `x_metric`. With neither, every row is wanted.
    pub(super) figures: Vec<RowFilter>,
    /// The further metrics that a sweep gives.
    pub(super) also: Vec<RowFilter>,
    pub(super) family: Family,
    /// The value of the series, while one member of the family is computed.
    pub(super) member: Option<f64>,
    /// The one class that is wanted, if not each.
    pub(super) class: Option<String>,
    /// The one policy that is wanted, if not each.
    pub(super) policy: Option<usize>,
    pub(super) simulate: bool,
    /// Whether its simulations are only a first glance.
    pub(super) is_glance: bool,
    /// A search's limits. A simulation ends as soon as it clearly misses one.
    pub(super) bounds: Vec<Bounds>,
    /// Whether it is a search for one class, which must learn if the system as a whole is unstable.
    pub(super) minds_other_classes: bool,
    pub(super) tunes: Vec<(Axis, RowFilter, Goal)>,
}

impl Plan {
    pub fn new(scenario: &Scenario, study: &Study) -> Result<Self> {
        let axis = Axis::new(scenario, &study.vary, study.from, study.to)?;
        let steps = study.steps.unwrap_or(USUAL_STEPS);
        if !(2..=MOST_STEPS).contains(&steps) {
            let cause = format!("is {steps}, but it must be from 2 to {MOST_STEPS}");
            return Err(Error::at("steps", cause));
        }
        if study.log && axis.from == 0.0 {
            return Err(Error::at("from", "is 0, but a log scale must start above 0"));
        }
        let figures = figures(scenario, study)?;
        let class = match (figures.first(), &study.class) {
            (Some(figure), _) => figure.class.clone(),
            (None, Some(class)) => find_class(scenario, "", class)?,
            (None, None) => None,
        };
        let policy = study.policy.as_ref().map(|name| choose("policy", name, &scenario.policies));
        let family =
            study.series.as_ref().map(|series| Family::new(scenario, series, &axis.places));
        let plan = Self {
            also: further_figures(scenario, study)?,
            family: family.transpose()?.unwrap_or_default(),
            member: None,
            scenario: scenario.clone(),
            knob: Knob::new(scenario, &study.vary[0], &axis.places[0]),
            points: axis.grid(steps, study.log),
            tunes: tunes(scenario, study, figures.first())?,
            policy: policy.transpose()?,
            simulate: study.simulate,
            is_glance: false,
            bounds: Vec::new(),
            minds_other_classes: false,
            axis,
            figures,
            class,
        };
        Ok(plan)
    }

    /// The curves of its family: none if it has no series.
    pub fn members(&self) -> &[Member] {
        &self.family.members
    }

    /// The same plan, with simulations as short as those for a point of a curve.
    pub(super) fn glancing(&self) -> Self {
        Self { is_glance: true, ..self.clone() }
    }

    /// The values that a sweep takes, in order.
    pub fn points(&self) -> &[f64] {
        &self.points
    }

    /// What varies. With several pointers, it is the first.
    pub fn knob(&self) -> &Knob {
        &self.knob
    }

    pub fn metric(&self) -> Option<Metric> {
        self.figures.first().map(|figure| figure.metric)
    }

    pub fn x_metric(&self) -> Option<Metric> {
        self.figures.get(1).map(|figure| figure.metric)
    }

    /// The metrics that a sweep gives beside the first.
    pub fn also(&self) -> Vec<Metric> {
        self.also.iter().map(|figure| figure.metric).collect()
    }

    /// Whether what varies is the metric's own `at`, as in a tail against its threshold.
    pub fn varies_at(&self) -> bool {
        let list = match self
            .figures
            .first()
            .filter(|figure| figure.at.is_none())
            .map(|figure| figure.metric.form)
        {
            Some(Form::Exceeds | Form::Level) => "thresholds",
            Some(Form::Quantile) => "quantiles",
            _ => return false,
        };
        self.axis.places.iter().any(|place| place.path[0] == list)
    }

    /// The numbers of the policies that are wanted.
    pub(super) fn policies(&self) -> Vec<usize> {
        self.policy.map_or_else(|| (0..self.scenario.policies.len()).collect(), |only| vec![only])
    }

    /// The scenario at `x`, with all its policies or with one alone. They keep the names that they
    /// have now, also where a name spells out the number that varies.
    pub(super) fn scenario_at(&self, x: f64, alone: Option<usize>) -> Result<Scenario> {
        let series = self.member.map(|value| (&self.family.places[..], value));
        let settings: Vec<_> = series.into_iter().chain([(&self.axis.places[..], x)]).collect();
        let mut document = set(&self.scenario, &settings)?;
        let mut names = self.scenario.policies.clone();
        if let Some(policies) = document.get_mut("policies").and_then(|list| list.as_array_mut()) {
            for (index, policy) in policies.iter_mut().enumerate() {
                policy["name"] = index.to_string().into();
            }
            if let Some(index) = alone {
                *policies = vec![policies.swap_remove(index)];
                names = vec![names.swap_remove(index)];
            }
        }
        let mut scenario = Scenario::from_json(document)?;
        scenario.policies = names;
        if self.is_glance {
            scenario.simulation.replications =
                scenario.simulation.replications.min(REPLICATIONS_AT_A_GLANCE);
            scenario.simulation.precision = None;
        }
        Ok(scenario)
    }
}

fn figures(scenario: &Scenario, study: &Study) -> Result<Vec<RowFilter>> {
    let Some(name) = &study.metric else {
        return match (study.at, &study.x_metric) {
            (None, None) => Ok(Vec::new()),
            (Some(_), _) => Err(Error::at("at", "is given, but it needs a metric")),
            _ => Err(Error::at("x_metric", "is given, but it needs a metric")),
        };
    };
    let class = study.class.as_deref();
    let Some(x_name) = &study.x_metric else {
        return Ok(vec![RowFilter::new(scenario, "", name, class, study.at)?]);
    };
    // The two share `at`, which goes to whichever takes one.
    let figure = |path: &str, name: &str| {
        let takes_at = find_metric(scenario, path, name)?.takes_at();
        RowFilter::new(scenario, "", name, class, study.at.filter(|_| takes_at))
    };
    Ok(vec![figure("metric", name)?, figure("x_metric", x_name)?])
}

fn further_figures(scenario: &Scenario, study: &Study) -> Result<Vec<RowFilter>> {
    if study.metric.is_none() && !study.also.is_empty() {
        return Err(Error::at("also", "is given, but it needs a metric"));
    }
    let figure = |(index, name): (usize, &String)| {
        let takes_at = find_metric(scenario, &format!("also[{index}]"), name)?.takes_at();
        RowFilter::new(scenario, "", name, study.class.as_deref(), study.at.filter(|_| takes_at))
    };
    study.also.iter().enumerate().map(figure).collect()
}

fn tunes(
    scenario: &Scenario,
    study: &Study,
    figure: Option<&RowFilter>,
) -> Result<Vec<(Axis, RowFilter, Goal)>> {
    if study.tune.is_empty() {
        return Ok(Vec::new());
    }
    if study.tune.len() > MOST_TUNES {
        let cause = format!("has {} entries, but the limit is {MOST_TUNES}", study.tune.len());
        return Err(Error::at("tune", cause));
    }
    let figure = figure.ok_or_else(|| Error::at("tune", "is given, but it needs a metric"))?;
    let class = figure.class.clone().or(Some(ALL.to_owned()));
    let figure = RowFilter { class, ..figure.clone() }.single(scenario, "")?;
    let given = study.goal.filter(|goal| !goal.is_inverse());
    let goal = given.or(Goal::best_for(figure.metric)).ok_or_else(|| {
        Error::at("tune", format!("needs a goal, since {} has no better direction", figure.metric))
    })?;
    let tunes = study.tune.iter().enumerate().map(|(index, tune)| {
        let axis = Axis::new(scenario, &tune.vary, tune.from, tune.to)
            .map_err(|error| error.within(&format!("tune[{index}].")))?;
        Ok((axis, figure.clone(), goal))
    });
    tunes.collect()
}
