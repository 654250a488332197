//! The benchmark's table: made-up customers, messy in the ways that the recipe cleans.

use std::io::Write;
use std::path::{Path, PathBuf};

use fastrand::Rng;

const SYLLABLES: [&str; 25] = [
    "an", "ber", "ca", "do", "el", "fi", "gor", "ha", "is", "jo", "ka", "lu", "mar", "ne", "ol", "pe", "qui",
    "ro", "sa", "tin", "ur", "ve", "wil", "ya", "zo",
];

/// Writes the table unless it is there. The same number of rows gives the same bytes, about 133 a row.
pub(crate) fn make(folder: &Path, rows: usize) -> anyhow::Result<PathBuf> {
    let path = folder.join(format!("table-{rows}.csv"));
    if path.exists() {
        return Ok(path);
    }
    let mut rng = Rng::with_seed(7);
    let cities =
        (0..120).map(|_| title(&mut rng)).flat_map(|city| [city.to_uppercase(), format!("{city} "), city]);
    let cities: Vec<String> = cities.collect();
    let file = tempfile::NamedTempFile::new_in(folder)?;
    let mut out = csv::Writer::from_writer(&file);
    out.write_record(["id", "name", "city", "phone", "price", "date", "tags", "meta", "note"])?;
    for id in 0..rows {
        out.write_record(row(id, &cities, &mut rng))?;
    }
    out.flush()?;
    drop(out);
    file.persist(&path)?;
    Ok(path)
}

fn row(id: usize, cities: &[String], rng: &mut Rng) -> [String; 9] {
    let name = format!("{}, {}", title(rng), title(rng));
    let exchange = rng.u16(100..1000);
    let line = rng.u16(1000..10_000);
    [
        id.to_string(),
        match rng.u8(..5) {
            0 => format!(" {name} "),
            1 => name.to_uppercase(),
            2 => name.replace(' ', "  "),
            _ => name,
        },
        cities[rng.usize(..cities.len())].clone(),
        match rng.u8(..3) {
            0 => format!("(555) {exchange}-{line}"),
            1 => format!("555.{exchange}.{line}"),
            _ => format!("555-{exchange}-{line}"),
        },
        if rng.u8(..20) == 0 { "n/a".to_owned() } else { format!("{:.2}", rng.f64() * 900.0) },
        format!("{:02}/{:02}/{}", rng.u8(1..=12), rng.u8(1..=28), rng.u16(1900..=2025)),
        syllables(rng.usize(1..=5), rng).join(";"),
        format!(r#"{{"sku":"{}","n":{}}}"#, word(rng), rng.u8(1..100)),
        (0..if rng.u8(..5) == 0 { 0 } else { rng.u8(2..=6) })
            .map(|_| word(rng))
            .collect::<Vec<_>>()
            .join(" "),
    ]
}

fn syllables(count: usize, rng: &mut Rng) -> Vec<&'static str> {
    (0..count).map(|_| SYLLABLES[rng.usize(..SYLLABLES.len())]).collect()
}

fn word(rng: &mut Rng) -> String {
    let accent = if rng.u8(..100) < 3 { ["é", "ü", "ñ", "ø"][rng.usize(..4)] } else { "" };
    syllables(rng.usize(2..=4), rng).concat() + accent
}

fn title(rng: &mut Rng) -> String {
    let mut word = word(rng);
    word[..1].make_ascii_uppercase();
    word
}

/// A table whose rows are those of `input`, over and over, up to about `bytes`.
pub(super) fn repeat(input: &Path, bytes: usize, path: &Path) -> anyhow::Result<()> {
    let text = std::fs::read(input)?;
    let (header, rows) = text.split_at(text.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
    let rows = if rows.ends_with(b"\n") { rows.to_vec() } else { [rows, b"\n"].concat() };
    // Piece by piece, since a child's peak memory starts from ours.
    let mut file = std::fs::File::create(path)?;
    file.write_all(header)?;
    Ok((0..bytes.div_ceil(rows.len())).try_for_each(|_| file.write_all(&rows))?)
}

/// The table with each letter of its names, cities, tags and notes as three Cyrillic ones.
pub(super) fn in_cyrillic(table: &Path) -> anyhow::Result<PathBuf> {
    let path = table.with_extension("cyrillic.csv");
    let letter = |latin: char, turn: u32| {
        let first = if latin.is_ascii_uppercase() && turn == 0 { 'А' } else { 'а' };
        char::from_u32(u32::from(first) + (u32::from(latin) + 11 * turn) % 32)
    };
    let spell = |latin: char| -> String {
        if latin.is_ascii_alphabetic() {
            (0..3).filter_map(|turn| letter(latin, turn)).collect()
        } else {
            latin.into()
        }
    };
    let mut rows = csv::Reader::from_path(table)?;
    let mut out = csv::Writer::from_path(&path)?;
    out.write_record(rows.headers()?)?;
    for row in rows.records() {
        let cell = |(place, text): (usize, &str)| -> String {
            if [1, 2, 6, 8].contains(&place) { text.chars().map(spell).collect() } else { text.into() }
        };
        out.write_record(row?.iter().enumerate().map(cell))?;
    }
    Ok(out.flush().map(|()| path)?)
}

/// A narrow table in which no two rows share a key.
pub(super) fn distinct(folder: &Path, rows: usize) -> anyhow::Result<PathBuf> {
    let path = folder.join(format!("distinct-{rows}.csv"));
    let mut out = std::io::BufWriter::new(std::fs::File::create(&path)?);
    writeln!(out, "key,kind,label")?;
    for row in 0..rows as u64 {
        writeln!(out, "{:016x},kind {},label {row}", row.wrapping_mul(0x9E37_79B9_7F4A_7C15), row % 5)?;
    }
    Ok(out.flush().map(|()| path)?)
}
