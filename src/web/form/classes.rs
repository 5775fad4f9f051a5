//! The list of classes. A class's traffic can be given as a rate or as a share of the load.

use leptos::prelude::*;
use serde_json::{Value, json};

use super::{
    entry::Entry,
    numbers::{Scale, json_number, parse, rounded, shifted},
    object::object,
    policies::{count, entries, entry},
    sections::top_level,
};
use crate::{
    document::{given_names, unused_name},
    input::{Field, Number, Shape, Unit, pointer, show_number},
    present::classes,
    report::format::percent,
    scenario::Scenario,
    web::{
        dom,
        state::Page,
        widgets::{Icon, block, button_with, live, nothing, span},
    },
};

/// Each class's traffic, once a `load` has scaled the rates.
#[derive(Clone, PartialEq)]
struct Mix {
    rates: Vec<f64>,
    shares: Vec<f64>,
}

impl Mix {
    fn of(scenario: &Scenario) -> Self {
        let rate =
            |class: usize| scenario.filled()["classes"][class]["rate"].as_f64().unwrap_or_default();
        let mut unscaled = scenario.as_json().clone();
        pointer::set(&mut unscaled, "/load", Value::Null);
        for key in scenario.description.conventions.rate_limits {
            for class in 0..scenario.summary.classes.len() {
                pointer::set(&mut unscaled, &format!("/classes/{class}/{key}"), Value::Null);
            }
        }
        let sizes = classes::sizes(&scenario.outline().document);
        let work: Vec<f64> =
            sizes.iter().enumerate().map(|(class, size)| rate(class) * size.mean()).collect();
        let total = work.iter().sum::<f64>();
        let speed = classes::speed(scenario.filled());
        let factor = scenario.summary.load
            / Scenario::from_json(unscaled).map_or(total / speed, |unscaled| unscaled.summary.load);
        Self {
            rates: (0..work.len()).map(|class| rate(class) * factor).collect(),
            shares: work.iter().map(|work| work / total).collect(),
        }
    }
}

pub fn editor(page: Page) -> AnyView {
    let Some(Shape::List { of: Shape::Object(fields), .. }) =
        top_level(page, &["classes"]).first().map(|field| field.shape)
    else {
        return nothing();
    };
    // When another model is opened, this may run once more before the form is replaced.
    let has_classes = |scenario: &Scenario| scenario.as_json()["classes"].is_array();
    let mix = Memo::new(move |_| {
        page.scenario
            .get()
            .filter(|scenario| has_classes(scenario))
            .map(|scenario| Mix::of(&scenario))
    });
    let added = StoredValue::new(None);
    let list = entries(page, "/classes", move |index, count| {
        let pointer = format!("/classes/{index}");
        let summary = live(move || {
            let share = mix
                .get()
                .and_then(|mix| mix.shares.get(index).copied())
                .map(|share| format!("{} of the load", percent(share)));
            (
                span("name", page.text(&format!("/classes/{index}/name"))),
                span("digest", share.unwrap_or_default()),
            )
                .into_any()
        });
        let pick = |wanted: fn(&&Field) -> bool| {
            object(page, &pointer, fields.iter().filter(wanted).copied().collect(), Unit::Plain)
        };
        let inputs = vec![
            pick(|field| field.key == "name"),
            rate(page, mix, index),
            if count > 1 { share(page, mix, index) } else { nothing() },
            pick(|field| !["name", "rate"].contains(&field.key)),
        ];
        entry(
            page,
            "class",
            pointer,
            summary,
            block("stack", inputs),
            count,
            added.get_value() == Some(index),
        )
    });
    let add = move || {
        let index = count(page, "/classes");
        let size = page
            .scenario
            .get()
            .and_then(|scenario| Some(classes::sizes(&scenario.outline().document).last()?.mean()))
            .unwrap_or(1.0);
        let rate =
            page.get(&format!("/classes/{}/rate", index.saturating_sub(1))).as_f64().unwrap_or(1.0);
        let rate = json_number(rounded(rate / 20.0, 2));
        let mean = json_number(rounded(4.0 * size, 2));
        let name = unused_name("new class", &given_names(&page.get("/classes")));
        added.set_value(Some(index));
        page.set(
            &format!("/classes/{index}"),
            json!({"name": name, "rate": rate, "size": {"kind": "exponential", "mean": mean}}),
        );
        dom::focus(format!("/classes/{index}/name"));
    };
    block("stack", vec![list, button_with("chip", Icon::PLUS, "Add a class", add)])
}

fn set_rate(page: Page, class: usize, rate: f64) {
    page.set(&format!("/classes/{class}/rate"), json_number(rate));
}

/// The rate that the class really has. Typing one makes the rates, not `load`, decide the load.
fn rate(page: Page, mix: Memo<Option<Mix>>, class: usize) -> AnyView {
    let exponent = move || page.units.get().exponent(Unit::Rate);
    let pointer = format!("/classes/{class}/rate");
    let written = pointer.clone();
    let current = move || match mix
        .get()
        .and_then(|mix| mix.rates.get(class).copied())
        .filter(|_| !page.get("/load").is_null())
    {
        Some(rate) => show_number(rounded(shifted(rate, exponent()), 6)),
        None => super::numbers::show(&page.get(&written), exponent()),
    };
    let write = move |text: &str| {
        let rate =
            parse(text, &Number::POSITIVE, page.units.with(|units| Scale::new(units, Unit::Rate)))?;
        if let Some(mix) = mix.get().filter(|mix| {
            !page.get("/load").is_null() && mix.rates.len() == count(page, "/classes")
        }) {
            mix.rates
                .iter()
                .enumerate()
                .for_each(|(class, &rate)| set_rate(page, class, rounded(rate, 6)));
            page.set("/load", Value::Null);
        }
        set_rate(page, class, rate);
        Ok(())
    };
    Entry {
        symbol: Signal::derive(move || page.units.get().symbol(Unit::Rate)),
        ..Entry::new(pointer, "Arrival rate", current, write)
    }
    .view(page)
}

/// The class's share of the load. Typing one keeps the load, and the other classes' proportions.
fn share(page: Page, mix: Memo<Option<Mix>>, class: usize) -> AnyView {
    let present = move || mix.get().and_then(|mix| mix.shares.get(class).copied());
    let write = move |text: &str| {
        let wanted = parse(
            text,
            &Number::between(1e-9, 1.0).below_max(),
            Scale::new(&Default::default(), Unit::Share),
        )?;
        let (Ok(scenario), Some(now)) = (page.checked.get(), present()) else {
            return Err("cannot be set until the other errors are mended".to_owned());
        };
        let rate = scenario.filled()["classes"][class]["rate"].as_f64().unwrap_or_default();
        if page.get("/load").is_null() {
            page.set("/load", rounded(scenario.summary.load, 9));
        }
        set_rate(page, class, rounded(rate * wanted / (1.0 - wanted) * (1.0 - now) / now, 8));
        Ok(())
    };
    let current =
        move || present().map(|share| show_number(rounded(100.0 * share, 4))).unwrap_or_default();
    Entry {
        symbol: Signal::stored("%".to_owned()),
        ..Entry::new(format!("/classes/{class}:share"), "Share of the load", current, write)
    }
    .view(page)
}
