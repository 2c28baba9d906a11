//! Linear rows, each kept as one or two sides `a·y ≤ limit`.

use super::state::Fixing;
use crate::error::{Error, Result, check_length, figure, reserve};

/// A subset meets a limit within this much of that limit or of the largest value that it holds, whichever is more.
const TOLERANCE: f64 = 1e-9;
/// A value is clipped if it is this many times as large as it needs to be to decide a side alone.
const HUGE: f64 = 1e3;
/// Up to this many free entries, a row is blamed for an empty node by trying every choice.
const MOST_TRIED: usize = 16;

#[derive(Clone)]
pub struct Side {
    row: usize,
    /// Nonzero, ascending by value, and scaled so that the largest magnitude is from 1 to 2.
    entries: Vec<(u32, f64)>,
    limit: f64,
    /// 0 where the sums are whole numbers, and the limit has been rounded to one of them.
    tolerance: f64,
    /// The limit in the caller's unit, after that rounding.
    unscaled_limit: f64,
}

/// How many variables are still to be chosen, and from how many.
#[derive(Clone, Copy)]
pub struct Counts {
    pub left: usize,
    pub free: usize,
}

fn divisor(a: f64, b: f64) -> f64 {
    if b == 0.0 { a } else { divisor(b, a % b) }
}

fn checked_entries(indices: &[usize], values: Option<&[f64]>) -> Result<Vec<(u32, f64)>> {
    check_length("values", values.map_or(indices.len(), <[f64]>::len), indices.len())?;
    let mut entries = Vec::new();
    reserve(&mut entries, indices.len())?;
    entries.extend(indices.iter().enumerate().map(|(k, &i)| (i as u32, values.map_or(1.0, |values| values[k]))));
    if let Some(k) = entries.iter().position(|entry| !entry.1.is_finite()) {
        let value = entries[k].1;
        return Err(Error::NotFinite(format!("values[{k}] is {value}; to forbid a variable, fix it OUT")));
    }
    entries.sort_unstable_by_key(|entry| entry.0);
    if let Some(pair) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(Error::Argument(format!("the row holds index {} twice; add its values up", pair[0].0)));
    }
    entries.retain(|entry| entry.1 != 0.0);
    Ok(entries)
}

/// The largest sum of whole numbers that meets a limit, if the entries are such and the subset makes no difference to that.
fn whole_limit(entries: &[(u32, f64)], limit: f64) -> Option<f64> {
    let largest = largest_magnitude(entries);
    if largest == 0.0 || largest >= 1e9 || entries.iter().any(|entry| entry.1.fract() != 0.0) {
        return None;
    }
    // Such sums are multiples of the greatest common divisor.
    let step = entries.iter().fold(0.0, |step, entry| divisor(entry.1.abs(), step));
    let multiple_within = |scale: f64| ((limit + TOLERANCE * scale) / step).floor() * step;
    let strictest = multiple_within(limit.abs());
    (strictest == multiple_within(limit.abs().max(largest))).then_some(strictest)
}

fn largest_magnitude(entries: &[(u32, f64)]) -> f64 {
    entries.iter().fold(0.0, |most, entry| entry.1.abs().max(most))
}

/// Clips the values that break the limit, or meet it, whatever else is chosen. That changes no subset's verdict, and keeps one huge
/// value from drowning the others.
fn clip_huge_values(entries: &mut [(u32, f64)], limit: f64) {
    for sign in [1.0, -1.0] {
        let opposed: f64 = entries.iter().map(|entry| (-sign * entry.1).max(0.0)).sum();
        let decisive = 2.0 * (limit.abs() + opposed);
        for entry in entries.iter_mut().filter(|entry| decisive > 0.0 && sign * entry.1 > HUGE * decisive) {
            entry.1 = sign * decisive;
        }
    }
}

impl Side {
    /// The sides of a row that have a limit.
    pub fn pair(row: usize, indices: &[usize], values: Option<&[f64]>, lower: f64, upper: f64) -> Result<Vec<Self>> {
        if let Some((name, _)) = [("lower", lower), ("upper", upper)].iter().find(|(_, limit)| limit.is_nan()) {
            return Err(Error::NotFinite(format!("the row's {name} limit is NaN; pass an infinity for none")));
        }
        if lower > upper {
            let lower = figure(lower, 12);
            let upper = figure(upper, 12);
            return Err(Error::Argument(format!(
                "the row's lower limit {lower} is above its upper {upper}; swap them"
            )));
        }
        let entries = checked_entries(indices, values)?;
        let mut sides = Vec::new();
        if upper < f64::INFINITY {
            sides.push(Self::new(row, &entries, 1.0, upper)?);
        }
        if lower > f64::NEG_INFINITY {
            sides.push(Self::new(row, &entries, -1.0, -lower)?);
        }
        Ok(sides)
    }

    /// `sign·a·y ≤ limit`.
    fn new(row: usize, given: &[(u32, f64)], sign: f64, limit: f64) -> Result<Self> {
        let mut entries = Vec::new();
        reserve(&mut entries, given.len())?;
        entries.extend(given.iter().map(|&(i, value)| (i, sign * value)));
        let whole = whole_limit(&entries, limit);
        let tolerance = if whole.is_some() { 0.0 } else { TOLERANCE };
        let unscaled_limit = whole.unwrap_or(limit);
        clip_huge_values(&mut entries, unscaled_limit);

        let largest = largest_magnitude(&entries);
        let unit = if largest > 0.0 { 2_f64.powi(-largest.log2().floor().max(-1000.0) as i32) } else { 1.0 };
        entries.iter_mut().for_each(|entry| entry.1 *= unit);
        entries.sort_unstable_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
        let beyond_every_sum = 2.0 * entries.len() as f64 + 1.0;
        let limit = (unscaled_limit * unit).clamp(-beyond_every_sum, beyond_every_sum);
        Ok(Self { row, entries, limit, tolerance, unscaled_limit })
    }

