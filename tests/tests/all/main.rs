//! Tests that cross crates, in one program so that it is linked once.

mod agreements;
mod attributes;
mod check;
mod corners;
mod diff;
mod editing;
mod element_edits;
mod element_queries;
mod generating;
mod interfaces;
mod legality;
mod limits;
mod properties;
mod quantity_rules;
mod reading;
mod reference;
mod reference_elements;
mod repairing;
mod reports;
mod semantics;
mod step;
mod take_off;
mod totals;
mod views;
mod xml;
