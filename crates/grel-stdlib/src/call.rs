//! What a function's body is given: its arguments, memory, and a place for what it compiles.

use std::any::Any;
use std::fmt::Display;
use std::ops::{Bound, RangeBounds};
use std::sync::OnceLock;

use grel_value::internal::{Arena, Fault, Misuse, Quoted, Signature, Tables, Type, Val};
use grel_value::{Date, fault};

/// One place in a program where a function is called.
pub struct Site {
    signature: &'static Signature,
    /// A bit for each argument that changes from row to row. The last bit stands for all further ones.
    varying: u64,
    prepared: OnceLock<Box<dyn Any + Send + Sync>>,
}

impl Site {
    /// `constant` says of each argument whether it is the same on every row.
    pub fn new(signature: &'static Signature, constant: impl IntoIterator<Item = bool>) -> Site {
        let bits =
            constant.into_iter().enumerate().map(|(index, constant)| u64::from(!constant) << index.min(63));
        Site { signature, varying: bits.fold(0, |all, bit| all | bit), prepared: OnceLock::new() }
    }
}

/// One call of a function. The typed getters fail as the signature says that misuse does.
pub struct Call<'a, 'args> {
    /// The arguments, already evaluated.
    pub args: &'args [Val<'a>],
    /// Where results go, and the budget.
    pub arena: &'a Arena,
    /// Where in the program the call is.
    pub site: &'a Site,
    /// What the host lets a function look up.
    pub tables: Option<&'a dyn Tables>,
}

