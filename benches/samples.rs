//! Reading measured times: `cargo bench --bench samples`.
//!
//! It fails unless a million rows of each format take under a second, and ten million take no more
//! memory than one million. Processor time and memory come from Linux's `/proc`; elsewhere the time is
//! by the clock, and memory is not checked.

use std::{fmt::Write, process::ExitCode, time::Instant};

use rand::SeedableRng;
use rand_distr::{Distribution, LogNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use sojourn::unstable::samples::{Options, Outcome, Reader};

const MILLION: u32 = 1_000_000;
const ROWS_A_PIECE: u32 = 50_000;

/// A format's name, its header, and its row for a request's number and milliseconds.
type Format = (&'static str, &'static str, fn(&mut String, u64, f64) -> std::fmt::Result);

const FORMATS: [Format; 7] = [
    ("list", "", |out, _, time| writeln!(out, "{time:.3}")),
    ("semicolons, units", "Seite;Dauer\n", |out, _, time| {
        writeln!(out, "Start;{},{:02} ms", time as u64, (100.0 * time.fract()) as u64)
    }),
    ("dated CSV", "timestamp,path,status,latency_ms\n", |out, i, time| {
        let minute = i / 600_000 % 60;
        let second = i / 10_000 % 60;
        let fraction = i % 10_000;
        writeln!(out, "2024-03-01T10:{minute:02}:{second:02}.{fraction:04}Z,/cart,200,{time}")
    }),
    (
        "JMeter CSV",
        "timeStamp,elapsed,label,responseCode,responseMessage,threadName,dataType,success,\
         failureMessage,bytes,sentBytes,grpThreads,allThreads,URL,Latency,IdleTime,Connect\n",
        |out, i, time| {
            let at = 1_709_287_200_000 + i;
            writeln!(
                out,
                "{at},{time:.0},Home,200,OK,Users 1-7,text,true,,5120,118,50,50,null,9,0,1"
            )
        },
    ),
    ("vegeta CSV", "", |out, i, time| {
        let at = 1_709_287_200_000_000_000 + i * 1_000_000;
        let time = (time * 1e6) as u64;
        writeln!(out, "{at},200,{time},0,512,,,,{i},GET,http://shop.example/,")
    }),
    (
        "k6 CSV",
        "metric_name,timestamp,metric_value,expected_response,method,status\n",
        |out, i, time| {
            writeln!(out, "http_req_duration,{},{time:.6},true,GET,200", 1_709_287_200 + i / 1000)
        },
    ),
    ("k6 JSON lines", "", |out, i, time| {
        let minute = i / 600_000 % 60;
        let second = i / 10_000 % 60;
        let fraction = i % 10_000;
        writeln!(
            out,
            r#"{{"metric":"http_req_duration","type":"Point","data":{{"time":"2024-03-01T10:{minute:02}:{second:02}.{fraction:04}+01:00","value":{time:.6},"tags":{{"expected_response":"true","method":"GET","status":"200"}}}}}}"#
        )
    }),
];

fn processor_seconds(started: Instant) -> f64 {
    // The kernel brings its count up to date when the thread gives way.
    std::thread::yield_now();
    let counts = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    let nanoseconds = counts.split(' ').next().and_then(|first| first.parse::<f64>().ok());
    nanoseconds.map_or_else(|| started.elapsed().as_secs_f64(), |count| count / 1e9)
}

fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<f64>().ok()? / 1e3)
}

/// The seconds that reading this many rows takes, without the time to write them.
fn read((_, header, row): Format, rows: u32) -> f64 {
    let mut times =
        LogNormal::new(3.0, 1.0).unwrap().sample_iter(Xoshiro256PlusPlus::seed_from_u64(1));
    let mut reader = Reader::new(Options::default());
    let mut piece = header.to_owned();
    let started = Instant::now();
    let mut seconds = 0.0;
    for first in (0..rows).step_by(ROWS_A_PIECE as usize) {
        for (i, time) in (first..first + ROWS_A_PIECE).zip(&mut times) {
            row(&mut piece, i.into(), time).unwrap();
        }
        seconds -= processor_seconds(started);
        reader.push(piece.as_bytes()).unwrap();
        seconds += processor_seconds(started);
        piece.clear();
    }
    seconds -= processor_seconds(started);
    let Ok(Outcome::Fit(fit)) = reader.finish() else { panic!("the rows gave no fit") };
    assert_eq!(fit.count, Some(rows.into()));
    seconds + processor_seconds(started)
}

fn main() -> ExitCode {
    let peaks = [MILLION, 10 * MILLION].map(|rows| {
        let seconds = read(FORMATS[3], rows);
        let peak = peak_megabytes();
        let memory = peak.map_or("unknown".to_owned(), |peak| format!("{peak:.1} MB"));
        println!("{rows:>8} JMeter rows: {seconds:.2} s, peak memory {memory}");
        peak
    });
    let grows = peaks[0].zip(peaks[1]).is_some_and(|(small, large)| large > small + 2.0);
    println!("\nA million rows:");
    let seconds = FORMATS.map(|format| {
        let seconds = read(format, MILLION);
        println!("{:<18} {seconds:.3} s", format.0);
        seconds
    });
    if grows || seconds.iter().any(|&seconds| seconds >= 1.0) {
        eprintln!("A target was missed.");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
