//! Macros that give settings one name in Rust, flags, JSON and Python.

/// Implements `NAMES`, `Display` and `FromStr` for an enum without fields.
macro_rules! named {
    ($type:ident { $($variant:ident = $name:literal),+ $(,)? }) => {
        impl $type {
            /// The name of each variant, as it is displayed and parsed.
            pub const NAMES: &[&str] = &[$($name),+];
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(match self {
                    $(Self::$variant => $name),+
                })
            }
        }

        impl std::str::FromStr for $type {
            type Err = crate::Error;

            fn from_str(name: &str) -> Result<Self, Self::Err> {
                match name {
                    $($name => Ok(Self::$variant),)+
                    _ => Err(crate::Error::Setting {
                        name: "the value",
                        problem: format!("must be one of {}, not {name:?}", Self::NAMES.join(", ")),
                    }),
                }
            }
        }
    };
}
pub(crate) use named;

/// Whether a setting that earlier releases lack can be left out of a result.
pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Declares a struct of settings. Each is written once, with its type and its default, and gets
/// its field, its place in `Default` and in `KEYS`, and a builder method of the same name.
///
/// After the default, `=> into` lets the method take whatever converts to the type, `=> list(T)`
/// makes it take any items of type `T`, and `=> none` leaves it out.
macro_rules! settings {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {$(
            $(#[$field_attribute:meta])*
            $field:ident: $type:ty = $default:expr $(=> $setter:ident $(($item:ty))?)?,
        )*}
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default)]
        #[non_exhaustive]
        pub struct $name {$(
            $(#[$field_attribute])*
            pub $field: $type,
        )*}

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default),* }
            }
        }

        impl $name {
            /// The name of every setting, for the other surfaces to check themselves against.
            #[doc(hidden)]
            pub const KEYS: &[&str] = &[$(stringify!($field)),*];

            $(crate::names::setter!($field: $type $(=> $setter $(($item))?)?);)*
        }
    };
}
pub(crate) use settings;

/// The builder method of one setting.
macro_rules! setter {
    ($field:ident: $type:ty => none) => {};
    ($field:ident: $type:ty => into) => {
        crate::names::setter!($field, impl Into<$type>, |value| value.into());
    };
    ($field:ident: $type:ty => list($item:ty)) => {
        crate::names::setter!($field, impl IntoIterator<Item = $item>, |items| {
            items.into_iter().map(Into::into).collect()
        });
    };
    ($field:ident: $type:ty) => {
        crate::names::setter!($field, $type, |value| value);
    };
    ($field:ident, $argument:ty, |$value:ident| $converted:expr) => {
        #[doc = concat!("Sets [`", stringify!($field), "`](#structfield.", stringify!($field), ").")]
        #[must_use]
        pub fn $field(self, $value: $argument) -> Self {
            Self { $field: $converted, ..self }
        }
    };
}
pub(crate) use setter;
