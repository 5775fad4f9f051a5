//! What the `services` model says about a scenario: its summary, columns, charts and hints for studies.

use serde_json::Value;

use super::{
    Services,
    design::{Design, Setting},
    diagram::{GRAPH, diagram},
    parameters::{design_of, read_design},
    parts::parts,
    simulator,
    verdict::{self, Reading},
};
use crate::{
    input::{Error, Node, Result, Unit},
    model::Model,
    present::{
        Breakdown, ChartSpec, Column, Columns, Conventions, Diagram, Figures, Kink, KnobHint,
        Lines, LoadControl, Outline, Parts, Period, Place, Source, Span, Summary, Sweep, Variable,
        Varied, Verdict, spaced,
    },
    report::{
        Form,
        Quantity::{self, *},
        format::significant,
    },
};

pub const CONVENTIONS: Conventions = Conventions {
    load: LoadControl::Through { key: "arrival_rate", value_at: arrival_rate_at },
    load_help: "The busiest service’s own work, as a share of what it can do. Servers that are held during calls fill up sooner.",
    highest_usual_load: 1.5,
    usual_knobs: &["/replicas", "/servers"],
    class_quantities: &[
        VisitsMean,
        Utilization,
        CpuUtilization,
        ThrottledFraction,
        ServedFraction,
        Wait,
        Sojourn,
        WastedFraction,
        ResidenceMean,
        QueueLengthTimeline,
        ReplicasMean,
        ReplicasTimeline,
    ],
    has_costly_tails: false,
    graph: Some(&GRAPH),
    has_timed_runs: true,
    has_own_tab: true,
    ..Conventions::USUAL
};

fn arrival_rate_at(document: &Value, load: f64) -> Result<f64> {
    if !document["users"].is_null() {
        return Err(Error::at("load", "follows from the users"));
    }
    let mut design = design_of(document);
    design["arrival_rate"] = 1.into();
    design["traffic"] = Value::Null;
    let setting = Setting { duration: None, ..Setting::of(document) };
    Ok(load * read_design(&design, &setting)?.saturation_rate())
}

impl Services {
    fn any(&self, has: impl Fn(&Design) -> bool) -> bool {
        self.variants.iter().any(has)
    }

    /// The services of the design, and then those that only variants have.
    fn names(&self) -> Vec<String> {
        let mut names = Vec::new();
        for service in [&self.base].into_iter().chain(&self.variants).flat_map(|d| &d.services) {
            if !names.contains(&service.name) {
                names.push(service.name.clone());
            }
        }
        names
    }

    fn periods(&self) -> Vec<Period> {
        let mut periods: Vec<Period> = Vec::new();
        for design in &self.variants {
            let faults = design.services.iter().flat_map(|service| &service.faults);
            let faults = faults.filter_map(|fault| Some((fault.window.clone()?, "fault")));
            for (time, label) in
                design.burst.map(|b| (b.start..b.end, "burst")).into_iter().chain(faults)
            {
                if !periods.iter().any(|known| (known.from..known.to) == time) {
                    periods.push(Period {
                        from: time.start,
                        to: time.end,
                        label: label.to_owned(),
                    });
                }
            }
        }
        periods
    }

    /// Successes and the response time, against the load or the number of users.
    fn curves(&self) -> [ChartSpec; 2] {
        let load = self.base.load();
        let metrics = [Goodput, Sojourn];
        let (sweep, variable, against) = match self.base.demand.users() {
            None => (
                Sweep::of_load(&metrics, load, &[1.25, 2.0, 3.0, 5.0]),
                Variable::linear("Load", Unit::Share, Some(load)),
                "load",
            ),
            Some(users) => {
                // The range moves in big steps only, and passes the knee, where the users fill a service.
                let count = users.count as f64;
                let most = (2.0 * count / load).max(count).max(4.0).log2().ceil().exp2().min(1e5);
                let counts = |points: usize| {
                    let mut counts = spaced(1.0, most, points, false);
                    counts.iter_mut().for_each(|count| *count = count.round());
                    counts.dedup();
                    counts
                };
                (
                    Sweep::new("/users/count", &metrics, counts(41), counts(11)),
                    Variable::linear("Users", Unit::Count("users"), Some(count)),
                    "the number of users",
                )
            }
        };
        [("goodput", "Successes", Goodput), ("response", "Mean response time", Sojourn)].map(
            |(id, what, quantity)| {
                let title = format!("{what} against {against}");
                let source = Source::Sweep(sweep.clone());
                ChartSpec::new(id, &title, source, quantity, variable.clone())
            },
        )
    }
}

/// Each service's share of the time that a request's jobs spend waiting and working.
fn time_shares(figures: &Figures, policy: &str) -> Option<Vec<f64>> {
    let time = |class: &String| match figures.row(policy, class, ResidenceMean) {
        Some(row) => row.value,
        // A service that is visited but has no such row would leave a hole in the whole.
        None => (figures.row(policy, class, VisitsMean).and_then(|row| row.value))
            .is_none_or(|visits| visits == 0.0)
            .then_some(0.0),
    };
    let times = figures.scenario.summary.classes.iter().map(time).collect::<Option<Vec<f64>>>()?;
    let total: f64 = times.iter().sum();
    (total > 0.0).then(|| times.iter().map(|time| time / total).collect())
}

