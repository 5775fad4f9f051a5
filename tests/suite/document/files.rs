//! What a document starts from, and what it is saved as.

use std::io::Write;

use serde_json::{Value, json};
use sojourn::{
    Scenario,
    unstable::document::{Document, Edit, FileContent, read_fragment, sniff},
};

use super::preset;
use crate::support::command;

#[test]
fn a_saved_file_keeps_its_study_and_opens_everywhere() {
    let link = preset("doshi-heffes-2").link();
    let file = link.to_file().to_string();
    assert_eq!(sniff(file.as_bytes()), FileContent::Scenario(Ok(link.clone())));
    assert_eq!(*Scenario::parse(&file).unwrap().as_json(), link.scenario);
    let shared = String::from_utf8(command(&["link", "-"], file.as_bytes()).stdout).unwrap();
    assert!(shared.contains("&view.study=vary:"), "{shared}");
    assert!(preset("web-service").link().to_file().get("view").is_none());
}

#[test]
fn a_file_is_told_by_its_content() {
    let packed = |text: &str| {
        let mut file = flate2::GzBuilder::new().filename("a").write(Vec::new(), Default::default());
        file.write_all(text.as_bytes()).unwrap();
        file.finish().unwrap()
    };
    let spans =
        json!([{"traceId": "a", "id": "1", "localEndpoint": {"serviceName": "x"}}]).to_string();
    for file in [spans.clone().into_bytes(), packed(&spans)] {
        assert_eq!(sniff(&file), FileContent::Traces);
    }
    let lines = "{\"traceId\": \"a\", \"model\": \"large\", \"ms\": 12}\n".repeat(3);
    let access = "10.0.0.1 - - [01/Mar/2024:10:00:00 +0000] \"GET / HTTP/1.1\" 200 5 0.012\n";
    for log in ["ms\n12\n30\n", "[12, 30]", "{\"latencies\": {\"mean\": 3}}", &lines, access] {
        assert_eq!(sniff(log.as_bytes()), FileContent::Measurements, "{log}");
        assert_eq!(sniff(&packed(log)), FileContent::Measurements, "{log}");
    }
    for broken in ["{ broken", "", "{\"model\": \"overlaod\"}", "{\n\"model\": \"overload\",\n}"] {
        assert!(matches!(sniff(broken.as_bytes()), FileContent::Scenario(Err(_))), "{broken}");
    }
}

#[test]
fn the_command_takes_the_name_of_a_question() {
    for question in ["#capacity", "#call-centre", "https://example.org/#textbook"] {
        let output = command(&["solve", question, "--format", "json"], b"");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(!report["rows"].as_array().unwrap().is_empty(), "{question}");
    }
    let misspelt = command(&["solve", "#web-servise"], b"");
    assert!(String::from_utf8_lossy(&misspelt.stderr).contains("the nearest is \"web-service\""));
}

#[test]
fn a_question_keeps_its_answers_whichever_model_they_lead_to() {
    let mut document = Document::new(read_fragment("capacity", "capacity").unwrap());
    let view = document.view().clone();
    for name in ["slow-database", "threads-on-two-cores", "web-service"] {
        document.edit(Edit::Replace(preset(name).scenario().clone())).unwrap();
        assert_eq!(*document.view(), view, "{name}");
    }
}
