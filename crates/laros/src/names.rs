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

/// Writes a builder method for each field, under the field's name.
macro_rules! setters {
    () => {};
    ($field:ident: Option<$type:ty>, $($rest:tt)*) => {
        #[doc = concat!("Sets [`", stringify!($field), "`](#structfield.", stringify!($field), ").")]
        #[must_use]
        pub fn $field(self, $field: impl Into<Option<$type>>) -> Self {
            Self { $field: $field.into(), ..self }
        }
        crate::names::setters!($($rest)*);
    };
    ($field:ident: $type:ty, $($rest:tt)*) => {
        #[doc = concat!("Sets [`", stringify!($field), "`](#structfield.", stringify!($field), ").")]
        #[must_use]
        pub fn $field(self, $field: $type) -> Self {
            Self { $field, ..self }
        }
        crate::names::setters!($($rest)*);
    };
}
pub(crate) use setters;
