pub(super) struct Assistant;
impl Assistant { pub(super) fn new(_: Option<&[String]>) -> Self { Assistant } }
impl rustyline::Helper for Assistant {}
impl rustyline::hint::Hinter for Assistant { type Hint = String; }
impl rustyline::highlight::Highlighter for Assistant {}
impl rustyline::completion::Completer for Assistant { type Candidate = String; }
