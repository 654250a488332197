//! Cases for HTML and XML: tidy pages, tag soup, and selectors both sound and broken.

use fastrand::Rng;
use serde_json::{Value, json};

use super::pick;

const COMMON_TAGS: &str =
    "div div p p span a a b i ul li li h1 h2 em pre br img table tr td td item dc:title Name";
const OTHER_TAGS: &str = "html head body title meta link base script style noscript template frameset frame \
    noframes tbody thead tfoot th caption colgroup col select option optgroup form input textarea button label \
    dl dd dt ol hr font nobr strong u s code object applet marquee svg math image iframe xmp plaintext listing \
    ruby rt rp rb section main address summary ins source embed menuitem isindex name DIV P Br Link x-y";
#[rustfmt::skip]
const ATTRIBUTES: &[&str] = &[
    "id=m", "id='n'", "ID=\"M\"", "class=\"a b\"", "class=a", "CLASS=' B\tc '", "lang=\"fr\"", "data-x=1", "checked",
    "disabled=\"\"", "hidden=HIDDEN", "alone", "type=hidden", "title=\"a &amp; <b> 'c' &copy=1 &nbsp;é\"", "title=''",
    "href=\"/x?a=1&b=2\"", "href=../up/./f.pdf", "href=https://u@Example.org:80/a/b/c?q#f", "href=?z", "href=#top",
    "href=//host/p", "href='mailto:a@b.c'", "href=tel:1", "src=a.png/", "a = b", "x:y='\"'", "1a\"=2", "é=", "=",
];
#[rustfmt::skip]
const TEXTS: &[&str] = &[
    "one", "Two", " three ", "Un & deux", " ", " ", "\n", "\n  ", "\r\n", "a\tb  c", "café", "ΟΔΟΣ", "👍", "\u{a0}",
    "&amp;", "&lt;b&gt;", "&nbsp;", "&eacute", "&notit;", "&hellip;", "&frac12x", "&#8364;", "&#x80", "&#xD800;",
    "&NotEqualTilde;", "&#;", "&", "1 < 2 > 0", "\"q\"", "\u{200b}\u{ad}", "\u{1}", "\u{c}", "<!-- c -->",
    "<![CDATA[a < b ]]>", "<![CDATA[]]>",
];
#[rustfmt::skip]
const ODDITIES: &[&str] = &[
    "<!DOCTYPE html>", "<!doctype HTML PUBLIC \"-//W3C//DTD\" 'x.dtd'>", "<!DOCTYPE r SYSTEM \"r.dtd\">", "<!DOCTYPE>",
    "<!DOCTYPE r [<!ENTITY e \"v\">]>&e;", "<?xml version='1.0' Encoding=\"a<b\"?>", "<?php echo 1 ?>", "<?link a?>",
    "<!x>", "<!--", "-->", "--!>", "<!-->", "<!---x", "<![CDATA[", "]]>", "<", "</", "</>", "</ x>", ">", "/", "'",
    "\"", "<a ", "<b<i>", "\0", "-", "<script>", "</script>", "</SCRIPT ", "</title", "</style",
];
#[rustfmt::skip]
const TESTS: &[&str] = &[
    "*", "#m", "#M", ".a", ".b", "[href]", "[HREF]", "[^data-]", "[id=m]", "[ id = 'N' ]", "[lang!=fr]", "[title='']",
    "[href^=/x]", "[href$=.PDF]", "[title*=\"a & \"]", "[class~=(?i)^a]", "[abs:href]", "[abs:href*=example]",
    ":eq(0)", ":eq(1)", ":lt(1)", ":gt(0)", ":first-child", ":last-child", ":only-child", ":first-of-type",
    ":last-of-type", ":only-of-type", ":empty", ":root", ":nth-child(2)", ":nth-child(odd)", ":nth-child(-n+2)",
    ":nth-last-child(2n+1)", ":nth-of-type(-1n+2)", ":nth-last-of-type(EVEN)", ":contains(two)", ":contains( three)",
    ":containsOwn(ONE)", ":contains(οδος)", ":containsData(c)", ":containsWholeText(Two)", ":containsWholeOwnText(e )",
    ":matches(^[A-Z])", ":matchesOwn(\\w+e$)", ":matchesWholeText(\\n)", ":matchesWholeOwnText(^\\s)",
];
#[rustfmt::skip]
const SELECTOR_ODDITIES: &[&str] = &[
    "(", ")", "[", "]", "'", "\"", "\\", ":", ",", ">", " ", "\t", "\n", "*|", "|", "#", ".", "=", "-", "n", "1", ":first",
    ":eq(", ":not(", ":contains(", ":nth-child(2n + 1)", "[a=]", "\\Q", "\\E",
];
#[rustfmt::skip]
const READERS: &[&str] = &[
    "e.toString()", "e.htmlText()", "e.ownText()", "e.wholeText()", "e.scriptText()", "e.innerHtml()", "e.innerXml()",
    "e.type()", "e.parent().type()", "e.htmlAttr('href')", "e.xmlAttr('TITLE')", "e.htmlAttr('abs:href')",
];
#[rustfmt::skip]
const USES: &[&str] = &[
    "X", "X.type()", "X.length()", "X.toString()", "X + ''", "'' + X", "X[0]", "X[-1]", "X[0, 2].toString()", "X.name",
    "X.join('|')", "X.slice(1).toString()", "X.reverse().toString()", "X.uniques().length()", "X == X", "isBlank(X)",
    "X.htmlText()", "X.select('p')", "X.select(1)", "X.select()", "X.htmlAttr(null)", "X.parent()", "X.parseHtml()",
    "X.innerXml(1)", "X.contains('p')", "X.toUppercase()", "X.md5()", "X.escape('html')", "X.trim()", "X.toNumber()",
    "X.replace('<', '')", "X.split('<')", "X.hasField('a')", "filter(X, e, true).toString()", "coalesce(X, 1).type()",
    "[X, 1].toString()", "X.get(0)", "X.substring(1, 3).toString()", "X.startsWith('<')", "X.find(/<./)",
];

