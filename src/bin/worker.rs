//! The worker that computes for the page.

fn main() {
    sojourn::worker::serve_figures();
}
