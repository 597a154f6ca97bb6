//! Urgency programs as users write them: the `.u2` language.
