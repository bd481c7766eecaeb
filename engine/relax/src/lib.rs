//! From a query and a source's description to a priced plan, and from what a plan found to what it means.
//!
//! Plans are made on the path summary, never on the data. Costs are fixed-point and statistics merge exactly, so a
//! price does not depend on how the data is split. The crate knows no storage, and offers no API outside coxml.

mod cost;
mod description;
mod diagnosis;
mod embeddings;
mod names;
mod plan;
mod program;
mod ranked;
mod ranking;
mod search;
mod stop;
mod summary;
mod values;
mod witness;

pub use cost::Cost;
pub use description::{Description, Findings, Inquiry, Probe, TERM_BUCKETS, Vectors};
pub use diagnosis::{Diagnosis, diagnose};
pub use embeddings::{Embedding, Survey, Verifier, explore};
pub use plan::{
    Choice, Costs, Joint, Kind, MAX_BRANCHES, Outcome, Plan, Plans, Route, Stance, Stray, Test, Way, exact_plans,
    make_plans,
};
pub use program::{Arm, Compiler, Program, Slot};
pub use ranking::{Keywords, Ranking};
pub use search::{Address, Budget, Content, Hit, Passage, Search, Tier, Wanted};
pub use stop::{Overlap, Overlaps, Presence, Share, Verdict, judge, reconcile};
pub use summary::{PathId, Paths, PathsBuilder, Sample, Sampled, Stats, Summary};
pub use values::{Matcher, Phrase, Reach, Widener, Widening};
pub use witness::{Placed, Relaxation, Witness};
