//! The engine, through the public API: against formulas, other methods, and what must always hold.

mod accuracy;
mod audit;
mod calibration;
mod cash_part;
mod defaults;
mod draw;
mod faults;
mod formulas;
mod greeks;
mod implied;
mod lattice;
mod market_terms;
mod notice;
mod properties;
mod random_deals;
mod rates;
mod regions;
mod reported;
mod solver;
mod steps;
mod support;
mod terms;
mod theta;
mod traded_deals;
mod unsettled;
