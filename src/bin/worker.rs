//! The worker that computes for the page.

fn main() {
    sojourn::serve_worker();
}
