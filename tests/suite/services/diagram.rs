//! The diagram's layout and figures.

use proptest::prelude::*;
use serde_json::{Value, json};
use sojourn::{
    Scenario,
    unstable::charts::diagram::{Frame, Layout, Point},
};

use super::exponential;
use crate::support::{cases, solve};

fn shop() -> Value {
    json!({"model": "services", "time_unit": "ms", "arrival_rate": 0.1,
    "services": [
        {"name": "web", "service": exponential(1.0), "calls": [{"to": "cache"}, {"to": "db"}]},
        {"name": "cache", "service": exponential(1.0)},
        {"name": "db", "replicas": 2, "service": exponential(4.0)},
    ],
    "faults": [{"service": "db", "slowdown": 2}],
    "policies": [{"kind": "variant", "name": "more", "set": {
        "/services/db/replicas": 3,
        "/services/web/calls/1/timeout": 500,
        "/services/cache/calls": [{"to": "db"}],
    }}]})
}

fn overlap(a: &Frame, b: &Frame) -> bool {
    (a.centre.x - b.centre.x).abs() < (a.size.x + b.size.x) / 2.0
        && (a.centre.y - b.centre.y).abs() < (a.size.y + b.size.y) / 2.0
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn boxes_never_overlap_and_edges_run_forward_between_them(
        count in 1..=30usize, pairs in prop::collection::vec((0..30usize, 0..30usize), 0..45), width in 300.0..1300.0,
    ) {
        let service = |from: usize| {
            let own = pairs.iter().filter(|&&(a, b)| a == from && a < b && b < count);
            let calls: Vec<Value> = own.map(|(_, to)| json!({"to": format!("s{to}"), "probability": 0.5})).collect();
            json!({"name": format!("s{from}"), "service": exponential(1.0), "calls": calls})
        };
        let document = json!({"model": "services", "arrival_rate": 0.01, "services": (0..count).map(service).collect::<Vec<_>>()});
        let diagram = Scenario::from_json(document).unwrap().diagram(&[], 0).unwrap();
        let layout = Layout::new(&diagram, width);
        for (index, frame) in layout.nodes.iter().enumerate() {
            let corner = frame.corner();
            prop_assert!(corner.x >= 0.0 && corner.x + frame.size.x <= layout.size.x);
            prop_assert!(corner.y >= 0.0 && corner.y + frame.size.y <= layout.size.y);
            prop_assert!(layout.nodes[..index].iter().all(|other| !overlap(frame, other)));
        }
        for route in &layout.edges {
            let along: Vec<f64> = route.points.iter().map(|p| if layout.is_downward { p.y } else { p.x }).collect();
            prop_assert!(along.is_sorted());
            let bends = route.points[1..route.points.len() - 1].iter().map(|&centre| Frame { centre, ..route.label });
            let bends = bends.map(|bend| Frame { size: Point { x: 2.0, y: 2.0 }, ..bend });
            for part in bends.chain([route.label]) {
                prop_assert!(layout.nodes.iter().all(|node| !overlap(&part, node)));
            }
        }
    }
}

#[test]
fn the_diagram_has_the_figures_of_its_rows() {
    let mut shop = shop();
    shop["faults"].take();
    shop["policies"].take();
    let diagram =
        Scenario::from_json(shop.clone()).unwrap().diagram(&solve(&shop).rows, 0).unwrap();
    // Each replica of db is an M/M/1 queue at load 0.2, whose mean wait is 4 × 0.2/0.8.
    assert_eq!(diagram.nodes[3].description(), "db: 2 × 1 server, 20% busy, wait 1\u{a0}ms");
    assert_eq!(diagram.edges[2].pointer, "/services/web/calls/1");

    // Only a service that is at least half full is singled out.
    shop["arrival_rate"] = (3.0 * shop["arrival_rate"].as_f64().unwrap()).into();
    let busier = Scenario::from_json(shop.clone()).unwrap().diagram(&solve(&shop).rows, 0).unwrap();
    assert_eq!(busier.nodes[3].flag, "bottleneck");
}
