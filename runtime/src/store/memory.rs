//! Large zeroed arrays.

use bytemuck::Zeroable;

use crate::{Error, ErrorKind, Result};

/// An array of `len` zeros, or an error where memory is short.
pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Result<Vec<T>> {
    let mut array = bytemuck::allocation::try_zeroed_vec(len).map_err(|()| exhausted())?;
    prefer_huge_pages(&mut array);
    Ok(array)
}

pub(crate) fn exhausted() -> Error {
    Error::new(ErrorKind::Limit, "there is not enough memory for this model")
}

/// Faulting in small pages one at a time costs more than parsing what they hold.
#[cfg(target_os = "linux")]
fn prefer_huge_pages<T>(array: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = array.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let len = size_of_val(array).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range is page-aligned and lies inside `array`, and the advice changes no
        // contents. A refusal only means that small pages are used.
        unsafe { libc::madvise(start.add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages<T>(_: &mut [T]) {}
