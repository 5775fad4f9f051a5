//! Picks the requests of one endpoint, label or service, and counts what else could be picked.

use std::{borrow::Cow, collections::BTreeMap};

use serde::{Deserialize, Serialize};

use super::{
    Options,
    options::{Reading, Stop, excerpt},
};

/// The most values of a key that are counted, and the most that are shown.
const MOST_COUNTED: usize = 500;
const MOST_SHOWN: usize = 50;
const LONGEST_VALUE: usize = 200;

/// A key by which `where` can pick some of a file's requests.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct Group {
    pub key: String,
    /// Its commonest values in the whole file, the commonest first.
    pub values: Vec<GroupValue>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct GroupValue {
    pub value: String,
    pub count: f64,
}

struct Key {
    name: String,
    wanted: Option<Wanted>,
    counts: BTreeMap<String, f64>,
}

#[derive(Default)]
pub struct Selection {
    keys: Vec<Key>,
    has_kept: bool,
}

/// An address without its query, which would make each request an endpoint of its own.
fn without_query(value: &str) -> &str {
    let is_address = value.starts_with('/') || value.starts_with("http");
    if is_address { value.split('?').next().unwrap_or(value) } else { value }
}

/// Stands for one id where a `*` at the end would stand for too much.
const ONE_ID: &str = "{id}";

/// Whether a part of a path is a number, a UUID, a hash or a long token.
fn is_id(part: &str) -> bool {
    let digits = part.bytes().filter(u8::is_ascii_digit).count();
    let is_hex =
        part.len() >= 8 && part.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-');
    let is_token =
        part.len() >= 16 && digits >= 3 && part.bytes().all(|byte| byte.is_ascii_alphanumeric());
    digits > 0 && (digits == part.len() || is_hex || is_token)
}

/// The endpoint of an address: `/items/*/reviews` for `/items/17/reviews?page=2`.
fn endpoint(value: &str) -> Cow<'_, str> {
    let address = without_query(value);
    let Some((start, path)) = address.split_once('/').filter(|(_, path)| {
        path.bytes().any(|byte| byte.is_ascii_digit()) && path.split('/').any(is_id)
    }) else {
        return address.into();
    };
    let parts = path.split('/').map(|part| if is_id(part) { "*" } else { part });
    std::iter::once(start).chain(parts).collect::<Vec<_>>().join("/").into()
}

/// What `where` asks of a key, in any letter case.
struct Wanted {
    written: String,
    /// With a `*` for each id.
    pattern: String,
    takes_any_rest: bool,
}

impl Wanted {
    fn new(written: &str) -> Self {
        let start = written.strip_suffix('*');
        let pattern = start.unwrap_or(written).replace(ONE_ID, "*");
        Self { written: written.to_owned(), pattern, takes_any_rest: start.is_some() }
    }

    fn matches(&self, value: &str, endpoint: &str) -> bool {
        let fits = |value: &str| {
            let compared =
                if self.takes_any_rest { value.get(..self.pattern.len()) } else { Some(value) };
            compared.is_some_and(|it| it.eq_ignore_ascii_case(&self.pattern))
        };
        [value, without_query(value), endpoint].into_iter().any(fits)
            || value.eq_ignore_ascii_case(&self.written)
    }
}

impl Selection {
    /// Its keys are those in the options, and then the others that are `offered`.
    pub fn new(options: &Options, offered: &[&str]) -> Self {
        let key = |name: &str, wanted: Option<&String>| Key {
            name: name.trim().to_owned(),
            wanted: wanted.map(|value| Wanted::new(value.trim())),
            counts: BTreeMap::new(),
        };
        let mut keys: Vec<Key> =
            options.only.iter().map(|(name, value)| key(name, Some(value))).collect();
        for name in offered {
            if !keys.iter().any(|key| key.name.eq_ignore_ascii_case(name)) {
                keys.push(key(name, None));
            }
        }
        Self { keys, has_kept: false }
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.keys.iter().map(|key| &key.name[..])
    }

    /// Whether to keep `count` requests that are alike. `value` gets the position and the name of a key.
    pub fn keeps<'a>(&mut self, count: f64, value: impl Fn(usize, &str) -> &'a str) -> bool {
        let mut keeps = true;
        for (position, key) in self.keys.iter_mut().enumerate() {
            let value = value(position, &key.name);
            let endpoint = endpoint(value);
            keeps &= key.wanted.as_ref().is_none_or(|wanted| wanted.matches(value, &endpoint));
            let value = &endpoint[..];
            if let Some(total) = key.counts.get_mut(value) {
                *total += count;
            } else if key.counts.len() < MOST_COUNTED && (1..LONGEST_VALUE).contains(&value.len()) {
                key.counts.insert(value.to_owned(), count);
            }
        }
        self.has_kept |= keeps;
        keeps
    }

    /// The keys that have several values. It is a refusal if nothing was picked.
    pub fn finish(self) -> Reading<Vec<Group>> {
        let wanted = self.keys.iter().filter(|key| key.wanted.is_some());
        if !self.has_kept && wanted.clone().count() > 0 {
            let asked = wanted.clone().map(|key| {
                format!(
                    "{}={}",
                    excerpt(&key.name),
                    excerpt(key.wanted.as_ref().map_or("", |wanted| &wanted.written))
                )
            });
            let known = wanted.map(|key| {
                let values: Vec<_> =
                    key.group().values.iter().take(10).map(|it| excerpt(&it.value)).collect();
                match &values[..] {
                    [] => format!("none has {}", excerpt(&key.name)),
                    _ => format!(
                        "the commonest values of {} are {}",
                        excerpt(&key.name),
                        values.join(", ")
                    ),
                }
            });
            return Err(Stop::refuse(format!(
                "no request has {}: {}",
                asked.collect::<Vec<_>>().join(" and "),
                known.collect::<Vec<_>>().join("; ")
            )));
        }
        Ok(self.keys.iter().filter(|key| key.counts.len() > 1).map(Key::group).collect())
    }
}

impl Key {
    fn group(&self) -> Group {
        let shown = |value: &String| match value.strip_suffix('*') {
            Some(start)
                if self.counts.keys().any(|other| other != value && other.starts_with(start)) =>
            {
                format!("{start}{ONE_ID}")
            }
            _ => value.clone(),
        };
        let value = |(value, &count): (&String, &f64)| GroupValue { value: shown(value), count };
        let mut values: Vec<GroupValue> = self.counts.iter().map(value).collect();
        values.sort_by(|a, b| b.count.total_cmp(&a.count));
        values.truncate(MOST_SHOWN);
        Group { key: self.name.clone(), values }
    }
}
