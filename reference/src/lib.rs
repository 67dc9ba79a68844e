//! One product at a time.
