//! What the core converts for every binding, and what it warns of.

use crate::definition::Definition;
use crate::examples::{exact, line};
use crate::support::assert_close;
use augfact::{Error, Field, Instance, Kernel, number_sites, sites_from_lonlat};

#[test]
fn a_quarter_of_the_globe_has_the_chord_of_a_right_angle() {
    let sites = sites_from_lonlat(&[0.0, 0.0, 90.0, 0.0, 17.0, 90.0]).unwrap();
    let chord = |i: usize, j: usize| (0..3).map(|a| (sites[3 * i + a] - sites[3 * j + a]).powi(2)).sum::<f64>().sqrt();
    for (i, j) in [(0, 1), (0, 2), (1, 2)] {
        assert_close(chord(i, j), 6371.0088 * 2_f64.sqrt(), 1e-9);
    }
}

#[test]
fn one_place_has_one_point_however_it_is_written() {
    let sites = sites_from_lonlat(&[180.0, 10.0, 350.0, -5.0, 0.0, 90.0]).unwrap();
    assert_eq!(sites, sites_from_lonlat(&[-180.0, 10.0, -10.0, -5.0, 123.0, 90.0]).unwrap());
}

#[test]
fn degrees_out_of_range_are_refused_by_site() {
    let error = sites_from_lonlat(&[0.0, 0.0, 10.0, 95.0]).unwrap_err();
    assert!(matches!(&error, Error::Argument(text) if text.contains("site 1 has latitude 95")), "{error}");
    assert!(matches!(sites_from_lonlat(&[f64::NAN, 0.0]), Err(Error::NotFinite(_))));
}

#[test]
fn a_further_site_at_an_earlier_ones_coordinates_is_that_variable() {
    let sites = [0.0, 0.0, 1.0, 2.0, 1.0, 2.0];
    let further = [5.0, 5.0, 1.0, 2.0, -0.0, 0.0, 2.0, 1.0, 5.0, 5.0];
    assert_eq!(number_sites(2, &sites, &further).unwrap(), [3, 1, 0, 4, 3]);
    assert_eq!(number_sites(2, &sites, &[]).unwrap(), []);
}

#[test]
fn samples_give_their_covariance_whatever_their_mean() {
    let samples = [1.0, 2.0, 6.0, 1e9 + 2.0, 1e9, 1e9 + 4.0, 0.1, 0.1, 0.1];
    let instance = Instance::from_samples(3, &samples, 0.0, 2).unwrap();
    // The variances are 7 and 4, and the covariance is 4.
    assert_close(instance.entropy(&[0, 1]).unwrap(), 12_f64.ln(), 1e-12);
    assert_eq!(instance.value(&[2]).unwrap(), f64::NEG_INFINITY);
}

#[test]
fn complete_samples_are_advised_only_where_there_are_enough() {
    let advice = |samples: &[f64]| Instance::from_samples(3, samples, 0.0, 1).unwrap_err().to_string();
    let gap = f64::NAN;
    let one_gap = advice(&[1.0, 2.0, 3.0, 4.0, 5.0, gap]);
    assert!(one_gap.contains("variable 1 has NaN in sample 2; keep the 2 of 3"), "{one_gap}");
    let all_gaps = advice(&[gap, gap, 3.0, 4.0, 5.0, gap]);
    assert!(all_gaps.contains("recipe") && !all_gaps.contains("keep"), "{all_gaps}");
}

#[test]
fn the_spherical_kernel_ends_at_its_length_and_at_three_dimensions() {
    let field = Field { kernel: Kernel::Spherical, lengths: &[2.0], variance: 1.0, nugget: 0.0 };
    let instance = Instance::from_sites(&[0.0, 1.0, 2.0], field, 2).unwrap();
    assert_close(instance.entropy(&[0, 1]).unwrap(), (1.0 - 0.3125_f64.powi(2)).ln(), 1e-14);
    assert_eq!(instance.entropy(&[0, 2]).unwrap(), 0.0);
    let error = Instance::from_sites(&[0.0; 4], Field { lengths: &[1.0; 4], ..field }, 1).unwrap_err();
    assert!(matches!(&error, Error::Argument(text) if text.contains("3 dimensions")), "{error}");
}

#[test]
fn a_length_far_below_every_distance_is_warned_of() {
    for n in [20, 3000] {
        // The first site is there twice.
        let sites: Vec<f64> = (0..n).map(|i: i32| 40.0 * f64::from(i.max(1))).collect();
        let with_length = |length: f64| {
            let field = Field { kernel: Kernel::Matern32, lengths: &[length], variance: 1.0, nugget: 0.1 };
            Instance::from_sites(&sites, field, 3).unwrap()
        };
        assert!(with_length(0.2).warning().unwrap().contains("in effect independent"));
        assert_eq!(with_length(30.0).warning(), None);
    }
}

#[test]
fn groups_of_unequal_size_are_warned_of_unless_they_have_noise() {
    let mut model = Definition::of(line(5, 0.1));
    model.candidates = vec![exact(&[0, 1]), exact(&[2]), exact(&[3, 4])];
    assert!(model.instance(2).unwrap().warning().unwrap().contains("units"));
    model.candidates.iter_mut().flatten().for_each(|reading| reading.noise = 0.5);
    assert_eq!(model.instance(2).unwrap().warning(), None);
}
