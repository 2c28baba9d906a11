//! Longitude and latitude as points in space. Distance is then the chord, which keeps every kernel semidefinite.

use super::check_count;
use crate::covariance::{MAX_CANDIDATES, check_finite};
use crate::error::{Error, Result, check_length, figure, filled};

/// The Earth's mean radius, in kilometres.
const EARTH_RADIUS: f64 = 6371.0088;

/// Turns pairs of longitude and latitude, in degrees, into three coordinates in kilometres for each site.
///
/// The same place always gives the same numbers: longitude −180 as 180, and any longitude at a pole.
pub fn sites_from_lonlat(degrees: &[f64]) -> Result<Vec<f64>> {
    let n = degrees.len() / 2;
    check_count("sites", n, MAX_CANDIDATES)?;
    check_length("degrees", degrees.len(), 2 * n)?;
    check_finite("site", 2, degrees)?;
    let mut sites = filled(3 * n, 0.0)?;
    for (site, (&[longitude, latitude], point)) in degrees.as_chunks().0.iter().zip(sites.chunks_mut(3)).enumerate() {
        check_angle(site, "latitude", latitude, 90.0)?;
        check_angle(site, "longitude", longitude, 360.0)?;
        let from_axis = if latitude.abs() == 90.0 { 0.0 } else { EARTH_RADIUS * latitude.to_radians().cos() };
        let (sine, cosine) = within_half_turn(longitude).to_radians().sin_cos();
        point.copy_from_slice(&[from_axis * cosine, from_axis * sine, EARTH_RADIUS * latitude.to_radians().sin()]);
    }
    Ok(sites)
}

fn check_angle(site: usize, name: &str, angle: f64, limit: f64) -> Result<()> {
    if angle.abs() <= limit {
        return Ok(());
    }
    Err(Error::Argument(format!(
        "site {site} has {name} {}, outside -{limit} to {limit}; give degrees, longitude first",
        figure(angle, 9)
    )))
}

fn within_half_turn(longitude: f64) -> f64 {
    match longitude {
        ..=-180.0 => longitude + 360.0,
        ..=180.0 => longitude,
        _ => longitude - 360.0,
    }
}
