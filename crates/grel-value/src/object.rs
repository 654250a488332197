//! Values with fields, which a host or a function defines.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use crate::value::Value;

/// A value with named fields, read as `object.name` or `object["name"]`.
pub trait Object: Any + Send + Sync {
    /// What `type(object)` gives.
    fn type_name(&self) -> &str;

    /// The value of a field. An expression sees `None` as null.
    fn field(&self, _name: &str) -> Option<Value> {
        None
    }

    /// Prints the object where an expression turns it into text.
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}>", self.type_name())
    }

    /// Roughly how many bytes [`Object::print`] writes, so that handling it counts against the limits.
    fn weight(&self) -> usize {
        0
    }

    /// Internal: the address of what the object stands for. Objects with the same one are equal.
    #[doc(hidden)]
    fn identity(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }
}

/// An object as a value holds it.
pub type ObjectRef = Arc<dyn Object>;
