//! Enums whose variants have a name in text. Options, files and messages all use that name, in any letter case.

/// Declares an enum whose variants are written as `Variant = "name"`, and implements [`Named`], `Display` and
/// serde's traits with those names.
macro_rules! named_enum {
    ($(#[$meta:meta])* $vis:vis enum $name:ident {
        $($(#[$variant_meta:meta])* $variant:ident = $text:literal,)+
    }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Default, serde::Serialize)]
        #[non_exhaustive]
        $vis enum $name {
            $($(#[$variant_meta])* #[serde(rename = $text)] $variant,)+
        }

        impl $crate::support::named::Named for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
                let word = String::deserialize(deserializer)?;
                $crate::support::named::Named::from_name(&word)
                    .ok_or_else(|| serde::de::Error::unknown_variant(&word, &[$($text),+]))
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad($crate::support::named::Named::name(*self))
            }
        }
    };
}
pub(crate) use named_enum;

/// An enum whose variants can be listed, and converted to and from their names.
pub(crate) trait Named: Copy + PartialEq + Send + Sync + 'static {
    const ALL: &'static [Self];

    fn name(self) -> &'static str;

    /// Finds a variant by its name, ignoring case.
    fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|value| value.name().eq_ignore_ascii_case(name))
    }
}

/// The candidates that are most similar to `typed` by Jaro-Winkler similarity, best first, for "did you mean".
pub(crate) fn closest_matches<'a>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    max_count: usize,
) -> Vec<&'a str> {
    let typed: String = typed.to_lowercase().chars().take(64).collect();
    let mut scored: Vec<_> = candidates
        .into_iter()
        .map(|name| (strsim::jaro_winkler(&typed, &name.to_lowercase()), name))
        .collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored.into_iter().take(max_count).map(|(_, name)| name).collect()
}
