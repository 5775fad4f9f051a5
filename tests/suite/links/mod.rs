//! Share links.

use base64::{Engine, engine::general_purpose::STANDARD_NO_PAD};
use proptest::prelude::*;
use serde_json::{Value, json};
use sojourn::unstable::scenario::{
    link::{Link, decode, encode},
    presets::PRESETS,
};

use crate::support::cases;

fn example() -> Link {
    let scenario = json!({
        "version": 1, "model": "overload", "title": "Café at 150% (a & b)", "arrival_rate": 0.075,
        "service": {"kind": "exponential", "mean": 20},
        "policies": [
            {"kind": "fifo"},
            {"kind": "lifo-timeout", "timeout": {"match_capacity": 10}, "name": "99"}
        ],
        "quantiles": [0.99], "thresholds": [], "simulation": {"seed": u64::MAX}
    });
    Link { scenario, view: json!({"study": {"vary": "/policies/*/timeout", "class": "1"}}) }
}

fn long() -> Link {
    let values: Vec<f64> = (1..400).map(|i| f64::from(i).sqrt()).collect();
    let scenario = json!({"version": 1, "service": {"kind": "discrete", "values": values}});
    Link { scenario, view: json!({"chart": "tail"}) }
}

fn refusal(text: &str) -> String {
    decode(text).unwrap_err().to_string()
}

/// Percent-encodes every character that `chosen` picks.
fn percent_encoded(text: &str, chosen: impl Fn(char) -> bool) -> String {
    text.chars().map(|c| if chosen(c) { format!("%{:02x}", c as u8) } else { c.into() }).collect()
}

#[test]
fn the_readable_form_is_fixed() {
    insta::assert_snapshot!(encode(&example()), @"model=overload&title=Caf%C3%A9+at+150~25+~28a+~26+b~29&arrival_rate=0.075&service=exponential;mean:20&policies.0=fifo&policies.1=lifo-timeout;timeout.match_capacity:10;name:99&quantiles=0.99&thresholds=none&simulation=seed:18446744073709551615&view.study=vary:/policies/~2A/timeout;class:~31&v=1");
}

#[test]
fn every_preset_has_a_readable_link() {
    for preset in PRESETS.iter() {
        let link = Link { scenario: preset.scenario.clone(), view: preset.view.clone() };
        let fragment = encode(&link);
        assert!(!fragment.starts_with("z="), "{}", preset.name);
        assert_eq!(decode(&fragment).unwrap(), link);
    }
}

#[test]
fn edits_by_hand_mean_what_they_seem_to() {
    let edited = "title=R%26D: 50% more; ~fast&load=.5&service.mean=1e+3&service=gamma&policies.7=lifo&policies.2=fifo&thresholds=&v=1";
    let expected = json!({
        "version": 1, "title": "R&D: 50% more; ~fast", "load": 0.5,
        "service": {"kind": "gamma", "mean": 1000.0},
        "policies": [{"kind": "fifo"}, {"kind": "lifo"}], "thresholds": []
    });
    assert_eq!(decode(edited).unwrap().scenario, expected);
}

#[test]
fn links_survive_what_carries_them() {
    for link in [example(), long()] {
        let fragment = encode(&link);
        let all = percent_encoded(&fragment, |c| !c.is_ascii_alphanumeric());
        for carried in [
            format!("#{fragment}"),
            format!(" https://example.org/a/?b=c#{fragment}).\n"),
            format!("https://example.org/%23{all}"),
            percent_encoded(&fragment, |c| ",;:/+~".contains(c)),
            percent_encoded(&all, |c| c == '%'),
            fragment.replace('&', "&amp;"),
            fragment.replace('+', "%20"),
            fragment.replace("%C3%A9", "é"),
            format!("{}\r\n{}", &fragment[..70], &fragment[70..]),
        ] {
            assert_eq!(decode(&carried).unwrap(), link, "{carried}");
        }
    }
}

