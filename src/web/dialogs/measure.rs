//! From a pasted column or a dropped file to a distribution. Nothing changes until the user says so.

mod targets;
mod traffic;

use leptos::prelude::*;
use serde_json::Value;
use web_sys::Blob;

use crate::{
    charts::{Axis, Chart, ChartSeries, Point},
    engine::FileRequest,
    files::{Options, Question, TimeUnit},
    fit::{Fit, Outcome, TailPoint},
    input::Unit,
    report::{
        Method,
        format::{capitalized, figure, significant, with_symbol},
    },
    scenario::json::number,
    web::{
        dom::{self, close_dialog},
        results::{canvas::canvas, card::legend, tables::notes},
        state::{Page, Target},
        widgets::{
            Icon, alert, block, button, button_with, checkbox, keyed, nothing, paragraph, progress,
            span,
        },
        work::{Activity, call::read_file},
    },
};
pub use targets::usual_target;
use traffic::Traffic;

#[derive(Clone, Copy)]
struct Reading {
    page: Page,
    target: RwSignal<Target>,
    source: StoredValue<Option<Blob>, LocalStorage>,
    options: RwSignal<Options>,
    outcome: RwSignal<Option<Outcome>>,
    activity: Activity,
}

impl Reading {
    /// Reads a new source, with no answers carried over from the last.
    fn begin(self, source: Option<Blob>, delay: i32) {
        let units = self.page.units.get_untracked();
        let is_time = self.target.with_untracked(|target| {
            target.unit == Unit::Time || (target.unit == Unit::Size && units.size == units.time)
        });
        self.source.set_value(source);
        self.read(
            Options {
                unit: TimeUnit::parse(&units.time).filter(|_| is_time),
                ..Options::default()
            },
            delay,
        );
    }

    fn read(self, options: Options, delay: i32) {
        self.options.set(options.clone());
        self.outcome.set(None);
        let Some(source) = self.source.get_value() else { return self.activity.clear() };
        self.activity.start(|job| async move {
            dom::sleep(delay).await;
            self.outcome.set(Some(
                read_file(&job, source, FileRequest::Fit(options), self.activity.share).await?,
            ));
            Ok(())
        });
    }
}

pub fn view(page: Page, target: Target) -> AnyView {
    let reading = Reading {
        page,
        target: RwSignal::new(target),
        source: StoredValue::new_local(None),
        options: RwSignal::default(),
        outcome: RwSignal::default(),
        activity: Activity::new(),
    };
    let (chooser, name) = (NodeRef::<leptos::html::Input>::new(), RwSignal::new(String::new()));
    let take = move |sources: Vec<Blob>| {
        let own = sources.first().map(dom::name_of).unwrap_or_default();
        name.set(match sources.len() {
            0 | 1 => own,
            count => format!("{own}, the first of {count} files. The others are not read."),
        });
        reading.begin(sources.into_iter().next(), 0);
    };
    let take_files =
        move |files: Vec<web_sys::File>| take(files.into_iter().map(Into::into).collect());
    take(page.dropped.try_update_value(std::mem::take).unwrap_or_default());
    let typed = move |event| {
        let text = event_target_value(&event);
        name.set(String::new());
        reading.begin(dom::text_blob(&text, "text/plain").filter(|_| !text.trim().is_empty()), 350);
    };
    let dropped = move |event: web_sys::DragEvent| {
        let files = dom::dropped_files(&event);
        if !files.is_empty() {
            event.prevent_default();
            event.stop_propagation();
            take_files(files);
        }
    };
    let activity = reading.activity;
    let outcome = keyed(
        move || {
            let state = (activity.is_running(), activity.failure(), reading.outcome.get());
            (state, reading.target.get())
        },
        move |(state, _)| match state {
            (true, ..) => block(
                "row",
                vec![
                    progress("Reading", activity.share.into()),
                    span("help", "Reading…"),
                    button("quiet", "Stop reading", move || activity.stop()),
                ],
            ),
            (_, Some(failure), _) => {
                alert(capitalized(&format!("{}.", failure.trim_end_matches('.'))), Vec::new())
            }
            (_, _, Some(Outcome::Question(question))) => ask(reading, question),
            (_, _, Some(Outcome::Fit(fit))) => offer(reading, *fit),
            (_, _, Some(Outcome::Arrivals(log))) => traffic::offer(reading, *log),
            _ => nothing(),
        },
    );
    view! {
        <div class="stack" on:drop=dropped>
            <div class="drop">
                <textarea rows="3" spellcheck="false" aria-label="Measured times" on:input=typed
                    placeholder="Paste a column of times, or type: median 20 ms, 99th percentile 300 ms" />
                <div class="row">
                    {button_with("", Icon::UPLOAD, "Choose a file", move || _ = chooser.get_untracked().map(|chooser| chooser.click()))}
                    <strong>{move || name.get()}</strong>
                    <span class="help">"Or drop one here: a table or workbook, a load test's output, an access log, metrics or traces. Nothing leaves this machine."</span>
                </div>
                <input type="file" hidden node_ref=chooser on:change=move |event| take_files(dom::chosen_files(&event)) />
            </div>
            {targets::picker(page, reading.target)}
            <div class="stack" role="status">{outcome}</div>
        </div>
    }
    .into_any()
}

fn ask(reading: Reading, question: Question) -> AnyView {
    let choices = question
        .choices
        .into_iter()
        .map(|choice| button("", choice.label, move || reading.read(choice.options.clone(), 0)));
    block("stack", vec![paragraph("asked", question.text), block("row", choices.collect())])
}

