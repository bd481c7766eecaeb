//! The price of a relaxation.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Sub};

/// A price or a distance, in thousandths, so that sums agree on every machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cost(u32);

impl Cost {
    /// The distance of an exact answer.
    pub const ZERO: Self = Self(0);
    /// Further than any answer. Sums stop here.
    pub const MAX: Self = Self(1 << 29);

    /// The nearest cost to a number.
    pub const fn new(cost: f64) -> Self {
        Self::from_thousandths((cost * 1000.0 + 0.5) as u32)
    }

    /// The inverse of [`Self::thousandths`].
    pub const fn from_thousandths(thousandths: u32) -> Self {
        Self(if thousandths < Self::MAX.0 { thousandths } else { Self::MAX.0 })
    }

    /// The cost as an integer.
    pub fn thousandths(self) -> u32 {
        self.0
    }

    /// The cost as users see it.
    pub fn to_f64(self) -> f64 {
        f64::from(self.0) / 1000.0
    }

    /// Whether nothing is paid.
    pub fn is_zero(self) -> bool {
        self == Self::ZERO
    }

    /// The cost times a factor. What costs something still does.
    pub(crate) fn times(self, factor: f64) -> Self {
        if self.is_zero() { self } else { Self::new(self.to_f64() * factor).max(Self(1)) }
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::from_thousandths(self.0 + other.0)
    }
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Stops at zero.
impl Sub for Cost {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Sum for Cost {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::ZERO, Add::add)
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_f64().fmt(f)
    }
}
