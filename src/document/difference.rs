//! The changes that turn one marked design into another, as few and as small as read well.

use serde_json::{Map, Value};

use super::marks::{MARK, position_of, unmarked};
use crate::{input::pointer, scenario::graph::entries};

/// A variant's `set`: new values by pointer, which apply in order.
pub type Changes = Map<String, Value>;

/// The key for the place after the last entry of a list.
pub const END: &str = "-";

/// The key for a change that appends to a list of this `length`. It is `-` if it can be: that may stand only
/// once among the changes to the `list`, and one of its `entries` may have it for a name.
pub fn appending_key(changes: &Changes, list: &str, entries: &[Value], length: usize) -> String {
    let is_taken =
        changes.contains_key(&format!("{list}/{END}")) || pointer::position(entries, END).is_some();
    if is_taken { length.to_string() } else { END.to_owned() }
}

pub fn add_difference(old: &Value, new: &Value, changes: &mut Changes) {
    compare("", old, new, changes);
}

fn compare(place: &str, old: &Value, new: &Value, changes: &mut Changes) {
    match (old, new) {
        _ if old == new => {}
        (Value::Object(before), Value::Object(after)) if old["kind"] == new["kind"] => {
            let added = after.keys().filter(|key| !before.contains_key(*key));
            let mut keys: Vec<&String> = before.keys().chain(added).collect();
            keys.retain(|key| *key != MARK);
            // The other pointers may go by the old name.
            keys.sort_by_key(|key| *key == "name");
            for key in keys {
                compare(&format!("{place}{}", pointer::join([key])), &old[key], &new[key], changes);
            }
        }
        _ if is_list_of_entries(old) && is_list_of_entries(new) && keeps_order(old, new) => {
            compare_lists(place, entries(old), entries(new), changes);
        }
        _ => _ = changes.insert(place.to_owned(), unmarked(new)),
    }
}

/// A list that is left out is as good as an empty one.
fn is_list_of_entries(value: &Value) -> bool {
    value.is_null() || value.as_array().is_some_and(|items| items.iter().all(Value::is_object))
}

/// Whether the entries that stay come first and in their old order, which is all that changes can say.
fn keeps_order(old: &Value, new: &Value) -> bool {
    let origin = |entry: &Value| position_of(entry, entries(old)).unwrap_or(usize::MAX);
    entries(new).iter().map(origin).is_sorted()
}

/// Removals come last, and from the end, so that no pointer moves and none stands twice.
fn compare_lists(place: &str, old: &[Value], new: &[Value], changes: &mut Changes) {
    let entry = |index: usize| format!("{place}{}", pointer::join([pointer::key_of(old, index)]));
    let mut gone = Vec::new();
    for (index, before) in old.iter().enumerate() {
        match position_of(before, new) {
            Some(now) => compare(&entry(index), before, &new[now], changes),
            None => gone.push((entry(index), Value::Null)),
        }
    }
    let added = new.iter().filter(|entry| position_of(entry, old).is_none());
    for (earlier, entry) in added.enumerate() {
        let key = appending_key(changes, place, old, old.len() + earlier);
        changes.insert(format!("{place}/{key}"), unmarked(entry));
    }
    changes.extend(gone.into_iter().rev());
}
