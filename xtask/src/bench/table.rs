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
    let (exchange, line) = (rng.u16(100..1000), rng.u16(1000..10_000));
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
