use super::*;

fn table(name: &str) -> &'static Table {
    match Charset::named(name) {
        Some(Charset::EastAsian(table)) => table,
        _ => panic!("{name} has no table"),
    }
}

fn hash(bytes: impl Iterator<Item = u8>) -> u32 {
    bytes.fold(0, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
}

/// The hashes are of what Java 25's `getBytes` and `new String` gave.
#[test]
fn every_character_and_pair_of_bytes_comes_out_as_in_java() {
    for (name, written, read) in [
        ("Shift_JIS", 0x0BE4_FD8B, 0x0C6F_836E),
        ("windows-31j", 0xDC43_02F6, 0x1E9B_9B39),
        ("EUC-JP", 0xD2C2_BBB5, 0xE927_9F03),
        ("GB2312", 0x6691_C6DF, 0xA783_9064),
        ("GBK", 0x8C5B_35CC, 0xEFC5_FC48),
        ("ms936", 0x2BA3_9D9D, 0xAD99_29D4),
        ("GB18030", 0x348B_4E3A, 0xC318_0576),
        ("Big5", 0x3CCC_C652, 0xC5A3_AD71),
        ("ms950", 0x37B4_5F31, 0xAAF7_5F4C),
        ("Big5-HKSCS", 0x030E_9F88, 0x990C_CB03),
        ("EUC-KR", 0x7BDE_D71F, 0x12AA_7477),
        ("ms949", 0xAEDD_2CDB, 0x8FE7_8047),
    ] {
        let table = table(name);
        let departs = |character: &char| name == "Big5-HKSCS" && ('\u{E000}'..'\u{F900}').contains(character);
        let text: String = ('\0'..'\u{30000}').filter(|character| !departs(character)).collect();
        assert_eq!(hash(table.encode(&text)), written, "writing {name}");
        let mut text = String::new();
        (0x8000..=u16::MAX).for_each(|pair| text.extend(table.decode(&pair.to_be_bytes())));
        assert_eq!(hash(text.bytes()), read, "reading {name}");
    }
}

#[test]
fn encodings_that_the_web_takes_for_one_are_told_apart() {
    let again = |name, text| String::from_iter(table(name).decode(&Vec::from_iter(table(name).encode(text))));
    assert_eq!([again("Shift_JIS", "£〜①"), again("windows-31j", "£〜①")], ["£〜?", "￡?①"]);
    assert_eq!(
        [again("GB2312", "国國😀"), again("GBK", "国國😀"), again("GB18030", "国國😀")],
        ["国??", "国國?", "国國😀"]
    );
    assert_eq!([again("EUC-KR", "가똠"), again("x-windows-949", "가똠")], ["가?", "가똠"]);
}

#[test]
fn the_webs_names_are_known_too() {
    for (web, java) in
        [("korean", "EUC-KR"), ("chinese", "GBK"), ("cn-big5", "Big5"), ("x-sjis", "Shift_JIS")]
    {
        assert!(std::ptr::eq(table(web), table(java)), "{web}");
    }
}