#[test]
fn faults_are_named() {
    let deep = format!("{}b=1&v=1", "a.".repeat(100_000));
    let faults = [
        "https://example.org/",
        "model=overload&arrival_rate=0.07",
        "model=overload&v=2",
        "model=overload&v=1&servers=4",
        "model=overload&load=1&load=2&v=1",
        "model=overload&load&v=1",
        "service=gamma;mean=2&v=1",
        "title=%C3&v=1",
        "z=AAAA&v=1",
        &deep,
    ];
    insta::assert_snapshot!(faults.map(refusal).join("\n"), @r#"
    the link holds no scenario: the part after # is missing, so it may be cut off
    the link is cut off: a whole one ends with &v=1
    the link is of version 2, which needs a newer Sojourn: this one reads version 1
    the link is damaged: it must end with &v=1, after every key
    the link is damaged: it gives "load" twice
    the link is damaged: "load" is not of the form key=value
    the link is damaged: "mean=2" in "service" is not of the form key:value
    the link is damaged: it is cut off, or changed, in the middle of a character
    the link is damaged: some of its characters are missing or changed
    the link is nested more than 32 levels deep, which is the limit
    "#);
}

#[test]
fn a_long_scenario_is_compressed_and_no_change_to_it_goes_unseen() {
    let fragment = encode(&long());
    assert!(fragment.starts_with("z=") && fragment.len() < long().scenario.to_string().len());
    for place in (2..fragment.len() - 4).step_by(7) {
        let other = if fragment[place..].starts_with('A') { "B" } else { "A" };
        for filling in [other, ""] {
            let changed = format!("{}{filling}{}", &fragment[..place], &fragment[place + 1..]);
            assert!(decode(&changed).ok().is_none_or(|link| link == long()), "at {place}");
        }
    }
}

#[test]
fn inflation_stops_at_the_limit() {
    let packed = miniz_oxide::deflate::compress_to_vec_zlib(&vec![b' '; 5_000_000], 1);
    let fragment = format!("z={}&v=1", STANDARD_NO_PAD.encode(packed));
    assert_eq!(refusal(&fragment), "the scenario is larger than the limit of 2 MB");
}

fn text() -> impl Strategy<Value = String> {
    let special = "v|z|view|kind|name|title|values|none|default|null|true|-?[0-9]{1,2}|1e[ +]5";
    prop_oneof![special, "[ -~]{0,6}", "[&=;:,.~%+_ v12]{0,6}", any::<String>(), "(?s).{0,3}"]
}

fn number() -> impl Strategy<Value = Value> {
    use proptest::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    let float = POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO;
    prop_oneof![float.prop_map(Value::from), any::<u64>().prop_map(Value::from)]
}

fn object(values: impl Strategy<Value = Value>) -> impl Strategy<Value = Value> {
    prop::collection::vec((text(), values), 0..4).prop_map(Value::from_iter)
}

fn link() -> impl Strategy<Value = Link> {
    let value = || {
        let flag = any::<Option<bool>>().prop_map(Value::from);
        prop_oneof![number(), text().prop_map(Value::from), flag].prop_recursive(
            3,
            12,
            3,
            |inner| {
                let list = prop::collection::vec(inner.clone(), 0..3).prop_map(Value::from);
                prop_oneof![list, object(inner)]
            },
        )
    };
    (object(value()), prop::option::of(object(value()))).prop_map(|(mut scenario, view)| {
        scenario["version"] = 1.into();
        Link { scenario, view: view.into() }
    })
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn any_document_comes_back_from_a_link_that_is_safe_to_paste(link in link()) {
        let fragment = encode(&link);
        let is_safe = |c: char| c.is_ascii_alphanumeric() || "&=;:,./+-_~%".contains(c);
        prop_assert!(fragment.chars().all(is_safe) && fragment.ends_with("&v=1"), "{}", fragment);
        prop_assert_eq!(decode(&fragment).unwrap(), link);
    }

    #[test]
    fn any_text_and_number_stay_readable(title in text(), word in text(), number in number()) {
        let scenario = json!({
            "version": 1, "title": title, "rate": number,
            "classes": [{"name": word, "size": {"kind": word, "values": [number]}}]
        });
        let link = Link { scenario, view: json!({"class": word}) };
        let fragment = encode(&link);
        prop_assert!(fragment.starts_with("title="), "{}", fragment);
        prop_assert_eq!(decode(&fragment).unwrap().scenario.to_string(), link.scenario.to_string());
    }

    #[test]
    fn every_cut_is_detected(link in link()) {
        let address = format!("https://example.org/#{}", encode(&link));
        for length in 0..address.len() {
            prop_assert!(decode(&address[..length]).is_err(), "{}", &address[..length]);
        }
    }

    #[test]
    fn no_fragment_panics(body in "[a-c0-2=&;:,.~%+é]{0,30}") {
        if let Ok(link) = decode(&format!("{body}&v=1")) {
            prop_assert_eq!(decode(&encode(&link)).unwrap(), link);
        }
    }
}
