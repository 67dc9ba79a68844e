//! Counts and examples for all classes of a table, in one pass from its root down.

use dashu_int::UBig;
use fwa_model::{Feature, Product, Result};

use crate::budget::Budget;
use crate::diagram::Shape;

/// How many of the 2^`features` products have each value.
pub fn counts(table: &Shape, features: usize, budget: &Budget) -> Result<Vec<UBig>> {
    let mut arriving = vec![UBig::ZERO; table.nodes.len() + table.leaves];
    if let Some(root) = table.slot(table.root) {
        arriving[root] = UBig::ONE << features;
    }
    for (index, node) in table.nodes.iter().enumerate().rev() {
        budget.spend(1)?;
        let half = std::mem::take(&mut arriving[index]) >> 1;
        let [without, with] = node.next.map(|link| table.slot(link));
        if let Some(next) = without {
            arriving[next] += &half;
        }
        if let Some(next) = with {
            arriving[next] += half;
        }
    }
    Ok(arriving.split_off(table.nodes.len()))
}

/// For each value, a product with as few features as can be.
pub fn examples(table: &Shape, order: &[Feature]) -> Vec<Product> {
    // The fewest features on a path to each slot, and that path's last node and branch.
    let mut best = vec![(u32::MAX, u32::MAX, false); table.nodes.len() + table.leaves];
    if let Some(root) = table.slot(table.root) {
        best[root].0 = 0;
    }
    for (index, node) in table.nodes.iter().enumerate().rev() {
        for (link, with) in node.next.into_iter().zip([false, true]) {
            if let Some(next) = table.slot(link) {
                best[next] = best[next].min((best[index].0 + u32::from(with), index as u32, with));
            }
        }
    }
    let example = |mut slot: usize| {
        let mut product = Product::default();
        while let (_, parent, with) = best[slot]
            && let Some(node) = table.nodes.get(parent as usize)
        {
            if with {
                product.set(order[node.level as usize], true);
            }
            slot = parent as usize;
        }
        product
    };
    (table.nodes.len()..best.len()).map(example).collect()
}
