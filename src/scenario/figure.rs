//! Which rows a study or a target is about.

use crate::{
    input::{Error, ErrorKind, Result, nearest, show_number},
    report::{ALL, Ask, Form, Metric, Quantity, Row},
    scenario::Scenario,
};

/// A metric that the scenario's model has, narrowed to a class and an `at` or not.
#[derive(Clone, PartialEq)]
pub struct RowFilter {
    pub metric: Metric,
    pub class: Option<String>,
    pub at: Option<f64>,
}

impl RowFilter {
    /// `path` opens the names of the keys in errors: nothing, or `limit.`.
    pub fn new(
        scenario: &Scenario,
        path: &str,
        metric: &str,
        class: Option<&str>,
        at: Option<f64>,
    ) -> Result<Self> {
        let metric = find_metric(scenario, &format!("{path}metric"), metric)?;
        let mut lacking = scenario.summary.lacks.iter();
        if let Some((_, need)) = lacking.find(|(quantity, _)| *quantity == metric.quantity) {
            let cause = format!("is {metric}, which needs {need} in the scenario");
            return Err(Error::at(format!("{path}metric"), cause));
        }
        let class = find_class(scenario, path, class.unwrap_or(ALL))?;
        let class = if has_classes(scenario, metric) { class } else { Some(ALL.to_owned()) };
        let rule = match (metric.form, at) {
            (_, None) => return Ok(Self { metric, class, at }),
            _ if !metric.takes_at() => "takes none",
            (Form::Quantile, Some(p)) if !(1e-9..1.0).contains(&p) => {
                "needs a probability above 0 and below 1, such as 0.99"
            }
            (Form::Moment, Some(k)) if k != 2.0 && k != 3.0 => "needs an order of 2 or 3",
            (Form::Probability, Some(k)) if k.fract() != 0.0 => "needs a whole number",
            (_, Some(t)) if !(0.0..=1e30).contains(&t) => "needs a number from 0 to 1e30",
            _ => return Ok(Self { metric, class, at }),
        };
        let at = at.map(show_number).unwrap_or_default();
        Err(Error::at(format!("{path}at"), format!("is {at}, but {metric} {rule}")))
    }

    /// This figure as one number for each policy, which is what a search needs.
    pub fn single(&self, scenario: &Scenario, path: &str) -> Result<Self> {
        if self.class.is_none() {
            return Err(Error::at(
                format!("{path}class"),
                "is \"*\", but a search needs one class",
            ));
        }
        let (known, example): (&[f64], _) = match self.metric.form {
            _ if self.at.is_some() || !self.metric.takes_at() => return Ok(self.clone()),
            Form::Quantile => (&scenario.quantiles, "a probability, such as 0.99"),
            Form::Exceeds | Form::Level => (&scenario.thresholds, "a time"),
            Form::Moment => (&[], "an order of 2 or 3"),
            _ => (&[], "a number"),
        };
        let &[at] = known else {
            let cause = format!("is missing, but {} needs {example}", self.metric);
            return Err(Error::at(format!("{path}at"), cause));
        };
        Ok(Self { at: Some(at), ..self.clone() })
    }

    pub fn covers(&self, row: &Row) -> bool {
        row.metric == self.metric
            && self.class.as_ref().is_none_or(|class| *class == row.class)
            && (self.at.is_none() || self.at == row.at)
    }

    /// Its most trustworthy row among those of one policy.
    pub fn row<'a>(&self, rows: &'a [Row]) -> Option<&'a Row> {
        rows.iter().filter(|row| self.covers(row)).min_by_key(|row| row.method)
    }
}

/// A request for these figures and little else. With no figure it is for everything.
pub fn ask(figures: &[RowFilter]) -> Ask {
    let Some(first) = figures.first() else { return Ask::default() };
    let points = |forms: &[Form]| {
        let of_form = figures.iter().filter(|figure| forms.contains(&figure.metric.form));
        let mut points = of_form.map(|figure| figure.at).collect::<Option<Vec<_>>>()?;
        points.sort_by(f64::total_cmp);
        points.dedup();
        Some(points)
    };
    Ask {
        metrics: Some(figures.iter().map(|figure| figure.metric).collect()),
        class: first
            .class
            .clone()
            .filter(|_| figures.iter().all(|other| other.class == first.class)),
        quantiles: points(&[Form::Quantile]),
        thresholds: points(&[Form::Exceeds, Form::Level]),
        ..Ask::default()
    }
}

/// Whether each class has a figure of this metric, and not only the whole system.
pub fn has_classes(scenario: &Scenario, metric: Metric) -> bool {
    scenario.description.conventions.class_quantities.contains(&metric.quantity)
}

/// Whether the model reports this quantity, and the scenario has what it needs.
pub fn can_have(scenario: &Scenario, quantity: Quantity) -> bool {
    scenario.description.quantities.contains(&quantity)
        && scenario.summary.lacks.iter().all(|(lacking, _)| *lacking != quantity)
}

pub fn find_metric(scenario: &Scenario, path: &str, name: &str) -> Result<Metric> {
    let quantities = scenario.description.quantities;
    let metrics: Vec<Metric> =
        Metric::all().filter(|metric| quantities.contains(&metric.quantity)).collect();
    let names: Vec<String> = metrics.iter().map(Metric::to_string).collect();
    Ok(metrics[choose(path, name, &names)?])
}

/// `None` stands for each class.
pub fn find_class(scenario: &Scenario, path: &str, name: &str) -> Result<Option<String>> {
    let names = [&[ALL.to_owned()], &scenario.summary.classes[..]].concat();
    match choose(&format!("{path}class"), name, &names) {
        Err(_) if name == "*" => Ok(None),
        found => found.map(|_| Some(name.to_owned())),
    }
}

/// The place of `name` among the `choices`, or an error that lists them.
pub fn choose(path: &str, name: &str, choices: &[String]) -> Result<usize> {
    choices.iter().position(|choice| choice == name).ok_or_else(|| {
        let hint = nearest(name, choices.iter().map(String::as_str)).filter(|_| choices.len() > 6);
        let hint = hint.map(|hint| format!(" (the nearest is {hint:?})")).unwrap_or_default();
        Error::at(path, format!("is {name:?}, but it must be one of {}{hint}", listed(choices)))
            .of_kind(ErrorKind::Dangling)
    })
}

/// Names between commas, each in quotes unless it is a single word.
pub fn listed(names: &[String]) -> String {
    let is_word = |name: &str| name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
    let shown = |name: &String| if is_word(name) { name.clone() } else { format!("{name:?}") };
    names.iter().map(shown).collect::<Vec<_>>().join(", ")
}
