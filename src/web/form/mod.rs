//! The inputs. They are drawn from the models' tables of fields, so a new key needs no code here.

mod classes;
mod distribution;
mod entry;
mod examples;
mod fields;
pub mod graph;
mod load;
mod name_choice;
mod numbers;
mod object;
mod policies;
mod sections;
mod slider;
mod targets;
mod time_unit;
mod traffic;

use leptos::prelude::*;

use super::{
    state::{ANSWERS, Page},
    widgets::{alert, block, button, keyed, nothing},
};
use crate::{
    input::{Field, Shape, Unit},
    questions::Question,
    study,
};
pub use entry::Entry;
pub use fields::Place;
pub use numbers::{Scale, parse};
use object::object;
use sections::{extra, section, top_level};

/// All the inputs of the full page.
pub fn form(page: Page) -> AnyView {
    keyed(
        move || (page.opened.get(), page.text("/model")),
        move |_| {
            let Some(model) = page.model() else { return nothing() };
            let own = |field: &&Field| {
                !["policies", "classes", "load"].contains(&field.key)
                    && !graph::has_key(page, field.key)
            };
            let traffic = model
                .fields
                .iter()
                .filter(own)
                .copied()
                .chain(top_level(
                    page,
                    if model.conventions.has_whole_times { &["time_unit"] } else { &[] },
                ))
                .collect();
            let simulation = top_level(page, &["simulation"])
                .iter()
                .flat_map(|field| field.shape.fields(&field.example_value()))
                .filter(|field| field.key != "duration" || model.conventions.has_timed_runs)
                .copied()
                .collect();
            let has_classes = model.fields.iter().any(|field| field.key == "classes");
            let lone_policy = matches!(policies::shape(page), Some(Shape::Tagged([_])));
            let parts = vec![
                graph::variant_note(page),
                section(
                    "Traffic",
                    vec![
                        load::control(page),
                        object(page, "", traffic, Unit::Plain),
                        graph::root_edges(page),
                        if model.conventions.has_whole_times {
                            nothing()
                        } else {
                            time_unit::control(page)
                        },
                    ],
                ),
                if has_classes {
                    section("Classes", vec![classes::editor(page)])
                } else {
                    nothing()
                },
                graph::sections(page),
                if lone_policy {
                    nothing()
                } else {
                    section("Policies", vec![policies::editor(page)])
                },
                targets::section(page),
                extra(
                    page,
                    "Report",
                    &["/title", "/caveat", "/quantiles", "/thresholds"],
                    object(
                        page,
                        "",
                        top_level(page, &["title", "caveat", "quantiles", "thresholds"]),
                        Unit::Plain,
                    ),
                ),
                extra(
                    page,
                    "Simulation",
                    &["/simulation"],
                    block(
                        "stack",
                        vec![
                            object(page, "/simulation", simulation, Unit::Plain),
                            block(
                                "row",
                                vec![button("", "Draw a new seed", move || {
                                    page.set("/simulation/seed", getrandom::u32().unwrap_or(0))
                                })],
                            ),
                        ],
                    ),
                ),
            ];
            block("form", parts)
        },
    )
}

/// The inputs of a question.
pub fn answers(page: Page, question: &Question) -> AnyView {
    let part = |&(title, fields): &(&'static str, &[Field])| {
        section(title, vec![object(page, ANSWERS, fields.to_vec(), Unit::Plain)])
    };
    block("form", question.sections.iter().map(part).collect())
}

/// The inputs that an embed names: top-level keys, or pointers to numbers.
pub fn chosen(page: Page, names: Vec<String>) -> AnyView {
    keyed(
        move || page.opened.get(),
        move |_| {
            let Some(scenario) = page.scenario.get() else { return nothing() };
            let knobs = study::knobs(&scenario);
            let input = |name: &String| {
                let key = name.trim_start_matches('/');
                // A constant is as good as a number, and a number can have a slider.
                let knob = knobs.iter().find(|knob| {
                    [format!("/{key}"), format!("/{key}/value")].contains(&knob.pointer)
                });
                match (key, knob, &top_level(page, &[key])[..]) {
                    ("load", ..) => load::control(page),
                    (_, None, [_]) if graph::has_key(page, key) => graph::sections(page),
                    ("targets", ..) => targets::section(page),
                    ("policies", ..) => policies::editor(page),
                    ("classes", _, [_]) => classes::editor(page),
                    (_, Some(knob), _) => slider::knob(page, knob.clone()),
                    (_, _, [field]) => {
                        object(page, "", vec![Field { advanced: false, ..*field }], Unit::Plain)
                    }
                    _ => alert(
                        format!(
                            "The input {name:?} is neither a key of this scenario nor a pointer to one of its numbers."
                        ),
                        Vec::new(),
                    ),
                }
            };
            let inputs = names.iter().map(|name| block("input", vec![input(name)]));
            block("form chosen", [graph::variant_note(page)].into_iter().chain(inputs).collect())
        },
    )
}
