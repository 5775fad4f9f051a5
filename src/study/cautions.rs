//! What a search says of its answer whatever was asked: the share of requests that are lost there,
//! whether the system can collapse, and whether one class fills it at the cost of the others.

use super::{
    figure::{RowFilter, can_have},
    plan::Plan,
};
use crate::{
    present::collapse::plain_warning,
    report::{
        ALL, Method,
        Quantity::{self, *},
        Row,
        format::percent,
    },
};

/// A smaller loss counts as none.
const NEGLIGIBLE_LOSS: f64 = 5e-7;
/// Above this utilization, what is best for one class comes dear to the others.
const NEARLY_FULL: f64 = 0.95;

fn find(rows: &[Row], quantity: Quantity) -> Option<&Row> {
    rows.iter()
        .filter(|row| row.metric == quantity.mean() && row.class == ALL)
        .min_by_key(|row| row.method)
}

/// The rows of these figures at `x` that are not among the `known` ones.
pub fn missing_rows(plan: &Plan, x: f64, known: &[Row]) -> Vec<Row> {
    let scenario = &plan.scenario;
    let can_have = |quantity: &&Quantity| can_have(scenario, **quantity);
    let rows_of = |plan: &Plan, quantities: &[Quantity], simulate: bool| {
        let figure = |quantity: &Quantity| RowFilter {
            metric: quantity.mean(),
            class: Some(ALL.to_owned()),
            at: None,
        };
        let figures: Vec<RowFilter> = quantities.iter().filter(can_have).map(figure).collect();
        let report = (!figures.is_empty())
            .then(|| Plan { figures, ..plan.clone() }.compute(x, simulate).ok());
        report.flatten().map_or_else(Vec::new, |report| report.rows)
    };
    let of_loss = [SuccessFraction, ServedFraction, Goodput, Throughput];
    let mut rows = rows_of(plan, &of_loss, false);
    if find(&rows, Throughput).is_none() || (can_have(&&Goodput) && find(&rows, Goodput).is_none())
    {
        rows = rows_of(&plan.glancing(), &of_loss, true);
        if rows.iter().any(|row| row.unsettled.0) || find(&rows, Throughput).is_none() {
            rows = rows_of(plan, &of_loss, true);
        }
    }
    if find(known, CollapseFraction).is_none() {
        rows.extend(rows_of(plan, &[CollapseFraction], true));
    }
    if plan.minds_other_classes {
        let mut busy = rows_of(plan, &[Utilization], false);
        if busy.iter().all(|row| row.method != Method::Exact)
            && plan.scenario.description.conventions.graph.is_none()
        {
            busy = rows_of(&plan.glancing(), &[Utilization], true);
        }
        rows.extend(busy);
    }
    let is_new =
        |row: &Row| known.iter().all(|own| (own.metric, &own.class) != (row.metric, &row.class));
    rows.into_iter().filter(|row| row.method != Method::Unbounded && is_new(row)).collect()
}

pub fn sentences(rows: &[Row]) -> Vec<String> {
    let value = |quantity| find(rows, quantity).and_then(|row| row.value);
    let in_time =
        value(Goodput).zip(value(Throughput)).map_or(1.0, |(good, all)| (good / all).min(1.0));
    let succeeded = value(SuccessFraction).or(value(ServedFraction).map(|served| served * in_time));
    let source = find(rows, SuccessFraction).or(find(rows, ServedFraction));
    let is_exact = source.is_some_and(|row| row.method == Method::Exact);
    let loss = succeeded.map(|share| match 1.0 - share {
        ..NEGLIGIBLE_LOSS if share == 1.0 && is_exact => "No request is lost there.".to_owned(),
        ..NEGLIGIBLE_LOSS => "Hardly any request is lost there.".to_owned(),
        lost => {
            let how = if value(Goodput).is_some() {
                "lost there, dropped or served too late"
            } else {
                "lost there"
            };
            format!(
                "{}{} of requests are {how}.",
                if is_exact { "" } else { "About " },
                percent(lost)
            )
        }
    });
    let collapse = value(CollapseFraction).map(|share| match share {
        0.0 => "It recovered from a shock in every run.".to_owned(),
        _ => plain_warning("At that value it", share),
    });
    let is_for_one_class = rows.iter().any(|row| row.class != ALL);
    let is_crowded = |busy: &f64| is_for_one_class && (NEARLY_FULL..1.0).contains(busy);
    let crowding = value(Utilization).filter(is_crowded).map(|busy| {
        let remedy = "A limit on one of them prevents that.";
        format!(
            "The system is {} busy there, so the other classes wait long. {remedy}",
            percent(busy)
        )
    });
    [loss, collapse, crowding].into_iter().flatten().collect()
}
