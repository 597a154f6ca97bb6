//! Counting the nodes that aliases expand to, without building any.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};
use u2_ir::Budget;

use super::limits::{MAX_NODES, too_many_nodes};
use super::tidy::Tidied;
use crate::Failure;

pub fn check_expansion(tidied: &Tidied<'_>, budget: &Budget) -> Result<(), Failure> {
    let nodes = Cell::new(0);
    let counted = Counter { nodes: &nodes, budget }.deserialize(serde_yaml::Deserializer::from_str(&tidied.text));
    budget.check()?;
    counted.map_err(|error| match nodes.get() > MAX_NODES {
        true => {
            let start = tidied.original_offset(error.location().map_or(0, |place| place.index()));
            too_many_nodes(tidied.source, start..start + 1).into()
        }
        false => super::explain(&error, tidied, None).into(),
    })
}

#[derive(Clone, Copy)]
struct Counter<'a> {
    nodes: &'a Cell<usize>,
    budget: &'a Budget,
}

impl Counter<'_> {
    fn count<E: de::Error>(self, nodes: usize) -> Result<(), E> {
        self.nodes.set(self.nodes.get() + nodes);
        if self.nodes.get() > MAX_NODES || self.budget.check().is_err() {
            return Err(E::custom("stopped"));
        }
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Counter<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        self.count(1)?;
        deserializer.deserialize_any(self)
    }
}

macro_rules! leaves {
    ($($visit:ident($($scalar:ty)?)),*) => {
        $(fn $visit<E>(self $(, _: $scalar)?) -> Result<(), E> {
            Ok(())
        })*
    };
}

impl<'de> Visitor<'de> for Counter<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any node")
    }

    leaves!(visit_unit(), visit_none(), visit_bool(bool), visit_f64(f64));
    leaves!(visit_i64(i64), visit_u64(u64), visit_i128(i128), visit_u128(u128));

    /// Each use of a long name is a copy of it.
    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        const BYTES_PER_NODE: usize = 64;
        self.count(text.len() / BYTES_PER_NODE)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items.next_element_seed(self)?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        while entries.next_entry_seed(self, self)?.is_some() {}
        Ok(())
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<(), A::Error> {
        tagged.variant::<de::IgnoredAny>()?.1.newtype_variant_seed(self)
    }
}
