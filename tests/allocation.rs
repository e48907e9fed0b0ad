//! The time loop allocates nothing, so memory does not grow with the number of steps.

use convertible::{Deal, Grid, Settings};

#[test]
fn more_steps_allocate_no_more() {
    for name in ["flagship", "soft-call", "mandatory"] {
        let deal = Deal::example(name).unwrap();
        // The first solve of a kind also sets up what later ones share.
        let [_, few, many] = [100, 100, 2_000].map(|steps| {
            let settings = Settings::new().grid(Grid::new(80, 16, steps)).equity(true);
            let used = allocation_counter::measure(|| assert!(deal.price_with(&settings).is_ok()));
            (used.count_total, used.bytes_max)
        });
        assert!(few.0 > 0, "the counter is not counting");
        assert_eq!(few, many, "{name}");
    }
}
