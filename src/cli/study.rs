//! `sojourn sweep` and `sojourn optimize`.

use clap::{ArgGroup, Args};
use rayon::prelude::*;

use super::{
    Common, chart,
    output::{self, Format},
    simulate::{Options, progress_bar, share, spinner},
};
use crate::{
    input::{Error, Result},
    report::{Report, Row},
    study::{Goal, Limit, Plan, Series, Study, Tune, optimize_with, sweep_with},
};

/// What both commands take.
#[derive(Args)]
struct Range {
    #[command(flatten)]
    common: Common,
    /// The number to vary, such as /load or '/policies/*/timeout'. Repeat it to move several together
    #[arg(long, value_name = "POINTER", required = true)]
    vary: Vec<String>,
    /// Its lowest value
    #[arg(long, value_name = "A", allow_hyphen_values = true, value_parser = share)]
    from: f64,
    /// Its highest value
    #[arg(long, value_name = "B", allow_hyphen_values = true, value_parser = share)]
    to: f64,
    /// Look at this policy only
    #[arg(long, value_name = "NAME")]
    policy: Option<String>,
    /// Look at this class only
    #[arg(long, value_name = "NAME")]
    class: Option<String>,
    /// The metric's probability, time or order, such as 0.99 for wait_quantile
    #[arg(long, value_name = "X", allow_hyphen_values = true, value_parser = share)]
    at: Option<f64>,
    /// Simulate instead of solving
    #[arg(long)]
    simulate: bool,
}

impl Range {
    fn study(&self) -> Study {
        Study {
            vary: self.vary.clone(),
            from: self.from,
            to: self.to,
            policy: self.policy.clone(),
            class: self.class.clone(),
            at: self.at,
            simulate: self.simulate,
            ..Study::default()
        }
    }
}

#[derive(Args)]
pub struct Sweep {
    #[command(flatten)]
    range: Range,
    /// How many points, both ends included [default: 40]
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = steps)]
    steps: Option<u32>,
    /// Space the points by equal ratios
    #[arg(long)]
    log: bool,
    /// Compute this metric only, which is much quicker
    #[arg(long)]
    metric: Option<String>,
    /// Repeat the sweep for each of these values of a second number, such as /servers=1,2,4
    #[arg(long, value_name = "POINTER=V1,V2,…", value_parser = series)]
    series: Option<Series>,
    /// First set this number to its best for --metric at each point, such as '/policies/*/timeout=1..40'
    #[arg(long, value_name = "POINTER=A..B", value_parser = tune, requires = "metric")]
    tune: Vec<Tune>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    chart: chart::Options,
}

fn series(text: &str) -> std::result::Result<Series, String> {
    let form = "it must be a pointer, = and numbers between commas, such as /servers=1,2,4";
    let (pointer, values) = text.rsplit_once('=').ok_or(form)?;
    let values = values.split(',').map(|value| share(value.trim()).map_err(|_| form));
    let values = values.collect::<std::result::Result<_, _>>()?;
    Ok(Series { vary: vec![pointer.to_owned()], values, names: Vec::new() })
}

fn tune(text: &str) -> std::result::Result<Tune, String> {
    let form = "it must be a pointer, = and a range, such as /policies/0/timeout=1..40";
    let (pointer, range) = text.rsplit_once('=').ok_or(form)?;
    let (from, to) = range.split_once("..").ok_or(form)?;
    let [from, to] = [from, to].map(|end| share(end).map_err(|_| form));
    Ok(Tune { vary: vec![pointer.to_owned()], from: from?, to: to? })
}

fn steps(text: &str) -> std::result::Result<u32, String> {
    let most = crate::study::MOST_STEPS;
    text.parse().map_err(|_| format!("it must be a whole number from 2 to {most}"))
}

#[derive(Args)]
#[command(group(ArgGroup::new("goal").required(true)), group(ArgGroup::new("bound").multiple(true)), group(ArgGroup::new("kept").multiple(true)))]
pub struct Optimize {
    #[command(flatten)]
    range: Range,
    /// Find where this metric is least
    #[arg(long, value_name = "METRIC", group = "goal")]
    minimize: Option<String>,
    /// Find where this metric is greatest
    #[arg(long, value_name = "METRIC", group = "goal")]
    maximize: Option<String>,
    /// Find the highest value that respects the limits
    #[arg(long, group = "goal", requires = "kept")]
    highest: bool,
    /// Find the lowest value that respects the limits
    #[arg(long, group = "goal", requires = "kept")]
    lowest: bool,
    /// Allow only values that keep a figure within a bound, such as 'response_level@500>=99%' or
    /// 'db:utilization<=0.7'. Repeat it for several
    #[arg(long, value_name = "LIMIT", group = "kept")]
    limit: Vec<Limit>,
    /// Allow only values that keep this metric within --at-most or --at-least
    #[arg(long, value_name = "METRIC", group = "kept", requires = "bound")]
    keep: Option<String>,
    /// The class of --keep [default: --class]
    #[arg(long, value_name = "NAME", requires = "keep")]
    keep_class: Option<String>,
    /// The probability, time or order of --keep [default: --at]
    #[arg(long, value_name = "X", requires = "keep", allow_hyphen_values = true, value_parser = share)]
    keep_at: Option<f64>,
    /// A number, or a multiple of the figure as it stands, such as 1.1x
    #[arg(long, value_name = "BOUND", group = "bound", requires = "keep", allow_hyphen_values = true, value_parser = bound)]
    at_most: Option<Bound>,
    /// A number, or a multiple of the figure as it stands, such as 0.9x
    #[arg(long, value_name = "BOUND", group = "bound", requires = "keep", allow_hyphen_values = true, value_parser = bound)]
    at_least: Option<Bound>,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy)]
