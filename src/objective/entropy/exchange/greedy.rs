//! Greedy on a large node, with several picks to each pass over the candidates.
//!
//! Conditional variances only fall. So while the best of a pool of the largest stays above all that were left out of it, that
//! is the true greedy pick, and the others can catch up on many picks at once.

use crate::error::{Result, filled};
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, add_squares};
use crate::linalg::{Matrix, Part, add_product};
use crate::monitor::Monitor;
use crate::objective::entropy::{Node, Reader};
use crate::parallel::pass;
use crate::region::Region;
use faer::MatMut;

/// The pool holds one in this many of the candidates.
const POOL_SHARE: usize = 48;
/// The candidates that one piece of a pass takes.
const PIECE: usize = 2048;
/// The columns of the factor that are read at a time. The prefetcher follows only a few.
const STREAMS: usize = 8;
/// The conditional variances that are sampled to find the pool's threshold.
const SAMPLE: usize = 1024;

struct Greedy<'a> {
    node: &'a Node,
    apart: Option<&'a Region>,
    picks: Vec<usize>,
    /// The Cholesky factor and the conditional shares of the variances, both up to the last pass.
    factor: Matrix,
    left: Vec<f64>,
    variances: Vec<f64>,
    /// The factor's rows for the picks since then.
    rows: Matrix,
}

/// The greedy picks that clash with no earlier one in `apart`, as positions. They are fewer than `s` if no variance is left, or the run
/// is stopped.
pub fn pick(node: &Node, apart: Option<&Region>, monitor: &mut Monitor) -> Result<Vec<usize>> {
    let mut left = filled(node.m(), 0.0)?;
    let mut variances = filled(node.m(), 1.0)?;
    left.copy_from_slice(node.diagonal());
    variances
        .iter_mut()
        .zip(node.log_variance())
        .filter(|(_, log)| **log != 0.0)
        .for_each(|(own, log)| *own = log.max(-600.0).exp());
    let mut greedy =
        Greedy { node, apart, picks: Vec::new(), factor: Matrix::default(), left, variances, rows: Matrix::default() };
    greedy.factor.resize(node.m(), node.s())?;
    greedy.rows.zeroed(node.s(), node.s())?;
    while greedy.picks.len() < node.s() {
        let done = greedy.picks.len();
        greedy.pick_from_pool(monitor)?;
        if greedy.picks.len() == done {
            break;
        }
        if greedy.picks.len() < node.s() && !greedy.catch_up(done, monitor)? {
            break;
        }
    }
    Ok(greedy.picks)
}

