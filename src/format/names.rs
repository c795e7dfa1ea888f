//! Settings that are one of a few words.

/// Implements `Display` and `FromStr` for an enum, from the word for each of its variants.
macro_rules! named {
    ($type:ty, $what:literal, $($variant:ident => $word:literal),+) => {
        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $(Self::$variant => $word),+ })
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                match text.trim().to_ascii_lowercase().as_str() {
                    $($word => Ok(Self::$variant),)+
                    _ => Err($crate::Error::parameter(format!(
                        "{} must be one of {}, not '{text}'", $what, [$($word),+].join(", ")
                    ))),
                }
            }
        }
    };
}
pub(crate) use named;
