//! Encodings, delimiters and headers that nobody named.

use encoding_rs::Encoding;
use grel_table::ReadOptions;

use crate::support::{SETTINGS, expecting, options, read};

fn shown(text: impl AsRef<[u8]>, expected: &[&str]) -> String {
    read(text, &expecting(expected)).map_or_else(|error| error.describe(SETTINGS), |table| table.shown())
}

#[test]
fn tells_code_pages_from_a_few_words() {
    for (label, words) in [
        ("windows-1252", "Año"),
        ("windows-1252", "MÜLLER"),
        ("windows-1252", "Nº 5 €"),
        ("windows-1252", "01 \u{a0}CENTRO"),
        ("windows-1252", "São João – “informação”"),
        ("windows-1252", "Zoë Ångström, Muñoz et François"),
        ("windows-1252", "20 °C ½ µg/m³"),
        ("windows-1250", "Łódź i Gdańsk są piękne"),
        ("windows-1250", "Příliš žluťoučký kůň"),
        ("windows-1250", "Wrocław"),
        ("windows-1250", "Kučera, Novák"),
        ("windows-1250", "Győr és Hódmezővásárhely"),
        ("windows-1257", "Rīga, Liepāja un Jēkabpils"),
        ("windows-1257", "Panevėžys ir Šiauliai, Klaipėda"),
        ("macintosh", "Réanimation générale"),
        ("macintosh", "Müller aus Köln, Bäcker"),
        ("macintosh", "Köln"),
        ("macintosh", "Ekström"),
        ("macintosh", "Noël"),
        ("macintosh", "López"),
        ("macintosh", "García"),
        ("macintosh", "España"),
        ("windows-1252", "it’s late—not rock’n’roll, l’a–z"),
        ("windows-1251", "Москва и Санкт-Петербург"),
        ("windows-1253", "Αθήνα και Θεσσαλονίκη"),
        ("windows-1254", "İstanbul ve Şanlıurfa güzel şehirler"),
        ("shift_jis", "東京都の天気はどうですか"),
        ("gbk", "北京市和上海市的天气怎么样"),
        ("gbk", "惩壁解愤惩壁解愤"),
        ("euc-kr", "서울특별시 날씨는 어떻습니까"),
    ] {
        let text = format!("id;name\n1;{words}\n");
        let bytes = Encoding::for_label(label.as_bytes()).unwrap().encode(&text).0;
        assert_eq!(shown(bytes, &[]), format!("id|name / 1|{words}"), "{label}");
    }
}

#[test]
fn decodes_across_the_borders_of_blocks() {
    let text = format!("a,b\n{}", "é👍,東\n".repeat(20_000));
    let marked: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let unmarked: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let options = options(|options| options.block_size = Some(1001));
    for bytes in [marked, unmarked] {
        assert!(read(bytes, &options).unwrap().rows == vec![vec!["é👍", "東"]; 20_000]);
    }
}

#[test]
fn names_the_line_of_a_byte_that_is_no_character() {
    let utf8 = [b"a\r\n".as_slice(), "é\r\n".repeat(500).as_bytes(), b"caf\xE9\r\n"].concat();
    let error = read(utf8, &options(|options| options.block_size = Some(50))).unwrap_err();
    assert!(error.to_string().starts_with("line 502 is not valid UTF-8"), "{error}");
    assert!(shown(b"\xFF\xFEa\0\n\0b\0\n\0\0\xD8\n\0", &[]).starts_with("line 3 is not valid UTF-16LE"));
}

