//! Where a table's header is, and where its rows start.

use super::{
    cells::Separator,
    parser::{Line, is_remark},
};
use crate::files::{
    Choice, Options, TimeUnit, duration,
    options::{Reading, Stop, excerpt},
    timestamp::is_moment,
    unit::{names_a_time, words},
};

const MOST_COLUMNS: usize = 2000;
/// The most lines of details about an export, which may hold numbers, above a header.
const MOST_DETAILS: usize = 30;

pub struct Layout<'a> {
    /// The header's cells, if there is one.
    pub names: Vec<&'a str>,
    /// The cells of a row of units below the header, if there is one.
    pub units: Vec<&'a str>,
    /// The first rows of data.
    pub rows: Vec<Vec<&'a str>>,
    pub width: usize,
    /// The number of the first line that is neither title nor header.
    pub first_line: u32,
    /// The lines above the header that hold a number.
    pub passed_over: Vec<u32>,
}

struct Row<'a> {
    line: u32,
    cells: Vec<&'a str>,
    is_remark: bool,
    has_number: bool,
}

impl Row<'_> {
    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    fn names_a_time(&self) -> bool {
        self.cells
            .iter()
            .any(|cell| names_a_time(&words(cell)) || TimeUnit::in_name(cell).is_some())
    }

    /// Whether it is empty or has a mark for a missing time, and so is no header.
    fn has_gap(&self) -> bool {
        let marks = [
            "n/a", "#n/a", "#div/0!", "#value!", "#ref!", "#num!", "nan", "null", "inf", "infinity",
        ];
        let is_mark = |cell: &&str| marks.iter().any(|mark| cell.eq_ignore_ascii_case(mark));
        self.filled() == 0 || self.cells.iter().any(is_mark)
    }

    fn has_digits(&self) -> bool {
        self.cells.iter().any(|cell| cell.contains(|c: char| c.is_ascii_digit()))
    }
}

/// The unit that is all of a cell, such as `ms` or `[ms]`.
pub fn lone_unit(cell: &str) -> Option<TimeUnit> {
    TimeUnit::parse(cell.trim_matches(['(', ')', '[', ']']))
}

/// The most common of some items; of equally common ones, the first.
pub fn commonest<T: PartialEq + Copy>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut counts: Vec<(T, usize)> = Vec::new();
    for item in items {
        match counts.iter_mut().find(|(seen, _)| *seen == item) {
            Some((_, count)) => *count += 1,
            None => counts.push((item, 1)),
        }
    }
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(item, _)| item)
}

impl<'a> Layout<'a> {
    /// The layout of a log, whose records name their fields.
    pub fn of_records(names: Vec<&'a str>, rows: Vec<Vec<&'a str>>) -> Self {
        let width = names.len();
        Self { names, units: Vec::new(), rows, width, first_line: 0, passed_over: Vec::new() }
    }

    pub fn find(head: &'a [Line], separator: Separator) -> Reading<Self> {
        let row = |line: &'a Line, dates_count: bool| {
            let is_remark = is_remark(&line.text);
            let text = line.text.strip_prefix("# ").unwrap_or(&line.text);
            let cells = separator.cells(text);
            let is_number =
                |cell: &&str| duration::parse(cell).is_some() || dates_count && is_moment(cell);
            let has_number = !is_remark && cells.iter().any(is_number);
            Row { line: line.number, cells, is_remark, has_number }
        };
        let is_hint = |line: &Line| line.text.starts_with("```") || line.text.starts_with("sep=");
        let rows = |dates_count: bool| -> Vec<Row> {
            head.iter().filter(|line| !is_hint(line)).map(|line| row(line, dates_count)).collect()
        };
        // A date above the header is a detail of the export, but a table may hold nothing but dates.
        let rows = Some(rows(false))
            .filter(|rows| 2 * rows.iter().filter(|row| row.has_number).count() >= rows.len())
            .unwrap_or_else(|| rows(true));
        let numeric = || rows.iter().rev().filter(|row| row.has_number);
        let width =
            commonest(numeric().map(|row| row.cells.len())).ok_or_else(|| no_table(head))?;
        let filled = commonest(numeric().map(Row::filled)).unwrap_or(1);
        if width > MOST_COLUMNS {
            return Err(Stop::refuse(format!(
                "the table has {width} columns, but the limit is {MOST_COLUMNS}"
            )));
        }
        // Any prose has spaces, so only an even table is taken for one.
        let even = numeric().filter(|row| row.cells.len() == width).count();
        if separator == Separator::Spaces && (even < 2 || 2 * even <= numeric().count()) {
            return Err(no_table(head));
        }

