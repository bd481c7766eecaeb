//! From a query and a source's description to a priced plan, and from what a plan found to what it means.
//!
//! Plans are made on the path summary, never on the data. Costs are fixed-point and statistics merge exactly, so a
//! price does not depend on how the data is split. The crate knows no storage, and offers no API outside coxml.

mod columns;
mod cost;
mod description;
mod diagnosis;
mod embeddings;
mod merge;
mod names;
mod plan;
mod program;
mod ranked;
mod ranking;
mod scan;
mod search;
mod selectivity;
mod statement;
mod stop;
mod summary;
mod values;
mod venn;
mod witness;
pub mod xtah;

pub use columns::{Composite, Reading, Readings, Sourcing, Walk};
pub use cost::Cost;
pub use description::{Description, Findings, Inquiry, Probe, Vectors};
pub use diagnosis::{Diagnosis, diagnose};
pub use embeddings::{Embedding, Survey, Verifier, explore, traverse};
pub use plan::{
    Charges, Charter, Choice, Costs, Drift, Joint, Kind, MAX_BRANCHES, Outcome, Plan, Planner, Plans, Route, Stance,
    Stray, Test, Way,
};
pub use program::{Arm, Compiler, Program, Slot};
pub use ranking::{Collection, Feedback, Keywords, Ranker, Ranking, Scorer, Weigher};

pub use scan::{Scan, Scanned, Visit};
pub use search::{
    Address, Budget, Content, Found, Hit, Key, Listing, Met, Page, Passage, Search, Tier, Wanted, path_labels,
    path_steps,
};
pub use selectivity::Estimator;
pub use statement::Statement;
pub use stop::{
    Accepted, Overlap, Overlaps, Place, Presence, RIVALS, Share, Verdict, judge, may_matter, reconcile, rivals,
};
pub use summary::{
    ForeignKey, Joins, ONLY_COLUMNS, ONLY_ROWS, PathId, Paths, PathsBuilder, RecordKind, Sample, Sampled, Schema,
    Stats, Summary,
};
pub use values::{Cues, Hazard, Likeness, Matcher, Phrase, Reach, Widener, Widening, as_found, best_cut};
pub use venn::Venn;
pub use witness::{Pinned, Placed, Relaxation, Witness};
