//! Models with formulas of their own. They never use the solver, so they can check it.
