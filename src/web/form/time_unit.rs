//! The menu of time units. Choosing another converts the scenario's numbers.

use leptos::prelude::*;

use crate::{
    document::Edit,
    input::time_units::UNITS_OF_TIME,
    web::{
        dom,
        state::Page,
        widgets::{keyed, labelled_select},
    },
};

pub fn control(page: Page) -> AnyView {
    let current = Signal::derive(move || page.text("/time_unit"));
    let own = move || {
        Some(current.get()).filter(|unit| {
            !unit.is_empty() && UNITS_OF_TIME.iter().all(|known| known.symbol != unit)
        })
    };
    keyed(own, move |own| {
        let known = UNITS_OF_TIME.iter().map(|unit| unit.symbol.to_owned());
        let options = [(String::new(), "none".to_owned())]
            .into_iter()
            .chain(known.chain(own).map(|unit| (unit.clone(), unit)));
        let choose = move |unit: String| {
            page.edit(Edit::TimeUnit(unit));
            // The figures on view are in the old unit, and so is the travel of each slider.
            page.start_afresh();
            dom::focus("/time_unit".to_owned());
        };
        labelled_select("/time_unit", "Time unit", options.collect(), current, choose)
    })
}
