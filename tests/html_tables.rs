//! Tables on web pages. `tests/ui/tables.test.js` compares generated ones with Chromium's layout.

use crate::imports::{assert_fails, read};
use crate::support::Scratch;

fn table(rows: &str, flags: &[&str]) -> String {
    read("in.html", format!("<table>{rows}</table>"), flags).ok()
}

fn cell(content: &str) -> String {
    let sheet = "<style>/* .a{display:none} */ .key, #x {color: red; display: none} .tab{display:none} \
                 .on{display:block} @media print {.screen{display:none}} p .deep{display:none}</style>";
    let page = format!("{sheet}<table><tr><th>a<tr><td>{content}</table>");
    read("in.html", page, &["--strict"]).ok().lines().nth(1).unwrap().trim_matches('"').into()
}

#[test]
fn the_head_comes_first_and_the_foot_last() {
    let rows = "<tfoot><tr><td>sum<td>3<tbody><tr><td>x<td>1<thead><tr><th>a<th>b<tbody><tr><td>y<td>2";
    assert_eq!(table(rows, &[]), "a,b\nx,1\ny,2\nsum,3\n");
}

#[test]
fn spans_follow_the_standard() {
    for (body, rows) in [
        ("<tr><td rowspan=9>1<td>2<tbody><tr><td>3<td>4", "1,2,\n3,4,\n"),
        ("<tr><td rowspan=9>1<td>2</tbody><tr><td>3</th><b>0</b><td>4", "1,2,\n30,4,\n"),
        ("<tr><td rowspan=0>1<td>2<tr><td>3<tbody><tr><td>4", "1,2,\n,3,\n4,,\n"),
        ("<tr><td colspan=' +2px'>1<td>2<tr><td colspan=0>3<td colspan=-2>4<td>5", "1,,2\n3,4,5\n"),
        ("<tr><td>1<td rowspan=3>2<tr><td colspan=2>3<tr><td>4<td>5", "1,2,\n3,,\n4,,5\n"),
    ] {
        let head = "<thead><tr><th rowspan=2>a<th>b<th>c<tbody>";
        assert_eq!(table(&format!("{head}{body}"), &[]), format!("a,b,c\n{rows}"), "{body}");
    }
}

#[test]
fn the_rows_of_a_header_are_joined() {
    let header = "<tr><th rowspan=2>Year<th colspan=2>Coast<tr><th>Count<th>Mean";
    let row = "<tr><th>1990<td>1<td>2";
    let joined = "Year,Coast Count,Coast Mean\n1990,1,2\n";
    for rows in [
        format!("<thead>{header}<tbody>{row}"),
        format!("{header}{row}"),
        format!("<thead>{header}{row}"),
        format!("{header}{row}").replace("<th", "<td"),
        format!("<thead><tr><th><th colspan=2>Coast<tr><td>Year<td>Count<td>Mean<tbody>{row}"),
    ] {
        assert_eq!(table(&rows, &["--strict"]), joined, "{rows}");
    }
    let titled = format!("<table><tr><th colspan=3>Birds{header}{row}</table>");
    assert_eq!(read("in.html", &titled, &[]).ok(), joined);
    assert_fails(read("in.html", &titled, &["--strict"]), "Birds");
    assert_eq!(
        table(&format!("{header}{row}"), &["--header-lines", "1"]),
        "Year,Coast,Column\n,Count,Mean\n1990,1,2\n"
    );

    let scratch = Scratch::new().with("in.html", format!("<table>{header}{row}"));
    let changed = |column| scratch.run(&["map", "'x'", "in.html", "-c", column, "--to", "csv"], "").ok();
    assert_eq!(changed("Coast Mean"), "Year,Coast Count,Coast Mean\n1990,1,x\n");
    assert_eq!(changed("Coast"), "Year,Coast,Column\n,x,Mean\n1990,x,2\n");
}

#[test]
fn data_that_is_written_as_headings_stays_data() {
    assert_eq!(table("<tr><th>a<th>b<tr><th>World<th>8<tr><td>x<td>1", &[]), "a,b\nWorld,8\nx,1\n");
    assert_eq!(table("<tr><th>a<th>b<tr><th colspan=2>Asia<tr><td>x<td>1", &[]), "a,b\nAsia,\nx,1\n");
    assert_eq!(table("<tr><th>a<th>b<tr><th>x<th>y<tr><th>z<th>w", &[]), "a,b\nx,y\nz,w\n");
}

