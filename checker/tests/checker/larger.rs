//! Families too large to list, where diagrams outgrow their first tables and methods race.

use fwa_model::{Automaton, FeatureModel, Fuzzy, Number, Problem, Product, Question, Tropical};
use fwa_reference::{Reference, Textbook};
use fwa_symbolic::{Method, Solver};

/// Stages of three states, with guards over features that lie within `spread` of the stage.
fn stages(features: usize, spread: usize, seed: u64) -> Automaton<Tropical> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut automaton = Automaton::new(FeatureModel::new((0..features).map(|f| format!("F{f}"))));
    for (stage, from, to) in (0..9 * features).map(|n| (n / 9, n / 3 % 3, n % 3)) {
        let feature = (stage + rng.usize(..spread)) % features;
        let (guard, cost) = match (from == to, rng.bool()) {
            (true, _) => ("true".into(), rng.u32(4..7)),
            (_, true) => (format!("F{feature}"), rng.u32(0..4)),
            (_, false) => (format!("!F{feature}"), rng.u32(0..4)),
        };
        let (source, target) = (format!("s{stage}_{from}"), format!("s{}_{to}", stage + 1));
        automaton.add(&source, &target, &guard, cost.into()).unwrap();
    }
    let goal = format!("s{features}_0");
    automaton.add(&goal, &goal, "F0 | F1", 0.into()).unwrap();
    automaton.require("F2 => F5").unwrap();
    automaton.add_initial("s0_0");
    automaton.add_accepting(&goal);
    automaton
}

/// A strip four states wide with ways back, in which each feature guards edges of two columns.
fn strip(features: usize, seed: u64) -> Automaton<Tropical> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut automaton = Automaton::new(FeatureModel::new((0..features).map(|f| format!("F{f}"))));
    let cells = || (0..2 * features).flat_map(|column| (0..4_usize).map(move |row| (column, row)));
    for (from, to) in cells().flat_map(|from| cells().map(move |to| (from, to))) {
        if from.0.abs_diff(to.0) == 1 && from.1.abs_diff(to.1) <= 1 {
            let guard = match rng.u8(..4) {
                0 => format!("F{}", from.0 / 2),
                1 => format!("!F{}", from.0 / 2),
                _ => "true".into(),
            };
            let [source, target] = [from, to].map(|(column, row)| format!("s{column}_{row}"));
            automaton.add(&source, &target, &guard, rng.u32(0..9).into()).unwrap();
        }
    }
    automaton.require("F2 => F5").unwrap();
    automaton.add_initial("s0_0");
    automaton.add_accepting(&format!("s{}_3", 2 * features - 1));
    automaton
}

/// The methods agree on each class's value and count, and with the reference on each example and
/// on random products. Returns the method that `Auto` took.
fn methods_agree<K: Textbook>(
    automaton: &Automaton<K>,
    problem: Problem,
    methods: &[Method],
) -> Method {
    let (question, features) = (Question::new(problem), automaton.features());
    let (reference, mut rng) = (Reference::new(automaton), fastrand::Rng::with_seed(0));
    let solve = |method| {
        let solution = Solver::new().method(method).answer(automaton, &question).unwrap();
        let random =
            (0..50).map(|_| features.features().filter(|_| rng.bool()).collect::<Product>());
        for product in random.filter(|p| features.admits(p)).chain(solution.examples().unwrap()) {
            assert_eq!(solution.at(&product).cloned(), reference.answer(&product, &question));
        }
        let classes = solution.classes().unwrap();
        let counts: Vec<_> = classes.iter().map(|class| class.products().cloned()).collect();
        (solution.statistics().method, solution.values().to_vec(), counts)
    };
    let found: Vec<_> = [Method::Auto].iter().chain(methods).copied().map(solve).collect();
    let (chosen, values, counts) = &found[0];
    let products = counts.iter().flatten().fold(Number::ZERO, |sum, count| &sum + count);
    assert_eq!(products, Number::from(3 << (features.features().len() - 2)));
    for (method, forced) in methods.iter().zip(&found[1..]) {
        assert_eq!((&forced.0, &forced.1, &forced.2), (method, values, counts));
    }
    *chosen
}

#[test]
fn features_that_matter_in_one_stretch() {
    let methods = [Method::Layers, Method::Relax, Method::Eliminate];
    assert_eq!(methods_agree(&stages(24, 2, 1), Problem::Reach, &methods), Method::Relax);
}

#[test]
fn features_that_take_turns_on_a_road_with_ways_back() {
    for seed in 0..6 {
        let methods = [Method::Relax, Method::Search];
        assert_eq!(methods_agree(&strip(14, seed), Problem::Reach, &methods), Method::Layers);
    }
}

#[test]
fn features_that_matter_everywhere() {
    let methods = [Method::Bits, Method::Search, Method::Relax, Method::Eliminate];
    methods_agree(&stages(12, 12, 2), Problem::Buchi, &methods);
}

/// The search drags on here, so it splits into cases, which run on several threads.
#[test]
fn a_tangle_takes_the_same_steps_in_every_run() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut automaton = Automaton::new(FeatureModel::new((0..13).map(|f| format!("F{f}"))));
    for edge in 0..1600 {
        let (source, target) = (format!("s{}", edge / 4), format!("s{}", rng.usize(..400)));
        let guard = format!("{}F{}", ["", "!"][rng.usize(..2)], rng.usize(..13));
        automaton.add(&source, &target, &guard, Tropical::from(rng.u32(1..20))).unwrap();
    }
    automaton.require("F2 => F5").unwrap();
    automaton.add_initial("s0");
    automaton.add_accepting("s200");
    methods_agree(&automaton, Problem::Reach, &[Method::Search, Method::Bits]);
    let steps = || {
        let solution = Solver::new().answer(&automaton, &Question::default()).unwrap();
        (solution.statistics().method, solution.statistics().steps)
    };
    assert_eq!(steps(), steps());
}

/// So many edges and products are flooded in parts, and on several threads.
#[test]
fn bottlenecks_of_twenty_features() {
    let mut automaton = Automaton::new(FeatureModel::new((0..20).map(|f| format!("F{f}"))));
    for (n, guard) in
        (0..300).map(|n| (n, format!("F{} & !F{}", n % 20, (n + 1 + n / 20 % 7) % 20)))
    {
        let (source, target) = (format!("s{}", n % 2), format!("s{}", n % 2 + 1));
        automaton.add(&source, &target, &guard, Fuzzy::from(n % 7)).unwrap();
    }
    automaton.require("F2 => F5").unwrap();
    automaton.add_initial("s0");
    automaton.add_accepting("s2");
    methods_agree(&automaton, Problem::Reach, &[Method::Bits]);
}
