//! The sample covariance, as features.

use crate::error::{Error, Result, collected};

/// Features whose inner products are the sample covariances. Each variable's `count` samples lie together.
pub fn features_of_samples(count: usize, samples: &[f64]) -> Result<Vec<f64>> {
    if count < 2 {
        return Err(Error::Argument("a covariance needs 2 samples at least; give more".into()));
    }
    if let Some(gap) = samples.iter().position(|sample| !sample.is_finite()) {
        return Err(refuse_gap(count, samples, gap));
    }
    let mut features = collected(samples.iter().copied())?;
    let root = ((count - 1) as f64).sqrt();
    for variable in features.chunks_mut(count) {
        // Taking off the first sample leaves exactly 0 of a variable that never varies.
        let first = variable[0];
        let mean = variable.iter().map(|sample| sample - first).sum::<f64>() / count as f64;
        variable.iter_mut().for_each(|sample| *sample = (*sample - first - mean) / root);
    }
    Ok(features)
}

/// Complete samples are advised only where most are complete.
fn refuse_gap(count: usize, samples: &[f64], gap: usize) -> Error {
    let is_complete = |&sample: &usize| samples[sample..].iter().step_by(count).all(|entry| entry.is_finite());
    let complete = (0..count).filter(is_complete).count();
    let recipe = "follow the recipe for samples with gaps in docs/recipes.md";
    let remedy = if complete >= 2 && 2 * complete >= count {
        format!("keep the {complete} of {count} samples that are complete, or {recipe}")
    } else {
        format!("only {complete} of {count} samples are complete, so {recipe}")
    };
    Error::NotFinite(format!("variable {} has {} in sample {}; {remedy}", gap / count, samples[gap], gap % count))
}
