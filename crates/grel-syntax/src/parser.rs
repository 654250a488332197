//! The grammar, by recursive descent. It accepts exactly what OpenRefine does, and gives the rest a shape
//! too.

use rowan::{GreenNode, GreenToken, Language, NodeOrToken, TextLen, TextRange, TextSize};

use crate::error::{ErrorKind, SyntaxError};
use crate::kind::Grel;
use crate::kind::SyntaxKind::{self, *};
use crate::lexer::{Token, tokens};

pub(crate) fn parse(source: &str, limit: usize) -> (GreenNode, Vec<SyntaxError>) {
    let mut ahead = tokens(source);
    ahead.reverse();
    let mut parser = Parser { ahead, limit, ..Parser::default() };
    parser.root();
    parser.errors.sort_by_key(|error| error.range.start());
    (
        GreenNode::new(Grel::kind_to_raw(Root), parser.built.into_iter().map(|(element, _)| element)),
        parser.errors,
    )
}

#[derive(Default)]
struct Parser<'s> {
    /// The tokens still to read, the next one last.
    ahead: Vec<Token<'s>>,
    offset: TextSize,
    /// Finished tokens and nodes that have no parent yet, each with its height.
    built: Vec<(NodeOrToken<GreenNode, GreenToken>, usize)>,
    errors: Vec<SyntaxError>,
    /// The closing brackets that are awaited, innermost last.
    closers: Vec<SyntaxKind>,
    depth: usize,
    limit: usize,
    gave_up: bool,
}

/// Binds tighter than any binary operator.
const UNARY: u8 = 7;

impl<'s> Parser<'s> {
    fn root(&mut self) {
        if let Some(prefix) = self.peek().filter(|token| token.kind == Prefix) {
            let language = prefix.text.trim_end_matches(':').to_lowercase();
            if !matches!(&*language, "grel" | "gel") {
                return self.give_up(ErrorKind::OtherLanguage(language));
            }
            self.bump();
        }
        self.expression(0);
        if self.peek().is_some() {
            self.skip(if self.errors.is_empty() { Ignored } else { Skipped }, |_| false);
        }
        self.take_whitespace();
    }

    /// An operand, and the operators after it that bind tighter than `floor`.
    fn expression(&mut self, floor: u8) {
        if self.depth >= self.limit {
            return self.give_up(ErrorKind::TooDeep(self.limit));
        }
        self.depth += 1;
        stacker::maybe_grow(64 << 10, 1 << 20, || {
            let start = self.start();
            self.operand();
            self.postfixes(start);
            while let Some(operator) = self.peek() {
                let Some(strength) = self.strength(operator).filter(|&strength| strength > floor) else {
                    break;
                };
                if operator.kind != Operator {
                    self.error(ErrorKind::ForeignOperator(operator.text.to_owned()));
                }
                self.bump();
                self.expression(strength);
                self.finish(start, Binary);
            }
        });
        self.depth -= 1;
    }

    fn strength(&self, token: Token<'_>) -> Option<u8> {
        // Outside brackets these end the expression instead, and OpenRefine ignores the rest.
        let is_nested = !self.closers.is_empty();
        match (token.kind, token.text) {
            (Name, "or" | "OR") if is_nested => Some(1),
            (Name, "and" | "AND") if is_nested => Some(2),
            (ForeignOperator, "<>") => is_nested.then_some(3),
            (Operator | ForeignOperator, text) => match text {
                "|" | "||" => Some(1),
                "&&" => Some(2),
                "+" | "-" | "&" => Some(4),
                "*" | "/" | "%" => Some(5),
                "^" => Some(6),
                "!" => None,
                _ => Some(3),
            },
            _ => None,
        }
    }

