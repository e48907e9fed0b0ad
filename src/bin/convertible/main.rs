//! The `convertible` program.

fn main() {}
