//! The requests that travel the diagram.

use serde_json::json;
use sojourn::{
    Scenario,
    unstable::{
        charts::diagram::{Layout, Travellers},
        compute::{Fate, TracedJob, journeys},
        scenario::presets::PRESETS,
    },
};

use super::{assert_close, constant, scenario};

#[test]
fn a_followed_request_is_followed_whole_and_keeps_its_times() {
    let services = json!([
        {"name": "web", "servers": 1000, "service": constant(1.0), "calls": [{"to": "db", "count": 2}]},
        {"name": "db", "servers": 1000, "service": constant(3.0)},
    ]);
    let scenario = Scenario::from_json(scenario(20.0, json!([{"to": "web"}]), services)).unwrap();
    let sample = journeys(&scenario, 0).unwrap();
    assert!(sample.one_in > 1);
    let edges = scenario.diagram(&[], 0).unwrap().edges;
    let (web, db): (Vec<&TracedJob>, Vec<_>) =
        sample.jobs.iter().partition(|job| edges[job.class].from == 0);
    assert!(web.len() > 50);
    assert_eq!(db.len(), 2 * web.len());
    for (jobs, time) in [(web, 7.0), (db, 3.0)] {
        for job in jobs {
            let (end, fate) = job.end.unwrap();
            assert_eq!(fate, Fate::Served);
            assert_close((end - job.arrival) * sample.pace, time, 1e-9);
        }
    }
}

#[test]
fn every_preset_has_dots_and_they_stay_on_its_diagram() {
    for preset in PRESETS.iter().filter(|preset| preset.scenario["model"] == "services") {
        let scenario = Scenario::from_json(preset.scenario.clone()).unwrap();
        let diagram = scenario.diagram(&[], 0).unwrap();
        let travellers = Travellers::new(&diagram, &journeys(&scenario, 0).unwrap());
        for layout in [1200.0, 340.0].map(|width| Layout::new(&diagram, width)) {
            let frames: String =
                (0..100).map(|at| travellers.svg(&layout, 0.21 * f64::from(at))).collect();
            for (attribute, most) in [(" cx=\"", layout.size.x), (" cy=\"", layout.size.y)] {
                let places = frames.split(attribute).skip(1);
                let places: Vec<f64> =
                    places.map(|rest| rest.split('"').next().unwrap().parse().unwrap()).collect();
                assert!(places.len() > 100, "{}", preset.name);
                assert!(places.iter().all(|place| (0.0..=most).contains(place)), "{}", preset.name);
            }
        }
    }
}
