//! Joins the points of a sweep, and says where each note holds.

use super::plan::Plan;
use crate::report::{Method, Note, Report, Row, SweptValues};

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
    first: Note,
    varies: bool,
    points: Vec<usize>,
}

impl Plan {
    /// One report from those of some points, given in order of x. Each note stands once, with the
    /// values at which it holds, and notes name the unstable ranges.
    pub fn gather(&self, points: impl IntoIterator<Item = (f64, Report)>) -> Report {
        let mut rows = Vec::new();
        let mut values = Vec::new();
        let mut groups: Vec<Group> = Vec::new();
        for (index, (x, report)) in points.into_iter().enumerate() {
            for note in self.instability(&report.rows).into_iter().chain(report.typed_notes) {
                match groups.iter_mut().find(|group| group.first.is_like(&note)) {
                    Some(group) => {
                        group.varies |= group.first.to_string() != note.to_string();
                        group.points.push(index);
                        group.points.dedup();
                    }
                    None => groups.push(Group { first: note, varies: false, points: vec![index] }),
                }
            }
            rows.extend(report.rows);
            values.push(x);
        }
        rows.sort_by_key(|row| self.members().iter().position(|it| Some(it.value) == row.series));
        Report::new(rows, groups.into_iter().map(|group| self.placed(group, &values)))
    }

    /// The group's note, with the `values` of the sweep at which it holds unless that is all of them.
    fn placed(&self, Group { first: mut note, varies, points }: Group, values: &[f64]) -> Note {
        let ends = |stretch: &[usize]| [values[stretch[0]], values[stretch[stretch.len() - 1]]];
        note.subject.values = (varies || points.len() < values.len()).then(|| SweptValues {
            label: self.knob.label.clone(),
            stretches: points.chunk_by(|a, b| a + 1 == *b).map(ends).collect(),
            example: varies.then(|| values[points[0]]),
        });
        note
    }

    /// A note for each policy that is unstable in these rows of one point.
    fn instability(&self, rows: &[Row]) -> Vec<Note> {
        let notes = |rows: &[Row]| {
            let member = self.members().iter().find(|it| Some(it.value) == rows[0].series);
            let note = |policy| {
                Note::new(format!("{policy} is unstable: its queue grows without limit."))
                    .on_curve(member.map(|member| member.name.clone()))
            };
            unstable(rows).into_iter().map(note).collect::<Vec<_>>()
        };
        rows.chunk_by(|a, b| a.series == b.series).flat_map(notes).collect()
    }
}
