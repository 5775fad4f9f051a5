//! The distributions of the work that arrives, which is what a log is usually about.

use leptos::prelude::*;

use crate::{
    distribution::DISTRIBUTION,
    input::{Field, Shape, Unit, pointer},
    scenario::graph::{Editor, entries},
    web::{
        form::graph::chosen_node,
        state::{Page, Target},
        widgets::{block, labelled_select, live, nothing, paragraph},
    },
};

/// The keys that hold a job's work, at the top of a scenario or in a service or class.
const WORK_KEYS: [&str; 2] = ["service", "size"];

/// A distribution of work, and the name of the service or class that it belongs to.
struct Owned {
    target: Target,
    owner: String,
}

fn all(page: Page) -> Vec<Owned> {
    let owned = |parent: &str, fields: &[Field]| {
        let is_work = |field: &&Field| {
            WORK_KEYS.contains(&field.key) && matches!(field.shape, Shape::Tagged(_))
        };
        let field = fields.iter().find(is_work)?;
        let target = Target {
            pointer: format!("{parent}/{}", field.key),
            label: field.label.to_owned(),
            unit: field.unit.within(Unit::Plain),
            whole: !std::ptr::eq(field.shape, &DISTRIBUTION),
        };
        Some(Owned { target, owner: page.text(&format!("{parent}/name")) })
    };
    let fields = page.model().map_or(&[][..], |model| model.fields);
    let mut all: Vec<Owned> = owned("", fields).into_iter().collect();
    for list in fields {
        if let Shape::List { of: Shape::Object(own), .. } = list.shape {
            let count = entries(&page.get(&format!("/{}", list.key))).len();
            all.extend(
                (0..count).filter_map(|index| owned(&format!("/{}/{index}", list.key), own)),
            );
        }
    }
    all
}

/// Where measurements go that were dropped on no field: to the chosen service, or else to the first work.
pub fn usual_target(page: Page) -> Option<Target> {
    let index = chosen_node(page).unwrap_or(0);
    all(page).into_iter().nth(index).map(|owned| owned.target).filter(|_| page.question().is_none())
}

/// The node of a graph whose work a target is.
pub fn node_of(editor: Editor, target: &Target) -> Option<usize> {
    match &pointer::keys(&target.pointer)[..] {
        [list, index, key] if list == editor.graph.nodes && WORK_KEYS.contains(&&key[..]) => {
            index.parse().ok()
        }
        _ => None,
    }
}

/// The choice of whose work was measured, if there are several.
pub fn picker(page: Page, target: RwSignal<Target>) -> AnyView {
    let all = all(page);
    if all.len() < 2 || all.iter().all(|owned| owned.target != target.get_untracked()) {
        return nothing();
    }
    let options =
        all.iter().map(|owned| (owned.target.pointer.clone(), owned.owner.clone())).collect();
    let current = Signal::derive(move || target.get().pointer);
    let choose = move |pointer: String| {
        let chosen = all.iter().find(|owned| owned.target.pointer == pointer);
        chosen.into_iter().for_each(|owned| target.set(owned.target.clone()));
    };
    let caution = live(move || {
        let has_edges = page.document.with(|document| {
            let editor = Editor::of(document)?;
            let node = node_of(editor, &target.get())?;
            Some(!editor.targets(document, Some(node)).is_empty())
        });
        let text = "It calls other services, and a log's times usually include those calls. Its own work must not, or they count twice. Traces tell the two apart.";
        if has_edges == Some(true) { paragraph("help", text) } else { nothing() }
    });
    let choice = labelled_select("measure-target", "Measured at", options, current, choose);
    block("stack", vec![block("parts", vec![choice]), caution])
}
