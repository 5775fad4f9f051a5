//! A policy as the settings of a real system.

use leptos::prelude::*;

use crate::{
    config::{self, ConfigOptions, System},
    report::{Quantity, Row, format::capitalized},
    web::{
        dialogs::copyable,
        state::Page,
        widgets::{block, disclosure, keyed, labelled_select, live, nothing, paragraph, when},
        work::Work,
    },
};

/// A folded panel, for the models that have such settings.
pub fn panel(page: Page, work: Work) -> AnyView {
    let (system, policy) = (RwSignal::new(System::Haproxy), RwSignal::new(None::<String>));
    let is_open = RwSignal::new(page.is_embedded());
    when(
        move || page.scenario.with(|scenario| scenario.as_deref().is_some_and(config::applies_to)),
        move || {
            disclosure("card", "Settings to copy".into_any(), is_open, move || {
                content(page, work, system, policy)
            })
        },
    )
}

fn content(
    page: Page,
    work: Work,
    system: RwSignal<System>,
    chosen: RwSignal<Option<String>>,
) -> AnyView {
    let names =
        Memo::new(move |_| page.scenario.get().map(|it| it.policies.clone()).unwrap_or_default());
    let write = move |policy: &str| {
        let options = ConfigOptions { system: system.get(), policy: Some(policy.to_owned()) };
        let scenario = page.scenario.get()?;
        let is_timeout =
            |row: &&Row| row.policy == policy && row.metric == Quantity::Timeout.into();
        let matched =
            |_| work.report.get().rows.iter().filter(is_timeout).find_map(|row| row.value);
        Some(config::config_with(&scenario, &options, matched))
    };
    // Until the user picks one, it is the first policy that the system has.
    let policy = Memo::new(move |_| {
        let names = names.get();
        let possible = || {
            names.iter().find(|name| matches!(write(name), Some(Ok(_)))).or(names.first()).cloned()
        };
        chosen.get().filter(|name| names.contains(name)).or_else(possible).unwrap_or_default()
    });
    let systems = labelled_select(
        "settings-system",
        "System",
        System::ALL.map(|it| (it.name().to_owned(), it.name().to_owned())).to_vec(),
        Signal::derive(move || system.get().name().to_owned()),
        move |name| {
            system.set(
                System::ALL.into_iter().find(|it| it.name() == name).unwrap_or(System::Haproxy),
            )
        },
    );
    let policies = live(move || {
        let options = names.get().into_iter().map(|name| (name.clone(), name)).collect();
        labelled_select("settings-policy", "Policy", options, policy.into(), move |name| {
            chosen.set(Some(name))
        })
    });
    let settings = keyed(
        move || write(&policy.get()),
        move |written| match written {
            Some(Ok(text)) => {
                let rows = text.lines().count() as u32;
                copyable("Settings", "Copy the settings", Signal::stored(text), rows)
            }
            Some(Err(error)) => {
                let subject = match error.path() {
                    "time_unit" => "the unit of time",
                    path if path.ends_with("timeout") => "the timeout",
                    _ => "this policy",
                };
                paragraph("help", capitalized(&format!("{subject} {}.", error.cause())))
            }
            None => nothing(),
        },
    );
    block("stack", vec![block("parts", vec![systems, policies]), settings])
}