/// What was understood, beside a picture, and the two distributions to choose from.
fn offer(reading: Reading, fit: Fit) -> AnyView {
    let (page, target) = (reading.page, reading.target.get());
    let symbol = fit.unit.map_or("", TimeUnit::symbol);
    let (time, whole) =
        (|x: f64| with_symbol(&figure(x), symbol), |x: f64| significant(x, 10, true));
    let unit = match (fit.file_unit, fit.unit) {
        (Some(from), Some(to)) if from != to => {
            format!("{}, converted to {}", from.name(), to.name())
        }
        (_, unit) => unit.map_or("not stated", TimeUnit::name).to_owned(),
    };
    let mut facts =
        vec![("Format".to_owned(), capitalized(fit.format.label())), ("Unit".to_owned(), unit)];
    let optional = [
        ("Column", fit.column.clone()),
        ("Count", fit.count.map(whole)),
        ("Failed", fit.failed.map(whole)),
        (
            "Skipped rows",
            fit.skipped.first_line.map(|line| format!("{}, from line {line}", fit.skipped.count)),
        ),
        ("Mean", Some(time(fit.mean))),
        (
            "Spread (cv)",
            Some(if fit.cv_is_assumed { "Not in the file".to_owned() } else { figure(fit.cv) }),
        ),
    ];
    facts
        .extend(optional.into_iter().filter_map(|(label, value)| Some((label.to_owned(), value?))));
    facts.extend(fit.percentiles.iter().map(|percentile| {
        (format!("{}% within", whole(100.0 * percentile.probability)), time(percentile.value))
    }));
    let facts: Vec<AnyView> = facts
        .into_iter()
        .map(|(label, value)| view! { <dt>{label}</dt><dd>{value}</dd> }.into_any())
        .collect();

    let mut choices = traffic::pickers(reading, &fit.groups, fit.arrivals.as_ref());
    if fit.failed.is_some_and(|failed| failed > 0.0) && !fit.format.is_report() {
        let set =
            move |drop_failed| reading.read(Options { drop_failed, ..reading.options.get() }, 0);
        choices.push(checkbox(
            "Leave out the failed requests",
            Signal::stored(reading.options.get().drop_failed),
            set,
        ));
    }
    let traffic = fit.arrivals.as_ref().and_then(|arrivals| Traffic::new(reading, arrivals));
    let takes_traffic = RwSignal::new(false);
    choices.extend(traffic.as_ref().map(|traffic| traffic.checkbox(takes_traffic)));
    let adopt = |class, label: String, law: &Value| {
        let (law, target, traffic) = (
            if target.whole { in_whole_numbers(law) } else { law.clone() },
            target.clone(),
            traffic.clone(),
        );
        button(class, label, move || {
            page.set(&target.pointer, law.clone());
            if let Some(traffic) = traffic.as_ref().filter(|_| takes_traffic.get()) {
                traffic.adopt(page);
            }
            if page.get("/time_unit").is_null()
                && target.unit == Unit::Time
                && !target.whole
                && !symbol.is_empty()
            {
                page.set("/time_unit", symbol);
            }
            close_dialog();
        })
    };
    let family = fit.family.distribution["kind"].as_str().unwrap_or_default();
    let mut actions = Vec::new();
    if fit.cv_is_assumed {
        let law = if target.whole { &fit.distribution } else { &fit.family.distribution };
        actions.push(adopt("primary", "Use this mean, as an exponential".to_owned(), law));
    } else {
        actions.push(adopt(
            "primary",
            "Use the measured distribution".to_owned(),
            &fit.distribution,
        ));
        if !target.whole {
            actions.push(adopt("", format!("Use the {family}"), &fit.family.distribution));
        }
    }
    if target.whole {
        actions.push(span("help", "Its values are rounded to whole numbers."));
    }

    let mut halves = vec![view! { <dl class="facts">{facts}</dl> }.into_any()];
    // An assumed spread would be drawn as if it were data.
    if !fit.cv_is_assumed {
        let chart = picture(&fit, symbol, family);
        let key = legend(page, chart.legend());
        let plot = block("plot", vec![canvas(page, Memo::new(move |_| chart.clone())).0]);
        halves.push(block("stack", vec![key, plot, paragraph("help", fit.family.summary.clone())]));
    }
    block(
        "stack",
        vec![
            block("halves", halves),
            notes(fit.warnings.clone()),
            block("parts", choices),
            block("row", actions),
        ],
    )
}

fn in_whole_numbers(law: &Value) -> Value {
    let mut law = law.clone();
    law["values"]
        .as_array_mut()
        .into_iter()
        .flatten()
        .for_each(|value| *value = number(value.as_f64().unwrap_or_default().round()));
    law
}

fn picture(fit: &Fit, symbol: &str, family: &str) -> Chart {
    let series = |name: String, style: usize, method: Method, share: fn(&TailPoint) -> f64| {
        let points = fit
            .tail
            .iter()
            .map(|point| Point { x: point.time, y: 100.0 * share(point), ..Point::default() })
            .collect();
        ChartSeries { name, style, method, pinned: false, points }
    };
    Chart {
        x: Axis { label: "Time".to_owned(), symbol: symbol.to_owned(), log: true, floor: 0.0 },
        y: Axis {
            label: "Share above that".to_owned(),
            symbol: "%".to_owned(),
            log: true,
            floor: 100.0 / fit.count.unwrap_or(1e3).clamp(10.0, 1e5),
        },
        series: vec![
            series("Your data".to_owned(), 7, Method::Simulated, |point| point.data),
            series("Measured distribution".to_owned(), 0, Method::Exact, |point| point.discrete),
            series(capitalized(family), 1, Method::Approximate, |point| point.family),
        ],
        ..Chart::default()
    }
}
