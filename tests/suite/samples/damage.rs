//! Damaged files of every format give a refusal, a question or a sound result. `scripts/fuzz` goes further.

use proptest::{prelude::*, sample::Index};

use super::*;
use crate::support::cases;

const INSERTS: [&str; 22] = [
    "",
    "\n",
    "\"",
    ",",
    ";",
    "\t",
    " ",
    "{",
    "}",
    "[",
    "]",
    ":",
    "-",
    "é",
    "\\",
    "0",
    ".",
    "e308",
    "e-308",
    "NaN",
    "99999999999999999999",
    "<",
];

fn examples() -> Vec<Vec<u8>> {
    let folder = format!("{}/fuzz/seeds/samples", env!("CARGO_MANIFEST_DIR"));
    let mut paths: Vec<_> =
        std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| std::fs::read(path).unwrap()).collect()
}

proptest! {
    #![proptest_config(cases(1500))]

    #[test]
    fn no_damage_gives_a_panic_or_a_figure_that_is_no_number(
        mut file in prop::sample::select(examples()),
        edits in prop::collection::vec((any::<Index>(), 0..12usize, prop::sample::select(&INSERTS[..])), 1..5),
        answer in any::<Index>(),
        arrivals in prop::bool::weighted(0.15),
        drop_failed in prop::bool::weighted(0.15),
    ) {
        for (place, removed, insert) in edits {
            let start = place.index(file.len() + 1);
            file.splice(start..file.len().min(start + removed / 3 * removed / 4), insert.bytes());
        }
        let mut options = Options { arrivals, drop_failed, ..Options::default() };
        for round in 0.. {
            prop_assert!(round < 7, "the questions do not end");
            match read(&file, options.clone()) {
                Ok(Outcome::Question(question)) => options = answer.get(&question.choices).options.clone(),
                Ok(outcome) => {
                    // JSON has no NaN or infinity, so these would not come back.
                    let json = serde_json::to_string(&outcome).unwrap();
                    prop_assert_eq!(serde_json::from_str::<Outcome>(&json).unwrap(), outcome);
                    break;
                }
                Err(_) => break,
            }
        }
    }
}
