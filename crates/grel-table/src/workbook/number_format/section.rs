//! The parts of a format between its semicolons, and what each means.

use std::cmp::Ordering;

use super::Meaning;

pub(super) struct Section {
    pub(super) tokens: Vec<Token>,
    pub(super) condition: Option<Condition>,
    pub(super) meaning: Meaning,
    /// The characters that may have a meaning, in lower case, with a space for each other token.
    pub(super) bare: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token {
    /// A character that is neither quoted nor escaped.
    Bare(char),
    Literal(char),
    Quote,
    /// `_)` leaves the room that `)` would take.
    Room,
    /// `*-` fills the cell with `-`.
    Fill(char),
    /// `[hh]` and the like, with the number of its letters.
    Elapsed(char, usize),
    AmPm,
}

impl Token {
    pub(super) fn is_digit(&self) -> bool {
        matches!(self, Token::Bare('0' | '#' | '?'))
    }

    pub(super) fn character(self) -> Option<char> {
        match self {
            Token::Bare(one) | Token::Literal(one) => Some(one),
            _ => None,
        }
    }
}

/// A condition such as `[<=9999]`: whether a number may be less than the bound, equal to it, and greater.
#[derive(Clone, Copy)]
pub(super) struct Condition {
    less: bool,
    equal: bool,
    greater: bool,
    bound: f64,
}

impl Condition {
    fn parse(text: &str) -> Option<Condition> {
        let bound = text.trim_start_matches(['<', '=', '>']);
        let signs = &text[..text.len() - bound.len()];
        if signs.is_empty() {
            return None;
        }
        Some(Condition {
            less: signs.contains('<'),
            equal: signs.contains('='),
            greater: signs.contains('>'),
            bound: bound.trim().parse().ok()?,
        })
    }

    pub(super) fn holds(self, number: f64) -> bool {
        let Condition { less, equal, greater, bound } = self;
        match number.total_cmp(&bound) {
            Ordering::Less => less,
            Ordering::Equal => equal,
            Ordering::Greater => greater,
        }
    }
}

/// Any text gives at least one section.
pub(super) fn parse(code: &str) -> Vec<Section> {
    let mut sections = Vec::new();
    let mut tokens = Vec::new();
    let mut condition = None;
    let mut rest = code.chars();
    loop {
        let is_next =
            |word: &&str| rest.as_str().get(..word.len()).is_some_and(|next| next.eq_ignore_ascii_case(word));
        if let Some(word) = ["am/pm", "a/p"].into_iter().find(is_next) {
            rest.nth(word.len() - 1);
            tokens.push(Token::AmPm);
            continue;
        }
        match rest.next() {
            Some('\\') => tokens.extend(rest.next().map(Token::Literal)),
            Some('_') => tokens.extend(rest.next().map(|_| Token::Room)),
            Some('*') => tokens.extend(rest.next().map(Token::Fill)),
            Some('"') => {
                let text = rest.by_ref().take_while(|&one| one != '"').map(Token::Literal);
                tokens.extend([Token::Quote].into_iter().chain(text).chain([Token::Quote]));
            }
            Some('[') => {
                let label = String::from_iter(rest.by_ref().take_while(|&one| one != ']'));
                condition = condition.or(Condition::parse(&label));
                push_label(&label, &mut tokens);
            }
            end @ (Some(';') | None) => {
                sections.push(Section::new(std::mem::take(&mut tokens), condition.take()));
                if end.is_none() {
                    return sections;
                }
            }
            Some(one) => tokens.push(Token::Bare(one)),
        }
    }
}

/// What stands in square brackets. A colour or a language shows nothing.
fn push_label(label: &str, tokens: &mut Vec<Token>) {
    let is_all = |unit: &char| !label.is_empty() && label.chars().all(|one| one.eq_ignore_ascii_case(unit));
    if let Some(unit) = ['h', 'm', 's'].into_iter().find(is_all) {
        tokens.push(Token::Elapsed(unit, label.len()));
    } else if let Some(currency) = label.strip_prefix('$') {
        // OpenRefine knows a currency only by the language after it.
        let shown = currency.split_once('-').map_or(format!("[{label}]"), |(sign, _)| sign.into());
        tokens.extend(shown.chars().map(Token::Literal));
    }
}

impl Section {
    fn new(tokens: Vec<Token>, condition: Option<Condition>) -> Section {
        let bare = |token: &Token| if let Token::Bare(one) = token { one.to_ascii_lowercase() } else { ' ' };
        let bare = tokens.iter().map(bare).collect();
        let mut section = Section { tokens, condition, meaning: Meaning::Amount, bare };
        section.meaning = if section.tokens.iter().any(|token| matches!(token, Token::Elapsed(..))) {
            Meaning::Duration
        } else if section.names_a_date() {
            Meaning::Date
        } else if section.pads_a_code() {
            Meaning::Code
        } else {
            Meaning::Amount
        };
        section
    }

