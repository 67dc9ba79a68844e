//! All products at once.
