//! Any bytes give a refusal, a question whose answers are new, or a sound fit, wherever they are cut.

#![no_main]

use sojourn::unstable::samples::{
    Draft, Fit, ImportOptions, Importer, Options, Outcome, Reader, TimeUnit, read,
};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length picks the options, so that an input is a plain file for `sojourn fit`.
    let pick = bytes.len();
    let mut options = Options {
        drop_failed: pick % 2 == 1,
        arrivals: pick.is_multiple_of(11),
        unit: pick.is_multiple_of(5).then_some(TimeUnit::ALL[pick % 6]),
        ..Options::default()
    };
    let mut importer = Importer::default();
    if importer.push(bytes).and_then(|()| importer.end_file()).is_ok() {
        // It checks its own scenario, so it only has to end without a panic.
        let _ = importer.finish(&ImportOptions::default()).and_then(Draft::checked);
    }
    let mut reader = Reader::new(options.clone());
    let pushed = bytes.chunks(1 + pick % 7).try_for_each(|piece| reader.push(piece));
    let mut outcome = pushed.and_then(|()| reader.finish());
    assert_eq!(outcome, read(bytes, options.clone()));
    for _ in 0..9 {
        match outcome {
            Err(_) => return,
            Ok(Outcome::Fit(fit)) => return check(&fit),
            Ok(Outcome::Arrivals(log)) => {
                let json = serde_json::to_string(&log).unwrap();
                return assert_eq!(log, serde_json::from_str(&json).unwrap());
            }
            Ok(Outcome::Question(question)) => {
                assert!(question.choices.iter().all(|choice| choice.options != options));
                options = question.choices[pick % question.choices.len()].options.clone();
                outcome = read(bytes, options.clone());
            }
        }
    }
    panic!("the questions do not end");
});

fn check(fit: &Fit) {
    // JSON has no NaN or infinity, so these would not come back.
    let json = serde_json::to_string(fit).unwrap();
    assert_eq!(&serde_json::from_str::<Fit>(&json).unwrap(), fit);
    assert!(fit.percentiles.is_sorted_by_key(|percentile| percentile.value));
    let list = |key: &str| {
        fit.distribution[key].as_array().unwrap().iter().map(|number| number.as_f64().unwrap())
    };
    let sum = |power: i32| -> f64 {
        list("values").zip(list("weights")).map(|(value, weight)| weight * value.powi(power)).sum()
    };
    let second = fit.mean.powi(2) * (1.0 + fit.cv.powi(2));
    assert!((sum(1) / sum(0) / fit.mean - 1.0).abs() < 1e-5, "{json}");
    assert!((sum(2) / sum(0) / second - 1.0).abs() < 1e-5, "{json}");
}