    pub(super) fn is_date(&self) -> bool {
        matches!(self.meaning, Meaning::Date | Meaning::Duration)
    }

    pub(super) fn is_general(&self) -> bool {
        matches!(self.bare.as_str(), "general" | "@")
    }

    pub(super) fn has_digits(&self) -> bool {
        self.tokens.iter().any(Token::is_digit)
    }

    /// Scripts leave units unquoted, as in `0.0 kg` and `DM #,##0`, so the letters of a date prove little.
    fn names_a_date(&self) -> bool {
        let bare = self.bare.as_str();
        let digits = bare.replace("s.000", "").replace("s.00", "").replace("s.0", "");
        // Japanese and Chinese have `G/` and a word for `General`.
        if digits.contains(['0', '#', '?', '@']) || bare.contains("general") || bare.starts_with("g/") {
            // Zeros may also stand for a time that is always the same, as in `yyyy-mm-dd hh:00`.
            return bare.contains("yy") && bare.contains('m') || bare.contains("h:");
        }
        let is_of = |word: &str, letters: &str| word.chars().all(|one| letters.contains(one));
        let mut words = bare.split(|one: char| !one.is_ascii_alphabetic()).filter(|word| !is_of(word, "tz"));
        // The second and third kinds are the eras and weekdays of Asian calendars.
        self.tokens.contains(&Token::AmPm)
            || words.any(|word| is_of(word, "ymdhstz") || is_of(word, "gebmd") || word.starts_with("aaa"))
    }

    /// Whether it puts zeros before a whole number, and has no unit or currency to make that an amount.
    fn pads_a_code(&self) -> bool {
        let Some(last) = self.tokens.iter().rposition(Token::is_digit) else { return false };
        let (digits, after) = self.tokens.split_at(last);
        let is_currency = |one| matches!(one, '$' | '¢'..='¥' | '\u{20A0}'..='\u{20C0}');
        let is_code = |token: &Token| token.character().is_none_or(|one| !is_currency(one));
        let is_unit = |one: char| !one.is_ascii_punctuation() && !one.is_whitespace() || "%$'".contains(one);
        digits.contains(&Token::Bare('0'))
            && digits.iter().all(is_code)
            && !after[1..].iter().filter_map(|token| token.character()).any(is_unit)
            && self.point().is_none()
            && !["%", ",", "e+", "e-", "?/", "#/"].iter().any(|sign| self.bare.contains(sign))
    }

    /// The index of the decimal point. Several among the digits only set them apart, as in `000.000.000`.
    pub(super) fn point(&self) -> Option<usize> {
        let first = self.tokens.iter().position(Token::is_digit)?;
        let last = self.tokens.iter().rposition(Token::is_digit)?;
        let is_point = |&index: &usize| self.tokens.get(index) == Some(&Token::Bare('.'));
        match (first..last).filter(is_point).count() {
            0 => [first.wrapping_sub(1), last + 1].into_iter().find(is_point),
            1 => (first..last).find(is_point),
            _ => None,
        }
    }
}
