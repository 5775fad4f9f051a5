//! What a model may say about itself: its summary, charts, columns and verdict, and the hints that a
//! study needs. Nothing here knows a model.

mod chart;
pub mod classes;
pub mod collapse;
mod columns;
mod conventions;
mod diagram;
mod figures;
mod landmarks;
mod parts;
mod pool;
mod standing;
mod summary;
mod table;
pub mod verdict;

pub use chart::{Breakdown, ChartSpec, Lines, Source, Sweep, Variable, spaced};
pub use columns::{Column, Columns};
pub use conventions::{Conventions, LoadControl};
pub use diagram::{Diagram, DiagramEdge, DiagramNode, Graph};
pub use figures::{Figures, Outline};
pub use landmarks::{Kink, KnobHint, Place, Span, Varied, edges};
pub use parts::{FleetLoad, Parts};
pub use pool::{FleetSettings, ServerSettings, Wait};
pub use standing::Hazard;
pub use summary::{Period, Summary};
pub use table::{ClassLines, MainTable};
pub use verdict::{Verdict, leaders};
