//! The editor of a distribution: its kind, its numbers, a picture, and a way in for measurements.

use std::fmt::Write;

use leptos::prelude::*;
use serde_json::Value;

use super::{
    entry::Entry,
    examples::{of_kind, scaled},
    fields::Place,
    numbers::{Scale, parse, rounded},
};
use crate::{
    distribution::{DISTRIBUTION, Distribution},
    input::{Kind, Number, Unit, show_number},
    web::{
        dom,
        state::{Dialog, Target},
        widgets::{Icon, block, icon_button, select, when},
    },
};

pub fn editor(place: Place, kinds: &'static [Kind]) -> AnyView {
    let page = place.page;
    let field = place.field;
    let measure = move |blobs: Vec<web_sys::Blob>| {
        page.dropped.set_value(blobs);
        let whole = !std::ptr::eq(field.shape, &DISTRIBUTION);
        page.dialog.set(Some(Dialog::Measure(Target {
            pointer: place.pointer(),
            label: field.label.to_owned(),
            unit: field.unit,
            whole,
        })));
    };
    let (options, current, choose) =
        place.kind_choice(kinds, move |kind| place.set(with_same_mean(place, kind)));
    let kind = select(
        format!("{}/kind", place.pointer()),
        Some(format!("Distribution of {}", field.label.to_lowercase())),
        options,
        current,
        choose,
    );
    let outline = Memo::new(move |_| {
        Distribution::from_json(&place.value()).map(|law| outline(&law)).unwrap_or_default()
    });
    let choice = view! {
        <div class="law">{kind}<svg class="sketch" viewBox="-2 -1 76 27" aria-hidden="true"><path d=move || outline.get() /></svg></div>
    };
    let tools =
        vec![icon_button(Icon::UPLOAD, format!("{} from measurements", field.label), move || {
            measure(Vec::new())
        })];
    let dropped = move |event: web_sys::DragEvent| {
        let files = dom::dropped_files(&event);
        if !files.is_empty() {
            event.prevent_default();
            event.stop_propagation();
            measure(files.into_iter().map(Into::into).collect());
        }
    };
    // Several lines pasted into any of its inputs are a column of measurements.
    let pasted = move |event: web_sys::ClipboardEvent| {
        let text =
            event.clipboard_data().and_then(|data| data.get_data("text").ok()).unwrap_or_default();
        if text.trim().contains('\n') {
            event.prevent_default();
            event.stop_propagation();
            measure(dom::text_blob(&text, "text/plain").into_iter().collect());
        }
    };
    view! { <div on:drop=dropped on:paste=pasted>{place.group(tools, vec![choice.into_any(), place.kind_fields(false), percentiles(place)])}</div> }.into_any()
}

/// A lognormal distribution's median and 99th percentile, which are another view of its mean and cv.
fn percentiles(place: Place) -> AnyView {
    const TAILS: [f64; 2] = [0.5, 0.01];
    let page = place.page;
    let now = move || {
        Distribution::from_json(&place.value())
            .ok()
            .map(|law| TAILS.map(|tail| rounded(law.tail_inverse(tail), 6)))
    };
    let entry = move |index: usize, label: &'static str| {
        let write = move |text: &str| {
            let typed = parse(
                text,
                &Number::POSITIVE,
                page.units.with(|units| Scale::new(units, place.field.unit)),
            )?;
            let [median, p99] = now().ok_or("cannot be set until the other errors are mended")?;
            // A new median moves the whole distribution, so that no half-typed one can pass the percentile.
            let [median, p99] =
                if index == 0 { [typed, p99 * typed / median] } else { [median, typed] };
            if !(1.01 * median..=1000.0 * median).contains(&p99) {
                return Err(format!(
                    "is {text}, but it must be above the median, and at most a thousand times that"
                ));
            }
            place.set(Distribution::lognormal_through(median, p99));
            Ok(())
        };
        let current = move || now().map(|both| show_number(both[index])).unwrap_or_default();
        let symbol =
            Signal::derive(move || page.units.with(|units| units.symbol(place.field.unit)));
        Entry {
            symbol,
            is_numeric: true,
            ..Entry::new(format!("{}:percentile-{index}", place.pointer()), label, current, write)
        }
        .view(page)
    };
    when(
        move || place.value()["kind"] == "lognormal",
        move || block("stack", vec![entry(0, "Median"), entry(1, "99th percentile")]),
    )
}

fn mean(law: &Value) -> Option<f64> {
    law["mean"]
        .as_f64()
        .or_else(|| Some(Distribution::from_json(law).ok()?.mean()))
        .filter(|&mean| mean > 0.0)
}

/// A distribution of another kind with the present one's mean, and its spread if both have a `cv`. One of
/// that kind which was here before gives the shape. A table of values comes back just as it was.
fn with_same_mean(place: Place, kind: &Kind) -> Value {
    /// A change of kind rounds each number to three digits.
    const ROUNDING: f64 = 0.01;
    let old = place.value();
    let earlier = place.earlier(|law| law["kind"] == kind.key);
    let sources = [serde_json::json!({"cv": old["cv"]}), earlier.clone().unwrap_or_default()];
    let example = of_kind(kind, &sources, &|field| field.example_value());
    let factor = mean(&old).zip(mean(&example)).map_or(1.0, |(old, new)| old / new);
    let is_retyped = (factor - 1.0).abs() > ROUNDING
        || (factor != 1.0 && !old["mean"].is_null() && !example["mean"].is_null());
    if earlier.is_some() && (kind.key == "discrete" || !is_retyped) {
        return example;
    }
    let mut law = scaled(&example, place.field.shape, Unit::Time, &|unit| {
        if unit == Unit::Time { factor } else { 1.0 }
    });
    if !old["mean"].is_null() && !law["mean"].is_null() {
        law["mean"] = old["mean"].clone();
    }
    law
}

/// An SVG path, 72 by 24, of the density and of a spike for each atom.
fn outline(law: &Distribution) -> String {
    const CELLS: usize = 36;
    let reach = (1.15 * law.tail_inverse(0.03))
        .max(if law.parts().is_empty() { 1.6 * law.mean() } else { 0.0 })
        .max(1e-300);
    let edge = |cell: usize| reach * cell as f64 / CELLS as f64;
    let mass = |cell: usize| {
        law.parts()
            .iter()
            .map(|(share, part)| {
                share * (part.moment_above(0, edge(cell)) - part.moment_above(0, edge(cell + 1)))
            })
            .sum()
    };
    let masses: Vec<f64> = (0..CELLS).map(mass).collect();
    let tallest = masses.iter().copied().fold(1e-300, f64::max);
    let mut path = "M0 24".to_owned();
    for (cell, mass) in masses.iter().enumerate() {
        let _ = write!(path, "L{} {:.1}", 2 * cell + 1, 24.0 - 23.0 * mass / tallest);
    }
    path += "L72 24z";
    let tallest = law.atoms().iter().map(|atom| atom.probability).fold(0.0, f64::max);
    for atom in law.atoms().iter().take_while(|atom| atom.value <= reach).take(200) {
        let _ = write!(
            path,
            "M{:.1} 24v{:.1}",
            72.0 * atom.value / reach,
            -23.0 * atom.probability / tallest
        );
    }
    path
}
