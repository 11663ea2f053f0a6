//! The instances that findings and errors are about, as users name them.

use std::{
    borrow::Cow,
    panic::{RefUnwindSafe, UnwindSafe},
    sync::OnceLock,
};

use super::{Handle, Instance};
use crate::{Error, ErrorKind, Finding, FindingKind, Severity, error::Evidence};

impl Finding {
    /// Makes a finding of kind [`Agreement`](FindingKind::Agreement), for a check of your own.
    pub fn agreement(
        severity: Severity,
        instance: Instance<'_>,
        rule: impl Into<Cow<'static, str>>,
        message: impl Into<String>,
    ) -> Self {
        let finding = instance.record().blame(Self::error(FindingKind::Agreement, message.into()));
        let mut finding = Self { severity, rule: Some(rule.into()), ..finding };
        instance.store.locate(&mut finding);
        finding
    }

    /// A handle to the instance at fault.
    pub fn handle(&self) -> Option<Handle> {
        self.subject.as_ref().map(|subject| Handle::new(subject.model, subject.index))
    }
}

/// The referrers are listed only if they are asked for, since an instance may have millions.
struct InUse {
    list: Box<dyn Fn() -> Vec<Handle> + Send + Sync + UnwindSafe + RefUnwindSafe>,
    listed: OnceLock<Vec<Handle>>,
}

impl Evidence for InUse {}

impl Error {
    pub(crate) fn in_use(
        message: String,
        referrers: impl Fn() -> Vec<Handle> + Send + Sync + UnwindSafe + RefUnwindSafe + 'static,
    ) -> Self {
        Self::new(ErrorKind::InUse, message)
            .with_evidence(InUse { list: Box::new(referrers), listed: OnceLock::new() })
    }

    /// For [`ErrorKind::InUse`], the instances that still refer to the one being removed or changed.
    pub fn referrers(&self) -> &[Handle] {
        self.evidence::<InUse>().map_or(&[], |users| users.listed.get_or_init(&users.list))
    }
}