impl Model for Services {
    fn summary(&self, _: &Node) -> Result<Summary> {
        let is_transient = !self.any(|design| design.duration.is_none());
        let main = if is_transient { RecoveryTime } else { Sojourn };
        let has_shock = self.any(|design| design.has_retries() || design.shock().is_some());
        let lacks: &[Quantity] = if has_shock { &[] } else { &[CollapseFraction, RecoveryTime] };
        let most = |of: fn(&Design) -> f64| self.variants.iter().map(of).fold(0.0, f64::max);
        Ok(Summary {
            classes: self.names(),
            is_transient,
            least_arrivals: most(simulator::least_requests),
            jobs_per_arrival: most(Design::jobs_per_request).max(1.0),
            sign_of_instability: (most(Design::load) >= 1.0 - 1e-9).then_some(Sojourn),
            lacks: lacks
                .iter()
                .map(|&lack| (lack, "retries, a burst or a passing fault"))
                .collect(),
            periods: self.periods(),
            ..Summary::new(self.base.load(), self.base.idle_time(), main)
        })
    }

    fn columns(&self, scenario: &Outline) -> Vec<Column> {
        let mut columns = Columns::new(scenario)
            .means(&[CollapseFraction, SuccessFraction, FailedCount, RecoveryTime])
            .level(ResponseLevel)
            .time(Sojourn)
            .means(&[
                ReplicasMean,
                Utilization,
                CpuUtilization,
                ThrottledFraction,
                Wait,
                VisitsMean,
            ])
            .finish();
        columns.retain(|column| column.metric != Sojourn.of(Form::Exceeds));
        for column in &mut columns {
            if let Some(share) = column.at.filter(|_| column.metric.quantity == Sojourn) {
                column.heading = format!("{}% done within", significant(100.0 * share, 13, true));
            }
        }
        columns
    }

    fn charts(&self, scenario: &Outline) -> Vec<ChartSpec> {
        let by_variant = |chart| ChartSpec { lines: Lines::Policies, ..chart };
        let mut charts = Vec::new();
        if self.any(|design| design.duration.is_some() || design.demand.cycle().is_some()) {
            charts.extend([
                by_variant(ChartSpec::over_time(
                    "timeline",
                    "Successes over time",
                    GoodputTimeline,
                )),
                ChartSpec::over_time("queue", "Jobs{} over time", QueueLengthTimeline),
            ]);
        }
        if !charts.is_empty() && self.any(|design| design.scaling_time() > 0.0) {
            charts.push(ChartSpec::over_time("replicas", "Replicas{} over time", ReplicasTimeline));
        }
        if scenario.summary.is_transient {
            return charts;
        }
        charts.extend(self.curves().map(by_variant));
        charts.push(by_variant(ChartSpec::tail("How long successful requests take", Sojourn)));
        if scenario.summary.classes.len() > 1 {
            let parts = scenario.summary.classes.iter().cloned().zip(0..).collect();
            charts.push(by_variant(ChartSpec::new(
                "time",
                "Where the time goes, by service",
                Source::Breakdown(Breakdown { parts, shares: time_shares }),
                ResidenceMean,
                Variable::linear("Share of the time", Unit::Share, None),
            )));
        }
        charts
    }

    fn verdict(&self, figures: &Figures) -> Verdict {
        verdict::sentences(self, figures).into_iter().collect()
    }

    fn diagram(&self, figures: &Figures, policy: usize) -> Option<Diagram> {
        let design = self.variants.get(policy)?;
        let policy = &figures.scenario.policies[policy];
        Some(diagram(&Reading { design, figures, policy }))
    }

    fn bottleneck(&self, figures: &Figures) -> Option<String> {
        let design = self.variants.first()?;
        let reading = Reading { design, figures, policy: &figures.scenario.policies[0] };
        Some(design.services[reading.bottleneck()].name.clone())
    }

    fn parts(&self, policy: usize) -> Option<Parts> {
        Some(parts(&self.variants[policy]))
    }

    fn knob_hint(&self, _: &Outline, place: &Place) -> KnobHint {
        let index = place.path.get(1).and_then(|index| index.parse::<usize>().ok());
        let service = index.filter(|_| place.path[0] == "services");
        let time = self.base.idle_time();
        match (place.key(), place.value, service) {
            ("load", ..) => Span::linear(0.1, (1.25 * self.base.load()).max(1.2)).into(),
            ("replicas" | "servers", Some(now), Some(service)) => {
                let needed = now * self.base.load_of(service);
                Span::linear(needed.min(now), (2.0 * needed).max(now) + 4.0).into()
            }
            ("capacity", Some(now), Some(service)) => {
                Span::linear(self.base.services[service].servers as f64, 4.0 * now).into()
            }
            ("count", Some(now), None) if place.path[0] == "users" => {
                Span::linear(1.0, 2.0 * now.max(now / self.base.load())).into()
            }
            ("quorum" | "start" | "duration", None, _) => {
                KnobHint { needs_another_key: true, ..KnobHint::default() }
            }
            ("probability", ..) => Span::linear(0.0, 1.0).into(),
            ("timeout" | "hedge", None, _) => Span::logarithmic(time / 2.0, 20.0 * time).into(),
            _ => KnobHint::default(),
        }
    }

    fn kinks(&self, _: &Outline, _: &Varied) -> Vec<Kink> {
        Vec::new()
    }
}
