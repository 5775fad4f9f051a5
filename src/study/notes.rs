//! Joins the points of a sweep, and says where each note holds.

use super::plan::Plan;
use crate::report::{
    Method, Report, Row,
    format::{list, significant},
};

/// The policies that are unstable at a point, from that point's rows.
pub fn unstable(rows: &[Row]) -> Vec<&str> {
    let mut names = Vec::new();
    for row in rows.iter().filter(|row| row.method == Method::Unbounded) {
        if !names.contains(&row.policy.as_str()) {
            names.push(row.policy.as_str());
        }
    }
    names
}

/// Notes that differ only in their figures, and the points that they stand at.
struct Group {
    wording: String,
    first: String,
    varies: bool,
    points: Vec<usize>,
}

impl Plan {
    /// One report from those of some points, given in order of x. Each note stands once, with the
    /// values at which it holds, and notes name the unstable ranges.
    pub fn gather(&self, points: impl IntoIterator<Item = (f64, Report)>) -> Report {
        let (mut all, mut values) = (Report::default(), Vec::new());
        let mut groups: Vec<Group> = Vec::new();
        for (index, (x, report)) in points.into_iter().enumerate() {
            for note in self.instability(&report.rows).into_iter().chain(report.notes) {
                let wording = self.wording(&note);
                match groups.iter_mut().find(|group| group.wording == wording) {
                    Some(group) => {
                        group.varies |= group.first != note;
                        group.points.push(index);
                        group.points.dedup();
                    }
                    None => groups.push(Group {
                        wording,
                        first: note,
                        varies: false,
                        points: vec![index],
                    }),
                }
            }
            all.rows.extend(report.rows);
            values.push(x);
        }
        all.rows
            .sort_by_key(|row| self.members().iter().position(|it| Some(it.value) == row.series));
        let shown = |index: usize| significant(values[index], 6, true).replace(',', "");
        let name = &self.knob.label;
        let placed = |group: Group| {
            let runs = group.points.chunk_by(|a, b| a + 1 == *b).map(|run| match *run {
                [first, .., last] => format!("{} to {}", shown(first), shown(last)),
                _ => shown(run[0]),
            });
            let mut runs: Vec<String> = runs.collect();
            if runs.len() > 6 {
                runs.splice(5.., ["others".to_owned()]);
            }
            let (runs, note) = (list(&runs), group.first);
            if group.varies {
                format!("{name} at {runs}, such as at {}: {note}", shown(group.points[0]))
            } else if group.points.len() == values.len() {
                note
            } else {
                format!("{name} at {runs}: {note}")
            }
        };
        all.notes = groups.into_iter().map(placed).collect();
        all
    }

    /// A note for each policy that is unstable in these rows of one point.
    fn instability(&self, rows: &[Row]) -> Vec<String> {
        let notes = |rows: &[Row]| {
            let member = self.members().iter().find(|it| Some(it.value) == rows[0].series);
            let opening = member.map(|member| format!("{}: ", member.name)).unwrap_or_default();
            let note =
                |policy| format!("{opening}{policy} is unstable: its queue grows without limit.");
            unstable(rows).into_iter().map(note).collect::<Vec<_>>()
        };
        rows.chunk_by(|a, b| a.series == b.series).flat_map(notes).collect()
    }

    /// A note without its figures. Those within the names of policies, classes and curves stay.
    fn wording(&self, note: &str) -> String {
        let names = self.scenario.policies.iter().chain(&self.scenario.summary.classes);
        let named: String = names.map(|name| if note.contains(name) { 'y' } else { 'n' }).collect();
        let words = note.split(' ').filter(|word| !word.contains(|c: char| c.is_ascii_digit()));
        format!("{:?}{named}{}", self.family.subject_of(note), words.collect::<String>())
    }
}