#[test]
fn hidden_text_is_left_out() {
    for hidden in [
        "<span style='color:red; DISPLAY : None !important'>7<b>7</b></span>",
        "<div hidden>7</div>",
        "<span style='visibility:hidden'>0</span>",
        "<span class='small key'>7</span><i id=x>7</i>",
        "<template>7</template><script>7</script><!--7-->",
    ] {
        assert_eq!(cell(&format!("1{hidden}2")), "12", "{hidden}");
    }
    for shown in [
        "class='tab on'",
        "class=screen",
        "class=deep",
        "class=a",
        "class=key style='display:inline'",
        "aria-hidden=true",
    ] {
        assert_eq!(cell(&format!("1<span {shown}>7</span>2")), "172", "{shown}");
    }
    assert_eq!(cell("<i style='visibility:hidden'>1<b style='visibility:visible'>2</b>3</i>4"), "24");
    assert_eq!(cell("<select><option>a<option selected>b</select>"), "b");

    let run = read("in.html", "<table><tr><th>a<th>b<tr hidden><td>1<td>2<tr><td hidden>3<td>4<td>5", &[]);
    assert!(
        run.stderr.contains("warning[lines-left-out]: the table leaves out 1 row that the page hides"),
        "{}",
        run.stderr
    );
    assert!(run.stderr.contains("the hidden text of 1 cell"), "{}", run.stderr);
    assert_eq!(run.ok(), "a,b\n4,5\n");
}

#[test]
fn no_superscript_joins_a_number() {
    for (content, text) in [
        ("1200<sup><a href='#n'>3</a></sup>", "1200³"),
        ("10<sup>-6</sup>", "10⁻⁶"),
        ("<sup>2</sup>15", "²15"),
        ("12.<sup>3</sup>", "12.³"),
        ("101<sub>2</sub>", "101₂"),
        ("7<span style='vertical-align: super'>1</span>", "7¹"),
        ("1200<sup>[3]</sup>", "1200[3]"),
        ("1<sup>st</sup> km<sup>2</sup> of H<sub>2</sub>O", "1st km2 of H2O"),
        ("<s>1960</s>1961", "1960 1961"),
        ("<p>12</p><b>3</b>", "12 3"),
    ] {
        assert_eq!(cell(content), text);
    }
}

#[test]
fn a_data_table_is_preferred_to_those_in_it_and_round_it() {
    let long = format!("<table>{}</table>", "<tr><td>p<td>q".repeat(4));
    assert_eq!(table(&format!("<tr><th>a<th>b<tr><td>x<td>{long}"), &[]), "a,b\nx,p q p q p q p q\n");
    assert_eq!(table("<tr><td>a<td>b<tr><td>x<td><table><tr><td>1</table>", &[]), "a,b\nx,1\n");

    let data = "<table><tr><th>a<th>b<tr><td>1<td>2</table>";
    let menu = "<tr><td>link".repeat(9);
    assert_eq!(table(&format!("{menu}<tr><td>news<td>{data}"), &[]), "a,b\n1,2\n");
    assert_eq!(read("in.html", format!("<div hidden>{long}</div>{data}"), &[]).ok(), "a,b\n1,2\n");
}

#[test]
fn a_page_is_read_in_the_charset_that_it_declares() {
    let page = |head: &str, text: &[u8]| [head.as_bytes(), b"<table><tr><th>a<tr><td>", text].concat();
    for name in ["in.html", "export.xls", "page"] {
        for head in [
            "<meta charset=iso-8859-15>",
            "<html><meta http-equiv=Content-Type content='text/html; charset=l9'>",
        ] {
            assert_eq!(read(name, page(head, b"b\xBDuf \xA4"), &[]).ok(), "a\nbœuf €\n");
        }
    }
    let latin = "<meta charset=iso-8859-15>";
    assert_eq!(read("in.html", page(latin, b"\xA4"), &["--encoding", "windows-1252"]).ok(), "a\n¤\n");
    assert_eq!(read("in.html", page(latin, "bœuf".as_bytes()), &[]).ok(), "a\nbœuf\n");
    for head in ["<meta charset=utf-8>", "<meta charset=utf-16>", "<meta charset=none>"] {
        assert_eq!(read("in.html", page(head, b"caf\xE9"), &[]).ok(), "a\ncafé\n");
    }
}
