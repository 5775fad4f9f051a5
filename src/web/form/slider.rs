//! Sliders.

use leptos::prelude::*;

use super::{
    entry::Entry,
    numbers::{Scale, parse, rounded, shifted},
};
use crate::{
    input::{Number, decimal, show_number},
    study::{self, Knob},
    web::state::Page,
};

/// The values that a slider runs over, in display units.
#[derive(Clone, Copy)]
pub struct Travel {
    pub from: f64,
    pub to: f64,
    pub log: bool,
    pub whole: bool,
}

impl Travel {
    /// From a twentieth of `x` to twenty times it, as far as `range` allows.
    pub fn around(x: f64, range: &Number) -> Self {
        let x = if x > 0.0 { x } else { 5.0 };
        Self {
            from: (x / 20.0).max(range.min).max(if range.whole { 1.0 } else { 0.0 }),
            to: (x * 20.0).min(range.max),
            log: true,
            whole: range.whole,
        }
    }

    /// A whole-numbered slider moves in ones; any other has a hundred stops.
    fn is_direct(self) -> bool {
        self.whole && self.to - self.from <= 400.0
    }

    fn position(self, x: f64) -> f64 {
        match (self.is_direct(), self.log) {
            (true, _) => x,
            (false, true) => {
                100.0 * (x.max(self.from) / self.from).ln() / (self.to / self.from).ln()
            }
            (false, false) => 100.0 * (x - self.from) / (self.to - self.from),
        }
    }

    fn value(self, position: f64) -> f64 {
        let x = match (self.is_direct(), self.log) {
            (true, _) => position,
            (false, true) => rounded(self.from * (self.to / self.from).powf(position / 100.0), 3),
            (false, false) => rounded(self.from + (self.to - self.from) * position / 100.0, 3),
        };
        if self.whole { x.round() } else { x }
    }
}

impl Entry {
    /// Adds a slider, which writes as if its value had been typed.
    pub fn with_slider(mut self, page: Page, travel: Travel) -> Self {
        let write = StoredValue::new(self.write);
        self.write = Box::new(move |text| write.with_value(|write| write(text)));
        let current = self.current;
        let symbol = self.symbol;
        let id = self.id.clone();
        // While the slider has the say, its thumb stays where it was put, even if the value rounds back.
        let held = StoredValue::new((f64::NAN, String::new()));
        let moved = move |event| {
            let position = decimal(&event_target_value(&event)).unwrap_or_default();
            page.gesture.set_value(Some(id.clone()));
            let text = show_number(travel.value(position));
            held.set_value((position, text.clone()));
            let _ = untrack(|| write.with_value(|write| write(&text)));
        };
        let position = move || {
            let (text, (position, wrote)) = (current.get(), held.get_value());
            if text == wrote {
                position
            } else {
                travel.position(decimal(&text).unwrap_or(travel.from))
            }
        };
        let (min, max) =
            if travel.is_direct() { (travel.from.ceil(), travel.to.floor()) } else { (0.0, 100.0) };
        self.below = view! {
            <input
                type="range"
                min=min.to_string()
                max=max.to_string()
                aria-label=format!("Adjust {}", self.label.to_lowercase())
                aria-valuetext=move || format!("{} {}", current.get(), symbol.get())
                prop:value=move || position().to_string()
                on:input=moved
                on:pointerup=move |_| page.gesture.set_value(None)
                on:blur=move |_| page.gesture.set_value(None)
            />
        }
        .into_any();
        self
    }
}

/// An input with a slider for any number of the scenario.
pub fn knob(page: Page, knob: Knob) -> AnyView {
    let pointer = StoredValue::new(knob.pointer.clone());
    let unit = knob.unit;
    let exponent = page.units.get_untracked().exponent(unit);
    let current = move || {
        let value = page.scenario.get().and_then(|scenario| {
            study::knobs(&scenario)
                .into_iter()
                .find(|knob| knob.pointer == pointer.get_value())?
                .value
        });
        value.map(|x| show_number(shifted(x, exponent))).unwrap_or_default()
    };
    let scale = page.units.with_untracked(|units| Scale::new(units, knob.unit));
    let write = move |text: &str| {
        let x = parse(text, &Number::between(0.0, f64::MAX / 1e10), scale)?;
        let scenario = page.scenario.get().ok_or("cannot be set")?;
        page.replace(
            study::apply(&scenario, &[pointer.get_value()], x)
                .map_err(|error| error.cause().to_owned())?,
        );
        Ok(())
    };
    let travel = Travel {
        from: shifted(knob.from, exponent),
        to: shifted(knob.to, exponent),
        log: knob.log,
        whole: knob.whole,
    };
    let symbol = Signal::derive(move || page.units.get().symbol(unit));
    Entry { symbol, ..Entry::new(knob.pointer, knob.label, current, write) }
        .with_slider(page, travel)
        .view(page)
}