    fn operand(&mut self) {
        let start = self.start();
        let kind = match self.peek().map(|token| (token.kind, token.text)) {
            Some((Integer | Float | String | Regex, _)) => self.take(1, Literal),
            Some((Operator, "-")) if matches!(self.second(), Some(Integer | Float)) => self.take(2, Literal),
            Some((Operator | ForeignOperator, operator @ ("-" | "!"))) => {
                self.error(ErrorKind::ForeignOperator(operator.to_owned()));
                self.bump();
                self.expression(UNARY);
                Unary
            }
            // OpenRefine takes `PI(` for the number, and leaves the `)` to close something else.
            Some((Name, "PI")) if self.second() == Some(OpenParen) => self.take(2, Literal),
            Some((Name, _)) if self.second() == Some(OpenParen) => {
                self.bump();
                self.list(CloseParen);
                Call
            }
            Some((Name, "null")) => self.take(1, Literal),
            Some((Name, _)) => self.take(1, Variable),
            Some((OpenParen, _)) => {
                self.bracketed(CloseParen, |parser| {
                    parser.expression(0);
                    parser.recover(ErrorKind::ExpectedCloseParen, false);
                });
                Parens
            }
            Some((OpenBracket, _)) => {
                self.list(CloseBracket);
                Array
            }
            Some((Unknown, _)) => self.take(1, Missing),
            _ => {
                self.error(ErrorKind::ExpectedExpression);
                Missing
            }
        };
        self.finish(start, kind);
    }

    fn postfixes(&mut self, start: usize) {
        while let Some(token) = self.peek() {
            match token.kind {
                Dot => {
                    self.bump();
                    if !self.eat(Name) {
                        self.error(ErrorKind::ExpectedName);
                    }
                    let is_call = self.at(OpenParen);
                    if is_call {
                        self.list(CloseParen);
                    }
                    self.finish(start, if is_call { Call } else { Field });
                }
                OpenBracket => {
                    self.list(CloseBracket);
                    self.finish(start, Index);
                }
                // Straight after an operand, what cannot be a token is an error. Further on it is ignored.
                _ => {
                    if let Some(flaw) = flaw(token) {
                        self.error(flaw);
                    } else if token.text == "!" {
                        self.error(ErrorKind::UnknownCharacter('!'));
                    }
                    return;
                }
            }
        }
    }

    fn list(&mut self, closer: SyntaxKind) {
        self.bracketed(closer, |parser| {
            let mut more = parser.peek().is_some() && !parser.at(closer);
            while more {
                parser.expression(0);
                parser.recover(
                    ErrorKind::ExpectedSeparator(if closer == CloseParen { ')' } else { ']' }),
                    true,
                );
                more = parser.eat(Comma);
            }
        });
    }

    fn bracketed(&mut self, closer: SyntaxKind, contents: impl FnOnce(&mut Self)) {
        let opener = self.next_range();
        self.bump();
        self.closers.push(closer);
        contents(self);
        self.closers.pop();
        if !self.eat(closer) {
            self.error_at(opener, ErrorKind::UnclosedBracket(if closer == CloseParen { '(' } else { '[' }));
        }
    }

    /// Skips to an awaited closing bracket or, if `commas`, to a comma.
    fn recover(&mut self, error: ErrorKind, commas: bool) {
        let awaited = [CloseParen, CloseBracket]
            .map(|closer| self.closers.iter().rev().find(|&&kind| kind == closer).copied());
        let stops = |kind: SyntaxKind| awaited.contains(&Some(kind)) || commas && kind == Comma;
        if self.peek().is_some_and(|token| !stops(token.kind)) {
            self.error(error);
            self.skip(Skipped, stops);
        }
    }

    /// Makes one flat node of the tokens up to a stop that is outside any brackets among them.
    fn skip(&mut self, kind: SyntaxKind, stops: impl Fn(SyntaxKind) -> bool) {
        let start = self.start();
        let mut open = 0_usize;
        while let Some(token) = self.peek().filter(|token| open > 0 || !stops(token.kind)) {
            match token.kind {
                OpenParen | OpenBracket => open += 1,
                CloseParen | CloseBracket => open = open.saturating_sub(1),
                _ => {}
            }
            self.bump();
        }
        self.wrap(start, kind);
    }

