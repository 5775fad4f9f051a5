//! HdrHistogram's log of intervals (.hlog), whose rows each end in a packed histogram.

use std::{collections::BTreeMap, io::Read};

use base64::{Engine, prelude::BASE64_STANDARD};
use flate2::read::ZlibDecoder;
use hdrhistogram::{Histogram, serialization::Deserializer};

use super::{hdr::packed, parser::Parser};
use crate::files::{
    Format, Options, Skipped,
    measured::{Measured, Weighted, total_weight},
    options::{Reading, Stop, excerpt},
    selection::Selection,
};

const UNPACKED_BYTES: u64 = 10_000_000;

fn unpack(text: &str) -> Option<Histogram<u64>> {
    // A cookie and a length come before the zlib data, and open what it holds too.
    let bytes = BASE64_STANDARD.decode(text).ok()?;
    let mut plain = Vec::new();
    ZlibDecoder::new(bytes.get(8..)?).take(UNPACKED_BYTES).read_to_end(&mut plain).ok()?;
    // The library would reserve whatever length the data claims.
    let claimed = u32::from_be_bytes(*plain.get(4..)?.first_chunk()?);
    if claimed as usize > plain.len() {
        return None;
    }
    Deserializer::new().deserialize(&mut &plain[..]).ok()
}

pub struct HistogramLog {
    options: Options,
    selection: Selection,
    /// The tags of the rows that were kept, as far as two.
    tags: Vec<String>,
    /// The count and the sum of the times, by their exponent and first twelve bits.
    bins: BTreeMap<u64, (f64, f64)>,
    skipped: Skipped,
}

/// What `where` calls a row without a tag.
const UNTAGGED: &str = "none";

impl HistogramLog {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            selection: Selection::new(options, &["tag"]),
            tags: Vec::new(),
            bins: BTreeMap::new(),
            skipped: Skipped::default(),
        }
    }
}

impl Parser for HistogramLog {
    fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        let Some(packed) = packed(text) else {
            if text.starts_with(|c: char| c.is_ascii_digit()) {
                self.skipped.add(line);
            }
            return Ok(());
        };
        let tag = text
            .trim_start_matches('"')
            .strip_prefix("Tag=")
            .and_then(|rest| rest.split([',', ';', '\t', '"']).next());
        let tag = tag.unwrap_or(UNTAGGED);
        let Some(histogram) = unpack(packed) else {
            self.skipped.add(line);
            return Ok(());
        };
        let value = |_, key: &str| if key.eq_ignore_ascii_case("tag") { tag } else { "" };
        if !self.selection.keeps(histogram.len() as f64, value) {
            return Ok(());
        }
        if self.tags.len() < 2 && !self.tags.iter().any(|it| it == tag) {
            self.tags.push(tag.to_owned());
        }
        for step in histogram.iter_recorded() {
            let time = histogram.median_equivalent(step.value_iterated_to()) as f64;
            let (count, sum) = self.bins.entry(time.to_bits() >> 40).or_default();
            *count += step.count_at_value() as f64;
            *sum += step.count_at_value() as f64 * time;
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Reading<Measured> {
        if self.bins.is_empty() && self.skipped.count > 0 {
            return Err(Stop::refuse(
                "the HdrHistogram log is damaged, or of another kind than whole numbers in version 2: \
                 print its percentiles with HistogramLogProcessor, and read those",
            ));
        }
        let groups = self.selection.finish()?;
        if let (2, [tags], true) = (self.tags.len(), &groups[..], self.options.only.is_empty()) {
            let choices = tags
                .values
                .iter()
                .map(|it| self.options.value_choice(excerpt(&it.value), "tag", &it.value));
            return Err(Stop::ask("The log has several tags. Which holds the times?", choices));
        }
        let weighted = |&(count, sum): &(f64, f64)| Weighted { value: sum / count, weight: count };
        let values: Vec<Weighted> = self.bins.values().map(weighted).collect();
        if values.is_empty() {
            return Err(Stop::refuse("the histogram has only counts of 0"));
        }
        let count = Some(total_weight(&values));
        let groups = Some(groups);
        Ok(Measured {
            count,
            groups,
            skipped: self.skipped,
            ..Measured::new(Format::HdrLog, values)
        })
    }
}
