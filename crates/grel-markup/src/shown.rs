//! What a browser shows of a page. jsoup knows nothing of this, so it serves tables and not GREL's functions.

use std::ops::Range;

use foldhash::HashSet;

use crate::attributes::find;
use crate::document::{Node, Visit};
use crate::text::{push_space, trimmed};

/// The part of a page's own style sheets that hides elements. Of a rule's selector, only a class or an id by itself
/// is understood. In doubt an element counts as shown, so that no text is lost.
#[derive(Default)]
pub struct Styles {
    /// Names with their sign, as in `.sortkey` and `#menu`.
    hiding: HashSet<String>,
    /// The names that any rule gives another `display`, under any condition.
    showing: HashSet<String>,
}

/// The text of an element as a browser shows it.
pub struct ShownText {
    /// With its white space collapsed.
    pub text: String,
    /// Whether hidden text was left out.
    pub has_hidden: bool,
}

/// Where some text is raised or lowered.
struct Script {
    range: Range<usize>,
    /// How that spells the characters of [`PLAIN`].
    spelling: &'static str,
}

const PLAIN: &str = "0123456789+-−";
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻";
const LOWERED: &str = "₀₁₂₃₄₅₆₇₈₉₊₋₋";

impl Styles {
    /// Reads the `<style>` elements of a page. No other file is fetched.
    pub fn of(page: Node<'_>) -> Styles {
        let mut styles = Styles::default();
        for sheet in page.subtree().filter(|node| node.is_named("style")) {
            let media = find(sheet.attributes(), "media").unwrap_or_default();
            styles.add_sheet(&sheet.data(), matches!(media, "" | "all" | "screen"));
        }
        styles
    }

    fn add_sheet(&mut self, sheet: &str, is_for_screen: bool) {
        let sheet = without_comments(sheet).replace("<!--", " ").replace("-->", " ");
        // The selectors and conditions whose braces are open.
        let mut open: Vec<&str> = Vec::new();
        for piece in sheet.split_inclusive(['{', '}']) {
            if let Some(before) = piece.strip_suffix('{') {
                open.push(before.rsplit(';').next().unwrap_or_default());
                continue;
            }
            let Some(selectors) = open.pop() else { continue };
            let Some(display) = property(piece.trim_end_matches('}'), "display") else { continue };
            for selector in selectors.split(',') {
                self.add_rule(selector.trim(), &display, is_for_screen && open.is_empty());
            }
        }
    }

    fn add_rule(&mut self, selector: &str, display: &str, always_holds: bool) {
        let is_in_name = |character: char| character.is_alphanumeric() || matches!(character, '-' | '_');
        let subject = selector.rsplit([' ', '\n', '\t', '>', '+', '~']).next().unwrap_or_default();
        for (start, _) in subject.match_indices(['.', '#']) {
            let length = subject[start + 1..].find(|character| !is_in_name(character));
            let name = &subject[start..length.map_or(subject.len(), |length| start + 1 + length)];
            if display != "none" {
                self.showing.insert(name.into());
            } else if always_holds && name == selector {
                self.hiding.insert(name.into());
            }
        }
    }

    /// Whether an element takes up no room, whatever the elements round it do.
    pub fn hides(&self, node: Node<'_>) -> bool {
        if !node.is_element() {
            return false;
        }
        if matches!(node.name(), "script" | "style" | "template" | "datalist" | "rp" | "title") {
            return true;
        }
        if let Some(display) = own_property(node, "display") {
            return display == "none";
        }
        if find(node.attributes(), "hidden").is_some() {
            return true;
        }
        if self.hiding.is_empty() {
            return false;
        }
        let classes = find(node.attributes(), "class").unwrap_or_default().split_ascii_whitespace();
        let mut names: Vec<String> = classes.map(|class| format!(".{class}")).collect();
        names.extend(find(node.attributes(), "id").map(|id| format!("#{id}")));
        names.iter().any(|name| self.hiding.contains(name))
            && !names.iter().any(|name| self.showing.contains(name))
    }

