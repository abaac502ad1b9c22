//! The text of an error or a note, which is worded only when it is known where it is shown.

use super::advice::{Advice, MessagePlace};
use std::fmt::Display;

/// The text of an error or a note: plain words, with any [`Advice`] between them.
///
/// Anything that can be displayed converts to a message. A message does not implement [`Display`] itself, so that
/// the terminal's wording cannot get into another message by accident.
#[derive(Debug, Clone, PartialEq)]
pub struct Message(Vec<MessagePart>);

/// One part of a message.
#[derive(Debug, Clone, PartialEq)]
enum MessagePart {
    Text(String),
    Advice(Advice),
}

impl<T: Display> From<T> for Message {
    fn from(text: T) -> Self {
        Self(vec![MessagePart::Text(text.to_string())])
    }
}

impl From<Advice> for Message {
    fn from(advice: Advice) -> Self {
        Self(vec![MessagePart::Advice(advice)])
    }
}

impl Message {
    /// A cause, followed by advice.
    pub(crate) fn advising(cause: impl Display, advice: Advice) -> Self {
        Self::from(cause).then(advice)
    }

    /// A message that starts with the name of a setting, which is given by its option.
    pub(crate) fn about_setting(option: &'static str, rest: impl Into<Self>) -> Self {
        Self::from(Advice::Setting(option)).then(rest)
    }

    /// This message with more text or advice at its end.
    pub(crate) fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    pub(crate) fn has_advice(&self, advice: Advice) -> bool {
        self.0.contains(&MessagePart::Advice(advice))
    }

    pub(crate) fn wording(&self, place: MessagePlace) -> String {
        let words = |part: &MessagePart| match part {
            MessagePart::Text(text) => text.clone(),
            MessagePart::Advice(advice) => advice.wording(place),
        };
        self.0.iter().map(words).collect()
    }
}
