//! Charts on canvases.

use leptos::prelude::*;
use plotters_canvas::CanvasBackend;
use wasm_bindgen::JsCast;
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement};

use crate::{
    charts::{Chart, FINENESS, POSTER_WIDTH, Pen, draw, draw_poster, poster_height, theme::Theme},
    web::widgets::effect,
    web::{dom, state::Page, work::pool},
};

/// Sizes and clears a canvas, and gives a pen for it. The backend itself knows nothing of pixel ratios.
fn pen(
    canvas: &HtmlCanvasElement,
    (width, height): (f64, f64),
    ratio: f64,
) -> Option<Pen<CanvasBackend>> {
    let across = (width * ratio).round() as u32;
    let down = (height * ratio).round() as u32;
    if (canvas.width(), canvas.height()) != (across, down) {
        canvas.set_width(across);
        canvas.set_height(down);
    }
    let context: CanvasRenderingContext2d = canvas.get_context("2d").ok()??.unchecked_into();
    context.set_transform(ratio / FINENESS, 0.0, 0.0, ratio / FINENESS, 0.0, 0.0).ok()?;
    context.clear_rect(0.0, 0.0, width * FINENESS + FINENESS, height * FINENESS + FINENESS);
    context.set_line_join("round");
    Some(Pen::new(CanvasBackend::with_canvas_object(canvas.clone())?, 1.0))
}

/// Paints in the next frame or, if an edit's first figures are about to come, in the frame that has them.
fn in_frame_with_figures(asked: f64, paint: Box<dyn FnOnce()>) {
    const PATIENCE: f64 = 60.0;
    request_animation_frame(move || {
        if pool::first_is_due() && dom::now() - asked < PATIENCE {
            in_frame_with_figures(asked, paint);
        } else {
            paint();
        }
    });
}

/// A canvas that shows `chart` at whatever size the style sheet gives it, and that size.
pub fn canvas(page: Page, chart: Memo<Chart>) -> (AnyView, RwSignal<(f64, f64)>) {
    let element = NodeRef::<leptos::html::Canvas>::new();
    let size = RwSignal::new((0.0, 0.0));
    element.on_load(move |canvas| {
        let measured = canvas.clone();
        dom::on_resize(&canvas, move || {
            size.set((f64::from(measured.client_width()), f64::from(measured.client_height())))
        });
    });
    // Results come in several messages, and one drawing a frame is enough.
    let is_due = StoredValue::new(false);
    let paint = move || {
        if is_due.try_with_value(|_| ()).is_none() {
            return;
        }
        is_due.set_value(false);
        let size = size.get();
        let pen = element
            .get()
            .filter(|_| size.0 >= 60.0)
            .and_then(|canvas| pen(&canvas, size, window().device_pixel_ratio()));
        chart.with(|chart| {
            if let Some(mut pen) = pen.filter(|_| !chart.is_empty()) {
                draw(&mut pen, chart, size, &page.theme(), page.focus.get().as_deref());
            }
        });
    };
    effect(move || {
        size.track();
        chart.track();
        page.focus.track();
        page.dark.track();
        if !is_due.get_value() {
            is_due.set_value(true);
            in_frame_with_figures(dom::now(), Box::new(move || untrack(paint)));
        }
    });
    (view! { <canvas node_ref=element aria-hidden="true" /> }.into_any(), size)
}

/// The chart with its title and legend, as the address of a PNG at twice the resolution.
pub fn png(chart: &Chart, subtitle: &str, theme: &Theme) -> Option<String> {
    let canvas: HtmlCanvasElement = document().create_element("canvas").ok()?.unchecked_into();
    draw_poster(pen(&canvas, (POSTER_WIDTH, poster_height(chart)), 2.0)?, chart, subtitle, theme);
    canvas.to_data_url().ok()
}
