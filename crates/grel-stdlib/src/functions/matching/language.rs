//! Language detection by the odds of runs of one to three characters, weighed as OpenRefine weighs them.
//! The frequencies come from the `langdetect` crate, which has 55 of OpenRefine's 71 profiles.

use std::sync::LazyLock;

use foldhash::HashMap;
use grel_java::random::Random;
use grel_value::internal::guarded;
use langdetect::{DetectorFactory, text};
use unicode_script::{Script, UnicodeScript};

use crate::functions::prelude::*;

const LONGEST_TEXT: usize = 10_000;
const LONGEST_SHORT_TEXT: usize = 50;
/// The odds that a language needs to be the answer.
const CERTAIN: f64 = 0.9999;
/// The odds at which no more of the text is weighed.
const SETTLED: f64 = 0.99999;
/// Added to every frequency, so that one strange run rules no language out.
const SMOOTHING: f64 = 0.5 / 10_000.0;

/// One to three characters, 21 bits each, as the crate keys them.
type Run = u64;

pub(super) fn detect_language<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    static PROFILES: LazyLock<Option<Profiles>> = LazyLock::new(Profiles::load);
    let profiles = PROFILES.as_ref().ok_or_else(|| call.fault("the language profiles cannot be read"))?;
    let given = call.text(0)?;
    call.arena.spend(1000 + given.len())?;
    let letters = guarded(|| letters(given)).map_err(|_| fault!(call, "cannot read {}", Quoted(given)))?;
    let runs = runs(&letters);
    let odds = if letters.len() <= LONGEST_SHORT_TEXT {
        profiles.weigh_in_order(&runs)
    } else {
        profiles.weigh_samples(&runs)
    };
    match odds.iter().position(|&odds| odds >= CERTAIN) {
        Some(language) => Ok(profiles.codes[language].as_str().into()),
        None => {
            Err(fault!(call, "the language of {} is not certain; give it a sentence or more", Quoted(given)))
        }
    }
}

/// The text without addresses and stray scripts, and with one space for whatever lies between words.
fn letters(given: &str) -> Vec<char> {
    let text = text::prepare(given, LONGEST_TEXT as i64);
    let mut counts: HashMap<Script, usize> = HashMap::default();
    for script in text.chars().map(|character| character.script()) {
        if !matches!(script, Script::Common | Script::Inherited | Script::Unknown) {
            *counts.entry(script).or_default() += 1;
        }
    }
    let most = counts.values().copied().max().unwrap_or(0);
    let is_stray =
        |character: &char| counts.get(&character.script()).is_some_and(|count| count * 10 <= most * 3);
    let mut letters: Vec<char> =
        text.chars().filter(|character| !is_stray(character)).map(text::normalize).collect();
    letters.dedup_by(|next, previous| (*previous, *next) == (' ', ' '));
    letters
}

/// The shorter runs first. None reaches across a space.
fn runs(letters: &[char]) -> Vec<Run> {
    let mut padded = [&[' '], letters, &[' ']].concat();
    padded.dedup_by(|next, previous| (*previous, *next) == (' ', ' '));
    (1..=3)
        .flat_map(|length| padded.windows(length))
        .filter(|run| !matches!(run, [' '] | [_, ' ', _]))
        .map(|run| run.iter().rev().fold(0, |key, &character| key << 21 | (u64::from(character) + 1)))
        .collect()
}

struct Profiles {
    codes: Vec<String>,
    /// The languages that have a run, each with the run's share among those of its length.
    shares: HashMap<Run, Vec<(usize, f64)>>,
}

