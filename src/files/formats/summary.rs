//! Percentiles as text: `median 20 ms, 99th percentile 300 ms`, `p50=20ms p99=300ms`, `50% 20ms`.

use super::{
    cells::{COMMA, SEMICOLON, Separator, TAB},
    labels::{Label, entries},
    parser::Line,
};
use crate::{
    files::{
        Decimal, Options, Percentile, Skipped, TimeUnit,
        measured::{Measured, mean_and_deviation},
        number::{Mark, Number},
        options::{Reading, Stop},
        percentiles,
        unit::words,
    },
    report::format::{figure, rounded},
};

const MOST_BYTES: usize = 5000;

type Labelled = (Label, Number);

/// A table of two columns, the first of which is headed `percentile` or `quantile`, and its unit.
fn tabulated(lines: &[Line]) -> Option<(Vec<Labelled>, Option<TimeUnit>)> {
    let (header, rows) = lines.split_first()?;
    let mut separators = [TAB, SEMICOLON, COMMA, Separator::Spaces].into_iter();
    let separator = separators.find(|it| it.cells(&header.text).len() == 2)?;
    let names = separator.cells(&header.text);
    if !matches!(&words(names[0]).concat()[..], "percentile" | "quantile" | "percentageserved") {
        return None;
    }
    let pair = |line: &Line| match separator.cells(&line.text)[..] {
        [share, time] => Some(Number::parse(share)?.value).zip(Number::parse(time)),
        _ => None,
    };
    let mut pairs: Vec<(f64, Number)> = rows.iter().map(pair).collect::<Option<_>>()?;
    let scale = if pairs.iter().all(|&(share, _)| share <= 1.0) { 100.0 } else { 1.0 };
    // Of every percentile, as `ab -e` writes them, those are kept that shape the distribution.
    if pairs.len() > 30 {
        pairs.retain(|&(share, _)| rounded(scale * share, 9) % 5.0 == 0.0 || scale * share > 95.0);
    }
    let figures = pairs.into_iter().map(|(share, time)| (Label::of(scale * share), time));
    Some((figures.collect(), TimeUnit::in_name(names[1])))
}

/// Whether the percentages are a column of a table of other things, such as `cpu,latency`.
fn is_other_table(header: &Line, row: &Line) -> bool {
    let is_other = |separator: &Separator| {
        let names = separator.cells(&header.text);
        let first = words(names[0]).concat();
        names.len() > 1
            && names.len() == separator.cells(&row.text).len()
            && !["perc", "quant", "stat", "metric"].iter().any(|it| first.starts_with(it))
    };
    entries(&header.text).is_empty()
        && row.text.contains('%')
        && [TAB, SEMICOLON, COMMA].iter().any(is_other)
}

/// The figures of a row of labels above a row of values, with nothing but titles before them.
fn under_labels(lines: &[Line]) -> Option<Vec<Labelled>> {
    let [titles @ .., labels, values] = lines else { return None };
    let labels = entries(&labels.text);
    let mut above = titles.iter().flat_map(|line| entries(&line.text)).chain(labels.clone());
    let values = if values.text.contains([';', '\t']) || !values.text.contains(',') {
        entries(&values.text)
    } else {
        entries(&values.text.replace(',', " "))
    };
    let fits = above.all(|(_, value)| value.is_none())
        && labels.len() == values.len()
        && values.iter().all(|(label, _)| label.is_none());
    fits.then(|| {
        labels.iter().zip(values).filter_map(|(name, value)| name.0.zip(value.1)).collect()
    })
}

/// The figures of one line, or `None` if its numbers are of something else.
fn in_line(line: &Line) -> Option<Vec<Labelled>> {
    let entries = entries(&line.text);
    // 20 ms median, 300 ms p99
    if let [(None, _), middle @ .., (Some(_), None)] = &entries[..]
        && middle.iter().all(|(label, _)| label.is_some())
    {
        return Some(entries.array_windows().filter_map(|[a, b]| b.0.zip(a.1)).collect());
    }
    let labelled: Vec<_> = entries.iter().filter_map(|&(label, value)| label.zip(value)).collect();
    let unlabelled = entries.iter().filter(|(label, _)| label.is_none()).count();
    (unlabelled == 0 || unlabelled == 1 && !labelled.is_empty()).then_some(labelled)
}

