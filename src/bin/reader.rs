//! The worker that reads files for the page.

fn main() {
    sojourn::worker::serve_files();
}
