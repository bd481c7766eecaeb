//! Describing, surveying and searching a store.
//!
//! Everything works on sorted lists of one path's nodes ([`nodes::Nodes`]), which a [`session::Session`] selects by
//! their text and moves between paths. `exact` runs a twig as written on them, `pass` a whole program of
//! relaxations, and `survey` one embedding after another.

mod describe;
mod exact;
mod keywords;
mod links;
mod matches;
mod nodes;
mod order;
mod pass;
mod scores;
mod search;
mod select;
mod session;
mod shortlist;
mod survey;
mod table;
mod tally;
mod trace;
mod vectors;
mod walk;
