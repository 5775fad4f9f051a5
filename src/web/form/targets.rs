//! The inputs for the targets. Each is one text in the scenario, which these take apart and put together.

use leptos::prelude::*;
use serde_json::Value;

use super::{
    entry::Entry,
    numbers::{Scale, json_number, parse, rounded, shifted, show},
    sections::opens_on_error,
};
use crate::{
    input::{Number, Unit, show_number, time_units::UnitOfTime},
    report::{
        ALL, Form, Metric, Notation,
        Quantity::{self, *},
        Units,
        format::capitalized,
    },
    scenario::{Scenario, written_number},
    web::{
        dom,
        state::Page,
        widgets::{
            Icon, block, button_with, folding, icon_button, keyed, labelled_select, live, nothing,
            paragraph,
        },
    },
};

const TARGETS: &str = "/targets";
const EVERY: &str = "*";
/// A new target on a time starts at this many mean jobs.
const JOBS_IN_A_TARGET: f64 = 10.0;
const ANY_NUMBER: Number = Number::between(0.0, 1e30);

/// The figures that are offered, each with its usual bound. A time's is `None`, and follows from the scenario.
const OFFERED: [(Quantity, Form, Option<&str>); 16] = [
    (ResponseLevel, Form::Level, Some(">=99%")),
    (ServiceLevel, Form::Level, Some(">=80%")),
    (SuccessFraction, Form::Plain, Some(">=99.9%")),
    (ServedFraction, Form::Plain, Some(">=99%")),
    (Sojourn, Form::Quantile, None),
    (Sojourn, Form::Mean, None),
    (Wait, Form::Quantile, None),
    (Wait, Form::Mean, None),
    (Delay, Form::Quantile, None),
    (Delay, Form::Mean, None),
    (CpuUtilization, Form::Plain, Some("<=70%")),
    (ThrottledFraction, Form::Plain, Some("<=5%")),
    (Utilization, Form::Plain, Some("<=80%")),
    (AbandonedFraction, Form::Plain, Some("<=5%")),
    (CollapseFraction, Form::Plain, Some("<=0")),
    (RecoveryTime, Form::Plain, None),
];

/// A number as a target writes it: with its unit if that is known, so that it outlasts a change of unit.
fn written(x: f64, unit: Unit, units: &Units) -> String {
    match (unit, UnitOfTime::find(&units.time)) {
        (Unit::Share, _) => format!("{}%", show_number(shifted(x, 2))),
        (Unit::Time, Some(time)) => format!("{}{}", show_number(x), time.symbol),
        _ => show_number(x),
    }
}

fn unit_of_at(metric: Metric) -> Unit {
    match metric.form {
        Form::Quantile => Unit::Share,
        form if form.takes_threshold() => Unit::Time,
        _ => Unit::Plain,
    }
}

/// A usual target on each figure that the scenario has.
fn offers(scenario: &Scenario) -> Vec<(Metric, String)> {
    let usual = rounded(JOBS_IN_A_TARGET * scenario.summary.mean_job_time, 1);
    let time = written(usual, Unit::Time, &scenario.units());
    let offer = |(quantity, form, bound): (Quantity, Form, Option<&str>)| {
        let metric = quantity.of(form);
        let at = match unit_of_at(metric) {
            Unit::Share => "@99%".to_owned(),
            Unit::Time => format!("@{time}"),
            _ => String::new(),
        };
        let target = format!("{metric}{at}{}", bound.map_or(format!("<={time}"), str::to_owned));
        let texts = [target.clone(), format!("{EVERY}:{target}")];
        Some((metric, texts.into_iter().find(|text| scenario.target(text).is_ok())?))
    };
    OFFERED.into_iter().filter_map(offer).collect()
}

/// A section that is closed until there are targets.
pub fn section(page: Page) -> AnyView {
    let count = move || page.get(TARGETS).as_array().map_or(0, Vec::len);
    let rows = keyed(count, move |count| {
        block("stack", (0..count).map(|index| Row { page, index }.view()).collect())
    });
    let add = move || {
        let Some(scenario) = page.scenario.get_untracked() else { return };
        let offers = offers(&scenario);
        let is_new = |(metric, _): &&(Metric, String)| {
            scenario.targets.iter().all(|own| own.metric != *metric)
        };
        if let Some((_, text)) = offers.iter().find(is_new).or(offers.first()) {
            let index = untrack(count);
            page.set(&format!("{TARGETS}/-"), text.as_str());
            dom::focus(format!("{TARGETS}/{index}:figure"));
        }
    };
    let content = vec![
        paragraph(
            "help",
            "Bounds that the figures must keep. The answer says whether each is met.",
        ),
        rows,
        block("chips", vec![button_with("chip", Icon::PLUS, "Add a target", add)]),
    ];
    let is_open = opens_on_error(page, vec![TARGETS.to_owned()], untrack(count) > 0);
    folding("panel", "Targets".into_any(), is_open, block("stack", content))
}

#[derive(Clone, Copy)]
struct Row {
    page: Page,
    index: usize,
}

/// The two numbers of a target.
#[derive(Clone, Copy)]
enum Part {
    At,
    Bound,
}

impl Row {
    fn pointer(self) -> String {
        format!("{TARGETS}/{}", self.index)
    }

    fn read<T>(self, part: impl FnOnce(Notation) -> T) -> Option<T> {
        Notation::split(&self.page.text(&self.pointer())).map(part)
    }

    fn rewrite(self, change: impl FnOnce(Notation) -> String) {
        if let Some(text) = untrack(|| self.read(change)) {
            self.page.set(&self.pointer(), text);
        }
    }