#[test]
fn keeps_utf8_among_text_in_a_code_page() {
    let western = b"caf\xE9 \x91no\x92\n".repeat(50);
    let late = [b"a\n".as_slice(), &western, "café “it’s” Москва\n".as_bytes(), b"CAF\xC9\x94 Fu\xDF\x93\n"]
        .concat();
    let table = read(&late, &ReadOptions::default()).unwrap();
    assert_eq!(table.rows[49..].concat(), ["café ‘no’", "café “it’s” Москва", "CAFÉ” Fuß“"]);
    assert!(table.notes[1].contains("is UTF-8"), "{:?}", table.notes);
    let early = ["a\nit’s “fine”\n".as_bytes(), &western].concat();
    assert_eq!(
        read(early, &ReadOptions::default()).unwrap().rows[..2].concat(),
        ["it’s “fine”", "café ‘no’"]
    );

    let named = read(late, &options(|options| options.encoding = Some("latin1".into()))).unwrap();
    assert!(named.rows[50][0].starts_with("cafÃ©") && named.notes[0].contains("seems to be UTF-8"));
}

#[test]
fn reads_dos_code_pages() {
    let named =
        |name: &str, bytes: &[u8]| read(bytes, &options(|options| options.encoding = Some(name.into())));
    assert_eq!(named("IBM850", b"a\nGr\x94\xE1e \x9D\n").unwrap().shown(), "a / Größe Ø");
    assert_eq!(named("437", b"a\n\x9D\n").unwrap().shown(), "a / ¥");
    assert_eq!(named("cp852", b"a\n\x9D\xA2d\xAB\n").unwrap().shown(), "a / Łódź");
    assert_eq!(shown(b"a\nT\x81r f\x81r K\x81che\nGr\x94\xE1e\n", &[]), "a / Tür für Küche / Größe");
}

#[test]
fn refuses_a_guess_that_gives_control_characters() {
    let bytes = [b"a\n".as_slice(), &b"caf\xE9 cr\xE8me\n".repeat(50), b"x \x81\n"].concat();
    assert!(shown(bytes, &[]).starts_with("line 52 is not valid windows-1252"));
}

#[test]
fn drops_marks_and_filler_but_no_cell() {
    let joined = "\u{feff}a,b\n1,x\u{feff}y\n\u{feff}\"2\",\u{ff21}\n\u{feff}3,z\n\0\0\0\0\0\0";
    for block_size in 1..40 {
        let table = read(joined, &options(|options| options.block_size = Some(block_size))).unwrap();
        assert_eq!(table.shown(), "a|b / 1|x\u{feff}y / 2|\u{ff21} / 3|z");
    }
    assert_eq!(shown("{\"a\":1}\n\u{feff}{\"a\":2}\n", &[]), "a / 1 / 2");
    assert_eq!(shown("id\0\0,v\n1,A\0\0\0\n2,B\0\0\0\r\n\x1a", &[]), "id|v / 1|A\0\0\0 / 2|B\0\0\0");
}

#[test]
fn takes_no_stray_zeros_for_utf16() {
    assert_eq!(shown("a,b\nx\0y,1\nz\0w,2\n", &[]), "a|b / x\0y|1 / z\0w|2");
}

#[test]
fn lets_a_row_far_down_settle_the_quoting() {
    let text = format!("a,b\n{}2,\"say \\\"hi\\\", go\"\n", "1,x\n".repeat(5000));
    assert!(shown(text, &[]).ends_with("1|x / 2|say \"hi\", go"));
}

#[test]
fn finds_the_delimiter() {
    assert_eq!(shown("a;b\n1,5;2,5\n", &[]), "a|b / 1,5|2,5");
    assert_eq!(shown("a;b, c;d\n1;2,5;3\n", &[]), "a|b, c|d / 1|2,5|3");
    assert_eq!(shown("a;b,net\nx;1,80\ny;12,50 EUR\n", &[]), "a|b,net / x|1,80 / y|12,50 EUR");
    assert_eq!(shown("a,b\nx;y;z,1\n", &[]), "a|b / x;y;z|1");
    assert_eq!(shown("a, b\tc\nx, y\tz\n", &[]), "a, b|c / x, y|z");
    assert_eq!(shown("\"a,b\";\"c\"\n\"1,2\";\"3\"\n", &[]), "a,b|c / 1,2|3");
    assert_eq!(shown("tags\na;b;c\nd;e;f\n", &[]), "tags / a;b;c / d;e;f");
    assert_eq!(shown("note\nwith a\ttab\nor\nnone\n", &[]), "note / with a\ttab / or / none");
    let inner = "k|v|n\n".repeat(9);
    assert_eq!(shown(format!("id,text\n1,\"see\n{inner}\"\n"), &[]), format!("id|text / 1|see\n{inner}"));
    assert_eq!(shown("sep=:\na:b\n1:2\n", &[]), "a|b / 1|2");
}

