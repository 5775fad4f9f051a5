//! Two policies side by side, each chosen from a menu. At first they are the first and the last.

use leptos::prelude::*;

use crate::web::{
    state::Page,
    widgets::{block, keyed, select},
};

#[derive(Clone, Copy)]
pub struct Sides {
    names: Memo<Vec<String>>,
    picks: RwSignal<[usize; 2]>,
    /// The policy of each side. A scenario with one policy has one side.
    pub policies: Memo<Vec<usize>>,
}

impl Sides {
    pub fn new(page: Page) -> Self {
        let names = Memo::new(move |_| {
            page.scenario.get().map(|scenario| scenario.policies.clone()).unwrap_or_default()
        });
        let picks = RwSignal::new([0, usize::MAX]);
        let policies = Memo::new(move |_| {
            let count = names.with(Vec::len);
            picks.get().into_iter().take(count).map(|pick| pick.min(count - 1)).collect()
        });
        Self { names, picks, policies }
    }

    /// The menu of one side. Its id and its name end in the side's number.
    pub fn menu(self, side: usize, id: &str, name: &str) -> AnyView {
        let names = self.names.get_untracked().into_iter().enumerate();
        let options = names.map(|(index, name)| (index.to_string(), name)).collect();
        let current = Signal::derive(move || {
            self.policies.get().get(side).map(usize::to_string).unwrap_or_default()
        });
        let choose = move |index: String| {
            self.picks.update(|picks| picks[side] = index.parse().unwrap_or(0))
        };
        select(
            format!("{id}-{side}"),
            Some(format!("{name} {}", side + 1)),
            options,
            current,
            choose,
        )
    }

    pub fn has_choice(self) -> bool {
        self.names.with_untracked(Vec::len) > 1
    }

    pub fn view(self, side: impl Fn(usize) -> AnyView + Send + Sync + 'static) -> AnyView {
        keyed(
            move || self.names.get(),
            move |names| block("sides", (0..names.len().min(2)).map(&side).collect()),
        )
    }
}