impl Greedy<'_> {
    fn score(&self, i: usize) -> f64 {
        self.left[i] * self.variances[i]
    }

    /// The candidates with the largest scores, ascending, and a score that none of the others exceeds.
    fn pool(&self) -> (Vec<usize>, f64) {
        let m = self.left.len();
        let most = 2 * self.left.len() / POOL_SHARE + 1;
        let mut sample: Vec<f64> =
            (0..SAMPLE).map(|k| self.score((k * 2_654_435_761 + self.picks.len()) % m)).collect();
        let threshold = sample.select_nth_unstable_by(SAMPLE / POOL_SHARE, |a, b| b.total_cmp(a)).1.max(0.0);
        let mut pool = Vec::with_capacity(most);
        vectorized!(
            for (chunk, (left, variances)) in self.left.chunks(64).zip(self.variances.chunks(64)).enumerate() {
                let above = left
                    .iter()
                    .zip(variances)
                    .enumerate()
                    .map(|(bit, (left, own))| u64::from(left * own > threshold) << bit);
                let mut bits: u64 = above.sum();
                while bits != 0 {
                    pool.push(64 * chunk + bits.trailing_zeros() as usize);
                    bits &= bits - 1;
                }
            }
        );
        // Where the largest tie, as they do at first, some of the ties make the pool.
        if pool.is_empty() && threshold > 0.0 {
            pool.extend((0..m).filter(|&i| self.score(i) == threshold).take(most));
        }
        (pool, threshold)
    }

    fn pick_from_pool(&mut self, monitor: &mut Monitor) -> Result<()> {
        let node = self.node;
        let done = self.picks.len();
        let (pool, threshold) = self.pool();
        let mut factor = Matrix::default();
        let mut column = Matrix::default();
        let mut reader = Reader::default();
        factor.resize(pool.len(), node.s().min(done + 64))?;
        for k in 0..done {
            let source = self.factor.column(k);
            factor.column_mut(k).iter_mut().zip(&pool).for_each(|(entry, &i)| *entry = source[i]);
        }
        let (mut left, variances): (Vec<f64>, Vec<f64>) =
            pool.iter().map(|&i| (self.left[i], self.variances[i])).unzip();
        let variables: Vec<usize> = pool.iter().map(|&i| node.free()[i]).collect();
        for step in done..factor.columns() {
            // The bits of numbers that are not negative are in the same order as the numbers.
            let scores = || left.iter().zip(&variances).map(|(left, variance)| (left * variance).to_bits() as i64);
            let score = vectorized!(scores().fold(0, i64::max));
            let best = scores()
                .position(|own| own == score)
                .filter(|_| score > 0 && f64::from_bits(score as u64) >= threshold);
            let Some(best) = best else { break };
            reader.column(node, &pool, pool[best], &mut column)?;
            let root = left[best].sqrt();
            vectorized!({
                (0..step).for_each(|k| add_scaled(column.column_mut(0), -factor[(best, k)], factor.column(k)));
                crate::linalg::vector::set_scaled(factor.column_mut(step), root.recip(), column.column(0));
                add_squares(&mut left, -1.0, factor.column(step));
            });
            (0..step).for_each(|k| self.rows[(k, step)] = factor[(best, k)]);
            self.rows[(step, step)] = root;
            left[best] = 0.0;
            self.left[pool[best]] = 0.0;
            if let Some(region) = self.apart {
                region.for_each_clash(variables[best], &variables, |place| left[place] = 0.0);
            }
            self.picks.push(pool[best]);
            monitor.spend(pool.len() as f64 * (4.0 + 0.15 * step as f64));
            if monitor.stopped().is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Conditions every candidate on the picks from `done` on. Returns false if the run is stopped first.
    fn catch_up(&mut self, done: usize, monitor: &mut Monitor) -> Result<bool> {
        let Self { node, apart, .. } = *self;
        let rows = &self.rows;
        let new = &self.picks[done..];
        let nugget = |i: usize| node.covariance().spectrum().shift * (-node.log_variance()[i]).exp();
        let mut rest = Some(self.factor.view_mut());
        let pieces = self.left.chunks_mut(PIECE).enumerate().filter_map(move |(piece, left)| {
            let (own, below) = rest.take()?.split_at_row_mut(left.len());
            rest = Some(below);
            Some((piece * PIECE, left, own))
        });
        let work = |(reader, band): &mut (Reader, Matrix),
                    (first, left, mut factor): (usize, &mut [f64], MatMut<f64>)| {
            let span = first..first + left.len();
            reader.band(node, span.clone(), new, band)?;
            for k in (0..done).step_by(STREAMS) {
                let depth = STREAMS.min(done - k);
                let weights = rows.view().submatrix(k, done, depth, new.len());
                add_product(band.view_mut(), Part::Full, -1.0, factor.as_ref().subcols(k, depth), weights);
            }
            vectorized!(for j in 0..new.len() {
                let column =
                    |k: usize| factor.as_ref().col(k).try_as_col_major().map_or(&[][..], |column| column.as_slice());
                (done..done + j).for_each(|k| add_scaled(band.column_mut(j), -rows[(k, done + j)], column(k)));
                let out = factor.as_mut().col_mut(done + j).try_as_col_major_mut();
                let scale = rows[(done + j, done + j)].recip();
                let out = out.map_or(&mut [][..], |column| column.as_slice_mut());
                for ((out, left), entry) in out.iter_mut().zip(left.iter_mut()).zip(band.column(j)) {
                    *out = entry * scale;
                    *left = if *left == 0.0 { 0.0 } else { *left - *out * *out };
                }
            });
            if node.covariance().is_promised() {
                for (i, &left) in span.clone().zip(&*left).filter(|(_, left)| **left != 0.0) {
                    node.covariance().check_conditional(node.free()[i], left - nugget(i))?;
                }
            }
            if let Some(region) = apart.filter(|region| region.has_pairs()) {
                for &pick in new {
                    region.for_each_clash(node.free()[pick], &node.free()[span.clone()], |place| left[place] = 0.0);
                }
            }
            Ok(())
        };
        let finished = pass(pieces, monitor, work)?.is_some();
        monitor.spend(node.m() as f64 * (2.0 + 0.3 * done as f64 + new.len() as f64 * (2.0 + 0.03 * done as f64)));
        Ok(finished)
    }
}
