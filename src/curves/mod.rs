//! From a model's chart specifications, and a view's study, to the rows of each chart.

mod catalogue;
mod feed;
mod figure;
mod recovery;
mod tail;
mod view;
mod whole;

pub use feed::{Feed, Reports, Step, Subject};
pub use figure::{ChartPlan, Origin};
pub use recovery::until_recovery;
pub use tail::{checked_times, tail_ask, tail_grid};
pub use view::{as_drawn, chosen_class, figures, first_figure, study_figures};
pub use whole::Effort;
