//! The terms of a design's model, or of a trend.

use crate::failure::{Failure, Result};
use crate::read::excerpt;

/// The most columns that a formula may make.
pub const MAX_COLUMNS: usize = 4096;
const MAX_EXPONENT: u8 = 20;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Power {
    /// Among the formula's factors.
    pub factor: usize,
    pub exponent: u8,
}

/// A product of powers, in the order of their factors. The constant is the empty one.
pub type Term = Vec<Power>;

pub struct Formula {
    /// The titles of columns.
    pub factors: Vec<String>,
    /// Without the constant.
    pub terms: Vec<Term>,
}

fn power(factor: usize, exponent: u8) -> Power {
    Power { factor, exponent }
}

pub fn too_many_columns() -> Failure {
    Failure::input(format!("the model has more than the limit of {MAX_COLUMNS} terms; check which columns are factors"))
}

/// What a piece of a formula that could not be read seems to take from R's formulas, and what to write instead. These signs
/// are looked for only then, since a column's name may have them.
fn unsupported(text: &str) -> Option<Failure> {
    let (feature, remedy) = if text.contains('~') {
        ("no response", "write only the terms, as a + b for y ~ a + b")
    } else if text.contains(['(', ')']) {
        ("no parentheses or functions", "write (a+b)^2 as a*b and I(a^2) as a^2, and make log(a) a column of its own")
    } else if text.contains('-') {
        ("no minus", "list the terms that stay, as b + a:b for a*b - a. For a design, - 1 is --no-intercept")
    } else if text.contains('/') {
        ("no nesting or division", "write a/b as a + a:b, or make the ratio a column of its own")
    } else {
        return None;
    };
    Some(Failure::input(format!("{} names no column, and a formula has {feature}; {remedy}", excerpt(text.trim()))))
}

impl Formula {
    pub const NAMES: [&str; 4] = ["constant", "linear", "interactions", "quadratic"];

    /// One of `NAMES`, in these factors.
    pub fn named(name: &str, factors: Vec<String>, lacks_square: impl Fn(usize) -> bool) -> Result<Self> {
        let count = if name == "constant" { 0 } else { factors.len() };
        let mut terms: Vec<Term> = (0..count).map(|factor| vec![power(factor, 1)]).collect();
        if name == "quadratic" {
            terms.extend((0..count).filter(|&factor| !lacks_square(factor)).map(|factor| vec![power(factor, 2)]));
        }
        if name != "linear" {
            let pairs = |first| (first + 1..count).map(move |second| vec![power(first, 1), power(second, 1)]);
            terms.extend((0..count).flat_map(pairs).take(MAX_COLUMNS));
        }
        if terms.len() > MAX_COLUMNS {
            return Err(too_many_columns());
        }
        Ok(Self { factors, terms })
    }

    /// A sum of terms: `a`, the power `a^2`, the product `a:b`, and `a*b` for `a + b + a:b`. `title_of` gives one title
    /// for each way to name a column.
    pub fn parse(text: &str, title_of: impl Fn(&str) -> Result<String>) -> Result<Self> {
        let mut formula = Self { factors: Vec::new(), terms: Vec::new() };
        for summand in text.trim_start_matches(['~', ' ']).split('+') {
            let mut crossed: Vec<Term> = vec![Vec::new()];
            for product in summand.split('*') {
                let mut powers = Term::new();
                for text in product.split(':') {
                    let power = formula.parse_power(text, &title_of);
                    powers.push(power.map_err(|failure| unsupported(text).unwrap_or(failure))?);
                }
                let multiplied: Vec<Term> = crossed.iter().map(|term| [&term[..], &powers].concat()).collect();
                crossed.extend(multiplied);
                if crossed.len() + formula.terms.len() > MAX_COLUMNS {
                    return Err(too_many_columns());
                }
            }
            for term in crossed.into_iter().skip(1) {
                formula.add(term, summand)?;
            }
        }
        formula.terms.sort_by_key(Vec::len);
        Ok(formula)
    }

    fn parse_power(&mut self, text: &str, title_of: impl Fn(&str) -> Result<String>) -> Result<Power> {
        let (name, exponent) = text.split_once('^').unwrap_or((text, "1"));
        let name = name.trim();
        let exponent = exponent.trim().parse().ok().filter(|exponent| (1..=MAX_EXPONENT).contains(exponent));
        // In R's formulas a 1 is the constant, so it must not pass for the first column.
        let Some(exponent) = exponent.filter(|_| !name.is_empty() && name.parse::<f64>().is_err()) else {
            return Err(Failure::input(format!(
                "{} is no term; write the likes of a + b + a:b + a^2, with powers up to {MAX_EXPONENT}, and #3 for the \
                 third column. The constant term is implied",
                excerpt(text.trim())
            )));
        };
        let title = title_of(name)?;
        let factor = self.factors.iter().position(|known| *known == title).unwrap_or(self.factors.len());
        if factor == self.factors.len() {
            self.factors.push(title);
        }
        Ok(power(factor, exponent))
    }

    fn add(&mut self, mut term: Term, summand: &str) -> Result<()> {
        term.sort();
        if term.windows(2).any(|pair| pair[0].factor == pair[1].factor) {
            let summand = excerpt(summand.trim());
            return Err(Failure::input(format!("{summand} has a factor twice; write a square as a^2")));
        }
        if !self.terms.contains(&term) {
            self.terms.push(term);
        }
        Ok(())
    }
}
