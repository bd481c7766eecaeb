//! The XTAH of a twig (Chu and Liu, §6), as a view of its plans.
//!
//! The whole hierarchy has a leaf for each relaxed twig, and there are exponentially many. So only the nearest
//! [`Leaves`] of one group are found, and the [`Group`]s are made of those.

mod groups;
mod leaves;

pub use self::groups::Group;
pub use self::leaves::{Leaves, MOST_LEAVES};
