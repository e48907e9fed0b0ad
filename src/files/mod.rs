//! Reads deals, model inputs and books.
