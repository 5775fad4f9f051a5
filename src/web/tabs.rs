//! The tabs at the top: the questions and the models. What was typed under one is there on coming back.

use leptos::prelude::*;

use super::{address::link_of, state::Page, widgets::menu};
use crate::{
    document::read_fragment,
    model::Description,
    models::MODELS,
    questions::{QUESTIONS, Question},
    scenario::{link::Link, presets::PRESETS},
};

#[derive(Clone, Copy)]
enum Tab {
    Question(&'static Question),
    Model(&'static Description),
}

impl Tab {
    /// Its key, label and heading.
    fn words(self) -> [&'static str; 3] {
        match self {
            Self::Question(question) => [question.key, question.label, question.heading],
            Self::Model(model) => [model.key, model.label, model.question],
        }
    }

    fn first_link(self) -> Option<Link> {
        match self {
            Self::Question(question) => read_fragment(question.key, question.key).ok(),
            Self::Model(model) => {
                PRESETS.iter().find(|preset| preset.scenario["model"] == model.key).map(link_of)
            }
        }
    }

    fn view(self, page: Page) -> AnyView {
        let [key, label, heading] = self.words();
        let choose =
            move |_| self.first_link().into_iter().for_each(|first| page.resume(key, first));
        let current = move || (page.tab() == key).then_some("page");
        view! { <button type="button" title=heading aria-current=current on:click=choose>{label}</button> }.into_any()
    }
}

pub fn view(page: Page) -> AnyView {
    let (main, more): (Vec<&Description>, Vec<_>) =
        MODELS.iter().partition(|model| model.conventions.has_own_tab);
    let mut tabs: Vec<Tab> = QUESTIONS.into_iter().map(Tab::Question).collect();
    tabs.splice(1..1, main.into_iter().map(Tab::Model));
    let folded = more.iter().map(|&model| Tab::Model(model).view(page)).collect();
    let chosen = Memo::new(move |_| {
        more.iter().find(|model| page.tab() == model.key).map(|model| model.label)
    });
    let face = view! { <span class:current=move || chosen.get().is_some()>{move || chosen.get().unwrap_or("More")}</span> };
    view! {
        <nav aria-label="Questions">
            {tabs.into_iter().map(|tab| tab.view(page)).collect::<Vec<_>>()}
            {menu("", face.into_any(), folded)}
        </nav>
    }
    .into_any()
}
