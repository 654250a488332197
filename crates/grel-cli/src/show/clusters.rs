//! Clusters, to read or to review one by one.

use grel_edit::clusters::{Cluster, Merges};
use grel_table::internal::counted;
use grel_value::internal::Quoted;

use super::grid::grid;
use super::text::{FAINT, PLAIN, Shown, value};

const ANSWERS: &str = "y merges; n leaves; a number merges into that value, and =TEXT into that text; a merges all the rest; q stops";

fn cluster(cluster: &Cluster<'_>, title: String, width: usize) -> String {
    let values = counted(cluster.members.len(), "value");
    let mut heading = format!("{title}: {values} in {}", counted(cluster.rows(), "row"));
    if let Some(doubt) = cluster.doubt {
        heading += &format!("; {}", doubt.reason());
    }
    let mut lines = Vec::new();
    for (number, &(text, rows)) in (1..).zip(&cluster.members) {
        let mark = if number == 1 && cluster.doubt.is_none() { "← proposed" } else { "" };
        lines.push(vec![
            Shown::words(format!("  {number}."), FAINT),
            Shown::words(format!("{rows} ×"), PLAIN),
            Shown::value(&text.into()),
            Shown::words(mark, FAINT),
        ]);
    }
    format!("{heading}\n{}", grid(&lines, &[0, 1], width).text)
}

/// Lists at most `most` clusters, and counts them all.
pub(crate) fn clusters(clusters: &[Cluster<'_>], most: usize, width: usize) -> String {
    let mut text = String::new();
    for (number, one) in (1..).zip(clusters).take(most) {
        text += &cluster(one, format!("cluster {number}"), width);
        text.push('\n');
    }
    text += &counted(clusters.len(), "cluster");
    if clusters.len() > most {
        text += &format!(", of which these are the {most} largest");
    }
    text
}

/// A warning that lists the clusters which accepting leaves as they are, if there are any.
pub(crate) fn left_for_review(clusters: &[Cluster<'_>]) -> Option<String> {
    const MOST_CLUSTERS: usize = 10;
    const MOST_VALUES: usize = 6;
    let doubtful = Vec::from_iter(clusters.iter().filter_map(|cluster| Some((cluster, cluster.doubt?))));
    if doubtful.is_empty() {
        return None;
    }
    let count = counted(doubtful.len(), "cluster");
    let mut text =
        format!("{count} may hold different things, and so stayed unmerged; --review asks about each");
    for (cluster, doubt) in doubtful.iter().take(MOST_CLUSTERS) {
        let values = cluster.members.iter().take(MOST_VALUES).map(|member| Quoted(member.0).to_string());
        let more = if cluster.members.len() > MOST_VALUES { ", …" } else { "" };
        text += &format!("\n  {}{more}: {}", Vec::from_iter(values).join(", "), doubt.reason());
    }
    if doubtful.len() > MOST_CLUSTERS {
        text += &format!("\n  and {} more", doubtful.len() - MOST_CLUSTERS);
    }
    Some(text)
}

/// Asks about each cluster. `ask` shows its first text and gives the answer to its second, or `None` to stop.
pub(crate) fn review(
    clusters: &[Cluster<'_>],
    width: usize,
    mut ask: impl FnMut(&str, &str) -> anyhow::Result<Option<String>>,
) -> anyhow::Result<Merges> {
    let mut merges = Merges::default();
    let mut takes_all = false;
    let mut help = format!("{ANSWERS}\n");
    for (number, whole) in (1..).zip(clusters) {
        let members =
            Vec::from_iter(whole.members.iter().copied().filter(|member| !merges.is_replaced(member.0)));
        let rest = Cluster { members, ..*whole };
        let proposed = whole.members[0].0;
        let values = || rest.members.iter().map(|member| member.0);
        if takes_all && rest.doubt.is_none() {
            merges.add(values(), proposed);
        }
        if takes_all || !values().skip(1).any(|value| merges.is_free(value)) {
            continue;
        }
        let mut shown = std::mem::take(&mut help);
        shown.push_str(&cluster(&rest, format!("cluster {number} of {}", clusters.len()), width));
        let first = rest.members[0].0;
        let question = format!("merge into {}? [y/n] ", anstream::adapter::strip_str(&value(&first.into())));
        let target = loop {
            let Some(answer) = ask(&shown, &question)? else { return Ok(merges) };
            let word = answer.trim();
            takes_all = word == "a";
            let named_target = match word.parse::<usize>() {
                Ok(number @ 1..) => values().nth(number - 1),
                _ => answer.strip_prefix('=').filter(|text| !text.is_empty()),
            };
            if let Some(text) = named_target {
                if !merges.is_replaced(text) {
                    break Some(text.to_owned());
                }
                shown = "an earlier merge replaces that value".into();
                continue;
            }
            match word {
                "y" | "yes" | "a" => break Some(first.to_owned()),
                "n" | "no" => break None,
                "q" | "quit" => return Ok(merges),
                _ => shown = ANSWERS.into(),
            }
        };
        if let Some(target) = target {
            merges.add(values(), &target);
        }
    }
    Ok(merges)
}
