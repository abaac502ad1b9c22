//! Records where each value of a panel comes from: a kind for the program to test (such as stated, derived or
//! assumed), and a note for people to read.

use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// How a value of a panel became known.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Provenance {
    /// A datasheet, a panel file, an EDID, a driver or a measurement gives it.
    Stated,
    /// A device tree gives it. This counts as stated. It is kept apart because the first release ignored a device
    /// tree's `data-mirror`, and captures that were made then must still open.
    DeviceTree,
    /// It is calculated from other values.
    Derived,
    /// Nothing gives it, so a typical value is used. The user is told about these.
    Assumed,
    /// It is assumed too, but is not listed to the user: sources seldom give it, or they give it in part.
    MinorAssumption,
}

/// The source of one value of a panel. Files and JSON hold only the note.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct ValueSource {
    pub provenance: Provenance,
    /// Text for people, such as "datasheet 6.4". Once a file is parsed, no code may decide by it.
    pub note: Cow<'static, str>,
}

pub const ASSUMED: &ValueSource = &ValueSource::new(Provenance::Assumed, "assumed");
/// For a value that a source states only where it is unusual, such as overdrive.
pub const NONE_STATED: &ValueSource =
    &ValueSource::new(Provenance::MinorAssumption, "assumed, as none is stated");
pub const FROM_BITS_AND_SIZE: &ValueSource =
    &ValueSource::new(Provenance::MinorAssumption, "assumed from `bits` and the size");
pub const SPLIT_OF_TOTAL: &ValueSource =
    &ValueSource::new(Provenance::MinorAssumption, "assumed split of the datasheet's total");
pub const FROM_CLOCK: &ValueSource = &ValueSource::new(Provenance::Derived, "the clock over the totals");
pub const FROM_REFRESH: &ValueSource = &ValueSource::new(Provenance::Derived, "the refresh times the totals");
pub const FROM_RISE_AND_FALL: &ValueSource = &ValueSource::new(Provenance::Derived, "rise_ms + fall_ms");
pub const DEVICE_TREE: &ValueSource = &ValueSource::new(Provenance::DeviceTree, "device tree");

/// The notes that have a meaning in a panel file, because releases have exported them. Any other note means
/// [`Provenance::Stated`]. Stored files depend on this exact text, so never change or remove a row.
const RESERVED_NOTES: &[&ValueSource] = &[
    ASSUMED,
    NONE_STATED,
    FROM_BITS_AND_SIZE,
    SPLIT_OF_TOTAL,
    FROM_CLOCK,
    FROM_REFRESH,
    FROM_RISE_AND_FALL,
    DEVICE_TREE,
    // Earlier releases exported this one.
    &ValueSource::new(Provenance::MinorAssumption, "assumed from `bits`"),
    // The rest are in the files of built-in panels.
    &ValueSource::new(Provenance::MinorAssumption, "assumed: untreated glass"),
    &ValueSource::new(
        Provenance::MinorAssumption,
        "assumed split of the datasheet's 160 for sync and back porch; its front porch is 160",
    ),
    &ValueSource::new(
        Provenance::MinorAssumption,
        "assumed split of the datasheet's 23 for sync and back porch; its front porch is 12",
    ),
];

impl Provenance {
    /// Whether a source gives the value itself, so that a signal can be checked against it.
    pub fn is_stated(self) -> bool {
        matches!(self, Self::Stated | Self::DeviceTree)
    }

    /// Whether the value is an assumption, listed or not.
    pub fn is_assumed(self) -> bool {
        matches!(self, Self::Assumed | Self::MinorAssumption)
    }
}

impl ValueSource {
    const fn new(provenance: Provenance, note: &'static str) -> Self {
        Self { provenance, note: Cow::Borrowed(note) }
    }

    /// A source that states its values, such as "EDID".
    pub const fn stated(note: &'static str) -> Self {
        Self::new(Provenance::Stated, note)
    }

    /// A file that states its values. The name is only a note, whatever it says.
    pub fn stated_by_file(name: &str) -> Self {
        Self { provenance: Provenance::Stated, note: Cow::Owned(name.to_owned()) }
    }
}

/// Parses a note of a panel file.
impl From<String> for ValueSource {
    fn from(note: String) -> Self {
        let reserved = RESERVED_NOTES.iter().find(|reserved| reserved.note == note);
        let provenance = reserved.map_or(Provenance::Stated, |reserved| reserved.provenance);
        Self { provenance, note: Cow::Owned(note) }
    }
}

impl From<ValueSource> for String {
    fn from(source: ValueSource) -> Self {
        source.note.into_owned()
    }
}