    fn give_up(&mut self, error: ErrorKind) {
        self.error(error);
        self.gave_up = true;
        self.skip(Skipped, |_| false);
    }

    /// Takes `count` tokens for a node of this kind.
    fn take(&mut self, count: usize, kind: SyntaxKind) -> SyntaxKind {
        if let Some(flaw) = self.peek().and_then(flaw) {
            self.error(flaw);
        }
        (0..count).for_each(|_| self.bump());
        kind
    }
}

/// Reading tokens and building nodes.
impl<'s> Parser<'s> {
    fn significant(&self) -> impl Iterator<Item = Token<'s>> {
        self.ahead.iter().rev().copied().filter(|token| token.kind != Whitespace)
    }

    fn peek(&self) -> Option<Token<'s>> {
        self.significant().next()
    }

    fn second(&self) -> Option<SyntaxKind> {
        self.significant().nth(1).map(|token| token.kind)
    }

    fn at(&self, kind: SyntaxKind) -> bool {
        self.peek().is_some_and(|token| token.kind == kind)
    }

    fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    fn bump(&mut self) {
        self.take_whitespace();
        self.take_token();
    }

    fn take_whitespace(&mut self) {
        if self.ahead.last().is_some_and(|token| token.kind == Whitespace) {
            self.take_token();
        }
    }

    fn take_token(&mut self) {
        if let Some(token) = self.ahead.pop() {
            self.offset += token.text.text_len();
            self.built.push((GreenToken::new(Grel::kind_to_raw(token.kind), token.text).into(), 0));
        }
    }

    /// Where a node begins. White space before it belongs to its parent.
    fn start(&mut self) -> usize {
        self.take_whitespace();
        self.built.len()
    }

    /// Closes an expression. A chain grows the tree without recursion, so its height is checked here.
    fn finish(&mut self, start: usize, kind: SyntaxKind) {
        if !self.gave_up && self.wrap(start, kind) > self.limit {
            self.give_up(ErrorKind::TooDeep(self.limit));
        }
    }

    fn wrap(&mut self, start: usize, kind: SyntaxKind) -> usize {
        let height = 1 + self.built[start..].iter().map(|&(_, height)| height).max().unwrap_or(0);
        let node =
            GreenNode::new(Grel::kind_to_raw(kind), self.built.drain(start..).map(|(element, _)| element));
        self.built.push((node.into(), height));
        height
    }

    fn next_range(&self) -> TextRange {
        let space = self.ahead.last().filter(|token| token.kind == Whitespace).map_or("", |token| token.text);
        self.peek().map_or(TextRange::empty(self.offset), |token| {
            TextRange::at(self.offset + space.text_len(), token.text.text_len())
        })
    }

    fn error(&mut self, kind: ErrorKind) {
        self.error_at(self.next_range(), kind);
    }

    /// Keeps one error a place, and none that only follows from an unclosed quote.
    fn error_at(&mut self, range: TextRange, kind: ErrorKind) {
        let is_covered = self.errors.last().is_some_and(|last| {
            last.range == range || matches!(last.kind, ErrorKind::UnclosedString | ErrorKind::UnclosedRegex)
        });
        if !self.gave_up && !is_covered {
            self.errors.push(SyntaxError { kind, range });
        }
    }
}

/// What is wrong with a token in itself.
fn flaw(token: Token<'_>) -> Option<ErrorKind> {
    match token.kind {
        String if !token.text.starts_with(['"', '\'']) => Some(ErrorKind::CurlyQuotes),
        String if !token.closed => Some(ErrorKind::UnclosedString),
        Regex if !token.closed => Some(ErrorKind::UnclosedRegex),
        Unknown => token.text.chars().next().map(ErrorKind::UnknownCharacter),
        _ => None,
    }
}
