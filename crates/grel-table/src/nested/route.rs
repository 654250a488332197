//! Following a record path through a document.

/// A step that any name fits, such as the ids in an object that is keyed by id.
pub(super) const ANY_NAME: &str = "*";
/// A step that passes over any number of levels, until the next step fits.
pub(super) const ANY_LEVELS: &str = "**";

/// The open elements outside all records, and how far along the path they lead.
pub(super) struct Route<'p> {
    path: &'p [String],
    /// In XML, a step may leave out a name's prefix.
    has_prefixes: bool,
    /// For each open element on the path, the number of the step that comes next.
    next_steps: Vec<usize>,
    /// How many open elements below those are off the path.
    off_path: usize,
    /// For each [`ANY_NAME`] in the path, the name that it last stood for.
    pub(super) keys: Vec<String>,
    /// Whether the element that would hold the records was met.
    pub(super) has_parent: bool,
}

impl<'p> Route<'p> {
    pub(super) fn new(path: &'p [String], has_prefixes: bool) -> Self {
        let keys = vec![String::new(); path.iter().filter(|step| *step == ANY_NAME).count()];
        Route { path, has_prefixes, next_steps: Vec::new(), off_path: 0, keys, has_parent: false }
    }

    /// Whether the records themselves go by any name.
    pub(super) fn ends_in_any_name(&self) -> bool {
        self.path.last().is_some_and(|step| step == ANY_NAME)
    }

    /// Says whether an element is a record. Any other element stays open until [`Route::leave`].
    #[inline]
    pub(super) fn enter(&mut self, name: &str) -> bool {
        let step = self.next_step();
        let next = match self.fitting_step(name) {
            Some(fitting) if fitting + 1 == self.path.len() => return true,
            Some(fitting) => fitting + 1,
            None if self.off_path == 0 && self.is_any_levels(step) => step,
            None => {
                self.off_path += 1;
                return false;
            }
        };
        self.next_steps.push(next);
        self.has_parent |= next + usize::from(self.is_any_levels(next)) + 1 == self.path.len();
        false
    }

    pub(super) fn leave(&mut self) {
        if self.off_path > 0 {
            self.off_path -= 1;
        } else {
            self.next_steps.pop();
        }
    }

    /// Whether a single value of this name is a record, as it can be in JSON.
    pub(super) fn ends_at(&mut self, name: &str) -> bool {
        self.fitting_step(name).is_some_and(|fitting| fitting + 1 == self.path.len())
    }

    /// The number of the step that a name in the open element fits. If any name does, it is kept as a key.
    fn fitting_step(&mut self, name: &str) -> Option<usize> {
        if self.off_path > 0 {
            return None;
        }
        let number = self.next_step() + usize::from(self.is_any_levels(self.next_step()));
        let step = self.path.get(number)?;
        if step == ANY_NAME {
            let key = self.path[..number].iter().filter(|step| *step == ANY_NAME).count();
            name.clone_into(&mut self.keys[key]);
            return Some(number);
        }
        let fits = step == name || self.has_prefixes && step == local_name(name);
        if fits { Some(number) } else { None }
    }

    fn next_step(&self) -> usize {
        self.next_steps.last().copied().unwrap_or(0)
    }

    fn is_any_levels(&self, step: usize) -> bool {
        self.path.get(step).is_some_and(|step| step == ANY_LEVELS)
    }
}

/// An XML name without its prefix.
pub(super) fn local_name(name: &str) -> &str {
    name.split_once(':').map_or(name, |(_, local)| local)
}