pub(super) fn case(rng: &mut Rng) -> Value {
    let parse = pick(rng, &["value.parseHtml()", "value.parseHtml()", "value.parseXml()"]);
    let select = |rng: &mut Rng| format!("select({})", json!(selector(rng, 2)));
    let reader = pick(rng, READERS);
    let expr = match rng.u8(..12) {
        0..4 => format!("{parse}.toString()"),
        4..7 => format!("forEach({parse}.select('*'), e, {reader})"),
        7..10 => format!("{parse}.{}.toString()", select(rng)),
        10 => format!("forEach({parse}.select('*'), e, e.{}.length())", select(rng)),
        _ => {
            let subject = pick(rng, &["", ".select('p, a')", ".select('*')[-1]", ".select('p:matchText')"]);
            pick(rng, USES).replace('X', &format!("{parse}{subject}"))
        }
    };
    let value = match rng.u8(..100) {
        0 => [json!(null), json!(7), json!("")][rng.usize(..3)].clone(),
        1..50 => json!((0..rng.u8(1..4)).map(|_| tree(rng, 3)).collect::<String>()),
        _ => json!(soup(rng)),
    };
    json!({"expr": expr, "value": value})
}

fn tag_name(rng: &mut Rng, percent_common: u8) -> &'static str {
    let names = if rng.u8(..100) < percent_common { COMMON_TAGS } else { OTHER_TAGS };
    pick(rng, &names.split(' ').collect::<Vec<_>>())
}

fn start_tag(rng: &mut Rng, name: &str) -> String {
    let attributes: String =
        (0..rng.u8(..5).saturating_sub(1)).map(|_| format!(" {}", pick(rng, ATTRIBUTES))).collect();
    format!("<{name}{attributes}{}>", if rng.u8(..12) == 0 { " /" } else { "" })
}

fn tree(rng: &mut Rng, depth: u8) -> String {
    if depth == 0 || rng.u8(..4) == 0 {
        return pick(rng, TEXTS).to_owned();
    }
    let name = tag_name(rng, 85);
    let content: String = (0..rng.u8(..5)).map(|_| tree(rng, depth - 1)).collect();
    format!("{}{content}</{name}>", start_tag(rng, name))
}

/// Tags from a small set, so that they meet each other, in any order.
fn soup(rng: &mut Rng) -> String {
    let names: Vec<&str> = (0..rng.u8(1..8)).map(|_| tag_name(rng, 35)).collect();
    let start = pick(
        rng,
        &[
            "",
            "",
            "",
            "<table>",
            "<table><tr><td>",
            "<b><p>",
            "<b><b><b><i><p></i></b>",
            "<base href=http://h.org/a/b/c?d>",
        ],
    );
    let percent_odd = pick(rng, &[0, 3, 30]);
    let piece = |rng: &mut Rng| match (rng.u8(..10), pick(rng, &names)) {
        _ if rng.u8(..100) < percent_odd => pick(rng, ODDITIES).to_owned(),
        (0..5, name) => start_tag(rng, name),
        (5..8, name) => format!("</{name}>"),
        _ => pick(rng, TEXTS).to_owned(),
    };
    (0..rng.u8(1..24)).fold(start.to_owned(), |soup, _| soup + piece(rng).as_str())
}

fn selector(rng: &mut Rng, depth: u8) -> String {
    let mut text = String::new();
    for index in 0..pick(rng, &[1, 1, 1, 2, 2, 3]) {
        if index > 0 || rng.u8(..15) == 0 {
            text += pick(rng, &[" ", " ", " > ", ">", " + ", " ~ ", ", ", ","]);
        }
        let name = tag_name(rng, 95).replace(':', "|");
        text += &match rng.u8(..12) {
            0..3 => name,
            3 => pick(rng, &["*", "*|title"]).to_owned(),
            4..6 => name + pick(rng, TESTS),
            6..8 if depth > 0 => format!(":{}({})", pick(rng, &["has", "not"]), selector(rng, depth - 1)),
            _ => pick(rng, TESTS).to_owned(),
        };
    }
    if rng.u8(..8) == 0 {
        text.insert_str(text.floor_char_boundary(rng.usize(..=text.len())), pick(rng, SELECTOR_ODDITIES));
    }
    text
}
