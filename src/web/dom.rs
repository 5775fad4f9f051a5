//! Small conveniences over the browser's API.

use std::{sync::LazyLock, time::Duration};

use leptos::prelude::*;
use wasm_bindgen::{JsCast, JsValue, closure::Closure};
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, BlobPropertyBag, Element, HtmlAnchorElement, HtmlElement, Url};

pub async fn sleep(milliseconds: i32) {
    let promise = js_sys::Promise::new(&mut |resolve, _| {
        let _ =
            window().set_timeout_with_callback_and_timeout_and_arguments_0(&resolve, milliseconds);
    });
    let _ = JsFuture::from(promise).await;
}

pub fn after(milliseconds: u64, action: impl FnOnce() + 'static) {
    set_timeout(action, Duration::from_millis(milliseconds));
}

/// Calls `action` once the next frame is painted.
pub fn after_paint(action: fn()) {
    request_animation_frame(move || after(0, action));
}

/// Whether this is a frame that its host has denied an origin of its own.
pub fn is_sandboxed() -> bool {
    window().origin() == "null"
}

/// Milliseconds since the page began to load.
pub fn now() -> f64 {
    window().performance().map_or(0.0, |performance| performance.now())
}

/// Whether a media query holds, now and as it changes.
pub fn media(query: &str) -> Signal<bool> {
    let Ok(Some(list)) = window().match_media(query) else { return Signal::stored(false) };
    let holds = RwSignal::new(list.matches());
    let watched = list.clone();
    list.set_onchange(Some(
        Closure::<dyn Fn()>::new(move || holds.set(watched.matches()))
            .into_js_value()
            .unchecked_ref(),
    ));
    holds.into()
}

/// Calls `changed` whenever an element's size changes, until the calling view is removed.
pub fn on_resize(element: &Element, changed: impl Fn() + 'static) {
    let callback = Closure::<dyn Fn()>::new(changed);
    if let Ok(observer) = web_sys::ResizeObserver::new(callback.as_ref().unchecked_ref()) {
        observer.observe(element);
        let kept = StoredValue::new_local((observer, callback));
        on_cleanup(move || _ = kept.try_with_value(|(observer, _)| observer.disconnect()));
    }
}

/// Tells `changed` whether an element is in view, now and as that changes, until the calling view is removed.
pub fn on_visibility(element: &Element, changed: impl Fn(bool) + 'static) {
    let callback = Closure::<dyn Fn(Vec<web_sys::IntersectionObserverEntry>)>::new(
        move |entries: Vec<web_sys::IntersectionObserverEntry>| {
            changed(
                entries.last().is_some_and(web_sys::IntersectionObserverEntry::is_intersecting),
            );
        },
    );
    if let Ok(observer) = web_sys::IntersectionObserver::new(callback.as_ref().unchecked_ref()) {
        observer.observe(element);
        let kept = StoredValue::new_local((observer, callback));
        on_cleanup(move || _ = kept.try_with_value(|(observer, _)| observer.disconnect()));
    }
}

/// Whether the browser's language writes decimals with a comma.
pub fn has_decimal_comma() -> bool {
    static HAS_COMMA: LazyLock<bool> = LazyLock::new(language_writes_comma);
    *HAS_COMMA
}

fn language_writes_comma() -> bool {
    let language = window().navigator().language().unwrap_or_else(|| "en".to_owned());
    // Some systems add a suffix, such as `@posix`, that is no part of a language tag.
    let tag: String =
        language.chars().take_while(|&c| c.is_ascii_alphanumeric() || c == '-').collect();
    tag.len() >= 2 && String::from(js_sys::Number::from(1.5).to_locale_string(&tag)).contains(',')
}

/// Moves the focus to the element with this id, once the view has caught up with the state.
pub fn focus(id: String) {
    request_animation_frame(move || {
        let element = document().get_element_by_id(&id);
        let inner = |element: Element| {
            element.query_selector("input, select, summary").ok().flatten().unwrap_or(element)
        };
        if let Some(element) = element.map(inner) {
            let _ = element.unchecked_into::<HtmlElement>().focus();
        }
    });
}

pub fn text_blob(text: &str, media_type: &str) -> Option<Blob> {
    let options = BlobPropertyBag::new();
    options.set_type(media_type);
    Blob::new_with_str_sequence_and_options(&js_sys::Array::of1(&JsValue::from_str(text)), &options)
        .ok()
}

pub fn download_url(name: &str, url: &str) {
    if let Ok(anchor) =
        document().create_element("a").map(JsCast::unchecked_into::<HtmlAnchorElement>)
    {
        anchor.set_href(url);
        anchor.set_download(name);
        anchor.click();
    }
}

pub fn download(name: &str, media_type: &str, text: &str) {
    if let Some(url) =
        text_blob(text, media_type).and_then(|blob| Url::create_object_url_with_blob(&blob).ok())
    {
        download_url(name, &url);
        after(30_000, move || _ = Url::revoke_object_url(&url));
    }
}

/// A file name made of a title's letters and digits.
pub fn file_name(title: &str, ending: &str) -> String {
    let words: Vec<&str> = title
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .take(8)
        .collect();
    format!(
        "{}{ending}",
        if words.is_empty() { "sojourn".to_owned() } else { words.join("-").to_lowercase() }
    )
}

/// Whether the text reached the clipboard. A page that is not served securely has none.
pub async fn copy(text: &str) -> bool {
    let clipboard = window().navigator().clipboard();
    !clipboard.is_undefined() && JsFuture::from(clipboard.write_text(text)).await.is_ok()
}

fn each_file(list: Option<web_sys::FileList>) -> Vec<web_sys::File> {
    list.iter().flat_map(|list| (0..list.length()).filter_map(|index| list.get(index))).collect()
}

/// The files that a chooser holds. The chooser is cleared, so that the same ones can be chosen again.
pub fn chosen_files(event: &web_sys::Event) -> Vec<web_sys::File> {
    let input: web_sys::HtmlInputElement = event_target(event);
    let files = each_file(input.files());
    input.set_value("");
    files
}

pub fn dropped_files(event: &web_sys::DragEvent) -> Vec<web_sys::File> {
    each_file(event.data_transfer().and_then(|data| data.files()))
}

/// The name of a blob that is a file.
pub fn name_of(blob: &Blob) -> String {
    blob.dyn_ref::<web_sys::File>().map(web_sys::File::name).unwrap_or_default()
}

/// Closes the open dialog as its own button would, so that the focus returns to where it was.
pub fn close_dialog() {
    if let Ok(Some(open)) = document().query_selector("dialog[open]") {
        wasm_bindgen::JsCast::unchecked_into::<web_sys::HtmlDialogElement>(open).close();
    }
}