    fn view(self) -> AnyView {
        let Self { page, index } = self;
        let figure = move || {
            self.read(|own| Some((own.metric.parse::<Metric>().ok()?, own.is_at_most))).flatten()
        };
        let inputs = keyed(figure, move |figure| {
            let mut inputs = vec![self.figure_choice(figure.map(|(metric, _)| metric))];
            if let Some((metric, is_at_most)) = figure {
                inputs.push(self.class_choice());
                if metric.takes_at() {
                    let label = if metric.form == Form::Quantile { "Percentile" } else { "Time" };
                    inputs.push(self.number(Part::At, label, unit_of_at(metric)));
                }
                inputs.push(self.number(
                    Part::Bound,
                    if is_at_most { "At most" } else { "At least" },
                    metric.unit(),
                ));
            }
            block("stack", inputs)
        });
        let error = live(move || {
            let sentence = |cause| paragraph("error", format!("This target {cause}."));
            page.error_at(&self.pointer(), false).map_or_else(nothing, sentence)
        });
        let remove = move || {
            let is_last =
                untrack(|| page.get(TARGETS)).as_array().is_some_and(|all| all.len() == 1);
            page.set(&if is_last { TARGETS.to_owned() } else { self.pointer() }, Value::Null);
        };
        let remove = icon_button(Icon::CLOSE, format!("Remove target {}", index + 1), remove);
        block("part target", vec![block("stack", vec![inputs, error]), remove])
    }

    fn figure_choice(self, current: Option<Metric>) -> AnyView {
        let page = self.page;
        let offered =
            move || page.scenario.get().map(|scenario| offers(&scenario)).unwrap_or_default();
        let metrics = move || {
            let mut metrics: Vec<Metric> =
                offered().into_iter().map(|(metric, _)| metric).collect();
            metrics.extend(current.filter(|own| !metrics.contains(own)));
            metrics
        };
        keyed(metrics, move |metrics| {
            let option =
                |metric: Metric| (metric.to_string(), capitalized(&metric.label(None, "")));
            let unknown = current.is_none().then(|| (String::new(), "Choose…".to_owned()));
            let options = unknown.into_iter().chain(metrics.into_iter().map(option)).collect();
            let choose = move |name: String| {
                if let Some((_, text)) =
                    untrack(offered).into_iter().find(|(metric, _)| metric.to_string() == name)
                {
                    page.set(&self.pointer(), text);
                    dom::focus(format!("{}:figure", self.pointer()));
                }
            };
            let current =
                Signal::stored(current.map(|metric| metric.to_string()).unwrap_or_default());
            labelled_select(
                &format!("{}:figure", self.pointer()),
                "Figure",
                options,
                current,
                choose,
            )
        })
    }

    /// It is left out where only the whole system has the figure.
    fn class_choice(self) -> AnyView {
        let class =
            move || self.read(|own| own.class.unwrap_or(ALL).to_owned()).unwrap_or_default();
        let classes = move || {
            let Some(scenario) = self.page.scenario.get() else { return Vec::new() };
            let has_it = |class: &String| {
                self.read(|own| {
                    scenario.target(&Notation { class: Some(class), ..own }.to_string()).is_ok()
                }) == Some(true)
            };
            let mut classes: Vec<String> =
                scenario.summary.classes.iter().filter(|class| has_it(class)).cloned().collect();
            if !classes.is_empty() {
                classes.insert(0, EVERY.to_owned());
            }
            classes.splice(..0, Some(ALL.to_owned()).filter(has_it));
            classes.extend(Some(class()).filter(|own| !classes.contains(own)));
            classes
        };
        keyed(classes, move |classes| {
            if classes.iter().all(|class| class == ALL) {
                return nothing();
            }
            let option = |class: String| match class.as_str() {
                ALL => (class, "The whole system".to_owned()),
                EVERY => (class, "Each one".to_owned()),
                _ => (class.clone(), class),
            };
            let choose = move |class: String| {
                self.rewrite(|own| {
                    Notation { class: Some(class.as_str()).filter(|&own| own != ALL), ..own }
                        .to_string()
                });
            };
            let options = classes.into_iter().map(option).collect();
            labelled_select(
                &format!("{}:class", self.pointer()),
                "Of",
                options,
                Signal::derive(class),
                choose,
            )
        })
    }

    fn number(self, part: Part, label: &'static str, unit: Unit) -> AnyView {
        let page = self.page;
        let current = move || {
            let units = page.units.get();
            let number = self.read(|own| {
                let text = match part {
                    Part::At => own.at?,
                    Part::Bound => own.bound,
                };
                written_number(text, unit, &units).ok()
            });
            show(&number.flatten().map_or(Value::Null, json_number), units.exponent(unit))
        };
        let write = move |typed: &str| {
            let units = page.units.get_untracked();
            let range = match (unit, part) {
                (Unit::Share, Part::At) => Number::between(1e-9, 1.0).below_max(),
                (Unit::Share, Part::Bound) => Number::between(0.0, 1.0),
                _ => ANY_NUMBER,
            };
            let text = written(parse(typed, &range, Scale::new(&units, unit))?, unit, &units);
            self.rewrite(|own| match part {
                Part::At => Notation { at: Some(&text), ..own }.to_string(),
                Part::Bound => Notation { bound: &text, ..own }.to_string(),
            });
            Ok(())
        };
        let id =
            format!("{}:{}", self.pointer(), if matches!(part, Part::At) { "at" } else { "bound" });
        let symbol = Signal::derive(move || page.units.with(|units| units.symbol(unit)));
        Entry { symbol, is_numeric: true, ..Entry::new(id, label, current, write) }.view(page)
    }
}
