//! What separates the columns of a table.

use crate::files::{
    Decimal, Options, TimeUnit, duration,
    formats::{
        cells::{COMMA, SEMICOLON, Separator, TAB, content},
        parser::{Line, is_remark},
    },
    number::{Mark, Number},
    options::{Reading, Stop, excerpt},
    timestamp::{self, is_dated, is_moment},
};

fn is_number(cell: &str) -> bool {
    Number::parse(cell).is_some()
}

/// Whether a cell is a number, a duration in parts, or a date with its time.
fn is_value(cell: &str) -> bool {
    duration::parse(cell).is_some() || is_moment(cell)
}

/// Whether lines such as `2024-03-01 10:00:00,250` are a time and a number, and not a time with its decimals.
fn comma_parts_cells(lines: &[&Line]) -> bool {
    let is_header = |line: &&Line| {
        let cells = COMMA.cells(&line.text);
        cells.len() == 2 && !cells.iter().any(|cell| cell.is_empty() || is_value(cell))
    };
    let pairs: Vec<(&str, &str)> = lines
        .iter()
        .filter_map(|line| line.text.split_once(','))
        .filter(|(time, _)| is_moment(time))
        .collect();
    let lengths_vary =
        pairs.iter().any(|(time, number)| is_dated(time) && number.len() != pairs[0].1.len());
    let are_whole_minutes =
        pairs.iter().all(|(time, _)| time.ends_with(":00") || time.matches(':').count() == 1);
    2 * pairs.len() > lines.len()
        && (lines.iter().any(is_header) || lengths_vary || are_whole_minutes && pairs.len() > 2)
}

pub fn find(head: &[Line], options: &Options, warnings: &mut Vec<String>) -> Reading<Separator> {
    if let Some(first) = head.first()
        && let [b's', b'e', b'p', b'=', byte] = first.text.trim_matches('"').as_bytes()
    {
        return Ok(Separator::Byte(*byte));
    }
    let lines: Vec<&Line> = head.iter().filter(|line| !is_remark(&line.text)).collect();
    let rows_with = |separator: Separator| {
        // Spaces also stand between a date and its time.
        let is_value = if separator == Separator::Spaces { is_number } else { is_value };
        // In "10:00:00,123 INFO", the comma comes before milliseconds.
        let is_log = |cells: &[&str]| {
            separator == COMMA
                && is_moment(cells[0])
                && matches!(cells[1].as_bytes(), [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b' ', ..])
                && !is_number(cells[1])
        };
        let is_row = |cells: Vec<&str>| {
            cells.len() > 1 && !is_log(&cells) && cells.into_iter().any(is_value)
        };
        lines.iter().filter(|line| is_row(separator.cells(&line.text))).count()
    };
    // A comma comes last, since it also stands within numbers.
    let rows = [TAB, SEMICOLON, Separator::Byte(b'|'), COMMA].map(|it| (it, rows_with(it)));
    let most = rows.iter().map(|&(_, rows)| rows).max().unwrap_or(0);
    let is_one_value = |line: &&&Line| !is_number(&line.text) && is_value(content(&line.text));
    let whole = lines.iter().filter(is_one_value).count();
    let is_alone =
        whole > most && 2 * whole >= lines.len() || options.arrivals && 2 * whole > lines.len();
    if is_alone && !comma_parts_cells(&lines) {
        return Ok(Separator::None);
    }
    let spaced = rows_with(Separator::Spaces);
    let (separator, rows) = rows
        .into_iter()
        .find(|&(_, rows)| 2 * rows > most && 4 * rows > spaced)
        .unwrap_or((Separator::Spaces, spaced));
    let numbers: Vec<&Line> = lines.iter().copied().filter(|line| is_number(&line.text)).collect();
    let split = numbers.iter().filter(|line| separator.cells(&line.text).len() > 1).count();
    if rows > numbers.len() + numbers.len() / 4 && rows - split > 1 || numbers.is_empty() {
        return Ok(separator);
    }
    if 5 * split < 4 * numbers.len() {
        return Ok(Separator::None);
    }
    // The lines are numbers such as 12,5 or 1 234, and just as well rows of two cells.
    let width = separator.cells(&numbers[0].text).len();
    let above = head.iter().rfind(|line| line.number < numbers[0].number && !is_remark(&line.text));
    let names = above.map(|line| separator.cells(&line.text)).unwrap_or_default();
    let has_names = names.len() >= width.max(2) && TimeUnit::parse(names[1]).is_none();
    if has_names && separator != Separator::Spaces {
        return Ok(separator);
    }
    if split < numbers.len() || above.is_some() && !has_names {
        return Ok(Separator::None);
    }
    columns_or_numbers(separator, &numbers, options, warnings)
}

/// Decides for `lines` that no header explains.
fn columns_or_numbers(
    separator: Separator,
    lines: &[&Line],
    options: &Options,
    warnings: &mut Vec<String>,
) -> Reading<Separator> {
    let rows: Vec<Vec<&str>> = lines.iter().map(|line| separator.cells(&line.text)).collect();
    let is_padded = |cell: &&str| matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..]);
    let is_dated = timestamp::parse(rows[0][0]).is_some();
    if options.column.is_some() || is_dated {
        return Ok(separator);
    }
    if options.decimal.is_some() || rows.iter().any(|row| row[1..].iter().any(is_padded)) {
        return Ok(Separator::None);
    }
    let numbers: Vec<Number> = lines.iter().filter_map(|line| Number::parse(&line.text)).collect();
    let firsts = rows.iter().filter_map(|row| Number::parse(row[0])).map(|number| number.value);
    let decimal =
        if numbers[0].mark == Mark::Sure(Decimal::Point) { Decimal::Point } else { Decimal::Comma };
    let example = excerpt(&lines[0].text);
    // A counter, a timestamp or a status code in a first column would not go up and down.
    if separator == COMMA && decimal == Decimal::Comma && !firsts.is_sorted() {
        warnings
            .push(format!("Each line, such as {example}, was read as one number, not as columns."));
        return Ok(Separator::None);
    }
    let one = options.choice("One number a line", |options| options.decimal = Some(decimal));
    let columns = rows[0].iter().zip(1..).map(|(cell, position): (_, u32)| {
        options.column_choice(format!("Column {position} ({cell})"), &position.to_string())
    });
    Err(Stop::ask(
        format!(
            "Line {} has {example}, which is ambiguous: it may be one number, with a decimal comma \
             or separated thousands, or several columns. Where are the times?",
            lines[0].number
        ),
        [one].into_iter().chain(columns),
    ))
}
