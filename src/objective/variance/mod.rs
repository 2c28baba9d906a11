//! The targets' mean prediction variance: kriging. Its value is minus the logarithm.

mod bound;
mod conditional;
mod cross;
mod field;
pub(super) mod loss;
pub(super) mod matrices;
mod value;

use super::roles::{Copies, Roles};
use crate::covariance::Covariance;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::monitor::{Heeded, Monitor};
use crate::region::Fixing;
use crate::search::{BoundOptions, Bounds, Evaluator, Exchange, Guide, Objective, Tangents};
use bound::{RootTangents, VarianceBound, VarianceBounds};
use conditional::{Conditional, Purpose};
use field::Field;
use loss::{Layout, Loss, LossExchange, Priced, Sensors};
use std::sync::Arc;
use value::Kriging;

/// The steps of the bound that are worth taking for a point to draw subsets from, and for one to start swaps from.
const STEPS_FOR_SAMPLING: u64 = 30;
const STEPS_FOR_SWAPS: u64 = 6;

pub fn from_roles(base: &Arc<Covariance>, roles: &Arc<Roles>, copies: &Copies, s: usize) -> Result<Arc<dyn Objective>> {
    let field = Arc::new(Field::new(Sensors::new(base, roles, copies, s)?)?);
    Ok(Arc::new(Variance { field }))
}

struct Variance {
    field: Arc<Field>,
}

impl Priced for Field {
    fn sensors(&self) -> &Sensors {
        &self.sensors
    }

    fn rough_loss(&self, layout: &Layout, monitor: &mut Monitor) -> Heeded<Option<Loss>> {
        let node = Conditional::of_node(self, &layout.given, &layout.readings, Purpose::Search, monitor)?;
        node.map(|node| node.into_loss(self, layout, monitor)).transpose()
    }
}

impl Variance {
    /// Whether two variables that the covariance cannot tell apart have the same part in the targets and the trend too.
    fn have_same_roles(&self, [first, second]: [usize; 2]) -> bool {
        let Sensors { base, roles, .. } = &self.field.sensors;
        let weight = |variable: usize| -> f64 {
            roles.targets.iter().filter(|target| target.variable == variable).map(|target| target.weight).sum()
        };
        if weight(first) != weight(second) {
            return false;
        }
        // Twins may differ in sign, which a trend would see.
        let terms = |variable: usize| &roles.trend.values[variable * roles.trend.terms..][..roles.trend.terms];
        let others: Vec<usize> = (0..base.n()).filter(|&other| other != first && other != second).collect();
        let mut block = Matrix::default();
        roles.trend.terms == 0
            || (terms(first) == terms(second)
                && base.block(&others, &[first, second], &mut block).is_ok()
                && block.column(0) == block.column(1))
    }
}

impl Objective for Variance {
    fn n(&self) -> usize {
        self.field.sensors.copies.n()
    }

    fn s(&self) -> usize {
        self.field.sensors.s
    }

    fn blanks(&self) -> usize {
        self.field.sensors.copies.blanks
    }

    fn value_name(&self) -> &'static str {
        "Value"
    }

    fn efficiency_order(&self) -> f64 {
        1.0
    }

    fn evaluator(&self) -> Box<dyn Evaluator> {
        Box::new(Kriging::new(&self.field))
    }

    fn exchange(&self) -> Box<dyn Exchange> {
        Box::new(LossExchange::new(self.field.clone()))
    }

    fn tangents(&self) -> Result<Box<dyn Tangents>> {
        Ok(Box::new(RootTangents::new(&self.field)?))
    }

    fn bounds(&self, options: BoundOptions) -> Box<dyn Bounds> {
        Box::new(VarianceBounds { field: Arc::clone(&self.field), options })
    }

    fn guide(&self, sampling: bool) -> Result<Guide> {
        Ok(match sampling {
            true => Guide { separator: Box::new(VarianceBound::new(&self.field)), iterations: STEPS_FOR_SAMPLING },
            false => Guide { separator: Box::new(VarianceBound::guide(&self.field)), iterations: STEPS_FOR_SWAPS },
        })
    }

    fn first_bound(&self, _: &[Fixing]) -> Result<f64> {
        Ok(self.field.scale.upper(0.0))
    }

    fn are_interchangeable(&self, first: usize, second: usize, _: &[Fixing]) -> bool {
        let sensors = &self.field.sensors;
        sensors.readings_of(first) == sensors.readings_of(second)
            || sensors.twins(first, second).is_some_and(|twins| self.have_same_roles(twins))
    }

    fn remedy_for_singular(&self) -> &'static str {
        "none determines the trend, so free more variables, or give the trend fewer terms"
    }
}
