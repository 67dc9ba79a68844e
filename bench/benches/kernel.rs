//! Why fwa has diagrams of its own: a union of random cubes, which is what the search computes,
//! from a standing start, here and in OxiDD.

use divan::Bencher;
use fwa_symbolic::{Family, Feature, FeatureModel, Guard, Partition};
use oxidd::bcdd::BCDDFunction;
use oxidd::{BooleanFunction, Manager, ManagerRef};

const FEATURES: u32 = 24;
const CUBES: [usize; 3] = [4, 16, 64];

fn main() {
    divan::Divan::default().sample_count(15).sample_size(1).config_with_args().main();
}

fn cubes(count: usize) -> Vec<[(u32, bool); 5]> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..count).map(|_| std::array::from_fn(|_| (rng.u32(..FEATURES), rng.bool()))).collect()
}

#[divan::bench(args = CUBES)]
fn fwa(bencher: Bencher, count: usize) {
    let features = FeatureModel::new((0..FEATURES).map(|feature| format!("F{feature}")));
    let literal = |(feature, selected)| {
        let feature = Guard::from(Feature::new(feature as usize));
        if selected { feature } else { !feature }
    };
    let union = Guard::any(cubes(count).into_iter().map(|cube| Guard::all(cube.map(literal))));
    bencher.bench(|| {
        Partition::guarded(&Family::new(&features).unwrap(), &union, true, false).unwrap()
    });
}

/// A manager's capacity is fixed when it is made. This one has room for a hard model's nodes.
#[divan::bench(args = CUBES)]
fn oxidd(bencher: Bencher, count: usize) {
    let cubes = cubes(count);
    bencher.bench_local(|| {
        let manager = oxidd::bcdd::new_manager(1 << 24, 1 << 20, 1);
        manager.with_manager_exclusive(|manager| manager.add_vars(FEATURES));
        manager.with_manager_shared(|manager| {
            let literal = |(feature, selected)| match selected {
                true => BCDDFunction::var(manager, feature).unwrap(),
                false => BCDDFunction::not_var(manager, feature).unwrap(),
            };
            let all =
                |cube: &[_; 5]| cube.map(literal).into_iter().reduce(|a, b| a.and(&b).unwrap());
            cubes.iter().filter_map(all).reduce(|a, b| a.or(&b).unwrap())
        })
    });
}
