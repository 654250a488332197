//! All that starts with `(`: groups, look-around and flags.

use super::{Atom, Id, Node, Parsed, Parser, Reach};

impl Parser<'_> {
    /// Reads on from a `(` at `start`. `None` if the brackets only set flags.
    pub(super) fn group(&mut self, start: usize) -> Parsed<Option<Atom>> {
        let outer_flags = self.cursor.flags;
        let atom = if !self.cursor.eat('?') {
            self.capture(start)?
        } else if self.cursor.eat_raw('>') {
            let body = self.body(start)?;
            Atom::Other(self.add(Node::Atomic(body))?)
        } else if let Some('=' | '!') = self.cursor.peek_raw(0) {
            self.look(start, false)?
        } else if !self.cursor.eat_raw('<') {
            if !self.flags(start)? {
                return Ok(None);
            }
            let body = self.body(start)?;
            // Repeating a capture differs from repeating a group round it, so that group must stay.
            let hides_capture = matches!(self.tree[body], Node::Capture { .. });
            Atom::Group(if hides_capture { self.add(Node::Sequence(vec![body]))? } else { body })
        } else if let Some('=' | '!') = self.cursor.peek() {
            self.look(start, true)?
        } else {
            let name = self.group_name(start)?;
            if self.tree.names.contains_key(&name) {
                return Err(self.cursor.error(start, format!("there is already a group named `{name}`")));
            }
            self.tree.names.insert(name, self.tree.groups + 1);
            self.capture(start)?
        };
        self.cursor.flags = outer_flags;
        Ok(Some(atom))
    }

    /// Reads on from a `<`.
    pub(super) fn group_name(&mut self, start: usize) -> Parsed<String> {
        let mut name = String::new();
        loop {
            match self.cursor.next() {
                Some('>') if !name.is_empty() => return Ok(name),
                Some(letter) if letter.is_ascii_alphabetic() => name.push(letter),
                Some(digit) if digit.is_ascii_digit() && !name.is_empty() => name.push(digit),
                _ => {
                    let message = "a group's name is an ASCII letter, then letters or digits, then `>`";
                    return Err(self.cursor.error(start, message));
                }
            }
        }
    }

    fn capture(&mut self, start: usize) -> Parsed<Atom> {
        self.tree.groups += 1;
        let group = self.tree.groups;
        let body = self.body(start)?;
        Ok(Atom::Group(self.add(Node::Capture { group, body })?))
    }

    fn look(&mut self, start: usize, behind: bool) -> Parsed<Atom> {
        let negated = self.cursor.next() == Some('!');
        let body = self.body(start)?;
        let reach = || {
            let message =
                "a look-behind must have a longest length; give its repetitions a count, as in {1,20}";
            Reach::of(&self.tree, body, self.cursor.has_pair_after(start))
                .ok_or_else(|| self.cursor.error(start, message))
        };
        let behind = behind.then(reach).transpose()?;
        Ok(Atom::Other(self.add(Node::Look { body, negated, behind })?))
    }

    fn body(&mut self, start: usize) -> Parsed<Id> {
        let body = self.choice()?;
        if self.cursor.eat(')') {
            return Ok(body);
        }
        self.cursor.rewind(start + 1);
        Err(self.cursor.error(start, r"this `(` is never closed; write `\(` to match one"))
    }

    /// Sets the flags that follow `(?`, and says whether a body follows them.
    fn flags(&mut self, start: usize) -> Parsed<bool> {
        let mut on = true;
        let fault = loop {
            let letter = self.cursor.next();
            let flags = &mut self.cursor.flags;
            match letter {
                Some(end @ (':' | ')')) => return Ok(end == ':'),
                Some('-') if on => on = false,
                Some('i') => flags.case_insensitive = on,
                Some('u') => flags.unicode_case = on,
                Some('U') => (flags.unicode_classes, flags.unicode_case) = (on, on),
                Some('m') => flags.multiline = on,
                Some('s') => flags.dot_all = on,
                Some('d') => flags.unix_lines = on,
                Some('x') => flags.comments = on,
                Some('c') if !on => {}
                Some('c') => break "the flag `c`, canonical equivalence, is not supported",
                Some('P') => break "write a named group as (?<name>…), without the `P`",
                _ => break "`(?` must go on with one of : = ! > <= <! <name>, or with flags out of `idmsuxU`",
            }
        };
        Err(self.cursor.error(start, fault))
    }
}
