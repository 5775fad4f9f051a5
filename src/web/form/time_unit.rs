//! The menu of time units. Choosing another converts the scenario's numbers.

use leptos::prelude::*;
use serde_json::Value;

use crate::{
    input::typed::TIME_UNITS,
    scenario::in_time_unit,
    web::{
        state::Page,
        widgets::{keyed, labelled_select},
    },
};

pub fn control(page: Page) -> AnyView {
    let current = Signal::derive(move || page.text("/time_unit"));
    let is_own = move || {
        Some(current.get())
            .filter(|unit| !unit.is_empty() && TIME_UNITS.iter().all(|known| known.0 != unit))
    };
    keyed(is_own, move |own| {
        let known = TIME_UNITS.iter().map(|(symbol, _)| (*symbol).to_owned());
        let options = [(String::new(), "none".to_owned())]
            .into_iter()
            .chain(known.chain(own).map(|unit| (unit.clone(), unit)));
        let choose = move |unit: String| {
            // A scenario with an error cannot be converted, so the menu goes back to what it was.
            let Ok(scenario) = page.checked.get() else {
                return page.opened.update(|count| *count += 1);
            };
            // The study's range is in the old unit.
            page.set("/view/study", Value::Null);
            page.document.set(in_time_unit(&scenario, &unit));
        };
        labelled_select("/time_unit", "Time unit", options.collect(), current, choose)
    })
}
