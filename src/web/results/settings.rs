//! A policy as the settings of a real system. It opens on one that is known to be safe.

use std::sync::Arc;

use leptos::prelude::*;

use crate::{
    config::{self, Offer, System},
    engine::Request,
    present::Hazard,
    report::{ALL, Quantity, format::capitalized},
    scenario::{Scenario, in_words},
    web::{
        dialogs::copyable,
        state::Page,
        widgets::{
            alert, block, button, disclosure, effect, keyed, labelled_select, nothing, paragraph,
            when,
        },
        work::{Activity, Debounce, Work, call::detail},
    },
};

/// The value of the first choice of policy, which no policy can have as its name.
const RECOMMENDED: &str = "";

#[derive(Clone, Copy)]
struct Panel {
    page: Page,
    work: Work,
    system: RwSignal<System>,
    /// The name of a policy, or [`RECOMMENDED`].
    chosen: RwSignal<String>,
}

/// The search for the best policy that the system has.
#[derive(Clone, Copy)]
struct Tuning {
    activity: Activity,
    offer: Memo<Option<Offer>>,
}

/// What stands under the choices.
#[derive(Clone, Default, PartialEq)]
struct Outcome {
    remark: Option<String>,
    warning: Option<String>,
    settings: Option<String>,
}

/// A folded panel, for the models that have such settings.
pub fn panel(page: Page, work: Work) -> AnyView {
    let panel =
        Panel { page, work, system: RwSignal::new(System::Haproxy), chosen: RwSignal::default() };
    let is_open = RwSignal::new(page.is_embedded());
    when(
        move || page.scenario.with(|scenario| scenario.as_deref().is_some_and(config::applies_to)),
        move || {
            disclosure("card settings", "Settings to copy".into_any(), is_open, move || {
                panel.view()
            })
        },
    )
}

fn warning(name: &str, hazards: &[Hazard]) -> Option<String> {
    let sentences: Vec<String> = hazards.iter().map(|hazard| hazard.sentence()).collect();
    (!sentences.is_empty()).then(|| format!("{name}: {}", sentences.join(" ")))
}

impl Outcome {
    fn remark(text: impl Into<String>) -> Self {
        Self { remark: Some(text.into()), ..Self::default() }
    }

    fn view(self) -> AnyView {
        let copy = |text: String| {
            let rows = text.lines().count() as u32;
            copyable("Settings", "Copy the settings", Signal::stored(text), rows)
        };
        (
            self.remark.map(|remark| paragraph("", remark)),
            self.warning.map(|warning| alert(warning, Vec::new())),
            self.settings.map(copy),
        )
            .into_any()
    }
}

impl Panel {
    fn view(self) -> AnyView {
        let tuning = self.tune();
        let names = Memo::new(move |_| {
            self.page.scenario.get().map(|it| it.policies.clone()).unwrap_or_default()
        });
        effect(move || {
            if !names.get().contains(&self.chosen.get_untracked()) {
                self.chosen.set(RECOMMENDED.to_owned());
            }
        });
        let systems = labelled_select(
            "settings-system",
            "System",
            System::ALL.map(|it| (it.name().to_owned(), it.name().to_owned())).to_vec(),
            Signal::derive(move || self.system.get().name().to_owned()),
            move |name| {
                System::ALL
                    .into_iter()
                    .filter(|it| it.name() == name)
                    .for_each(|it| self.system.set(it))
            },
        );
        let policies = keyed(
            move || names.get(),
            move |names| {
                let first = (RECOMMENDED.to_owned(), "The best that it has".to_owned());
                let options =
                    [first].into_iter().chain(names.into_iter().map(|name| (name.clone(), name)));
                let choose = move |name| self.chosen.set(name);
                labelled_select(
                    "settings-policy",
                    "Policy",
                    options.collect(),
                    self.chosen.into(),
                    choose,
                )
            },
        );
        // The offer heads its own settings, but follows those of another policy.
        let offer_if = move |is_recommended: bool| {
            let is_here = move || (self.chosen.get() == RECOMMENDED) == is_recommended;
            keyed(move || self.offered(tuning).filter(|_| is_here()), move |it| self.offer_view(it))
        };
        block(
            "stack",
            vec![
                block("blanks minor", vec![systems, policies]),
                offer_if(true),
                keyed(move || self.outcome(tuning), Outcome::view),
                offer_if(false),
            ],
        )
    }

    fn tune(self) -> Tuning {
        let activity = Activity::new();
        let debounce = Debounce::up_to(Debounce::STUDY);
        // The policies play no part in the search, so adding the offer does not start another.
        let question = Memo::new(move |_| {
            let mut document = self.page.scenario.get()?.as_json().clone();
            document["policies"] = serde_json::json!([{"kind": "fifo"}]);
            Some((document, self.system.get()))
        });
        let answer = RwSignal::new(None);
        activity.follow(question, Trigger::new(), move |(scenario, system), job| async move {
            let request = Request::Offer { scenario: scenario.clone(), system };
            let offer: Option<Offer> = debounce.run(detail(&job, request, None)).await?;
            answer.set(Some(((scenario, system), offer)));
            Ok(())
        });
        let offer = Memo::new(move |_| {
            let (asked, offer) = answer.get()?;
            offer.filter(|_| Some(asked) == question.get())
        });
        Tuning { activity, offer }
    }

