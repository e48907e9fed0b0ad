//! The implicit correction along y. Blocks of eight rows are transposed, so that lanes run along x.
//!
//! Nodes on an obstacle keep their change. Letting them move would leave the nodes beside a free
//! boundary too little damping, and unstable when y is stiff.

use crate::pde::lanes::{Aligned, Kernel, LANES, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pde::task::Task;

/// One line's row of the system, and its factors when no node is active.
#[derive(Clone, Copy, Debug, Default)]
struct Line {
    below: f64,
    diagonal: f64,
    above: f64,
    inverse: f64,
    carry: f64,
    ratio: f64,
}

#[derive(Debug)]
pub(super) struct Factors(Vec<Line>);

impl Factors {
    pub fn new(mesh: &Mesh) -> Self {
        Self(vec![Line::default(); mesh.stride])
    }

    pub fn prepare(&mut self, task: &Task<'_>) {
        let (weights, scale) = (&task.operator.across, 1.0 / task.step.inverse_step());
        let mut ratio = 0.0;
        for (at, line) in self.0.iter_mut().enumerate() {
            let (below, diagonal, above) =
                (scale * weights[0][at], 1.0 - scale * weights[1][at], scale * weights[2][at]);
            let inverse = 1.0 / (diagonal - below * ratio);
            ratio = above * inverse;
            *line = Line { below, diagonal, above, inverse, carry: below * inverse, ratio };
        }
    }
}

#[derive(Debug)]
pub(super) struct Scratch {
    known: Aligned,
    ratio: Aligned,
}

impl Scratch {
    pub fn new(mesh: &Mesh) -> Self {
        let len = if mesh.width > 1 { mesh.stride * LANES } else { 0 };
        Self { known: Aligned::new(len), ratio: Aligned::new(len) }
    }
}

/// Corrects the rows from `first_row` on. The mutable slices start there.
pub(super) struct Across<'a> {
    pub mesh: &'a Mesh,
    pub factors: &'a Factors,
    pub solved: &'a [f64],
    pub contact: &'a [u8],
    pub first_row: usize,
    pub values: &'a mut [f64],
    pub predictor: &'a mut [f64],
    pub advance: f64,
    pub ahead: f64,
    pub scratch: &'a mut Scratch,
}

/// Takes the place of [`Across`] for a single line, which has nothing to correct.
pub(super) struct Alone<'a> {
    pub solved: &'a [f64],
    pub values: &'a mut [f64],
    pub predictor: &'a mut [f64],
    pub ahead: f64,
}

impl Kernel for Alone<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { solved, values, predictor, ahead } = self;
        let (values, predictor) = (&mut values[..solved.len()], &mut predictor[..solved.len()]);
        for at in (0..solved.len()).step_by(LANES) {
            let (old, new) = (simd.load(values, at), simd.load(solved, at));
            old.plus(simd.splat(ahead), new - old).store(predictor, at);
            new.store(values, at);
        }
    }
}

/// Eight rows' masks of lines, as eight lines' masks of rows.
#[inline(always)]
fn transpose_masks(mut bits: u64) -> [u8; LANES] {
    for (shift, mask) in [(7, 0x00AA_00AA_00AA_00AA), (14, 0x0000_CCCC_0000_CCCC), (28, 0xF0F0_F0F0)] {
        let swapped = (bits ^ bits >> shift) & mask;
        bits ^= swapped ^ swapped << shift;
    }
    bits.to_le_bytes()
}