    /// Like [`Node::text`], without hidden text, and with no superscript or subscript run into a number.
    pub fn shown_text(&self, element: Node<'_>) -> ShownText {
        let mut text = String::new();
        let mut has_hidden = false;
        let mut scripts = Vec::new();
        let mut hidden_element = None;
        let mut open_script = None;
        let mut chosen_option = None;
        // The open elements that set `visibility`, and whether they make it visible.
        let mut visibilities: Vec<(Node<'_>, bool)> = Vec::new();
        for visit in element.walk() {
            match visit {
                Visit::Enter(node) if node.is_text() => {
                    if hidden_element.is_none() && visibilities.last().is_none_or(|&(_, is_on)| is_on) {
                        node.push_normalised(&mut text);
                    } else {
                        has_hidden |= node.has_text();
                    }
                }
                Visit::Leave(node) if hidden_element == Some(node.id) => hidden_element = None,
                _ if hidden_element.is_some() => {}
                Visit::Enter(node)
                    if self.hides(node) || node.is_named("option") && chosen_option != Some(node.id) =>
                {
                    hidden_element = Some(node.id);
                }
                Visit::Enter(node) => {
                    if node.layout().block || node.is_line_break() || is_struck_out(node) {
                        push_space(&mut text);
                    }
                    if node.is_named("select") {
                        chosen_option = shown_option(node).map(|option| option.id);
                    }
                    if let Some(visibility) = own_property(node, "visibility") {
                        visibilities.push((node, !matches!(visibility.as_str(), "hidden" | "collapse")));
                    }
                    if open_script.is_none() {
                        open_script = script_spelling(node).map(|spelling| (node.id, text.len(), spelling));
                    }
                }
                Visit::Leave(node) => {
                    if let Some((_, start, spelling)) = open_script.take_if(|(id, ..)| *id == node.id) {
                        scripts.push(Script { range: start..text.len(), spelling });
                    }
                    visibilities.pop_if(|(setter, _)| setter.id == node.id);
                    if node.layout().block || is_struck_out(node) {
                        push_space(&mut text);
                    }
                }
            }
        }
        ShownText { text: trimmed(with_scripts_set_off(text, &scripts)), has_hidden }
    }
}

impl Node<'_> {
    /// Whether it holds any text but white space, shown or not.
    pub fn has_text(self) -> bool {
        self.subtree().any(|node| node.is_text() && !node.content().trim().is_empty())
    }
}

/// Such text is set off, so that an old figure does not run into the one that replaces it.
fn is_struck_out(node: Node<'_>) -> bool {
    node.is_named("s") || node.is_named("strike")
}

fn shown_option(select: Node<'_>) -> Option<Node<'_>> {
    let options = || select.subtree().filter(|node| node.is_named("option"));
    options().find(|option| find(option.attributes(), "selected").is_some()).or_else(|| options().next())
}

fn script_spelling(node: Node<'_>) -> Option<&'static str> {
    let alignment = own_property(node, "vertical-align");
    if node.is_named("sup") || alignment.as_deref() == Some("super") {
        Some(RAISED)
    } else if node.is_named("sub") || alignment.as_deref() == Some("sub") {
        Some(LOWERED)
    } else {
        None
    }
}

/// Spells a script beside a number in Unicode's small digits, so that 1200 with note 3 is not 12003.
fn with_scripts_set_off(text: String, scripts: &[Script]) -> String {
    if scripts.is_empty() {
        return text;
    }
    let is_digit = |character: char| character.is_ascii_digit();
    let is_in_number = |character: char| PLAIN.contains(character) || matches!(character, '.' | ',');
    let mut result = String::new();
    let mut copied = 0;
    for Script { range, spelling } in scripts {
        let script = &text[range.clone()];
        let before = text[..range.start].trim_end();
        let follows_number = before.strip_suffix(['.', ',']).unwrap_or(before).ends_with(is_digit);
        let joins_before = follows_number && script.trim_start().starts_with(is_in_number);
        let joins_after =
            script.trim_end().ends_with(is_digit) && text[range.end..].trim_start().starts_with(is_digit);
        if !joins_before && !joins_after {
            continue;
        }
        result.push_str(&text[copied..range.start]);
        for character in script.chars() {
            let small = PLAIN.chars().zip(spelling.chars()).find(|&(plain, _)| plain == character);
            result.push(small.map_or(character, |(_, small)| small));
        }
        copied = range.end;
    }
    result + &text[copied..]
}

fn own_property(node: Node<'_>, name: &str) -> Option<String> {
    property(&without_comments(find(node.attributes(), "style")?), name)
}

/// The last value that some declarations give a property, in small letters.
fn property(declarations: &str, name: &str) -> Option<String> {
    let mut pairs = declarations.rsplit(';').filter_map(|declaration| declaration.split_once(':'));
    let (_, value) = pairs.find(|(key, _)| key.trim().eq_ignore_ascii_case(name))?;
    Some(value.split('!').next()?.trim().to_ascii_lowercase())
}

fn without_comments(mut css: &str) -> String {
    let mut kept = String::new();
    while let Some((before, comment)) = css.split_once("/*") {
        kept.push_str(before);
        css = comment.split_once("*/").map_or("", |(_, after)| after);
    }
    kept + css
}
