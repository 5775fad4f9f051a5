//! The system as a diagram. Choosing a part of it shows that part's inputs.
//!
//! The picture is redrawn as figures arrive. The buttons lie over it and stay, so they keep the focus.

mod traffic;

use std::sync::Arc;

use leptos::prelude::*;

use super::{
    dom,
    form::graph,
    state::Page,
    widgets::{Icon, block, button, button_with, keyed, menu, nothing, select, when},
    work::Work,
};
use crate::{
    charts::diagram::{Frame, Layout, Point, picture, poster},
    document::empty_system,
    input::pointer,
    present::Diagram,
    scenario::presets::PRESETS,
};
use traffic::Traffic;

/// A diagram that is too wide shrinks this far, and then scrolls.
const SMALLEST_SCALE: f64 = 0.78;

/// The pointer of the part that the mouse or the focus rests on.
type Pointed = RwSignal<Option<String>>;

pub fn view(page: Page, work: Work) -> AnyView {
    when(move || page.conventions().graph.is_some(), move || card(page, work))
}

fn card(page: Page, work: Work) -> AnyView {
    // Where there are inputs, the variant in the diagram is the one that they edit.
    let is_editable = graph::is_shown(page);
    let looked_at = RwSignal::new(0);
    let variants = Memo::new(move |_| {
        page.scenario.get().map(|scenario| scenario.policies.clone()).unwrap_or_default()
    });
    let shown = Memo::new(move |_| {
        let names = variants.get();
        let focused = page.focus.get().and_then(|name| names.iter().position(|own| *own == name));
        let chosen = if is_editable { page.variant.get() } else { Some(looked_at.get()) };
        focused.or(chosen).filter(|&index| index < names.len()).unwrap_or(0)
    });
    let diagram = Memo::new(move |before: Option<&Arc<Diagram>>| {
        let scenario = page.scenario.get();
        let is_solved = scenario == work.exact.scenario.get();
        let diagram = scenario
            .and_then(|scenario| scenario.diagram(&work.report.get().rows, shown.get()))
            .unwrap_or_default();
        // An edit that moves nothing is drawn once, when its figures have come.
        let kept = before.filter(|before| !is_solved && shape_of(before) == shape_of(&diagram));
        kept.cloned().unwrap_or_else(|| Arc::new(diagram))
    });
    let picker = keyed(
        move || (variants.get(), page.is_on_trial()),
        move |(names, is_on_trial)| {
            if names.len() < 2 || is_on_trial {
                return nothing();
            }
            let options = names.iter().map(|name| (name.clone(), name.clone())).collect();
            let current =
                Signal::derive(move || names.get(shown.get()).cloned().unwrap_or_default());
            let choose = move |name: String| {
                let index = variants.get().iter().position(|own| *own == name).unwrap_or(0);
                if is_editable { graph::show_variant(page, index) } else { looked_at.set(index) }
            };
            let name = Some("Variant in the diagram".to_owned());
            select("diagram:variant".to_owned(), name, options, current, choose)
        },
    );
    let save = move || {
        let title = page.text("/title");
        let names = variants.get();
        let variant = names.get(shown.get()).filter(|_| names.len() > 1);
        let heading = [Some(&title).filter(|title| !title.is_empty()), variant];
        let heading: Vec<&str> = heading.into_iter().flatten().map(String::as_str).collect();
        let svg = poster(&diagram.get(), &heading.join(": "), &page.theme());
        dom::download(&dom::file_name(&title, "-diagram.svg"), "image/svg+xml", &svg);
    };
    let mut tools = vec![picker];
    if let Some(keys) = page.conventions().graph.filter(|_| !page.is_embedded()) {
        let add = format!("Add a {}", keys.node_noun);
        tools.push(button_with("chip", Icon::PLUS, add, move || graph::add_node(page)));
        tools.push(graph::compare_button(page));
        tools.push(empty_start(page));
    }
    tools.push(menu(
        "More for the diagram",
        Icon::MORE.view(),
        vec![button("", "Save as SVG", save)],
    ));
    let hint = if is_editable { " Choose a box or an arrow’s label to edit it." } else { "" };
    let traffic = Traffic::new(page, shown, diagram);
    view! {
        <section class="card diagram dots" aria-label="The system" node_ref=traffic.player.stage>
            <div class="diagram-head"><h2>"The system"</h2>{block("diagram-tools", tools)}</div>
            {graph::comparison(page)}
            {board(page, diagram, traffic)}
            {traffic.footer()}
            <p class="help">{move || diagram.with(|diagram| diagram.key.clone())}{hint}{move || traffic.scale.get()}</p>
        </section>
    }
    .into_any()
}

/// Offered for as long as the system is an example's.
fn empty_start(page: Page) -> AnyView {
    let is_example = move || PRESETS.iter().any(|preset| preset.title() == page.text("/title"));
    let start =
        move || page.model().and_then(empty_system).into_iter().for_each(|it| page.open(it));
    when(is_example, move || button("chip", "Start your own", start))
}

/// The number of its nodes, and the ends of its edges.
fn shape_of(diagram: &Diagram) -> (usize, Vec<[usize; 2]>) {
    (diagram.nodes.len(), diagram.edges.iter().map(|edge| [edge.from, edge.to]).collect())
}