        let could_head = |row: &Row| {
            let fits = separator != Separator::Spaces || row.cells.len() == width;
            let spans = 2 * row.filled() > filled || row.filled() > 1 && row.cells.len() >= width;
            !row.has_number && !row.has_gap() && fits && spans
        };
        let names_times = |row: &Row| could_head(row) && row.names_a_time();
        let is_data = |row: &Row| row.has_number && 2 * row.filled() >= filled;
        let mut start = rows.iter().position(is_data).unwrap_or(0);
        if !rows[..start].iter().any(names_times)
            && let Some(header) = rows.iter().take(MOST_DETAILS).position(names_times)
            && let Some(step) = rows[header..].iter().position(is_data)
            && 2 * rows[header..].iter().filter(|row| row.has_number).count() >= numeric().count()
        {
            start = header + step;
        }

        let is_units = |i: usize| {
            i > 0
                && could_head(&rows[i - 1])
                && !rows[i].has_number
                && rows[i].cells.iter().any(|cell| lone_unit(cell).is_some())
                && rows[i].cells.iter().all(|cell| !names_a_time(&words(cell)))
        };
        // An empty row parts a title from the table.
        let is_parted =
            |&i: &usize| rows[i].line > rows[i - 1].line + 1 || rows[i - 1].filled() == 0;
        let block = (1..=start).rfind(is_parted).unwrap_or(0);
        let rank = |&i: &usize| {
            let row = &rows[i];
            (i >= block, row.names_a_time(), !row.is_remark, row.filled(), !row.has_digits())
        };
        let header = (0..start).filter(|&i| could_head(&rows[i]) && !is_units(i)).max_by_key(rank);
        let units = header.map(|i| i + 1).filter(|&i| is_units(i));
        let first = units.or(header).map_or(0, |i| i + 1);
        let cells = |i: Option<usize>| i.map_or(Vec::new(), |i| rows[i].cells.clone());
        let has_number = |row: &&Row| row.has_number;
        let layout = Self {
            names: cells(header),
            units: cells(units),
            rows: rows[start..].iter().filter(has_number).map(|row| row.cells.clone()).collect(),
            width: width.max(cells(header).len()).min(MOST_COLUMNS),
            first_line: rows[first].line,
            passed_over: rows[..first].iter().filter(has_number).map(|row| row.line).collect(),
        };
        if header.is_some() && filled > layout.names.len() {
            return Err(Stop::refuse(format!(
                "the rows from line {} have {filled} cells, but the header has {}: a number with a \
                 comma in it needs quotes, or semicolons between the columns",
                rows[start].line,
                layout.names.len()
            )));
        }
        Ok(layout)
    }

    /// The filled cells of a column.
    pub fn column(&self, index: usize) -> impl Iterator<Item = &'a str> {
        self.rows.iter().filter_map(move |row| row.get(index).copied()).filter(|it| !it.is_empty())
    }

    /// Whether most of a column's filled cells pass a test.
    pub fn mostly(&self, index: usize, test: impl Fn(&'a str) -> bool) -> bool {
        2 * self.column(index).filter(|cell| test(cell)).count() > self.column(index).count()
    }

    /// The column that the user means by a name or by a number from 1.
    pub fn position(&self, wanted: &str) -> Option<usize> {
        let number = wanted.trim().parse::<usize>().ok().filter(|n| (1..=self.width).contains(n));
        let key = Some(words(wanted).concat()).filter(|key| !key.is_empty());
        let exact = self.names.iter().position(|name| *name == wanted);
        exact.or(number.map(|n| n - 1)).or_else(|| self.named(&[&key?]))
    }

    pub fn name(&self, index: usize) -> &'a str {
        self.names.get(index).copied().unwrap_or_default()
    }

    /// The first column with one of these names, which are in lower case and without punctuation.
    pub fn named(&self, names: &[&str]) -> Option<usize> {
        let keys: Vec<String> = self.names.iter().map(|name| words(name).concat()).collect();
        names.iter().find_map(|name| keys.iter().position(|key| key == name))
    }

    /// As [`Self::position`], but it is a refusal if there is none.
    pub fn required(&self, wanted: &str) -> Reading<usize> {
        self.position(wanted).ok_or_else(|| {
            let known = match self.names.len() {
                0 => format!("it has no header, and its columns are numbered 1 to {}", self.width),
                _ => {
                    let names: Vec<String> =
                        self.names.iter().take(40).map(|it| excerpt(it)).collect();
                    format!("its columns are {}", names.join(", "))
                }
            };
            Stop::refuse(format!("the file has no column {:?}: {known}", excerpt(wanted)))
        })
    }

    /// What the option `column` must be to name this column.
    pub fn key(&self, index: usize) -> String {
        let name = self.name(index);
        let is_unique = !name.is_empty() && self.position(name) == Some(index);
        if is_unique { name.to_owned() } else { (index + 1).to_string() }
    }

    /// The answer that picks a column, which it shows by its name and a first value.
    pub fn column_choice(&self, index: usize, options: &Options) -> Choice {
        let number = self.column(index).find(|cell| duration::parse(cell).is_some());
        let example = excerpt(number.or(self.column(index).next()).unwrap_or_default());
        let key = self.key(index);
        let name = if key == self.name(index) { excerpt(&key) } else { format!("Column {key}") };
        options.column_choice(format!("{name} ({example}, …)"), &key)
    }

    /// The cells of one of the first rows, by their column.
    pub fn cells(row: &[&'a str]) -> impl Fn(usize) -> &'a str {
        |index| row.get(index).copied().unwrap_or_default()
    }

    /// Whether a column's name has one of these words, which are in lower case.
    pub fn has_word(&self, index: usize, among: &[&str]) -> bool {
        words(self.name(index)).iter().any(|word| among.contains(&&word[..]))
    }

    /// Whether fewer than a quarter of the first rows fill the column.
    pub fn is_sparse(&self, index: usize) -> bool {
        4 * self.column(index).count() < self.rows.len()
    }

    pub fn is_constant(&self, index: usize) -> bool {
        let first = self.column(index).next();
        self.column(index).all(|cell| Some(cell) == first)
    }

    /// A warning if the column has times such as 4:30, and its header does not say what their parts are.
    pub fn minutes_warning(&self, index: usize) -> Option<String> {
        let has_two_parts =
            self.column(index).filter_map(duration::clock).any(|time| time.parts == 2);
        (has_two_parts && !self.name(index).contains(':')).then(|| {
            "Times such as 4:30 were read as minutes and seconds. If they are hours and minutes, put (h:mm) in the header.".to_owned()
        })
    }

    /// The unit that the header gives a column.
    pub fn unit(&self, index: usize) -> Option<TimeUnit> {
        let below = self.units.get(index).and_then(|cell| lone_unit(cell));
        // In (h:mm:ss), h is no unit.
        let name = Some(self.name(index)).filter(|name| !name.to_lowercase().contains("h:m"));
        below.or_else(|| TimeUnit::in_name(name?))
    }
}

/// The refusal of a file in which no table can be found.
fn no_table(head: &[Line]) -> Stop {
    let has_digits = head.iter().any(|line| line.text.contains(|c: char| c.is_ascii_digit()));
    let cause =
        if has_digits { "the file's format is not known" } else { "the file has no numbers" };
    Stop::refuse(format!(
        "{cause}: expected a list of numbers, a table, a log, a load test's output, a histogram, or \
         figures such as \"median 20 ms, p99 300 ms\""
    ))
}
