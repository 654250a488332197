//! The number format of each of a workbook's cell styles.

use foldhash::HashMap;

use super::NumberFormat;
use crate::Error;

/// Excel allows a few hundred formats of 255 characters each.
const MOST_FORMATS: usize = 1 << 16;
const LONGEST_CODE: usize = 1024;

pub(in crate::workbook) struct Styles {
    /// The first is for a style that the workbook does not have.
    formats: Vec<NumberFormat>,
    /// For each style, the index of its format.
    indices: Vec<u32>,
}

impl Default for Styles {
    fn default() -> Styles {
        Styles { formats: vec![NumberFormat::new(0, NumberFormat::GENERAL)], indices: Vec::new() }
    }
}

impl Styles {
    #[inline]
    pub(in crate::workbook) fn get(&self, style: u32) -> &NumberFormat {
        &self.formats[self.indices.get(style as usize).map_or(0, |&index| index as usize)]
    }
}

#[derive(Default)]
pub(in crate::workbook) struct StylesBuilder {
    /// The formats that the workbook spells out, by their ids.
    pub(in crate::workbook) codes: HashMap<u32, String>,
    /// The id of each style's format.
    pub(in crate::workbook) ids: Vec<u32>,
}

impl StylesBuilder {
    pub(in crate::workbook) fn finish(self) -> Result<Styles, Error> {
        let mut styles = Styles::default();
        let mut known = HashMap::default();
        for id in self.ids {
            let index = *known.entry(id).or_insert_with(|| {
                let code = self.codes.get(&id).filter(|code| (1..=LONGEST_CODE).contains(&code.len()));
                styles.formats.push(NumberFormat::new(id, code.map_or(built_in(id), String::as_str)));
                styles.formats.len() as u32 - 1
            });
            styles.indices.push(index);
            if known.len() > MOST_FORMATS {
                return Err(Error::LargeWorkbook { limit: MOST_FORMATS as u64, what: "number formats" });
            }
        }
        Ok(styles)
    }
}

/// The formats that a workbook need not spell out, as they are in the United States, and as far as they can
/// change a value.
fn built_in(id: u32) -> &'static str {
    match id {
        1 | 3 | 5 | 6 | 9 | 37 | 38 | 41 | 42 => "0",
        2 | 4 | 7 | 8 | 10 | 11 | 39 | 40 | 43 | 44 | 48 => "0.00",
        12 => "# ?/?",
        13 => "# ??/??",
        16 => "d-mmm",
        17 => "mmm-yy",
        18 => "h:mm AM/PM",
        19 => "h:mm:ss AM/PM",
        20 => "h:mm",
        21 => "h:mm:ss",
        // From 27 on these are the dates and times of China, Japan, Korea and Thailand.
        14 | 15 | 22 | 27..=36 | 50..=58 | 71..=78 | 80 | 81 => "m/d/yy h:mm",
        45 => "mm:ss",
        46 | 79 => "[h]:mm:ss",
        47 => "mm:ss.0",
        49 => "@",
        _ => NumberFormat::GENERAL,
    }
}
