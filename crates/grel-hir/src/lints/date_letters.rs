use super::bad_pattern::is_date_pattern;
use super::{Analysis, Lint, Report, Severity};

pub(super) const LINT: Lint = Lint {
    name: "date-letters",
    severity: Severity::Warning,
    about: "A date pattern is valid, but a letter is in the wrong case for its place: `mm` is minutes and \
            `MM` the month, `YYYY` is the year that a week belongs to, `DD` the day of the year, `SS` a \
            fraction of a second, and `hh` runs from 1 to 12. Patterns such as `%Y-%m-%d` are another \
            language's.",
    examples: &[
        "value.toDate(\"dd/mm/yyyy\")",
        "value.toDate().toString(\"YYYY-MM-DD\")",
        "value.toDate().toString(\"hh:MM:SS\")",
        "value.toDate(\"%Y-%m-%d\")",
    ],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    let Some(patterns) = analysis.catalogue.patterns else { return };
    report.each(analysis, |report, id| {
        let text = analysis.body.text(id)?;
        analysis.as_argument(id).filter(|argument| is_date_pattern(analysis, argument))?;
        let fields = (patterns.date_fields)(text);
        if fields.iter().any(|(_, span)| text[..span.start].ends_with('%')) {
            report
                .add(analysis.map.span(id), "`%` means nothing in a date pattern")
                .help("write it as Java does, such as \"yyyy-MM-dd HH:mm:ss\"");
            return None;
        }
        let letters: String = fields.iter().map(|&(letter, _)| letter).collect();
        let mistakes = fields
            .iter()
            .enumerate()
            .filter_map(|(index, (_, span))| Some((span, mistake(&letters, index)?)));
        for (span, (meaning, meant, letter)) in Report::enough(mistakes) {
            let place = analysis.within_literal(id, span.clone());
            let cure = letter.repeat(span.len());
            report
                .add(place.clone(), format!("`{}` is {meaning}", &text[span.clone()]))
                .help(format!("for {meant}, write `{cure}`"))
                .suggest(place, cure);
        }
        Some(())
    });
}

/// What a field means, what its place says was meant, and the letter for that. `letters` has one a field.
fn mistake(letters: &str, index: usize) -> Option<(&'static str, &'static str, &'static str)> {
    let (before, rest) = letters.split_at(index);
    let has = |any: &str| letters.contains(|letter| any.contains(letter));
    let follows = |any: &str| before.ends_with(|letter| any.contains(letter));
    let precedes = |any: &str| rest[1..].starts_with(|letter| any.contains(letter));
    Some(match &rest[..1] {
        "m" if !has("ML") && !follows("HhkK") && (follows("yYudD") || precedes("yYudD")) => {
            ("minutes", "the month", "M")
        }
        "M" if follows("HhkK")
            && !precedes("yYudD")
            && !before.contains('m')
            && (before.contains('M') || !has("yYudD")) =>
        {
            ("the month", "minutes", "m")
        }
        "Y" if !has("w") => ("the year of the week, which is wrong round New Year", "the year", "y"),
        "D" if has("MLm") && !has("d") && (has("ML") || !has("HhkK")) => {
            ("the day of the year", "the day of the month", "d")
        }
        "S" if follows("mM") && !has("s") => ("a fraction of a second", "seconds", "s"),
        "h" if !has("aB") => ("the hour from 1 to 12, and there is no `a` for AM or PM", "0 to 23", "H"),
        _ => return None,
    })
}
