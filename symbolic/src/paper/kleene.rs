//! What a matrix needs of its entries. By Proposition 1, GP\[K\] offers all that K does.

use fwa_model::{Omega, Result, Semiring};

use crate::Partition;

mod sealed {
    pub trait Sealed {}
    impl<K: fwa_model::Semiring> Sealed for K {}
    impl<K: fwa_model::Semiring> Sealed for crate::Partition<K> {}
}

/// An entry of a [`Matrix`](super::Matrix): any [`Semiring`] `K`, or a [`Partition<K>`], whose
/// operations can fail. No other type can implement this.
pub trait Kleene: Clone + sealed::Sealed {
    /// The zero of the algebra that this belongs to.
    fn zero_like(&self) -> Self;
    /// Whether this is zero.
    fn is_zero(&self) -> bool;
    /// ⊕
    fn try_plus(&self, other: &Self) -> Result<Self>;
    /// ⊗
    fn try_times(&self, next: &Self) -> Result<Self>;
    /// Star.
    fn try_star(&self) -> Result<Self>;
}

/// A [`Kleene`] entry whose semiring has [`Omega`].
pub trait KleeneOmega: Kleene {
    /// The semimodule.
    type Infinite: Clone;

    /// ⊕ in the semimodule.
    fn try_either(a: &Self::Infinite, b: &Self::Infinite) -> Result<Self::Infinite>;
    /// The action on the semimodule.
    fn try_act(&self, rest: &Self::Infinite) -> Result<Self::Infinite>;
    /// ω
    fn try_omega(&self) -> Result<Self::Infinite>;
}

impl<K: Semiring> Kleene for K {
    fn zero_like(&self) -> Self {
        K::zero()
    }

    fn is_zero(&self) -> bool {
        *self == K::zero()
    }

    fn try_plus(&self, other: &Self) -> Result<Self> {
        Ok(self.plus(other))
    }

    fn try_times(&self, next: &Self) -> Result<Self> {
        Ok(self.times(next))
    }

    fn try_star(&self) -> Result<Self> {
        Ok(self.star())
    }
}

impl<K: Omega> KleeneOmega for K {
    type Infinite = K::Vector;

    fn try_either(a: &K::Vector, b: &K::Vector) -> Result<K::Vector> {
        Ok(K::either(a, b))
    }

    fn try_act(&self, rest: &K::Vector) -> Result<K::Vector> {
        Ok(self.act(rest))
    }

    fn try_omega(&self) -> Result<K::Vector> {
        Ok(self.omega())
    }
}

impl<K: Semiring> Kleene for Partition<K> {
    fn zero_like(&self) -> Self {
        Self::constant(self.family(), K::zero())
    }

    fn is_zero(&self) -> bool {
        self.values() == [K::zero()]
    }

    fn try_plus(&self, other: &Self) -> Result<Self> {
        self.plus(other)
    }

    fn try_times(&self, next: &Self) -> Result<Self> {
        self.times(next)
    }

    fn try_star(&self) -> Result<Self> {
        self.star()
    }
}

impl<K: Omega> KleeneOmega for Partition<K> {
    type Infinite = Partition<K::Vector>;

    fn try_either(a: &Self::Infinite, b: &Self::Infinite) -> Result<Self::Infinite> {
        a.zip_with(b, K::either)
    }

    fn try_act(&self, rest: &Self::Infinite) -> Result<Self::Infinite> {
        self.act(rest)
    }

    fn try_omega(&self) -> Result<Self::Infinite> {
        self.omega()
    }
}
