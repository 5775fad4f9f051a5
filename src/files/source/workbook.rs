//! A sheet of an .xlsx workbook as lines, with tabs between the cells.

use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use super::{archive::unreadable, sink::Sink};
use crate::{
    files::{
        Options,
        options::{Reading, Stop, excerpt},
    },
    report::format::list,
};

/// The width of a sheet in Excel.
const MOST_COLUMNS: u32 = 16_384;
const LONGEST_TEXT: usize = 200;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub fn read(bytes: &[u8], options: &Options, sink: Sink) -> Reading<()> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let sheet = chosen_sheet(&mut workbook, options)?;
    let mut cells = workbook.worksheet_cells_reader(&sheet).map_err(unreadable)?;
    let mut row = 0u32;
    let mut column = 0;
    let mut line = String::new();
    while let Some(cell) = cells.next_cell().map_err(unreadable)? {
        let (cell_row, cell_column) = cell.get_position();
        if cell_row != row {
            sink(row.saturating_add(1), &std::mem::take(&mut line))?;
            (row, column) = (cell_row, 0);
        }
        if cell_column >= MOST_COLUMNS || cell_column <= column && !line.is_empty() {
            return Err(unreadable(()));
        }
        line.extend((column..cell_column).map(|_| '\t'));
        column = cell_column;
        line += &written(cell.get_value());
    }
    sink(row.saturating_add(1), &line)
}

fn chosen_sheet(workbook: &mut Workbook, options: &Options) -> Reading<String> {
    if let Some(wanted) = &options.sheet {
        let names = workbook.sheet_names();
        let found = names.iter().find(|name| name.trim().eq_ignore_ascii_case(wanted.trim()));
        return found.cloned().ok_or_else(|| {
            let names: Vec<String> = names.iter().take(40).map(|name| excerpt(name)).collect();
            let wanted = excerpt(wanted);
            let names = list(&names);
            Stop::refuse(format!("the workbook has no sheet {wanted:?}: it has {names}"))
        });
    }
    let shown = workbook.sheets_metadata().iter();
    let shown =
        shown.filter(|it| it.typ == SheetType::WorkSheet && it.visible == SheetVisible::Visible);
    let mut names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    names.retain(|name| {
        let cells = workbook.worksheet_cells_reader(name);
        !cells.is_ok_and(|mut cells| matches!(cells.next_cell(), Ok(None)))
    });
    match &names[..] {
        [] => Err(Stop::refuse("the workbook is empty")),
        [only] => Ok(only.clone()),
        _ => Err(Stop::ask(
            "The workbook has several sheets. Which holds the times?",
            names
                .iter()
                .map(|name| options.choice(excerpt(name), |it| it.sheet = Some(name.clone()))),
        )),
    }
}

/// A cell as a table would write it.
fn written(cell: &DataRef) -> String {
    let plain = |text: &str| {
        let letters = text.chars().take(LONGEST_TEXT);
        letters.map(|c| if c.is_control() || c == '"' { ' ' } else { c }).collect()
    };
    match cell {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => {
            let text = number.to_string();
            // With a fourth decimal, the point cannot be taken for a separator of thousands.
            let has_three = text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3);
            if has_three { text + "0" } else { text }
        }
        DataRef::SharedString(text) => plain(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            plain(text)
        }
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(time) => written_time(time),
        DataRef::Error(_) => "#N/A".to_owned(),
        DataRef::Empty => String::new(),
    }
}

/// A workbook counts in days. Up to a year of them is a duration or a time of day, and more a date.
fn written_time(time: &ExcelDateTime) -> String {
    const LAST_DAY: f64 = 2_958_465.0;
    let days = time.as_f64();
    if !(0.0..LAST_DAY).contains(&days) {
        return "#N/A".to_owned();
    }
    if time.is_duration() || days < 366.0 {
        let micros = (days * 86_400e6).round() as u64;
        let seconds = micros / 1_000_000;
        let micros = micros % 1_000_000;
        let clock = format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        return if micros == 0 { clock } else { format!("{clock}.{micros:06}") };
    }
    let (year, month, day, hour, minute, second, millis) = time.to_ymd_hms_milli();
    let date = format!("{year}-{month:02}-{day:02}");
    if days.fract() == 0.0 {
        date
    } else {
        format!("{date}T{hour}:{minute:02}:{second:02}.{millis:03}")
    }
}
