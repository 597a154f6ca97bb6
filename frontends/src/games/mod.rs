//! Games on stacks, and games of imperfect information.
