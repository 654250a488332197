//! The names that someone probably meant.

use grel_value::internal::{Quoted, Remedy};

/// Up to three of `candidates` that are close to `name`, the closest first.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    // Cut short, so that a huge name costs no more than a long one.
    let plain =
        |text: &str| text.chars().filter(|c| c.is_alphanumeric()).take(64).collect::<String>().to_lowercase();
    let wanted = plain(name);
    let length = wanted.chars().count();
    let score = |candidate: &'a str| {
        let offered = plain(candidate);
        let distance = strsim::osa_distance(&wanted, &offered);
        let (short, long) =
            if wanted.len() < offered.len() { (&wanted, &offered) } else { (&offered, &wanted) };
        let is_close = distance <= (length + 1) / 4 || short.len() >= 4 && long.contains(short.as_str());
        is_close.then_some((distance, candidate))
    };
    let mut close: Vec<_> = candidates.into_iter().filter_map(score).collect();
    close.sort_unstable();
    close.dedup();
    let best = close.first().map_or(0, |&(distance, _)| distance);
    close
        .into_iter()
        .take_while(|&(distance, _)| distance <= best * 2)
        .take(3)
        .map(|(_, name)| name)
        .collect()
}

/// Advice on a column that is not there: the nearest names, or else the first few.
pub fn did_you_mean(name: &str, columns: &[String]) -> String {
    let quoted = |names: &[&str], separator| {
        names.iter().map(|name| Quoted(name).to_string()).collect::<Vec<_>>().join(separator)
    };
    let columns: Vec<&str> = columns.iter().map(String::as_str).collect();
    match (&nearest(name, columns.iter().copied())[..], columns.len()) {
        ([], 0) => "there are no columns".to_owned(),
        ([], ..=8) => format!("the columns are {}", quoted(&columns, ", ")),
        ([], count) => format!("the columns are {} and {} more", quoted(&columns[..8], ", "), count - 8),
        (near, _) => format!("did you mean {}?", quoted(near, " or ")),
    }
}

/// The remedy for a column that is missing, with the nearest of those that there are.
pub fn map_column(name: &str, columns: &[String]) -> Remedy {
    let near = nearest(name, columns.iter().map(String::as_str));
    Remedy::MapColumn { from: name.to_owned(), to: near.first().map(|&near| near.to_owned()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offers_only_what_is_close() {
        let names = ["toUppercase", "toLowercase", "trim", "First Name", "id"];
        assert_eq!(nearest("toUpperCase", names), ["toUppercase"]);
        assert_eq!(nearest("tirm", names), ["trim"]);
        assert_eq!(nearest("first_name", names), ["First Name"]);
        assert_eq!(nearest("upper", names), ["toUppercase"]);
        assert!(nearest("x", names).is_empty());
    }
}
