use super::prelude::*;

pub(super) const FUNCTIONS: &[Function] = &[];