#[test]
fn lets_the_expected_columns_settle_the_delimiter() {
    let text = "a;b,c\n1;x,5\n";
    assert_eq!(
        shown(text, &[]),
        "line 1 and those below split as well at ',' as at ';'; choose with [delimiter]"
    );
    assert_eq!(shown(text, &["a"]), "a|b,c / 1|x,5");
    assert_eq!(shown(text, &["C"]), "a;b|c / 1;x|5");
    assert_eq!(shown("a;b\n1;2\n", &["a;b"]), "a;b / 1;2");
}

#[test]
fn finds_the_header_below_a_title() {
    for title in ["Sales\n\n", "Sales;\n;\n", "# From: x, y\n", "Sales, 2020, by town\n"] {
        for expected in [&[][..], &["town"], &["Town ", "made later"]] {
            assert_eq!(
                shown(format!("{title}town;sales\nOslo;5\n"), expected),
                "town|sales / Oslo|5",
                "{title:?}"
            );
        }
    }
    assert_eq!(shown("Sales\n\ntown,sales\nOslo,5\n", &["sales"]), "town|sales / Oslo|5");
    assert_eq!(shown("Who,,Sums\nid,name,net\n1,x,2\n", &["name"]), "id|name|net / 1|x|2");
    assert_eq!(shown("From,x\nTo,y\n\nid,name\n1,x\n", &["name"]), "id|name / 1|x");
}

#[test]
fn finds_the_header_below_a_padded_or_a_short_title() {
    assert_eq!(
        shown("Meetings,,,\nwho,why,,\nAda,tea,,\nEmmy,maths,,\n", &[]),
        "who|why|Column|Column2 / Ada|tea|| / Emmy|maths||"
    );
    assert_eq!(shown("USERS\nuser;host\nada;alpha\nemmy;beta\n", &[]), "user|host / ada|alpha / emmy|beta");
    assert_eq!(shown("Prices, 2020\nname;price\nA;1,5\n", &[]), "name|price / A|1,5");
    assert_eq!(shown("Yields\n\nland,2019,2020\nA,1,2\n", &[]), "land|2019|2020 / A|1|2");
    assert_eq!(shown("Towns, by size\ntown,n\nA,1\nB,2\n", &[]), "town|n / A|1 / B|2");
    let preamble = "# about the station, its site and its instruments\n".repeat(9000);
    assert_eq!(shown(format!("{preamble}year,v\n1990,3\n"), &[]), "year|v / 1990|3");
    assert_eq!(shown("# made by\n# year,v\n1990,3\n", &[]), "# year|v / 1990|3");
}

#[test]
fn keeps_a_table_above_its_footnotes() {
    assert_eq!(shown("a,b\n1,2\n\nSource: x; y\n", &[]), "a|b / 1|2 / Source: x; y|");
    let notes = "Note: x; y\n".repeat(5);
    assert!(shown(format!("a,b\n1,2\n\n{notes}"), &[]).starts_with("a|b / 1|2 / Note"));
    assert_eq!(
        shown("name\nAda\n\nSource: x, y\nNote: p, q\n", &[]),
        "name|Column 2 / Ada| / Source: x| y / Note: p| q"
    );
}