impl<'a> Call<'a, '_> {
    /// An argument, or null if it was left out.
    #[inline]
    pub fn arg(&self, index: usize) -> Val<'a> {
        self.args.get(index).copied().unwrap_or_default()
    }

    /// An optional argument, through one of the getters: `call.optional(2, Call::boolean)?`.
    #[inline]
    pub fn optional<T>(
        &self,
        index: usize,
        get: fn(&Self, usize) -> Result<T, Fault<'a>>,
    ) -> Result<Option<T>, Fault<'a>> {
        if index < self.args.len() { get(self, index).map(Some) } else { Ok(None) }
    }

    /// Text, and nothing else.
    #[inline]
    pub fn text(&self, index: usize) -> Result<&'a str, Fault<'a>> {
        match self.args.get(index) {
            Some(Val::Text(text)) => Ok(text),
            _ => Err(self.mismatch(index)),
        }
    }

    /// Anything but null, printed. The getter for [`Type::AS_TEXT`].
    #[inline(always)]
    pub fn as_text(&self, index: usize) -> Result<&'a str, Fault<'a>> {
        match self.args.get(index) {
            Some(Val::Text(text)) => Ok(text),
            _ => self.printed(index),
        }
    }

    #[inline(never)]
    fn printed(&self, index: usize) -> Result<&'a str, Fault<'a>> {
        let argument = self.arg(index);
        if argument.is_null() { Err(self.mismatch(index)) } else { Ok(argument.printed(self.arena)) }
    }

    /// One of the parameter's words, in its declared spelling.
    #[inline]
    pub fn word(&self, index: usize) -> Result<&'static str, Fault<'a>> {
        let text = self.text(index)?;
        let param = &self.site.signature.params[index];
        param.word(text).ok_or_else(|| {
            fault!(
                self,
                "{} is not a known {}; use one of {}",
                Quoted(text),
                param.name,
                param.words.join(", ")
            )
        })
    }

    /// Any number.
    #[inline]
    pub fn float(&self, index: usize) -> Result<f64, Fault<'a>> {
        self.args.get(index).and_then(Val::as_float).ok_or_else(|| self.mismatch(index))
    }

    /// Any number, narrowed as Java narrows an index or a count.
    #[inline]
    pub fn int32(&self, index: usize) -> Result<i32, Fault<'a>> {
        self.args.get(index).and_then(Val::as_int32).ok_or_else(|| self.mismatch(index))
    }

    /// A boolean, and nothing else.
    #[inline]
    pub fn boolean(&self, index: usize) -> Result<bool, Fault<'a>> {
        match self.args.get(index) {
            Some(&Val::Bool(flag)) => Ok(flag),
            _ => Err(self.mismatch(index)),
        }
    }

    /// A date, and nothing else.
    #[inline]
    pub fn date(&self, index: usize) -> Result<Date, Fault<'a>> {
        match self.args.get(index) {
            Some(&Val::Date(date)) => Ok(date),
            _ => Err(self.mismatch(index)),
        }
    }

    /// The items of an array or a JSON array.
    #[inline(always)]
    pub fn items(&self, index: usize) -> Result<&'a [Val<'a>], Fault<'a>> {
        self.args.get(index).and_then(|array| array.items(self.arena)).ok_or_else(|| self.mismatch(index))
    }

    /// Whether these arguments are the same on every row.
    #[inline]
    pub fn is_constant(&self, arguments: impl RangeBounds<usize>) -> bool {
        let from = |index: usize| u64::MAX << index.min(63);
        let start = if let Bound::Included(&start) = arguments.start_bound() { start } else { 0 };
        let beyond = match arguments.end_bound() {
            Bound::Included(&last) => from(last + 1),
            Bound::Excluded(&end) => from(end),
            Bound::Unbounded => 0,
        };
        self.site.varying & from(start) & !beyond == 0
    }

    /// Specialises the function on some of its arguments. If they are constants, `make` runs once for the
    /// whole program; otherwise it runs each time. A site remembers one thing, so it may read only those
    /// arguments, and two uses in one function must make different types.
    #[inline]
    pub fn prepared<T: Any + Send + Sync>(
        &self,
        arguments: impl RangeBounds<usize>,
        make: impl Fn() -> T,
    ) -> &'a T {
        if self.is_constant(arguments)
            && let Some(prepared) = self.site.prepared.get_or_init(|| Box::new(make())).downcast_ref()
        {
            return prepared;
        }
        self.arena.keep(make())
    }

    /// As [`Call::prepared`], for something that takes up to `bytes` of its own. What is made of varying
    /// arguments stays until the row is done, so each call pays for it. What is made of constants need only
    /// fit the limit.
    #[inline]
    pub fn compiled<T: Any + Send + Sync>(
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

    /// An error that starts with the function's name. See [`fault!`].
    #[inline]
    pub fn fault(&self, message: impl Display + Sync + 'a) -> Fault<'a> {
        let name = self.site.signature.name;
        fault!(self.arena, "{name}: {message}")
    }

    /// An error whose text is already at hand.
    pub fn error(&self, message: impl Display) -> Fault<'a> {
        self.fault(&*self.arena.copy(&message.to_string()))
    }

    /// The answer to an argument of the wrong type.
    #[cold]
    pub fn mismatch(&self, index: usize) -> Fault<'a> {
        let signature = self.site.signature;
        let given = self.arg(index);
        let Some(param) = signature.param(index).filter(|_| signature.misuse == Misuse::Error) else {
            return Fault::NULL;
        };
        let name = param.name;
        let wanted = param.accepts;
        fault!(self, "`{name}` must be {wanted}, but is {}{}", given.describe(), cure(given, wanted))
    }
}

fn cure(given: Val<'_>, wanted: Type) -> &'static str {
    match given {
        Val::Null => "; guard it with if(isBlank(…), …) or coalesce",
        Val::Part(_) if !wanted.may_be(Type::ARRAY) => "; add .value",
        Val::Text(_) if wanted.may_be(Type::NUMBER) => "; use toNumber() first",
        Val::Text(_) if wanted.may_be(Type::DATE) => "; use toDate() first",
        Val::Text(_) if wanted.may_be(Type::ELEMENT) => "; use parseHtml() or parseXml() first",
        Val::Text(_) if wanted.may_be(Type::ARRAY) => "; use split() or parseJson() first",
        Val::Int(..) | Val::Float(_) | Val::Date(_) | Val::Bool(_) if wanted.may_be(Type::TEXT) => {
            "; use toString() first"
        }
        _ => "",
    }
}
