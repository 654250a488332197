use proptest::prelude::*;

use super::*;

/// What `selector` finds, printed, or the error.
fn select(text: &str, syntax: Syntax, selector: &str) -> String {
    let mut limits = Limits::default();
    limits.steps = 500_000;
    limits.memory = 32 << 20;
    let arena = Arena::new(limits);
    let found = match Selector::new(selector, arena.limits()) {
        Ok(selector) => Element::parse(text, syntax, &arena).and_then(|root| root.select(&selector, &arena)),
        Err(error) => Err(arena.error(error)),
    };
    found.unwrap_or_else(Val::from).to_string()
}

#[test]
fn html_has_jsoups_tree_and_indentation() {
    for (text, selector, printed) in [
        ("<div><p>One <b>two</b><p>3", "div", "<div>\n <p>One <b>two</b></p>\n <p>3</p>\n</div>"),
        (
            "<div/>a<x/><input required alone title=''>",
            "div, x, input",
            "<div></div>\n<x />\n<input required alone title=\"\">",
        ),
        ("<b>1<p>2</b>3", "b", "<b>1</b>\n<b>2</b>"),
        (
            "<table>stray<tr><td>1",
            "table",
            "<table>\n stray\n <tbody>\n  <tr>\n   <td>1</td>\n  </tr>\n </tbody>\n</table>",
        ),
        ("<noscript><img src=a></noscript>", "noscript", "<noscript>\n &lt;img src=\"a\"&gt;\n</noscript>"),
        ("<title>Never closed<p>Text", "title", "<title>Never closed</title>"),
        ("<script><!--<script></script>--></script>x", "script", "<script><!--<script></script>--></script>"),
        ("<a href='?a&copy=1'>&copy &notit; &#x80;", "a", "<a href=\"?a&amp;copy=1\">© &amp;notit; €</a>"),
        ("<p>One<br>Two", "p:matchText:contains(two)", "Two"),
        ("<i>ΟΣ-Α</i><i>ΟΣ</i>", "i:contains(ος)", "<i>ΟΣ</i>"),
        ("<p>One<br>Two", "p:matchText", "One\nTwo"),
    ] {
        assert_eq!(select(text, Syntax::Html, selector), printed, "{text}");
    }
}

#[test]
fn xml_keeps_letter_case_and_white_space() {
    let text = "<?xml version='1.0'?><R>\n <Dc:Title A='<'>x</Dc:Title><link>u</link><e></e><e/></R>";
    assert_eq!(
        select(text, Syntax::Xml, "dc|title, link"),
        "<Dc:Title A=\"&lt;\">x</Dc:Title>\n<link>u</link>"
    );
    assert_eq!(select(text, Syntax::Xml, "e:first-of-type"), "<e />");
    assert!(select(text, Syntax::Xml, "*").starts_with("<?xml version=\"1.0\"?><R>\n <Dc"));
}

#[test]
fn entities_that_a_document_defines_are_never_expanded() {
    let text =
        "<!DOCTYPE r [<!ENTITY a 'aaaa'><!ENTITY b '&a;&a;'><!ENTITY c SYSTEM 'other.xml'>]><r>&b;&c;</r>";
    assert_eq!(select(text, Syntax::Xml, "r"), "<r>&amp;b;&amp;c;</r>");
}

#[test]
fn a_fault_in_a_selector_has_a_place_and_a_cause() {
    for (selector, place, cause) in [
        ("p[id", "[", "never closed"),
        ("li:first", ":first", ":first-child"),
        ("r > dc:title", ":title", "prefix|title"),
        ("é:nth-child(2n + 1)", "2n + 1", "no spaces"),
        ("p:contains(it's)", "(", "backslash"),
        ("p:not(a, .)", ".", "needs a name"),
        ("a >", "", "missing"),
    ] {
        let error = check_selector(selector).unwrap_err();
        assert_eq!(&selector[error.span.clone()], place);
        assert!(error.message.contains(cause), "{error}");
    }
    assert!(check_selector("div p:matches(a{2,1})").unwrap_err().span.start >= "div p:matches(".len());
}

#[test]
fn deep_documents_meet_the_limit() {
    for (text, syntax) in [("<div>", Syntax::Html), ("<table><td>", Syntax::Html), ("<a>", Syntax::Xml)] {
        assert!(select(&text.repeat(100_000), syntax, "x").contains("limit of 1000 levels"));
    }
}

#[test]
fn no_depth_needs_a_deep_stack() {
    let text = format!("{}x", "<a>".repeat(100_000));
    let arena = Arena::unlimited();
    let root = Element::parse(&text, Syntax::Xml, &arena).unwrap();
    assert_eq!(root.node().text(), "x");
    assert_eq!(root.node().outer_markup().len(), 700_001);
    let selector =
        Selector::new(&format!("{}a:containsOwn(x)", "a > ".repeat(5_000)), arena.limits()).unwrap();
    assert_eq!(root.relative(94_000).select(&selector, &arena).unwrap().to_string(), "<a>x</a>");
}

#[test]
fn costly_input_meets_a_limit() {
    let deep = "<div>".repeat(900);
    let copied = format!("<p><b title={}></p>{}", "a".repeat(1 << 20), "<p>x</p>".repeat(1_000));
    for (text, selector, limit) in [
        (&*copied, "x".to_owned(), "memory limit"),
        (&deep, ":has(:has(:has(x)))".to_owned(), "steps"),
        ("", [":not(", ")"].map(|part| part.repeat(100_000)).join("a"), "limit of 32 levels"),
        ("", "a ".repeat(100_000), "limit of 10000 tests"),
    ] {
        assert!(select(text, Syntax::Html, &selector).contains(limit), "{limit}");
    }
    assert_eq!(select(&deep[..2_000], Syntax::Html, "x div div div div div div"), "");
}

const PIECES: &str = "<(a|b|p|table|td|tr|select|template|frameset|title|script|html|body|form|nobr|li|col)/?>|\
    </(a|b|p|table|td|tbody|template|html|body|script)>|<!(--|doctype |\\[CDATA\\[)?|&#?x?|[<>/='\" ?-]|\\PC";

proptest! {
    #[test]
    fn any_text_gives_a_document(pieces in prop::collection::vec(PIECES, 0..40)) {
        for syntax in [Syntax::Html, Syntax::Xml] {
            prop_assert!(Element::parse(&pieces.concat(), syntax, &Arena::default()).is_ok());
            prop_assert!(!select(&pieces.concat(), syntax, "*, :matchText").contains("limit"));
        }
    }

    #[test]
    fn any_fault_lies_within_its_selector(selector in "(:(not|has|eq|contains|matches|nth-child)\\(|[\\]\\[()'\\\\=~|*#., a\té])*") {
        if let Err(error) = check_selector(&selector) {
            prop_assert!(selector.get(error.span).is_some());
        }
    }
}

#[test]
fn the_deepest_selector_and_rules_fit_a_small_stack() {
    let page = "<template><table><td>".repeat(11) + "<p>x";
    let selector = format!("{}p{}", ":not(".repeat(30), ")".repeat(30));
    let work = move || select(&page, Syntax::Html, &selector);
    assert_eq!(
        std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap(),
        "<p>x</p>"
    );
}
