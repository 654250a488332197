//! HTML and XML.

#[cfg(feature = "markup")]
use grel_markup::{Element, Node, Selector, Syntax};

use super::prelude::*;

const SOURCE: &[Param] = &[Param::required("text", Type::TEXT)];
const ELEMENT: Param = Param::required("element", Type::ELEMENT);

pub(super) const FUNCTIONS: &[Function] = &[
    function("parseHtml", SOURCE, Type::ELEMENT)
        .about(
            "Reads a web page, or a piece of one, however untidy. The result always has `html` round it, and \
             prints as indented HTML.",
        )
        .examples(&[(r#""<p>One<p>Two".parseHtml().select("p").join("")"#, r#""<p>One</p><p>Two</p>""#)])
        .body(with_feature!("markup", |call| parse(call, Syntax::Html))),
    function("parseXml", SOURCE, Type::ELEMENT)
        .about(
            "Reads XML, well formed or not. HTML's entities are known; those that the document defines are \
             left as they are.",
        )
        .examples(&[(r#""<a><b>1</a>".parseXml().toString()"#, r#""<a><b>1</b></a>""#)])
        .body(with_feature!("markup", |call| parse(call, Syntax::Xml))),
    function("select", &[ELEMENT, Param::required("selector", Type::TEXT)], Type::array_of(Type::ELEMENT))
        .about(
            "The elements that match a CSS selector, among an element and all inside it. Write `dc|title` \
             for `<dc:title>`. Beyond CSS there are `:eq(n)`, `:lt(n)` and `:gt(n)`, which count siblings \
             from 0; `:contains(text)`, `:containsOwn(text)`, `:containsData(text)`, `:matches(regex)` and \
             `:matchesOwn(regex)`; `[name~=regex]`, `[name!=value]` and `[^prefix]`.",
        )
        .examples(&[
            (r#""<li>a<li>b<li>c".parseHtml().select("li:gt(0)").length()"#, "2"),
            (r#""<dc:title>Emma</dc:title>".parseXml().select("dc|title")[0].xmlText()"#, r#""Emma""#),
        ])
        .body(with_feature!("markup", select)),
    function("htmlAttr", &[ELEMENT, Param::required("name", Type::TEXT)], Type::TEXT)
        .alias("xmlAttr")
        .about(
            "The value of an attribute, or empty text if there is none. The name may be in any letter case. \
             `abs:href` gives a link in full, using the page's `<base>`.",
        )
        .examples(&[(
            r#""<a href='/x?a&amp;b'>".parseHtml().select("a")[0].htmlAttr("href")"#,
            r#""/x?a&b""#,
        )])
        .body(with_feature!("markup", attribute)),
    function("htmlText", &[ELEMENT], Type::TEXT)
        .alias("xmlText")
        .about("All the text in an element, with white space collapsed and a space between blocks.")
        .examples(&[(r#""<p>One  <b>two</b></p><p>three".parseHtml().htmlText()"#, r#""One two three""#)])
        .body(with_feature!("markup", |call| read(call, Node::text))),
    function("ownText", &[ELEMENT], Type::TEXT)
        .about(
            "An element's own text, without that of the elements inside it, and with white space collapsed.",
        )
        .examples(&[(r#""<p>One <b>two</b> three".parseHtml().select("p")[0].ownText()"#, r#""One three""#)])
        .body(with_feature!("markup", |call| read(call, Node::own_text))),
    function("wholeText", &[ELEMENT], Type::TEXT)
        .about("All the text in an element, with white space as it was written and a line break for `<br>`.")
        .examples(&[(r#""<p>One  <b>two</b><br>three".parseHtml().wholeText()"#, r#""One  two\nthree""#)])
        .body(with_feature!("markup", |call| read(call, Node::whole_text))),
    function("scriptText", &[ELEMENT], Type::TEXT)
        .about("The scripts, style sheets, comments and CDATA sections in an element.")
        .examples(&[(r#""<script>a < b</script>".parseHtml().scriptText()"#, r#""a < b""#)])
        .body(with_feature!("markup", |call| read(call, Node::data))),
    function("innerHtml", &[ELEMENT], Type::TEXT)
        .about("The markup between an element's tags. HTML is indented afresh.")
        .examples(&[(r#""<p>One <b>two".parseHtml().select("p")[0].innerHtml()"#, r#""One <b>two</b>""#)])
        .body(with_feature!("markup", |call| read(call, Node::inner_markup))),
    function("innerXml", &[ELEMENT], Type::TEXT)
        .about("The markup of an element's child elements, one a line. Text between them is left out.")
        .examples(&[(
            r#""<r>x<a/><b>1</b></r>".parseXml().select("r")[0].innerXml()"#,
            r#""<a></a>\n<b>1</b>""#,
        )])
        .body(with_feature!("markup", |call| read(call, Node::child_elements_markup))),
    function("parent", &[ELEMENT], Type::ELEMENT.or(Type::NULL))
        .about(
            "The element round an element. The outermost has the document as its parent, and that has null.",
        )
        .examples(&[(r#""<r id='7'><a/></r>".parseXml().select("a")[0].parent().xmlAttr("id")"#, r#""7""#)])
        .body(with_feature!("markup", |call| {
            Ok(element(call)?.parent().map(|parent| call.arena.object(parent)).into())
        })),
];

#[cfg(feature = "markup")]
use bodies::*;

#[cfg(feature = "markup")]
mod bodies {
    use super::*;
    use grel_java::regex::Regex;
    use grel_value::internal::steps_to_read;

    pub(super) fn parse<'a>(call: &Call<'a, '_>, syntax: Syntax) -> Outcome<'a> {
        let document =
            Element::parse(call.text(0)?, syntax, call.arena).map_err(|fault| named(call, fault))?;
        Ok(call.arena.object(document))
    }

    pub(super) fn select<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
        let element = element(call)?;
        let text = call.text(1)?;
        let selector = call.compiled(
            1..=1,
            || text.len().saturating_mul(64),
            || Selector::new(text, call.arena.limits()),
        )?;
        if !call.is_constant(1..=1) {
            // What its regular expressions take cannot be told from their text.
            match selector {
                Ok(selector) => call.arena.afford(selector.regex_size())?,
                Err(_) => call.arena.spend(Regex::steps_to_refuse(text))?,
            }
        }
        match selector {
            Ok(selector) => element.select(selector, call.arena).map_err(|fault| named(call, fault)),
            Err(error) => Err(fault!(call, "{} is not a selector: {error}", Quoted(text))),
        }
    }

    pub(super) fn attribute<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
        let node = element(call)?.node();
        let name = call.text(1)?;
        call.arena.spend(steps_to_read(node.tag_weight()))?;
        match name {
            "abs:" => Err(call.fault("`abs:` needs an attribute's name after it, as in abs:href")),
            _ => Ok(node.attribute(name, call.arena).unwrap_or_default().into()),
        }
    }

    pub(super) fn read<'a>(call: &Call<'a, '_>, read: fn(Node<'a>) -> String) -> Outcome<'a> {
        let node = element(call)?.node();
        // A large element may have next to no text, so the memory of the result does not pay for the walk.
        call.arena.spend(steps_to_read(node.weight()))?;
        Ok(Val::Text(call.arena.copy(&read(node))))
    }

    pub(super) fn element<'a>(call: &Call<'a, '_>) -> Result<&'a Element, Fault<'a>> {
        call.arg(0).as_object().ok_or_else(|| match call.arg(0) {
            Val::Selection(_) => call.fault(
                "`element` must be one element, but is the array that select gives; add [0], or use forEach",
            ),
            _ => call.mismatch(0),
        })
    }

    fn named<'a>(call: &Call<'a, '_>, fault: Fault<'a>) -> Fault<'a> {
        call.fault(Val::from(fault))
    }
}
