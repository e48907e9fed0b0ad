//! The releases' examples, as they were published. To compile is to pass; the current ones are what is run.

#![allow(dead_code, reason = "nothing calls their main functions")]

mod boundaries;
mod custom_payoff;
mod first_price;
mod gallery;
mod surface;
mod to_json;
