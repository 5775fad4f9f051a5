//! Layers of tower 0.5.

use super::{limits::Limits, text::Text};

pub fn write(Limits { servers, waiting_places, .. }: Limits, text: &mut Text) {
    text.comment(0, "Build this once and clone it: the layers make a new limit for each service that they wrap.");
    text.line(0, "let service = tower::ServiceBuilder::new()");
    if let Some(places) = waiting_places {
        text.comment(1, "The rest fail at once with the error Overloaded.");
        text.line(1, ".load_shed()");
        if places > 0 {
            text.comment(1, &format!("The buffer's worker holds one more, so {places} wait."));
            text.line(1, &format!(".buffer({})", places - 1));
        }
    }
    text.line(1, &format!(".concurrency_limit({servers})"));
    text.line(1, ".service(service);");
}