struct Bound {
    value: f64,
    relative: bool,
}

fn bound(text: &str) -> std::result::Result<Bound, String> {
    let multiple = text.strip_suffix('x');
    let value = share(multiple.unwrap_or(text))
        .map_err(|_| "it must be a number, such as 200 or 1%, or a multiple, such as 1.1x")?;
    Ok(Bound { value, relative: multiple.is_some() })
}

fn on_threads(
    points: &[f64],
    compute: &(dyn Fn(f64) -> Result<Report> + Sync),
) -> Vec<Result<Report>> {
    points.par_iter().with_max_len(1).map(|&x| compute(x)).collect()
}

/// Runs a sweep on all threads, with a progress bar.
pub fn run_sweep(plan: &Plan, options: &Options) -> Result<Report> {
    let bar = progress_bar(plan.points().len() as u64, "points");
    let report = options.threads()?.install(|| sweep_with(plan, on_threads, &|| bar.inc(1)));
    bar.finish_and_clear();
    report
}

impl Sweep {
    pub fn execute(self) -> Result<String> {
        let scenario = self.options.apply(self.range.common.source.read()?)?;
        let mut study = Study {
            steps: self.steps,
            log: self.log,
            metric: self.metric,
            series: self.series,
            tune: self.tune,
            ..self.range.study()
        };
        study.class.get_or_insert_with(|| "*".to_owned());
        let plan = Plan::new(&scenario, &study)?;
        let mut report = run_sweep(&plan, &self.options)?;
        self.chart.write_sweep(&scenario, &study, &report)?;
        // The notes name the unstable points, so the rows that only show them can go.
        report.rows.retain(|row| plan.metric().is_none_or(|metric| row.metric == metric));
        if report.rows.is_empty() && !study.simulate {
            report.note("No formula gives these figures. Try --simulate.");
        }
        Ok(output::report(&report, &scenario, self.range.common.format))
    }
}

impl Optimize {
    pub fn execute(self) -> Result<String> {
        let scenario = self.options.apply(self.range.common.source.read()?)?;
        let study = self.study()?;
        let bar = spinner("values tried");
        let mut optimum = self.options.threads()?.install(|| {
            optimize_with(&scenario, &study, on_threads, &mut |progress| {
                bar.set_position(progress.tried as u64)
            })
        })?;
        let format = self.range.common.format;
        if matches!(format, Format::Json | Format::Csv) {
            optimum.add_other_rows(&scenario, &study);
        }
        bar.finish_and_clear();
        if format == Format::Json {
            return Ok(output::json(&optimum));
        }
        let rows = optimum.rows.into_iter().map(|row| Row { x: Some(optimum.x), ..row }).collect();
        let mut report = Report { rows, notes: optimum.notes, ..Report::default() };
        if format == Format::Csv {
            report.notes.insert(0, optimum.sentence);
            return Ok(output::report(&report, &scenario, format));
        }
        let table = output::report(&report, &scenario, format);
        Ok(format!("{}\n\n{table}", output::printable(&optimum.sentence)))
    }

    fn study(&self) -> Result<Study> {
        let goal = match self {
            Self { minimize: Some(_), .. } => Goal::Minimize,
            Self { maximize: Some(_), .. } => Goal::Maximize,
            Self { highest: true, .. } => Goal::Highest,
            _ => Goal::Lowest,
        };
        let bounds = [self.at_least, self.at_most];
        let relative = bounds.iter().flatten().any(|bound| bound.relative);
        if bounds.iter().flatten().any(|bound| bound.relative != relative) {
            return Err(Error::new("--at-least and --at-most must both be multiples, or neither"));
        }
        let [min, max] = bounds.map(|bound| bound.map(|bound| bound.value));
        let limit = self.keep.clone().map(|metric| {
            let (class, at) = (self.keep_class.clone(), self.keep_at);
            Limit { metric: Some(metric), class, at, min, max, relative }
        });
        let metric = self.minimize.clone().or(self.maximize.clone());
        Ok(Study {
            metric,
            goal: Some(goal),
            limit,
            limits: self.limit.clone(),
            ..self.range.study()
        })
    }
}