#[test]
fn names_the_option_for_another_reading() {
    for (text, remedy) in [
        ("1.5,2\n3,4\n", "[no-header]"),
        ("2020-01-01,x\n2020-01-02,y\n", "[no-header]"),
        ("1,,2\n3,4,5\n", "[no-header]"),
        ("id,name\n1,'O\\'Neil'\n2,'Ada'\n", "[quote=']"),
        ("id name\n1 Ada\n2 Emmy\n", "[delimiter= ]"),
        ("id#name\n1#Ada\n", "[delimiter=#]"),
        ("id\x1fname\n1\x1fAda\n", "[delimiter=0x1F]"),
        ("tags\na;b\nc;d\na;e\n", "[delimiter=;] [skip=1]"),
        ("id,name\n1,'Ada'\n2,'Emmy'\n", "[quote=']"),
        ("id,name\n1,\"the \"big\" one\"\n", "[no-quotes]"),
        ("a,b,c\n1,\"x,2\n3,y\",4\n", "[no-quotes]"),
        ("a,b\n1, \"x\"\n", "[trim]"),
        ("From,x\nTo,y\n\nid,name,n\n1,a,2\n2,b,3\n3,c,4\n", "[skip]"),
    ] {
        let notes = read(text, &ReadOptions::default()).unwrap().notes;
        assert!(notes.iter().any(|note| note.contains(remedy)), "{text:?} gave {notes:?}");
    }
    for text in [
        "land,2019,2020\nA,1,2\n",
        "name\nAda Lovelace\nEmmy\n",
        "a,b\n'tis,x\ny,z\nq,r\n",
        "a,b\n5\" disk,\"x\ny\"\n",
    ] {
        assert_eq!(read(text, &ReadOptions::default()).unwrap().notes, [""; 0], "{text:?}");
    }
}

#[test]
fn takes_no_row_for_the_header() {
    assert_eq!(shown("key,value\nname,x\ncity,y\n", &["city"]), "key|value / name|x / city|y");
    assert_eq!(shown("id,tags\n1,a|city|b\n2,c\n3,d\n", &["city"]), "id|tags / 1|a|city|b / 2|c / 3|d");
    assert_eq!(shown("Sales,\n\ntown,sum\n", &["Column"]), "Sales|Column / town|sum");
    assert_eq!(shown("# of visits,city\nmany,Oslo\n", &[]), "# of visits|city / many|Oslo");
    assert_eq!(
        shown("Name, City\nAda,London\nEmmy,Erlangen\nMarie,Paris\n", &[]),
        "Name|City / Ada|London / Emmy|Erlangen / Marie|Paris"
    );
    assert_eq!(
        shown("Who, When, Where\nA,2014-04-12,x\nB,2014-04-13,y\n", &[]),
        "Who|When|Where / A|2014-04-12|x / B|2014-04-13|y"
    );
    assert_eq!(shown("#,colour\n#1,red\n#2,blue\n", &[]), "#|colour / #1|red / #2|blue");
    assert_eq!(shown("#tag\n#rust\nplain\n", &[]), "#tag / #rust / plain");
    assert_eq!(shown(",b\nx,y\n1,2\n", &[]), "Column|b / x|y / 1|2");
    assert_eq!(shown("1,2\n3,4\n", &["Column 1"]), "Column 1|Column 2 / 1|2 / 3|4");
}

#[test]
fn names_columns_as_openrefine_does() {
    let text = ",a,,a,a b,a b, a ,\"\"\"q\"\"\",Column 10\n1,2,3,4,5,6,7,8,9,10\n";
    let columns = read(text, &ReadOptions::default()).unwrap().columns;
    assert_eq!(columns.join("|"), "Column|a|Column2|a2|a b|a b 2|a3|q|Column 10|Column 11");
    // OpenRefine would put the last two in one column.
    assert_eq!(shown("a,a2,a\n1,2,3\n", &[]), "a|a2|a3 / 1|2|3");
}

#[test]
fn reads_tables_with_nothing_in_them() {
    assert_eq!(["", "\n\r\n", "\u{feff}", "a,b"].map(|text| shown(text, &["a"])), ["", "", "", "a|b"]);
}
