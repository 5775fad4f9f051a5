//! `sojourn import`.

use std::io::Write;

use super::{fit::read, output::printable};
use crate::{
    import::{ImportOptions, Imported, Importer},
    input::{Error, Result},
};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files of OTLP, Jaeger or Zipkin JSON, or - for standard input
    #[arg(required = true)]
    traces: Vec<String>,
    /// The share of the requests that were traced, such as 1% or 0.01
    #[arg(long, value_name = "SHARE", value_parser = share)]
    sampled: Option<f64>,
}

fn share(text: &str) -> std::result::Result<f64, &'static str> {
    let (number, whole) =
        text.trim().strip_suffix('%').map_or((text, 1.0), |percent| (percent, 100.0));
    let share = number.trim().parse::<f64>().ok().map(|number| number / whole);
    share
        .filter(|&share| share > 0.0 && share <= 1.0)
        .ok_or("it must be above 0 and up to 100%, such as 1% or 0.01")
}

pub fn execute(Arguments { traces, sampled }: Arguments) -> Result<String> {
    let mut importer = Importer::default();
    for path in &traces {
        let named = |error: Error| Error::new(format!("in {path:?}, {error}"));
        read(path, |piece| importer.push(piece).map(|()| true).map_err(named))?;
        importer.end_file().map_err(named)?;
    }
    let Imported { scenario, notes } = importer.finish(&ImportOptions { sampled })?.checked()?;
    let notes: String = notes.iter().map(|note| format!("note: {}\n", printable(note))).collect();
    let _ = std::io::stderr().write_all(notes.as_bytes());
    Ok(format!("{scenario:#}\n"))
}
