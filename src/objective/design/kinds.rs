//! Which variables of a design give the same information: the copies of a candidate, and candidates whose rows are repeated.

use super::Design;
use crate::error::{Result, filled, reserve};
use crate::objective::roles::{Copies, Reading, Roles};
use crate::region::orbits::Classes;

const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

fn mix(hash: u64, bits: u64) -> u64 {
    (hash.rotate_left(23) ^ bits).wrapping_mul(MULTIPLIER)
}

/// For each row of the design, a hash that it shares with its opposite.
fn hash_rows(design: &Design) -> Result<Vec<u64>> {
    let mut hashes = filled(design.n(), 0)?;
    // The sign of the row's first entry that is not 0.
    let mut signs = filled(design.n(), 0.0)?;
    for a in 0..design.width() {
        for ((hash, sign), &entry) in hashes.iter_mut().zip(&mut signs).zip(design.column(a)) {
            if *sign == 0.0 && entry != 0.0 {
                *sign = entry.signum();
            }
            // Adding 0 turns −0 into 0.
            *hash = mix(*hash, (*sign * entry + 0.0).to_bits());
        }
    }
    Ok(hashes)
}

fn are_alike(design: &Design, first: &[Reading], second: &[Reading]) -> bool {
    let alike = |(a, b): (&Reading, &Reading)| a.noise == b.noise && design.are_twins(a.variable, b.variable);
    first.len() == second.len() && first.iter().zip(second).all(alike)
}

/// The variables, with those in one class whose readings have the same rows and noise. The blanks are a class too.
pub fn kinds_of(design: &Design, roles: &Roles, copies: &Copies) -> Result<Classes> {
    let hashes = hash_rows(design)?;
    let hash_of = |candidate: usize| {
        let readings = roles.readings_of(candidate).iter();
        readings.fold(0, |hash, reading| mix(mix(hash, hashes[reading.variable]), reading.noise.to_bits()))
    };
    let mut by_hash = Vec::new();
    reserve(&mut by_hash, roles.candidates())?;
    by_hash.extend((0..roles.candidates()).map(|candidate| (hash_of(candidate), candidate)));
    by_hash.sort_unstable();

    let blank = roles.candidates() as u32;
    let mut labels = filled(copies.n(), blank)?;
    for same_hash in by_hash.chunk_by(|a, b| a.0 == b.0) {
        let (_, first) = same_hash[0];
        for &(_, candidate) in same_hash {
            let is_repeat =
                candidate != first && are_alike(design, roles.readings_of(first), roles.readings_of(candidate));
            let label = if is_repeat { first } else { candidate };
            labels[copies.starts[candidate]..copies.starts[candidate + 1]].fill(label as u32);
        }
    }
    Classes::new(labels)
}
