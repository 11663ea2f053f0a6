//! Tests that cross crates, in one program so that it is linked once.

mod agreements;
mod attributes;
mod check;
mod diff;
mod editing;
mod generating;
mod limits;
mod properties;
mod quantity_rules;
mod reading;
mod reference;
mod repairing;
mod reports;
mod semantics;
mod step;
mod take_off;
mod views;
mod xml;
