//! Bounds on what one expression may cost.

/// Bounds on compiling and on one evaluation. Past a bound comes an error that names it.
///
/// ```
/// let mut limits = grel_value::Limits::default();
/// limits.steps = 10_000;
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes of source text in one expression.
    pub source_size: usize,
    /// Depth of an expression: each bracket, operator and chained call is a level. At most 4,000.
    pub nesting: usize,
    /// Work in one evaluation. A turn of a loop is one step. So is a call inside a loop or a `with`, plus one
    /// for each 256 bytes or 16 items that it is given.
    pub steps: usize,
    /// Bytes that one evaluation may allocate, and that the regular expressions of one source may take.
    pub memory: usize,
    /// Bytes that one compiled regular expression may take.
    pub regex_size: usize,
    /// Steps back in one search by a regular expression that needs backtracking.
    pub regex_backtracking: usize,
    /// Depth of parsed JSON, HTML and XML.
    pub document_depth: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            source_size: 1 << 20,
            nesting: 2_000,
            steps: 20_000_000,
            memory: 256 << 20,
            regex_size: 10 << 20,
            regex_backtracking: 10_000_000,
            document_depth: 1_000,
        }
    }
}

impl Limits {
    /// Internal: whether a source is short enough. Positions have 32 bits whatever the limit says.
    #[doc(hidden)]
    pub fn admits_source(&self, source: &str) -> bool {
        source.len() <= self.source_size.min(u32::MAX as usize)
    }
}

/// Runs one level of a recursion, on a fresh stack if the thread's own is nearly used up.
#[inline]
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, level)
}
