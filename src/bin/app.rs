//! The page.

fn main() {
    sojourn::web::start();
}