/// Reads a short text as percentiles, if that is what it is.
pub fn read(lines: &[Line], options: &Options) -> Option<Reading<Measured>> {
    // The number of percentiles that makes a text a load tester's report, whatever else it holds.
    const IN_A_REPORT: usize = 4;
    let bytes: usize = lines.iter().map(|line| line.text.len()).sum();
    if options.column.is_some()
        || bytes > MOST_BYTES
        || is_other_table(lines.first()?, lines.last()?)
    {
        return None;
    }
    if let Some((figures, unit)) = tabulated(lines) {
        return Some(measured(&figures, unit, options));
    }
    let is_percentile = |(label, _): &Labelled| matches!(label, Label::Percent(_));
    let mut skipped = Skipped::default();
    let figures = under_labels(lines).unwrap_or_else(|| {
        let of_line = |line: &Line| {
            in_line(line).unwrap_or_else(|| {
                skipped.add(line.number);
                Vec::new()
            })
        };
        lines.iter().flat_map(of_line).collect()
    });
    let count = figures.iter().filter(|figure| is_percentile(figure)).count();
    if count == 0 || count < IN_A_REPORT.min(2 * skipped.count as usize) {
        return None;
    }
    let has_percentile = |line: &Line| in_line(line).is_some_and(|it| it.iter().any(is_percentile));
    let above = &lines[..lines.iter().position(has_percentile).unwrap_or(lines.len() - 1)];
    let mut headings =
        above.iter().rev().take_while(|line| in_line(line).is_some_and(|it| it.is_empty()));
    let unit = headings.find_map(|line| TimeUnit::in_name(&line.text));
    Some(measured(&figures, unit, options).map(|measured| Measured { skipped, ..measured }))
}

fn measured(
    figures: &[Labelled],
    heading: Option<TimeUnit>,
    options: &Options,
) -> Reading<Measured> {
    let numbers = || figures.iter().map(|(_, number)| number);
    let units = || numbers().filter_map(|number| number.unit);
    let is_percentile = |figure: &&Labelled| matches!(figure.0, Label::Percent(_));
    let first = figures.iter().filter(is_percentile).find_map(|(_, number)| number.unit);
    let unit = heading.or(first).or(units().next());
    let plain = heading.or(options.file_unit).or(unit.filter(|&unit| units().all(|it| it == unit)));
    if plain.is_none() && unit.is_some() && numbers().any(|number| number.unit.is_none()) {
        return Err(options.unit_question(
            "The figures are in several units, and one has none. What is its unit?",
        ));
    }
    let has = |mark: Mark| numbers().any(|number| number.mark == mark);
    let shown = [Decimal::Point, Decimal::Comma].into_iter().find(|&it| has(Mark::Sure(it)));
    let with = |decimal: Decimal| {
        let time = |number: &Number| {
            let value = number.read_with(decimal);
            number.unit.or(plain).zip(unit).map_or(value, |(from, to)| from.convert(value, to))
        };
        let percentile = |(label, number): &Labelled| match label {
            Label::Percent(percent) => {
                Some(Percentile { probability: rounded(percent / 100.0, 12), value: time(number) })
            }
            _ => None,
        };
        let given: Vec<Percentile> = figures.iter().filter_map(percentile).collect();
        let mean = figures.iter().find(|(label, _)| *label == Label::Mean).map(|(_, it)| time(it));
        let mut measured = percentiles::through(&given, mean, unit)?;
        let implied = mean_and_deviation(&measured.values).0;
        if let Some(mean) = mean.filter(|mean| (implied / mean - 1.0).abs() > 0.01) {
            measured.warnings.push(format!(
                "The given mean, {}, was not used: the percentiles lead to {}.",
                figure(mean),
                figure(implied)
            ));
        }
        Ok(measured)
    };
    if let Some(decimal) = options.decimal.or(shown) {
        return with(decimal);
    }
    // Percentiles must rise, which often leaves one way to read 1,200.
    match (with(Decimal::Point), with(Decimal::Comma)) {
        (Ok(_), Ok(_)) if has(Mark::Unsure(Decimal::Comma)) => {
            let choice = |label, decimal| options.choice(label, |it| it.decimal = Some(decimal));
            Err(Stop::ask(
                "A comma before three digits is ambiguous. Does it separate thousands, or come before decimals?",
                [choice("Thousands", Decimal::Point), choice("Decimals", Decimal::Comma)],
            ))
        }
        (Err(_), Ok(measured)) => Ok(measured),
        (with_point, _) => with_point,
    }
}
