//! Parsing a document along its [`Shape`].

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::fmt;

use rustc_hash::FxHashMap;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use u2_ir::Budget;

use super::tidy::Tidied;
use super::{Content, Shape, Value};
use crate::Failure;
use crate::text::{InputError, Span};

pub type Keys = &'static [(&'static str, Shape)];

const KEY: Shape = Shape::Scalar("a key");

pub fn read<'s>(tidied: &Tidied<'s>, shape: Shape, budget: &Budget) -> Result<Value<'s>, Failure> {
    let reader =
        Reader { tidied, budget, last: Cell::new((0, 0)), expected: Cell::new(None), failure: RefCell::new(None) };
    let value =
        Seed { reader: &reader, shape, merging: false }.deserialize(serde_yaml::Deserializer::from_str(&tidied.text));
    value.map_err(|error| {
        reader.failure.take().unwrap_or_else(|| super::explain(&error, tidied, reader.expected.get()).into())
    })
}

struct Reader<'r, 's> {
    tidied: &'r Tidied<'s>,
    budget: &'r Budget,
    /// The last scalar whose place is known.
    last: Cell<(usize, usize)>,
    /// The innermost value that failed.
    expected: Cell<Option<&'static str>>,
    /// Our own reason to stop, which serde's errors cannot carry.
    failure: RefCell<Option<Failure>>,
}

impl Reader<'_, '_> {
    fn last(&self) -> Span {
        let (start, end) = self.last.get();
        start..end
    }

    fn fail<E: de::Error>(&self, failure: impl Into<Failure>) -> E {
        self.failure.replace(Some(failure.into()));
        E::custom("stopped")
    }

    fn repeated(&self, key: &Value<'_>, first: Span) -> InputError {
        let source = self.tidied.source;
        key.error(source, format!("the key `{}` is given twice", key.text())).label(source, first, "first given here")
    }

    fn unknown(&self, key: &Value<'_>, keys: Keys) -> InputError {
        let names = keys.iter().map(|&(name, _)| name);
        let mut error = key.error(self.tidied.source, format!("unknown key `{}`", key.text()));
        if key.text().contains(':') {
            error = error.note("YAML needs a blank after the colon");
        }
        let listed = names.clone().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
        error.suggest(key.text(), names).note(format!("the keys here are {listed}"))
    }
}

#[derive(Clone, Copy)]
struct Seed<'a, 'r, 's> {
    reader: &'a Reader<'r, 's>,
    shape: Shape,
    /// Under the key `<<`, where a list of records is as good as one.
    merging: bool,
}

impl<'s> Seed<'_, '_, 's> {
    fn of(self, shape: Shape) -> Self {
        Self { shape, merging: false, ..self }
    }

    fn description(self) -> &'static str {
        let (Shape::Scalar(text) | Shape::List(text, _) | Shape::Record(text, _) | Shape::Table(text, _)) = self.shape;
        text
    }

    fn scalar<E: de::Error>(self, text: Cow<'s, str>) -> Result<Value<'s>, E> {
        let Shape::Scalar(description) = self.shape else { return Err(E::invalid_type(de::Unexpected::Unit, &self)) };
        let value = Value { span: self.reader.last(), content: Content::Scalar(text) };
        if value.text().is_empty() {
            return Err(self
                .reader
                .fail(value.error(self.reader.tidied.source, format!("{description} is missing after this"))));
        }
        Ok(value)
    }

    fn record<'de, A: MapAccess<'de>>(self, keys: Keys, mut entries: A) -> Result<Value<'s>, A::Error> {
        let mut given = smallvec::SmallVec::<[(&str, Span); 8]>::new();
        let (mut fields, mut merged) = (Vec::new(), Vec::new());
        while let Some(key) = entries.next_key_seed(self.of(KEY))? {
            let known = keys.iter().find(|(name, _)| name.eq_ignore_ascii_case(key.text()));
            let name = match known {
                Some(&(name, _)) => name,
                None if key.text() == "<<" => "<<",
                None => return Err(self.reader.fail(self.reader.unknown(&key, keys))),
            };
            if let Some((_, first)) = given.iter().find(|(other, _)| *other == name) {
                return Err(self.reader.fail(self.reader.repeated(&key, first.clone())));
            }
            given.push((name, key.span));
            match known {
                Some(&(_, shape)) => fields.push((name, entries.next_value_seed(self.of(shape))?)),
                None => merged.push(entries.next_value_seed(Self { merging: true, ..self })?),
            }
        }
        // A record's own keys come first, and then those of earlier merges: a lookup finds the first.
        merged.reverse();
        while let Some(value) = merged.pop() {
            match value.content {
                Content::Record(inherited) => fields.extend(inherited),
                Content::List(records) => merged.extend(records.into_iter().rev()),
                Content::Scalar(_) | Content::Table(_) => {}
            }
        }
        let span = given.first().map_or_else(|| self.reader.last(), |(_, span)| span.clone());
        Ok(Value { span, content: Content::Record(fields) })
    }

    fn table<'de, A: MapAccess<'de>>(self, shape: Shape, mut entries: A) -> Result<Value<'s>, A::Error> {
        let (span, mut table, mut given) = (self.reader.last(), Vec::new(), FxHashMap::default());
        while let Some(key) = entries.next_key_seed(self.of(KEY))? {
            if let Some(first) = given.insert(key.text().to_owned(), key.span.clone()) {
                return Err(self.reader.fail(self.reader.repeated(&key, first)));
            }
            table.push((key, entries.next_value_seed(self.of(shape))?));
        }
        Ok(Value { span, content: Content::Table(table) })
    }
}

impl<'de, 's> DeserializeSeed<'de> for Seed<'_, '_, 's> {
    type Value = Value<'s>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value<'s>, D::Error> {
        self.reader.budget.check().map_err(|stop| self.reader.fail::<D::Error>(stop))?;
        let value = match self.shape {
            _ if self.merging => deserializer.deserialize_any(self),
            Shape::Scalar(_) => deserializer.deserialize_str(self),
            Shape::List(..) => deserializer.deserialize_seq(self),
            Shape::Record(..) | Shape::Table(..) => deserializer.deserialize_map(self),
        };
        value.inspect_err(|_| self.reader.expected.update(|inner| inner.or(Some(self.description()))))
    }
}

impl<'de, 's> Visitor<'de> for Seed<'_, '_, 's> {
    type Value = Value<'s>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.description())
    }

    fn visit_borrowed_str<E: de::Error>(self, text: &'de str) -> Result<Value<'s>, E> {
        let Some(span) = self.reader.tidied.span_of(text).filter(|span| !span.is_empty()) else {
            return self.visit_str(text);
        };
        self.reader.last.set((span.start, span.end));
        self.scalar(self.reader.tidied.source.text()[span].into())
    }

    /// A scalar with escapes or line breaks is no slice of the input. It takes the place of the one before it.
    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value<'s>, E> {
        self.scalar(text.to_owned().into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value<'s>, A::Error> {
        let shape = if let Shape::List(_, &item) = self.shape { item } else { self.shape };
        let (span, mut list) = (self.reader.last(), Vec::new());
        while let Some(item) = items.next_element_seed(self.of(shape))? {
            list.push(item);
        }
        Ok(Value { span, content: Content::List(list) })
    }

    fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<Value<'s>, A::Error> {
        match self.shape {
            Shape::Record(_, keys) => self.record(keys, entries),
            Shape::Table(_, &shape) => self.table(shape, entries),
            Shape::Scalar(_) | Shape::List(..) => Err(de::Error::invalid_type(de::Unexpected::Map, &self)),
        }
    }
}
