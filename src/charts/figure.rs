//! Which charts a scenario has, and which rows each of them needs.

use serde_json::{Value, json};

use super::feed::{Feed, Step, Subject, shortened, spaced, steps};
use crate::{
    input::{Result, Unit},
    models::Model,
    report::{ALL, Form, Metric, Quantity, format::capitalized},
    scenario::{Scenario, pointer},
    study::{Plan, Study, apply},
};

/// Where a figure's rows come from.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    /// The scenario's own report.
    Report,
    /// The tail of a random time, on a grid that suits it.
    Tail(Quantity),
    /// A curve. Figures that have the same `slot` share it.
    Curve { slot: usize, feed: Feed },
}

impl Origin {
    /// The most curves that a scenario has: two of its model's, and a study.
    pub const SLOTS: usize = 3;
    /// The slot of the study.
    pub const STUDY: usize = 2;
}

/// What varies along a figure.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub label: String,
    pub unit: Unit,
    pub log: bool,
    /// Its value in the scenario.
    pub now: Option<f64>,
}

/// A chart before it has rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    /// Its name in links, embeds and on the command line.
    pub id: &'static str,
    pub title: String,
    pub origin: Origin,
    pub metric: Metric,
    pub at: Option<f64>,
    pub variable: Variable,
    /// A metric that takes the variable's place on the x axis.
    pub x_metric: Option<Metric>,
    /// The class whose policies are compared. Without one, the classes of the only policy are.
    pub class: Option<String>,
    /// Whether `class` is the one chosen in the view.
    pub follows_class: bool,
}

/// The class that a view chooses: by default that of the shortest jobs.
pub fn chosen_class<'a>(scenario: &'a Scenario, view: &'a Value) -> &'a str {
    let named = view["class"]
        .as_str()
        .filter(|&name| name == ALL || scenario.classes.iter().any(|class| class == name));
    named.unwrap_or_else(|| scenario.shortest_class())
}

/// The charts of a scenario: those of the view's study, if it is sound, and then the model's own.
pub fn figures(scenario: &Scenario, view: &Value) -> Vec<Figure> {
    let study = Study::from_json(&view["study"]).and_then(|study| study_figures(scenario, &study));
    let maker = Maker { scenario, class: chosen_class(scenario, view) };
    let own = match scenario.model {
        Model::Overload(_) if scenario.simulation.duration.is_some() => maker.over_time(),
        Model::Overload(_) => maker.overload(),
        Model::TimeSharing(_) => maker.time_sharing(),
        Model::Trunk(_) => maker.trunk(),
        Model::Slotted(_) => maker.slotted(),
    };
    study.unwrap_or_default().into_iter().chain(own).collect()
}

/// The chart that a view opens on: the one that it names, or else the first.
pub fn first_figure(scenario: &Scenario, view: &Value) -> Figure {
    let mut figures = figures(scenario, view);
    figures.swap_remove(figures.iter().position(|figure| view["chart"] == figure.id).unwrap_or(0))
}

/// One figure for a study, or one for each class if it asks for that.
pub fn study_figures(scenario: &Scenario, study: &Study) -> Result<Vec<Figure>> {
    // A search looks at one policy, but its curve is worth seeing among the others. So the question
    // that is put to the curve stays out of it, unless the curve is tuned by it.
    let study = if study.tune.is_empty() {
        Study { goal: None, limit: None, policy: None, ..study.clone() }
    } else {
        study.clone()
    };
    let plan = Plan::new(scenario, &study)?;
    let (knob, units) = (plan.knob(), scenario.units());
    let metric = plan.metric().unwrap_or(crate::verdict::main_metric(scenario));
    let first = |points: &[f64]| points.get(1).or(points.first()).copied();
    let at = study.at.filter(|_| metric.takes_at()).or(match metric.form {
        Form::Quantile => first(&scenario.quantiles),
        Form::Exceeds => scenario.thresholds.first().copied(),
        _ => metric.takes_at().then_some(2.0),
    });
    let mut all_steps = steps(plan.points(), false);
    all_steps.extend(if study.simulate { steps(plan.points(), true) } else { Vec::new() });
    let against = plan.x_metric().map_or_else(
        || uncapitalized(&knob.label),
        |metric| metric.label(study.at.filter(|_| metric.takes_at()), &units.time),
    );
    let classes: Vec<Option<String>> = match study.class.as_deref() {
        Some("*") if scenario.classes.is_empty() => vec![Some(ALL.to_owned())],
        Some("*") if scenario.policies.len() == 1 => vec![None],
        Some("*") => scenario.classes.iter().cloned().map(Some).collect(),
        class => vec![Some(class.unwrap_or(ALL).to_owned())],
    };
    let figure = |class: Option<String>| Figure {
        id: "study",
        title: format!(
            "{}{} against {against}",
            capitalized(&metric.label(at, &units.time)),
            whose(class.as_deref())
        ),
        origin: Origin::Curve {
            slot: Origin::STUDY,
            feed: Feed {
                document: untitled(scenario.as_json().clone()),
                subject: Subject::Study(study.clone()),
                steps: all_steps.clone(),
            },
        },
        metric,
        at,
        variable: Variable {
            label: knob.label.clone(),
            unit: knob.unit,
            log: study.log,
            now: knob.value,
        },
        x_metric: plan.x_metric(),
        class,
        follows_class: false,
    };
    Ok(classes.into_iter().map(figure).collect())
}

