//! Compiling arguments, such as a format or a selector, within the memory limit.

use std::any::Any;
use std::ops::RangeBounds;

use grel_value::internal::Fault;

use crate::call::Call;

impl<'a> Call<'a, '_> {
    /// As [`Call::prepared`], for something that takes up to `bytes` of its own. What is made of varying
    /// arguments stays until the row is done, so each call pays for it. What is made of constants need only
    /// fit the limit.
    #[inline]
    pub(super) fn compiled<T: Any + Send + Sync>(
        &self,
        arguments: impl RangeBounds<usize> + Clone,
        bytes: impl Fn() -> usize,
        make: impl Fn() -> T,
    ) -> Result<&'a T, Fault<'a>> {
        if self.is_constant(arguments.clone())
            && let Some(compiled) =
                self.prepared(arguments, || (bytes() <= self.arena.limits().memory).then(&make))
        {
            return Ok(compiled);
        }
        self.arena.afford(bytes())?;
        Ok(self.arena.keep(make()))
    }
}
