//! A partition's classes, as people read them: value, guard, count and example.

use fwa_model::{Element, Guard, Number, Product, Result};

use super::{Partition, formula};

/// The products of a [`Partition`] that have one value.
#[derive(Clone, Debug)]
pub struct Class<V> {
    value: V,
    guard: Option<Guard>,
    products: Option<Number>,
    example: Product,
}

impl<V> Class<V> {
    /// The value.
    pub fn value(&self) -> &V {
        &self.value
    }

    /// A short guard that, among the valid products, holds for exactly this class. There is none
    /// if none within 2,000 characters was found; [`Partition::decisions`] is always exact.
    pub fn guard(&self) -> Option<&Guard> {
        self.guard.as_ref()
    }

    /// The exact number of products, over all declared features, unless the feature model is too
    /// hard to count within [`Solver::count_time`](crate::Solver::count_time).
    pub fn products(&self) -> Option<&Number> {
        self.products.as_ref()
    }

    /// One valid product of the class.
    pub fn example(&self) -> &Product {
        &self.example
    }
}

impl<V: Element> Partition<V> {
    /// The classes, best first. This counts them and simplifies their guards, so keep the result.
    pub fn classes(&self) -> Result<Vec<Class<V>>> {
        let (family, table) = (self.family(), self.table());
        let counts = self.counts()?;
        let guards = family.work("simplifying guards", |b| formula::guards(table, family, b))?;
        let classes = table.values.iter().zip(guards).zip(self.examples()?).enumerate();
        let class = |(index, ((value, guard), example)): (usize, ((&V, _), _))| Class {
            value: value.clone(),
            guard,
            products: counts.as_ref().map(|counts| counts[index].clone()),
            example,
        };
        Ok(classes.map(class).collect())
    }

    /// One valid product for each of the [`values`](Self::values).
    pub fn examples(&self) -> Result<Vec<Product>> {
        self.family()
            .work("finding examples", |budget| self.family().examples(self.table(), budget))
    }

    fn counts(&self) -> Result<Option<Vec<Number>>> {
        let family = self.family();
        let counts =
            family.work("counting products", |budget| family.counts(self.table(), budget))?;
        counts
            .map(|counts| counts.iter().map(|count| count.to_string().parse()).collect())
            .transpose()
    }
}