    /// The place of its row among those added.
    pub fn row(&self) -> usize {
        self.row
    }

    pub fn nonzeros(&self) -> usize {
        self.entries.len()
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(self.entries.as_slice())
    }

    pub fn value(&self, i: usize) -> f64 {
        self.entries.iter().find(|entry| entry.0 as usize == i).map_or(0.0, |entry| entry.1)
    }

    pub fn is_met_by(&self, subset: &[usize]) -> bool {
        let mut sum = 0.0;
        let mut scale = self.limit.abs();
        for (_, value) in self.entries.iter().filter(|entry| subset.binary_search(&(entry.0 as usize)).is_ok()) {
            sum += value;
            scale = scale.max(value.abs());
        }
        sum <= self.limit + self.tolerance * scale
    }

    /// A value less its share of the tolerance. With the limit eased too, that is a linear row which every subset that meets the side
    /// meets, so it is what nodes work with.
    fn eased(&self, value: f64) -> f64 {
        value - self.tolerance * value.abs()
    }

    /// The eased entries of the free variables, ascending by value.
    pub fn free<'a>(&'a self, state: &'a [Fixing]) -> impl DoubleEndedIterator<Item = (usize, f64)> + Clone + 'a {
        self.entries
            .iter()
            .map(|&(i, value)| (i as usize, self.eased(value)))
            .filter(|&(i, _)| state[i] == Fixing::Free)
    }

    /// What the variables fixed in leave of the limit, rounded up past the error of any sum over a subset.
    pub fn room(&self, state: &[Fixing], left: usize) -> f64 {
        let chosen = self.entries.iter().filter(|entry| state[entry.0 as usize] == Fixing::In);
        let (count, used) = chosen.fold((left, 0.0), |(count, sum), entry| (count + 1, sum + self.eased(entry.1)));
        let terms = count.min(self.entries.len()) as f64 + 1.0;
        self.limit + self.tolerance * self.limit.abs() - used + 4.0 * f64::EPSILON * terms * terms
    }

    /// The free coefficients, those of 0 included, ascending.
    fn ascending<'a>(&'a self, state: &'a [Fixing], free: usize) -> impl DoubleEndedIterator<Item = f64> + 'a {
        let values = self.free(state).map(|entry| entry.1);
        let zeros = std::iter::repeat_n(0.0, free - values.clone().count());
        values.clone().filter(|&value| value < 0.0).chain(zeros).chain(values.filter(|&value| value > 0.0))
    }

    /// Whether every subset of the node meets it.
    pub fn is_redundant(&self, state: &[Fixing], counts: Counts) -> bool {
        self.ascending(state, counts.free).rev().take(counts.left).sum::<f64>() <= self.room(state, counts.left)
    }

    /// Fixes what this side forces, given that exactly `left` more are chosen. Returns false if no subset meets it.
    pub fn propagate(&self, state: &mut [Fixing], counts: &mut Counts) -> bool {
        let mut values = self.ascending(state, counts.free);
        let (least, last_in) = values.by_ref().take(counts.left).fold((0.0, f64::NEG_INFINITY), |a, v| (a.0 + v, v));
        let first_out = values.next().unwrap_or(f64::INFINITY);
        drop(values);
        let slack = self.room(state, counts.left) - least;
        if slack < 0.0 {
            return false;
        }
        let forced = |value: f64| match value {
            _ if value - last_in > slack => Fixing::Out,
            _ if first_out - value > slack => Fixing::In,
            _ => Fixing::Free,
        };
        let mut fixings: Vec<_> = self.free(state).map(|(i, value)| (i, forced(value))).collect();
        if forced(0.0) != Fixing::Free {
            fixings.sort_unstable_by_key(|fixing| fixing.0);
            let absent = |i: &usize| fixings.binary_search_by_key(i, |fixing| fixing.0).is_err();
            let others: Vec<_> = super::having(state, Fixing::Free).filter(absent).map(|i| (i, forced(0.0))).collect();
            fixings.extend(others);
        }
        for (i, fixing) in fixings.into_iter().filter(|fixing| fixing.1 != Fixing::Free) {
            state[i] = fixing;
            counts.free -= 1;
            counts.left -= usize::from(fixing == Fixing::In);
        }
        true
    }
}

/// Whether the sides of one row are seen to leave the node no subset.
pub fn cannot_be_met(sides: &[Side], state: &[Fixing], counts: Counts) -> bool {
    let room = |side: &Side| side.room(state, counts.left);
    if sides.iter().any(|side| side.ascending(state, counts.free).take(counts.left).sum::<f64>() > room(side)) {
        return true;
    }
    let [upper, lower] = sides else {
        return false;
    };
    if upper.unscaled_limit < -lower.unscaled_limit {
        return true;
    }
    let free: Vec<usize> = upper.free(state).map(|entry| entry.0).take(MOST_TRIED + 1).collect();
    if free.len() > MOST_TRIED {
        return false;
    }
    let sums_fit = |side: &Side| {
        let values: Vec<f64> = free.iter().map(|&i| side.eased(side.value(i))).collect();
        let room = room(side);
        move |bits: u32| (0..values.len()).filter(|k| bits >> k & 1 == 1).map(|k| values[k]).sum::<f64>() <= room
    };
    let fits_upper = sums_fit(upper);
    let fits_lower = sums_fit(lower);
    let has_right_size = |bits: u32| {
        let count = bits.count_ones() as usize;
        count <= counts.left && counts.left - count <= counts.free - free.len()
    };
    !(0..1 << free.len()).any(|bits| has_right_size(bits) && fits_upper(bits) && fits_lower(bits))
}
