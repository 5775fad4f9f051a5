//! A scenario's `targets`, and the figures that each is about.

use super::{
    Scenario,
    figure::{RowFilter, has_classes, listed},
    notation::written_number,
};
use crate::{
    input::{Error, Node, Result, Unit},
    present::Parts,
    report::{ALL, Bound, Form, Notation, Quantity, Target},
};

pub(super) fn read(scenario: &Scenario, targets: &Node) -> Result<Vec<Target>> {
    let read_one = |node: Node| {
        let refusal = |rule| node.error(format!("is {:?}: {rule}", node.text()));
        scenario.target(node.text()).map_err(refusal)
    };
    targets.items().into_iter().map(read_one).collect()
}

impl Scenario {
    /// Reads a target for this scenario. An error is a clause that says what is wrong.
    pub(crate) fn target(&self, text: &str) -> std::result::Result<Target, String> {
        let written = Notation::split(text).ok_or(Notation::RULE)?;
        let of_part = |error: Error| format!("its {} {}", error.path(), error.cause());
        let metric = RowFilter::new(self, "", written.metric, None, None).map_err(of_part)?.metric;
        let units = self.units();
        let number = |text: &str, unit: Unit| {
            written_number(text, unit, &units)
                .map_err(|rule| format!("it has {text:?}, and {rule}"))
        };
        let is_at_a_time = metric.form.takes_threshold()
            || (metric.form == Form::Plain && metric.quantity != Quantity::PassWaitMean);
        let at =
            written.at.map(|at| number(at, if is_at_a_time { Unit::Time } else { Unit::Plain }));
        let class = written.class.unwrap_or(ALL);
        if class != ALL && class != "*" && !has_classes(self, metric) {
            return Err(format!("only the whole system has {metric}; leave out {class:?}"));
        }
        let figure = RowFilter::new(self, "", written.metric, Some(class), at.transpose()?)
            .map_err(of_part)?;
        let whole = RowFilter { class: Some(ALL.to_owned()), ..figure.clone() };
        let bound = number(written.bound, metric.unit())?;
        if bound < 0.0 {
            return Err("no figure is negative".to_owned());
        }
        if metric.unit() == Unit::Share
            && metric.quantity != Quantity::SaturationLoad
            && bound > 1.0
        {
            return Err(format!(
                "{metric} is a share, which is at most 1; a percentage needs its %"
            ));
        }
        let target = Target {
            text: text.to_owned(),
            class: figure.class,
            metric,
            at: whole.single(self, "").map_err(of_part)?.at,
            bound: Bound {
                min: (!written.is_at_most).then_some(bound),
                max: written.is_at_most.then_some(bound),
            },
        };
        let has_any =
            |policy| !self.classes_of(&target, self.model.parts(policy).as_ref()).is_empty();
        if (0..self.policies.len()).any(has_any) {
            return Ok(target);
        }
        let owners =
            self.classes_of(&Target { class: None, ..target }, self.model.parts(0).as_ref());
        Err(match &owners[..] {
            [] => format!("nothing in this scenario has {metric}"),
            _ => format!(
                "{class} has no {metric}; name a class that has ({}), or * for each",
                listed(&owners)
            ),
        })
    }

    /// The classes that a target is about, under a policy that has these `parts`.
    pub(crate) fn classes_of(&self, target: &Target, parts: Option<&Parts>) -> Vec<String> {
        let quantity = target.metric.quantity;
        let has_it = |class: &str| match parts {
            _ if class != ALL && !has_classes(self, target.metric) => false,
            None => true,
            Some(parts) if class == ALL => !parts.lacks.contains(&quantity),
            Some(parts) => parts
                .fleets
                .iter()
                .any(|fleet| fleet.name == class && !fleet.lacks.contains(&quantity)),
        };
        let every = [ALL].into_iter().chain(self.summary.classes.iter().map(String::as_str));
        let named = every.filter(|class| target.class.as_deref().is_none_or(|own| own == *class));
        named.filter(|class| has_it(class)).map(str::to_owned).collect()
    }
}
