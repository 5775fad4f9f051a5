//! The input for a field of any shape.

use leptos::prelude::*;
use serde_json::Value;

use super::{
    distribution,
    entry::Entry,
    examples::{of_kind, sources, starting_fields, starting_value},
    name_choice::name_choice,
    numbers::{Scale, json_number, parse, parse_list, show},
    object::object,
    slider::Travel,
};
use crate::{
    document::Edit,
    input::{Field, Kind, Number, Presence, Shape, Unit, pointer},
    queueing::arrivals::TRAFFIC,
    scenario::graph::fields_at,
    web::{
        dom,
        state::Page,
        widgets::{
            Icon, Options, block, button_with, icon_button, keyed, labelled_select, live, nothing,
            paragraph,
        },
    },
};

/// A field at one place in the document.
#[derive(Clone, Copy)]
pub struct Place {
    pub page: Page,
    pointer: StoredValue<String>,
    pub field: Field,
}

impl Place {
    /// The field within the object at `parent`, whose numbers have this `unit` unless they say otherwise.
    pub fn new(page: Page, parent: &str, field: Field, unit: Unit) -> Self {
        Self {
            page,
            pointer: StoredValue::new(format!("{parent}/{}", field.key)),
            field: field.unit(field.unit.within(unit)),
        }
    }

    /// An entry of the list at `list`, as if it were this field.
    pub fn item(page: Page, list: &str, index: usize, field: Field) -> Self {
        Self { page, pointer: StoredValue::new(format!("{list}/{index}")), field }
    }

    pub fn pointer(self) -> String {
        self.pointer.get_value()
    }

    pub fn is_given(self) -> bool {
        !self.page.get(&self.pointer()).is_null()
    }

    /// Its value, or its default.
    pub fn value(self) -> Value {
        match self.page.get(&self.pointer()) {
            Value::Null if self.field.presence == Presence::Defaulted => self.field.example_value(),
            value => value,
        }
    }

    pub fn set(self, value: impl Into<Value>) {
        self.page.set(&self.pointer(), value);
    }

    /// The latest value that was set aside here and is of a wanted form.
    pub fn earlier(self, is_wanted: impl Fn(&Value) -> bool) -> Option<Value> {
        self.page.set_aside(&self.pointer()).into_iter().find(is_wanted)
    }

    /// Removes it. A required key whose place it took comes back.
    fn remove(self) {
        let page = self.page;
        self.set(Value::Null);
        let mut keys = pointer::keys(&self.pointer());
        keys.pop();
        let fields = page.model().map_or(&[][..], |model| model.fields);
        let beside = page.document.with_untracked(|document| fields_at(fields, document, &keys));
        let required = beside.iter().filter(|field| field.presence == Presence::Required);
        for &rival in required.filter(|field| field.excludes(&self.field)) {
            let rival = Self::new(page, &pointer::join(&keys), rival, Unit::Plain);
            if !rival.is_given() {
                rival.set(starting_value(page, &rival.field, Unit::Plain));
            }
        }
        dom::focus(format!("{}:add", self.pointer()));
    }

    pub fn view(self) -> AnyView {
        match self.field.shape {
            Shape::Number(range) => self.numbers(*range, Many::Never),
            Shape::List { of: Shape::Number(range), .. } => self.numbers(*range, Many::Always),
            Shape::Either(Shape::Number(range), Shape::List { .. }) => {
                self.numbers(*range, Many::Maybe)
            }
            Shape::Either(number, other) => self.either(number, other),
            Shape::Text(_) => self.text(),
            Shape::NameIn(list) => name_choice(self, list),
            Shape::Flag => {
                let options = [("false", "No"), ("true", "Yes")];
                labelled_select(
                    &self.pointer(),
                    self.field.label,
                    options.map(|(key, label)| (key.to_owned(), label.to_owned())).into(),
                    Signal::derive(move || (self.value() == true).to_string()),
                    move |word| self.set(word == "true"),
                )
            }
            // The diagram lists them in words.
            Shape::Changes => nothing(),
            Shape::Choice(words) => {
                let options =
                    words.iter().map(|&(key, label)| (key.to_owned(), label.to_owned())).collect();
                let current =
                    Signal::derive(move || self.value().as_str().unwrap_or_default().to_owned());
                let select = labelled_select(
                    &self.pointer(),
                    self.field.label,
                    options,
                    current,
                    move |word| self.set(word),
                );
                block("stack", vec![select, paragraph("help", self.field.help)])
            }
            Shape::Tagged(kinds) if kinds.iter().any(|kind| kind.key == "mixture") => {
                distribution::editor(self, kinds)
            }
            Shape::Tagged(kinds) => self.group(
                Vec::new(),
                vec![
                    if std::ptr::eq(self.field.shape, TRAFFIC.shape) {
                        super::traffic::sketch(self.page, move || self.value())
                    } else {
                        nothing()
                    },
                    self.kinds("Kind", kinds, move |kind| self.change_kind(kind)),
                ],
            ),
            Shape::Object(fields) => self.group(
                Vec::new(),
                vec![object(self.page, &self.pointer(), fields.to_vec(), self.field.unit)],
            ),
            Shape::List { of, .. } => self.list(of),
        }
    }

