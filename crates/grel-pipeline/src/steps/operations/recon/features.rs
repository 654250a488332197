//! How the best candidate compares with the text that was asked about.

use foldhash::HashSet;
use grel_java::string::to_lower_case;
use grel_value::internal::{Candidate, Features, Val};

/// These count for nothing when names are compared word by word.
const SMALL_WORDS: [&str; 8] = ["a", "and", "at", "by", "in", "of", "on", "the"];

/// The distance takes time in proportion to both lengths, and no name is longer.
const LONGEST_NAME: usize = 4096;

pub(super) fn compare(text: &str, best: &Candidate<'_>, wanted_type: Option<&str>) -> Features {
    let type_match = Some(wanted_type.is_some_and(|wanted| best.types.contains(&Val::Text(wanted))));
    let Some(name) = best.name else { return Features { type_match, ..Features::default() } };
    let text = to_lower_case(text);
    let name = to_lower_case(name);
    let units = |text: &str| text.encode_utf16().take(LONGEST_NAME).collect::<Vec<u16>>();
    let ours = words(&text);
    let theirs = words(&name);
    Features {
        type_match,
        name_match: Some(text == name),
        name_levenshtein: Some(strsim::generic_levenshtein(&units(&text), &units(&name)) as i32),
        name_word_distance: Some(
            ours.intersection(&theirs).count() as f64 / ours.len().max(theirs.len()).max(1) as f64,
        ),
    }
}

/// The words of a name, split as Java does it, so that a space at the start makes an empty word.
fn words(text: &str) -> HashSet<&str> {
    let is_space = |character| matches!(character, ' ' | '\t'..='\r');
    let has_empty = text.is_empty() || text.starts_with(is_space) && !text.trim_matches(is_space).is_empty();
    let mut words: HashSet<&str> =
        text.split(is_space).filter(|word| !word.is_empty() && !SMALL_WORDS.contains(word)).collect();
    if has_empty {
        words.insert("");
    }
    words
}