impl Profiles {
    /// The crate shows its tables only in their saved form.
    fn load() -> Option<Profiles> {
        let mut factory = DetectorFactory::default();
        factory.load_builtin(&DetectorFactory::builtin_files()).ok()?;
        let names = factory.langlist();
        let saved = factory.to_bytes();
        let header = 10 + names.iter().map(|name| 4 + name.len()).sum::<usize>();
        let mut rest = saved.strip_prefix(b"LDF1").and(saved.get(header..))?;
        let mut number = |width: usize| {
            Some(rest.split_off(..width)?.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
        };
        let length = |run: Run| (run.max(1).ilog2() / 21) as usize;
        let mut shares = HashMap::<Run, Vec<_>>::default();
        let mut totals = vec![[0.0; 3]; names.len()];
        for _ in 0..number(4)? {
            let run = number(8)?;
            let _ = number(4)?;
            let languages = number(4)?;
            for _ in 0..languages {
                let language = number(4)? as usize;
                let share = f64::from_bits(number(8)?);
                *totals.get_mut(language)?.get_mut(length(run))? += share;
                shares.entry(run).or_default().push((language, share));
            }
        }
        // The crate's shares are of a whole corpus, and OpenRefine's of the runs that a profile kept.
        for (&run, languages) in &mut shares {
            languages.iter_mut().for_each(|(language, share)| *share /= totals[*language][length(run)]);
        }
        let codes =
            names.iter().map(|name| name.chars().take_while(char::is_ascii_alphabetic).collect()).collect();
        Some(Profiles { codes, shares })
    }

    /// Weighs each distinct run as often as it occurs.
    fn weigh_in_order(&self, runs: &[Run]) -> Vec<f64> {
        let mut odds = vec![1.0; self.codes.len()];
        scale(&mut odds);
        for (index, run) in runs.iter().enumerate().filter(|&(index, run)| !runs[..index].contains(run)) {
            runs[index..]
                .iter()
                .filter(|&other| other == run)
                .for_each(|_| self.weigh(*run, SMOOTHING, &mut odds));
            if scale(&mut odds) > SETTLED {
                break;
            }
        }
        odds
    }

    /// The mean of seven trials on runs drawn at random, with OpenRefine's seed.
    fn weigh_samples(&self, runs: &[Run]) -> Vec<f64> {
        const TRIALS: usize = 7;
        let mut mean = vec![0.0; self.codes.len()];
        let mut random = Random::new(41);
        for _ in 0..TRIALS {
            let mut odds = vec![1.0; self.codes.len()];
            let smoothing = SMOOTHING * (1.0 + random.gaussian() / 10.0);
            for draw in 0..1000 {
                self.weigh(runs[random.below(runs.len())], smoothing, &mut odds);
                if draw % 5 == 0 && scale(&mut odds) > SETTLED {
                    break;
                }
            }
            mean.iter_mut().zip(odds).for_each(|(mean, odds)| *mean += odds / TRIALS as f64);
        }
        mean
    }

    fn weigh(&self, run: Run, smoothing: f64, odds: &mut [f64]) {
        for &(language, share) in self.shares.get(&run).into_iter().flatten() {
            odds[language] *= 1.0 + share / smoothing;
        }
    }
}

/// Makes the odds add up to 1, and gives the highest.
fn scale(odds: &mut [f64]) -> f64 {
    let total: f64 = odds.iter().sum();
    odds.iter_mut().for_each(|odds| *odds /= total);
    odds.iter().copied().fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {

    use crate::functions::testing::run;

    fn detect(text: &str) -> String {
        run("detectLanguage", &[text.into()])
    }

    #[test]
    fn names_the_language_of_a_sentence() {
        assert_eq!(
            detect("The old bridge was closed throughout the winter, and the ferry took its place."),
            r#""en""#
        );
        assert_eq!(detect("Le vieux pont était fermé."), r#""fr""#);
        assert_eq!(
            detect("这座旧桥整个冬天都关闭了，见 http://example.org/bridge/closed/for/the/winter"),
            r#""zh""#
        );
    }

    #[test]
    fn too_little_to_go_on_is_an_error() {
        for text in ["", "12345", "Anna", &"👍".repeat(100)] {
            assert!(detect(text).contains("not certain"), "{text}");
        }
    }
}