    fn numbers(self, range: Number, many: Many) -> AnyView {
        let page = self.page;
        let field = self.field;
        let exponent = move || page.units.with(|units| units.exponent(field.unit));
        let write = move |text: &str| {
            let scale = page.units.with(|units| Scale::new(units, field.unit));
            self.set(match many {
                _ if text.trim().is_empty() && field.presence == Presence::Optional => Value::Null,
                // A seed may have more digits than a double.
                Many::Never if range.max > 1e18 && range.whole && text.parse::<u64>().is_ok() => {
                    text.parse::<u64>().ok().into()
                }
                Many::Always => parse_list(text, &range, scale)?.into(),
                Many::Maybe if scale.is_list(text) => parse_list(text, &range, scale)?.into(),
                _ => json_number(parse(text, &range, scale)?),
            });
            Ok(())
        };
        let entry = Entry {
            help: field.help,
            placeholder: if field.presence == Presence::Required { "" } else { "not set" },
            symbol: Signal::derive(move || page.units.with(|units| units.symbol(field.unit))),
            wide: many == Many::Always,
            is_numeric: true,
            ..Entry::new(
                self.pointer(),
                field.label,
                move || show(&self.value(), exponent()),
                write,
            )
        };
        let sliders = untrack(|| page.conventions().sliders);
        let has_slider = sliders.iter().any(|ending| self.pointer().ends_with(ending));
        match self.value().as_f64().filter(|_| has_slider) {
            Some(_) if field.unit == Unit::Share => {
                entry.with_slider(page, Travel { from: 0.0, to: 99.0, log: false, whole: true })
            }
            Some(x) => entry.with_slider(page, Travel::around(x, &range)),
            None => entry,
        }
        .view(page)
    }

    fn text(self) -> AnyView {
        let write = move |text: &str| {
            let is_left_out = text.is_empty() && self.field.presence == Presence::Optional;
            let value = if is_left_out { Value::Null } else { text.into() };
            self.page.try_edit(Edit::Set { pointer: self.pointer(), value }).map(drop)
        };
        let entry =
            Entry::new(self.pointer(), self.field.label, move || show(&self.value(), 0), write);
        Entry { help: self.field.help, wide: self.field.key != "time_unit", ..entry }
            .view(self.page)
    }

    /// A number, or an object that says how to find it.
    fn either(self, number: &'static Shape, other: &'static Shape) -> AnyView {
        let inner = other.fields(&Value::Object(Default::default()));
        let indirect = move || self.value().is_object();
        let switch = move |indirect: bool| {
            if let Some(earlier) = self.earlier(|value| value.is_object() == indirect) {
                return self.set(earlier);
            }
            let start = |field: &Field| starting_value(self.page, field, self.field.unit);
            self.set(if indirect {
                starting_fields(inner).map(|field| (field.key.to_owned(), start(field))).collect()
            } else {
                start(&Field { example: "10", ..self.field })
            });
        };
        let options = vec![
            ("0".to_owned(), "A value of its own".to_owned()),
            ("1".to_owned(), inner.first().map_or("", |field| field.label).to_owned()),
        ];
        let current = Signal::derive(move || u8::from(indirect()).to_string());
        let choice = labelled_select(
            &format!("{}:form", self.pointer()),
            "Set by",
            options,
            current,
            move |form| switch(form == "1"),
        );
        let input = keyed(indirect, move |indirect| match indirect {
            true => object(self.page, &self.pointer(), inner.to_vec(), self.field.unit),
            false => Self { field: Field { shape: number, ..self.field }, ..self }.view(),
        });
        block("stack", vec![input, choice])
    }

