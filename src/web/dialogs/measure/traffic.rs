//! What a file says of its requests beside their times: which to pick, and how they arrive.

use leptos::prelude::*;
use serde_json::Value;

use super::{Reading, targets::node_of};
use crate::{
    files::{Group, GroupValue, Options},
    fit::{ArrivalLog, Arrivals},
    report::format::{capitalized, figure, rounded, significant},
    scenario::{graph::Editor, json::number},
    web::{
        dom::close_dialog,
        results::tables::notes,
        state::Page,
        widgets::{block, button, checkbox, labelled_select, paragraph},
    },
};

/// A list for each key that tells the file's requests apart, such as their endpoint, and a choice of
/// the busiest hour.
pub fn pickers(reading: Reading, groups: &[Group], arrivals: Option<&Arrivals>) -> Vec<AnyView> {
    const MOST: usize = 4;
    let picker = |(position, Group { key, values }): (usize, &Group)| {
        let option = |GroupValue { value, count }: &GroupValue| {
            (value.clone(), format!("{value} ({})", significant(*count, 6, true)))
        };
        let all = (String::new(), "All".to_owned());
        let current = reading.options.get_untracked().only.get(key).cloned().unwrap_or_default();
        let own_key = key.clone();
        labelled_select(
            &format!("measure-where-{position}"),
            &capitalized(key),
            std::iter::once(all).chain(values.iter().map(option)).collect(),
            Signal::stored(current),
            move |value| {
                let mut options = reading.options.get_untracked();
                options.only.insert(own_key.clone(), value);
                options.only.retain(|_, value| !value.is_empty());
                reading.read(options, 0);
            },
        )
    };
    let hour = arrivals.and_then(|arrivals| arrivals.busiest_hour);
    let is_hour = reading.options.get_untracked().from.is_some();
    let window = (is_hour || hour.is_some()).then(|| {
        checkbox("Read only the busiest hour", Signal::stored(is_hour), move |_| {
            let (from, to) = hour.map(|hour| (hour.from, hour.to)).unzip();
            reading.read(Options { from, to, ..reading.options.get_untracked() }, 0);
        })
    });
    groups.iter().take(MOST).enumerate().map(picker).chain(window).collect()
}

/// The part of a file's arrivals that the scenario has a place for.
#[derive(Clone)]
pub struct Traffic {
    rate_pointer: String,
    rate: f64,
    per_second: f64,
    /// How many of the file's arrivals one request makes.
    visits: f64,
    /// The value for `traffic`, if the file has timestamps and the model has that key.
    shape: Option<Value>,
}

impl Traffic {
    pub fn new(reading: Reading, arrivals: &Arrivals) -> Option<Self> {
        let is_timed = reading.page.units.with_untracked(|units| units.size == units.time);
        let target = reading.target.get_untracked();
        let visits = reading.page.document.with_untracked(|document| {
            let editor = Editor::of(document)?;
            editor.visits(document).get(node_of(editor, &target)?).copied()
        });
        // The arrivals belong with the target only if it is the work that arrives.
        let rate_pointer = match target.pointer.strip_suffix("/size") {
            Some(class) if is_timed => format!("{class}/rate"),
            _ if target.pointer == "/service" || visits.is_some_and(|visits| visits > 0.0) => {
                "/arrival_rate".to_owned()
            }
            _ => return None,
        };
        let visits = rounded(visits.unwrap_or(1.0), 9);
        let has_key = reading.page.model()?.fields.iter().any(|field| field.key == "traffic");
        // Calls that are repeated or skipped do not have the pattern of the requests behind them.
        let shape = arrivals.traffic.clone().filter(|_| has_key && visits == 1.0);
        let rate = arrivals.rate? / visits;
        Some(Self { shape, rate_pointer, rate, per_second: arrivals.per_second, visits })
    }

    fn description(&self) -> String {
        let has_shape = self.shape.as_ref().is_some_and(|shape| shape["kind"] != "poisson");
        let shape = if has_shape { ", and the shape of its traffic" } else { "" };
        let requests = match self.visits == 1.0 {
            true => String::new(),
            false => {
                format!(", which takes {} requests a second", figure(self.per_second / self.visits))
            }
        };
        format!("arrival rate, {} a second{shape}{requests}", figure(self.per_second))
    }

    pub fn checkbox(&self, is_taken: RwSignal<bool>) -> AnyView {
        checkbox(format!("Also use its {}", self.description()), is_taken.into(), move |on| {
            is_taken.set(on)
        })
    }

    pub fn adopt(&self, page: Page) {
        page.set(&self.rate_pointer, number(rounded(self.rate, 6)));
        // A load would scale the rate.
        page.set("/load", Value::Null);
        if let Some(shape) = &self.shape {
            page.set("/traffic", shape.clone());
        }
    }
}

/// What a file of arrival times alone has to offer.
pub fn offer(reading: Reading, log: ArrivalLog) -> AnyView {
    let (page, symbol) = (reading.page, log.unit.symbol());
    let summary = format!(
        "{} arrivals in {} s: {} a second.",
        significant(log.count as f64, 10, true),
        figure(log.arrivals.seconds),
        figure(log.arrivals.per_second)
    );
    let action = match Traffic::new(reading, &log.arrivals) {
        Some(traffic) => {
            button("primary", format!("Use its {}", traffic.description()), move || {
                traffic.adopt(page);
                if page.get("/time_unit").is_null() {
                    page.set("/time_unit", symbol);
                }
                close_dialog();
            })
        }
        None => paragraph(
            "help",
            "Arrivals have no place in this field. Read the file from the field for the service time.",
        ),
    };
    block(
        "stack",
        vec![
            paragraph("asked", summary),
            block("parts", pickers(reading, &log.groups, Some(&log.arrivals))),
            notes(log.warnings),
            block("row", vec![action]),
        ],
    )
}