fn board(page: Page, diagram: Memo<Arc<Diagram>>, traffic: Traffic) -> AnyView {
    let room = NodeRef::<leptos::html::Div>::new();
    let width = RwSignal::new(800);
    room.on_load(move |room| {
        let measured = room.clone();
        dom::on_resize(&room, move || _ = width.try_set(measured.client_width()));
    });
    // Figures do not move anything, so only a change of shape lays it out again.
    let shape = Memo::new(move |_| (diagram.with(|diagram| shape_of(diagram)), width.get()));
    let layout = Memo::new(move |_| {
        let ((nodes, _), width) = shape.get();
        let layout = || Layout::new(&diagram.get_untracked(), width.into());
        Arc::new(if nodes == 0 { Layout::default() } else { layout() })
    });
    // The part that the mouse or the focus rests on, or else the chosen one, has its edges traced.
    let pointed = RwSignal::new(None::<String>);
    let traced = Memo::new(move |_| {
        let is_chosen = |place: &String| {
            page.document.with(|document| pointer::by_index(document, place))
                == Some(page.selected.get())
        };
        let chosen = |diagram: &Arc<Diagram>| {
            let nodes = diagram.nodes.iter().map(|node| &node.pointer);
            nodes
                .chain(diagram.edges.iter().map(|edge| &edge.pointer))
                .find(|place| is_chosen(place))
                .cloned()
        };
        pointed.get().or_else(|| diagram.with(chosen)).unwrap_or_default()
    });
    let targets =
        keyed(move || layout.get(), move |layout| targets(page, diagram, &layout, pointed));
    let pixels = move |scale: f64| format!("{}px", scale * layout.with(|layout| layout.size.x));
    view! {
        <div class="diagram-room" node_ref=room>
            <div class="diagram-board" style:max-width=move || pixels(1.0) style:min-width=move || pixels(SMALLEST_SCALE)>
                <div inner_html=move || picture(&diagram.get(), &layout.get(), &traced.get(), &page.theme()) />
                {traffic.dots(layout)}
                {targets}
            </div>
        </div>
    }
    .into_any()
}

/// A button over each node and each edge's label. In the order of the keyboard, a node's edges follow it.
fn targets(page: Page, diagram: Memo<Arc<Diagram>>, layout: &Layout, pointed: Pointed) -> AnyView {
    let sources: Vec<usize> =
        diagram.with(|diagram| diagram.edges.iter().map(|edge| edge.from).collect());
    let mut buttons = Vec::new();
    for (node, frame) in layout.nodes.iter().enumerate() {
        let about = move |diagram: &Diagram| {
            diagram.nodes.get(node).map(|node| (node.pointer.clone(), node.description()))
        };
        buttons.push(target(
            page,
            pointed,
            "diagram-node",
            frame,
            layout.size,
            Memo::new(move |_| about(&diagram.get()).unwrap_or_default()),
        ));
        for (edge, route) in
            layout.edges.iter().enumerate().filter(|(edge, _)| sources.get(*edge) == Some(&node))
        {
            let about = move |diagram: &Diagram| {
                diagram.edges.get(edge).map(|edge| (edge.pointer.clone(), edge.description.clone()))
            };
            let about = Memo::new(move |_| about(&diagram.get()).unwrap_or_default());
            buttons.push(target(page, pointed, "diagram-edge", &route.label, layout.size, about));
        }
    }
    buttons.into_any()
}

/// `about` is the part's pointer and its description.
fn target(
    page: Page,
    pointed: Pointed,
    class: &'static str,
    frame: &Frame,
    whole: Point,
    about: Memo<(String, String)>,
) -> AnyView {
    let share = |part: f64, whole: f64| format!("{:.3}%", 100.0 * part / whole);
    let corner = frame.corner();
    let is_editable = graph::is_shown(page);
    let place = Memo::new(move |_| {
        page.document.with(|document| pointer::by_index(document, &about.get().0))
    });
    // A button that is being removed loses the focus after its signals have gone.
    let point = move |is_on: bool| {
        _ = pointed.try_set(about.try_get_untracked().map(|about| about.0).filter(|_| is_on));
    };
    let is_selected =
        move || is_editable.then(|| (place.get() == Some(page.selected.get())).to_string());
    let choose = move || {
        if !is_editable {
            return;
        }
        // A first variant is in the diagram without having been chosen, and may have changes too.
        if page.variant.get_untracked().is_none() {
            untrack(|| graph::show_variant(page, 0));
        }
        graph::select(page, &about.get_untracked().0);
    };
    view! {
        <button type="button" class=class aria-label=move || about.get().1 title=move || about.get().1
            aria-pressed=is_selected aria-disabled=(!is_editable).then_some("true")
            style:left=share(corner.x, whole.x) style:top=share(corner.y, whole.y)
            style:width=share(frame.size.x, whole.x) style:height=share(frame.size.y, whole.y)
            on:pointerenter=move |_| point(true) on:pointerleave=move |_| point(false)
            on:focus=move |_| point(true) on:blur=move |_| point(false)
            on:click=move |_| choose() on:drop=move |_| choose() />
    }
    .into_any()
}
