//! The charts that each model has of its own.

use serde_json::{Value, json};

use super::{
    Figure, Origin,
    feed::{Feed, Step, Subject, shortened, spaced, steps},
    figure::{Variable, untitled, whose},
};
use crate::{
    input::Unit,
    models::Model,
    report::{
        ALL, Form, Metric, Quantity,
        format::{capitalized, rounded},
    },
    scenario::Scenario,
    study::apply,
    verdict::work_done,
};

/// A scenario's charts, for this `class` where they show only one.
pub(super) fn figures(scenario: &Scenario, class: &str) -> Vec<Figure> {
    let maker = Maker { scenario, class };
    match scenario.model {
        Model::Overload(_) if scenario.is_transient() => maker.over_time(),
        Model::Overload(_) => maker.overload(),
        Model::TimeSharing(_) => maker.time_sharing(),
        Model::Trunk(_) => maker.trunk(),
        Model::Slotted(_) => maker.slotted(),
    }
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
            }
            .into(),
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
        let work = work_done(self.scenario);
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
            Origin::Curve { slot: 1, feed: feed.into() },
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
        let checked =
            [0.02, 0.05, 0.1, 0.2, 0.35, 0.6, 1.0, 2.0].map(|share| rounded(share * speed, 10));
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