    pub fn change_kind(self, kind: &'static Kind) {
        self.set(of_kind(kind, &sources(self, kind), &|field| {
            starting_value(self.page, field, self.field.unit)
        }));
    }

    /// The choice of a kind, then the fields of the chosen one.
    pub fn kinds(
        self,
        label: &str,
        kinds: &'static [Kind],
        change: impl Fn(&'static Kind) + Send + Sync + 'static,
    ) -> AnyView {
        let (options, current, choose) = self.kind_choice(kinds, change);
        block(
            "stack",
            vec![
                labelled_select(
                    &format!("{}/kind", self.pointer()),
                    label,
                    options,
                    current,
                    choose,
                ),
                self.kind_fields(true),
            ],
        )
    }

    /// What a `<select>` of kinds needs.
    pub fn kind_choice(
        self,
        kinds: &'static [Kind],
        change: impl Fn(&'static Kind) + Send + Sync + 'static,
    ) -> (Options, Signal<String>, impl Fn(String) + Send + Sync + 'static) {
        let unknown = self
            .field
            .shape
            .kind(&self.value())
            .is_none()
            .then(|| (String::new(), "Choose…".to_owned()));
        let options = unknown
            .into_iter()
            .chain(kinds.iter().map(|kind| (kind.key.to_owned(), kind.label.to_owned())))
            .collect();
        let current =
            Signal::derive(move || self.value()["kind"].as_str().unwrap_or_default().to_owned());
        (options, current, move |key: String| {
            kinds.iter().filter(|kind| kind.key == key).for_each(&change)
        })
    }

    pub fn kind_fields(self, with_help: bool) -> AnyView {
        keyed(
            move || self.value()["kind"].clone(),
            move |_| {
                let Some(kind) = self.field.shape.kind(&self.value()) else { return nothing() };
                // A policy has a name only where it is one of those compared.
                let is_compared = self.pointer().starts_with("/policies/");
                let fields = kind.fields.iter().filter(|field| is_compared || field.key != "name");
                let fields = fields.map(|&field| Field {
                    advanced: field.advanced && field.key != "name",
                    ..field
                });
                let fields = object(self.page, &self.pointer(), fields.collect(), self.field.unit);
                block(
                    "stack",
                    vec![paragraph("help", if with_help { kind.help } else { "" }), fields],
                )
            },
        )
    }

    /// A list of objects, to which copies of the last can be added.
    fn list(self, of: &'static Shape) -> AnyView {
        let count = move || self.value().as_array().map_or(0, Vec::len);
        let entries = keyed(count, move |count| {
            let entry = |index: usize| {
                let pointer = format!("{}/{index}", self.pointer());
                let fields = object(
                    self.page,
                    &pointer,
                    of.fields(&self.value()[index]).to_vec(),
                    self.field.unit,
                );
                let remove =
                    icon_button(Icon::CLOSE, format!("Remove part {}", index + 1), move || {
                        self.page.set(&pointer, Value::Null)
                    });
                block("part", vec![fields, if count > 1 { remove } else { nothing() }])
            };
            block("stack", (0..count).map(entry).collect())
        });
        let add = move || {
            self.page.set(
                &format!("{}/{}", self.pointer(), count()),
                self.value()[count().saturating_sub(1)].clone(),
            )
        };
        block(
            "stack",
            vec![entries, self.error(), button_with("chip", Icon::PLUS, "Add a part", add)],
        )
    }

    /// Inputs under the field's label, with `tools` beside it.
    pub fn group(self, mut tools: Vec<AnyView>, content: Vec<AnyView>) -> AnyView {
        let field = self.field;
        if field.presence != Presence::Required {
            tools.push(icon_button(
                Icon::CLOSE,
                format!("Remove {}", field.label.to_lowercase()),
                move || self.remove(),
            ));
        }
        view! {
            <div class="group" role="group" id=self.pointer() aria-label=field.label>
                <div class="group-head"><span class="label">{field.label}</span>{tools}</div>
                {paragraph("help", field.help)}
                {content}
                {self.error()}
            </div>
        }
        .into_any()
    }

    pub fn error(self) -> AnyView {
        let sentence = move |cause| paragraph("error", format!("{} {cause}.", self.field.label));
        live(move || self.page.error_at(&self.pointer(), false).map_or_else(nothing, sentence))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Many {
    Never,
    Maybe,
    Always,
}
