//! Validation reports for models of any schema.
//!
//! A [`Report`] gathers the findings of one or more models, leaves out what is [allowed](Allow) or
//! in a [`Baseline`], and writes the rest in a [`Format`].
//!
//! ```
//! use expressly_report::{Format, Report, Verdict};
//! use expressly_runtime::AnyModel;
//!
//! fn check(model: &AnyModel) -> std::io::Result<bool> {
//!     let mut report = Report::new();
//!     report.add("shed.stp", model, model.validate());
//!     report.write(Format::Sarif, &mut std::io::stdout())?;
//!     Ok(report.verdict() == Verdict::Passed)
//! }
//! ```
//!
//! [`page`], [`json`] and [`text`] are what the formats are made with, for other reports of the
//! same look.

mod allow;
mod baseline;
mod elements;
mod error;
mod findings;
mod format;
pub mod json;
pub mod page;
mod report;
pub mod text;

pub use self::{
    allow::Allow,
    baseline::Baseline,
    elements::Elements,
    error::Error,
    format::Format,
    report::{Report, Verdict},
};
