//! Some or all of a partition's products.

use fwa_model::{Element, Error, Number, Product, Result};

use crate::budget::Budget;
use crate::diagram::Link;
use crate::{Class, Family, Partition};

impl<V: Element> Partition<V> {
    /// The products whose values pass the test, as one class; nothing if there are none.
    pub fn select(&self, test: impl FnMut(&V) -> bool + Send) -> Result<Option<Class<bool>>> {
        let passing = self.map(test)?;
        Ok(if passing.values().contains(&true) { passing.classes()?.pop() } else { None })
    }

    /// Every valid product, over all declared features, with its value. It is an error of kind
    /// [`Limit`](fwa_model::ErrorKind::Limit) if there are more than `most`.
    pub fn products(&self, most: u32) -> Result<Vec<(Product, &V)>> {
        let with_value = |product| self.at(&product).map(|value| (product, value));
        list(self.family(), most)?.into_iter().map(with_value).collect()
    }
}

fn list(family: &Family, most: u32) -> Result<Vec<Product>> {
    let too_many = || Error::limit(format!("there are too many products to list; {most} at most"));
    let all = Partition::constant(family, true).classes()?.remove(0);
    if all.products().is_none_or(|count| *count > Number::from(i64::from(most))) {
        return Err(too_many());
    }
    let features = family.features();
    let order: Vec<_> =
        (0..features.features().len()).map(|level| family.feature_at(level as u32)).collect();
    let whole = Family::ordered(features, &order, family.settings())?;
    let mut products = Vec::new();
    whole.work("listing products", |budget| {
        walk(
            &whole,
            whole.care().root,
            0,
            &mut features.adopt(Product::default()),
            &mut products,
            budget,
        )
    })?;
    products.sort_unstable();
    Ok(products)
}

fn walk(
    family: &Family,
    link: Link,
    level: u32,
    product: &mut Product,
    found: &mut Vec<Product>,
    budget: &Budget,
) -> Result<()> {
    budget.spend(1)?;
    if link == Link::NOWHERE || family.is_large() && is_refuted(family, level, product) {
        return Ok(());
    }
    if level == family.depth() {
        found.push(product.clone());
        return Ok(());
    }
    for (next, with) in family.care().branches(link, level).into_iter().zip([false, true]) {
        product.set(family.feature_at(level), with);
        walk(family, next, level + 1, product, found, budget)?;
    }
    Ok(())
}

/// Whether the choices above `level` break a constraint. Of a large feature model, the diagram
/// knows only some.
fn is_refuted(family: &Family, level: u32, product: &Product) -> bool {
    let features = family.features();
    let chosen = features.features().zip(family.levels());
    let known: Vec<_> = chosen.map(|(f, &at)| (at < level).then(|| product.has(f))).collect();
    features.constraints().iter().any(|constraint| constraint.decide(&known) == Some(false))
}