fn uncapitalized(label: &str) -> String {
    let mut letters = label.chars();
    letters.next().map(|first| first.to_lowercase().chain(letters).collect()).unwrap_or_default()
}

fn whose(class: Option<&str>) -> String {
    class.filter(|&class| class != ALL).map(|class| format!(" of {class}")).unwrap_or_default()
}

/// A document without what changes no curve.
fn untitled(mut document: Value) -> Value {
    pointer::set(&mut document, "/title", Value::Null);
    document
}

struct Maker<'a> {
    scenario: &'a Scenario,
    class: &'a str,
}

impl Maker<'_> {
    /// A figure whose `title` has `{}` where the class belongs.
    fn figure(
        &self,
        id: &'static str,
        title: &str,
        origin: Origin,
        metric: Metric,
        variable: Variable,
    ) -> Figure {
        let several = self.scenario.classes.len() > 1;
        let by_class = several && self.scenario.policies.len() == 1;
        let class = (!by_class).then(|| if several { self.class } else { ALL }.to_owned());
        let title = title.replace("{}", &whose(class.as_deref()));
        Figure {
            id,
            title,
            origin,
            metric,
            at: None,
            variable,
            x_metric: None,
            class,
            follows_class: several && !by_class,
        }
    }

    /// A curve that does not depend on the present value at `vary`, so that moving it computes nothing.
    fn sweep(
        &self,
        slot: usize,
        document: Value,
        vary: &str,
        metrics: &[Quantity],
        [exact, checked]: [&[f64]; 2],
    ) -> Origin {
        let neutral = Scenario::from_json(document.clone())
            .and_then(|scenario| apply(&scenario, &[vary.to_owned()], checked[checked.len() / 2]));
        let document = untitled(
            neutral
                .ok()
                .filter(|neutral| Scenario::from_json(neutral.clone()).is_ok())
                .unwrap_or(document),
        );
        let subject = Subject::Sweep {
            vary: vary.to_owned(),
            metrics: metrics.iter().map(|quantity| quantity.mean()).collect(),
        };
        Origin::Curve {
            slot,
            feed: Feed {
                document,
                subject,
                steps: [steps(exact, false), steps(checked, true)].concat(),
            },
        }
    }

    fn short(&self) -> Value {
        shortened(self.scenario, 8, 20_000)
    }

    fn against_load(
        &self,
        id: &'static str,
        title: &str,
        metric: Quantity,
        all: &[Quantity],
    ) -> Figure {
        let load = self.scenario.model.load();
        // The range moves in big steps only, so that dragging the load leaves the curves alone.
        let ends: &[f64] = if matches!(self.scenario.model, Model::Overload(_)) {
            &[2.0, 3.0, 5.0]
        } else {
            &[1.0, 1.5, 2.0, 5.0]
        };
        let end = ends
            .iter()
            .copied()
            .find(|&end| load <= end)
            .unwrap_or_else(|| 10f64.powf(load.log10().ceil()));
        let (exact, checked) =
            (spaced(end / 40.0, end, 40, false), spaced(end * 0.075, end * 0.975, 10, false));
        let variable =
            Variable { label: "Load".to_owned(), unit: Unit::Share, log: false, now: Some(load) };
        self.figure(
            id,
            title,
            self.sweep(0, self.short(), "/load", all, [&exact, &checked]),
            metric.mean(),
            variable,
        )
    }

    fn tail(&self, title: &str, quantity: Quantity) -> Figure {
        let variable = Variable {
            label: capitalized(quantity.about().label),
            unit: Unit::Time,
            log: false,
            now: None,
        };
        self.figure("tail", title, Origin::Tail(quantity), quantity.of(Form::Exceeds), variable)
    }

    fn overload(&self) -> Vec<Figure> {
        let work = crate::verdict::work_done(self.scenario);
        let both = [work, Quantity::Wait];
        vec![
            self.against_load(
                "goodput",
                &format!("{} against load", capitalized(work.about().label)),
                work,
                &both,
            ),
            self.against_load("wait", "Mean wait against load", Quantity::Wait, &both),
            self.tail("How long served requests wait", Quantity::Wait),
        ]
    }

    fn over_time(&self) -> Vec<Figure> {
        let variable =
            Variable { label: "Time".to_owned(), unit: Unit::Time, log: false, now: None };
        let figure = |id, title, quantity: Quantity| {
            self.figure(id, title, Origin::Report, quantity.mean(), variable.clone())
        };
        vec![
            figure("timeline", "Useful work over time", Quantity::GoodputTimeline),
            figure("queue", "Requests in the system over time", Quantity::QueueLengthTimeline),
        ]
    }

    fn delay_against_load(&self) -> Figure {
        self.against_load("delay", "Mean delay{} against load", Quantity::Delay, &[Quantity::Delay])
    }

    fn time_sharing(&self) -> Vec<Figure> {
        let feed = Feed {
            document: untitled(self.scenario.as_json().clone()),
            subject: Subject::Sizes,
            steps: vec![Step { x: 0.0, simulate: false }],
        };
        let variable =
            Variable { label: "Job size".to_owned(), unit: Unit::Size, log: true, now: None };
        let sizes = self.figure(
            "size",
            "Who wins and who pays: delay against job size",
            Origin::Curve { slot: 1, feed },
            Quantity::Delay.mean(),
            variable,
        );
        vec![
            self.delay_against_load(),
            Figure { class: Some(ALL.to_owned()), follows_class: false, ..sizes },
            self.tail("The tail of the wait{}", Quantity::Wait),
        ]
    }

    fn trunk(&self) -> Vec<Figure> {
        let filled = self.scenario.filled();
        let speed = filled["speed"].as_f64().unwrap_or(1.0);
        let mut speeds = (0..self.scenario.classes.len())
            .map(|class| filled["classes"][class]["access_speed"].as_f64().unwrap_or(speed));
        let now = speeds.next().filter(|&first| speeds.all(|other| other == first));
        let checked = [0.02, 0.05, 0.1, 0.2, 0.35, 0.6, 1.0, 2.0]
            .map(|share| crate::report::format::rounded(share * speed, 10));
        let origin = self.sweep(
            1,
            self.short(),
            "/classes/*/access_speed",
            &[Quantity::Delay],
            [&[], &checked],
        );
        let variable = Variable {
            label: "Speed of every access line".to_owned(),
            unit: Unit::Speed,
            log: true,
            now,
        };
        let access = self.figure(
            "access",
            "Mean delay{} against access speed",
            origin,
            Quantity::Delay.mean(),
            variable.clone(),
        );
        let capacity = self.figure(
            "capacity",
            "Where the link's capacity goes",
            Origin::Report,
            Quantity::Utilization.mean(),
            variable,
        );
        vec![
            self.delay_against_load(),
            access,
            Figure { follows_class: false, ..capacity },
            self.tail("The tail of the delay{}", Quantity::Delay),
        ]
    }

    fn slotted(&self) -> Vec<Figure> {
        let close_time = &self.scenario.filled()["close_time"];
        let now = close_time["value"].as_f64();
        let longest = 10f64.powf(
            (4.0 * now.or(close_time["mean"].as_f64()).unwrap_or(1.0))
                .log10()
                .ceil()
                .clamp(3.0, 9.0),
        );
        let mut exact: Vec<f64> =
            [0.0].into_iter().chain(spaced(1.0, longest, 46, true)).map(f64::round).collect();
        exact.dedup();
        let checked: Vec<f64> = exact.iter().copied().step_by(5).collect();
        let mut document = self.short();
        document["close_time"] = json!({"kind": "constant", "value": 0});
        let origin = self.sweep(
            0,
            document,
            "/close_time/value",
            &[Quantity::Wait, Quantity::VacationFraction],
            [&exact, &checked],
        );
        let variable =
            Variable { label: "Idle timer".to_owned(), unit: Unit::Time, log: false, now };
        let sleep = self.figure(
            "sleep",
            "What sleep costs, as the idle timer varies",
            origin,
            Quantity::Wait.mean(),
            variable,
        );
        vec![
            Figure { x_metric: Some(Quantity::VacationFraction.mean()), ..sleep },
            self.tail("How long messages wait", Quantity::Wait),
        ]
    }
}

impl Figure {
    /// What its axes measure. Rows of figures with the same key can share a chart.
    pub fn axis_key(&self) -> String {
        format!(
            "{} {:?} {:?} {}",
            self.metric,
            self.at,
            self.x_metric.map(|metric| metric.to_string()),
            self.variable.label
        )
    }
}
