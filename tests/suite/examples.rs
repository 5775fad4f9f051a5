//! The manual's `console` blocks print what they show, and end with the status that it implies.
//!
//! `cat FILE` makes the file that it shows, and `…` on a line of its own stands for the rest of the output.
//! With `RENEW_EXAMPLES=1`, the test writes each command's present output into its page instead.

use std::{fs, path::Path, process::Command};

const OPENING: &str = "```console\n";
const PROMPT: &str = "\n$ ";
const MORE: &str = "…";
const BAD_INPUT: i32 = 2;

#[test]
fn the_examples_in_the_docs_print_what_they_show() {
    let docs = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs")).unwrap();
    let mut pages_run = Vec::new();
    for path in docs.map(|entry| entry.unwrap().path()) {
        let Some(page) = fs::read_to_string(&path).ok().filter(|page| page.contains(OPENING))
        else {
            continue;
        };
        let name = path.file_stem().unwrap().to_str().unwrap();
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::create_dir_all(&folder).unwrap();
        let renewed = with_present_outputs(&page, &folder);
        if std::env::var_os("RENEW_EXAMPLES").is_some() {
            fs::write(&path, renewed).unwrap();
        } else {
            for (shown, printed) in page.lines().zip(renewed.lines()) {
                assert_eq!(shown, printed, "in {name}.md, which RENEW_EXAMPLES=1 rewrites");
            }
            assert_eq!(page, renewed, "in {name}.md");
        }
        pages_run.push(name.to_owned());
    }
    assert!(pages_run.iter().any(|name| name == "tutorial"), "{pages_run:?}");
}

fn with_present_outputs(page: &str, folder: &Path) -> String {
    let mut parts = page.split(OPENING);
    let mut renewed = parts.next().unwrap().to_owned();
    for part in parts {
        let (block, prose) = part.split_once("\n```").unwrap();
        renewed += OPENING.trim_end();
        for example in format!("\n{block}").split(PROMPT).skip(1) {
            renewed += PROMPT;
            renewed += with_present_output(example, folder).trim_end();
        }
        renewed += &format!("\n```{prose}");
    }
    renewed
}

/// An `example` is a command, which a backslash may continue, and then what it prints.
fn with_present_output(example: &str, folder: &Path) -> String {
    let mut line_ends = example.match_indices('\n').map(|(at, _)| at);
    let end = line_ends.find(|&at| !example[..at].ends_with('\\')).unwrap_or(example.len());
    let command = &example[..end];
    let shown = example[end..].trim_start_matches('\n');
    if let Some(file) = command.strip_prefix("cat ") {
        fs::write(folder.join(file), shown).unwrap();
        return example.to_owned();
    }

    let binaries = Path::new(env!("CARGO_BIN_EXE_sojourn")).parent().unwrap();
    let output = Command::new("bash")
        .args(["-o", "pipefail", "-c", &format!("({command}) 2>&1")])
        .current_dir(folder)
        .env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()))
        .output()
        .unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    let status = if shown.starts_with("error:") { BAD_INPUT } else { 0 };
    assert_eq!(output.status.code(), Some(status), "{command}\n{printed}");

    let mut lines: Vec<&str> = printed.trim_end().lines().collect();
    // An example that shows nothing but the mark would check nothing, so it gets all its lines.
    let kept = shown.lines().position(|line| line == MORE).filter(|&kept| kept > 0);
    if let Some(kept) = kept.filter(|&kept| kept < lines.len()) {
        lines.splice(kept.., [MORE]);
    }
    format!("{command}\n{}", lines.join("\n"))
}
