//! The limit on a queue's length, as a capacity or as waiting places.

use crate::input::{Field, Node, Number, Result, Shape, Unit};

const MOST_PLACES: f64 = 100_000.0;

pub const JOBS: Shape =
    Shape::Number(Number::whole(1.0, MOST_PLACES).because("it counts the job in service"));
pub const PLACES: Shape = Shape::Number(Number::whole(0.0, MOST_PLACES));

pub const WAITING_PLACES: Field = Field::new("waiting_places", "Waiting places", &PLACES, "10")
    .unit(Unit::Count("jobs"))
    .help("The most jobs that may wait, besides those in service.")
    .instead_of("capacity")
    .optional();

pub const CAPACITY: Field = Field::new("capacity", "Capacity", &JOBS, "10")
    .unit(Unit::Count("jobs"))
    .help("The most jobs in the system, those in service included.")
    .advanced();

/// The capacity that an object gives in either way, under keys that start with `prefix`.
pub fn read(object: &Node, prefix: &str, servers: usize) -> Result<Option<usize>> {
    let Some(capacity) = object.find(&format!("{prefix}capacity")) else {
        let places = object.find(&format!("{prefix}waiting_places"));
        return Ok(places.map(|places| servers + places.whole() as usize));
    };
    if (capacity.whole() as usize) < servers {
        return Err(capacity.but(format!(
            "it counts the jobs in service, so it cannot be below servers, which is {servers}"
        )));
    }
    Ok(Some(capacity.whole() as usize))
}