    /// The scenario, once its figures are those on view.
    fn scenario(self) -> Option<Arc<Scenario>> {
        self.work.exact.scenario.get().filter(|_| !self.work.is_outdated())
    }

    fn best_listed(self, scenario: &Scenario) -> Option<usize> {
        config::best_listed(scenario, &self.work.report.get().rows, self.system.get())
    }

    /// The tuned policy with its description, if it beats all those of the scenario that the system has.
    fn offered(self, tuning: Tuning) -> Option<(Offer, String)> {
        let scenario = self.scenario()?;
        let offer = tuning.offer.get()?;
        let report = self.work.report.get();
        let beats =
            |listed: usize| offer.beats(&scenario, &report.rows, &scenario.policies[listed]);
        let is_listed = scenario.filled()["policies"].as_array()?.iter().any(|policy| {
            offer
                .policy()
                .as_object()
                .into_iter()
                .flatten()
                .all(|(key, value)| policy[key] == *value)
        });
        if is_listed || !self.best_listed(&scenario).is_none_or(beats) {
            return None;
        }
        let description = format!(
            "The best that {} can do here is {}. {}",
            self.system.get().name(),
            offer.bound.in_words(&scenario.units()),
            offer.figures(&scenario).join(" ")
        );
        Some((offer, description))
    }

    fn offer_view(self, offered: Option<(Offer, String)>) -> AnyView {
        let Some((offer, description)) = offered else { return nothing() };
        // It takes the place of one that was tuned for earlier inputs.
        let add = move || {
            let Some(scenario) = self.page.scenario.get() else { return };
            let earlier = scenario.policies.iter().position(|name| *name == offer.name);
            let index = earlier.map_or("-".to_owned(), |index| index.to_string());
            self.page.set(&format!("/policies/{index}"), offer.policy());
            self.chosen.set(RECOMMENDED.to_owned());
        };
        let add = if self.page.is_embedded() {
            nothing()
        } else {
            button("", "Add it to the policies", add)
        };
        block("row offer", vec![paragraph("", description), add])
    }

    fn outcome(self, tuning: Tuning) -> Outcome {
        let Some(scenario) = self.scenario() else { return Outcome::remark("Working it out…") };
        let system = self.system.get();
        if let Some(chosen) = scenario.policies.iter().position(|name| *name == self.chosen.get()) {
            return self.of_policy(&scenario, chosen);
        }
        if let Some((offer, _)) = self.offered(tuning) {
            let warning = warning(&offer.name, &offer.hazards(&scenario));
            return Outcome { remark: None, warning, settings: offer.settings(&scenario, system) };
        }
        // Settings that changed as the figures came in could be copied too early.
        if tuning.activity.is_running() || self.work.simulation.activity.is_running() {
            return Outcome::remark(format!("Looking for the best settings of {}…", system.name()));
        }
        let added = tuning
            .offer
            .get()
            .and_then(|offer| scenario.policies.iter().position(|it| *it == offer.name));
        match self.best_listed(&scenario).or(added) {
            Some(best) => {
                let verdict = match tuning.offer.get() {
                    Some(_) => "Tuning finds no better setting of",
                    None => "It is the best of these policies for",
                };
                let remark = format!("This is {}. {verdict} {}.", scenario.policies[best], system.name());
                let outcome = self.of_policy(&scenario, best);
                Outcome { remark: outcome.remark.or(Some(remark)), ..outcome }
            }
            None => Outcome::remark(tuning.activity.failure().unwrap_or_else(|| format!(
                "{} has none of these policies, or none that is known to be safe here. Give the clients a deadline, so that its best setting can be computed, or choose a policy to see its settings.",
                system.name()
            ))),
        }
    }

    fn of_policy(self, scenario: &Scenario, policy: usize) -> Outcome {
        let system = self.system.get();
        let name = &scenario.policies[policy];
        if let Some(lack) = config::lack(scenario, system, policy) {
            return Outcome::remark(format!(
                "{name} cannot be set in {}, which lacks {lack}.",
                system.name()
            ));
        }
        let report = self.work.report.get();
        let hazards = config::hazards(scenario, &report.rows, name);
        if self.work.simulation.activity.is_running()
            && !hazards.iter().all(|hazard| hazard.is_known())
        {
            return Outcome::remark("Working it out…");
        }
        let matched =
            report.find(name, ALL, Quantity::Timeout.mean(), None).and_then(|row| row.value);
        match config::write(scenario, system, policy, matched, &hazards) {
            Ok(text) => {
                Outcome { remark: None, warning: warning(name, &hazards), settings: Some(text) }
            }
            Err(error) => {
                Outcome::remark(capitalized(&format!("{}.", in_words(scenario.as_json(), &error))))
            }
        }
    }
}
