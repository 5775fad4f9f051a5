//! The layout of the main table, for the page and for the command's summary.

use super::{Column, Figures};
use crate::report::{ALL, Row};

/// Some classes, and the columns in which any of them has a figure.
pub struct MainTable<'a> {
    pub columns: Vec<Column>,
    pub blocks: Vec<ClassLines<'a>>,
}

/// The lines of one class.
pub struct ClassLines<'a> {
    pub class: &'a str,
    /// The numbers of the policies that have a line.
    pub policies: Vec<usize>,
}

impl<'a> Figures<'a> {
    /// The classes that have lines of their own. A lone class has none.
    pub fn listed_classes(&self) -> Vec<&'a str> {
        let classes = &self.scenario.summary.classes;
        classes.iter().filter(|_| classes.len() > 1).map(String::as_str).collect()
    }

    /// The class whose rows fill a column for `class`. What only a lone class has stands beside the
    /// whole system's figures.
    pub fn class_in(&self, class: &'a str, column: &Column) -> &'a str {
        let is_of_all = |row: &Row| row.metric == column.metric && row.class == ALL;
        match &self.scenario.summary.classes[..] {
            [lone] if !self.rows.iter().any(is_of_all) => lone,
            _ => class,
        }
    }

    /// The figure that a cell leads with.
    pub fn cell(&self, policy: &str, class: &'a str, column: &Column) -> Option<&'a Row> {
        self.row_at(policy, self.class_in(class, column), column.metric, column.at)
    }

    /// A table of `classes` without empty columns, but for those that are `awaited`, and without empty
    /// lines, but for the whole system's.
    pub fn table(
        &self,
        classes: &[&'a str],
        mut columns: Vec<Column>,
        is_awaited: impl Fn(&Column) -> bool,
    ) -> MainTable<'a> {
        let policies = self.scenario.policies;
        let is_filled = |column: &Column| {
            let has =
                |class| policies.iter().any(|policy| self.cell(policy, class, column).is_some());
            classes.iter().copied().any(has)
        };
        columns.retain(|column| is_filled(column) || is_awaited(column));
        let block = |&class: &&'a str| {
            let has_line = |&policy: &usize| {
                class == ALL
                    || columns.iter().any(|it| self.cell(&policies[policy], class, it).is_some())
            };
            ClassLines { class, policies: (0..policies.len()).filter(has_line).collect() }
        };
        let blocks = classes.iter().map(block).filter(|block| !block.policies.is_empty()).collect();
        MainTable { columns, blocks }
    }
}
