//! Numbers as people write them, such as `1.200,50 €`. The hints of `toNumber` and a column's profile both read them here.

/// The character between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// As in `2.5`.
    Point,
    /// As in `2,5`.
    Comma,
}

impl DecimalMark {
    /// The mark as it is written.
    pub fn character(self) -> char {
        match self {
            DecimalMark::Point => '.',
            DecimalMark::Comma => ',',
        }
    }

    /// The mark that may separate thousands where this one starts the fraction.
    pub fn other(self) -> DecimalMark {
        match self {
            DecimalMark::Point => DecimalMark::Comma,
            DecimalMark::Comma => DecimalMark::Point,
        }
    }
}

const CURRENCIES: &str = "$€£¥₹₽₩₺₪₫₴₦₱฿";

/// One reading of a written number. `1,250` has one for each decimal mark.
#[derive(Clone, Copy, Debug)]
pub struct Amount<'t> {
    /// The minus sign as it is written.
    pub minus: Option<char>,
    /// The currency sign before or after the digits.
    pub currency: Option<char>,
    /// The character between its thousands.
    pub separator: Option<char>,
    /// The digits after the decimal mark.
    pub fraction: Option<&'t str>,
    whole: &'t str,
}

impl<'t> Amount<'t> {
    /// Reads the text, unless it holds anything that a plain number would lose: a unit, brackets, a leading zero,
    /// or separators that do not stand between thousands.
    pub fn read(text: &'t str, mark: DecimalMark) -> Option<Amount<'t>> {
        let start = text.find(|character: char| character.is_ascii_digit())?;
        let end = text.rfind(|character: char| character.is_ascii_digit())? + 1;
        let mut minus = None;
        let mut currency = None;
        for character in text[..start].trim_start().chars() {
            match character {
                '-' | '−' if minus.is_none() => minus = Some(character),
                _ if currency.is_none() && CURRENCIES.contains(character) => currency = Some(character),
                _ if currency.is_some() && character.is_whitespace() => {}
                _ => return None,
            }
        }
        for character in text[end..].trim().chars() {
            if currency.is_some() || !CURRENCIES.contains(character) {
                return None;
            }
            currency = Some(character);
        }

        let digits = &text[start..end];
        let (whole, fraction) = match digits.split_once(mark.character()) {
            Some((whole, fraction)) => (whole, Some(fraction)),
            None => (digits, None),
        };
        if !fraction.is_none_or(is_digits) || whole.len() > 1 && whole.starts_with('0') {
            return None;
        }
        let separator = whole.chars().find(|character| !character.is_ascii_digit());
        if separator.is_some_and(|separator| !separates_thousands(whole, separator, mark)) {
            return None;
        }
        Some(Amount { minus, currency, separator, fraction, whole })
    }

    /// The same digits as `toNumber` reads them, such as `-1200.50`.
    pub fn plain(&self) -> String {
        let mut plain = String::new();
        if self.minus.is_some() {
            plain.push('-');
        }
        plain.extend(self.whole.chars().filter(char::is_ascii_digit));
        if let Some(fraction) = self.fraction {
            plain.push('.');
            plain.push_str(fraction);
        }
        plain
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn separates_thousands(whole: &str, separator: char, mark: DecimalMark) -> bool {
    let is_separator = separator == mark.other().character()
        || matches!(separator, '\'' | '’' | ' ' | '\u{a0}' | '\u{2009}' | '\u{202f}');
    let mut groups = whole.split(separator);
    is_separator
        && groups.next().is_some_and(|first| first.len() <= 3)
        && groups.all(|group| group.len() == 3 && is_digits(group))
}
