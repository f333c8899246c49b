//! The ways in which a reading option may be written, in Python and on the command line.

use serde::{Deserialize, Deserializer};

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a name or a number")]
enum Name {
    Text(String),
    Whole(i64),
    Fraction(f64),
}

impl From<Name> for String {
    fn from(name: Name) -> Self {
        match name {
            Name::Text(text) => text,
            Name::Whole(number) => number.to_string(),
            Name::Fraction(number) => format!("{number:?}"),
        }
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a name or a list of names")]
enum Names {
    One(Name),
    Many(Vec<Name>),
}

impl Names {
    fn listed(self) -> Vec<String> {
        match self {
            Self::One(name) => vec![name.into()],
            Self::Many(names) => names.into_iter().map(String::from).collect(),
        }
    }

    fn split(self) -> Vec<String> {
        match self {
            Self::One(name) => String::from(name).split(',').map(String::from).collect(),
            many => many.listed(),
        }
    }
}

/// A name, or a number.
pub fn name<'de, D: Deserializer<'de>>(input: D) -> Result<Option<String>, D::Error> {
    Ok(Option::<Name>::deserialize(input)?.map(String::from))
}

/// A list, or its only entry.
pub fn names<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<String>, D::Error> {
    Names::deserialize(input).map(Names::listed)
}

/// A list, or its entries with commas between them.
pub fn parts<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<String>, D::Error> {
    Names::deserialize(input).map(Names::split)
}

/// [`parts`], or `true` for an empty list and `false` for none.
pub mod switch_or_parts {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    type Parts = Option<Vec<String>>;

    pub fn serialize<S: Serializer>(parts: &Parts, out: S) -> Result<S::Ok, S::Error> {
        match parts.as_deref() {
            None => out.serialize_bool(false),
            Some([]) => out.serialize_bool(true),
            Some(parts) if parts.iter().any(|part| part.contains(',')) => parts.serialize(out),
            Some(parts) => out.serialize_str(&parts.join(",")),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Parts, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected true, false or a list of names")]
        enum Given {
            Switch(bool),
            Parts(super::Names),
        }
        Ok(match Given::deserialize(input)? {
            Given::Switch(is_on) => is_on.then(Vec::new),
            Given::Parts(parts) => Some(parts.split()),
        })
    }
}

/// A flag with two values.
#[cfg(feature = "clap")]
pub fn one_of<T: Copy + Send + Sync + 'static>(
    names: [&'static str; 2],
    values: [T; 2],
) -> impl clap::builder::TypedValueParser<Value = T> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(names).map(move |name| values[usize::from(name == names[1])])
}

/// A height and a width.
#[cfg(feature = "clap")]
pub fn size(text: &str) -> Result<(usize, usize), String> {
    let side = |text: &str| text.trim().parse().ok().filter(|&side: &usize| side > 0);
    let sides = text.split_once(['x', 'X', '×', ',']);
    sides
        .and_then(|(height, width)| side(height).zip(side(width)))
        .ok_or_else(|| "expected a height and a width, such as 28x20".to_owned())
}
