//! A figure with several metrics, or with a curve for each value of a second number.

use super::chart::{Band, ChartSeries};
use crate::{
    curves::ChartPlan,
    report::{Row, Units, format::capitalized},
    scenario::Scenario,
};

impl ChartPlan {
    /// The figure of each of its metrics alone.
    fn parts(&self) -> Vec<Self> {
        let part = |metric| Self { metric, also: Vec::new(), family: Vec::new(), ..self.clone() };
        let further = self
            .also
            .iter()
            .map(|&metric| Self { at: self.at.filter(|_| metric.takes_at()), ..part(metric) });
        [part(self.metric)].into_iter().chain(further).collect()
    }

    /// The rows of each member of the family, with its name. Without a family, that is all of them.
    fn members(&self, rows: &[Row]) -> Vec<(Option<&str>, Vec<Row>)> {
        let own = |value| rows.iter().filter(|row| row.series == value).cloned().collect();
        match &self.family[..] {
            [] => vec![(None, own(None))],
            family => family.iter().map(|it| (Some(&*it.name), own(Some(it.value)))).collect(),
        }
    }

    pub(super) fn has_one_unit(&self, units: &Units) -> bool {
        let first = units.symbol_of(self.metric, self.at);
        self.parts().iter().all(|part| units.symbol_of(part.metric, part.at) == first)
    }

    /// The series of every metric and member. Each is named by what tells it from the others.
    pub(super) fn all_series(
        &self,
        scenario: &Scenario,
        units: &Units,
        rows: &[Row],
        pinned: bool,
    ) -> Vec<ChartSeries> {
        if self.also.is_empty() && self.family.is_empty() {
            return self.series(scenario, units, rows, pinned);
        }
        let parts = self.parts();
        let members = self.members(rows);
        let mut found = Vec::new();
        for part in &parts {
            let label = part.metric.label(part.at, &units.time);
            let metric = match units.symbol_of(part.metric, part.at) {
                _ if self.also.is_empty() => None,
                symbol if symbol.is_empty() || self.has_one_unit(units) => Some(label),
                symbol => Some(format!("{label} ({symbol})")),
            };
            for (member, rows) in &members {
                let words: Vec<String> =
                    metric.clone().into_iter().chain(member.map(str::to_owned)).collect();
                found.push((words.join(", "), part.series(scenario, units, rows, pinned)));
            }
        }
        let mut everyone = found.iter().flat_map(|(_, series)| series).map(|series| &series.name);
        let is_alone = everyone.next().is_none_or(|first| everyone.all(|name| name == first));
        let count = found.len();
        let mut all = Vec::new();
        for (index, (words, series)) in found.into_iter().enumerate() {
            all.extend(series.into_iter().map(|series| match is_alone {
                true if self.also.is_empty() => {
                    ChartSeries { name: words.clone(), style: index, ..series }
                }
                true => ChartSeries { name: capitalized(&words), style: index, ..series },
                false => ChartSeries {
                    name: format!("{}: {words}", series.name),
                    style: series.style * count + index,
                    ..series
                },
            }));
        }
        all
    }

    /// The unstable ranges of every member. A threshold changes no queue, so along one there are none.
    pub(super) fn all_bands(&self, scenario: &Scenario, units: &Units, rows: &[Row]) -> Vec<Band> {
        if self.varies_at() {
            return Vec::new();
        }
        let mut all = Vec::new();
        for (member, rows) in self.members(rows) {
            let whose = member.map(|name| format!(" ({name})")).unwrap_or_default();
            let bands = self.bands(scenario, units, &rows).into_iter();
            all.extend(bands.map(|band| Band { label: band.label + &whose, ..band }));
        }
        all
    }
}