impl Kernel for Across<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { mesh, factors, solved, contact, first_row, values, predictor, advance, ahead, scratch } =
            self;
        let (stride, padded, panels) = (mesh.stride, mesh.padded_rows(), mesh.stride / LANES);
        let (zero, one, advance, ahead) =
            (simd.splat(0.0), simd.splat(1.0), simd.splat(advance), simd.splat(ahead));
        let (knowns, ratios) = (&mut *scratch.known, &mut *scratch.ratio);
        const TILE: usize = LANES * LANES;
        let blocks = values.chunks_exact_mut(LANES * stride).zip(predictor.chunks_exact_mut(LANES * stride));
        for (block, (values, predictor)) in blocks.enumerate() {
            let row = first_row + block * LANES;
            let masks = |panel: usize| {
                let mut bytes = [0; LANES];
                bytes.copy_from_slice(&contact[panel * padded + row..][..LANES]);
                u64::from_le_bytes(bytes)
            };
            // Rows that are active on every line are independent of the rest, and need no factors.
            let (mut any, mut all) = (0, u64::MAX);
            for panel in 0..panels {
                (any, all) = (any | masks(panel), all & masks(panel));
            }
            let whole_rows = transpose_masks(all).into_iter().fold(u8::MAX, |rows, line| rows & line);
            let ragged = transpose_masks(any).into_iter().any(|line| line != whole_rows);
            let whole_rows = simd.mask(whole_rows);

            if all == u64::MAX {
                for panel in 0..panels {
                    let new = &solved[(panel * padded + row) * LANES..][..TILE];
                    for k in 0..LANES {
                        let at = k * stride + panel * LANES;
                        let old = simd.load(values, at);
                        let change = simd.load(new, k * LANES) - old;
                        old.plus(advance, change).store(values, at);
                        old.plus(ahead, change).store(predictor, at);
                    }
                }
                continue;
            }

            let (mut known, mut determinant, mut coupling) = (zero, one, zero);
            for panel in 0..panels {
                let new = &solved[(panel * padded + row) * LANES..][..TILE];
                let mut tile = [zero; LANES];
                for (k, change) in tile.iter_mut().enumerate() {
                    *change = simd.load(new, k * LANES) - simd.load(values, k * stride + panel * LANES);
                }
                let (tile, lines) = (S::Vector::transpose(tile), &factors.0[panel * LANES..][..LANES]);
                let (knowns, ratios) =
                    (&mut knowns[panel * TILE..][..TILE], &mut ratios[panel * TILE..][..TILE]);
                if ragged {
                    let (active, mut ratio) = (transpose_masks(masks(panel)), zero);
                    for k in 0..LANES {
                        let active = simd.mask(active[k]);
                        let (below, above) =
                            (simd.splat(lines[k].below), simd.splat(lines[k].above).replace(active, zero));
                        let next = (simd.splat(lines[k].diagonal) * determinant).minus(below, coupling);
                        let inverse = determinant / next;
                        known = (tile[k] * inverse).plus(below * inverse, known).replace(active, tile[k]);
                        (ratio, coupling, determinant) = (above * inverse, above * determinant, next);
                        known.store(knowns, k * LANES);
                        ratio.store(ratios, k * LANES);
                    }
                    (determinant, coupling) = (one, ratio);
                } else {
                    for k in 0..LANES {
                        known =
                            (tile[k] * simd.splat(lines[k].inverse)).plus(simd.splat(lines[k].carry), known);
                        known.replace(whole_rows, tile[k]).store(knowns, k * LANES);
                    }
                }
            }

            let mut change = zero;
            for panel in (0..panels).rev() {
                let (knowns, ratios) = (&knowns[panel * TILE..][..TILE], &ratios[panel * TILE..][..TILE]);
                let (mut tile, lines) = ([zero; LANES], &factors.0[panel * LANES..][..LANES]);
                for k in (0..LANES).rev() {
                    let ratio = if ragged {
                        simd.load(ratios, k * LANES)
                    } else {
                        simd.splat(lines[k].ratio).replace(whole_rows, zero)
                    };
                    change = simd.load(knowns, k * LANES).plus(ratio, change);
                    tile[k] = change;
                }
                let tile = S::Vector::transpose(tile);
                for (k, &change) in tile.iter().enumerate() {
                    let at = k * stride + panel * LANES;
                    let old = simd.load(values, at);
                    old.plus(advance, change).store(values, at);
                    old.plus(ahead, change).store(predictor, at);
                }
            }
        }
    }
}
